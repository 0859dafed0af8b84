"""The three kinds of file, put together and told back."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from wfopt.errors import require
from wfopt.formats.ground.projection import to_degrees, true_north
from wfopt.formats.ground.site import read_site
from wfopt.formats.hints import Hints, hints_of
from wfopt.formats.scenario.xml_writer import save_scenario
from wfopt.formats.turbine.reader import read_turbine
from wfopt.formats.wind.reader import read_wind
from wfopt.scenario.measurements import fitted
from wfopt.scenario.packing import check_count
from wfopt.scenario.scenario import (
    HOURS_PER_YEAR,
    MEASURED_STEP,
    REAL_DEFAULTS,
    REAL_SPACING_IN_DIAMETERS,
    Scenario,
)
from wfopt.scenario.turbine import Turbine
from wfopt.scenario.wind import Wind, flip_convention


class Files(NamedTuple):
    boundary: Path
    wind: Path
    turbine: Path
    exclusions: Sequence[Path] = ()
    setbacks: Sequence[tuple[Path, float]] = ()


def import_site(
    *,
    boundary: Any,
    wind: Any,
    turbine: Any,
    turbines: int,
    exclude: Any = (),
    setback: Mapping[Any, float] | None = None,
    out: Any = None,
    **options: Any,
) -> Scenario:
    """What `wfopt import` does. The files are paths, and each option is a keyword, such as `hub_height=100`.

    `setback` maps files to metres. The scenario is saved if `out` names a file. Doubts come as
    `InputWarning`.
    """
    exclusions = [exclude] if isinstance(exclude, str | os.PathLike) else exclude
    setbacks = [(Path(path), metres) for path, metres in (setback or {}).items()]
    files = Files(Path(boundary), Path(wind), Path(turbine), list(map(Path, exclusions)), setbacks)
    scenario = imported(Path(out or "site").stem, files, turbines, hints_of(options))
    if out is not None:
        save_scenario(scenario, out)
    return scenario


def imported(name: str, files: Files, turbines: int, hints: Hints) -> Scenario:
    turbine = read_turbine(files.turbine, hints)
    sizes = f"rotor {turbine.diameter:g} m, hub {turbine.hub_height:g} m"
    runs = f"runs from {turbine.power.cut_in:.3g} to {turbine.power.cut_out:.3g} m/s"
    hints.note(
        "Turbine", f"{files.turbine}: rated power {turbine.power.rated_power:,.0f} kW, {sizes}, {runs}"
    )

    spacing = REAL_SPACING_IN_DIAMETERS * turbine.diameter if hints.spacing is None else hints.spacing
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

    wind = fitted(read_wind(files.wind, turbine.hub_height, hints, turbine.power.cut_out), turbine.power)
    _describe(wind, turbine, hints)
    if projection and hints.north != "grid":
        wind = wind.turned(turn := round(true_north(centre, projection), 4))
        hints.note(
            "North", f"the wind is turned by {-turn + 0:+.2f}° from true north to the grid's; see --north"
        )
    require(
        not (user_system and hints.north == "grid"),
        f"{files.boundary}: its grid is not worked in; leave out --north",
    )
    hints.note("Layout", f"{turbines} turbines, at least {spacing:g} m apart")
    check_count(site, turbines)
    facts: dict[str, Any] = {
        "projection": projection,
        "user_system": user_system,
        "direction_step": hints.direction_step,
    }
    facts |= {"name": name, "roughness": None if hints.roughness is None else max(hints.roughness, 0.0002)}
    return Scenario(site=site, wind=wind, turbine=turbine, turbines=turbines, **REAL_DEFAULTS | facts)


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
    hints.note("A lone turbine", f"{power * HOURS_PER_YEAR / 1000:,.0f} MWh a year, {capacity}")
