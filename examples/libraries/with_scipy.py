"""SciPy's dual annealing. The stage ends quietly when the budget is spent."""

from scipy.optimize import Bounds, dual_annealing

import wfopt

problem = wfopt.Problem(wfopt.load_scenario("iea37-36"), budget=300)
loss = problem.as_vector()
with problem.stage():
    dual_annealing(loss, Bounds(loss.lower, loss.upper), x0=loss.x0, no_local_search=True, seed=1)
print(f"{problem.result().score.aep_mwh:,.0f} MWh a year")
