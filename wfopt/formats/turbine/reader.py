"""A turbine from a WAsP, windIO or FLORIS file, or from a table of speed, power and thrust."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from wfopt.errors import InputError, located, require, warn
from wfopt.formats.hints import Hints
from wfopt.formats.text import titles, units
from wfopt.formats.text.columns import Column, columns, needed, one_of
from wfopt.formats.text.files import decoded, read_bytes, split_part
from wfopt.formats.text.heading import read_table
from wfopt.formats.text.sheets import is_workbook
from wfopt.formats.text.table import Table
from wfopt.formats.text.yaml_tree import YAML_SUFFIXES, Branch, load_yaml
from wfopt.formats.turbine.wasp import parse_wtg
from wfopt.formats.turbine.yaml import turbine_of
from wfopt.scenario.sense import best_cp, check_turbine
from wfopt.scenario.turbine import (
    AIR_DENSITY,
    TabulatedCurve,
    ThrustCurve,
    Turbine,
    generic_thrust,
    running_until,
)
from wfopt.support.arrays import FloatArray

_PLAUSIBLE_CP = (0.1, 0.7)
_STANDBY = 0.05  # Of the rated power: the most that a turbine at rest draws.
_STEP = 1e-6  # m/s. A table can only approach a jump.


def read_turbine(path: Path, hints: Hints) -> Turbine:
    if path.suffix.lower() in YAML_SUFFIXES:
        hints.pass_over("power_unit", "rated_power", because="the format fixes the unit of power")
        document = Branch(load_yaml(path), path)
        document.get("hub_height")
        sizes = {"rotor_diameter": hints.diameter, "hub_height": hints.hub_height}
        document.value |= {key: size for key, size in sizes.items() if size}
        if hints.cut_out and isinstance(document.value.get("performance"), dict):
            document.value["performance"]["cutout_wind_speed"] = hints.cut_out
        return _until(turbine_of(document, hints.air_density or AIR_DENSITY), hints)
    data = read_bytes(split_part(path)[0])
    if not is_workbook(data) and (text := decoded(data, path)).lstrip().startswith("<"):
        hints.pass_over("power_unit", "rated_power", because="WAsP states power in watts")
        with located(str(path)):
            turbine = _until(parse_wtg(text, path, hints), hints)
        check_turbine(turbine, path, "WAsP wants watts; or check --diameter")
        return turbine
    require(not hints.air_density, f"{path}: a table's power is used as it stands; leave out --air-density")
    return turbine_of_table(read_table(path), hints)


def _until(turbine: Turbine, hints: Hints) -> Turbine:
    if not (
        hints.cut_out
        and isinstance(turbine.power, TabulatedCurve)
        and isinstance(turbine.thrust, ThrustCurve)
    ):
        return turbine
    power, thrust = running_until(turbine.power, turbine.thrust, hints.cut_out)
    speeds = np.unique(np.minimum(thrust.speeds, hints.cut_out))
    return replace(
        turbine,
        power=power.between(0, hints.cut_out),
        thrust=ThrustCurve(speeds, thrust(speeds), thrust.idle),
    )


def turbine_of_table(table: Table, hints: Hints) -> Turbine:
    speed = needed(table, titles.SPEED)
    power = needed(table, titles.POWER)
    speeds = speed.values()
    powers = table.numbers(power.number, "the power")
    speed.check((speeds >= 0) & (speeds <= 1000), "from 0 to 1000 m/s")
    power.check((powers >= -_STANDBY * powers.max()) & (powers < 1e15), "at least 0, and of a sane size")
    # A force is told from its coefficient by its unit.
    found = [one for one in columns(table, titles.THRUST) if one.says.odd_unit not in ("n", "kn", "mn")]
    thrusts = one_of(found).values() if found else np.zeros(len(speeds))
    if found:
        found[0].check((thrusts >= 0) & (thrusts <= 3), "a coefficient from 0 to 3, not a force")
    diameter, hub_height = _size(table.path, hints)
    with located(str(table.path)):
        kilowatts = np.maximum(powers, 0) * _kilowatts_per_unit(power, speeds, powers, diameter, hints)
        speeds, kilowatts, thrusts = _rising(np.column_stack([speeds, kilowatts, thrusts]), speed)
        curve = TabulatedCurve(speeds, kilowatts)
        turbine = Turbine(
            diameter / 2, hub_height, curve, ThrustCurve(speeds, thrusts) if found else generic_thrust(curve)
        )
        turbine = _until(turbine, hints)
    check_turbine(turbine, table.path)
    if powers.min() < 0:
        hints.note("Standby", "power below 0 is taken as 0")
    if not found:
        warn(
            f"{table.path}: has no Ct, so a generic thrust curve is used; add a column Ct for the real wakes"
        )
    return turbine


def _rising(rows: FloatArray, speed: Column) -> FloatArray:
    """Columns [3, k] in order of speed.

    A speed that comes twice is a repeated row, or a jump from or to 0.
    """
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    rows = rows[
        np.append(True, ~np.isclose(rows[1:], rows[:-1], rtol=1e-3 * np.array([0, 1, 1]), atol=0).all(axis=1))
    ]
    for k in np.flatnonzero(np.diff(rows[:, 0]) == 0):
        at = rows[k, 0]
        (stopped, running) = rows[k + np.argsort(rows[k : k + 2, 1])]
        require(not stopped[1] and at > 0, f"{speed.title} has {at:g} twice, with different values; keep one")
        is_start = not rows[:k, 1].any()
        stopped[0] += -_STEP if is_start else _STEP
        rows[k : k + 2] = (stopped, running) if is_start else (running, stopped)
    return np.asarray(rows.T)


def _size(path: Path, hints: Hints) -> tuple[float, float]:
    named = re.search(r"\bD(\d+(?:\.\d+)?)[-_]H(\d+(?:\.\d+)?)", path.stem.replace("_", "-"))
    diameter = hints.diameter or (float(named[1]) if named else None)
    hub_height = hints.hub_height or (float(named[2]) if named else None)
    if not diameter or not hub_height:
        raise InputError(
            f"{path}: a table does not tell the turbine's size; give --diameter and --hub-height"
        )
    if not (hints.diameter and hints.hub_height):
        hints.note("Size", "from the name of the file; --diameter and --hub-height override it")
    return diameter, hub_height


def _kilowatts_per_unit(
    power: Column, speeds: FloatArray, powers: FloatArray, diameter: float, hints: Hints
) -> float:
    """As given, or as titled, or the only unit in which the rotor takes a plausible share of the wind."""
    stated = power.factor(hints.power_unit, "--power-unit")
    is_share = power.says.unit in units.SHARES or (stated is None and 0.98 <= powers.max() <= 1.02)
    if is_share and not hints.power_unit:
        require(
            hints.rated_power,
            "the power looks like a share of the rated power; give --rated-power, or --power-unit",
        )
        return (hints.rated_power or 0) * (stated or 1)
    hints.pass_over("rated_power", because="the table's power is no share")
    if stated:
        return stated
    low, high = _PLAUSIBLE_CP
    for name in ("W", "kW", "MW"):
        if low < best_cp(speeds, powers * units.KILOWATTS[name.lower()], diameter) < high:
            hints.note("Power unit", f"{name}, the only one that suits the rotor")
            return units.KILOWATTS[name.lower()]
    raise InputError(
        f"in no unit does the power suit a rotor of {diameter:g} m; give --power-unit W, kW or MW"
    )
