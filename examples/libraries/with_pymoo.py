"""pymoo's genetic algorithm."""

from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from pymoo.problems.functional import FunctionalProblem

import wfopt

problem = wfopt.Problem(wfopt.load_scenario("iea37-36"), budget=300)
loss = problem.as_vector()
task = FunctionalProblem(len(loss.x0), loss, xl=loss.lower, xu=loss.upper)
with problem.stage():
    minimize(task, GA(pop_size=20), seed=1)
print(f"{problem.result().score.aep_mwh:,.0f} MWh a year")
