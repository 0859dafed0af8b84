"""The same work in PyWake and FLORIS. Their packages supply the Horns Rev 1 data."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import xarray
from py_wake import NOJ
from py_wake.deficit_models import BastankhahGaussianDeficit, NOJDeficit, NOJLocalDeficit
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.examples.data import hornsrev1
from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
from py_wake.literature.iea37_case_study1 import IEA37CaseStudy1
from py_wake.literature.turbopark import Nygaard_2022
from py_wake.site import XRSite
from py_wake.superposition_models import LinearSum, SquaredSum
from py_wake.wind_farm_models import PropagateDownwind
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

from wfopt.geometry.shapes import Rectangle
from wfopt.scenario.fields import Field
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.site import Site
from wfopt.scenario.turbine import TabulatedCurve, ThrustCurve, Turbine
from wfopt.scenario.wind import TableWind, WeibullWind, flip_convention
from wfopt.support.arrays import FloatArray

_SECTORS = np.arange(7.5, 360, 15)


def reference_plant() -> Path | None:
    """IEA 740-10 as windIO, with a table of 360 directions and 22 speeds."""
    path = Path(os.environ.get("WFOPT_TEST_DATA", ""), "plants/iea-740-10/system.yaml")
    return path if path.is_file() else None


def horns_rev() -> Scenario:
    """80 turbines under 360 directions and the 23 speeds from 3 to 25 m/s."""
    climate = hornsrev1.Hornsrev1Site().ds.isel(wd=slice(12))
    (speeds, watts) = hornsrev1.power_curve.T
    columns = (climate[name].to_numpy() for name in ("Sector_frequency", "Weibull_A", "Weibull_k"))
    wind = WeibullWind(flip_convention(climate["wd"].to_numpy().astype(float)), *columns)
    turbine = Turbine(40.0, 70.0, TabulatedCurve(speeds, watts / 1000), ThrustCurve(*hornsrev1.ct_curve.T))
    xy = np.column_stack([hornsrev1.wt_x, hornsrev1.wt_y]).astype(float)
    site = Site(Rectangle(*xy.min(axis=0), *xy.max(axis=0)), spacing=160)
    return Scenario.real(site, wind, turbine, 80, name="Horns Rev 1", layout=xy, direction_step=1.0)


def horns_rev_in_pywake(model: str) -> Callable[[], FloatArray]:
    """A call that gives each turbine's MWh, from PyWake's own site and its own binning of the wind."""
    speeds, watts = hornsrev1.power_curve.T
    turbine = WindTurbine("V80", 80, 70, PowerCtTabular(speeds, watts, "W", hornsrev1.ct_curve[:, 1]))
    deficit = {"jensen": NOJDeficit, "bastankhah": BastankhahGaussianDeficit}[model](ct2a=ct2a_mom1d)
    farm = PropagateDownwind(hornsrev1.Hornsrev1Site(), turbine, deficit, SquaredSum())

    def energy() -> FloatArray:
        where = {"wd": np.arange(0.5, 360), "ws": np.arange(3, 26)}
        _, _, power, _, wind, _ = farm(hornsrev1.wt_x, hornsrev1.wt_y, **where, return_simulationResult=False)
        return np.asarray((power * wind.P_ilk).sum(axis=(1, 2)) * 8760e-6)

    return energy


def noj_in_pywake(xy: FloatArray) -> Callable[[], Any]:
    """24 directions and one speed."""
    farm = NOJ(hornsrev1.Hornsrev1Site(), hornsrev1.V80())
    return lambda: farm(*xy.T, wd=_SECTORS, ws=[10], return_simulationResult=False)


def iea37_in_pywake(xy: FloatArray) -> Callable[[], Any]:
    farm = IEA37CaseStudy1(len(xy))
    return lambda: farm.aep(*xy.T)


def in_floris(
    model: str, xy: FloatArray, directions: FloatArray = _SECTORS, speeds: range = range(10, 11)
) -> Callable[[], Any]:
    """FLORIS at its lightest: one point on each rotor, and no deflection."""
    from evaluators.floris_adapter import Floris

    table = np.full((len(directions), len(speeds)), 1 / len(directions) / len(speeds))
    scenario = replace(
        horns_rev(),
        wind=TableWind(directions, np.array(speeds, float), table),
        measured=False,
        direction_step=None,
    )
    evaluator = Floris(scenario, model)
    return lambda: evaluator.power(xy)


def turbine_in_pywake(turbine: Turbine) -> Any:
    curve = turbine.power.tabulated()
    speeds = np.union1d(curve.speeds, getattr(turbine.thrust, "speeds", []))
    table = PowerCtTabular(speeds, curve(speeds), "kW", turbine.thrust_at(speeds))
    return WindTurbine("turbine", turbine.diameter, turbine.hub_height, table)


def model_in_pywake(scenario: Scenario, name: str) -> Any:
    """One of our models, on a scenario with one type of turbine and a table of wind."""
    wind = scenario.wind.speed_table(scenario.turbine.power)
    turbulence = scenario.turbulence or 0.0
    order = np.argsort(directions := flip_convention(wind.directions))
    if isinstance(turbulence, Field):
        levels = turbulence.at(wind.directions[order], wind.speeds, np.zeros((1, 3)))[:, 0]
    else:
        levels = np.full(wind.table.shape, turbulence)
    values = {"P": (("wd", "ws"), wind.table[order]), "TI": (("wd", "ws"), levels)}
    site = XRSite(xarray.Dataset(values, {"wd": directions[order], "ws": wind.speeds}))
    site.default_wd = directions[order]
    site.default_ws = wind.speeds
    turbine = turbine_in_pywake(scenario.turbine)
    if name == "park2":
        deficit = NOJLocalDeficit(ct2a=ct2a_mom1d, a=[0, 0.09], use_effective_ws=True, use_effective_ti=False)
        return PropagateDownwind(site, turbine, deficit, LinearSum())
    if name == "bastankhah":
        return PropagateDownwind(site, turbine, BastankhahGaussianDeficit(ct2a=ct2a_mom1d), SquaredSum())
    return {"niayifar": Niayifar_PorteAgel_2016, "turbopark": Nygaard_2022}[name](site, turbine)
