"""A turbine from a WAsP file, a windIO file, or a table of speed, power and thrust."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from wfopt.errors import InputError, located, require
from wfopt.formats.hints import Hints
from wfopt.formats.scenario.catalog import WINDIO_SUFFIXES
from wfopt.formats.scenario.windio import turbine_of
from wfopt.formats.text.columns import SPEED, in_metres_per_second, needed, title
from wfopt.formats.text.files import read_text
from wfopt.formats.text.table import Table, parse_table, simplified
from wfopt.formats.text.yaml_tree import Branch, load_yaml
from wfopt.formats.wind.wasp import parse_wtg
from wfopt.scenario.turbine import AIR_DENSITY, TabulatedCurve, ThrustCurve, Turbine
from wfopt.support.arrays import FloatArray

_KILOWATTS = {"w": 1e-3, "kw": 1.0, "mw": 1e3}
_POWER = "(p|pel|pwr|(electric|electrical|active)?power(output|curve)?|output)(in)?(w|kw|mw)?"
_THRUST = "ct|thrust|thrustcoef(f|ficient)?(ct)?"
_PLAUSIBLE_CP = (0.1, 0.7)


def read_turbine(path: Path, hints: Hints) -> Turbine:
    if path.suffix.lower() in WINDIO_SUFFIXES:
        hints.pass_over("power_unit", because="windIO states power in watts")
        turbine = turbine_of(Branch(load_yaml(path), path), hints.air_density or AIR_DENSITY)
        radius = (hints.diameter or turbine.diameter) / 2
        return replace(turbine, radius=radius, hub_height=hints.hub_height or turbine.hub_height)
    text = read_text(path)
    if text.lstrip().startswith("<"):
        hints.pass_over("power_unit", because="WAsP states power in watts")
        return parse_wtg(text, path, hints)
    require(not hints.air_density, f"{path}: a table's power is used as it stands; leave out --air-density")
    return turbine_of_table(parse_table(text, path), hints)


def turbine_of_table(table: Table, hints: Hints) -> Turbine:
    path = table.path
    speed, power, thrust = (
        needed(table, *sought) for sought in ((SPEED, "speed"), (_POWER, "power"), (_THRUST, "Ct"))
    )
    speeds = in_metres_per_second(table, speed, table.numbers(speed, "the speed"))
    powers, thrusts = table.numbers(power, "the power"), table.numbers(thrust, "the thrust coefficient")
    table.check((speeds >= 0) & (speeds <= 1000), speed, "the speed", "from 0 to 1000 m/s")
    table.check((powers >= 0) & (powers < 1e15), power, "the power", "at least 0, and of a sane size")
    table.check(
        (thrusts >= 0) & (thrusts <= 3), thrust, "the thrust", "a coefficient Ct, from 0 to 3, not a force"
    )
    named = re.search(r"\bD(\d+(?:\.\d+)?)[-_]H(\d+(?:\.\d+)?)", path.stem.replace("_", "-"))
    diameter = hints.diameter or (float(named[1]) if named else None)
    hub_height = hints.hub_height or (float(named[2]) if named else None)
    if not diameter or not hub_height:
        raise InputError(
            f"{path}: a table does not tell the turbine's size; give --diameter and --hub-height"
        )
    if not (hints.diameter and hints.hub_height):
        hints.note("Size", "from the name of the file; --diameter and --hub-height override it")
    order = np.argsort(speeds, kind="stable")
    with located(str(path)):
        kilowatts = powers * _KILOWATTS[_power_unit(table, power, speeds, powers, diameter, hints)]
        curves = TabulatedCurve(speeds[order], kilowatts[order]), ThrustCurve(speeds[order], thrusts[order])
        return Turbine(diameter / 2, hub_height, *curves)


def _power_unit(
    table: Table, index: int, speeds: FloatArray, powers: FloatArray, diameter: float, hints: Hints
) -> str:
    """As given, or as titled, or the only one with which the rotor takes a plausible share of the wind."""
    if hints.power_unit:
        return hints.power_unit.lower()
    in_the_wind = AIR_DENSITY / 2000 * np.pi * (diameter / 2) ** 2 * np.maximum(speeds, 3) ** 3
    low, high = _PLAUSIBLE_CP
    plausible = [
        unit for unit, factor in _KILOWATTS.items() if low < (powers * factor / in_the_wind).max() < high
    ]
    suffix = re.search("[km]?w$", simplified(title(table, index)))
    stated = suffix[0] if suffix else table.unit(index).lower()
    if stated in _KILOWATTS:
        require(
            plausible in ([], [stated]), "the power does not suit the unit in its title; give --power-unit"
        )
        return stated
    require(
        plausible, f"in no unit does the power suit a rotor of {diameter:g} m; give --power-unit W, kW or MW"
    )
    hints.note("Power unit", f"{plausible[0].upper().replace('K', 'k')}, the only one that suits the rotor")
    return plausible[0]
