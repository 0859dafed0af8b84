"""The bins of a rose: the sides of a matrix, ranges, or pairs of bounds."""

import re
from dataclasses import replace

import numpy as np

from wfopt.errors import InputError, quoted
from wfopt.formats.hints import Hints
from wfopt.formats.text import titles
from wfopt.formats.text.columns import Column, column_at, columns
from wfopt.formats.text.numbers import looks_numeric, parse_number
from wfopt.formats.text.table import APART, Table
from wfopt.formats.wind.readings import TOTAL, angle_of, drop_totals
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
    corner = re.split(r"\s[/\\]\s?|\\|(?<=[a-z]{3})/", table.header[0])
    sides = table.cells(0)
    says = (
        column_at(table, 0, titles.SPEED).says
        if len(corner) == 1
        else titles.meaning(corner[0], (), titles.SPEED)
    )
    angles = np.array([angle_of(title, table.decimal) for title in heads])
    by_speed = bool(says and says.is_named) or (not corner[0] and bool(angles.max() > 100))
    speeds, directions = (sides, heads) if by_speed else (heads, sides)
    unit = _BIN.sub("", max(speeds, key=len), count=1).strip("()[] ")
    speed_title = corner[0] if by_speed and corner[0] else corner[-1] if len(corner) > 1 else "speed"
    middles = [_spelled(speed, table) for speed in _middles(speeds)]
    records = []
    lines = []
    for place, k in enumerate(kept):
        for row, cell in enumerate(table.cells(k)):
            direction, speed = (place, row) if by_speed else (row, place)
            records.append(
                APART.join([directions[direction], middles[speed], (cell.strip("-") and cell) or "0"])
            )
            lines.append(table.lines[row])
    header = ["direction", f"{speed_title} ({unit})" if unit else speed_title, "frequency"]
    return Table(table.path, header, records, lines, table.decimal, preamble=table.preamble)


def _middles(labels: list[str]) -> list[float]:
    """The speed of each bin, from labels such as 4, 4-6, <2 and 20+."""
    middles: list[float] = []
    for label in labels:
        found = _BIN.search(label)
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
    for k, lower in enumerate(words):
        bound = next((word for word in lower if word in _BOUNDS), None)
        if (
            bound is None
            or (upper := [_BOUNDS[word] if word == bound else word for word in lower]) not in words
        ):
            continue
        end = words.index(upper)
        low = table.numbers_or_gaps(k)
        high = table.numbers_or_gaps(end)
        name = re.sub(bound, " ", table.header[k], count=1, flags=re.IGNORECASE).strip(" _")
        is_angle = bool((high > 100).any())
        quantity = titles.DIRECTION if is_angle else titles.SPEED
        says = [
            titles.meaning(name, (), one) for one in ((quantity, titles.SECTOR) if is_angle else (quantity,))
        ]
        if not any(one and (one.is_named or not one.unexplained) for one in says):
            continue
        widths = (high - low) % 360 if is_angle else high - low
        if (hints.direction_column if is_angle else hints.speed_column) or (widths == 180).all():
            continue
        header = ["" if j in (k, end) else title for j, title in enumerate(table.header)]
        if columns(replace(table, header=header), quantity):  # The middles are there already.
            table = replace(table, header=header)
            continue
        table.check(widths >= 0, end, "the end of the bin", "a number, beyond its start")
        header[k] = name if says[0] and says[0].is_named else f"{quantity.what} {name.replace('sector', '')}"
        middles = (low + widths / 2) % 360
        rows = zip((record.split(APART) for record in table.records), middles.tolist(), strict=True)
        records = [APART.join([*row[:k], _spelled(middle, table), *row[k + 1 :]]) for row, middle in rows]
        hints.note("Bins", f"the middles of {quoted(table.header[k])} and {quoted(table.header[end])}")
        table = replace(table, header=header, records=records)
    return table


def speeds_of(speed: Column, hints: Hints) -> FloatArray:
    """In m/s, from numbers or from ranges such as 4-6."""
    cells = speed.table.cells(speed.number)
    labels = list(dict.fromkeys(cells))
    if all(map(_BIN.fullmatch, labels)) and not all(map(looks_numeric, labels)):
        middles = dict(zip(labels, _middles(labels), strict=True))
        factor = speed.factor(hints.speed_unit, "--speed-unit") or 1
        return np.array([middles[cell] * factor for cell in cells])
    return speed.values(hints.speed_unit, "--speed-unit")


def _spelled(number: float, table: Table) -> str:
    return repr(number).replace(".", table.decimal)
