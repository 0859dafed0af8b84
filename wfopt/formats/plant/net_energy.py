"""Tables of losses and of uncertainties."""

import math
import re
from pathlib import Path

import numpy as np

from wfopt.errors import InputError, located, quoted, require, warn
from wfopt.formats.text import units
from wfopt.formats.text.columns import Column, columns, is_chosen, missing, one_of, titled
from wfopt.formats.text.kinds import TableKind, accounted, read_columns
from wfopt.formats.text.lists import read_list
from wfopt.formats.text.table import Table
from wfopt.formats.text.titles import Quantity, simplified, text_quantity
from wfopt.scenario.net_energy import Loss, Uncertainty, share_kept

_PERCENTS = {unit: 100 * factor for unit, factor in units.SHARES.items()}
_AMOUNTS = "percent|percentage|pct|value|amount|share|prozent"
_NAMES = "name|item|category|description|label|component"
_USUAL_TITLES = f"loss|source|{_AMOUNTS}|{_NAMES}"

LOSS = text_quantity("loss", f"loss|losses|verlust|type|cause|{_NAMES}", "loss|energy|name|of")
LOSS_PERCENT = Quantity("percent", f"{_AMOUNTS}|loss", _PERCENTS, filler="loss|energy|in")
SOURCE = text_quantity("source", f"source|{_NAMES}", "uncertainty|of")
DEVIATION = Quantity("percent", f"{_AMOUNTS}|uncertainty|sigma|std", _PERCENTS, filler="uncertainty|in")
OF = text_quantity("of", "basis|quantity|kind|appliesto")
LOSSES = TableKind("losses", (LOSS, LOSS_PERCENT), required=(LOSS, LOSS_PERCENT))
UNCERTAINTIES = TableKind("uncertainties", (SOURCE, DEVIATION, OF), required=(SOURCE, DEVIATION, OF))

_TOTAL = re.compile(r"(sub|grand)?(total|sum|summe|gesamt|overall|combined)(loss(es)?|uncertainty)?")
_PARTIAL_TOTAL = re.compile(r"\b(sub[- ]?)?totals?\b|\bzwischensumme\b", re.IGNORECASE)
_WAKE = re.compile(r"\b(wakes?|array|park)\b", re.IGNORECASE)
_QUANTITY_OF_WORD = {
    "energy": "energy", "aep": "energy", "yield": "energy", "production": "energy",
    "speed": "speed", "windspeed": "speed", "wind": "speed",
}  # fmt: skip
_LARGEST_LOSS = 50  # Percent. A larger figure is more likely an efficiency, such as an availability of 97%.
_LEAST_FACTOR = 0.85  # If all figures of a table lie from here to 1, they may be the shares that are kept.
_SMALLEST_TOP_PERCENT = 0.2  # If no figure of a table reaches this, they may all be fractions.


def read_losses(path: Path) -> list[Loss]:
    """The losses in a table with the columns `loss` and `percent`."""
    table = read_list(path, _USUAL_TITLES)
    with accounted(table, LOSSES):
        names, percents, source = _names_and_percents(table, LOSS, LOSS_PERCENT)
    source.check(
        [abs(percent) <= _LARGEST_LOSS for percent in percents],
        f"at most {_LARGEST_LOSS}; give what is lost, as 3 for an availability of 97%",
    )
    _check_not_factors(source, percents)
    rows = _rows_without_total(names)
    losses = [Loss(names[row], percents[row]) for row in rows]
    plain_sum = sum(loss.percent for loss in losses)
    _refuse_other_total(table, names, percents, [100 * (1 - share_kept(losses)), plain_sum])
    for row in rows:
        if _WAKE.search(names[row]):
            warn(f"{table.place(row)}: wakes are computed already, so {quoted(names[row])} may count twice")
    if all(loss.percent < 0 for loss in losses):
        raise InputError(f"{path}: every loss is below 0, and so would be a gain; take off the minus signs")
    return losses


def read_uncertainties(path: Path) -> list[Uncertainty]:
    """The uncertainties in a table with the columns `source`, `percent` and `of`."""
    table = read_list(path, _USUAL_TITLES)
    with accounted(table, UNCERTAINTIES):
        names, percents, _ = _names_and_percents(table, SOURCE, DEVIATION)
        # The matching of titles passes over small words such as "of".
        bare = None if is_chosen(table, OF) else titled(table, "of|on")
        require(
            bare is not None or is_chosen(table, OF) or columns(table, OF),
            f"{path}: there is no column titled of, to say whether each row is of energy or of speed",
        )
        words = read_columns(table, UNCERTAINTIES, OF).texts["of"] if bare is None else table.cells(bare)
    uncertainties = []
    for row in _rows_without_total(names):
        quantity = _QUANTITY_OF_WORD.get(simplified(words[row]), words[row])
        with located(table.place(row)):
            uncertainties.append(Uncertainty(names[row], percents[row], quantity))
    # The total of a table with speeds depends on the farm, so only one of energies can be checked.
    if all(one.of == "energy" for one in uncertainties):
        _refuse_other_total(table, names, percents, [math.hypot(*(one.percent for one in uncertainties))])
    else:
        for row in sorted(set(range(len(names))) - set(_rows_without_total(names))):
            warn(
                f"{table.place(row)}: {quoted(names[row])} is left out; the total is made from the other rows"
            )
    return uncertainties


def _names_and_percents(
    table: Table, name: Quantity, amount: Quantity
) -> tuple[list[str], list[float], Column]:
    """Each row's name and its figure in percent, and the column of those figures."""
    name_column = _column_of(table, name)
    amount_column = _column_of(table, amount)
    percents = amount_column.values().tolist()

    _check_not_fractions(amount_column, percents)
    names = table.cells(name_column.number)
    for row, text in enumerate(names):
        require(text, f"{table.place(row)}: the {name.what} has no name; name it, or take out the row")
        require(
            text not in names[:row], f"{table.place(row)}: {quoted(text)} is there twice; rename or add them"
        )
        is_whole_total = _TOTAL.fullmatch(simplified(text)) and not simplified(text).startswith("sub")
        require(
            is_whole_total or len(names) == 1 or not _PARTIAL_TOTAL.search(text),
            f"{table.place(row)}: {quoted(text)} may add up other rows, which would then count twice; "
            "take it out, or rename it if it stands for itself",
        )
    return names, [round(percent, 12) for percent in percents], amount_column


def _check_not_fractions(source: Column, percents: list[float]) -> None:
    """A spreadsheet keeps a cell that shows 3% as 0.03, also under a title that says percent."""
    is_settled = source.chosen_unit or source.number in source.table.cell_units
    if is_settled or not 0 < max(map(abs, percents)) < _SMALLEST_TOP_PERCENT:
        return
    raise InputError(
        f"{source.table.path}: the figures under {source.title} are so small that they may be percents or "
        f"fractions; give {source.option('%')} or {source.option('fraction')}"
    )


def _check_not_factors(source: Column, percents: list[float]) -> None:
    """Many reports list what each loss leaves, such as 0.97, which would pass for a loss of 0.97%."""
    is_settled = source.chosen_unit or source.number in source.table.cell_units
    require(
        is_settled or not all(_LEAST_FACTOR <= percent <= 1 for percent in percents) or min(percents) == 1,
        f"{source.table.path}: the figures under {source.title} may be the shares that are kept; "
        f"give what is lost, as 3 for a factor of 0.97, or else {source.option('%')}",
    )


def _column_of(table: Table, quantity: Quantity) -> Column:
    """A title such as "loss" may stand over the names or over the figures, and only the cells tell which."""

    def suits(found: Column) -> bool:
        has_figures = bool(np.isfinite(table.numbers_or_gaps(found.number)).any())
        return found.is_chosen or has_figures != quantity.is_text

    found = list(filter(suits, columns(table, quantity)))
    if not found:
        raise missing(table, quantity)
    if quantity.is_text:
        # A column of categories repeats itself, so the names are in the one with the most distinct cells.
        return max(found, key=lambda one: len(set(table.cells(one.number))))
    return one_of(found)


def _rows_without_total(names: list[str]) -> list[int]:
    rows = [row for row, name in enumerate(names) if not _TOTAL.fullmatch(simplified(name))]
    # A table of nothing but a total states the one figure that the user has.
    return rows or list(range(len(names)))


def _refuse_other_total(table: Table, names: list[str], percents: list[float], totals: list[float]) -> None:
    """A row of totals is left out, but only if it is one of the `totals` that the other rows can make."""
    rows = _rows_without_total(names)
    for row in set(range(len(names))) - set(rows):
        is_total = any(math.isclose(percents[row], one, abs_tol=0.051) for one in totals)
        require(
            is_total,
            f"{table.place(row)}: {quoted(names[row])} is {percents[row]:g}%, but the other rows make "
            f"{totals[0]:.2f}%; take it out, or rename it if it stands for itself",
        )
