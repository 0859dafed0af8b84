"""The bins of a rose: the sides of a matrix, ranges, or pairs of bounds."""

import re
from dataclasses import replace

import numpy as np

from wfopt.errors import InputError, quoted
from wfopt.formats.hints import Hints
from wfopt.formats.text import titles
from wfopt.formats.text.columns import Column, columns
from wfopt.formats.text.numbers import looks_numeric, parse_number
from wfopt.formats.text.table import APART, Table
from wfopt.formats.wind.kinds import is_named_by_user
from wfopt.formats.wind.readings import TOTAL, angle_of, drop_totals, interval_of
from wfopt.support.arrays import FloatArray

_BIN = re.compile(r"([<>≤≥]=?)? ?([\d.,]+)(?: ?(?:-|–|to) ?([\d.,]+))? ?(\+)?")
_BOUNDS = {"from": "to", "start": "end", "begin": "end", "min": "max", "lower": "upper", "low": "high"}


def as_cases(table: Table) -> Table | None:
    """A matrix of directions by speeds, or of speeds by directions, with one row for each of its cells."""
    kept = [k for k, title in enumerate(table.header) if k and not TOTAL.fullmatch(title)]
    heads = [table.header[k] for k in kept]
    is_numbered = all(re.match(r"\W*\d", title) or not np.isnan(angle_of(title, ".")) for title in heads)
    if len(kept) < 3 or not is_numbered:
        return None
    drop_totals(table)
    for index in range(table.width):
        table.use_column(index)
    # The corner may name both sides, as in "direction / speed".
    corner = re.split(r"\s[/\\]\s?|\\|(?<=[a-z]{3})/", table.header[0])
    rows_are_speeds = _rows_are_speeds(table, corner, heads)
    speeds = table.cells(0) if rows_are_speeds else heads
    directions = heads if rows_are_speeds else table.cells(0)
    middles = [_spelled(speed, table) for speed in _middles(speeds)]

    records = []
    lines = []
    for place, index in enumerate(kept):
        for row, cell in enumerate(table.cells(index)):
            direction = directions[place if rows_are_speeds else row]
            speed = middles[row if rows_are_speeds else place]
            records.append(APART.join([direction, speed, cell if cell.strip("-") else "0"]))
            lines.append(table.lines[row])

    speed_title = corner[-1] if len(corner) > 1 else "speed"
    if rows_are_speeds and corner[0]:
        speed_title = corner[0]
    unit = _BIN.sub("", _as_range(max(speeds, key=len)), count=1).strip("()[] ")
    if rows_are_speeds:
        unit = unit or table.cell_units.get(0, "")
    header = ["direction", f"{speed_title} ({unit})" if unit else speed_title, "frequency"]
    return replace(
        table, header=header, records=records, lines=lines, below=[], cell_units={}, missing_codes={}
    )


def _rows_are_speeds(table: Table, corner: list[str], heads: list[str]) -> bool:
    """Whether a matrix has a speed to each row, and so a direction to each column."""
    if not corner[0]:
        return bool(np.max([angle_of(title, table.decimal) for title in heads]) > 100)
    below = table.cells_below(0) if len(corner) == 1 else []
    says = titles.meaning(corner[0], below, titles.SPEED)
    return bool(says and says.is_named)


def _as_range(label: str) -> str:
    """A label such as "(4, 6] m/s" as "4-6 m/s". Pandas starts its first bin a little below 0."""
    interval = interval_of(label)
    if interval is None:
        return label
    low, high = interval
    unit = re.split(r"(?<=.)[)\]\[]", label, maxsplit=1)[-1]
    return f"{max(low, 0):f}+{unit}" if np.isinf(high) else f"{max(low, 0):f}-{high:f}{unit}"


def _middles(labels: list[str]) -> list[float]:
    """The speed of each bin, from labels such as 4, 4-6, (4, 6], <2 and 20+."""
    middles: list[float] = []
    for label in labels:
        found = _BIN.search(_as_range(label))
        ends = [parse_number(end.replace(",", ".")) for end in found.group(2, 3) if end] if found else [None]
        if not found or None in ends:
            raise InputError(f"the speed bin {label[:20]!r} is not a number or a range")
        middle = float(np.mean(np.array(ends, dtype=float)))
        if (found[1] or " ")[0] in "<≤":
            middle /= 2
        elif (found[1] or found[4]) and middles:
            middle += middle - middles[-1]
        middles.append(middle)
    return middles


def with_middles(table: Table, hints: Hints) -> Table:
    """Where two columns bound each bin, as "speed from" and "speed to" do, the first gets its middle."""
    words = [titles.words_of(title) for title in table.header[:50]]
    for start, lower in enumerate(words):
        bound = next((word for word in lower if word in _BOUNDS), None)
        if bound is None:
            continue
        upper = [_BOUNDS[word] if word == bound else word for word in lower]
        if upper in words:
            name = re.sub(bound, " ", table.header[start], count=1, flags=re.IGNORECASE).strip(" _")
            table = _joined(table, start, words.index(upper), name, hints)
    return table


def _joined(table: Table, start: int, end: int, name: str, hints: Hints) -> Table:
    """The table with the middles of two columns, if they bound speeds or directions called `name`."""
    low = table.numbers_or_gaps(start)
    high = table.numbers_or_gaps(end)
    is_angle = bool((high > 100).any())
    quantity = titles.DIRECTION if is_angle else titles.SPEED
    says = titles.meaning(name, (), quantity)
    readings = [says, titles.meaning(name, (), titles.SECTOR)] if is_angle else [says]
    if not any(one and (one.is_named or not one.unexplained) for one in readings):
        return table
    widths = (high - low) % 360 if is_angle else high - low
    # Columns that are always 180° apart say where the wind comes from, and where it goes to.
    if is_named_by_user(table, quantity, hints) or (widths == 180).all():
        return table
    table.use_column(start)
    table.use_column(end)
    header = ["" if index in (start, end) else title for index, title in enumerate(table.header)]
    if columns(replace(table, header=header), quantity):  # The middles are there already.
        return replace(table, header=header)

    table.check(widths >= 0, end, "the end of the bin", "a number, beyond its start")
    header[start] = name if says and says.is_named else f"{quantity.what} {name.replace('sector', '')}"
    records = []
    for record, middle in zip(table.records, ((low + widths / 2) % 360).tolist(), strict=True):
        cells = record.split(APART)
        cells[start] = _spelled(middle, table)
        records.append(APART.join(cells))
    hints.note("Bins", f"the middles of {quoted(table.header[start])} and {quoted(table.header[end])}")
    return replace(table, header=header, records=records)


def speeds_of(speed: Column, hints: Hints) -> FloatArray:
    """In m/s, from numbers or from ranges such as 4-6."""
    cells = speed.table.cells(speed.number)
    labels = list(dict.fromkeys(cells))
    if all(_BIN.fullmatch(_as_range(label)) for label in labels) and not all(map(looks_numeric, labels)):
        middles = dict(zip(labels, _middles(labels), strict=True))
        factor = speed.factor(hints.speed_unit, "--speed-unit") or 1
        return np.array([middles[cell] * factor for cell in cells])
    return speed.values(hints.speed_unit, "--speed-unit")


def _spelled(number: float, table: Table) -> str:
    return repr(number).replace(".", table.decimal)
