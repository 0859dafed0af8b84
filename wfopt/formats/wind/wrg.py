"""WAsP's resource files: the Weibull sectors of each point of a map.

A `.wrg` opens with a line that describes its grid. An `.rsf` has the same rows without that line, and its
points may lie anywhere. Arrays of sectors are [points, sectors, 3], for the frequency, A and k.
"""

import re
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from wfopt.errors import InputError, located, require, warn
from wfopt.scenario.fields import Field, WindMap
from wfopt.scenario.site import Site
from wfopt.scenario.wind import flip_convention
from wfopt.support import limits
from wfopt.support.arrays import BoolArray, FloatArray

_GRID_LINE = re.compile(r"\s*(\d+)\s+(\d+)" + r"\s+([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)" * 3 + r"\s*")
# A row has a name, x, y, the elevation, the height, A, k, the power, and the number of sectors.
_POINT_WIDTHS = (10, 10, 10, 8, 5, 5, 6, 15, 3)
_POINT_NUMBERS = len(_POINT_WIDTHS) - 1
_PLACE_COLUMNS = [0, 1, 3]
# Each sector then has its frequency, A and k, as whole numbers that are multiplied by these factors.
_SECTOR_WIDTHS = (4, 4, 5)
_SECTOR_FACTORS = (1000, 10, 100)
_MOST_WORDS_IN_A_NAME = 4
_OFF_THE_GRID = 0.05  # The share of a cell by which rounding may have moved a point.


class ResourceGrid(NamedTuple):
    """A map of the wind, at the heights of its file.

    Attributes:
        wind_map: The wind. A point without data has that of the nearest point with data.
        has_data: Which of the map's points [x, y] the file gives at every height.
    """

    wind_map: WindMap
    has_data: BoolArray


def is_resource_grid(data: bytes, path: Path) -> bool:
    """Whether the file is a `.wrg` or an `.rsf`, by its name or by its first lines."""
    if path.name.lower().removesuffix(".gz").endswith((".wrg", ".rsf")):
        return True
    first, second, *_ = [*data[:6000].decode("latin-1").splitlines(), "", ""]
    return bool(_GRID_LINE.fullmatch(first) and len(second) > 100) or bool(_fixed_numbers(first.rstrip()))


def parse_resource_grid(text: str, path: Path) -> ResourceGrid:
    """Read a `.wrg` or an `.rsf`. A masked point may be left out, or have only zeros or negative codes."""
    stripped = (line.rstrip("\x1a \t") for line in text.splitlines())
    lines = {number: line for number, line in enumerate(stripped, 1) if line}
    require(lines, f"{path}: has no points")
    first = min(lines)
    grid_line = _GRID_LINE.fullmatch(lines[first])
    if grid_line:
        del lines[first]
    elif path.suffix.lower() == ".wrg" and _numbers(lines[first]) is None:
        raise InputError(f"{path}, line 1: a .wrg starts with nx, ny, xmin, ymin and the size of a cell")

    rows = _rows(lines, path)
    places = np.array([row[:_POINT_NUMBERS] for row in rows.values()])[:, _PLACE_COLUMNS]
    is_masked = np.array([_is_masked(row) for row in rows.values()])
    require(not is_masked.all(), f"{path}: has no points with data")
    sectors = _sectors({number: row for number, row in rows.items() if not _is_masked(row)}, path)
    x, y = _axes(places, grid_line, path)
    _check_size(len(x) * len(y) * len(np.unique(places[:, 2])) * sectors.shape[1], path)
    with located(str(path)):
        return _filled(x, y, places[~is_masked], sectors)


def _fixed_numbers(line: str) -> list[float] | None:
    """The numbers of a row in WAsP's columns of fixed width, where they may touch."""
    count, rest = divmod(len(line) - sum(_POINT_WIDTHS), sum(_SECTOR_WIDTHS))
    if count < 0 or rest:
        return None
    ends = np.cumsum(_POINT_WIDTHS + _SECTOR_WIDTHS * count).tolist()
    try:
        numbers = [float(line[start:end]) for start, end in pairwise(ends)]
    except ValueError:
        return None
    return numbers if numbers[_POINT_NUMBERS - 1] == count else None


def _numbers(line: str) -> list[float] | None:
    """The numbers of a row, in fixed columns or between spaces."""
    if numbers := _fixed_numbers(line):
        return numbers
    words = line.split()
    # A name may come first, and may hold spaces.
    for start in range(_MOST_WORDS_IN_A_NAME + 1):
        count, rest = divmod(len(words) - start - _POINT_NUMBERS, 3)
        if count > 0 and not rest and words[start + _POINT_NUMBERS - 1] == str(count):
            try:
                return [float(word) for word in words[start:]]
            except ValueError:
                continue
    return None


def _rows(lines: dict[int, str], path: Path) -> dict[int, list[float]]:
    """The numbers of each point, by the number of its line."""
    rows = {}
    for number, line in lines.items():
        row = _numbers(line)
        if row is None or not all(abs(row[column]) <= limits.METRES for column in _PLACE_COLUMNS):
            raise _garbled(path, number)
        rows[number] = row
        _check_size(len(rows) * row[_POINT_NUMBERS - 1], path)
    require(rows, f"{path}: has no points")
    return rows


def _garbled(path: Path, number: int) -> InputError:
    wanted = "a place, a height, the number of sectors, and the frequency, A and k of each"
    return InputError(f"{path}, line {number}: is cut short or garbled; a point has {wanted}")


def _check_size(sectors: float, path: Path) -> None:
    limit = f"the limit is {limits.TABLE_CELLS:,} sectors in all, on a grid through every point"
    require(sectors <= limits.TABLE_CELLS, f"{path}: {limit}")


def _is_masked(row: list[float]) -> bool:
    """Whether no sector of a point has both a frequency and an A."""
    frequencies = row[_POINT_NUMBERS::3]
    scales = row[_POINT_NUMBERS + 1 :: 3]
    return not any(frequency > 0 and scale > 0 for frequency, scale in zip(frequencies, scales, strict=True))


def _sectors(rows: dict[int, list[float]], path: Path) -> FloatArray:
    """The checked sectors of the points that have data."""
    length = len(next(iter(rows.values())))
    for number, row in rows.items():
        if len(row) != length or not np.isfinite(sum(row[_POINT_NUMBERS:])):
            raise _garbled(path, number)
    stored = np.array([row[_POINT_NUMBERS:] for row in rows.values()])
    sectors = stored.reshape(len(rows), -1, 3) / _SECTOR_FACTORS
    frequencies = sectors[:, :, 0]
    shapes = sectors[:, :, 2]
    totals = frequencies.sum(axis=1)
    lacks_shape = ((shapes == 0) & (frequencies > 0)).any(axis=1)
    is_wrong = (np.abs(totals - 1) > 0.03) | (sectors < 0).any(axis=(1, 2)) | lacks_shape
    if is_wrong.any():
        first = int(is_wrong.argmax())
        raise InputError(
            f"{path}, line {list(rows)[first]}: the frequencies sum to {totals[first] * 1000:.0f}; "
            "they must make 1000, with A × 10 and k × 100 above 0"
        )
    # No wind blows in these sectors, so any valid shape will do.
    shapes[shapes == 0] = 2
    return np.asarray(sectors)


def _axes(places: FloatArray, grid_line: re.Match[str] | None, path: Path) -> list[FloatArray]:
    """The x and y of the map's points: those of the file, and those that its first line adds."""
    require(len(np.unique(places, axis=0)) == len(places), f"{path}: gives one point twice")
    axes = [np.unique(places[:, 0]), np.unique(places[:, 1])]
    if grid_line is None:
        return axes
    columns, rows, west, south, cell = map(float, grid_line.groups())
    _check_size(columns * rows, path)
    cause = f"{path}: its {len(places):,} points do not make the {columns:g} × {rows:g} grid of line 1"
    for index, (count, start) in enumerate([(columns, west), (rows, south)]):
        given = axes[index]
        if len(given) == count:
            continue
        require(0 < cell <= limits.METRES and abs(start) <= limits.METRES, cause)
        steps = (given - start) / cell
        nearest = np.rint(steps)
        is_on_grid = (np.abs(steps - nearest) <= _OFF_THE_GRID) & (nearest >= 0) & (nearest < count)
        require(is_on_grid.all(), cause)
        axes[index] = np.union1d(given, start + cell * np.setdiff1d(np.arange(count), nearest))
    return axes


def _filled(x: FloatArray, y: FloatArray, places: FloatArray, sectors: FloatArray) -> ResourceGrid:
    """The map in which each point takes the sectors of the nearest of the `places` [points, 3]."""
    from scipy.spatial import KDTree

    heights = np.unique(places[:, 2])
    count = sectors.shape[1]
    points = np.stack(np.meshgrid(x, y, indexing="ij"), axis=-1)
    values = np.empty((len(x), len(y), len(heights), count, 3))
    has_data = np.ones((len(x), len(y)), dtype=bool)
    for level, height in enumerate(heights):
        is_at_height = places[:, 2] == height
        distances, nearest = KDTree(places[is_at_height, :2]).query(points)
        values[:, :, level] = sectors[is_at_height][nearest]
        has_data &= distances == 0
    towards = flip_convention(np.arange(count) * 360 / count)
    fields = (Field.of(values[..., part], x=x, y=y, height=heights, direction=towards) for part in range(3))
    return ResourceGrid(WindMap(*fields), has_data)


def check_coverage(grid: ResourceGrid, site: Site, path: Path) -> None:
    """Refuse a map that misses the site, and warn of one that has no data for a part of it."""
    _, _, x, y, _ = grid.wind_map.scale.axes
    cell = max(np.diff(x).max(initial=0), np.diff(y).max(initial=0), 1)
    covered = shapely.box(x[0] - cell, y[0] - cell, x[-1] + cell, y[-1] + cell)
    share = shapely.area(shapely.intersection(covered, site.region)) / site.area
    place = f"{path}: its grid, from ({x[0]:.0f}, {y[0]:.0f}) to ({x[-1]:.0f}, {y[-1]:.0f}),"
    require(share > 0, f"{place} misses the site; give the boundary in the grid's own system, with --crs")
    if share < 0.999:
        warn(f"{place} covers only {share:.0%} of the site; beyond it, the wind at its edge holds")

    x_edges = _cell_edges(x, cell)
    y_edges = _cell_edges(y, cell)
    column, row = np.nonzero(~grid.has_data)
    cells = shapely.box(x_edges[column], y_edges[row], x_edges[column + 1], y_edges[row + 1])
    on_site = cells[shapely.STRtree(cells).query(site.region, "intersects")]
    masked = shapely.area(shapely.intersection(on_site, site.region)).sum() / site.area
    if masked > 0.001:
        warn(f"{path}: has no data for {masked:.1%} of the site; there, the wind of the nearest point holds")


def _cell_edges(axis: FloatArray, reach: float) -> FloatArray:
    """A point stands for the ground halfway to its neighbours, and for `reach` metres beyond an end."""
    return np.hstack([axis[0] - reach, (axis[1:] + axis[:-1]) / 2, axis[-1] + reach])
