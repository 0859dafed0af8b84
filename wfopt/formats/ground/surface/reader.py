"""Choosing the reader for a surface's file, and reading one that is a table."""

from pathlib import Path

import numpy as np

from wfopt.errors import located, quoted, require
from wfopt.formats.ground.coordinates import coordinates_of, system_of
from wfopt.formats.ground.projection import LOCAL
from wfopt.formats.ground.surface.area import Area, Surface, surface_of_points
from wfopt.formats.ground.surface.netcdf import surface_of_netcdf
from wfopt.formats.ground.surface.rasters import DRIVERS, SIDECARS, surface_of_raster
from wfopt.formats.ground.surface.values import known_metres
from wfopt.formats.text.archives import ZIP, members
from wfopt.formats.text.columns import column_at, column_option, is_chosen, needed
from wfopt.formats.text.files import files_beside, read_bytes, split_part
from wfopt.formats.text.heading import read_table
from wfopt.formats.text.kinds import TableKind, accounted
from wfopt.formats.text.netcdf import is_netcdf
from wfopt.formats.text.sheets import is_workbook
from wfopt.formats.text.signatures import format_of
from wfopt.formats.text.table import GAPS, Table
from wfopt.formats.text.titles import LONGITUDE, Quantity, X
from wfopt.support import limits


def read_surface(path: Path, table_kind: TableKind, area: Area) -> Surface:
    """A length at points about an area, with NaN where it is unknown.

    Args:
        path: A GeoTIFF, an Esri ASCII grid, a Surfer grid or netCDF, any of them zipped too, or a table.
            FILE:NAME chooses a variable, a sheet, or a file within an archive.
        table_kind: The kind of such a table. Its one required quantity is the length that is wanted, and
            gives the usual names of a netCDF variable too.
        area: Where it is wanted.
    """
    [quantity] = table_kind.required
    file = split_part(path)[0]
    data = read_bytes(file, limits.TIME_SERIES_BYTES)
    kind = format_of(data, file)
    with located(str(path)):
        if kind is not None and kind in DRIVERS:
            return surface_of_raster(data, kind, files_beside(file, SIDECARS), path, area)
        if is_netcdf(data):
            return surface_of_netcdf(data, path, quantity, area)
        if data.startswith(ZIP) and kind is None and not is_workbook(data):
            return _of_archive(dict(members(data, file)), path, quantity, area)
        table = read_table(path, limits.TIME_SERIES_BYTES)
        with accounted(table, table_kind):
            return _of_table(table, quantity, area)


def _of_archive(files: dict[str, bytes], path: Path, quantity: Quantity, area: Area) -> Surface:
    """The one grid in a zip archive, which is how surveys are downloaded."""
    archive, chosen = split_part(path)
    kinds = {name: format_of(content, Path(name)) for name, content in files.items()}
    grids = [name for name, kind in kinds.items() if kind in DRIVERS or is_netcdf(files[name])]
    require(grids, "is a zip archive without a grid; if it holds a table, unpack it")
    found = [name for name in grids if chosen in (None, Path(name).name)]
    listing = ", ".join(quoted(Path(name).name) for name in grids[:12])
    require(len(found) == 1, f"has the grids {listing}; choose as in {archive}:NAME")
    name = found[0]
    kind = kinds[name]
    if kind is None or kind not in DRIVERS:
        return surface_of_netcdf(files[name], archive / Path(name).name, quantity, area)
    stem = name.rpartition(".")[0]
    beside = {other: files[other] for other in files if other[:-4] == stem and other[-4:].lower() in SIDECARS}
    return surface_of_raster(files[name], kind, beside, path, area)


def _of_table(table: Table, quantity: Quantity, area: Area) -> Surface:
    is_plain_xyz = not table.header and table.width == 3 and not is_chosen(table, quantity)
    column = column_at(table, 2, quantity) if is_plain_xyz else needed(table, quantity)
    written = table.numbers_or_gaps(column.number)
    is_gap = [cell.lower() in ("", "-", "nodata", *GAPS) for cell in table.cells(column.number)]
    column.check(~np.isnan(written) | is_gap, "a number, or empty where it is unknown")
    crs = area.user_system or area.projection or LOCAL
    if table.header or is_chosen(table, X) or is_chosen(table, LONGITUDE):
        xy, system = coordinates_of(table, crs)
    else:
        others = [number for number in range(table.width) if number != column.number]
        require(len(others) == 2, f"cannot tell which columns are x and y; give {column_option(table, X)}")
        xy = np.column_stack([table.numbers(others[0], "x"), table.numbers(others[1], "y")])
        system = system_of(table, xy, False, crs)
    metres = known_metres(written, column.factor() or 1, table.path)
    return surface_of_points(xy, metres, None if system == LOCAL else system, area)
