"""Writing named layers of geometries, with their attributes, in the format that a file's name promises."""

import io
import re
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from wfopt.errors import InputError, import_extra, one_line, quoted, require
from wfopt.formats.ground.projection import DEGREES, to_degrees, transformed
from wfopt.formats.text.files import NotWritten, csv_text, strict_json, write_atomically
from wfopt.formats.text.output_names import check_output_name
from wfopt.support.arrays import FloatArray

GIS_SUFFIXES = (".geojson", ".json", ".gpkg", ".kml", ".shp")
"""These formats state their coordinate system. The others are tables, which do not."""

SUFFIXES = (".csv", ".xlsx", *GIS_SUFFIXES)

_GDAL_DRIVERS = {".gpkg": "GPKG", ".kml": "KML", ".shp": "ESRI Shapefile"}
_LOCAL_METRES = {"type": "name", "properties": {"name": "wfopt:local-metres"}}
_LONGEST_SHAPEFILE_TITLE = 10
_LONGEST_SHEET_NAME = 31


class Layer(NamedTuple):
    """Geometries of one kind, such as the turbines or the cables.

    Attributes:
        name: Of the layer, folder or sheet that holds them.
        geometries: Those of shapely [n].
        attributes: Under each title, a number or a text for every geometry [n].
    """

    name: str
    geometries: Sequence[Any]
    attributes: Mapping[str, Sequence[Any]]


def save_layers(layers: Sequence[Layer], path: Path, projection: str | None) -> None:
    """Write layers as CSV, a workbook, GeoJSON, a GeoPackage, KML or a shapefile.

    GeoJSON and KML get longitude and latitude. All others keep the coordinates as they are.

    Args:
        layers: What to write. CSV and a shapefile hold only one.
        path: The file. A name that promises no format gets CSV.
        projection: The system of the geometries, or None for local metres.
    """
    check_output_name(path, "a map layer", SUFFIXES)
    suffix = path.suffix.lower()
    holds_several = suffix in (".xlsx", ".geojson", ".json", ".gpkg", ".kml")
    require(holds_several or len(layers) == 1, f"{path}: holds only one layer; end the name in .gpkg")
    if suffix == ".xlsx":
        write_atomically(path, _workbook(layers))
    elif suffix in (".geojson", ".json"):
        write_atomically(path, _geojson(layers, projection))
    elif suffix == ".kml":
        if projection is None:
            raise InputError(
                f"{path}: KML needs a place on Earth; give a scenario that has a projection, "
                "or end the name in .geojson or .gpkg"
            )
        _save_with_gdal([_in_degrees(layer, projection) for layer in layers], path, DEGREES)
    elif suffix in _GDAL_DRIVERS:
        _save_with_gdal(layers, path, projection)
    else:
        write_atomically(path, csv_text(*table_of(layers[0])))


def table_of(layer: Layer) -> tuple[list[str], list[tuple[Any, ...]]]:
    """The header and the rows of a layer. Points have the columns x and y, and other geometries are WKT."""
    columns: dict[str, Sequence[Any]]
    if all(isinstance(geometry, shapely.Point) for geometry in layer.geometries):
        xy = shapely.get_coordinates(layer.geometries)
        columns = {"x": xy[:, 0].tolist(), "y": xy[:, 1].tolist()}
    else:
        columns = {"wkt": [shapely.to_wkt(geometry, rounding_precision=-1) for geometry in layer.geometries]}
    header = [*columns, *layer.attributes]
    return header, list(zip(*columns.values(), *layer.attributes.values(), strict=True))


def _in_degrees(layer: Layer, projection: str) -> Layer:
    def exact_degrees(xy: FloatArray) -> FloatArray:
        # There and back between two datums misses by a millimetre, which can put a turbine over the boundary.
        miss = transformed(to_degrees(xy, projection), DEGREES, projection) - xy
        return to_degrees(xy - miss, projection)

    geometries = shapely.transform(np.array(layer.geometries), exact_degrees)
    return layer._replace(geometries=list(geometries))


def _geojson(layers: Sequence[Layer], projection: str | None) -> str:
    """GeoJSON has no layers, so where there are several, each feature names its own."""
    features = []
    for layer in layers:
        placed = _in_degrees(layer, projection) if projection else layer
        for row, geometry in enumerate(placed.geometries):
            properties = {title: values[row] for title, values in layer.attributes.items()}
            if len(layers) > 1:
                properties["layer"] = layer.name
            features.append(
                {"type": "Feature", "geometry": shapely.geometry.mapping(geometry), "properties": properties}
            )
    system = {} if projection else {"crs": _LOCAL_METRES}
    return strict_json({"type": "FeatureCollection", **system, "features": features}, indent=1) + "\n"


def _workbook(layers: Sequence[Layer]) -> bytes:
    xlsxwriter = import_extra("xlsxwriter", "sheets")
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        for layer in layers:
            sheet = book.add_worksheet(re.sub(r"[\[\]:*?/\\']", "_", layer.name)[:_LONGEST_SHEET_NAME])
            header, rows = table_of(layer)
            for row, cells in enumerate([header, *rows]):
                for column, cell in enumerate(cells):
                    # The general `write` would take some text for a formula or a link.
                    write = sheet.write_string if isinstance(cell, str) else sheet.write
                    write(row, column, cell)
    return content.getvalue()


def _save_with_gdal(layers: Sequence[Layer], path: Path, system: str | None) -> None:
    """GDAL writes in a folder of its own, so that a failure leaves the user's files as they were."""
    suffix = path.suffix.lower()
    if suffix == ".shp":
        for title in layers[0].attributes:
            require(
                len(title.encode()) <= _LONGEST_SHAPEFILE_TITLE,
                f"{path}: the title {quoted(title)} is too long for a shapefile; end the name in .gpkg",
            )
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"draft{suffix}")
        if suffix == ".kml":
            draft.write_bytes(_kml(layers, draft, path))
        else:
            for layer in layers:
                _write_layer(layer, draft, system, path)
        for companion in Path(folder).iterdir():
            if companion != draft:
                write_atomically(path.with_suffix(companion.suffix), companion.read_bytes())
        if suffix == ".shp":
            # The projection or the index of an older shapefile would be taken for that of this one.
            for stale in (".prj", ".qix", ".sbn", ".sbx"):
                if not draft.with_suffix(stale).exists():
                    path.with_suffix(stale).unlink(missing_ok=True)
        write_atomically(path, draft.read_bytes())


def _kml(layers: Sequence[Layer], draft: Path, path: Path) -> bytes:
    """GDAL cannot add a layer to a KML file, so each is written alone and their documents are joined."""
    from lxml import etree

    roots = []
    for layer in layers:
        _write_layer(layer, draft, DEGREES, path)
        roots.append(etree.fromstring(draft.read_bytes()))
        draft.unlink()
    document = roots[0][0]
    for root in roots[1:]:
        document.extend(root[0])
    return bytes(etree.tostring(roots[0], xml_declaration=True, encoding="UTF-8"))


def _write_layer(layer: Layer, draft: Path, system: str | None, path: Path) -> None:
    """Add a layer to `draft`. Errors name the user's `path`."""
    raw = import_extra("pyogrio.raw", "gis")
    kinds = {geometry.geom_type for geometry in layer.geometries}
    columns = [np.array(values) for values in layer.attributes.values()]
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")
            raw.write(
                str(draft),
                np.array([geometry.wkb for geometry in layer.geometries], dtype=object),
                [column.astype(object) if column.dtype.kind == "U" else column for column in columns],
                list(layer.attributes),
                layer=layer.name,
                driver=_GDAL_DRIVERS[draft.suffix],
                geometry_type=kinds.pop() if len(kinds) == 1 else "Unknown",
                crs=system,
            )
    except Exception as error:  # GDAL raises many kinds.
        raise NotWritten(f"{path}: cannot be written: {one_line(error)}") from None
