"""The files and figures of the standard suite: python -m benchmarks.suite [PATTERN] [--write]

Each problem whose name matches is searched again, and its figures are printed beside the published ones.
With --write, a problem that has no files yet gets them. Published files are never changed.
"""

import argparse
import json
import re
import statistics
import time
from typing import NamedTuple

import numpy as np

import wfopt
from wfopt.formats.scenario.xml_writer import scenario_text
from wfopt.formats.text.files import write_atomically
from wfopt.suite.families import instance
from wfopt.suite.members import Member, members

BASELINE_LAYOUTS = 100
# Evaluations for each algorithm. Annealing designs a cable network for every move on a priced site.
USUAL_BUDGETS = {"auto": 400_000, "annealing": 200_000}
BUDGETS = {
    "suite/large": {"auto": 100_000, "annealing": 50_000},
    "suite/priced": {"auto": 100_000, "annealing": 300},
    "suite/onshore": {"auto": 100_000, "annealing": 100_000},
}


class Search(NamedTuple):
    """One try for the best known layout."""

    algorithm: str
    budget: int
    seed: int


def searches_for(member: Member) -> list[Search]:
    budgets = BUDGETS.get(member.family, USUAL_BUDGETS)
    return [Search(algorithm, budget, seed=0) for algorithm, budget in budgets.items()]


def baseline_of(scenario: wfopt.Scenario) -> float:
    """The mean value of random legal layouts with the scenario's count of turbines."""
    problem = wfopt.Problem(scenario, jobs=1)
    rng = np.random.default_rng(0)
    layouts = [problem.random_layout(rng) for _ in range(BASELINE_LAYOUTS)]
    return statistics.fmean(problem.evaluate(layout).value for layout in layouts)


def best_of(scenario: wfopt.Scenario, searches: list[Search]) -> tuple[wfopt.Score, list[dict[str, object]]]:
    """The best layout that the searches find, and a record of what each reached."""
    scores: list[wfopt.Score] = []
    record: list[dict[str, object]] = []
    for search in searches:
        problem = wfopt.Problem(scenario, budget=search.budget, jobs=1)
        result = wfopt.optimize(problem, search.algorithm, seed=search.seed)
        scores.append(wfopt.Problem(scenario, jobs=1).evaluate(result.layout))
        record.append(search._asdict() | {"value": scores[-1].value})
    return min(scores, key=lambda score: score.loss), record


def measure(member: Member, write: bool) -> str:
    """Search one problem, and return a line on what was found."""
    if not member.scenario_path.exists():
        if not write:
            return "has no files yet; give --write"
        origin = f"Made by: wfopt generate {member.family}, with seed {member.seed}."
        write_atomically(member.scenario_path, scenario_text(instance(member.family, member.seed), origin))
    scenario = wfopt.load_scenario(member.scenario_path)
    baseline = baseline_of(scenario)
    best, record = best_of(scenario, searches_for(member))
    found = f"baseline {baseline:.7g}, best {best.value:.7g}"
    if member.figures_path.exists():
        published = member.reference()
        shares = f"{published.share(baseline):.4f} and {published.share(best.value):.4f}"
        return f"{found}, which are shares of {shares} by the published figures"
    if write:
        wfopt.save_layout(best.layout, member.layout_path)
        figures = {
            "baseline": baseline,
            "best_known": best.value,
            "wfopt_version": wfopt.__version__,
            "searches": record,
        }
        write_atomically(member.figures_path, json.dumps(figures, indent=1) + "\n")
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pattern", nargs="?", default="", help="a regular expression for the names")
    parser.add_argument("--write", action="store_true", help="write the files that are missing")
    arguments = parser.parse_args()
    for name, member in members().items():
        if re.search(arguments.pattern, name):
            began = time.process_time()
            line = measure(member, arguments.write)
            print(f"{name}: {line} ({time.process_time() - began:.0f} CPU s)", flush=True)


if __name__ == "__main__":
    main()
