"""Surfaces from GeoTIFFs, Esri ASCII grids and Surfer grids, through rasterio."""

import re
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from wfopt.errors import InputError, import_extra, one_line, quoted, require
from wfopt.formats.ground.projection import metres_per_vertical_unit
from wfopt.formats.ground.surface.area import Area, Surface, surface_of_grid
from wfopt.formats.ground.surface.values import known_metres, metres_per
from wfopt.formats.text import signatures
from wfopt.formats.text.signatures import Format
from wfopt.support import limits
from wfopt.support.arrays import FloatArray

# GDAL is told the driver, since left to itself it would open files that point at other files, or at servers.
DRIVERS = {
    signatures.GEOTIFF: "GTiff",
    signatures.ESRI_GRID: "AAIGrid",
    signatures.SURFER_TEXT: "GSAG",
    signatures.SURFER_6: "GSBG",
    signatures.SURFER_7: "GS7BG",
}
SIDECARS = (".prj", ".tfw")
_ESRI_HEADING = re.compile(rb"(\s*(?!(?i:nan|null)\b)[A-Za-z_]+[ \t]+\S+[ \t]*\n)*")
_SURFER_HEADING = re.compile(rb"DSAA(\s+\S+){8}")
_NO_NUMBER = re.compile(rb"(?i)(?<!\S)(?!([-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|-?nan|null)(?!\S))\S+")


def surface_of_raster(
    data: bytes, kind: Format, beside: Mapping[str, bytes], path: Path, area: Area
) -> Surface:
    """The part of a raster about the area.

    Args:
        data: The file's content.
        kind: Its format, which is one of `DRIVERS`.
        beside: The content of each of its `SIDECARS` that exists, by name.
        path: The file, for messages.
        area: Where the surface is wanted.
    """
    sidecars = {Path(name).suffix.lower(): content for name, content in beside.items()}
    is_text = kind in (signatures.ESRI_GRID, signatures.SURFER_TEXT)
    if is_text:
        data = (
            data.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n").rstrip(b"\x1a")
        )
    with _opened(data, kind, sidecars, path) as image:
        corner = image.transform
        require(not corner.is_identity and not (corner.b or corner.d), "is not placed on a map with north up")
        require(image.count == 1, f"has {image.count} bands; give one of values, not a picture")
        require(max(image.shape) <= limits.ROWS, f"the limit is {limits.ROWS:,} rows or columns")
        if is_text:
            _check_cells(data, kind, image.width * image.height, path)
        system = _system_of(image, sidecars.get(".prj"))
        factor = metres_per(image.units[0] or "")
        if system and not image.units[0]:
            factor = metres_per_vertical_unit(system) or factor

        def cells(columns: slice, rows: slice) -> FloatArray:
            window = ((rows.start, rows.stop), (columns.start, columns.stop))
            packed = image.read(1, window=window, masked=True).astype(float).filled(np.nan).T
            return known_metres(packed * image.scales[0] + image.offsets[0], factor, path)

        x = corner.c + corner.a * (np.arange(image.width) + 0.5)
        y = corner.f + corner.e * (np.arange(image.height) + 0.5)
        return surface_of_grid(x, y, cells, system, area)


@contextmanager
def _opened(data: bytes, kind: Format, sidecars: Mapping[str, bytes], path: Path) -> Iterator[Any]:
    """A copy of the raster, beside which GDAL finds nothing but the sidecars."""
    rasterio = import_extra("rasterio", "raster")
    with tempfile.TemporaryDirectory() as folder, rasterio.Env(AAIGRID_DATATYPE="Float64"):
        copy = Path(folder, "grid.tif" if kind is signatures.GEOTIFF else "grid.grd")
        copy.write_bytes(data)
        for suffix, content in sidecars.items():
            copy.with_suffix(suffix).write_bytes(content)
        try:
            with warnings.catch_warnings(action="ignore"):
                image = rasterio.open(copy, driver=DRIVERS[kind])
            with image:
                yield image
        except rasterio.errors.RasterioError as error:
            cause = one_line(error).replace(str(copy), path.name)[:200]
            raise InputError(f"is not readable as {kind.name}: {cause}") from None


def _check_cells(text: bytes, kind: Format, expected: int, path: Path) -> None:
    """Refuse a text grid with a cell that is garbled, lost or extra. GDAL would read on without a word."""
    heading = (_ESRI_HEADING if kind is signatures.ESRI_GRID else _SURFER_HEADING).match(text)
    start = heading.end() if heading else 0
    if garbled := _NO_NUMBER.search(text, start):
        line = text.count(b"\n", 0, garbled.start()) + 1
        raise InputError(
            f"{path}, line {line}: {quoted(garbled[0].decode(errors='replace'))} is not a number"
        )
    found = sum(len(row.split()) for row in text[start:].splitlines())
    require(found == expected, f"holds {found:,} values, where its heading promises {expected:,}")


def _system_of(image: Any, prj: bytes | None) -> str | None:
    """That of the raster itself, or else of its .prj, which GDAL reads only for some formats."""
    if image.crs:
        return str(image.crs.to_wkt())
    return (prj or b"").decode("utf-8-sig", errors="replace").strip() or None
