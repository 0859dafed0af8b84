"""Turbines that stand already: neighbours, and those of the farm that stay."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from wfopt.errors import InputError, located, quoted, require, warn
from wfopt.formats.ground.layout import TYPE, read_points, stated, types_in
from wfopt.formats.text.numbers import parse_number
from wfopt.formats.text.yaml_tree import YAML_SUFFIXES, Branch, load_yaml
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.turbine import Standing, Turbine
from wfopt.support.arrays import FloatArray

_FARTHEST = 200_000  # Metres. No wake lasts so long, so the coordinates must be in another system.
_OTHER_TYPE = "give turbines of another type as a windIO wind_farm"


def with_standing(scenario: Scenario, neighbours: Iterable[Path], fixed: Iterable[Path]) -> Scenario:
    for path, earns in (*((path, False) for path in neighbours), *((path, True) for path in fixed)):
        xy, types = (_of_windio if path.suffix.lower() in YAML_SUFFIXES else _of_points)(path, scenario)
        away = float(shapely.distance(shapely.box(*scenario.site.bounds), shapely.points(xy)).max())
        require(
            away < _FARTHEST,
            f"{path}: a turbine stands {away / 1000:,.0f} km from the site; give x and y in the site's "
            "system, "
            "or title the columns lon and lat",
        )
        more = (Standing(x, y, kind, earns) for (x, y), kind in zip(xy.tolist(), types, strict=True))
        with located(str(path)):
            scenario = replace(scenario, standing=(*scenario.standing, *more))
    return scenario


def _of_windio(path: Path, scenario: Scenario) -> tuple[FloatArray, list[Turbine]]:
    from wfopt.formats.scenario.windio import Frame, turbines_in

    root = Branch(load_yaml(path), path)
    frame = Frame(scenario.user_system or scenario.projection, scenario.projection)
    xy, types = turbines_in((root.get("wind_farm") or root).items(), frame)
    require(len(xy), f"{path}: has no layouts, so it places no turbine")
    return xy, types


def _of_points(path: Path, scenario: Scenario) -> tuple[FloatArray, list[Turbine]]:
    """They are of the scenario's own types, at the hub heights that the file may state."""
    xy, features = read_points(path, scenario.projection, scenario.user_system)
    types = types_in(features, scenario) if scenario.fleet else [scenario.turbine] * len(xy)
    if not scenario.fleet and (others := set(stated(features, TYPE) or ()) - {scenario.turbine.name}):
        warn(f"{path}: the type {quoted(min(others))} is taken as the farm's own; {_OTHER_TYPE}")

    def column(pattern: str, usual: list[float]) -> FloatArray:
        cells, decimal = stated(features, pattern), features.table.decimal if features.table else "."
        values = [parse_number(cell, decimal) for cell in cells or ()]
        if None in values or any(value <= 0 for value in values if value is not None):
            wrong = next(k for k, value in enumerate(values) if value is None or value <= 0)
            place = f"line {features.table.lines[wrong]}" if features.table else f"turbine {wrong}"
            raise InputError(f"{path}, {place}: {quoted((cells or [])[wrong])} is not a length in metres")
        return np.array(values or usual, dtype=float)

    unread = stated(features, "(hub|rotor|diameter|height).*(ft|feet)|(rated|capacity|power).*")
    if unread:
        warn(f"{path}: sizes in feet and rated powers are not read; {_OTHER_TYPE}")
    own = [kind.diameter for kind in types]
    diameters = column("(rotor|rotordiam(eter)?|diam(eter)?|rd|d)(m|inm)?", own)
    require(
        np.allclose(diameters, own, rtol=0.01),
        f"{path}: a rotor is not that of the farm's turbine; {_OTHER_TYPE}",
    )
    hubs = column("(hub|hubheight|hubht|hh)(m|inm)?", [kind.hub_height for kind in types])
    with located(str(path)):
        return xy, [replace(kind, hub_height=hub) for kind, hub in zip(types, hubs.tolist(), strict=True)]


def standing_rows(scenario: Scenario) -> list[tuple[str, str]]:
    """What stands, for a summary."""
    counts = Counter((one.earns, one.turbine) for one in scenario.standing)
    return [
        (
            "Fixed" if earns else "Neighbours",
            f"{count} turbines of {kind.power.rated_power:,.0f} kW, rotor {kind.diameter:g} m, hub "
            f"{kind.hub_height:g} m",
        )
        for (earns, kind), count in counts.items()
    ]
