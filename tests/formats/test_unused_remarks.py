"""Corrections, codes for gaps and other modes are never passed over in silence."""

import warnings

import numpy as np
import pytest

import wfopt

CURVES = "speed,4,8,12,25\nPower [kW],300,2700,8000,8000\nCt,0.8,0.8,0.6,0.1\n"


def warnings_of(folder, remark="", spike=False, curves=CURVES, **inputs):
    rng = np.random.default_rng(1)
    speeds = 9 * rng.weibull(2, 600)
    if spike:
        speeds[::50] = 55.5
    rows = "".join(f"{speed:.2f},{rng.uniform(0, 360):.1f}\n" for speed in speeds)
    (folder / "mast.csv").write_text(f"# {remark}\nws_110m,wd_110m\n{rows}")
    (folder / "lease.csv").write_text("x,y\n0,0\n3000,0\n3000,3000\n0,3000\n")
    (folder / "t-D164-H110.csv").write_text(curves)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        wfopt.import_site(
            boundary=folder / "lease.csv",
            wind=folder / "mast.csv",
            turbine=folder / "t-D164-H110.csv",
            turbines=3,
            **inputs,
        )
    return "\n".join(str(one.message) for one in caught)


def soundings(folder, remark, middle):
    depths = np.full((7, 7), 32)
    depths[3, 3] = middle
    rows = "".join(f"{500 * i},{500 * j},{depth}\n" for (i, j), depth in np.ndenumerate(depths))
    path = folder / "depth.csv"
    path.write_text(f"# {remark}\nx,y,depth\n{rows}")
    return path


@pytest.mark.parametrize(
    "remark",
    [
        "Anemometer slope 1.1 offset 0.25",
        "Subtract 30 deg from directions",
        "Mean speeds: multiply by 1.1",
        "Kalibrierung 1.1",
    ],
)
def test_an_unused_figure_is_named(tmp_path, remark):
    assert remark in warnings_of(tmp_path, remark)


@pytest.mark.parametrize("remark", ["Error code: 55.5", "Fehlwert: 55.5"])
def test_a_declared_code_is_a_gap(tmp_path, remark):
    assert not warnings_of(tmp_path, remark, spike=True)


def test_an_undeclared_code_is_warned_of(tmp_path):
    assert "exactly 55.5 m/s in 12 rows" in warnings_of(tmp_path, spike=True)


def test_a_lone_zero_depth_is_warned_of(tmp_path):
    assert "exactly 0" in warnings_of(tmp_path, depth=soundings(tmp_path, "Survey of 2020", 0))
    assert not warnings_of(tmp_path, depth=soundings(tmp_path, "depth: missing = 0", 0))


def test_decimetres_are_not_passed_over(tmp_path):
    assert "Tiefen in dm" in warnings_of(tmp_path, depth=soundings(tmp_path, "Tiefen in dm", 32))


def test_a_declined_mode_is_quiet_and_rows_are_called_rows(tmp_path):
    curves = CURVES.replace("Power", "Power Mode 0") + "Power Mode 1 [kW],200,2400,7000,7000\nOther,1,2,3,4\n"
    said = warnings_of(tmp_path, curves=curves, column=["t-D164-H110.csv:power=2"])
    assert 'the row 5 ("Other")' in said
    assert "Mode 1" not in said


def test_a_rotor_in_a_description_is_quiet_only_if_it_agrees(tmp_path):
    assert not warnings_of(tmp_path, curves=f"# One with a rotor of 164 m\n{CURVES}")
    assert "120 m" in warnings_of(tmp_path, curves=f"# One with a rotor of 120 m\n{CURVES}")
