"""WAsP's resource grids: the Weibull sectors of each point of a map."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np

from wfopt.errors import InputError, located, require
from wfopt.scenario.fields import Field, WindMap
from wfopt.scenario.wind import flip_convention
from wfopt.support import limits

_HEAD = re.compile(r"\s*(\d+)\s+(\d+)(?:\s+[-+]?[\d.]+(?:[eE][-+]?\d+)?){3}\s*")
# Of x, y, elevation, height, A, k, power, sectors and the rest.
_STARTS = 10, 20, 30, 38, 43, 48, 54, 69, 72
_SECTOR = (0, 4, 8, 13)


def is_wrg(data: bytes, path: Path) -> bool:
    first, second, *_ = [*data[:2000].decode("latin-1").splitlines(), "", ""]
    return path.suffix.lower() == ".wrg" or bool(_HEAD.fullmatch(first) and len(second) > 100)


def _numbers(line: str) -> list[float] | None:
    """x, y, elevation, height, A, k, power and the number of sectors, and then three for each."""
    sectors, rest = divmod(len(line) - _STARTS[-1], _SECTOR[-1])
    if sectors > 0 and not rest and line[69:72].strip() == str(sectors):
        cuts = [*_STARTS[:-1], *(72 + 13 * k + at for k in range(sectors) for at in _SECTOR[:3]), len(line)]
        try:
            return [float(line[start:end]) for start, end in pairwise(cuts)]
        except ValueError:
            pass
    words = line.split()
    for sectors in range((len(words) - 8) // 3, 0, -1):  # A name may come first, and may hold spaces.
        if words[-3 * sectors - 1] == str(sectors) and len(words) - 3 * sectors < 13:
            try:
                return [float(word) for word in words[-3 * sectors - 8 :]]
            except ValueError:
                continue
    return None


def parse_wrg(text: str, path: Path) -> WindMap:
    """Its heights are those of the file."""
    (_, first), *lines = [
        (k, line.rstrip("\x1a \t")) for k, line in enumerate(text.splitlines(), 1) if line.strip("\x1a \t")
    ] or [(1, "")]
    if not (head := _HEAD.fullmatch(first)):
        raise InputError(f"{path}, line 1: a .wrg starts with nx, ny, xmin, ymin and the size of a cell")
    rows = list[list[float]]()
    for number, line in lines:
        row = _numbers(line)
        if row is None or not np.isfinite(sum(row)) or (rows and len(row) != len(rows[0])):
            wanted = "a place, a height, the number of sectors, and the frequency, A and k of each"
            raise InputError(f"{path}, line {number}: is cut short or garbled; a point has {wanted}")
        rows.append(row)
        require(
            len(rows) * row[7] <= limits.TABLE_CELLS,
            f"{path}: the limit is {limits.TABLE_CELLS:,} sectors in all",
        )
    require(rows, f"{path}: has no points")
    table = np.array(rows)
    sectors = table[:, 8:].reshape(len(table), -1, 3) / [1000, 10, 100]
    totals = sectors[:, :, 0].sum(axis=1)
    wrong = (
        (np.abs(totals - 1) > 0.03)
        | (sectors < 0).any(axis=(1, 2))
        | ((sectors[:, :, 2] == 0) & (sectors[:, :, 0] > 0)).any(axis=1)
    )
    if wrong.any():
        raise InputError(
            f"{path}, line {lines[wrong.argmax()][0]}: the frequencies sum to "
            f"{totals[wrong.argmax()] * 1000:.0f}; "
            "they must make 1000, with A × 10 and k × 100 above 0"
        )
    sectors[:, :, 2][sectors[:, :, 2] == 0] = 2  # Of a sector in which no wind blows.
    axes, cells = zip(*(np.unique(table[:, k], return_inverse=True) for k in (0, 1, 3)), strict=True)
    sizes = tuple(map(len, axes))
    stated = (int(head[1]), int(head[2]))
    is_whole = sizes[:2] == stated and len(table) == np.prod(sizes) == len(
        np.unique(np.ravel_multi_index(cells, sizes))
    )
    require(
        is_whole,
        f"{path}: its {len(table):,} points do not make the {stated[0]} × {stated[1]} grid of line 1",
    )
    values = np.empty((*sizes, *sectors.shape[1:]))
    values[cells] = sectors
    towards = flip_convention(np.arange(sectors.shape[1]) * 360 / sectors.shape[1])
    with located(str(path)):
        return WindMap(
            *(
                Field.of(values[..., k], x=axes[0], y=axes[1], height=axes[2], direction=towards)
                for k in range(3)
            )
        )
