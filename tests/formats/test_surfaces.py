"""Depths from grids and tables of every format, each holding the same sloping seabed."""

import zipfile
from pathlib import Path

import numpy as np
import pyproj
import pytest
import rasterio
import rasterio.shutil
import xarray
from pytest import approx

import wfopt
from tests.support import written
from wfopt.formats.ground.kinds import DEPTHS
from wfopt.formats.ground.surface.area import Area
from wfopt.formats.ground.surface.reader import read_surface
from wfopt.formats.text.choices import choosing

SYSTEM = "EPSG:32619"
ORIGIN = np.array([400_000, 4_500_000])
AREA = Area((*ORIGIN, *(ORIGIN + 2000)), SYSTEM)
PLACES = ORIGIN + np.array([[100, 150], [1900, 300], [1000, 1000], [400, 1800]])
STEPS = np.arange(-1000, 3001, 200.0)
X = ORIGIN[0] + STEPS
Y = ORIGIN[1] + STEPS[::-1]
LONGITUDES = -70.25 + 0.004 * np.arange(40)
LATITUDES = 40.72 - 0.004 * np.arange(40)

pytestmark = pytest.mark.filterwarnings("error::wfopt.errors.InputWarning")


def levels(x=X, y=Y, system=SYSTEM):
    """The seabed [y, x], in metres above the sea."""
    east, north = pyproj.Transformer.from_crs(system, SYSTEM, always_xy=True).transform(*np.meshgrid(x, y))
    return -50 - (east - ORIGIN[0]) / 400 - (north - ORIGIN[1]) / 1000


def assert_is_the_seabed(name):
    surface = read_surface(Path(name), DEPTHS, AREA)
    is_known = ~np.isnan(surface.metres)
    found = wfopt.Depth(surface.xy[is_known], -surface.metres[is_known]).at(PLACES)
    assert found == approx(50 + (PLACES - ORIGIN) @ [1 / 400, 1 / 1000], abs=0.01)


def raster(name, driver, values, x=X, y=Y, crs=None):
    step = x[1] - x[0]
    corner = rasterio.Affine(step, 0, x[0] - step / 2, 0, -step, y[0] + step / 2)
    with rasterio.open("draft.tif", "w", "GTiff", len(x), len(y), 1, crs, corner, "float64") as image:
        image.write(values, 1)
    rasterio.shutil.copy("draft.tif", name, driver=driver)


def netcdf(values, attributes, x=X, y=Y, unit="m", more=None, **options):
    axes = {"x": ("x", x, {"units": unit}), "y": ("y", y, {"units": unit})}
    xarray.Dataset({"z": (("y", "x"), values, attributes), **(more or {})}, axes).to_netcdf("z.nc", **options)


def table(values, heading="x,y,z"):
    rows = zip(*(axis.ravel() for axis in np.meshgrid(X, Y)), values.ravel(), strict=True)
    return written("z.csv", heading + "".join(f"\n{x},{y},{z:.4f}" for x, y, z in rows))


@pytest.mark.parametrize("driver", ["AAIGrid", "GSAG", "GSBG", "GS7BG"])
@pytest.mark.parametrize("system", [None, "EPSG:26719"])
def test_grids_and_the_prj_beside_them(driver, system):
    raster("z.grd", driver, levels(system=system or SYSTEM))
    if system:
        written("z.prj", pyproj.CRS(system).to_wkt("WKT1_ESRI"))
    assert_is_the_seabed("z.grd")
    with zipfile.ZipFile("download.zip", "w") as archive:
        for part in Path().glob("z.*"):
            archive.write(part)
    assert_is_the_seabed("download.zip")


@pytest.mark.parametrize(("driver", "crs", "turn"), [("AAIGrid", None, 0), ("GTiff", "EPSG:4326", 360)])
def test_grids_in_degrees(driver, crs, turn):
    raster("z.grd", driver, levels(LONGITUDES, LATITUDES, "EPSG:4326"), LONGITUDES + turn, LATITUDES, crs)
    assert_is_the_seabed("z.grd")


def test_unit_of_a_vertical_system():
    raster("z.tif", "GTiff", levels() * 3937 / 1200, crs=rasterio.CRS.from_user_input(SYSTEM + "+6360"))
    assert_is_the_seabed("z.tif")


@pytest.mark.parametrize(
    ("last_row", "cause"), [("3 4O", 'line 7: "4O" is not'), ("3 4 5", "holds 5 values")]
)
def test_damaged_text_grid(last_row, cause):
    written(
        "z.asc", f"ncols 2\nnrows 2\nxllcorner 400000\nyllcorner 4500000\ncellsize 1000\n1 2\n{last_row}\n"
    )
    with pytest.raises(wfopt.InputError, match=cause):
        read_surface(Path("z.asc"), DEPTHS, AREA)


@pytest.mark.parametrize(("code", "unit", "metres"), [(-999, "m", 1), (999.9, "m", 1), (-999, "ft", 0.3048)])
def test_undeclared_code_for_no_value(code, unit, metres):
    values = levels() / metres
    values[10, 10] = code
    with pytest.warns(wfopt.InputWarning, match=f"{code} lies far from all other values"):
        assert_is_the_seabed(table(values, f"x,y,z ({unit})"))


def test_999_among_its_like_is_a_depth():
    assert -999 in read_surface(Path(table(levels().round() - 945)), DEPTHS, AREA).metres


def test_spike_is_kept_with_a_warning():
    values = levels()
    values[10, 10] = -5000
    with pytest.warns(wfopt.InputWarning, match="-5000 lies far"):
        assert read_surface(Path(table(values)), DEPTHS, AREA).metres.min() == -5000


def test_unit_of_soundings():
    assert_is_the_seabed(table(levels() / 1.8288, "# Soundings in fathoms\nx,y,depth"))


def test_grid_mapping_in_parameters():
    mapping = pyproj.CRS("EPSG:32620").to_cf()
    del mapping["crs_wkt"]
    x, y = pyproj.Transformer.from_crs(SYSTEM, "EPSG:32620", always_xy=True).transform(*ORIGIN)
    values = levels(x + STEPS, y + STEPS, "EPSG:32620")
    netcdf(values, {"grid_mapping": "crs"}, x + STEPS, y + STEPS, more={"crs": ((), 0, mapping)})
    assert_is_the_seabed("z.nc")


@pytest.mark.parametrize("is_packed", [False, True])
def test_valid_range(is_packed):
    values = levels()
    values[10, 10] = -300
    packing = {"dtype": "int16", "scale_factor": 0.01, "_FillValue": 1} if is_packed else {}
    valid = np.int16([-10_000, 0]) if is_packed else [-100.0, 0.0]
    netcdf(values, {"valid_range": valid}, encoding={"z": packing})
    assert_is_the_seabed("z.nc")


def test_units_of_the_axes_and_cdf5():
    netcdf(levels(), {}, X / 1000, Y / 1000, "km", engine="netcdf4", format="NETCDF3_64BIT_DATA")
    assert_is_the_seabed("z.nc")
    netcdf(levels(LONGITUDES, LATITUDES, "EPSG:4326"), {}, LONGITUDES, LATITUDES, "degrees")
    assert_is_the_seabed("z.nc")


def test_unused_variable():
    netcdf(levels(), {}, more={"tide": (("y", "x"), levels())})
    with pytest.warns(wfopt.InputWarning, match="tide"):
        assert_is_the_seabed("z.nc")
    assert_is_the_seabed("z.nc:z")


def test_positive_up_is_land():
    netcdf(np.full((21, 21), 30.0), {"positive": "up"}, 2 * STEPS - 2000, 2 * STEPS - 2000)
    with pytest.warns(wfopt.InputWarning, match="dry land"):
        assert not wfopt.load_scenario("iea37-16", depth="z.nc").depth.metres.any()
    assert wfopt.load_scenario("iea37-16", depth="z.nc", depth_sign="positive").depth.metres.min() == 30


def test_columns_are_accounted_for_and_can_be_chosen():
    rows = "".join(f"\n{x},{y},7,100" for x in (-2000, 2000) for y in (-2000, 2000))
    written("z.csv", "x,y,depth,survey" + rows)
    with pytest.warns(wfopt.InputWarning, match="did not use the column 4"):
        wfopt.load_scenario("iea37-16", depth="z.csv")
    with choosing(["z.csv:depth=survey:ft", "z.csv:ignore=3"]):
        assert wfopt.load_scenario("iea37-16", depth="z.csv").depth.metres == approx(30.48)
