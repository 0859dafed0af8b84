"""Houses, sound and elevation, as users have them."""

import json
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import wfopt
from tests.support import written
from tests.support.onshore import LARGE, MIXED, SMALL, UNHEARD, farmland
from wfopt.formats.scenario.xml_writer import scenario_text
from wfopt.inputs.standing import StandingTurbines
from wfopt.scenario.turbine import Standing, total_db

BANDS = (63, 125, 250, 500, 1000, 2000, 4000, 8000)
LEVELS = np.array([86.2, 93.4, 97.8, 99.8, 99.3, 96.2, 89.7, 79.2])
UNWEIGHTED = LEVELS + np.array([26.2, 16.1, 8.6, 3.2, 0, -1.2, -1, 1.1])
THIRDS = (
    50, 63, 80, 100, 125, 160, 200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150, 4000,
    5000, 6300, 8000, 10000,
)  # fmt: skip


@pytest.fixture(autouse=True)
def _site(_in_an_empty_folder):
    wfopt.save_scenario(farmland(receptors=(), turbine=replace(LARGE, sound_db=None)), "site.xml")


def loaded(source="site.xml", **inputs):
    """The scenario, and all warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        scenario = wfopt.load_scenario(source, **inputs)
    return scenario, "\n".join(str(one.message) for one in caught)


def across(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def down(titles, *columns):
    return across(titles, *zip(*columns, strict=True))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (down(["frequency (Hz)", "LwA (dB)"], BANDS, LEVELS), ""),
        (down(["Hz", "dB(A)"], BANDS, LEVELS).replace(",", ";").replace(".", ","), ""),
        (down(["band", "LWA"], [31.5, *BANDS, "total"], [70, *LEVELS, 105]), ""),
        (down(["band", "LWA"], [*BANDS, "total"], [*LEVELS, 107]), "states a total of 107"),
        (across(["Hz", *BANDS[:4], "1k", "2 kHz", "4k", "8000 Hz"], ["LwA", *LEVELS]), ""),
        (across(BANDS, LEVELS), "taken as A-weighted"),
        (down(["Hz", "LwA"], THIRDS, np.repeat(LEVELS - 10 * np.log10(3), 3)), ""),
        (down(["Hz", "Lw (unweighted)"], BANDS, UNWEIGHTED), ""),
        ("# not A-weighted\n" + down(["Hz", "Lw"], BANDS, UNWEIGHTED), ""),
        (down(["Hz", "LwZ", "LwA"], BANDS, UNWEIGHTED + 1, LEVELS), ""),
        (
            "# dB(A)\n" + down(["Hz", "6 m/s", "8 m/s", "10 m/s"], BANDS, LEVELS - 4, LEVELS, LEVELS - 1),
            '"8 m/s"',
        ),
        (
            "# LwA\n" + across(["wind speed", *BANDS], [8, *LEVELS - 4], [10, *LEVELS], [12.5, *LEVELS - 1]),
            '"10"',
        ),
    ],
)
def test_sound_is_read_as_data_sheets_have_it(text, warning):
    scenario, said = loaded(sound=written("sound.csv", text))
    assert scenario.turbine.sound_db == pytest.approx(LEVELS, abs=1e-3)
    assert warning in said and bool(said) == bool(warning)


@pytest.mark.parametrize("text", ["104.5", "LwA\n104.5 dB(A)", "speed,LwA\n6,99\n8,104.5\n10,104\n"])
def test_a_total_gets_a_generic_spectrum(text):
    scenario, said = loaded(sound=written("sound.csv", text))
    assert total_db(scenario.turbine.sound_db) == pytest.approx(104.5, abs=1e-3)
    assert "generic spectrum" in said


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (down(["Hz", "Lw (dB)"], BANDS, UNWEIGHTED), "look unweighted"),
        (down(["Hz", "dB(C)"], BANDS, UNWEIGHTED), "A-weighted or unweighted"),
        (down(["Hz", "LpA"], BANDS, LEVELS - 20), "sound pressure"),
        (down(["Hz", "LwA"], BANDS[1:], LEVELS[1:]), "no level at 63 Hz"),
        (down(["Hz", "LwA"], BANDS, ["86.2?", *LEVELS[1:]]), r'63 Hz under "LwA" is "86.2\?"'),
        (down(["Hz", "LwA"], BANDS, LEVELS - 105), "no turbine's sound power"),
        (down(["Hz", "LwA"], BANDS * 2, [*LEVELS] * 2), "a frequency twice"),
        (down(["Hz", "mode 0", "mode 1"], BANDS, LEVELS, LEVELS - 2), "level=2"),
        (across(LEVELS), "no frequencies"),
        ("LwZ\n115", "cannot be A-weighted"),
        ("loud", "found no sound power"),
    ],
)
def test_doubtful_sound_is_refused(text, cause):
    with pytest.raises(wfopt.InputError, match=f"sound.csv.*{cause}"):
        loaded(sound=written("sound.csv", text))


def test_a_mode_is_chosen_by_its_column():
    text = down(["Hz", "LwA mode 0", "LwA mode 1"], BANDS, LEVELS + 2, LEVELS)
    scenario, _ = loaded(sound=written("sound.csv", text), column="level=3")
    assert scenario.turbine.sound_db == pytest.approx(LEVELS)


def test_each_type_gets_its_sound_and_so_do_standing_turbines_of_that_type():
    taller = replace(SMALL, hub_height=90.0, sound_db=None)
    standing = [Standing(-900.0, 0.0, taller), Standing(2900.0, 0.0, UNHEARD)]
    wfopt.save_scenario(farmland(fleet=MIXED, standing=standing), "mixed.xml")
    files = [written(f"{less}.csv", down(["Hz", "LwA"], BANDS, LEVELS - less)) for less in (0, 3)]
    scenario, said = loaded("mixed.xml", sound=files, neighbours=written("n.csv", "x,y,type\n0,2900,0\n"))
    loud, quiet = (one.sound_db for one in scenario.turbine_types)
    assert loud == pytest.approx(LEVELS) and quiet == pytest.approx(LEVELS - 3)
    assert [one.turbine.sound_db for one in scenario.standing] == [quiet, None, loud]
    assert scenario.turbine.sound_db == loud and "leaves out 1 of the standing" in said
    wfopt.save_scenario(scenario, "again.xml")
    assert scenario_text(loaded("again.xml")[0]) == Path("again.xml").read_text(encoding="utf-8")
    assert '<WindField version="3">' in scenario_text(farmland(receptors=(), latitude=None))
    with pytest.raises(wfopt.InputError, match="one --sound for each type"):
        loaded("mixed.xml", sound=files[0])


@pytest.mark.parametrize(
    "titles",
    [
        "name,x,y,height (m),noise limit (dB),flicker limit (h/yr)",
        "Receptor,Easting,Northing,Ear height,Noise limit [dB(A)],Shadow flicker limit (hours)",
        "ID,X,Y,HEIGHT,NOISE_LIMI,FLICKER_LI",
        "name,x,y,height_m,noise_limit_dBA,max_flicker",
        "name,x,y,height,limit (dBA),limit (h/a)",
    ],
)
def test_houses_have_optional_figures_with_gaps(titles):
    text = f"{titles}\nHouse 1,-500,0,1.5,40 dB,\nMill,2500,0,,,8\n,0,2600,,45 dB,0\n"
    scenario, said = loaded(receptors=written("houses.csv", text))
    assert not said
    assert scenario.receptors == (
        (-500, 0, "House 1", 1.5, 40, None),
        (2500, 0, "Mill", None, None, 8),
        (0, 2600, "house 3", None, 45, 0),
    )
    wfopt.save_scenario(scenario, "saved.xml")
    assert loaded("saved.xml")[0].receptors == scenario.receptors


def test_houses_come_from_gis_attributes_and_replace_those_on_their_spot():
    wfopt.save_scenario(farmland(receptors=[(-500, 600, "old", None, 45), (0, 2900, "other")]), "old.xml")
    facts = {"name": "<Mill>\x01", "noise_limit": 38, "flicker_limit": None}
    point = {
        "type": "Feature",
        "properties": facts,
        "geometry": {"type": "Point", "coordinates": [-500, 600]},
    }
    path = written("houses.geojson", json.dumps({"type": "FeatureCollection", "features": [point]}))
    scenario, _ = loaded("old.xml", receptors=path)
    assert [(one.name, one.noise_limit) for one in scenario.receptors] == [("other", None), ("<Mill>", 38)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n600000,5900000\n", "km from the site"),
        ("x,y,limit\n-500,0,40\n", "for noise give .*noise_limit=3.*for flicker .*flicker_limit=3"),
        ("x,y,noise limit\n-500,0,inf\n", 'line 2: the noise limit is "inf"'),
        ("x,y,flicker limit\n-500,0,Inf\n", 'line 2: the flicker limit is "Inf"'),
        ("x,y,height\n-500,0,610\n", "above the ground"),
        ("x,y,noise limit\n-500,0,400\n", "line 2: the noise limit"),
        ("x,y,noise limit\n-500,0,quiet\n", "line 2: the noise limit"),
    ],
)
def test_doubtful_houses_are_refused(text, cause):
    with pytest.raises(wfopt.InputError, match=f"houses.csv.*{cause}"):
        loaded(receptors=written("houses.csv", text))


@pytest.mark.parametrize(
    ("column", "limits"),
    [("noise_limit=3", (40, None)), ("flicker_limit=3", (None, 40)), ("flicker_limit=none", (40, None))],
)
def test_a_bare_limit_is_settled_by_its_column(column, limits):
    scenario, said = loaded(receptors=written("houses.csv", "x,y,limit\n-500,0,40\n"), column=column)
    assert scenario.receptors[0][4:] == limits and not said


@pytest.mark.parametrize(
    ("title", "advice"), [("flicker limit (min/day)", "--flicker-minutes"), ("height", "above the ground")]
)
def test_a_figure_of_another_meaning_gets_advice(title, advice):
    assert advice in loaded(receptors=written("houses.csv", f"x,y,{title}\n-500,0,61\n"))[1]


def test_a_house_given_again_is_told_what_it_loses():
    stored = [(-500, 600, "Mill", 5, 40, 0), (0, 2900, "Farm", None, 42)]
    wfopt.save_scenario(farmland(receptors=stored), "old.xml")
    _, said = loaded("old.xml", receptors=written("a.csv", "x,y,height\n-500,600,2\n"))
    assert '"Mill" loses its noise limit of 40 dB(A) and its flicker limit of 0 hours a year;' in said
    assert "Farm" not in said and "\n" not in said
    assert not loaded("old.xml", receptors=written("b.csv", "x,y,noise limit\n0,2900,45\n"))[1]


def test_one_neighbour_is_in_the_singular():
    [(_, text)] = StandingTurbines().summary(farmland(standing=[Standing(-900.0, 0.0, LARGE)]))
    assert text.startswith("1 turbine of")


def test_a_limit_needs_something_to_apply_to():
    assert "nothing comes of --noise-limit" in loaded(noise_limit=40)[1]
    houses = written("houses.csv", "x,y,noise limit\n-500,0,42\n")
    assert "applies to none" in loaded(noise_limit=40, receptors=houses)[1]
    with pytest.raises(wfopt.InputError, match="give --elevation"):
        loaded(max_slope=10)
    with pytest.raises(wfopt.InputError, match="needs an elevation"):
        farmland({"max_slope": 10})


def test_objects_from_python_get_the_same_check_of_sense():
    base = farmland()
    with pytest.raises(wfopt.InputError, match="a house is 598 km"):
        wfopt.Scenario.real(base.site, base.wind, base.turbine, 6, receptors=[(600_000, 0)])


def plane(xy):
    return 100 + 0.1 * xy[:, 0] - 0.05 * xy[:, 1]


def elevation_file(xy):
    return written("ground.csv", down(["x", "y", "elevation (m)"], *xy.T, plane(xy)))


def test_an_even_grid_is_kept_and_its_gaps_are_told():
    xy = np.stack(np.meshgrid(np.arange(-200, 2300, 100), np.arange(0, 2001, 250)), axis=-1).reshape(-1, 2)
    scenario, said = loaded(elevation=elevation_file(xy))
    assert scenario.elevation.metres.shape == (25, 9) and not said
    assert scenario.elevation.at(xy) == pytest.approx(plane(xy))
    houses = written("houses.csv", "x,y\n-900,0\n")
    _, said = loaded(elevation=elevation_file(np.delete(xy, 60, axis=0)), receptors=houses)
    assert "unknown at 1 of" in said and "misses 1 of the houses" in said
    with pytest.raises(wfopt.InputError, match="miss the site"):
        loaded(elevation=elevation_file(xy + 5000))


def test_scattered_elevations_are_resampled():
    scenario, said = loaded(elevation=elevation_file(np.random.default_rng(0).uniform(-900, 2900, (900, 2))))
    probes = np.random.default_rng(1).uniform(0, 2000, (50, 2))
    assert scenario.elevation.at(probes) == pytest.approx(plane(probes), abs=0.01) and not said
    assert scenario.elevation.slope_at(probes) == pytest.approx(np.degrees(np.arctan(0.0125**0.5)), abs=0.01)


def test_a_raster_is_cut_to_the_site_and_the_houses():
    east, north = np.meshgrid(np.arange(-2950, 5000, 100), np.arange(4950, -3000, -100))
    heights = plane(np.column_stack([east.ravel(), north.ravel()])).reshape(east.shape) + 500
    head = "ncols 80\nnrows 80\nxllcorner -3000\nyllcorner -3000\ncellsize 100\n"
    path = written("ground.asc", head + across(*heights).replace(",", " "))
    pytest.importorskip("rasterio")
    scenario, said = loaded(elevation=path, receptors=written("houses.csv", "x,y\n-1500,0\n"))
    assert scenario.elevation.at(np.array([[-1500.0, 0]])) == pytest.approx(450) and not said
    assert scenario.elevation.x[0] > -2000
