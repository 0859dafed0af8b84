"""An output is written in the format of its name, or refused."""

from pathlib import Path

import numpy as np
import openpyxl
import pyogrio
import pytest
import shapely

import wfopt
from tests.support.site_files import BOUNDARY, ROSE, WTG
from wfopt.formats.ground.layer_writer import Layer, save_layers

SIGNATURES = {
    "csv": b"x,y",
    "out": b"x,y",
    "xlsx": b"PK",
    "geojson": b"{",
    "gpkg": b"SQLite",
    "kml": b"<?xml",
    "shp": b"\0\0\x27\x0a",
}
LAYERS = [
    Layer("turbines", [shapely.Point(440e3, 6095e3)], {"name": ["=1+1 <&>"]}),
    Layer("cables", [shapely.LineString([(440e3, 6095e3), (441e3, 6095e3)])], {"length": [1000.0]}),
]


def mixed_farm(boundary):
    Path("boundary.csv").write_text(boundary)
    Path("rose.csv").write_text(ROSE)
    Path("small.wtg").write_text(WTG)
    Path("large.wtg").write_text(WTG.replace('"80"', '"90"'))
    types = ["small.wtg", "large.wtg"]
    return wfopt.import_site(boundary="boundary.csv", wind="rose.csv", turbine=types, turbines=[2, 1])


@pytest.mark.parametrize("suffix", SIGNATURES)
@pytest.mark.parametrize(
    "boundary", [BOUNDARY, "x,y\n0,0\n2000,0\n2000,2000\n0,2000\n"], ids=["earth", "local"]
)
def test_a_layout_reads_back_with_its_types(suffix, boundary, rng):
    scenario = mixed_farm(boundary)
    xy = scenario.site.sample(3, rng)
    shuffled = wfopt.Layout(xy[[2, 0, 1]], [1, 0, 0])
    path = Path(f"layout.{suffix}")
    if suffix == "kml" and not scenario.projection:
        with pytest.raises(wfopt.InputError, match="place on Earth"):
            wfopt.save_layout(shuffled, path, scenario)
        return
    wfopt.save_layout(shuffled, path, scenario)
    assert path.read_bytes().startswith(SIGNATURES[suffix])
    np.testing.assert_allclose(wfopt.load_layout(path, scenario), xy, rtol=0, atol=1e-6)


def test_degrees_read_back_on_another_datum(rng):
    scenario = mixed_farm(f"SRID=27700;{shapely.box(400e3, 300e3, 403e3, 303e3).wkt}")
    xy = scenario.site.sample(3, rng)
    wfopt.save_layout(xy, "a.geojson", scenario)
    np.testing.assert_allclose(wfopt.load_layout("a.geojson", scenario), xy, rtol=0, atol=1e-6)


def test_a_shapefile_does_not_inherit_a_projection():
    save_layers(LAYERS[:1], Path("a.shp"), "EPSG:32632")
    save_layers(LAYERS[:1], Path("a.shp"), None)
    assert pyogrio.read_info("a.shp")["crs"] is None


@pytest.mark.parametrize("name", ["a.gpkg", "a.kml"])
def test_layers_keep_their_names(name):
    save_layers(LAYERS, Path(name), "EPSG:32632")
    assert {layer for layer, _ in pyogrio.list_layers(name)} == {"turbines", "cables"}
    assert "=1+1 <&>" in [column[0] for column in pyogrio.raw.read(name, layer="turbines")[3]]


def test_text_stays_text_in_a_workbook():
    save_layers(LAYERS, Path("a.xlsx"), None)
    book = openpyxl.load_workbook("a.xlsx")
    cell = book["turbines"]["C2"]
    assert (cell.value, cell.data_type) == ("=1+1 <&>", "s")
    assert shapely.from_wkt(book["cables"]["A2"].value) == LAYERS[1].geometries[0]


def test_other_formats_are_refused(cli):
    for name in ("a.pdf", "a.DXF", "a.csv.gz"):
        with pytest.raises(wfopt.InputError, match="a layout is not written as"):
            wfopt.save_layout(np.zeros((1, 2)), name)
    with pytest.raises(wfopt.InputError, match="a scenario is not written as YAML"):
        wfopt.save_scenario(wfopt.load_scenario("demo"), "a.yaml")
    cli("generate --out a.json").refuses("a.json", ".xml")
    cli("import --boundary b --wind w --turbine t --turbines 1 --out a.yaml").refuses("a.yaml", ".xml")
    cli("report folder --out a.pdf").refuses("a.pdf", ".html")
    cli("plot demo --out a.jpg").refuses("a.jpg", ".png")
    cli("token team --db a.csv").refuses("a.csv", ".db")
    assert cli("token team --db cup.db").status == 0
    cli("backup --db cup.db a.zip").refuses("a.zip", ".db")
    assert not list(Path().glob("a.*"))
