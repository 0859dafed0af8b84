"""Outlines as GIS tools and people write them, and files that are refused by their format's name."""

import json
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pyogrio
import pytest
import shapely
from pytest import approx

import wfopt
from tests.formats.test_ground import imported
from tests.support import written
from wfopt.formats.ground.features import read_features

SQUARE = shapely.box(500_000, 6_000_000, 502_000, 6_002_000)
NOTCHED = [(0, 0), (3000, 0), (3000, 2000), (1500, 1000), (0, 2000)]

pytestmark = pytest.mark.filterwarnings("error::wfopt.errors.InputWarning")


def gis_layer(name, shape, layer="lease", **options):
    blobs = shapely.to_wkb(np.array([shape]))
    pyogrio.raw.write(
        name, blobs, [], [], layer=layer, geometry_type=shape.geom_type, crs="EPSG:32632", **options
    )


@pytest.mark.parametrize("crs", ["local", "EPSG:32632", "EPSG:4326"])
@pytest.mark.parametrize(
    ("ring", "twin"),
    [
        (
            "0 0, 2 0, 1 1, 3 1, 2 0, 4 0, 4 4, 0 4, 0 0",
            "((0 0, 2 0, 4 0, 4 4, 0 4, 0 0), (2 0, 1 1, 3 1, 2 0))",
        ),
        (
            "0 0, 2 0, 2 2, 4 2, 4 4, 2 4, 2 2, 0 2, 0 0",
            "((0 0, 2 0, 2 2, 0 2, 0 0)), ((2 2, 4 2, 4 4, 2 4, 2 2))",
        ),
    ],
)
def test_ring_that_touches_itself(ring, twin, crs):
    def drawn(name, text):
        step, corner = (0.01, (9, 54)) if crs == "EPSG:4326" else (700, (500_000, 6_000_000))
        return written(name, shapely.transform(shapely.from_wkt(text), lambda xy: corner + step * xy).wkt)

    touching = drawn("touching.wkt", f"POLYGON (({ring}))")
    area = imported(drawn("twin.wkt", f"MULTIPOLYGON ({twin})"), crs=crs).site.area
    assert imported(touching, crs=crs).site.area == approx(area, rel=1e-5)
    whole = drawn("whole.wkt", "POLYGON ((-1 -1, 5 -1, 5 5, -1 5, -1 -1))")
    left = imported(whole, exclude=touching, crs=crs).site.area
    assert imported(whole, crs=crs).site.area - left == approx(area, rel=1e-5)


def test_ring_that_crosses_at_a_corner():
    bow_tie = "POLYGON ((0 0, 1000 1000, 3000 3000, 3000 0, 1000 1000, 0 2000, 0 0))"
    with pytest.raises(wfopt.InputError, match="crosses itself"):
        imported(written("site.wkt", bow_tie))


def corners(order, labels):
    rows = (f"\n{labels[k]},{NOTCHED[k][0]},{NOTCHED[k][1]}" for k in order)
    return written("site.csv", "Corner,x,y" + "".join(rows))


@pytest.mark.parametrize("labels", ["12345", "ABCDE", ["P8", "P9", "P10", "P11", "P12"]])
def test_corners_are_joined_by_their_numbers(labels):
    assert imported(corners([0, 2, 1, 3, 4], labels)).site.area == approx(4.5e6)
    assert imported(corners([2, 1, 0, 4, 3, 2], labels)).site.area == approx(4.5e6)
    with pytest.warns(wfopt.InputWarning, match="line 4: the corners are numbered out of order"):
        assert imported(corners([0, 3, 1, 2, 4], labels)).site.area == approx(4.5e6)


def test_numbers_that_are_only_names():
    assert imported(corners(range(5), "13245")).site.area == approx(4.5e6)


def test_unused_columns_and_attributes():
    with pytest.warns(wfopt.InputWarning, match='did not use the column 3 ."offset"'):
        imported(written("site.csv", "x,y,offset" + "".join(f"\n{x},{y},50" for x, y in NOTCHED)))
    site = corners(range(5), "12345")
    point = {"type": "Point", "coordinates": [1500, 500]}
    facts = {"name": "mast", "radius": 100, "Shape_Area": 0}
    mast = written("mast.geojson", json.dumps({"type": "Feature", "geometry": point, "properties": facts}))
    assert imported(site, exclude=mast).site.area == approx(4.5e6 - np.pi * 100**2, rel=1e-5)
    with pytest.warns(wfopt.InputWarning, match='did not use the column 2 ."radius"'):
        imported(site, setback={mast: 200})


def test_picture_in_kml_is_no_ground():
    ring = "<LinearRing><coordinates>9,54 9.1,54 9,54.1 9,54</coordinates></LinearRing>"
    ring = f"<outerBoundaryIs>{ring}</outerBoundaryIs>"
    frame = "<LatLonBox><north>55</north><south>54</south><east>10</east><west>9</west></LatLonBox>"
    places = f"<GroundOverlay>{frame}</GroundOverlay><Placemark><Polygon>{ring}</Polygon></Placemark>"
    written("site.kml", f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{places}</Document></kml>')
    [layer] = read_features(Path("site.kml"), None)
    assert [shape.bounds for shape in layer.shapes] == [(9, 54, 9.1, 54.1)]


def test_geopackage_that_an_editor_holds_open():
    gis_layer("site.gpkg", SQUARE, SPATIAL_INDEX="NO")
    with closing(sqlite3.connect("site.gpkg", isolation_level=None)) as editor:
        editor.execute("pragma journal_mode=wal")
        editor.execute("insert into lease(geom) select geom from lease")
        assert len(read_features(Path("site.gpkg"), None)[0].shapes) == 2


@pytest.mark.parametrize("number", [0, -1])
def test_geopackage_in_an_undefined_system(number):
    gis_layer("site.gpkg", SQUARE)
    with closing(sqlite3.connect("site.gpkg", isolation_level=None)) as editor:
        editor.execute("update gpkg_geometry_columns set srs_id = ?", (number,))
        editor.execute("update gpkg_contents set srs_id = ?", (number,))
    assert imported("site.gpkg", crs="EPSG:25832").projection == "EPSG:25832"


def test_unused_layer():
    gis_layer("site.gpkg", SQUARE)
    gis_layer("site.gpkg", SQUARE.centroid, "wrecks")
    with pytest.warns(wfopt.InputWarning, match="wrecks"):
        imported("site.gpkg")
    imported("site.gpkg:lease")


def test_workbook_with_a_far_coloured_cell_and_notes():
    book = openpyxl.Workbook()
    for row in [("x", "y"), *NOTCHED]:
        book.active.append(row)
    book.active["XFD9000"].fill = openpyxl.styles.PatternFill("solid", fgColor="FFFF00")
    book.create_sheet("Cover").append(["Draft for the client"])
    book.save("site.xlsx")
    assert imported("site.xlsx").site.area == approx(4.5e6)
    book.create_sheet("Notes").append(["All lengths are in feet"])
    book.save("site.xlsx")
    with pytest.warns(wfopt.InputWarning, match="Notes"):
        imported("site.xlsx")


def test_archive_with_a_workbook_is_no_workbook():
    gis_layer("lease.shp", SQUARE)
    openpyxl.Workbook().save("lease.xlsx")
    with zipfile.ZipFile("site.zip", "w") as archive:
        for part in Path().glob("lease.*"):
            archive.write(part)
    assert imported("site.zip").site.area == approx(4e6)


@pytest.mark.parametrize("option", ["boundary", "exclude", "wind", "turbine", "depth", "cable_types"])
def test_formats_are_refused_by_name(option):
    with zipfile.ZipFile("site.wwh", "w") as archive:
        archive.writestr("Inventory.xml", "<a/>")
    with h5py.File("site.h5", "w") as file:
        file["z"] = np.ones((2, 2))
    names = {"site.wwh": "WAsP workspace", "site.h5": "HDF5"}
    for name, start, format_name in [
        ("site.dxf", b"999\r\nmade by hand\r\n  0\r\nSECTION\r\n  2\r\nHEADER\r\n", "DXF"),
        ("site.dwg", b"AC1032\0\0", "DWG"),
        ("renamed.csv", b"%PDF-1.7\n1 0 obj\n", "PDF"),
        ("site.doc", b"\xd0\xcf\x11\xe0\xa1\xb1", "Word"),
        ("site.png", b"\x89PNG\r\n\x1a\n", "PNG"),
        ("site.grb", b"GRIB\0\0\0\x02", "GRIB"),
        ("site.parquet", b"PAR1\x15\x04", "Parquet"),
        ("site.las", b"LASF\0\0", "LAS"),
        ("site.map", b"Hill\n 0.0 0.0 0.0 0.0\n 1.0 0.0 1.0 0.0\n 1.0 0.0\n 50.0 2\n 1 2 3 4\n", "WAsP map"),
        ("site.tif", b"II*\0\x08\0\0\0", "GeoTIFF"),
    ]:
        Path(name).write_bytes(start)
        names[name] = format_name
    sound = {
        "boundary": corners(range(5), "12345"),
        "wind": written("wind.csv", "wd,ws,weight\n270,8,1"),
        "turbine": written("t-D100-H90.csv", "speed,power (kW),ct\n3,0,0.8\n12,3000,0.6\n25,3000,0.1"),
    }
    for name, format_name in names.items():
        with pytest.raises(wfopt.InputError, match=f"{name}: is .*{format_name}"):
            wfopt.import_site(**sound | {option: name}, turbines=2)
