import hashlib
import json
import os
import signal
from pathlib import Path

import pytest

import wfopt
from tests.support import written
from tests.support.processes import children_of, has_ended, started, wait_until

FILES = {"layout.csv", "result.json", "history.csv", "scenario.xml", "layout.png", "convergence.png"}
QUICK = "run strip --algorithm ga --budget 600"


def files_in(folder):
    return {path.name for path in Path(folder).iterdir()}


def test_folder_and_json(cli):
    printed, run = cli(f"{QUICK} --seed 4 --set flip_rate=0.01 --out out --json").json, wfopt.load_run("out")
    assert files_in("out") == FILES and printed == run.result
    facts = [printed[key] for key in ("format_version", "seed", "evaluations", "out", "valid")]
    assert facts == [1, 4, 600, "out", True] and printed["settings"]["flip_rate"] == 0.01
    assert printed["scenario_sha256"] == hashlib.sha256(Path("out/scenario.xml").read_bytes()).hexdigest()
    assert cli("evaluate out/scenario.xml out/layout.csv --json").json["cost_of_energy"] == printed["value"]
    assert run.history["evaluations"].iloc[-1] == 600


def test_run_is_never_overwritten_unasked(cli):
    assert [cli(QUICK).status for _ in range(2)] == [0, 0] and files_in("runs") == {"strip-ga", "strip-ga-2"}
    before = Path("runs/strip-ga/layout.csv").read_bytes()
    cli(f"{QUICK} --seed 1 --out runs/strip-ga").refuses("--overwrite")
    assert Path("runs/strip-ga/layout.csv").read_bytes() == before
    assert cli(f"{QUICK} --seed 1 --out runs/strip-ga --overwrite").status == 0
    assert Path("runs/strip-ga/layout.csv").read_bytes() != before


def test_start_continues(cli):
    first = cli(f"{QUICK} --out first --json").json
    assert (
        cli("run strip --algorithm annealing --budget 3000 --start first --json").json["value"]
        < first["value"]
    )


def test_failing_algorithm_keeps_its_best(cli):
    written(
        "bad.py",
        "def optimize(problem, rng):\n    print('hello')\n    problem.evaluate([[0, 0]])\n    1 / 0\n",
    )
    reply = cli("run strip --algorithm bad.py --out out --json")
    assert (reply.status, reply.json["status"], files_in("out")) == (1, "failed", FILES)
    assert "bad.py, line 4: ZeroDivisionError" in reply.err


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_signal_keeps_the_best_and_leaves_no_worker(number):
    with started("run strip --algorithm ga --budget 1000000000 --jobs 2 --out out") as process:
        wait_until(Path("out/history.csv").exists)
        workers = children_of(process)
        (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
        _, errors = process.communicate(timeout=60)
        wait_until(lambda: all(map(has_ended, workers)), 30)
    run = wfopt.load_run("out")
    assert len(workers) >= 2 and wfopt.Problem(run.scenario).evaluate(run.layout).valid
    if number != signal.SIGKILL:
        assert (process.returncode, files_in("out"), run.result["status"]) == (130, FILES, "interrupted")
        # If the signal falls within joblib's own tidying up, its tracker process complains, harmlessly.
        assert errors.count("Traceback") == errors.count("KeyError: '/dev/shm/joblib_memmapping_folder")


def test_newer_format_is_refused(cli):
    cli(f"{QUICK} --out out")
    written("out/result.json", json.dumps({"format_version": 2}))
    cli("report out").refuses("upgrade wfopt")
