"""Telling a file's format by its content, so that one which is not read can be refused by its name."""

import re
from pathlib import Path
from typing import NamedTuple

from wfopt.errors import InputError

_HEAD_BYTES = 4000


class Format(NamedTuple):
    """A kind of file.

    Attributes:
        name: What users call it, with its article.
        start: A regular expression that the file's first bytes match.
        remedy: What to do with such a file where it is not read.
        suffixes: If its start could be that of another format too, the endings of its name.
    """

    name: str
    start: bytes
    remedy: str
    suffixes: tuple[str, ...] = ()


_AS_SHAPES = "export its shapes as GeoJSON, a shapefile or a GeoPackage"
_AS_TABLE = "save its data as CSV"
_AS_GRID = "convert it to netCDF, GeoTIFF or CSV"
_AS_NUMBERS = "give the numbers behind it, as a table or a GIS file"
_UNPACK = "unpack it"
_OF_GRIDS = "a grid is read only for the depth of the water; give areas as polygons, and other data as tables"
_OF_SHAPES = "it is read only for boundaries, zones and layouts; " + _AS_TABLE
_ZIP = rb"PK\x03\x04"
_XML = rb"\s*(<[?!][^>]*>\s*)*<(\w+:)?"
# Under a WAsP map's title are two fixed points, each in two systems, and the scale and offset of its heights.
_WASP_MAP = rb"[^\n]*\n(([ \t]*[-+.\dEe]++){4}\s*\n){2}([ \t]*[-+.\dEe]++){2}\s*\n"

GEOTIFF = Format("a GeoTIFF", rb"II[*+]\0|MM\0[*+]", _OF_GRIDS)
ESRI_GRID = Format("an Esri ASCII grid", rb"(?i)\s*n(cols|rows)\s+\d+\s+n(cols|rows)\s", _OF_GRIDS)
SURFER_TEXT = Format("a Surfer text grid", rb"DSAA\s", _OF_GRIDS)
SURFER_6 = Format("a Surfer 6 grid", rb"DSBB", _OF_GRIDS)
SURFER_7 = Format("a Surfer 7 grid", rb"DSRB", _OF_GRIDS)
NETCDF = Format("a netCDF file", rb"CDF[\x01\x02\x05]", "it is read only for wind and depth; " + _AS_TABLE)
HDF5 = Format("an HDF5 or netCDF-4 file", rb"\x89HDF", NETCDF.remedy)

_FORMATS = (
    GEOTIFF,
    ESRI_GRID,
    SURFER_TEXT,
    SURFER_6,
    SURFER_7,
    NETCDF,
    HDF5,
    Format("an HDF4 file", rb"\x0e\x03\x13\x01", _AS_GRID),
    Format("a GRIB file", rb"(?s)GRIB...[\x01\x02]", _AS_GRID),
    Format("an Erdas Imagine raster", rb"EHFA_HEADER_TAG", _AS_GRID),
    Format("a GDAL virtual raster (VRT)", _XML + rb"VRTDataset\b", _AS_GRID),
    Format("a LAS or LAZ point cloud", rb"(?s)LASF.{0,30}\0", _AS_GRID),
    Format("a shapefile", rb"\0\0\x27\x0a", _OF_SHAPES),
    Format("a GeoPackage or SQLite database", rb"SQLite format 3", _OF_SHAPES),
    Format("a DXF drawing", rb"AutoCAD Binary DXF|\s*(999\s*\n[^\n]*\n\s*)*0\s*\nSECTION\s", _AS_SHAPES),
    Format("a DWG drawing", rb"AC10\d\d\0", _AS_SHAPES),
    Format("a DGN drawing", rb"[\x08\xc8]\x09\xfe\x02|\xd0\xcf\x11\xe0", _AS_SHAPES, (".dgn",)),
    Format("a FlatGeobuf file", rb"fgb\x03", _AS_SHAPES),
    Format("a MapInfo file", rb"(?i)\s*(!table\s|version\s+\d+\s+charset\s)", _AS_SHAPES),
    Format("a GPX file", _XML + rb"gpx\b", _AS_SHAPES),
    Format("a GML file", _XML + rb"FeatureCollection\b", _AS_SHAPES),
    Format("a LandXML file", _XML + rb"LandXML\b", _AS_SHAPES),
    Format("a QGIS project", _ZIP + rb"|" + _XML + rb"qgis\b", _AS_SHAPES, (".qgz", ".qgs")),
    Format("a WAsP map", _WASP_MAP, _AS_SHAPES, (".map",)),
    Format("a WAsP workspace", _ZIP, "export a .tab, .lib, .wrg or .wtg file from it", (".wwh", ".wph")),
    Format("a windPRO file", rb"(?s).*\0", _AS_TABLE, (".w32p", ".w33p", ".w34p", ".w35p", ".w36p", ".w40p")),
    Format("a raw NRG logger file", rb"(?s).*\0", _AS_TABLE, (".rwd", ".rld")),
    Format("a Windographer workbook", rb"(?s).*\0", _AS_TABLE, (".windog",)),
    Format("a dBase table", rb"(?s).*\0", "give the .shp beside it, or " + _AS_TABLE, (".dbf",)),
    Format("a Parquet file", rb"PAR1[\x00-\x1f]", _AS_TABLE),
    Format("an Arrow or Feather file", rb"ARROW1\0|FEA1\0", _AS_TABLE),
    Format("a MATLAB file", rb"MATLAB \d\.\d MAT-file", _AS_TABLE),
    Format("a NumPy file", rb"(?s)\x93NUMPY|PK\x03\x04.{26}[^\0]*\.npy", _AS_TABLE),
    Format("a Python pickle", rb"\x80[\x02-\x05]", _AS_TABLE),
    Format("a Word document", _ZIP + rb"|\xd0\xcf\x11\xe0", _AS_NUMBERS, (".docx", ".doc")),
    Format("a PDF document", rb"%PDF-\d", _AS_NUMBERS),
    Format("a PNG picture", rb"\x89PNG", _AS_NUMBERS),
    Format("a JPEG picture", rb"\xff\xd8\xff|\0\0\0\x0cjP  ", _AS_NUMBERS),
    Format("a GIF picture", rb"GIF8[79]a", _AS_NUMBERS),
    Format("a BMP picture", rb"(?s)BM....\0\0\0\0", _AS_NUMBERS),
    Format("an SVG picture", _XML + rb"svg\b", _AS_NUMBERS),
    Format("an HTML page", rb"(?i)\s*<(!doctype html|html)\b", "download the data file itself"),
    Format("a 7z archive", rb"7z\xbc\xaf", _UNPACK),
    Format("a RAR archive", rb"Rar!\x1a", _UNPACK),
    Format("a tar archive", rb"(?s).{257}ustar[\0 ]", _UNPACK),
    Format("a bzip2 archive", rb"BZh\d1AY&SY", _UNPACK),
    Format("an xz archive", rb"\xfd7zXZ", _UNPACK),
    Format("a Zstandard archive", rb"\x28\xb5\x2f\xfd", _UNPACK),
)


def format_of(data: bytes, path: Path) -> Format | None:
    """The format of a file with this content and name. None for plain text, and for what is not known."""
    head = data[:_HEAD_BYTES].removeprefix(b"\xef\xbb\xbf")
    for known in _FORMATS:
        has_suffix = not known.suffixes or path.suffix.lower() in known.suffixes
        if has_suffix and re.match(known.start, head):
            return known
    return None


def refuse_known_format(data: bytes, path: Path) -> None:
    """Refuse a file by the name of its format, if that is known. Call it after the formats that are read."""
    if known := format_of(data, path):
        raise InputError(f"{path}: is {known.name}, which is not read here; {known.remedy}")
