"""Files of turbines that stand already."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from wfopt.errors import InputError, located, quoted, require, warn
from wfopt.formats.ground.features import Features
from wfopt.formats.ground.layout import TYPE, read_points, stated, types_in
from wfopt.formats.ground.site import farthest_from
from wfopt.formats.ground.windio import Frame
from wfopt.formats.plant.windio import turbines_in
from wfopt.formats.text.numbers import parse_number
from wfopt.formats.text.yaml_tree import YAML_SUFFIXES, Branch, load_yaml
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.turbine import Standing, Turbine
from wfopt.support.arrays import FloatArray

_FARTHEST = 200_000  # Metres. No wake lasts so long, so the coordinates must be in another system.
_OTHER_TYPE = "give turbines of another type as a windIO wind_farm"


def read_standing(path: Path, scenario: Scenario, earns: bool) -> list[Standing]:
    """The turbines in a file.

    Args:
        path: A windIO farm, which brings its own types, or points of the scenario's types.
        scenario: Gives the coordinate system and those types.
        earns: Whether the turbines are our own.
    """
    reader = _of_windio if path.suffix.lower() in YAML_SUFFIXES else _of_points
    xy, types = reader(path, scenario)
    metres = farthest_from(scenario.site, xy)
    require(
        metres < _FARTHEST,
        f"{path}: a turbine stands {metres / 1000:,.0f} km from the site; "
        "give x and y in the site's system, or title the columns lon and lat",
    )
    return [Standing(x, y, turbine, earns) for (x, y), turbine in zip(xy.tolist(), types, strict=True)]


def _of_windio(path: Path, scenario: Scenario) -> tuple[FloatArray, list[Turbine]]:
    root = Branch(load_yaml(path), path)
    frame = Frame(scenario.user_system or scenario.projection, scenario.projection)
    xy, types = turbines_in((root.get("wind_farm") or root).items(), frame)
    require(len(xy), f"{path}: has no layouts, so it places no turbine")
    return xy, types


def _of_points(path: Path, scenario: Scenario) -> tuple[FloatArray, list[Turbine]]:
    """The points are of the scenario's own types, at the hub heights that the file may state."""
    xy, features = read_points(path, scenario.projection, scenario.user_system)
    if scenario.fleet:
        types = types_in(features, scenario)
    else:
        types = [scenario.turbine] * len(xy)
        if others := set(stated(features, TYPE) or ()) - {scenario.turbine.name}:
            warn(f"{path}: the type {quoted(min(others))} is taken as the farm's own; {_OTHER_TYPE}")
    if stated(features, "(hub|rotor|diameter|height).*(ft|feet)|(rated|capacity|power).*"):
        warn(f"{path}: sizes in feet and rated powers are not read; {_OTHER_TYPE}")
    if diameters := _lengths(features, "(rotor|rotordiam(eter)?|diam(eter)?|rd|d)(m|inm)?"):
        require(
            np.allclose(diameters, [turbine.diameter for turbine in types], rtol=0.01),
            f"{path}: a rotor is not that of the farm's turbine; {_OTHER_TYPE}",
        )
    hubs = _lengths(features, "(hub|hubheight|hubht|hh)(m|inm)?")
    hubs = hubs or [float(turbine.hub_height) for turbine in types]
    with located(str(path)):
        return xy, [replace(turbine, hub_height=hub) for turbine, hub in zip(types, hubs, strict=True)]


def _lengths(features: Features, pattern: str) -> list[float]:
    """The metres that each point has under a title that matches `pattern`. Without such a title, none."""
    table = features.table
    lengths = []
    for row, cell in enumerate(stated(features, pattern) or ()):
        metres = parse_number(cell, table.decimal if table else ".")
        if metres is None or metres <= 0:
            place = f"line {table.lines[row]}" if table else f"turbine {row}"
            raise InputError(f"{features.path}, {place}: {quoted(cell)} is not a length in metres")
        lengths.append(metres)
    return lengths
