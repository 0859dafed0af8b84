"""A table of the types of cable."""

from pathlib import Path

from wfopt.errors import InputError, located
from wfopt.formats.text import units
from wfopt.formats.text.accounting import drop_row_of_totals
from wfopt.formats.text.columns import column, column_option, columns, is_chosen, summands
from wfopt.formats.text.heading import read_table
from wfopt.formats.text.kinds import TableKind, accounted, read_columns
from wfopt.formats.text.money import PER_METRE
from wfopt.formats.text.table import Table
from wfopt.formats.text.titles import Quantity
from wfopt.scenario.plant import CableType, checked_types
from wfopt.support import ranges

CAPACITY = Quantity(
    "capacity",
    "(cable|max)?capacit(y|ies)|(no|number|num|n|max)?(of)?(turbines|wtgs?)(supplied)?",
    units.TURBINES,
    filler="cable|max|maximum|no|number|num|n|supplied|per|string|count",
    plausible=ranges.CABLE_CAPACITY,
)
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
    (CAPACITY, COST, SECTION),
    required=(CAPACITY,),
    harmless="(cable)?(type|name|id|no)",
    advice="costs in several columns can be added, as in cost=2+3",
)


def read_cable_types(path: Path) -> tuple[CableType, ...]:
    """The types in a table with a column of capacities in turbines, and any of costs and cross sections."""
    table = read_table(path)
    drop_row_of_totals(table)
    with accounted(table, CABLE_TYPES):
        _check_capacity_counts_turbines(table)
        _check_bare_costs(table)
        numbers = read_columns(table, CABLE_TYPES).numbers
    unstated = [None] * len(table.records)
    costs = numbers["cost"].tolist() if "cost" in numbers else unstated
    sections = numbers["section"].tolist() if "section" in numbers else unstated
    with located(str(path)):
        return checked_types(zip(numbers["capacity"].tolist(), costs, sections, strict=True))


def _check_bare_costs(table: Table) -> None:
    """A cost with no unit is that of a metre, unless it is so high that it must be a kilometre's."""
    for cost in columns(table, COST) if not summands(table, COST) else ():
        if cost.says.factor is None and not cost.says.unexplained and not cost.chosen_unit:
            is_too_dear = table.numbers_or_gaps(cost.number) >= ranges.CABLE_COST.highest_likely
            cost.check(
                ~is_too_dear, f"that of a metre; or title it cost per km, or give {cost.option('EUR/km')}"
            )


def _check_capacity_counts_turbines(table: Table) -> None:
    """Makers rate a cable in amperes or MW, so that is the likeliest reason for a table to be refused."""
    found = columns(table, CAPACITY)
    if not found or (all(one.says.odd_unit for one in found) and not found[0].chosen_unit):
        stated = f"it is in {found[0].says.odd_unit[:20]}; " if found else ""
        number = found[0].number if found and is_chosen(table, CAPACITY) else "COLUMN"
        raise InputError(
            f"{table.path}: needs a column capacity, in turbines and not in amperes or MW, "
            f"and a column cost; {stated}"
            f"if a column counts turbines, give {column_option(table, CAPACITY, number, 'turbines')}"
        )
    if capacity := column(table, CAPACITY):
        counts = table.numbers(capacity.number, "the capacity")
        capacity.check((counts >= 1) & (counts % 1 == 0), "a whole number of turbines")
