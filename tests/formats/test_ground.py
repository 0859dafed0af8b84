"""Sites from GIS files, in any coordinate system."""

import json
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely
from pytest import approx

import wfopt
from tests.support import site_files, written
from tests.support.site_files import CORNERS, geojson, gis_file, zipped
from wfopt.support import limits

BOX = np.array([[0, 0], [3000, 0], [3000, 2000], [0, 2000]])
ROW = np.array([[300, 900], [700, 930], [1100, 960]])


def imported(boundary, **options):
    wind, turbine = written("wind.csv", "wd,ws,weight\n270,8,1"), written("t.wtg", site_files.WTG)
    return wfopt.import_site(boundary=boundary, wind=wind, turbine=turbine, turbines=3, **options)


def table(name, xy, titles="x,y"):
    return written(name, titles + "".join(f"\n{x},{y}" for x, y in xy))


@pytest.mark.parametrize(
    ("system", "longitude", "latitude"),
    [
        (25833, 27, 70.5),
        (2051, 25.2, -33.8),
        (5513, 15, 49.8),
        (3035, -8.5, 39),
        (3857, 9, 55),
        (2277, -98, 31),
        (4326, 179.99, -16.8),
    ],
)
def test_one_farm_in_any_system(system, longitude, latitude, cli):
    local = f"+proj=aeqd +lon_0={longitude} +lat_0={latitude} +datum=WGS84"
    move = pyproj.Transformer.from_crs(local, system, always_xy=True).transform
    corners, row = (np.column_stack(move(*xy.T)) for xy in (BOX, ROW))
    scenario = imported(table("site.csv", corners), crs=f"EPSG:{system}", out="site.xml")
    titles = "lon,lat" if system == 4326 else "x,y"
    score = wfopt.Problem(scenario).evaluate(wfopt.load_layout(table("row.csv", row, titles), scenario))
    twin = wfopt.Problem(imported(table("box.csv", BOX))).evaluate(ROW)
    assert score.valid and score.turbine_ratios == approx(twin.turbine_ratios, rel=0.005)
    assert scenario.site.area == approx(6e6, rel=0.01)
    run = cli("run site.xml --budget 300 --out out --json").json
    assert cli("evaluate site.xml out/layout.csv --json").json["value"] == run["value"]
    saved = np.loadtxt("out/layout.csv", delimiter=",", skiprows=1)[:, :2]
    assert system == 4326 or shapely.contains_xy(shapely.Polygon(corners).buffer(1), *saved.T).all()


@pytest.mark.parametrize(
    ("remark", "metres"),
    [
        ("Coordinates in feet", 0.3048),
        ("x, y in km", 1000),
        ("Easting and northing in km, depth in m", 1000),
        ("Units: ft", 0.3048),
        ("Elevation units: feet", 1),
        ("The north corner is 3 km from the shore", 1),
    ],
)
def test_unit_in_the_preamble(remark, metres):
    scenario = imported(table("site.csv", BOX / metres, f"# {remark}\nx,y"), crs="local")
    assert scenario.site.bounds == approx((0, 0, 3000, 2000))


def test_long_edges_follow_their_parallels():
    scenario = imported(written("zone.json", geojson([[8.7, 54.4], [9.3, 54.4], [9.3, 54.5], [8.7, 54.5]])))
    xy = wfopt.load_layout(table("t.csv", [[9, 54.50018], [9, 54.40018]], "lon,lat"), scenario)
    assert scenario.site.contains(xy).tolist() == [False, True]


def test_gis_formats_agree():
    gis_file("lease.shp"), gis_file("one.gpkg"), gis_file("two.gpkg", ("lease", "other"))
    written("lease.zip", zipped({f"data/{path.name}": path.read_bytes() for path in Path().glob("lease.*")}))
    area = imported(written("site.json", geojson(CORNERS))).site.area
    for name in ("lease.shp", "lease.zip", "one.gpkg", "two.gpkg:lease"):
        assert imported(name).site.area == approx(area)
    with pytest.raises(wfopt.InputError, match="gpkg:LAYER"):
        imported("two.gpkg")


def test_setbacks_from_houses_and_roads():
    houses, road = (
        table("houses.csv", [[500, 500], [2500, 500], [1500, 700]]),
        written("road.wkt", "LINESTRING (0 1500, 3000 1500)"),
    )
    site = imported(table("box.csv", BOX), setback={houses: 300, road: 100}).site
    turn = np.linspace(0, 2 * np.pi, 500)
    circle = np.column_stack([np.cos(turn), np.sin(turn)])
    assert not site.contains(500 + 299.99 * circle).any() and site.contains(500 + 302 * circle).all()
    assert site.contains(np.array([[900.0, 1401], [900, 1398]])).tolist() == [False, True]
    with pytest.raises(wfopt.InputError, match="--setback"):
        imported(
            "box.csv", exclude=written("house.json", json.dumps({"type": "Point", "coordinates": [500, 500]}))
        )


def test_layout_far_from_its_site_warns():
    with pytest.warns(wfopt.InputWarning, match="km from the site"):
        wfopt.load_layout(table("far.csv", ROW + 500_000), imported(table("box.csv", BOX)))


def test_archives_and_sheets_keep_to_the_limits(monkeypatch):
    sheet = '<row r="1"><c r="A1"/></row><row r="1048576"><c r="XFD1048576"/></row>'
    with pytest.raises(wfopt.InputError, match="limit"):
        imported(written("wide.xlsx", zipped({"xl/workbook.xml": "", "xl/worksheets/sheet1.xml": sheet})))
    monkeypatch.setattr(limits, "TIME_SERIES_BYTES", 2**20)
    with pytest.raises(wfopt.InputError, match="unpacks to more"):
        imported(written("bomb.kmz", zipped({"doc.kml": " " * 2**21})))
