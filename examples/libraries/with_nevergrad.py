"""Nevergrad's (1+1) evolution strategy."""

import nevergrad as ng

import wfopt

problem = wfopt.Problem(wfopt.load_scenario("iea37-36"), budget=300)
loss = problem.as_vector()
space = ng.p.Array(init=loss.x0).set_mutation(sigma=problem.site.spacing / 2)
space.random_state.seed(1)
ng.optimizers.OnePlusOne(space, budget=300).minimize(loss)
print(f"{problem.result().score.aep_mwh:,.0f} MWh a year")
