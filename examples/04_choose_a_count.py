"""What each further turbine adds to a site."""

import wfopt

scenario = wfopt.load_scenario("kusiak-1")

previous_mwh = 0.0
for count in range(1, 9):
    problem = wfopt.Problem(scenario, turbines=count, budget=5000)
    energy_mwh = wfopt.optimize(problem, "annealing").score.aep_mwh
    print(f"turbine {count} adds {energy_mwh - previous_mwh:,.0f} MWh a year")
    previous_mwh = energy_mwh
