"""The process in which `wfopt compete` runs an algorithm against its referee."""

import os
import sys
from contextlib import suppress

from wfopt.competition.client import Connection
from wfopt.errors import BudgetExhausted
from wfopt.problem.parallel import follow_parent
from wfopt.runs.optimization import generator_for, make_algorithm, pursue

STOPPED_AT_BUDGET = 3


def main(choice: str) -> int:
    follow_parent(os.getppid())
    url, token, run, *numbers = (
        os.environ[f"WFOPT_{name}"] for name in ("URL", "TOKEN", "RUN", "SCENARIO", "BUDGET", "SEED")
    )
    scenario, budget, seed = map(int, numbers)
    algorithm = make_algorithm(choice, {})
    with suppress(BudgetExhausted):
        pursue(Connection(url, token, run).problem(scenario, budget, jobs=1), algorithm, generator_for(seed))
        return 0
    # The built-in algorithms are written to run until they are stopped.
    return STOPPED_AT_BUDGET if choice.endswith(".py") else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
