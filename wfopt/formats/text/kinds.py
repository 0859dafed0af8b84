"""A kind of table is declared, and one reader serves all kinds."""

from dataclasses import dataclass, field

import numpy as np

from wfopt.formats.text.accounting import accounted as accounted
from wfopt.formats.text.columns import Column, column, missing, summands
from wfopt.formats.text.table import Table
from wfopt.formats.text.titles import Quantity
from wfopt.support.arrays import FloatArray


@dataclass(frozen=True)
class TableKind:
    """What a kind of table holds.

    Attributes:
        what: Its name, such as "cable types".
        quantities: All that its reader may take from it.
        required: Those of them that every such table has.
        harmless: A pattern for titles whose columns may go unused without a warning. It is matched with
            the whole title in small letters and digits, without brackets. Labels and times always may.
        harmless_remarks: A pattern for remarks that may go unused without a warning.
        minds_figures: Whether a remark with any figure is warned of, also without a unit.
        advice: What the warning about unused columns adds for this kind.
    """

    what: str
    quantities: tuple[Quantity, ...]
    required: tuple[Quantity, ...] = ()
    harmless: str = ""
    harmless_remarks: str = ""
    advice: str = ""
    minds_figures: bool = False


@dataclass
class Columns:
    """What a table has of its kind's quantities. Each mapping goes by their keys, and lacks absent ones.

    Attributes:
        numbers: Checked values [rows], in wfopt's units. If a quantity `may_have_gaps`, each gap is NaN.
        texts: The cells of the quantities that are text.
        sources: The column that each came from, for further checks and for messages. Of columns that the
            user had added up, it is the first.
    """

    numbers: dict[str, FloatArray] = field(default_factory=dict)
    texts: dict[str, list[str]] = field(default_factory=dict)
    sources: dict[str, Column] = field(default_factory=dict)


def read_columns(table: Table, kind: TableKind, *only: Quantity) -> Columns:
    """Find, convert and check the quantities of a kind.

    Call it within `with accounted(table, kind)`, which warns at its end of whatever the reader left unused.

    Args:
        table: From a file, a DataFrame or the attributes of features.
        kind: Its declaration.
        *only: The quantities to read, if the caller reads the others itself, as it does coordinates.
    """
    read = Columns()
    for quantity in only or kind.quantities:
        parts = summands(table, quantity)
        found = parts[0] if parts else column(table, quantity)
        if found is None:
            if quantity in kind.required:
                raise missing(table, quantity)
            continue
        key = quantity.option_key
        read.sources[key] = found
        if quantity.is_text:
            read.texts[key] = table.cells(found.number)
        else:
            read.numbers[key] = np.sum([part.values() for part in parts or [found]], axis=0)
    return read
