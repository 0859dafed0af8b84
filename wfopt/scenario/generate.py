"""Random scenarios in the manner of the GECCO competition and of Haugland and Haugland's instances."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from wfopt.geometry.shapes import Inequalities, Rectangle, mask_points
from wfopt.scenario.scenario import COMPETITION_FACTOR, Choice, Scenario
from wfopt.scenario.site import Site
from wfopt.scenario.turbine import GECCO_TURBINE, PolynomialCurve, Turbine
from wfopt.scenario.wind import TableWind, WeibullWind, wind_of_cases
from wfopt.support.arrays import FloatArray


def _smooth_cycle(count: int, rng: Generator) -> FloatArray:
    """Values [count] around the compass, from three harmonics, with mean 0 and deviation 1."""
    harmonics = np.arange(1, 4)[:, None]
    phases = harmonics * np.linspace(0, 2 * np.pi, count, endpoint=False) + rng.uniform(0, 2 * np.pi, (3, 1))
    cycle = (rng.uniform(0.3, 1, (3, 1)) / harmonics * np.cos(phases)).sum(axis=0)
    return np.asarray(cycle / cycle.std())


def gecco_scenario(
    rng: Generator, width: float | None = None, height: float | None = None, obstacles: int | None = None
) -> Scenario:
    """A rectangle with obstacles under 24 Weibull sectors. What is not given is drawn."""
    drawn = 100.0 * rng.integers(50, 121, 2)
    size = np.array([width or drawn[0], height or drawn[1]])
    obstacles = int(rng.integers(5)) if obstacles is None else obstacles
    prevalence = _smooth_cycle(24, rng)
    omega = np.exp(rng.uniform(0.4, 1.0) * prevalence)
    scale = rng.uniform(7, 10) + 0.9 * prevalence + 0.5 * _smooth_cycle(24, rng)
    shape = 2.2 + 0.3 * _smooth_cycle(24, rng)
    wind = WeibullWind(
        np.arange(7.5, 360, 15), (omega / omega.sum()).round(5), scale.round(3), shape.round(3)
    )
    zones = []
    for _ in range(obstacles):
        extent = size * rng.uniform(0.1, 0.28, 2) * min(1, 2 / math.sqrt(obstacles))
        corner = np.floor(rng.uniform(0, size - extent))
        zones.append(Rectangle(*corner.tolist(), *np.ceil(corner + extent).tolist()))
    site = Site(Rectangle(0.0, 0.0, *size.tolist()), tuple(zones), 8 * GECCO_TURBINE.radius)
    lone = COMPETITION_FACTOR * float(wind.expected_power(GECCO_TURBINE.power, np.ones(1)).sum())
    return Scenario(
        name="generated",
        site=site,
        wind=wind,
        turbine=GECCO_TURBINE,
        turbines=max(len(site.grid) // 2, 1),
        wake_free_energy=round(lone, 6),
    )


def _haugland_wind(rng: Generator, mean_cube: float) -> TableWind:
    """32 directions with one speed each, scaled so that a lone turbine yields about `mean_cube`."""
    chances, speeds = np.exp(0.5 * _smooth_cycle(32, rng)), np.exp(0.15 * _smooth_cycle(32, rng))
    chances /= chances.sum()
    speeds *= (mean_cube / (chances * speeds**3).sum()) ** (1 / 3)
    return wind_of_cases(np.arange(0.0, 360, 11.25), speeds.round(2), chances.round(5))


def _haugland_turbine(radius: float) -> Turbine:
    return Turbine(radius, 2 * radius, PolynomialCurve((0.0, 0.0, 0.0, 1.0)), 8 / 9)


def haugland_polygon(rng: Generator) -> Scenario:
    """A convex polygon some 100 across, for 20 turbines of radius 1.5 that yield v³."""
    sides = int(rng.integers(5, 10))
    normals = (np.arange(sides) + rng.uniform(-0.3, 0.3, sides)) * 2 * np.pi / sides + rng.uniform(
        0, 2 * np.pi
    )
    a, b = np.cos(normals).round(4), np.sin(normals).round(4)
    rows = np.column_stack([a, b, (50 * (a + b) + rng.uniform(28, 48, sides)).round(2)])
    return Scenario(
        name="generated",
        site=Site(Inequalities(rows)),
        wind=_haugland_wind(rng, 1000),
        turbine=_haugland_turbine(1.5),
        turbines=20,
        evaluator=Choice("haugland"),
        objective=Choice("energy"),
    )


def haugland_mask(rng: Generator) -> Scenario:
    """Irregular patches of a 100 × 100 grid, for turbines of radius 1 that cost 60 each."""
    from scipy.ndimage import gaussian_filter

    height = gaussian_filter(rng.normal(size=(100, 100)), 9, mode="constant")
    cells = height > np.quantile(height, rng.uniform(0.55, 0.8))
    return Scenario(
        name="generated",
        site=Site(mask_points(cells, 1.0, 0.0, 0.0)),
        wind=_haugland_wind(rng, rng.uniform(85, 100)),
        turbine=_haugland_turbine(1.0),
        turbines=40,
        evaluator=Choice("haugland"),
        objective=Choice("profit"),
    )


KINDS: dict[str, Callable[..., Scenario]] = {
    "gecco": gecco_scenario,
    "haugland-polygon": haugland_polygon,
    "haugland-mask": haugland_mask,
}


def generated(kind: str, seed: int, **sizes: float) -> Scenario:
    return KINDS[kind](np.random.default_rng(seed), **sizes)


def with_wind_of(scenario: Scenario, other: Scenario) -> Scenario:
    return replace(scenario, wind=other.wind, wake_free_energy=other.wake_free_energy)


# Each model's growth of wakes, over about the range from calm sea to rough land. All are quick at any size.
_MODELS = {
    "bastankhah": ("expansion", 0.02, 0.06),
    "haugland": ("decay", 0.04, 0.11),
    "jensen": ("decay", 0.04, 0.11),
    "katic": ("decay", 0.04, 0.11),
}


def with_drawn_model(scenario: Scenario, rng: Generator) -> Scenario:
    name = str(rng.choice(list(_MODELS)))
    key, low, high = _MODELS[name]
    evaluator = Choice(name, {key: f"{rng.uniform(low, high):.5f}"})
    return replace(scenario, evaluator=evaluator, wake_free_energy=None)
