"""Score one layout under several wake models, and see why another is illegal."""

import wfopt

scenario = wfopt.load_scenario("demo")
layout = scenario.site.grid[::3]

for evaluator in ("kusiak", "jensen", "bastankhah", "haugland"):
    score = wfopt.Problem(scenario, evaluator).evaluate(layout)
    print(f"{evaluator:12}{score.aep_mwh:12,.0f} MWh, efficiency {score.wake_free_ratio:.1%}")

illegal = wfopt.Problem(scenario).evaluate([[0, 0], [100, 0], [-1, 900]])
for violation in illegal.violations:
    print(violation.message)
