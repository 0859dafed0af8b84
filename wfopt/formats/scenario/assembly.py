"""The three kinds of file, put together and told back."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wfopt.formats.ground.site import read_site
from wfopt.formats.hints import Hints, hints_of
from wfopt.formats.scenario.xml_writer import save_scenario
from wfopt.formats.turbine.reader import read_turbine
from wfopt.formats.wind.reader import read_wind
from wfopt.scenario.packing import check_count
from wfopt.scenario.scenario import (
    HOURS_PER_YEAR,
    MEASURED_STEP,
    REAL_SPACING_IN_DIAMETERS,
    Scenario,
)
from wfopt.scenario.wind import flip_convention


def import_site(
    *,
    boundary: Any,
    wind: Any,
    turbine: Any,
    turbines: int,
    exclude: Any = (),
    out: Any = None,
    **options: Any,
) -> Scenario:
    """What `wfopt import` does. The files are paths, and each option is a keyword, such as `hub_height=100`.

    The scenario is saved if `out` names a file. Doubts are raised as `InputWarning`.
    """
    exclusions = [exclude] if isinstance(exclude, str | os.PathLike) else exclude
    files = Path(boundary), list(map(Path, exclusions)), Path(wind), Path(turbine)
    scenario = imported(Path(out or "site").stem, *files, turbines, hints_of(options))
    if out is not None:
        save_scenario(scenario, out)
    return scenario


def imported(
    name: str,
    boundary: Path,
    exclusions: Sequence[Path],
    wind_file: Path,
    turbine_file: Path,
    turbines: int,
    hints: Hints,
) -> Scenario:
    turbine = read_turbine(turbine_file, hints)
    sizes = f"rotor {turbine.diameter:g} m, hub {turbine.hub_height:g} m"
    hints.note("Turbine", f"{turbine_file}: rated power {turbine.power.rated_power:,.0f} kW, {sizes}")

    wind = read_wind(wind_file, turbine.hub_height, hints)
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

    spacing = REAL_SPACING_IN_DIAMETERS * turbine.diameter if hints.spacing is None else hints.spacing
    site, projection = read_site(boundary, exclusions, spacing, hints)
    parts = (
        f"parcels: {shapely.get_num_geometries(site.boundary.geometry)}, exclusions: {len(site.exclusions)}"
    )
    hints.note("Area", f"{site.area / 1e6:,.3f} km² ({parts}), in {projection or 'local metres'}")
    hints.note("Layout", f"{turbines} turbines, at least {spacing:g} m apart")
    check_count(site, turbines)
    return Scenario.real(
        site, wind, turbine, turbines, name=name, projection=projection, direction_step=hints.direction_step
    )
