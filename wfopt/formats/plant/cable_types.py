"""A table of the types of cable."""

import math
import re
from dataclasses import replace
from pathlib import Path

from wfopt.errors import InputError, located, quoted, require, warn
from wfopt.formats.text import units
from wfopt.formats.text.accounting import drop_row_of_totals
from wfopt.formats.text.columns import Column, column, column_option, columns, is_chosen, summands
from wfopt.formats.text.heading import read_table
from wfopt.formats.text.kinds import TableKind, accounted, read_columns
from wfopt.formats.text.money import PER_METRE, mixed_currencies, price_factor, price_unit
from wfopt.formats.text.table import APART, Table
from wfopt.formats.text.titles import Quantity, simplified
from wfopt.scenario.plant import CableType, checked_types
from wfopt.support import ranges
from wfopt.support.arrays import FloatArray

CAPACITY = Quantity(
    "capacity",
    "(cable|max)?capacit(y|ies)|(no|number|num|n|max)?(of)?(turbines|wtgs?)(supplied)?",
    units.TURBINES,
    filler="cable|max|maximum|no|number|num|n|supplied|per|string|count",
    plausible=ranges.CABLE_CAPACITY,
)
POWER = Quantity(
    "capacity in MW",
    "(cable|max)?(capacit(y|ies)|rating|power)",
    {"mw": 1.0, "kw": 1e-3},
    filler="cable|max|maximum|rated",
    key="power",
    needs_clear_title=True,
)
CURRENT = Quantity(
    "current",
    "(cable|max)?(capacit(y|ies)|rating|ampacity|current(rating|capacity)?)",
    units.AMPERES,
    filler="cable|max|maximum|rated|carrying|current",
    needs_clear_title=True,
)
VOLTAGE = Quantity("voltage", "voltage|spannung", {"kv": 1.0, "v": 1e-3}, filler="rated|nominal|system")
POWER_FACTOR = Quantity("power factor", "powerfactor|cosphi|pf", {"-": 1.0}, needs_clear_title=True)
COST = Quantity(
    "cost",
    "(cable|unit)?(cost|price)s?|capex|kosten|preis|prix",
    PER_METRE,
    filler="cable|unit|total|installed|laid|specific",
    plausible=ranges.CABLE_COST,
    adds_up=True,
)
SECTION = Quantity(
    "cross section",
    "(cross)?(section|size|area)|csa|querschnitt",
    units.SQUARE_MILLIMETRES,
    filler="cable|conductor|cross|sectional",
    key="section",
    plausible=ranges.CABLE_SECTION,
    needs_clear_title=True,
)
CABLE_TYPES = TableKind(
    "cable types",
    (CAPACITY, POWER, CURRENT, VOLTAGE, POWER_FACTOR, COST, SECTION),
    harmless="(cable)?(type|name|id|no)",
    advice="costs in several columns can be added, as in cost=2+3",
)
_CURRENCIES = "(cost|price)?(currency|ccy|curr?|w(ä|ae|a)hrung|devise)(code)?"
_PRICE_UNITS = "(cost|price)?(per|units?|uom|basis)"
_LENGTHS = "(drum|reel|cable)?(length|l(ä|ae|a)nge)(per(drum|reel))?(k?m|ft)?"


def read_cable_types(
    path: Path, largest_kw: float, kilovolts: float | None = None
) -> tuple[tuple[CableType, ...], tuple[float, ...]]:
    """The types in a table with a column of capacities, and any of costs and cross sections.

    Args:
        path: The table. A capacity in turbines comes before one in MW, and that before a current.
        largest_kw: The rating of the largest turbine, by which a capacity in MW is also counted in turbines.
        kilovolts: The voltage between phases, for currents in a table that gives none.

    Returns:
        The types, and the capacity of each in MW. There are none of those if the table counts turbines.
    """
    table = read_table(path)
    drop_row_of_totals(table)
    costs_found = summands(table, COST) or columns(table, COST)
    _check_one_currency(table, costs_found)
    _apply_units_of_rows(table, costs_found)
    # A length is no cost, so the advice to add columns would mislead.
    kind = replace(CABLE_TYPES, advice="") if _titled(table, _LENGTHS) else CABLE_TYPES
    with accounted(table, kind):
        counts_turbines = any(not one.says.odd_unit or one.chosen_unit for one in columns(table, CAPACITY))
        capacities_mw = None if counts_turbines and not kilovolts else _capacities_mw(table, kilovolts)
        if capacities_mw is None:
            _check_capacity_counts_turbines(table)
            capacities = read_columns(table, CABLE_TYPES, CAPACITY).numbers["capacity"]
        else:
            capacities = ((1000 * capacities_mw + 1e-6) // largest_kw).clip(1, 1000)
        _check_bare_costs(table)
        numbers = read_columns(table, CABLE_TYPES, COST, SECTION).numbers
    unstated = [None] * len(table.records)
    costs = numbers["cost"].tolist() if "cost" in numbers else unstated
    sections = numbers["section"].tolist() if "section" in numbers else unstated
    with located(str(path)):
        types = checked_types(zip(capacities.tolist(), costs, sections, strict=True))
    return types, () if capacities_mw is None else tuple(capacities_mw.tolist())


def _with_unit(table: Table, quantity: Quantity) -> Column | None:
    """The column of a rating. It must state its unit, since "capacity" alone may be in any."""
    found = [
        one
        for one in columns(table, quantity)
        if one.chosen_unit or (one.says.unit and not one.says.odd_unit)
    ]
    if len(found) > 1:
        option = column_option(table, quantity, found[0].number)
        raise InputError(
            f"{table.path}: several columns give the {quantity.what}; choose one, as in {option}"
        )
    return found[0] if found else None


def _capacities_mw(table: Table, kilovolts: float | None) -> FloatArray | None:
    """The MW [types] that the table gives, or that follow from its currents. None if it has neither."""
    if not kilovolts and (power := _with_unit(table, POWER)):
        return power.values()
    current = _with_unit(table, CURRENT)
    if current is None:
        require(
            not kilovolts, f"{table.path}: --cable-voltage needs a column of currents, such as current [A]"
        )
        return None
    stated = read_columns(table, CABLE_TYPES, VOLTAGE, POWER_FACTOR)
    require(
        kilovolts or "voltage" in stated.numbers,
        f"{table.path}: a capacity in amperes needs a voltage; "
        "give --cable-voltage KV, or a column voltage [kV]",
    )
    if not kilovolts:
        stated.sources["voltage"].check(stated.numbers["voltage"] <= 1000, "in kV, unless its title says V")
    factor = stated.numbers.get("power_factor")
    if factor is None:
        warn(f"{table.path}: the power factor is taken as 1; to allow for less, add a column power factor")
    else:
        stated.sources["power_factor"].check((factor > 0) & (factor <= 1), "above 0, and at most 1")
    megavolt_amperes = math.sqrt(3) * (kilovolts or stated.numbers["voltage"]) * current.values() / 1000
    return megavolt_amperes if factor is None else megavolt_amperes * factor


def _titled(table: Table, pattern: str) -> list[int]:
    return [k for k, title in enumerate(table.header) if re.fullmatch(pattern, simplified(title))]


def _check_one_currency(table: Table, costs: list[Column]) -> None:
    """Currencies are not converted, so the prices that are read must share one."""
    stated = [cell for k in _titled(table, f"{_CURRENCIES}|{_PRICE_UNITS}") for cell in table.cells(k)]
    # Rival columns may well give one price in several currencies, and the user is asked to choose.
    for cost in costs if len(costs) == 1 or summands(table, COST) else ():
        stated += [table.title(cost.number), *table.cells_below(cost.number)]
        stated.append(table.cell_units.get(cost.number, ""))
    if mixture := mixed_currencies(stated):
        raise InputError(f"{table.path}: {mixture}")


def _apply_units_of_rows(table: Table, costs: list[Column]) -> None:
    """Where a column gives each price's unit, bring all prices to the unit of the first row."""
    for index in _titled(table, _PRICE_UNITS) if costs else ():
        stated = [cell if price_unit(cell).metres else f"per {cell}" for cell in table.cells(index)]
        factors = [price_factor([price_unit(unit)])[0] or 0.0 for unit in stated]
        if not any(factors):
            continue
        table.check(
            [factor > 0 for factor in factors], index, "the price's unit", "a length, such as m or km"
        )
        require(
            len(set(factors)) == 1 or not costs[0].chosen_unit,
            f"{table.path}: {quoted(table.title(index))} gives each row its own unit; give none in --column",
        )
        prices = {cost.number: table.numbers(cost.number, "the cost") for cost in costs}
        for row, factor in enumerate(factors):
            cells = table.records[row].split(APART)
            cells[index] = stated[0]
            for number, values in prices.items():
                cells[number] = f"{values[row] * factor / factors[0]:.12g}".replace(".", table.decimal)
            table.records[row] = APART.join(cells)
        table.use_column(index)


def _check_bare_costs(table: Table) -> None:
    """A cost with no unit is that of a metre, unless it is too high, or a length stands beside it."""
    for cost in columns(table, COST) if not summands(table, COST) else ():
        if cost.says.factor is None and not cost.says.unexplained and not cost.chosen_unit:
            if lengths := _titled(table, _LENGTHS):
                length = quoted(table.title(lengths[0]))
                raise InputError(
                    f"{table.path}: {cost.title} may be the price of the whole {length}; "
                    "if so, divide it by that length; then put its unit in its title, as in cost (EUR/m)"
                )
            is_too_dear = table.numbers_or_gaps(cost.number) >= ranges.CABLE_COST.highest_likely
            cost.check(
                ~is_too_dear,
                "that of a metre, unless its title names the length that it buys, as in cost per km",
            )


def _check_capacity_counts_turbines(table: Table) -> None:
    """Refuse a table that has no capacity in any unit that is known, or one in parts of turbines."""
    found = columns(table, CAPACITY)
    if not found or (all(one.says.odd_unit for one in found) and not found[0].chosen_unit):
        stated = f"it is in {found[0].says.odd_unit[:20]}; " if found else ""
        number = found[0].number if found and is_chosen(table, CAPACITY) else "COLUMN"
        raise InputError(
            f"{table.path}: needs a column capacity, in turbines or with [MW] or [A] in its title, "
            f"and a column cost; {stated}"
            f"if a column counts turbines, give {column_option(table, CAPACITY, number, 'turbines')}"
        )
    if capacity := column(table, CAPACITY):
        counts = table.numbers(capacity.number, "the capacity")
        capacity.check((counts >= 1) & (counts % 1 == 0), "a whole number of turbines")
