"""What each further turbine adds to a site."""

import wfopt

scenario, previous = wfopt.load_scenario("kusiak-1"), 0.0
for count in range(1, 9):
    energy = wfopt.optimize(wfopt.Problem(scenario, turbines=count, budget=5000), "annealing").score.aep_mwh
    print(f"turbine {count} adds {energy - previous:,.0f} MWh a year")
    previous = energy
