"""CMA-ES. It needs no bounds, since the repair brings strays back."""

import cma

import wfopt

problem = wfopt.Problem(wfopt.load_scenario("iea37-36"), budget=300)
loss = problem.as_vector()
with problem.stage():
    cma.CMAEvolutionStrategy(loss.x0, problem.site.spacing / 2, {"seed": 1, "verbose": -9}).optimize(loss)
print(f"{problem.result().score.aep_mwh:,.0f} MWh a year")
