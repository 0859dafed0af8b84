"""Finding a table's column for a quantity. Whatever a title leaves unexplained is doubt."""

import re
from typing import NamedTuple

from wfopt.errors import InputError, quoted, require, unknown, warn
from wfopt.formats.text import units
from wfopt.formats.text.remarks import with_unit
from wfopt.formats.text.table import Table
from wfopt.formats.text.titles import Meaning, Quantity, meaning, simplified
from wfopt.support.arrays import FloatArray

_UNTITLED = Meaning(False, None, "", "", None, ())


class Column(NamedTuple):
    table: Table
    number: int
    quantity: Quantity
    says: Meaning

    @property
    def title(self) -> str:
        return quoted(self.table.title(self.number))

    def factor(self, given: str | None = None, option: str = "") -> float | None:
        """From the column's unit to wfopt's, or None if it states none. `option` would have `given` one."""
        says = self.says
        remedy = f"give {option}" if option else "convert it"
        if given:
            if units.spelled(given) not in self.quantity.units:
                multiple = meaning(f"({given})", (), self.quantity) or _UNTITLED
                if multiple.factor is None or multiple.unexplained:
                    raise unknown(f"{self.quantity.what} unit", given, list(self.quantity.units)[:1])
                return multiple.factor
            return self.quantity.units[units.spelled(given)]
        cause = (
            f"{self.title} is in {quoted(says.odd_unit)}, which is not read as a unit of {self.quantity.what}"
        )
        require(not says.odd_unit, f"{self.table.path}: {cause}; {remedy}")
        cause = f"{self.title} states no unit, and the file speaks of {says.doubt}"
        remedy = remedy if option else "put the unit in its title"
        require(not says.doubt, f"{self.table.path}: {cause}; {remedy}")
        if says.factor is None and says.is_named and option and any(map(str.isalpha, says.unexplained)):
            warn(f"{self.table.path}: {self.title} is taken to state no unit; if it does, {remedy}")
        return says.factor

    def values(self, given: str | None = None, option: str = "") -> FloatArray:
        """In wfopt's unit. Every row must hold one."""
        factor = self.factor(given, option) or 1.0
        values = self.table.numbers(self.number, f"the {self.quantity.what}")
        self.check(abs(values) < 1e15, "of a sane size")
        return values * factor

    def check(self, fine: object, rule: str) -> None:
        self.table.check(fine, self.number, f"the {self.quantity.what}", rule)  # type: ignore[arg-type]


def column_at(table: Table, index: int, quantity: Quantity) -> Column:
    """A column that is known to hold the quantity, whatever it is called."""
    says = _meaning(table, index, quantity) if table.header else None
    return _column(table, index, quantity, says or _UNTITLED)


def _column(table: Table, index: int, quantity: Quantity, says: Meaning) -> Column:
    return Column(table, index, quantity, with_unit(says, table, index, quantity))


def _meaning(table: Table, index: int, quantity: Quantity) -> Meaning | None:
    return meaning(table.header[index], [row[index] for row in table.below if index < len(row)], quantity)


def columns(table: Table, quantity: Quantity, option: str = "", chosen: str | None = None) -> list[Column]:
    """The column that the user has `chosen` by title or number, or else those whose titles fit."""
    if chosen is not None:
        return [column_at(table, _index_of(table, option, chosen), quantity)]
    readings = ((k, _meaning(table, k, quantity)) for k in range(min(len(table.header), 2000)))
    found = [_column(table, k, quantity, says) for k, says in readings if says and says.is_named]
    return [one for one in found if not one.says.unexplained] or found


def one_of(found: list[Column], option: str = "", chosen: str | None = None) -> Column:
    first = found[0]
    remedy = f"choose with {option}" if option else "keep one"
    rivals = " and ".join(one.title for one in found[:4])
    path = first.table.path
    require(
        len(found) == 1, f"{path}: the columns {rivals} could each be the {first.quantity.what}; {remedy}"
    )
    if chosen is None and first.says.unexplained and not first.says.odd_unit:
        words = quoted(" ".join(first.says.unexplained))
        remedy = f"confirm it with {option}" if option else "drop that"
        raise InputError(
            f"{path}: {first.title} may be the {first.quantity.what}, but {words} is not understood; {remedy}"
        )
    return first


def column(table: Table, quantity: Quantity, option: str = "", chosen: str | None = None) -> Column | None:
    found = columns(table, quantity, option, chosen)
    return one_of(found, option, chosen) if found else None


def needed(table: Table, quantity: Quantity, option: str = "", chosen: str | None = None) -> Column:
    if (found := column(table, quantity, option, chosen)) is None:
        raise missing(table, quantity, option)
    return found


def missing(table: Table, quantity: Quantity, option: str) -> InputError:
    remedy = f"name or number it with {option}" if option else f"title it {quantity.what}"
    return InputError(f"{table.path}: found no column for the {quantity.what}; {listing(table)}; {remedy}")


def titled(table: Table, pattern: str) -> int | None:
    """The first column of labels or times whose simplified title matches."""
    return next((k for k, title in enumerate(table.header) if re.fullmatch(pattern, simplified(title))), None)


def _index_of(table: Table, option: str, chosen: str) -> int:
    if chosen in table.header:
        found = [k for k, title in enumerate(table.header) if title == chosen]
    elif chosen.isdecimal() and 1 <= int(chosen[:9]) <= table.width:
        return int(chosen[:9]) - 1
    else:
        found = [k for k, title in enumerate(table.header) if simplified(title) == simplified(chosen)]
    require(found, f"{table.path}: {option} {quoted(chosen)} is not a column; {listing(table)}")
    require(len(found) == 1, f"{table.path}: {option} {quoted(chosen)} fits several columns; give its number")
    return found[0]


def listing(table: Table) -> str:
    return (
        f"the titles are {', '.join(map(quoted, table.header[:12]))}"
        if table.header
        else "there are no titles"
    )
