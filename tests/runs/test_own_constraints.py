"""A user's constraint in a run, a sweep and a contest; and searches that find nothing legal."""

import json
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support import written
from wfopt.competition.hosting import hosting
from wfopt.competition.ledger import Ledger
from wfopt.competition.referee import Referee
from wfopt.competition.sealing import sealed
from wfopt.competition.server import serving
from wfopt.runs.own_code import NO_CONSTRAINTS, NamedConstraints

WEST = """from dataclasses import dataclass
import wfopt

@dataclass
class West(wfopt.Constraint):
    limit: float = 1500.0
    unit = "m"

    def excess(self, xy):
        return xy[:, 0] - self.limit
"""
TRIES = """def optimize(problem, rng):
    for x in (900, 300, 600):
        problem.evaluate([[x, 10.0]])
"""


@pytest.fixture(autouse=True)
def _files(_in_an_empty_folder):
    written("west.py", WEST)
    written("tries.py", TRIES)


def test_run_keeps_and_records_the_constraint(cli):
    line = "run plain --algorithm tries.py --constraint west.py --set constraint.limit=400 --out run --json"
    result = cli(line).json
    assert wfopt.load_run("run").layout.tolist() == [[300, 10]]
    assert [one["name"] for one in result["constraints"]] == ["west"]
    assert result["settings"]["constraint.limit"] == 400
    reply = cli("evaluate plain run/layout.csv --constraint west.py --set constraint.limit=250 --json")
    assert (reply.status, reply.json["violations"][0]["amount"]) == (1, 50)


@pytest.mark.parametrize(
    ("ending", "status", "exit_status"),
    [("", "no_legal_layout", 1), ("    raise KeyboardInterrupt\n", "interrupted", 130)],
)
def test_nearest_miss_is_saved_as_illegal(ending, status, exit_status, cli):
    written("tries.py", TRIES + ending)
    reply = cli("run plain --algorithm tries.py --constraint west.py --set constraint.limit=100 --out run")
    last_line = reply.err.splitlines()[-1]
    assert (
        reply.status == exit_status and "West" in last_line and "200" in last_line and "ILLEGAL" in reply.out
    )
    run = wfopt.load_run("run")
    assert (run.result["status"], run.result["valid"], run.layout.tolist()) == (status, False, [[300, 10]])
    assert run.result["violations"][0]["amount"] == 200 and Path("run/layout.png").exists()
    # The folder names no code to run, so the page must do without the file.
    Path("west.py").unlink()
    assert cli("report run").status == 0
    assert "This layout is illegal" in Path("run/report.html").read_text(encoding="utf-8")


def test_sweep_passes_the_constraint_on_and_knows_an_edit(cli):
    text = """scenarios = ["plain"]
    constraints = ["west.py"]
    algorithms = [{ name = "tries.py", vary = { constraint.limit = [100, 400] } }]"""
    written("sweep.toml", text)
    assert cli("sweep sweep.toml --out sweep --jobs 1").status == 1
    sweep = wfopt.load_sweep("sweep")
    assert "West" in sweep.runs["error"][0] and sweep.layout(sweep.runs["run"][1]).tolist() == [[300, 10]]
    assert "1 kept" in cli("sweep sweep.toml --out sweep --jobs 1").out
    written("west.py", WEST.replace("- self.limit", "- 2 * self.limit"))
    assert "0 kept" in cli("sweep sweep.toml --out sweep --jobs 1").out


def test_entrant_gets_the_whole_excess_of_a_hidden_constraint():
    constraints = NamedConstraints(["west.py"], {"constraint.limit": "100"})
    xy = np.array(wfopt.load_scenario("plain").site.grid)
    with (
        closing(Ledger(Path("contest.db"))) as ledger,
        hosting(ledger, sealed(["plain"]), {"budget": 5}, constraints),
        serving(Referee(ledger, constraints)) as url,
    ):
        problem = wfopt.connect(url, ledger.issue_token("ours"), 0)
        score = problem.evaluate(xy)
        assert "west.py" not in json.dumps(Referee(ledger, constraints).scenario(0))
    assert problem.rules.has_hidden and not score.valid
    assert len(score.violations) == 21 < np.count_nonzero(xy[:, 0] > 100)
    assert score.excess == approx(np.maximum(xy[:, 0] - 100, 0).sum())


def test_restarted_server_needs_the_same_constraints():
    def start(constraints):
        with hosting(ledger, sealed(["plain"]), {"budget": 5}, constraints) as changes:
            return changes

    with closing(Ledger(Path("contest.db"))) as ledger:
        start(NamedConstraints(["west.py"]))
        ledger.enter(1, 0, 1, np.zeros((1, 2)), None)
        assert start(NamedConstraints(["west.py"])) == []
        with pytest.raises(wfopt.InputError, match="--constraint"):
            start(NO_CONSTRAINTS)
        with pytest.raises(wfopt.InputError, match="same settings"):
            start(NamedConstraints(["west.py"], {"constraint.limit": "9"}))
        written("west.py", WEST.replace("1500", "1400"))
        with pytest.raises(wfopt.InputError, match="unedited"):
            start(NamedConstraints(["west.py"]))


def test_contest_counts_only_layouts_that_keep_the_constraint(cli):
    line = "compete tries.py --scenario plain --budget 5 --constraint west.py --set constraint.limit=400"
    assert cli(f"{line} --out cup").status == 0
    [best] = Path("cup").glob("layouts/**/*.csv")
    assert wfopt.load_layout(best).tolist() == [[300, 10]]
