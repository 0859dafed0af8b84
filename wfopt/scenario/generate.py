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


def smooth_cycle(count: int, rng: Generator) -> FloatArray:
    """Values [count] around the compass, from three harmonics, with mean 0 and deviation 1."""
    harmonics = np.arange(1, 4)[:, None]
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    phases = harmonics * angles + rng.uniform(0, 2 * np.pi, (3, 1))
    amplitudes = rng.uniform(0.3, 1, (3, 1)) / harmonics
    cycle = (amplitudes * np.cos(phases)).sum(axis=0)
    return np.asarray(cycle / cycle.std())


def gecco_scenario(
    rng: Generator, width: float | None = None, height: float | None = None, obstacles: int | None = None
) -> Scenario:
    """A rectangle with obstacles under 24 Weibull sectors. What is not given is drawn.

    Args:
        rng: The source of every draw.
        width: The site's extent along x, in metres.
        height: Its extent along y, in metres.
        obstacles: How many rectangular exclusions it has.
    """
    drawn = 100.0 * rng.integers(50, 121, 2)
    size = np.array([width or drawn[0], height or drawn[1]])
    obstacles = int(rng.integers(5)) if obstacles is None else obstacles
    prevalence = smooth_cycle(24, rng)
    frequency = np.exp(rng.uniform(0.4, 1.0) * prevalence)
    scale = rng.uniform(7, 10) + 0.9 * prevalence + 0.5 * smooth_cycle(24, rng)
    shape = 2.2 + 0.3 * smooth_cycle(24, rng)
    wind = WeibullWind(
        np.arange(7.5, 360, 15), (frequency / frequency.sum()).round(5), scale.round(3), shape.round(3)
    )
    zones = []
    for _ in range(obstacles):
        extent = size * rng.uniform(0.1, 0.28, 2) * min(1, 2 / math.sqrt(obstacles))
        corner = np.floor(rng.uniform(0, size - extent))
        zones.append(Rectangle(*corner.tolist(), *np.ceil(corner + extent).tolist()))
    site = Site(Rectangle(0.0, 0.0, *size.tolist()), tuple(zones), 8 * GECCO_TURBINE.radius)
    lone_energy = COMPETITION_FACTOR * float(wind.expected_power(GECCO_TURBINE.power, np.ones(1)).sum())
    return Scenario(
        name="generated",
        site=site,
        wind=wind,
        turbine=GECCO_TURBINE,
        turbines=max(len(site.grid) // 2, 1),
        wake_free_energy=round(lone_energy, 6),
    )


def _haugland_wind(rng: Generator, mean_cube: float) -> TableWind:
    """32 directions with one speed each, scaled so that a lone turbine yields about `mean_cube`."""
    probabilities = np.exp(0.5 * smooth_cycle(32, rng))
    probabilities /= probabilities.sum()
    speeds = np.exp(0.15 * smooth_cycle(32, rng))
    speeds *= (mean_cube / (probabilities * speeds**3).sum()) ** (1 / 3)
    return wind_of_cases(np.arange(0.0, 360, 11.25), speeds.round(2), probabilities.round(5))


def _haugland_turbine(radius: float) -> Turbine:
    """A turbine that yields v³, with the thrust of an ideal rotor."""
    return Turbine(radius, hub_height=2 * radius, power=PolynomialCurve((0.0, 0.0, 0.0, 1.0)), thrust=8 / 9)


def haugland_polygon(rng: Generator) -> Scenario:
    """A convex polygon some 100 across, for 20 turbines of radius 1.5 that yield v³."""
    sides = int(rng.integers(5, 10))
    normals = (np.arange(sides) + rng.uniform(-0.3, 0.3, sides)) * 2 * np.pi / sides
    normals += rng.uniform(0, 2 * np.pi)
    # Each side is a x + b y ≤ c, and lies 28 to 48 from the centre at (50, 50).
    a = np.cos(normals).round(4)
    b = np.sin(normals).round(4)
    c = (50 * (a + b) + rng.uniform(28, 48, sides)).round(2)
    rows = np.column_stack([a, b, c])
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
    """The scenario of one of `KINDS` that `seed` gives. `sizes` are keywords of that kind's function."""
    return KINDS[kind](np.random.default_rng(seed), **sizes)


def with_wind_of(scenario: Scenario, other: Scenario) -> Scenario:
    """The scenario under the wind of another that has the same turbine.

    The objective comes along, since its prices may be set by what a turbine earns in that wind.
    """
    return replace(
        scenario, wind=other.wind, wake_free_energy=other.wake_free_energy, objective=other.objective
    )


# For each model, the setting of its wakes' growth, with about the range from calm sea to rough land.
# All of these models are quick at any size of farm.
_MODELS = {
    "bastankhah": ("expansion", 0.02, 0.06),
    "haugland": ("decay", 0.04, 0.11),
    "jensen": ("decay", 0.04, 0.11),
    "katic": ("decay", 0.04, 0.11),
}


def with_drawn_model(scenario: Scenario, rng: Generator) -> Scenario:
    """The scenario with a wake model, and a growth of its wakes, drawn at random."""
    name = str(rng.choice(list(_MODELS)))
    key, low, high = _MODELS[name]
    evaluator = Choice(name, {key: f"{rng.uniform(low, high):.5f}"})
    return replace(scenario, evaluator=evaluator, wake_free_energy=None)
