"""Give several algorithms one budget, and keep the best layout."""

import wfopt

scenario = wfopt.load_scenario("iea37-16")
names = ("random", "ant-colony", "annealing", "lattice+annealing")
results = {name: wfopt.optimize(wfopt.Problem(scenario, budget=2000), name, seed=1) for name in names}

for name, result in results.items():
    print(f"{name:20}{result.score.aep_mwh:10,.0f} MWh in {result.seconds:.1f} s")
wfopt.save_layout(min(results.values(), key=lambda result: result.score.loss).layout, "best.csv")
