import sys
from pathlib import Path

import pytest

import wfopt
from tests.support import ROOT, written
from wfopt.plugins.registry import OBJECTIVES, Registry

OBJECTIVE = """
from dataclasses import dataclass
import wfopt

@dataclass(frozen=True)
class NearTarget(wfopt.Objective):
    target: int = wfopt.setting(5, "turbines wanted", low=1)

    def value(self, power_kw, turbines):
        return abs(turbines - self.target) + 1 / power_kw
"""


def test_files_work_in_worker_processes(cli):
    written("near.py", OBJECTIVE)
    line = "run mosetti-b --algorithm ga --budget 250 --objective near.py --set objective.target=40"
    for jobs in (1, 2):
        reply = cli(
            f"{line} --jobs {jobs} --out out{jobs} --json --evaluator", ROOT / "evaluators" / "minimal.py"
        )
        assert (reply.json["turbines"], reply.json["evaluator"]) == (40, "minimal")
    assert Path("out1/layout.csv").read_bytes() == Path("out2/layout.csv").read_bytes()
    assert cli("report out1").status == 0


@pytest.mark.parametrize(
    ("option", "source", "cause"),
    [
        ("algorithm", "def optimize(:", "line 1"),
        ("algorithm", "\nimport not_installed", "line 2: ModuleNotFoundError"),
        ("algorithm", "def optimize(problem): ...", "two arguments"),
        ("algorithm", "x = 1", "found no algorithm"),
        ("evaluator", "import wfopt\nclass A(wfopt.LayoutEvaluator): ...", "must define the method power"),
        ("objective", OBJECTIVE + "class Other(NearTarget): ...", "choose one"),
    ],
)
def test_malformed_file(cli, option, source, cause):
    cli(f"run demo --{option}", written("mine.py", source)).refuses("mine.py", cause)


def test_wrong_shape_of_power(cli):
    written(
        "flat.py",
        "import wfopt\nclass Flat(wfopt.LayoutEvaluator):\n    def power(self, xy): return xy[:, 0]",
    )
    cli("run demo --evaluator flat.py").refuses("Flat.power returned shape (1,)")


@pytest.mark.parametrize("name", ["near", "coe"])
def test_entry_point(name, monkeypatch, tmp_path):
    written("near_target.py", OBJECTIVE)
    written("near-1.dist-info/METADATA", "Name: near\nVersion: 1\n")
    written("near-1.dist-info/entry_points.txt", f"[wfopt.objectives]\n{name} = near_target:NearTarget\n")
    monkeypatch.syspath_prepend(tmp_path)
    registry = Registry("objective", OBJECTIVES.package, OBJECTIVES.base, OBJECTIVES.built_in)
    if name == "coe":
        with pytest.raises(wfopt.InputError, match="taken"):
            registry.names()
    else:
        assert registry.make("near", {"target": "7"}) == sys.modules["near_target"].NearTarget(7)
