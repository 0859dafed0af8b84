"""Wind as masts, loggers, atlases and spreadsheets save it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray
from pytest import approx

import wfopt
from tests.support import site_files, written
from wfopt.formats.hints import Hints
from wfopt.formats.wind.reader import read_wind
from wfopt.scenario.measurements import fitted
from wfopt.scenario.turbine import TabulatedCurve

pytestmark = pytest.mark.filterwarnings("error::wfopt.InputWarning")
TIMES = pd.date_range("2024-01-30", periods=96, freq="h")
SPEEDS, DIRECTIONS = 2 + np.arange(96) * 7 % 23 / 2, np.arange(96) * 70.0 % 360
EAST, NORTH = -SPEEDS * np.sin(np.radians(DIRECTIONS)), -SPEEDS * np.cos(np.radians(DIRECTIONS))


def series(heading, *columns, time="%Y-%m-%d %H:%M", separator=","):
    rows = zip(TIMES.strftime(time), *(columns or (SPEEDS, DIRECTIONS)), strict=True)
    return "\n".join([heading, *(separator.join(map(str, row)) for row in rows)])


def read(text, name="wind.csv", **hints):
    return read_wind(written(name, text), 100, Hints(**hints))


def moments(wind):
    flow = wind.probabilities * wind.mean_speeds * np.exp(1j * np.radians(wind.directions))
    return wind.mean_speed, flow.sum(), wind.probabilities.sum()


CLEAN = series("time,speed,direction")
SAME = {
    **{
        unit: series(f"time,{title},direction", SPEEDS / factor, DIRECTIONS)
        for unit, title, factor in (
            ("mph", "wind_speed (mp/h)", 0.44704),
            ("km/hr", "Wind Speed [km/hr]", 1 / 3.6),
            ("glued", "speedkmh", 1 / 3.6),
            ("knot", "WS_knot", 1852 / 3600),
            ("ft/s", "Speed (feet per second)", 0.3048),
            ("cm/s", "Velocity (cm s-1)", 0.01),
        )
    },
    **{
        remark: series(f"{remark}\ntime,ws,wd", SPEEDS * 3.6, DIRECTIONS)
        for remark in (
            "Station 12, wind speed in km/h",
            "# Units: km/h, degrees",
            "Speed unit,km/h",
            "Wind speed and direction in km/h and degrees",
            "ws [km/h] at 100 m; gusts in knots",
        )
    },
    **{
        remark: series(f"{remark}\ntime,speed,direction")
        for remark in (
            "Current speed in knots; current direction towards",
            "Calm wind: below 0.5 m/s (1 knot)",
            "Direction is from, not towards",
            "Station height: 312 m",
            "Height: 312 m above sea level",
            "Anemometer height: 328 ft",
            "Directions corrected from magnetic north",
        )
    },
    "unit column": series("time,speed,direction,speed unit", SPEEDS * 3.6, DIRECTIONS, ["km/h"] * 96),
    **{
        heading: series(heading, SPEEDS, (DIRECTIONS + 180) % 360)
        for heading in (
            "time,wind_speed,wind_to_direction",
            "time,speed,direction (towards)",
            "Directions are those towards which the wind blows\ntime,speed,direction",
        )
    },
    "summary rows": CLEAN + "\nMean,7.5,180\nMax.,13,350",
    "overlapping exports": "\n".join([CLEAN, *CLEAN.splitlines()[40:60]]),
    "even flag": series("time,speed,direction,flag", SPEEDS, DIRECTIONS, ["ok"] * 96),
    "tens": series("time,Wind Spd,Wind Dir (10s deg)", SPEEDS, DIRECTIONS / 10),
    "legend": series(
        "# FF : speed (in 0.1 m/s)\n# YYYYMMDD,HH,FF,DD", SPEEDS * 10, DIRECTIONS, time="%Y%m%d,%H"
    ),
    "components": series("valid_time,u100,v100", EAST, NORTH),
    "v is no speed": series("time,u,v,wd", EAST, NORTH, DIRECTIONS),
    "preamble": series(
        "latitude,longitude,elevation\n54.5,9.0,12\n\ntime,wind_speed_100m,wind_direction_100m (°)"
    ),
    "logger": series(
        '"TOA5","Mast","CR1000","12","7"\nTIMESTAMP,WS_Avg,Dir,WS_Std\nTS,m/s,Deg,m/s\n,Avg,WVc,Std',
        SPEEDS,
        DIRECTIONS,
        SPEEDS / 9,
    ),
    "buoy": series(
        "#YY MM DD hh mm WSPD WDIR\n#yr mo dy hr mn m/s degT", time="%Y %m %d %H %M", separator=" "
    ),
    "channels": series("Date,Ch13_Anem_100.00m_N_Avg_m/s,Ch15_Vane_98.00m_N_Avg_Deg", time="%d/%m/%Y %H:%M"),
    "hub among heights": series(
        "time,Spd40m,Spd100m,Dir38m,Dir98m", SPEEDS / 2, SPEEDS, DIRECTIONS / 2, DIRECTIONS
    ),
    "between heights": series("time,ws50,ws200,wd", SPEEDS * 0.5**0.2, SPEEDS * 2**0.2, DIRECTIONS),
    "stacked": series("time,height,speed,direction", [100] * 96, SPEEDS, DIRECTIONS)
    + series("", [10] * 96, SPEEDS / 2, DIRECTIONS),
    "stacked around the hub": series("time,height,speed,direction", [50] * 96, SPEEDS * 0.5**0.2, DIRECTIONS)
    + series("", [200] * 96, SPEEDS * 2**0.2, DIRECTIONS),
    "srw": series(
        "1,Here,KS,USA,2021,38.5,-99.5\nMade "
        "up\nTemperature,Pressure,Speed,Direction\nC,atm,m/s,degrees\n100,100,100,100",
        time="15,1",
    ),
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_series_as_people_save_it(text):
    assert moments(read(text)) == approx(moments(read(CLEAN)), rel=1e-6)


def test_netcdf_and_workbook():
    fields = {
        name: (("valid_time", "latitude"), data[:, None]) for name, data in (("u100", EAST), ("v100", NORTH))
    }
    xarray.Dataset(fields, {"valid_time": TIMES, "latitude": [54.5]}).to_netcdf("era5.nc", engine="h5netcdf")
    with pd.ExcelWriter("book.xlsx") as book:
        for sheet, factor in (("Mast", 1), ("Other", 2)):
            frame = pd.DataFrame({"time": TIMES, "ws": SPEEDS * factor, "wd": DIRECTIONS})
            frame.to_excel(book, sheet_name=sheet, startrow=2, startcol=1, index=False)
    for name in ("era5.nc", "book.xlsx:Mast"):
        assert moments(read_wind(Path(name), 100, Hints())) == approx(moments(read(CLEAN)), rel=1e-6)
    with pytest.raises(wfopt.InputError, match="xlsx:SHEET"):
        read_wind(Path("book.xlsx"), 100, Hints())


def read_netcdf(fields, **coordinates):
    xarray.Dataset(fields, {"time": TIMES, **coordinates}).to_netcdf("wind.nc", engine="h5netcdf")
    return read_wind(Path("wind.nc"), 100, Hints())


@pytest.mark.parametrize("heights", [[10, 100, 200], [10, 50, 200]])
def test_netcdf_with_heights_and_a_sense(heights):
    towards = np.outer((DIRECTIONS + 180) % 360, [1, 1, 1])
    fields = {
        "WS": (
            ("time", "height"),
            np.outer(SPEEDS * 3.6, np.divide(heights, 100) ** 0.2),
            {"units": "km h-1"},
        ),
        "WD": (("time", "height"), towards, {"standard_name": "wind_to_direction"}),
    }
    assert moments(read_netcdf(fields, height=heights)) == approx(moments(read(CLEAN)), rel=1e-6)


@pytest.mark.parametrize(
    ("facts", "coordinates", "words"),
    [
        ({"long_name": "10 metre wind component"}, {}, "at 10 m"),
        ({}, {"height": 10.0}, "at 10 m"),
        ({}, {"pressure_level": 850}, "one pressure level"),
    ],
)
def test_netcdf_from_another_level_warns(facts, coordinates, words):
    with pytest.warns(wfopt.InputWarning, match=words):
        read_netcdf({"u": ("time", EAST, facts), "v": ("time", NORTH, facts)}, **coordinates)


DOUBTFUL = {
    "bft.*--speed-unit": series("time,speed (Bft),direction"),
    "furlong/h.*--speed-unit": series("time,speed,direction\n-,furlong/h,deg"),
    "magnetic.*--direction-column": series("time,speed,direction (magnetic)"),
    "counterclockwise.*convert": series("Directions run counterclockwise from east\ntime,speed,direction"),
    "km/h and mph.*--speed-unit": series(
        "time,speed,direction,unit", SPEEDS, DIRECTIONS, ["mph", "km/h"] * 48
    ),
    "Beaufort.*--speed-unit": series("Wind speed in Beaufort\ntime,speed,direction"),
    "speaks of knots.*--speed-unit": series("Mean wind speed: 15 knots\ntime,speed,direction"),
    "tens of degrees": series("time,ff,dd", SPEEDS, DIRECTIONS / 10),
    "mean speed.*--speed-unit": series("time,ff,dd", SPEEDS * 4.5, DIRECTIONS),
    "heights of 10, 40 m": series("time,height,speed,direction", [10, 40] * 48, SPEEDS, DIRECTIONS),
    "--sector-widths": site_files.WEIBULL.replace("180,30", "240,30"),
    "type 0": site_files.TAB.replace("4 1.00 0.00", "4 1.00 0.00 1"),
    "--roughness": site_files.LIB,
}


@pytest.mark.parametrize(("words", "text"), DOUBTFUL.items(), ids=DOUBTFUL)
def test_doubt_is_refused(words, text):
    with pytest.raises(wfopt.InputError, match=words):
        read(text, "wind.tab" if words == "type 0" else "wind.txt")


def long_series(step="h", stuck=0):
    rng = np.random.default_rng(0)
    speeds, directions = 9 * rng.weibull(2, 1000), rng.uniform(0, 360, 1000)
    directions[300 : 300 + stuck] = 77.7
    times = pd.date_range("2020-01-01", periods=1000, freq=step)
    return pd.DataFrame({"time": times, "speed": speeds, "direction": directions}).to_csv(index=False)


UNLIKELY = {
    "at 10 m.*--shear": series("Anemometer height: 10 m\ntime,speed,direction"),
    "at 40 m.*--shear": series("# Measurement height (m), 40\ntime,speed,direction"),
    '"QC" marks': series("time,speed,direction,QC", SPEEDS, DIRECTIONS, [0, 0, 3] * 32),
    "line 302: the direction stays the same for 200 rows": long_series(stuck=200),
    "a day or more apart": long_series("D"),
    "only speed": "direction,frequency,mean speed\n0,10,7\n90,20,8\n180,30,9\n270,40,8",
}


@pytest.mark.parametrize(("words", "text"), UNLIKELY.items(), ids=UNLIKELY)
def test_what_may_mislead_is_warned_of(words, text):
    with pytest.warns(wfopt.InputWarning, match=words):
        read(text)


def test_title_overrules_the_preamble_aloud():
    with pytest.warns(wfopt.InputWarning, match="Wind speed in knots"):
        wind = read(series("Wind speed in knots\ntime,speed (m/s),direction"))
    assert wind.mean_speed == approx(SPEEDS.mean())


def test_shear_starts_from_the_height_in_the_preamble():
    wind = read(series("Wind speed measured at 25 m\ntime,speed,direction"), shear=0.25)
    assert wind.mean_speed == approx(np.sqrt(2) * SPEEDS.mean())


def test_channel_is_no_height_and_f_no_frequency():
    with pytest.raises(wfopt.InputError, match="--height"):
        read(series("time,Ch12 Speed,Ch14 Direction"), shear=0.1)
    assert moments(read(series("id,F,D", time="7"), speed_column="F", direction_column="D")) == approx(
        moments(read(CLEAN))
    )


def test_calms_count_and_gaps_do_not():
    wind = read(CLEAN + "\n2024-02-03 00:00,0,999\n2024-02-03 01:00,calm,\n2024-02-03 02:00,-999,-999")
    assert wind.mean_speed == approx(SPEEDS.sum() / 98)


def test_rows_count_for_their_time():
    extra = [
        f"\n{time + pd.Timedelta(minutes=30)},{SPEEDS[k]},{DIRECTIONS[k]}"
        for k, time in enumerate(TIMES[:-1])
        if SPEEDS[k] > 9
    ]
    assert read(CLEAN + "".join(extra)).mean_speed == approx(SPEEDS.mean(), rel=0.005)


def rose(heading, row):
    cases = [(90 * k, speed, 5 * (k + 1)) for k in range(4) for speed in (6, 10)]
    return f"{heading},frequency\n" + "\n".join(
        row.format(middle=d, start=(d - 45) % 360, end=d + 45, speed=v, low=v - 2, high=v + 2) + f",{share}"
        for d, v, share in cases
    )


@pytest.mark.parametrize(
    "text",
    [
        "direction,2 m/s,6 m/s,10 "
        "m/s,Total\n0,0,5,5,10\n90,0,10,10,20\n180,0,15,15,30\n270,0,20,20,40\nAll,0,50,50,100",
        "Speed (m/s),N,E,S,W\n0-4,0,0,0,0\n4-8,5%,10%,15%,20%\n8-12,5%,10%,15%,20%",
        "wd,2,6,10\n0,0,5,5\n90,0,10,10\n180,0,15,15\n270,0,20,20",
        "Speeds in km/h\nwd,0.0-14.4,14.4-28.8,28.8-43.2\n0,0,5,5\n90,0,10,10\n180,0,15,15\n270,0,20,20",
        rose("direction from,direction to,speed", "{start},{end},{speed}"),
        rose("Sector start (°),Sector end (°),speed", "{start},{end},{speed}"),
        rose("wd,wd from,wd to,speed", "{middle},{start},{end},{speed}"),
        rose("From,To,ws_min,ws_max", "{start},{end},{low},{high}"),
        rose("wd to,speed,wd from", "{end},{speed},{start}"),
        rose("direction,speed", "{middle},{low}-{high}"),
    ],
)
def test_rose_as_people_bin_it(text):
    assert moments(read(text)) == approx(moments(read(site_files.ROSE)))


def test_weibull_sectors_by_their_means():
    wind = read("direction,frequency,mean speed,k\n0,25,8,1\n90,25,8,2\n180,25,8,2\n270,25,8,2")
    assert sorted(wind.scale) == approx([8, *[16 / np.sqrt(np.pi)] * 3])


def test_uneven_sectors_reach_halfway():
    wind = read(site_files.WEIBULL.replace("180,30", "240,30"), sector_widths="uneven")
    assert wind.sector_width == approx(5) and np.sum(wind.scale == 9) == 18
    assert wind.probabilities[wind.scale == 9].sum() == approx(0.3)


def test_atlas_is_read_at_the_roughness_and_the_hub():
    assert read(site_files.LIB, "site.lib", roughness=0.03).scale == approx([8] * 4)


def test_cut_out_inside_a_bin():
    wind, curve = (
        wfopt.Wind.from_weibull([0], [1], 12, 2),
        TabulatedCurve(np.array([3.0, 12, 20]), np.array([0, 3e3, 3e3])),
    )
    exact = wind.binned(np.linspace(0, 25, 501)).expected_power(curve, np.ones(1))
    assert fitted(wind, curve).speed_table(curve).expected_power(curve, np.ones(1)) == approx(exact, rel=2e-3)


def test_dead_vane_keeps_the_mean():
    directions = np.where(np.arange(96) < 16, np.nan, DIRECTIONS)
    assert read(series("time,speed,direction", SPEEDS, directions)).mean_speed == approx(SPEEDS.mean())


def test_vane_offset():
    turned = series("time,speed,direction", SPEEDS, (DIRECTIONS - 30) % 360)
    right = approx(moments(read(CLEAN)))
    assert moments(read("Vane offset: +30° (not applied)\n" + turned)) == right
    assert moments(read("Vane offset: 30° (already applied)\n" + CLEAN)) == right
    assert moments(read("Vane offset: 30°\n" + turned, direction_offset=30)) == right
    with pytest.warns(wfopt.InputWarning, match="--direction-offset 30"):
        read("Vane offset: 30°\n" + turned)


@pytest.mark.parametrize("title", ["pressure_level", "level", "level (hPa)", "isobaricInhPa"])
def test_pressure_levels_are_no_heights(title):
    text = series(f"time,{title},speed,direction", [850] * 96, 2 * SPEEDS, DIRECTIONS)
    text += series("", [1000] * 96, SPEEDS, DIRECTIONS)
    with pytest.warns(wfopt.InputWarning, match="one pressure level, 1000"):
        assert read(text).mean_speed == approx(SPEEDS.mean())


def test_point_far_from_the_site_warns():
    fields = {"u100": ("time", EAST), "v100": ("time", NORTH)}
    xarray.Dataset(fields, {"time": TIMES, "latitude": 8.0, "longitude": 55.0}).to_netcdf("far.nc")
    hints = Hints()
    hints.place = (55.1, 8.1)
    read_wind(Path("far.nc"), 100, hints)
    hints.place = (8.0, 55.0)
    with pytest.warns(wfopt.InputWarning, match="km from the site"):
        read_wind(Path("far.nc"), 100, hints)


def test_only_what_could_change_the_wind_is_listed_as_unused():
    others = [SPEEDS] * 4
    read(series("time,speed,direction,Temp,RH,Speed SD,Batt_V", SPEEDS, DIRECTIONS, *others))
    with pytest.warns(wfopt.InputWarning, match=r'column 4 \("calibration"\).*--column'):
        read(series("time,speed,direction,calibration", SPEEDS, DIRECTIONS, SPEEDS))
    fields = {"u100": ("time", EAST), "v100": ("time", NORTH), "t2m": ("time", SPEEDS, {"units": "K"})}
    read_netcdf(fields)
    with pytest.warns(wfopt.InputWarning, match='the variable "bias";'):
        read_netcdf(fields | {"bias": ("time", SPEEDS)})


@pytest.mark.parametrize(
    "text",
    [
        rose("direction,speed", '{middle},"({low}, {high}]"'),
        rose("wd_bin,ws_bin", '"[{start}, {end})","({low}.0, {high}.0]"'),
        'wd,"(-0.001, 4]","(4, 8]","(8, 12]"\n0,0,5,5\n90,0,10,10\n180,0,15,15\n270,0,20,20',
    ],
)
def test_bins_in_brackets(text):
    assert moments(read(text)) == approx(moments(read(site_files.ROSE)))


def test_each_hub_gets_the_wind_of_its_height():
    turbines = [written(f"t-D80-H{hub}.csv", site_files.TURBINE) for hub in (70, 140)]
    scenario = wfopt.import_site(
        boundary=written("site.csv", site_files.BOUNDARY),
        wind=written("mast.csv", series("time,ws70,ws140,wd", SPEEDS * 0.5**0.25, SPEEDS, DIRECTIONS)),
        turbine=turbines,
        turbines=[1, 1],
    )
    assert (scenario.shear, scenario.wind.mean_speed) == approx((0.25, SPEEDS.mean()))
