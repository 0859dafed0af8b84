"""Energy against CPU time on IEA 740-10: python -m benchmarks.against_topfarm

It needs the topfarm extra and WFOPT_TEST_DATA, and takes half an hour. All three use `bastankhah` on one
core, from the published layout. The figure goes to docs/figures/topfarm.png.
"""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", OPENMDAO_REPORTS="0")

import tempfile
import time
from contextlib import chdir, suppress
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from py_wake.utils.gradients import autograd
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import XYBoundaryConstraint
from topfarm.constraint_components.constraint_aggregation import DistanceConstraintAggregation
from topfarm.constraint_components.spacing import SpacingConstraint
from topfarm.cost_models.cost_model_wrappers import CostModelComponent
from topfarm.easy_drivers import EasyScipyOptimizeDriver, EasySGDDriver

import wfopt
from benchmarks import peers
from wfopt.reports.figures import new_figure, save_figure, tidy
from wfopt.scenario.wind import flip_convention
from wfopt.support.arrays import FloatArray

CPU_SECONDS = 800
SAMPLES, STEPS = 100, 700  # Flow cases for each step of SGD, and its steps.
Trace = list[tuple[float, FloatArray]]  # CPU seconds, and the layout then.


class TimeIsUp(Exception):
    pass


def in_topfarm(scenario: wfopt.Scenario, driver: str, rng: np.random.Generator) -> Trace:
    farm = peers.model_in_pywake(scenario, "bastankhah")
    xy = np.array(scenario.layout)
    trace = Trace()
    wind = scenario.wind.speed_table(scenario.turbine.power)
    origin = xy.mean(axis=0)
    started = time.process_time()

    def slopes(x: FloatArray, y: FloatArray, **_: Any) -> Any:
        trace.append((time.process_time() - started, np.column_stack([x, y]) + origin))
        if trace[-1][0] > CPU_SECONDS:
            raise TimeIsUp
        if driver == "SLSQP":
            return np.array(farm.aep_gradients(autograd, ["x", "y"], x=x, y=y))[:, None]
        row, column = np.unravel_index(
            rng.choice(wind.table.size, SAMPLES, p=wind.table.ravel() / wind.table.sum()), wind.table.shape
        )
        cases = {"wd": flip_convention(wind.directions[row]), "ws": wind.speeds[column], "time": True}
        return 1e6 * np.array(farm.aep_gradients(autograd, ["x", "y"], x=x, y=y, **cases))[:, None]

    def energy(x: FloatArray, y: FloatArray, **_: Any) -> float:
        return float(farm.aep(x, y)) if driver == "SLSQP" else 0.0  # SGD looks at gradients alone.

    edge = XYBoundaryConstraint(shapely.get_coordinates(scenario.site.region)[:-1] - origin, "polygon")
    spacing = scenario.site.spacing
    diameter = scenario.turbine.diameter
    if driver == "SLSQP":
        method = EasyScipyOptimizeDriver(maxiter=200, disp=False)
        rules = [SpacingConstraint(spacing), edge]
    else:
        method = EasySGDDriver(maxiter=STEPS, learning_rate=diameter, gamma_min_factor=0.1)
        rules = DistanceConstraintAggregation(edge, len(xy), spacing, farm.windTurbines)
    cost = CostModelComponent(["x", "y"], len(xy), energy, slopes, objective=True, maximize=True)
    places = dict(zip("xy", (xy - origin).T, strict=True))
    # SLSQP's first steps are as long as the scaled gradient, which this makes some tens of metres.
    problem = TopFarmProblem(
        places, cost, driver=method, constraints=rules, expected_cost=1e-5 if driver == "SLSQP" else 1
    )
    with suppress(TimeIsUp):
        problem.optimize()
    return trace


def best_so_far(scenario: wfopt.Scenario, trace: Trace, rng: np.random.Generator) -> FloatArray:
    """CPU seconds and GWh [k, 2], with each layout made legal first."""
    problem = wfopt.Problem(scenario)
    rows = np.array(
        [(seconds, problem.evaluate(problem.mend(xy, rng)).aep_mwh / 1000) for seconds, xy in trace]
    )
    return np.column_stack([rows[:, 0], np.maximum.accumulate(rows[:, 1])])


def in_wfopt(scenario: wfopt.Scenario) -> FloatArray:
    """Separate runs, since `auto` plans for the time that it is given."""
    wfopt.optimize(wfopt.Problem(scenario, budget=200_000, jobs=1))  # Loads the kernels.
    rows = []
    for seconds in (1, 3, 10, 30, 100):
        started = time.process_time()
        result = wfopt.optimize(wfopt.Problem(scenario, time_limit=seconds, jobs=1), start=scenario.layout)
        rows.append((time.process_time() - started, result.score.aep_mwh / 1000))
    return np.array(rows)


def main() -> None:
    scenario = wfopt.load_scenario(peers.reference_plant() or "WFOPT_TEST_DATA is not set")
    rng = np.random.default_rng(0)
    curves = {"wfopt, auto": in_wfopt(scenario)}
    for driver in ("SGD", "SLSQP"):
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            curves[f"TopFarm, {driver}"] = best_so_far(scenario, in_topfarm(scenario, driver, rng), rng)
    axes = (figure := new_figure(7, 4.4)).subplots()
    for name, rows in curves.items():
        axes.semilogx(*rows[rows[:, 0] > 0.5].T, "o-" if name.startswith("wfopt") else "-", label=name)
        print(
            name,
            *(f"{gwh:.2f} GWh in {seconds:.0f} s" for seconds, gwh in rows[-5 if len(rows) == 5 else -1 :]),
            sep="; ",
        )
    tidy(axes, "CPU seconds", "Annual energy (GWh)")
    axes.legend()
    save_figure(figure, Path(__file__).parents[1] / "docs/figures/topfarm.png")


if __name__ == "__main__":
    main()
