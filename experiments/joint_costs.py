"""What a search for the lowest LCOE gains over energy first and cables after.

python -m experiments.joint_costs FOLDER, where FOLDER holds the two IEA reference plants as windIO
2. IEA 740-10 states only its cables' costs, so it is given the other costs of IEA 2200-22, with foundations
scaled by the rated power.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import wfopt

COSTS = {"capex": 4062.828, "opex": 124.74, "discount_rate": 0.0661, "years": 25}
FOUNDATION = np.array([2227517.71, 36270.1262, 1048.63849])  # For 22 MW.


def without_filler(scenario: wfopt.Scenario) -> wfopt.Scenario:
    """IEA 740-10 gives 70 m for all that is outside its boundary. The nearest true depth takes its place."""
    if (depth := scenario.depth) is None:
        return scenario
    is_true = depth.metres < 45
    nearest = KDTree(depth.xy[is_true]).query(depth.xy)[1]
    return replace(scenario, depth=replace(depth, metres=depth.metres[is_true][nearest]))


def main(folder: Path) -> None:
    neighbours = [folder / "iea-2200-22" / name for name in ("north.yaml", "south.yaml")]
    plants = {
        "IEA 740-10": (without_filler(wfopt.load_scenario(folder / "iea-740-10/system.yaml")), "bastankhah"),
        "IEA 2200-22, middle": (
            wfopt.load_scenario(folder / "iea-2200-22/mid.yaml", neighbours=neighbours),
            "turbopark",
        ),
    }
    print(
        "| Plant | Layout | EUR/MWh | GWh | Foundations, M EUR | Cables, M EUR |\n|---|---|---|---|---|---|"
    )
    for name, (scenario, model) in plants.items():
        costs = COSTS | {
            "foundation": (FOUNDATION * round(scenario.turbine.power.rated_power, -3) / 22_000).tolist()
        }
        settings = {f"objective.{key}": value for key, value in costs.items()}
        judge = wfopt.Problem(scenario, model, "lcoe", settings=settings | {"objective.cable_effort": 0.3})
        layouts = {
            "Published": scenario.layout,
            "Energy first": wfopt.optimize(wfopt.Problem(scenario, model, "energy")).layout,
        }
        for label, start in (("Jointly", None), ("Jointly, from energy first", layouts["Energy first"])):
            problem = wfopt.Problem(scenario, model, "lcoe", settings=settings)
            layouts[label] = wfopt.optimize(problem, start=start).layout
        for label, xy in layouts.items():
            score = judge.evaluate(xy)
            parts = {
                row["item"]: row["capital"] / 1e6
                for row in judge.objective.details(score.power_kw, score.layout)["costs"]
            }
            energy = score.aep_mwh / 1000
            costs_paid = f"{parts['foundations']:.1f} | {parts['cables']:.1f}"
            figures = f"{score.value:.3f} | {energy:,.1f} | {costs_paid}"
            print(f"| {name} | {label} | {figures} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1])) if len(sys.argv) > 1 else sys.exit(__doc__)
