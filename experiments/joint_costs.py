"""What a search for the lowest LCOE gains over energy first and cables after.

python -m experiments.joint_costs FOLDER [SECONDS], where FOLDER holds the two IEA reference plants as windIO
2. IEA 740-10 states only its cables' costs, so it is given the other costs of IEA 2200-22, with foundations
scaled by the rated power.
"""

import statistics
import sys
from pathlib import Path

import numpy as np

import wfopt

COSTS = {"capex": 4062.828, "opex": 124.74, "discount_rate": 0.0661, "years": 25}
FOUNDATION = np.array([2227517.71, 36270.1262, 1048.63849])  # For 22 MW.
SEEDS = range(3)


def main(folder: Path, seconds: float) -> None:
    neighbours = [folder / "iea-2200-22" / name for name in ("north.yaml", "south.yaml")]
    plants = {
        "IEA 740-10": (wfopt.load_scenario(folder / "iea-740-10/system.yaml"), "bastankhah"),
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
        judge, layouts = (
            wfopt.Problem(scenario, model, "lcoe", settings=settings | {"objective.cable_effort": 0.3}),
            {"Published": [scenario.layout]},
        )
        for label, objective, own in (("Energy first", "energy", {}), ("Jointly", "lcoe", settings)):
            problems = (
                wfopt.Problem(scenario, model, objective, settings=own, time_limit=seconds) for _ in SEEDS
            )
            layouts[label] = [
                wfopt.optimize(problem, seed=seed).layout
                for seed, problem in zip(SEEDS, problems, strict=True)
            ]
        for label, found in layouts.items():
            scores = [judge.evaluate(xy) for xy in found]
            score = next(
                one for one in scores if one.value == statistics.median_low(one.value for one in scores)
            )
            parts = {
                row["item"]: row["capital"] / 1e6
                for row in judge.objective.details(score.power_kw, score.layout)["costs"]
            }
            figures = f"{score.value:.3f} | {score.aep_mwh / 1000:,.1f} | {parts['foundations']:.1f} | {parts['cables']:.1f}"
            print(f"| {name} | {label} | {figures} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), float([*sys.argv, 60][2])) if len(sys.argv) > 1 else sys.exit(__doc__)
