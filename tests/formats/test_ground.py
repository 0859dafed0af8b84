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


def test_circles_of_their_own_sizes():
    zones = written("zones.csv", "x,y,radius (km)\n500,500,0.1\n2500,500,0.3\n1500,1500,0.2")
    for options, more in (({"exclude": zones}, 0), ({"setback": {zones: 50}}, 50)):
        taken = 6e6 - imported(table("box.csv", BOX), **options).site.area
        assert taken == approx(np.pi * sum((radius + more) ** 2 for radius in (100, 200, 300)), rel=0.01)


FINNMARK = np.add(BOX, [900_000, 7_800_000])


@pytest.mark.parametrize("titles", ["# ETRS89 (EPSG:25833)\nx,y", "x (EPSG 25833),y (EPSG 25833)"])
def test_system_that_a_table_names(titles):
    scenario = imported(table("site.csv", FINNMARK, titles))
    twin = imported(table("twin.csv", FINNMARK), crs="EPSG:25833")
    assert (scenario.projection, scenario.wind.directions) == (twin.projection, approx(twin.wind.directions))
    moved = np.column_stack(pyproj.Transformer.from_crs(25833, 25835).transform(*FINNMARK.T))
    assert wfopt.load_layout(table("t.csv", moved, "# EPSG:25835\nx,y"), scenario) == approx(
        FINNMARK, abs=0.01
    )
    assert wfopt.load_layout("site.csv", imported("site.csv", crs="local")) == approx(FINNMARK)


def test_datum_and_hemispheres_of_degrees():
    plain = imported(table("plain.csv", np.multiply(CORNERS, [-1, 1]), "lon,lat"))
    lettered = written("lettered.csv", "lat,NS,lon,EW" + "".join(f"\n{y},N,{x},W" for x, y in CORNERS))
    assert (imported(lettered).projection, imported(lettered).site.bounds) == (
        plain.projection,
        plain.site.bounds,
    )
    old, new = (imported(table("site.csv", CORNERS, "lon,lat"), crs=crs).site for crs in ("EPSG:4230", None))
    assert 80 < np.hypot(*np.subtract(old.bounds, new.bounds)[:2]) < 150  # ED50 lies about 110 m off here.


def test_northings_titled_x_are_refused():
    with pytest.raises(wfopt.InputError, match="title the columns northing and easting"):
        imported(table("site.csv", np.add(BOX, [6_000_000, 500_000])), crs="EPSG:25832")


def test_blank_line_parts_polygons_that_cannot_be_one():
    text = "x,y\n0,0\n1000,0\n1000,1000\n0,1000\n\n2000,1200\n3000,1200\n3000,2200\n2000,2200"
    assert imported(written("site.csv", text)).site.area == approx(2e6)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("x,y\n900,0\n900,900\n0,900\n0,0\n\n0,-900\n0,-1800\n900,-1800\n900,-900", {}, "line 7.*parcel"),
        ("x,y\n0,0\n3000,0\n0,3000\n0,0\n200,200\n900,200\n200,900\n200,200", {}, "2 lies inside.*--exclude"),
        ("# UTM zone 33N\nx,y\n0,0\n3000,0\n0,3000", {}, "UTM zone 33.*--crs"),
        ("lon (ED50),lat (ED50)\n9,54\n9.05,54\n9,54.03", {}, "ED50.*--crs"),
        ("x,y\n0,0\n3000,0\n0,3000", {"crs": "EPSG:25832"}, "far outside"),
        ("x,y\n0,0\n3000,0\n0,3000", {"spacing": 4}, "not diameters"),
    ],
)
def test_ground_that_may_be_misread_is_warned_of(text, options, words):
    with pytest.warns(wfopt.InputWarning, match=words):
        imported(written("site.csv", text), **options)


def test_layout_far_from_its_site_warns():
    with pytest.warns(wfopt.InputWarning, match="km from the site"):
        wfopt.load_layout(table("far.csv", ROW + 500_000), imported(table("box.csv", BOX)))


def test_few_turbines_on_a_site_too_wide_for_any_grid():
    scenario = imported(table("box.csv", BOX * 300))
    with pytest.raises(wfopt.InputError, match="limit"):
        len(scenario.site.grid)
    assert wfopt.optimize(wfopt.Problem(scenario, budget=2000)).layout.shape == (3, 2)


def test_archives_and_sheets_keep_to_the_limits(monkeypatch):
    sheet = '<row r="1"><c r="A1"/></row><row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
    with pytest.raises(wfopt.InputError, match="limit"):
        imported(written("wide.xlsx", zipped({"xl/workbook.xml": "", "xl/worksheets/sheet1.xml": sheet})))
    monkeypatch.setattr(limits, "TIME_SERIES_BYTES", 2**20)
    with pytest.raises(wfopt.InputError, match="unpacks to more"):
        imported(written("bomb.kmz", zipped({"doc.kml": " " * 2**21})))
