"""Finding a table's column for a quantity. Whatever a title leaves unexplained is doubt.

The user's `--column` comes before any title. Some quantities also have an older `option`, such as
`--speed-column`, whose value arrives as `chosen`, or as `given` for a unit.
"""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from wfopt.errors import InputError, quoted, require, unknown, warn
from wfopt.formats.text import units
from wfopt.formats.text.choices import NONE, choices_for, option_text
from wfopt.formats.text.money import PER_METRE, price_factor, price_unit
from wfopt.formats.text.numbers import parse_number
from wfopt.formats.text.remarks import with_unit
from wfopt.formats.text.table import APART, GAPS, Table
from wfopt.formats.text.titles import Meaning, Quantity, meaning, simplified
from wfopt.support.arrays import Array, FloatArray

_USUAL_CODES = (-999, -9999, -99999)  # Registers write these for a gap, without saying so.
_UNTITLED = Meaning(False, None, "", "", None, ())


class Column(NamedTuple):
    """A column that is read as a quantity. `number` counts from 0, and `says` is what its heading means."""

    table: Table
    number: int
    quantity: Quantity
    says: Meaning
    is_chosen: bool = False

    @property
    def title(self) -> str:
        return quoted(self.table.title(self.number))

    @property
    def chosen_unit(self) -> str:
        """The unit that `--column` gives, if any."""
        return _answer(self.table, self.quantity).unit

    def option(self, unit: str = "") -> str:
        """The `--column` that names this column, and a unit for it."""
        return column_option(self.table, self.quantity, self.number, unit)

    def use(self) -> "Column":
        """Record that the column is read, and with it the remarks that gave its unit."""
        self.table.use_column(self.number)
        for line in self.says.remarks:
            self.table.use_remark(line)
        return self

    def factor(self, given: str | None = None, option: str = "") -> float | None:
        """From the column's unit to wfopt's, or None if it states none. `option` would have `given` one."""
        self.use()
        chosen = self.chosen_unit
        require(
            not (given and chosen),
            f"{self.table.path}: {option} and --column both give the unit of the {self.quantity.what}",
        )
        unit = given or chosen
        factor = _factor_of(unit, self.quantity) if unit else self._stated_factor(option)
        if unit and factor and self._contradicts(factor):
            warn(f"{self.table.path}: {self.title} is read in {unit}, but the file states another unit")
        self.table.units_read.append((self.quantity.units, factor or 1.0))
        return factor

    def _contradicts(self, factor: float) -> bool:
        """Whether the file states a unit that is known, and is not the one with this factor."""
        if self.says.odd_unit:
            spelled = units.spelled(self.says.odd_unit)
            return any(spelled in dimension for dimension in units.DIMENSIONS.values())
        return self.says.factor is not None and not math.isclose(self.says.factor, factor, rel_tol=1e-3)

    def _confirmation(self) -> str:
        """The `--column` that confirms the unit which the file states, or else asks for one."""
        bracketed = re.findall(r"[(\[]([^)\]]+)", self.table.title(self.number))
        for unit in (*bracketed, self.table.cell_units.get(self.number, ""), self.says.unit):
            with suppress(InputError):
                if unit and _factor_of(unit, self.quantity) == self.says.factor:
                    return self.option(unit)
        return f"{self.option('UNIT')}, with its unit in place of UNIT"

    def _stated_factor(self, option: str) -> float | None:
        says = self.says
        place = f"{self.table.path}: {self.title}"
        remedy = f"give {_either(option, self.option('UNIT'))}"
        if says.odd_unit:
            cause = f"is in {quoted(says.odd_unit)}, which is not read as a unit of {self.quantity.what}"
            raise InputError(f"{place} {cause}; convert it to {self.quantity.unit}, or {remedy}")
        if says.doubt:
            raise InputError(f"{place} states no unit for sure, as the file speaks of {says.doubt}; {remedy}")
        has_odd_words = says.is_named and any(map(str.isalpha, says.unexplained))
        if says.factor is None and has_odd_words and (option or len(self.quantity.units) > 1):
            warn(f"{place} is taken to state no unit; if it does, {remedy}")
        return says.factor

    def values(self, given: str | None = None, option: str = "") -> FloatArray:
        """In wfopt's unit, and judged by the quantity's range. Any gap that it may have is NaN."""
        factor = self.factor(given, option) or 1.0
        values = self.table.numbers_or_gaps(self.number)
        is_gap = np.zeros(len(values), bool)
        if self.quantity.may_have_gaps:
            is_gap = np.array([cell.lower() in ("", "-", *GAPS) for cell in self.table.cells(self.number)])
            is_gap |= np.isin(values, _USUAL_CODES)
            values[is_gap] = np.nan
        self.check(~np.isnan(values) | is_gap, "a finite number")
        self.check((abs(values) < 1e15) | is_gap, "of a sane size")
        values = values * factor
        self._judge(values)
        return values

    def _judge(self, values: FloatArray) -> None:
        """Refuse the first impossible value, or warn of the first unlikely one."""
        plausible = self.quantity.plausible
        if plausible is None:
            return
        unit = self.quantity.unit
        advice = f"{self.quantity.advice}; " if self.quantity.advice else ""
        remedy = f"{advice}if it is in another unit, give {self.option('UNIT')}"
        self.check(~(values < plausible.lowest), f"at least {plausible.lowest:,g} {unit}; {remedy}")
        self.check(~(values > plausible.highest), f"at most {plausible.highest:,g} {unit}; {remedy}")
        if self.chosen_unit:
            return  # The user has settled what a warning would ask.
        if np.any(1000 * values <= plausible.highest_likely) and self.warn_of_grouping():
            return
        unlikely = np.flatnonzero((values < plausible.lowest_likely) | (values > plausible.highest_likely))
        if len(unlikely):
            row = unlikely[0]
            warn(
                f"{self.table.place(row)}: the {self.quantity.what} is read as {values[row]:,.6g} {unit}, "
                f"where {plausible.lowest_likely:,g} to {plausible.highest_likely:,g} is usual; "
                f"{advice}state its unit with {self.option('UNIT')}"
            )

    def warn_of_grouping(self, *others: "Column") -> bool:
        """Warn if every point in this column and the `others` could as well group thousands, as in 1.180."""
        table = self.table
        if table.usual_decimal != "," or table.decimal != "." or self.chosen_unit:
            return False
        dotted = [cell for one in (self, *others) for cell in table.cells(one.number) if "." in cell]
        if not dotted or any(parse_number(cell, ",") is None for cell in dotted):
            return False
        warn(
            f"{table.path}: the point in {dotted[0]} is read as a decimal mark; "
            f"if it groups thousands, take it out; if not, give {self._confirmation()}"
        )
        return True

    def check(self, fine: Sequence[bool] | Array, rule: str) -> None:
        """Refuse the first row that is not `fine`, and say that it must be as the `rule` has it."""
        self.table.check(fine, self.number, f"the {self.quantity.what}", rule)


class _Answer(NamedTuple):
    """What `--column` says of a quantity. Either part may be empty."""

    column: str = ""
    unit: str = ""


def _answer(table: Table, quantity: Quantity) -> _Answer:
    choices = choices_for(table.path, quantity.option_key)
    for overridden in choices[1:]:
        overridden.overridden_by = choices[0].text
    for choice in choices:
        choice.is_used = True
        if choice.answer in table.header or ":" not in choice.answer:
            return _Answer(choice.answer)
        named, _, unit = choice.answer.rpartition(":")
        return _Answer(named.strip(), unit.strip())
    return _Answer()


def _factor_of(unit: str, quantity: Quantity) -> float:
    """From a unit that the user names to wfopt's."""
    if quantity.units is PER_METRE:
        price = price_unit(unit)
        factor = None if price.rest.strip() else price_factor([price])[0]
        examples = ["EUR/m", "kEUR/km", "USD/ft"]
    else:
        multiple = meaning(f"({unit})", (), quantity) or _UNTITLED
        factor = quantity.units.get(units.spelled(unit), None if multiple.unexplained else multiple.factor)
        examples = list(quantity.units)[:1]
    if factor is None:
        raise unknown(f"{quantity.what} unit", unit, examples)
    return factor


def column_option(table: Table, quantity: Quantity, column: int | str | None = None, unit: str = "") -> str:
    """The `--column` for a message, ready to paste.

    Args:
        table: The table in doubt.
        quantity: What is to be settled.
        column: Its index from 0, or text such as "none". With None and no unit, the text asks for one.
        unit: Its unit, if that is to be settled too.
    """
    named = str(column + 1) if isinstance(column, int) else column or ("" if unit else "COLUMN")
    return option_text(table.path, quantity.option_key, f"{named}:{unit}" if unit else named)


def _either(option: str, column_text: str) -> str:
    return f"{option} or {column_text}" if option else column_text


def column_at(table: Table, index: int, quantity: Quantity) -> Column:
    """A column that is known to hold the quantity, whatever it is called."""
    return _column(table, index, quantity, _meaning(table, index, quantity) or _UNTITLED).use()


def _column(table: Table, index: int, quantity: Quantity, says: Meaning) -> Column:
    return Column(
        table, index, quantity, says if quantity.is_text else with_unit(says, table, index, quantity)
    )


def _meaning(table: Table, index: int, quantity: Quantity) -> Meaning | None:
    if index >= len(table.header):
        return None
    return meaning(table.header[index], table.cells_below(index), quantity)


def is_chosen(table: Table, quantity: Quantity) -> bool:
    """Whether `--column` names a column for the quantity."""
    return _answer(table, quantity).column.lower() not in ("", NONE)


def is_denied(table: Table, quantity: Quantity) -> bool:
    """Whether `--column` says that the table does not have the quantity."""
    return _answer(table, quantity).column.lower() == NONE


def columns(table: Table, quantity: Quantity, option: str = "", chosen: str | None = None) -> list[Column]:
    """The column that the user has chosen by title or number, or else those whose titles fit.

    These are candidates. One counts as used once `one_of` picks it, or its `factor` or `values` are taken.
    """
    named = _answer(table, quantity).column
    require(not (named and chosen), f"{table.path}: {option} and --column both choose the {quantity.what}")
    if chosen is not None:
        return [_chosen(table, quantity, option, chosen)]
    if named and named.lower() != NONE:
        return [_chosen(table, quantity, "--column", named)]
    readings = ((k, _meaning(table, k, quantity)) for k in range(min(len(table.header), 2000)))
    found = [_column(table, k, quantity, says) for k, says in readings if says and says.is_named]
    clear = [one for one in found if not one.says.unexplained]
    if named:
        for one in clear:
            one.use()
        return []
    if quantity.needs_clear_title:
        return clear
    return clear or found


def _chosen(table: Table, quantity: Quantity, option: str, named: str) -> Column:
    return column_at(table, _index_of(table, option, named), quantity)._replace(is_chosen=True)


def summands(table: Table, quantity: Quantity) -> list[Column]:
    """The columns that the user adds up, as in `--column cost=2+3`. There are none without a plus."""
    named = _answer(table, quantity).column
    if not quantity.adds_up or "+" not in named or named in table.header:
        return []
    return [_chosen(table, quantity, "--column", part.strip()) for part in named.split("+")]


def one_of(found: list[Column], option: str = "", chosen: str | None = None) -> Column:
    """The only column that was found, if its title is understood or the user has chosen it."""
    first = found[0]
    path = first.table.path
    what = first.quantity.what
    remedy = _either(option, first.option())
    if len(found) > 1:
        rivals = " and ".join(one.title for one in found[:4])
        if first.quantity.adds_up:
            total = "+".join(str(one.number + 1) for one in found)
            remedy += f", or add them with {column_option(first.table, first.quantity, total)}"
        raise InputError(f"{path}: the columns {rivals} could each be the {what}; choose with {remedy}")
    is_settled = chosen is not None or first.is_chosen
    if not is_settled and first.says.unexplained and not first.says.odd_unit:
        words = quoted(" ".join(first.says.unexplained))
        raise InputError(
            f"{path}: {first.title} may be the {what}, but {words} is not understood; "
            f"confirm it with {remedy}"
        )
    return first.use()


def column(table: Table, quantity: Quantity, option: str = "", chosen: str | None = None) -> Column | None:
    """The quantity's column, or None if the table has none."""
    found = columns(table, quantity, option, chosen)
    if quantity.needs_clear_title:
        found = found[:1]  # Any rival is warned of as unused.
    return one_of(found, option, chosen) if found else None


def needed(table: Table, quantity: Quantity, option: str = "", chosen: str | None = None) -> Column:
    """The quantity's column. A table without one is refused."""
    if (found := column(table, quantity, option, chosen)) is None:
        raise missing(table, quantity, option)
    return found


def missing(table: Table, quantity: Quantity, option: str = "") -> InputError:
    """The refusal of a table that lacks a quantity."""
    remedy = f"name or number it with {_either(option, column_option(table, quantity))}"
    return InputError(f"{table.path}: found no column for the {quantity.what}; {listing(table)}; {remedy}")


def titled(table: Table, pattern: str) -> int | None:
    """The first column of labels or times whose simplified title matches. It counts as used."""
    for index, title in enumerate(table.header):
        if re.fullmatch(pattern, simplified(title)):
            table.use_column(index)
            return index
    return None


def _index_of(table: Table, option: str, chosen: str) -> int:
    if chosen in table.header:
        found = [k for k, title in enumerate(table.header) if title == chosen]
    elif chosen.isdecimal() and 1 <= int(chosen[:9]) <= max(table.width, table.records[0].count(APART) + 1):
        return int(chosen[:9]) - 1
    else:
        found = [k for k, title in enumerate(table.header) if simplified(title) == simplified(chosen)]
    require(found, f"{table.path}: {option} {quoted(chosen)} is not a column; {listing(table)}")
    require(len(found) == 1, f"{table.path}: {option} {quoted(chosen)} fits several columns; give its number")
    return found[0]


def listing(table: Table) -> str:
    """The table's titles, for a message."""
    if not table.header:
        return "there are no titles"
    return f"the titles are {', '.join(map(quoted, table.header[:12]))}"
