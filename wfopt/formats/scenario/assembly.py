"""An import: a boundary, a wind and turbines are put together, and what was understood is told back."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from wfopt.errors import require, warn
from wfopt.formats.ground.joined_sites import read_joined_site
from wfopt.formats.ground.projection import to_degrees
from wfopt.formats.ground.site import Ground, centre_of, true_north_of
from wfopt.formats.hints import Hints, hints_of
from wfopt.formats.scenario.xml_writer import save_scenario
from wfopt.formats.text.choices import choosing
from wfopt.formats.turbine.reader import read_turbine
from wfopt.formats.wind.reader import measured_shear, read_wind, read_wind_map
from wfopt.formats.wind.wrg import ResourceGrid, check_coverage
from wfopt.inputs.base import Given
from wfopt.inputs.registry import all_options, apply_inputs, parse_options, summary_rows
from wfopt.rules.fleets import check_farm
from wfopt.scenario.counts import is_range, parse_range
from wfopt.scenario.energy import annual_mwh
from wfopt.scenario.measurements import fitted
from wfopt.scenario.scenario import REAL_DEFAULTS, REAL_SPACING_IN_DIAMETERS, Scenario, farm_in_words
from wfopt.scenario.site import drawn_exclusions
from wfopt.scenario.turbine import Turbine
from wfopt.scenario.wind import Wind, flip_convention

_ROUGHNESS_OF_WATER = 0.0002  # Metres. A wind atlas calls it 0.


class Files(NamedTuple):
    """The files that every import needs."""

    boundaries: Sequence[Path]
    wind: Path
    turbines: Sequence[Path]


class Imported(NamedTuple):
    """A scenario, and rows of a topic and a text that say what was understood."""

    scenario: Scenario
    understood: list[tuple[str, str]]


def import_site(
    *,
    boundary: Any,
    wind: Any,
    turbine: Any,
    turbines: int | Sequence[int] | str,
    exclude: Any = (),
    setback: Mapping[Any, float | str] | None = None,
    neighbours: Any = (),
    fixed: Any = (),
    out: Any = None,
    **options: Any,
) -> Scenario:
    """Build a scenario from your own files, as `wfopt import` does. Doubts come as `InputWarning`.

    Args:
        boundary: The file of the site's outline, or a list of them, whose areas are joined.
        wind: The file of a wind rose, a time series or a resource grid.
        turbine: The file of a turbine, or a list of them for a mixed farm.
        turbines: How many to place, or a list with a count for each type. A range such as "6..16" lets a
            search choose the count, and each turbine's type.
        exclude: One or more files of areas that bar turbines and cables.
        setback: For each file of points, lines or areas, the length that turbines keep from them: metres,
            or text such as "1.1tip".
        neighbours: One or more files of turbines that cast wakes and earn nothing.
        fixed: One or more files of turbines that stay where they are, and earn.
        out: A file to save the scenario in.
        **options: Any other option of `wfopt import`, such as `hub_height=100` or `spacing="5Dx3D@250"`.
            `column` is one text such as "mast.csv:speed=3:knots", or a list.
    """
    turbine_files = [turbine] if isinstance(turbine, str | os.PathLike) else turbine
    boundary_files = [boundary] if isinstance(boundary, str | os.PathLike) else boundary
    files = Files([Path(path) for path in boundary_files], Path(wind), [Path(path) for path in turbine_files])
    options |= {"exclude": exclude, "setback": setback, "neighbours": neighbours, "fixed": fixed}
    with choosing(options.pop("column", None)):
        scenario = imported(Path(out or "site").stem, files, np.ravel(turbines).tolist(), options).scenario
    if out is not None:
        save_scenario(scenario, out)
    return scenario


def imported(name: str, files: Files, counts: Sequence[int | str], options: Mapping[str, Any]) -> Imported:
    """Put a scenario together.

    Args:
        name: The scenario's name.
        files: Its boundary, wind and turbines.
        counts: How many turbines there are of each type, or one range such as "6..16" for all.
        options: Declared inputs and fields of `Hints`, by name.
    """
    hints, given = _sorted_out(options)
    _check_counts(counts, len(files.turbines))
    types = _read_types(files.turbines, hints)
    tallest = max(types, key=lambda turbine: turbine.hub_height)
    usual_spacing = REAL_SPACING_IN_DIAMETERS * max(turbine.diameter for turbine in types)
    ground = read_joined_site(files.boundaries, usual_spacing, hints.crs)
    _note_place(ground, hints)
    wind, grid = _read_wind(files.wind, ground, tallest, given["north"], hints)
    defaults: dict[str, Any] = {**REAL_DEFAULTS, "name": name, **_farm_of(types, counts)}
    scenario = Scenario(
        site=ground.site,
        projection=ground.projection,
        user_system=ground.user_system,
        wind=wind,
        wind_map=grid.wind_map if grid else None,
        # Bearings are from the same north as the wind's directions, and a resource grid's are the map's.
        north="grid" if grid else "true",
        turbine=tallest,
        roughness=None if hints.roughness is None else max(hints.roughness, _ROUGHNESS_OF_WATER),
        **defaults,
    )
    scenario = apply_inputs(scenario, given)
    if grid:
        check_coverage(grid, scenario.site, files.wind)
    if given["shear"] is None:
        scenario = _with_measured_shear(scenario, files.wind, hints)
    check_farm(scenario, scenario.turbines)
    return Imported(scenario, [*hints.understood, *_site_rows(scenario), *summary_rows(scenario)])


def _sorted_out(options: Mapping[str, Any]) -> tuple[Hints, Given]:
    """What the options say about the files, and the inputs among them."""
    inputs = {key: value for key, value in options.items() if key.replace("-", "_") in all_options()}
    hints = hints_of({key: value for key, value in options.items() if key not in inputs})
    given = replace(parse_options(inputs), hints=hints)
    hints.shear = given["shear"]
    hints.air_density = given["air_density"]
    return hints, given


def _check_counts(counts: Sequence[int | str], types: int) -> None:
    if any(map(is_range, counts)):
        require(
            len(counts) == 1, "a range of --turbines is for the whole farm; give it once, and no other count"
        )
        parse_range(str(counts[0]))
        return
    require(
        all(isinstance(count, int) and count > 0 for count in counts),
        "the turbine count must be a whole number above 0, or a range such as 6..16",
    )
    example = f"{counts[0]}..{counts[0]}" if len(counts) == 1 else "6..16"
    require(
        len(counts) == types,
        "give one --turbines for each --turbine, in the same order; "
        f"or one range, as {example}, to let the search choose the types",
    )


def _farm_of(types: list[Turbine], counts: Sequence[int | str]) -> dict[str, Any]:
    """The fields of a scenario that say which turbines its farm has, or may have."""
    is_mixed = len(types) > 1
    if is_range(counts[0]):
        return {"turbine_range": parse_range(str(counts[0])), "catalogue": tuple(types) if is_mixed else ()}
    fleet = tuple(turbine for turbine, count in zip(types, counts, strict=True) for _ in range(int(count)))
    return {"turbines": len(fleet), "fleet": fleet if is_mixed else ()}


def _read_types(paths: Sequence[Path], hints: Hints) -> list[Turbine]:
    require(
        len(paths) == 1 or not (hints.diameter or hints.hub_height),
        "--diameter and --hub-height would hold for every type; give each type in a file that states them",
    )
    types = []
    for path in paths:
        turbine = read_turbine(path, hints)
        types.append(replace(turbine, name=turbine.name or path.stem))
        hints.note("Turbine", f"{path}: {_described(turbine)}")
    if hints.rated_power and sum(turbine.nameplate_kw == hints.rated_power for turbine in types) > 1:
        warn("--rated-power holds for several types; state each one's own above its table instead")
    return types


def _described(turbine: Turbine) -> str:
    curve = turbine.power
    rating = f"rated power {turbine.nameplate_kw or curve.rated_power:,.0f} kW"
    if turbine.nameplate_kw:
        rating += f" (the curve peaks at {curve.rated_power:,.0f})"
    sizes = f"rotor {turbine.diameter:g} m, hub {turbine.hub_height:g} m"
    return f"{rating}, {sizes}, runs from {curve.cut_in:.3g} to {curve.cut_out:.3g} m/s"


def _note_place(ground: Ground, hints: Hints) -> None:
    """Tell the user where the site is, and the wind's readers too, which may have to pick a grid point."""
    if ground.projection:
        longitude, latitude = to_degrees(centre_of(ground.site.bounds)[None], ground.projection)[0]
        hints.place = (longitude, latitude)
        hints.note("Place", f"latitude {latitude:.4f}°, longitude {longitude:.4f}°")
    if ground.user_system:
        hints.note("Layout files", f"in {ground.user_system[:60]}, as the boundary is")


def _read_wind(
    path: Path, ground: Ground, turbine: Turbine, north: str | None, hints: Hints
) -> tuple[Wind, ResourceGrid | None]:
    """The wind at the turbine's hub, with directions from the grid's north, and its map if it has one."""
    if mapped := read_wind_map(path, turbine.hub_height, hints):
        require(not ground.user_system, f"{path}: a resource grid needs a site in true metres with north up")
        require(north != "true", f"{path}: its directions are the grid's; leave out --north")
        _note_wind(mapped[0], turbine, hints)
        return mapped
    wind = fitted(read_wind(path, turbine.hub_height, hints, turbine.power.cut_out), turbine.power)
    _note_wind(wind, turbine, hints)
    if ground.projection and north != "grid":
        turn = true_north_of(ground.site.bounds, ground.projection)
        wind = wind.turned(turn)
        hints.note(
            "North", f"the wind is turned by {-turn:+z.2f}° from true north to the grid's; see --north"
        )
    return wind, None


def _note_wind(wind: Wind, turbine: Turbine, hints: Hints) -> None:
    prevailing = wind.probabilities.argmax()
    share = f"{wind.probabilities[prevailing]:.1%} of the time, of {len(wind.directions)} sectors"
    power = float(wind.speed_table(turbine.power).expected_power(turbine.power, np.ones(1)).sum())
    capacity = f"capacity factor {power / (turbine.nameplate_kw or turbine.power.rated_power):.1%}"
    hints.note("Mean speed", f"{wind.mean_speed:.2f} m/s")
    hints.note("Prevailing direction", f"from {flip_convention(wind.directions[prevailing]):g}° ({share})")
    hints.note("A lone turbine", f"{annual_mwh(power):,.0f} MWh a year, {capacity}")


def _with_measured_shear(scenario: Scenario, wind_file: Path, hints: Hints) -> Scenario:
    """Where hubs differ in height, give each the wind that the file has for it, or warn that it has none."""
    turbines = (*scenario.turbine_types, *(one.turbine for one in scenario.standing))
    hubs = {turbine.hub_height for turbine in turbines}
    map_has_heights = scenario.wind_map and len(scenario.wind_map.scale.axes[4]) > 1
    if len(hubs) == 1 or map_has_heights:
        return scenario
    span = f"from {min(hubs):g} to {max(hubs):g} m"
    exponent = None
    if not scenario.wind_map:
        exponent = measured_shear(wind_file, hubs, scenario.turbine.hub_height, hints)
    if exponent is None:
        warn(f"{wind_file}: all hubs, {span}, get the same wind; give --shear and --height")
        return scenario
    hints.note("Measured shear", f"{exponent:.3f}, by the file's mean speeds {span}; --shear sets another")
    return replace(scenario, shear=exponent)


def _site_rows(scenario: Scenario) -> list[tuple[str, str]]:
    site = scenario.site
    parcels = shapely.get_num_geometries(site.boundary.geometry)
    parts = f"parcels: {parcels}, exclusions: {len(drawn_exclusions(site))}"
    system = (scenario.projection or "local metres")[:60]
    return [
        ("Area", f"{site.area / 1e6:,.3f} km² open to every turbine ({parts}), in {system}"),
        ("Layout", farm_in_words(scenario)),
    ]
