"""The process in which `wfopt compete` runs an algorithm against its referee."""

import os
import sys

from wfopt.competition.client import Connection
from wfopt.errors import BudgetExhausted, NoLegalLayout, WfoptError
from wfopt.plugins.modules import describe_failure
from wfopt.problem.parallel import follow_parent
from wfopt.runs.optimization import generator_for, make_algorithm, pursue

STOPPED_AT_BUDGET = 3
FOUND_NOTHING = 4


def _was_forced(error: BudgetExhausted) -> bool:
    """Whether the entry kept catching refusals, until one came that is no `Exception`."""
    return not isinstance(error.__context__, Exception | None)


def main(choice: str) -> int:
    follow_parent(os.getppid())
    url, token, run, *numbers = (
        os.environ[f"WFOPT_{name}"] for name in ("URL", "TOKEN", "RUN", "SCENARIO", "BUDGET", "SEED")
    )
    scenario, budget, seed = map(int, numbers)
    algorithm = make_algorithm(choice, {})
    status = 0
    problem = Connection(url, token, run).problem(scenario, budget, jobs=1)
    try:
        pursue(problem, algorithm, generator_for(seed))
    except BudgetExhausted as error:
        status = STOPPED_AT_BUDGET if _was_forced(error) else 0
    except NoLegalLayout:
        pass  # The message follows.
    try:
        problem.result()
    except WfoptError as error:
        print(f"wfopt: {error}", file=sys.stderr)
        return status or FOUND_NOTHING
    return status


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1]))
    except Exception as error:
        if os.environ.get("WFOPT_DEBUG"):
            raise
        sys.exit(f"wfopt: {describe_failure(error)}")
