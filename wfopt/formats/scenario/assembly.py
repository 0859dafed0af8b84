"""The three kinds of file, put together and told back."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from wfopt.errors import require, warn
from wfopt.formats.ground.projection import to_degrees, true_north
from wfopt.formats.ground.site import read_site
from wfopt.formats.hints import Hints, PlantOptions, hints_of
from wfopt.formats.scenario.catalog import paths_of
from wfopt.formats.scenario.plant import plant_rows, with_plant
from wfopt.formats.scenario.standing import standing_rows, with_standing
from wfopt.formats.scenario.xml_writer import save_scenario
from wfopt.formats.turbine.reader import read_turbine
from wfopt.formats.wind.reader import read_wind, read_wind_map
from wfopt.rules.packing import check_count
from wfopt.scenario.energy import annual_mwh
from wfopt.scenario.fields import WindMap
from wfopt.scenario.measurements import fitted
from wfopt.scenario.scenario import (
    MEASURED_STEP,
    REAL_DEFAULTS,
    REAL_SPACING_IN_DIAMETERS,
    Scenario,
)
from wfopt.scenario.site import Site
from wfopt.scenario.turbine import Turbine
from wfopt.scenario.wind import Wind, flip_convention
from wfopt.support.settings import fields_of


class Files(NamedTuple):
    boundary: Path
    wind: Path
    turbines: Sequence[Path]
    exclusions: Sequence[Path] = ()
    setbacks: Sequence[tuple[Path, float]] = ()
    neighbours: Sequence[Path] = ()
    fixed: Sequence[Path] = ()


def import_site(
    *,
    boundary: Any,
    wind: Any,
    turbine: Any,
    turbines: int | Sequence[int],
    exclude: Any = (),
    setback: Mapping[Any, float] | None = None,
    neighbours: Any = (),
    fixed: Any = (),
    out: Any = None,
    **options: Any,
) -> Scenario:
    """What `wfopt import` does. The files are paths, and each option is a keyword, such as `hub_height=100`.

    Lists as `turbine` and `turbines` make a mixed farm. `setback` maps files to metres.
    The scenario is saved if `out` names a file. Doubts come as
    `InputWarning`.
    """
    plant = PlantOptions(
        **{one.name: options.pop(one.name) for one in fields_of(PlantOptions) if one.name in options}
    )
    setbacks = [(Path(path), metres) for path, metres in (setback or {}).items()]
    files = Files(
        Path(boundary),
        Path(wind),
        paths_of(turbine),
        paths_of(exclude),
        setbacks,
        paths_of(neighbours),
        paths_of(fixed),
    )
    scenario = imported(
        Path(out or "site").stem, files, np.ravel(turbines).tolist(), hints_of(options), plant
    )
    if out is not None:
        save_scenario(scenario, out)
    return scenario


def _types(paths: Sequence[Path], counts: Sequence[int], hints: Hints) -> list[Turbine]:
    require(len(paths) == len(counts), "give one --turbines for each --turbine, in the same order")
    require(
        len(paths) == 1 or not (hints.diameter or hints.hub_height),
        "--diameter and --hub-height would hold for every type; give each type as a .wtg or YAML file that "
        "states them",
    )
    types = [replace(read_turbine(path, hints), name=path.stem) for path in paths]
    for path, turbine in zip(paths, types, strict=True):
        sizes = f"rotor {turbine.diameter:g} m, hub {turbine.hub_height:g} m"
        runs = f"runs from {turbine.power.cut_in:.3g} to {turbine.power.cut_out:.3g} m/s"
        hints.note("Turbine", f"{path}: rated power {turbine.power.rated_power:,.0f} kW, {sizes}, {runs}")
    return types


def _check_map(wind_map: WindMap, site: Site, path: Path) -> None:
    _, _, x, y, _ = wind_map.scale.axes
    cell = max(np.diff(x).max(initial=0), np.diff(y).max(initial=0), 1)
    covered = shapely.box(x[0] - cell, y[0] - cell, x[-1] + cell, y[-1] + cell)
    share = shapely.area(shapely.intersection(covered, site.region)) / site.area
    place = f"{path}: its grid, from ({x[0]:.0f}, {y[0]:.0f}) to ({x[-1]:.0f}, {y[-1]:.0f}),"
    require(share > 0, f"{place} misses the site; give the boundary in the grid's own system, with --crs")
    if share < 0.999:
        warn(f"{place} covers only {share:.0%} of the site; beyond it, the wind at its edge holds")


def imported(name: str, files: Files, counts: Sequence[int], hints: Hints, plant: PlantOptions) -> Scenario:
    types, turbines = _types(files.turbines, counts, hints), sum(counts)
    turbine, widest = max(types, key=lambda one: one.hub_height), max(one.diameter for one in types)
    spacing = REAL_SPACING_IN_DIAMETERS * widest if hints.spacing is None else hints.spacing
    if 0 < spacing < widest / 4:
        warn(f"rotors of {widest:g} m overlap at {spacing:g} m apart; --spacing is in metres, not diameters")
    site, projection, user_system = read_site(
        files.boundary, files.exclusions, spacing, hints, files.setbacks
    )
    parts = (
        f"parcels: {shapely.get_num_geometries(site.boundary.geometry)}, exclusions: {len(site.exclusions)}"
    )
    hints.note("Area", f"{site.area / 1e6:,.3f} km² ({parts}), in {(projection or 'local metres')[:60]}")
    centre = np.reshape(site.bounds, (2, 2)).mean(axis=0)
    if projection:
        longitude, latitude = hints.place = tuple(to_degrees(centre[None], projection)[0])
        hints.note("Place", f"latitude {latitude:.4f}°, longitude {longitude:.4f}°")
    if user_system:
        hints.note("Layout files", f"in {user_system[:60]}, as the boundary is")

    wind_map = None
    if mapped := read_wind_map(files.wind, turbine.hub_height, hints):
        wind, wind_map = mapped
        require(not user_system, f"{files.wind}: a resource grid needs a site in true metres with north up")
        require(hints.north != "true", f"{files.wind}: its directions are the grid's; leave out --north")
        _check_map(wind_map, site, files.wind)
    else:
        wind = fitted(read_wind(files.wind, turbine.hub_height, hints, turbine.power.cut_out), turbine.power)
    _describe(wind, turbine, hints)
    if projection and hints.north != "grid" and not wind_map:
        wind = wind.turned(turn := round(true_north(centre, projection), 4))
        hints.note(
            "North", f"the wind is turned by {-turn + 0:+.2f}° from true north to the grid's; see --north"
        )
    require(
        not (user_system and hints.north == "grid"),
        f"{files.boundary}: its grid is not worked in; leave out --north",
    )
    hints.note("Layout", f"{turbines} turbines, at least {spacing:g} m apart")
    require(
        all(isinstance(count, int) and count > 0 for count in counts),
        "the turbine count must be a whole number above 0",
    )
    check_count(site, turbines)
    facts: dict[str, Any] = {
        "projection": projection,
        "user_system": user_system,
        "direction_step": hints.direction_step,
    }
    facts |= {"name": name, "roughness": None if hints.roughness is None else max(hints.roughness, 0.0002)}
    facts |= {"wind_map": wind_map, "shear": hints.shear or 0.0, "turbulence": hints.turbulence}
    fleet = [kind for kind, count in zip(types, counts, strict=True) for _ in range(count) if len(types) > 1]
    scenario = Scenario(
        site=site, wind=wind, turbine=turbine, turbines=turbines, fleet=tuple(fleet), **REAL_DEFAULTS | facts
    )
    scenario = with_plant(with_standing(scenario, files.neighbours, files.fixed), plant)
    for topic, text in standing_rows(scenario) + plant_rows(scenario):
        hints.note(topic, text)
    hubs = {one.hub_height for one in (*types, *(standing.turbine for standing in scenario.standing))}
    if len(hubs) > 1 and hints.shear is None and not (wind_map and len(wind_map.scale.axes[4]) > 1):
        warn(
            f"{files.wind}: all hubs, from {min(hubs):g} to {max(hubs):g} m, get the same wind; give "
            "--shear and --height"
        )
    check_count(scenario.site, turbines)
    return scenario


def _describe(wind: Wind, turbine: Turbine, hints: Hints) -> None:
    prevailing = wind.probabilities.argmax()
    share = f"{wind.probabilities[prevailing]:.1%} of the time, of {len(wind.directions)} sectors"
    power = float(wind.speed_table(turbine.power).expected_power(turbine.power, np.ones(1)).sum())
    hints.note("Mean speed", f"{wind.mean_speed:.2f} m/s")
    hints.note("Prevailing direction", f"from {flip_convention(wind.directions[prevailing]):g}° ({share})")
    hints.note(
        "Resolution", f"sectors are split into steps of at most {hints.direction_step or MEASURED_STEP:g}°"
    )
    capacity = f"capacity factor {power / turbine.power.rated_power:.1%}"
    hints.note("A lone turbine", f"{annual_mwh(power):,.0f} MWh a year, {capacity}")
