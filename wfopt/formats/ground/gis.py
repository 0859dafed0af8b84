"""Shapefiles, GeoPackages and KML, zipped or not, through pyogrio."""

import re
import tempfile
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from wfopt.errors import InputError, import_extra, one_line, require
from wfopt.formats.text.accounting import warn_of_unused
from wfopt.formats.text.archives import ZIP, members
from wfopt.formats.text.files import decoded, files_beside, read_bytes
from wfopt.formats.text.signatures import refuse_known_format
from wfopt.support import limits

_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_OTHER_SHAPES = (".geojson", ".wkt", ".csv", ".dxf", ".dwg", ".gml", ".gpx", ".mif", ".zip", ".kmz")
_LOG = "-wal"  # While an editor holds a GeoPackage open, the saved edits are in a file with this ending.
_OVERLAY = re.compile(
    r"<((?:\w+:)?(?:Ground|Photo|Screen)Overlay)\b(?:[^>]*/>|.*?(?:</\1\s*>|\Z))", re.DOTALL
)
_UNDEFINED = re.compile(r'\w+\["Undefined[ _](geographic[ _]|Cartesian[ _])?SRS"', re.IGNORECASE)


class Layer(NamedTuple):
    """Shapely geometries, the attributes of each, and their coordinate system if one is stated."""

    shapes: list[Any]
    facts: list[dict[str, Any]]
    system: str | None


def suffix_for(data: bytes) -> str | None:
    """The usual suffix of a GIS format that is read, by a file's content.

    GDAL is not left to tell, since it would also open kinds of file that point at other files, or at servers.
    """
    if data.startswith(b"\0\0\x27\x0a"):
        return ".shp"
    if data.startswith(b"SQLite format 3"):
        return ".gpkg"
    head = data[:4000].replace(b"\0", b"")
    return ".kml" if re.match(rb"\W*?(<[?!][^>]*>\s*)*<(\w+:)?kml\b", head) else None


def layers_of(data: bytes, path: Path) -> dict[str, Layer]:
    """The layers that have any geometry, by name. `data` is the content of a GIS file or of a zip archive."""
    files = _files_of(data, path)
    layers = {}
    with tempfile.TemporaryDirectory() as folder:
        for number, (name, content) in enumerate(files.items()):
            suffix = suffix_for(content)
            if suffix is None or name.lower().endswith(".shx"):  # An index starts as its shapefile does.
                continue
            copy = Path(folder, f"{number}{suffix}")
            _write_copy(copy, name, files, path)
            for layer, found in _read(copy, path).items():
                key = Path(name).stem if suffix == ".shp" else layer
                layers[f"{key}-{number}" if key in layers else key] = found
    if not layers and data.startswith(ZIP):
        refuse_known_format(data, path)
        for name, content in files.items():
            if not suffix_for(content):
                refuse_known_format(content, path / name)
    require(layers, f"{path}: holds no shapefile, GeoPackage or KML with any geometry")
    if data.startswith(ZIP):
        warn_of_unused(path, "file", [name for name in files if name.lower().endswith(_OTHER_SHAPES)])
    return layers


def _files_of(data: bytes, path: Path) -> dict[str, bytes]:
    """The content of each file in an archive, or of a file and those that belong with it."""
    if data.startswith(ZIP):
        return dict(members(data, path))
    files = {path.name: data}
    if suffix_for(data) == ".shp":
        files |= files_beside(path, _SHAPEFILE_PARTS)
    log = path.with_name(path.name + _LOG)
    if suffix_for(data) == ".gpkg" and log.is_file():
        files[log.name] = read_bytes(log)
    return files


def _write_copy(copy: Path, name: str, files: dict[str, bytes], path: Path) -> None:
    """Write one of the `files` for GDAL, which is not let near the user's own folder."""
    copy.write_bytes(_plain_kml(files[name], path) if copy.suffix == ".kml" else files[name])
    if copy.suffix == ".gpkg" and name + _LOG in files:
        copy.with_name(copy.name + _LOG).write_bytes(files[name + _LOG])
    if copy.suffix == ".shp":
        for other, content in files.items():
            suffix = Path(other).suffix.lower()
            if other[:-4] == name.rpartition(".")[0] and suffix in _SHAPEFILE_PARTS:
                copy.with_suffix(suffix).write_bytes(content)
        require(copy.with_suffix(".shx").exists(), f"{path}: the shapefile's .shx is missing")
        # GDAL gives a record that it cannot read as one with no geometry.
        require(_is_whole(files[name]), f"{path}: the shapefile is cut short")


def _plain_kml(content: bytes, path: Path) -> bytes:
    """KML in UTF-8 and without pictures, whose frames GDAL would give as polygons."""
    text = re.sub(r"^\s*<\?xml[^>]*>", "", decoded(content, path)).lstrip()
    cause = "links to other KML, which is not followed"
    require("<NetworkLink" not in text, f"{path}: {cause}; save the places themselves")
    return f'<?xml version="1.0" encoding="UTF-8"?>{_OVERLAY.sub("", text)}'.encode()


def _read(copy: Path, path: Path) -> dict[str, Layer]:
    pyogrio = import_extra("pyogrio", "gis")
    try:
        with warnings.catch_warnings(action="ignore"):
            names = [str(name) for name, kind in pyogrio.list_layers(copy) if kind is not None]
            layers = {name: _read_layer(copy, name, path) for name in names}
    except InputError:
        raise
    except Exception as error:  # GDAL raises many kinds.
        cause = one_line(error).replace(str(copy), path.name)[:200]
        raise InputError(f"{path}: the file is damaged: {cause}") from None
    return {name: layer for name, layer in layers.items() if layer.shapes}


def _read_layer(copy: Path, name: str, path: Path) -> Layer:
    read = import_extra("pyogrio", "gis").raw.read
    meta, _, blobs, fields = read(copy, layer=name, force_2d=True, max_features=limits.TURBINES + 1)
    require(len(blobs) <= limits.TURBINES, f"{path}: the limit is {limits.TURBINES:,} features")
    rows = [row for row, blob in enumerate(blobs) if blob is not None]
    columns = dict(zip(meta["fields"], fields, strict=True))
    facts = [{key: values[row] for key, values in columns.items()} for row in rows]
    shapes = list(shapely.from_wkb(blobs[rows], on_invalid="fix"))
    system = meta["crs"]
    return Layer(shapes, facts, None if system and _UNDEFINED.match(system) else system)


def _is_whole(shapefile: bytes) -> bool:
    stated_words = int.from_bytes(shapefile[24:28])
    return 2 * stated_words <= len(shapefile)
