"""Searching under noise, flicker and turbulence: python -m benchmarks.onshore [NAME]...

The names are `check`, `moves`, `impossible`, `small` and `large`. The sites are made up here. It needs an
otherwise idle machine with two cores, and a first run to compile the kernels.
"""

import math
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import wfopt
from benchmarks.timing import command, fastest

_SOUND_DB = (86.0, 93.0, 97.0, 99.0, 99.5, 97.0, 91.0, 81.0)
_LAND_PER_TURBINE = 1.3e6  # Square metres.
_HOUSES_IN_A_HAMLET = 15
_ANNEALING_SECONDS = 0.5  # Nominal.
_SMALL = (8, 8)
_LARGE = (60, 300)
_AT_HOUSES = wfopt.Assessment(noise_limit=42, flicker_limit=30)
_ALL_LIMITS = replace(_AT_HOUSES, flicker_minutes=30, iec_class="A")


def made_up_site(turbines: int, houses: int, limits: wfopt.Assessment) -> wfopt.Scenario:
    """A square of rolling land, with hamlets on it and around it."""
    rng = np.random.default_rng(0)
    side = math.sqrt(turbines * _LAND_PER_TURBINE)
    hamlets = max(houses // _HOUSES_IN_A_HAMLET, min(houses, 8))
    centres = rng.uniform(-0.2 * side, 1.2 * side, (hamlets, 2))
    places = np.resize(centres, (houses, 2)) + rng.normal(0, 120, (houses, 2))
    axis = np.linspace(-0.3 * side, 1.3 * side, 100)
    hills = 100 + 40 * np.outer(np.sin(axis / 700), np.cos(axis / 900))

    speeds = np.arange(3.0, 26.0)
    power_kw = 5000 * np.minimum(speeds / 11, 1) ** 3
    thrust = 0.8 * np.minimum(11 / speeds, 1) ** 3
    turbine = wfopt.Turbine.from_curves(speeds, power_kw, thrust, diameter=150, hub_height=120)
    directions = np.arange(0.0, 360.0, 30.0)
    frequency = 1.5 + np.cos(np.radians(directions - 250))
    wind = wfopt.Wind.from_weibull(directions, frequency / frequency.sum(), np.full(12, 8), np.full(12, 2.2))
    site = wfopt.Site([(0, 0), (side, 0), (side, side), (0, side)], spacing="5Dx3D@250", margin="0.5D")
    return replace(
        wfopt.Scenario.real(site, wind, replace(turbine, sound_db=_SOUND_DB), turbines, turbulence=0.1),
        receptors=tuple(
            wfopt.Receptor(x, y, f"house {number}") for number, (x, y) in enumerate(places.tolist())
        ),
        assessment=limits,
        elevation=wfopt.Elevation(axis, axis, hills),
        latitude=53.0,
    )


def check() -> Iterator[str]:
    """The first score of a layout on a new problem, which has no earlier layout to update."""
    scenario = made_up_site(*_LARGE, _ALL_LIMITS)
    xy = wfopt.Problem(scenario).rules.scatter(_LARGE[0], np.random.default_rng(0))
    [seconds] = fastest(lambda: wfopt.Problem(scenario).evaluate(xy, even_if_illegal=True), rounds=2)
    yield f"A full check of 60 turbines and 300 houses | {seconds:.3f} s"


def moves() -> Iterator[str]:
    """Under `bastankhah` and each of its approximations. Both anneals start hot, from one legal layout."""

    def anneal(model: wfopt.LayoutEvaluator, budget: int, start: object) -> None:
        problem = wfopt.Problem(model.scenario, model, budget=budget, jobs=1)
        wfopt.optimize(problem, "annealing", settings={"heat": 0.1}, start=start)

    for turbines, houses in (_SMALL, _LARGE):
        limited = made_up_site(turbines, houses, _AT_HOUSES)
        start = wfopt.optimize(wfopt.Problem(limited, budget=20, jobs=1), "annealing").layout
        under: wfopt.LayoutEvaluator | None = wfopt.Problem(limited).evaluator
        free = replace(limited, assessment=wfopt.Assessment())
        without: wfopt.LayoutEvaluator | None = wfopt.Problem(free).evaluator
        for name in ("bastankhah", "its approximation", "the approximation of that"):
            if under is None or without is None:
                break
            budget = int(_ANNEALING_SECONDS / without.timing(turbines).move)
            calls = [partial(anneal, model, budget, start) for model in (under, without)]
            slow, quick = 1e6 * np.array(fastest(*calls, rounds=2)) / budget
            figures = f"{slow / quick:.2f} times: {slow:.1f} µs against {quick:.1f}"
            yield f"A move of {turbines} turbines under noise and flicker, by {name} | {figures}"
            under = under.approximation()
            without = without.approximation()


def impossible() -> Iterator[str]:
    for turbines, houses in (_SMALL, _LARGE):
        scenario = made_up_site(turbines, houses, replace(_ALL_LIMITS, noise_limit=27))
        started = time.perf_counter()
        try:
            outcome = f"legal: {wfopt.optimize(wfopt.Problem(scenario)).score.valid}"
        except wfopt.NoLegalLayout as error:
            outcome = str(error)
        yield f"{turbines} turbines under 27 dB | {time.perf_counter() - started:.1f} s: {outcome}"


def default_run(turbines: int, houses: int) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "site.xml")
        wfopt.save_scenario(made_up_site(turbines, houses, _ALL_LIMITS), path)
        seconds, megabytes = command(f"run {path} --out {folder}/run")
    yield f"A default run of {turbines} turbines and {houses} houses | {seconds:.0f} s, {megabytes:.0f} MB"


ROWS: dict[str, Callable[[], Iterator[str]]] = {
    "check": check,
    "moves": moves,
    "impossible": impossible,
    "small": partial(default_run, *_SMALL),
    "large": partial(default_run, *_LARGE),
}

if __name__ == "__main__":
    for name in sys.argv[1:] or ROWS:
        for row in ROWS[name]():
            print(f"| {row} |", flush=True)
