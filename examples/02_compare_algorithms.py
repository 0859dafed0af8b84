"""Give several algorithms one budget, and keep the best layout."""

import wfopt

scenario = wfopt.load_scenario("iea37-16")

results = []
for name in ("random", "ant-colony", "annealing", "lattice+annealing"):
    # A problem counts its evaluations, so each algorithm gets a new one.
    problem = wfopt.Problem(scenario, budget=2000)
    result = wfopt.optimize(problem, name, seed=1)
    print(f"{name:20}{result.score.aep_mwh:10,.0f} MWh in {result.seconds:.1f} s")
    results.append(result)

best = min(results, key=lambda result: result.score.loss)
wfopt.save_layout(best.layout, "best.csv")
