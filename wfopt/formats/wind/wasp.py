"""WAsP's observed (.tab) and generalised (.lib) wind climates."""

import re
from pathlib import Path

import numpy as np

from wfopt.errors import InputError, located, quoted, require
from wfopt.formats.hints import Hints
from wfopt.formats.text.numbers import parse_number
from wfopt.scenario.wind import TableWind, WeibullWind, flip_convention
from wfopt.support.arrays import FloatArray

MOST_BYTES = 4 * 2**20
_WATER = 0.0002  # The metres that WAsP means by a roughness of 0.


def is_tab(text: str, path: Path) -> bool:
    """By its name, or else by its heading: a position, a count of sectors, and that many frequencies."""
    heading = [line.split() for line in text.split("\n", 4)[1:4]]
    sizes = [len(words) for words in heading]
    by_heading = sizes[:2] == [3, 3] and sizes[2:] == [_number(heading[1][0])] and sizes[2] > 3
    return by_heading or path.name.lower().endswith((".tab", ".tab.gz"))


def parse_tab(text: str, path: Path) -> tuple[TableWind, float]:
    """The wind, and the height in metres at which it was observed."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(" \t;")]
    # The first line is free text, but may be blank.
    start = next((k for k, (_, line) in enumerate(lines) if _is_position(line, lines[k + 1 : k + 2])), 1)
    rows = [
        (number, _numbers(line, path, number))
        for number, line in lines[start:]
        if not line.lstrip().startswith("#")
    ]
    require(
        len(rows) > 3, f"{path}: a .tab file has a title, a position, sectors, frequencies and speed bins"
    )

    def checked(row: int, sizes: tuple[float, ...], what: str) -> FloatArray:
        number, values = rows[row]
        require(len(values) in sizes, f"{path}, line {number}: {len(values)} numbers; expected {what}")
        require(row < 2 or (values >= 0).all(), f"{path}, line {number}: a number is negative")
        return values

    height = checked(0, (3,), "latitude, longitude and height")[2]
    sectors, factor, offset, *kind = checked(1, (3, 4), "the sectors, a speed factor and a direction offset")
    require(
        not any(kind),
        f"{path}, line {rows[1][0]}: the fourth number is the file's type, and only type 0 is read",
    )
    frequencies = checked(2, (sectors,), f"the frequencies of {sectors:g} sectors")
    bins = np.array(
        [checked(row, (sectors + 1,), f"a speed and {sectors:g} frequencies") for row in range(3, len(rows))]
    )
    edges = np.append(0, bins[:, 0])
    totals = bins[:, 1:].sum(axis=0)
    with located(str(path)):
        require((np.diff(edges[1:]) > 0).all() and factor > 0, "the speeds of the bins must rise")
        # Counts of samples need no common total, but must give the sectors' frequencies.
        are_counts = np.allclose(
            totals / (totals.sum() or 1), frequencies / (frequencies.sum() or 1), 0.02, 1e-3
        )
        are_counts &= not (bins[:, 1:] % 1).any() and bool(np.ptp(totals) > 0.1 * totals.max())
        for sector in () if are_counts else np.flatnonzero(frequencies):
            whole = any(abs(totals[sector] / total - 1) < 0.03 for total in (1, 100, 1000))
            require(
                whole,
                f"the bins of sector {sector + 1} sum to {totals[sector]:g}, not 1000; is the file whole?",
            )
        table = bins[:, 1:] / np.maximum(totals, 1e-300) * frequencies / (frequencies.sum() or 1)
        directions = flip_convention(offset + np.arange(sectors) * 360 / sectors)
        return TableWind(directions, factor * (edges[1:] + edges[:-1]) / 2, table.T), float(height)


def _is_position(line: str, following: list[tuple[int, str]]) -> bool:
    rows = [
        [_number(word) for word in text.replace(";", " ").split()]
        for text in (line, *(text for _, text in following))
    ]
    return all(len(row) in (3, 4) and None not in row for row in rows)


def _number(word: str) -> float | None:
    value = parse_number(word.strip('"').replace(",", "."))
    return value if value is None or abs(value) < 1e15 else None


def _numbers(line: str, path: Path, number: int) -> FloatArray:
    words = line.replace(";", " ").split()
    for word in words:
        require(_number(word) is not None, f"{path}, line {number}: {quoted(word)} is not a number")
    return np.array([_number(word) for word in words], dtype=float)


def is_lib(text: str, path: Path) -> bool:
    return (
        path.name.lower().endswith((".lib", ".lib.gz", ".gwc"))
        or "<coordinates>" in text[:300].partition("\n")[0]
    )


def parse_lib(text: str, path: Path, height: float, hints: Hints) -> tuple[WeibullWind, float]:
    """The climate at the roughness of the hints, and at `height` or the nearest that the file reaches.

    A and k are linear in the logarithms of height and of roughness, as in a neutral boundary layer.
    """
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(" \t;")]
    start = next((k for k, (_, line) in enumerate(lines[:20]) if re.fullmatch(r"\s*(\d+[\s;]*){3}", line)), 1)
    numbers = np.concatenate(
        [[], *(_numbers(line, path, n) for n, line in lines[start:] if not line.lstrip().startswith("#"))]
    )
    require(
        len(numbers) > 3 and (numbers[:3] >= 1).all(),
        f"{path}: a .lib file has a title, and then counts of roughnesses, heights and sectors",
    )
    classes, levels, sectors = map(int, numbers[:3])
    expected = 3 + classes + levels + classes * sectors * (1 + 2 * levels)
    require(
        len(numbers) == expected,
        f"{path}: has {len(numbers):,} numbers, not {expected:,}; is the file whole?",
    )
    lengths, heights, blocks = np.split(numbers[3:], [classes, classes + levels])
    ordered = (
        all((np.diff(axis) > 0).all() for axis in (lengths, heights))
        and heights[0] > 0
        and numbers.min() >= 0
    )
    require(ordered, f"{path}: the roughness lengths and the heights must rise, and no number be negative")
    listed = ", ".join(f"{length:g}" for length in lengths)
    if hints.roughness is None and classes > 1:
        raise InputError(
            f"{path}: has climates for roughness lengths of {listed} m; give the site's with --roughness"
        )
    roughness = lengths[0] if hints.roughness is None else hints.roughness
    require(
        lengths[0] <= roughness <= max(lengths[-1], _WATER), f"{path}: --roughness must lie within {listed} m"
    )
    block = _between(
        blocks.reshape(classes, -1, sectors), np.maximum(lengths, _WATER), max(roughness, _WATER)
    )
    height = float(np.clip(height, heights[0], heights[-1]))
    scale, shape = _between(block[1:].reshape(levels, 2, sectors), heights, height)
    hints.note(
        "Wind",
        f"{path}: a generalised climate for flat ground, at {height:g} m and roughness {roughness:g} m",
    )
    with located(str(path)):
        require(abs(block[0].sum() - 100) < 3, f"the frequencies sum to {block[0].sum():g}, not 100")
        return WeibullWind(
            flip_convention(np.arange(sectors) * 360 / sectors), block[0] / block[0].sum(), scale, shape
        ), height


def _between(values: FloatArray, axis: FloatArray, at: float) -> FloatArray:
    shares = [np.interp(np.log(at), np.log(axis), unit) for unit in np.eye(len(axis))]
    return np.asarray(np.tensordot(shares, values, 1))
