"""A turbine from a table of speed, power and thrust."""

import re
from dataclasses import replace

import numpy as np

from wfopt.errors import InputError, located, require, warn
from wfopt.formats.hints import Hints
from wfopt.formats.text import titles, units
from wfopt.formats.text.columns import Column, column_option, columns, needed, one_of
from wfopt.formats.text.kinds import TableKind, accounted
from wfopt.formats.text.table import Table
from wfopt.formats.turbine import facts
from wfopt.formats.turbine.adjustments import in_site_air, until_cut_out, with_nameplate
from wfopt.scenario.sense import best_cp, check_turbine
from wfopt.scenario.turbine import AIR_DENSITY, TabulatedCurve, ThrustCurve, Turbine, generic_thrust
from wfopt.support.arrays import FloatArray

TURBINE = TableKind(
    "turbine",
    (titles.SPEED, titles.POWER, titles.THRUST),
    required=(titles.SPEED, titles.POWER),
    harmless=(
        r"c[pqe]|.*(coefficient|thrust|torque|pitch|rpm|rotorspeed|generatorspeed|tipspeed|tsr|omega|moment"
        r"|sound|noise|lwa|aero|efficiency|std|uncertainty|count).*|bin"
    ),
    harmless_remarks=(
        r"cut.?in|rated (wind )?speed|swept|blade|tip|sound|noise|mass|weight"
        r"|^[^:=]*\d ?[kM]W"  # A model's name, such as "V90 3.0 MW".
    ),
)

_PLAUSIBLE_CP = (0.1, 0.7)
_STANDBY = 0.05  # Of the rated power: the most that a turbine at rest draws.
_STEP = 1e-6  # m/s. A table can only approach a jump.
_SIZE_IN_A_NAME = re.compile(r"\bD(\d+(?:\.\d+)?)[-_]H(\d+(?:\.\d+)?)")
_DENSITY_IN_A_TITLE = re.compile(r"(?:(?:rho|ρ|(?:air )?density|@)[ _=]*)?(?<![\d.,])([01][.,]\d+)(?![\d.,])")
_DENSITIES = (0.7, 1.5)  # kg/m³. Those of air in which turbines run.
_UNITS_OF_FORCE = ("n", "kn", "mn")


def turbine_of_table(table: Table, hints: Hints) -> Turbine:
    """The turbine of a table with one speed to a row. The `hints` override what the table states."""
    with accounted(table, TURBINE):
        return _turbine_of(table, hints)


def _turbine_of(table: Table, hints: Hints) -> Turbine:
    table, density = _for_one_density(table, hints)
    speed = needed(table, titles.SPEED)
    power = needed(table, titles.POWER)
    _decline_rivals(power)
    speeds = speed.values()
    powers = table.numbers(power.number, "the power")
    speed.check((speeds >= 0) & (speeds <= 1000), f"from 0 to 1000 m/s; see {speed.option('UNIT')}")
    power.check((powers >= -_STANDBY * powers.max()) & (powers < 1e15), "at least 0, and of a sane size")
    thrusts = _thrust_coefficients(table)
    diameter, hub_height = _size(table, hints)
    rating = _given_or_stated(hints.rated_power, table, facts.NAMEPLATE)
    with located(str(table.path)):
        factor = _kilowatts_per_unit(power, speeds, powers, diameter, rating, hints)
        rows = [speeds, np.maximum(powers, 0) * factor, np.zeros(len(speeds)) if thrusts is None else thrusts]
        speeds, kilowatts, coefficients = _rising(np.column_stack(rows), speed)
        curve = TabulatedCurve(speeds, kilowatts)
        thrust = generic_thrust(curve) if thrusts is None else ThrustCurve(speeds, coefficients)
        turbine = Turbine(diameter / 2, hub_height, curve, thrust)
        turbine = until_cut_out(turbine, _given_or_stated(hints.cut_out, table, facts.CUT_OUT))
    check_turbine(turbine, table.path)
    if powers.min() < 0:
        hints.note("Standby", "power below 0 is taken as 0")
    if thrusts is None:
        warn(
            f"{table.path}: has no Ct, so a generic thrust curve is used; for the real wakes, "
            f"add a column Ct, or name it with {column_option(table, titles.THRUST)}"
        )
    with located(str(table.path)):
        return in_site_air(with_nameplate(turbine, rating, table.path), density, hints)


def _decline_rivals(curve: Column) -> None:
    """To choose one mode's curve is to decline the others, so they are no cause for a warning."""
    if not curve.is_chosen:
        return
    table = curve.table
    for index, title in enumerate(table.header):
        says = titles.meaning(title, table.cells_below(index), curve.quantity)
        if says and says.is_named:
            table.use_column(index)


def _given_or_stated(given: float | None, table: Table, quantity: titles.Quantity) -> float | None:
    """A fact that the curves can do without: as an option has `given` it, or as the table states it."""
    values = sorted(set(facts.all_stated(table, quantity)))
    if given or not values:
        return given
    if len(values) == 1:
        return values[0]
    listed = ", ".join(f"{value:g}" for value in values[:6])
    warn(f"{table.path}: gives {listed} for the {quantity.what}, so none is used; keep one")
    return None


def _for_one_density(table: Table, hints: Hints) -> tuple[Table, float]:
    """The table with only the curves for the air that is nearest to the site's, and that air's kg/m³."""
    plain_titles = [facts.KILOGRAMS_PER_CUBIC_METRE.sub("", title) for title in table.header]
    densities = {}
    for index, title in enumerate(plain_titles):
        found = _DENSITY_IN_A_TITLE.search(title)
        if found and _DENSITIES[0] <= (density := float(found[1].replace(",", "."))) <= _DENSITIES[1]:
            is_rating = title[found.end() :].strip().lower().startswith("mw")
            if not is_rating:
                densities[index] = density
    if not densities:
        density = _given_or_stated(None, table, facts.DENSITY) or AIR_DENSITY
        is_possible = _DENSITIES[0] <= density <= _DENSITIES[1]
        require(
            is_possible or not hints.air_density,
            f"{table.path}: its air density, {density:g}, must be in kg/m³",
        )
        return table, density

    wanted = hints.air_density or AIR_DENSITY
    nearest = min(densities.values(), key=lambda density: abs(density - wanted))
    header = list(table.header)
    for index, density in densities.items():
        table.use_column(index)
        title = _DENSITY_IN_A_TITLE.sub("", plain_titles[index]).strip()
        # A column that is titled by its density alone holds the power.
        header[index] = (title if titles.words_of(title) else "power") if density == nearest else ""
    count = len(set(densities.values()))
    hints.note("Power table", f"for air of {nearest:g} kg/m³, of {count}; see --air-density")
    return replace(table, header=header), nearest


def _thrust_coefficients(table: Table) -> FloatArray | None:
    # A force is told from its coefficient by its unit.
    found = [one for one in columns(table, titles.THRUST) if one.says.odd_unit not in _UNITS_OF_FORCE]
    if not found:
        return None
    thrust = one_of(found)
    _decline_rivals(thrust)
    values = thrust.values()
    thrust.check(
        (values >= 0) & (values <= 3),
        f"a coefficient from 0 to 3, not a force; see {column_option(table, titles.THRUST)}",
    )
    return values


def _rising(rows: FloatArray, speed: Column) -> FloatArray:
    """The rows [k, 3] of speed, power and Ct as columns [3, k], in order of speed.

    A speed that comes twice is a repeated row, or a jump from or to 0.
    """
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    is_repeat = np.isclose(rows[1:], rows[:-1], rtol=np.array([0, 1e-3, 1e-3]), atol=0).all(axis=1)
    rows = rows[np.append(True, ~is_repeat)]
    for k in np.flatnonzero(np.diff(rows[:, 0]) == 0):
        at = rows[k, 0]
        stopped, running = rows[k + np.argsort(rows[k : k + 2, 1])]
        require(not stopped[1] and at > 0, f"{speed.title} has {at:g} twice, with different values; keep one")
        is_start = not rows[:k, 1].any()
        stopped[0] += -_STEP if is_start else _STEP
        rows[k : k + 2] = (stopped, running) if is_start else (running, stopped)
    return np.asarray(rows.T)


def _size(table: Table, hints: Hints) -> tuple[float, float]:
    """The rotor's diameter and the hub's height in metres, from options, the name or the remarks."""
    named = _SIZE_IN_A_NAME.search(table.path.stem.replace("_", "-"))
    diameters = facts.all_stated(table, facts.DIAMETER)
    diameters += [2 * radius for radius in facts.all_stated(table, facts.RADIUS)]
    heights = facts.all_stated(table, facts.HUB_HEIGHT)
    diameter = hints.diameter or _length(table, named and named[1], diameters, "--diameter", hints)
    hub_height = hints.hub_height or _length(table, named and named[2], heights, "--hub-height", hints)
    # A remark whose only figures are these, as in "a turbine with a rotor of 120 m", tells nothing new.
    for line in table.preamble:
        figures = re.findall(r"(\d+(?:\.\d+)?)( ?m(?![\w/]))?", line)
        if figures and all(unit and float(number) in (diameter, hub_height) for number, unit in figures):
            table.use_remark(line)
    if not diameter or not hub_height:
        options = {"--diameter": diameter, "--hub-height": hub_height}
        lacking = " and ".join(option for option, size in options.items() if not size)
        raise InputError(f"{table.path}: the table does not tell the turbine's size; give {lacking}")
    return diameter, hub_height


def _length(table: Table, named: str | None, stated: list[float], option: str, hints: Hints) -> float | None:
    """One size from the file's name, or else from the values that the table has `stated` for it."""
    what = option.removeprefix("--").replace("-", " ")
    listed = ", ".join(f"{value:g}" for value in sorted(set(stated))[:6])
    if named:
        length = float(named)
        if stated and not np.isclose(stated, length, rtol=0.01).any():
            cause = f"its name gives a {what} of {length:g} m, which is used, but it states {listed} m"
            warn(f"{table.path}: {cause}; {option} settles it")
        hints.note("Size", f"the {what} is from the name of the file; {option} overrides it")
        return length
    if not stated:
        return None
    require(len(set(stated)) == 1, f"{table.path}: gives {listed} m for the {what}; choose with {option}")
    hints.note("Size", f"the {what} is as the table states; {option} overrides it")
    return stated[0]


def _kilowatts_per_unit(
    power: Column,
    speeds: FloatArray,
    powers: FloatArray,
    diameter: float,
    rating: float | None,
    hints: Hints,
) -> float:
    """As given, or as titled, or the only unit in which the rotor takes a plausible share of the wind."""
    stated = power.factor(hints.power_unit, "--power-unit")
    unit = units.spelled(power.chosen_unit) or power.says.unit
    is_share = unit in units.SHARES or (stated is None and 0.98 <= powers.max() <= 1.02)
    if is_share and not hints.power_unit:
        if not rating:
            raise InputError(
                "the power looks like a share of the rated power; give --rated-power, "
                f"or else --power-unit or {power.option('MW')}"
            )
        return rating * (stated or 1)
    if stated:
        return stated
    low, high = _PLAUSIBLE_CP
    for name in ("W", "kW", "MW"):
        factor = units.KILOWATTS[name.lower()]
        if low < best_cp(speeds, powers * factor, diameter) < high:
            hints.note("Power unit", f"{name}, the only one that suits the rotor")
            return factor
    raise InputError(
        f"in no unit does the power suit a rotor of {diameter:g} m; "
        f"give --power-unit W, kW or MW, or {power.option('UNIT')}"
    )
