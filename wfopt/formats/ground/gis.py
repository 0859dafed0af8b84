"""Shapefiles, GeoPackages and KML, zipped or not, through pyogrio."""

import re
import tempfile
import warnings
from pathlib import Path
from typing import Any

import shapely

from wfopt.errors import InputError, import_extra, one_line, require
from wfopt.formats.text.archives import ZIP, members
from wfopt.formats.text.files import decoded, read_bytes
from wfopt.support import limits

Layer = tuple[list[Any], list[dict[str, Any]], str | None]  # Geometries, their attributes, and their system.
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")


def suffix_for(data: bytes) -> str | None:
    """By content. GDAL would also open kinds of file that point at other files, or at servers."""
    if data.startswith(b"\0\0\x27\x0a"):
        return ".shp"
    if data.startswith(b"SQLite format 3"):
        return ".gpkg"
    head = data[:4000].replace(b"\0", b"")
    return ".kml" if re.match(rb"\W*?(<[?!][^>]*>\s*)*<(\w+:)?kml\b", head) else None


def layers_of(data: bytes, path: Path) -> dict[str, Layer]:
    if data.startswith(ZIP):
        files = dict(members(data, path))
    else:
        files = {path.name: data}
        beside = (
            one
            for one in path.parent.iterdir()
            if one.stem == path.stem and one.suffix.lower() in _SHAPEFILE_PARTS
        )
        files |= {one.name: read_bytes(one) for one in beside} if suffix_for(data) == ".shp" else {}
    layers = {}
    with tempfile.TemporaryDirectory() as folder:
        for number, (name, content) in enumerate(files.items()):
            if (suffix := suffix_for(content)) is None or name.lower().endswith(".shx"):
                continue
            stem = name.rpartition(".")[0]
            copy = Path(folder, f"{number}{suffix}")
            copy.write_bytes(_as_utf8(content, path) if suffix == ".kml" else content)
            for other, part in files.items() if suffix == ".shp" else ():
                if other[:-4] == stem and other[-4:].lower() in _SHAPEFILE_PARTS:
                    copy.with_suffix(other[-4:].lower()).write_bytes(part)
            require(
                suffix != ".shp" or copy.with_suffix(".shx").exists(),
                f"{path}: the shapefile's .shx is missing",
            )
            for layer, found in _read(copy, path).items():
                key = Path(stem).name if suffix == ".shp" else layer
                layers[f"{key}-{number}" if key in layers else key] = found
    require(layers, f"{path}: holds no shapefile, GeoPackage or KML with any geometry")
    return layers


def _as_utf8(content: bytes, path: Path) -> bytes:
    text = re.sub(r"^\s*<\?xml[^>]*>", "", decoded(content, path)).lstrip()
    require(
        "<NetworkLink" not in text,
        f"{path}: links to other KML, which is not followed; save the places themselves",
    )
    return f'<?xml version="1.0" encoding="UTF-8"?>{text}'.encode()


def _read(copy: Path, path: Path) -> dict[str, Layer]:
    pyogrio = import_extra("pyogrio", "gis")
    layers = {}
    try:
        with warnings.catch_warnings(action="ignore"):
            for name, kind in pyogrio.list_layers(copy):
                if kind is None:
                    continue
                meta, _, blobs, fields = pyogrio.raw.read(
                    copy, layer=name, force_2d=True, max_features=limits.TURBINES + 1
                )
                require(len(blobs) <= limits.TURBINES, f"{path}: the limit is {limits.TURBINES:,} features")
                # GDAL gives a record that it cannot read as one with no geometry.
                require(copy.suffix != ".shp" or _is_whole(copy), f"{path}: the shapefile is cut short")
                rows = [k for k, blob in enumerate(blobs) if blob is not None]
                facts = [
                    {key: values[k] for key, values in zip(meta["fields"], fields, strict=True)} for k in rows
                ]
                if rows:
                    layers[str(name)] = (
                        list(shapely.from_wkb(blobs[rows], on_invalid="fix")),
                        facts,
                        meta["crs"],
                    )
    except InputError:
        raise
    except Exception as error:  # GDAL raises many kinds.
        cause = one_line(error).replace(str(copy), path.name)[:200]
        raise InputError(f"{path}: the file is damaged: {cause}") from None
    return layers


def _is_whole(shapefile: Path) -> bool:
    content = shapefile.read_bytes()
    return 2 * int.from_bytes(content[24:28]) <= len(content)
