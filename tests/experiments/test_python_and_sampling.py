"""Sweeps that start in Python, and settings that are sampled."""

from pathlib import Path

import numpy as np
import pytest

import wfopt
from tests.runs.test_from_python import Flat
from wfopt.experiments.plan import plan_of
from wfopt.experiments.sampling import sampled

RATE = {"low": 1e-4, "high": 1e-2, "log": True}


def cells(algorithm):
    content = {"scenarios": ["demo"], "evaluators": [Flat], "algorithms": [algorithm]}
    return plan_of(content, "sweep", Path(), "").cells


def placing(x):
    return lambda _problem, _rng: [[x, 100]]


def test_a_sweep_of_own_code_resumes_until_the_code_changes(tmp_path):
    keys = {"scenarios": [wfopt.load_scenario("demo")], "evaluators": [Flat], "out": tmp_path, "jobs": 1}
    first = wfopt.sweep(algorithms=[placing(100)], **keys)
    (figures,) = tmp_path.glob("figures/*")
    written_at = figures.stat().st_mtime_ns
    assert wfopt.sweep(algorithms=[placing(100)], **keys).runs.equals(first.runs)
    assert figures.stat().st_mtime_ns == written_at
    changed = wfopt.sweep(algorithms=[placing(200)], **keys)
    assert changed.layout(changed.runs["run"][0]).tolist() == [[200, 100]]


def test_code_without_a_file_is_known_by_its_helpers():
    def key(body):
        names = {"__name__": "__main__"}
        exec(f"def helper(): return {body}\nclass Mine:\n def optimize(self, p, rng): helper()", names)
        return cells(names["Mine"])[0].key

    assert key("1") == key("1") != key("2")


def test_more_samples_keep_the_earlier_runs():
    entry = {
        "name": "ga",
        "mode": "random",
        "vary": {"flip_rate": RATE, "crossover": ["uniform", "two-point"]},
    }
    few = [cell.key for cell in cells(entry | {"samples": 3})]
    more = [cell.key for cell in cells(entry | {"samples": 5})]
    assert more[:3] == few
    assert len(set(more)) == 5
    assert cells(entry | {"samples": 1, "sample_seed": 1})[0].key not in more


def test_samples_have_the_stated_distributions():
    vary = {"log": RATE, "linear": {"low": -1, "high": 3}, "whole": {"low": 1, "high": 3, "whole": True}}
    samples = sampled(vary, 3000, seed=0)
    values = {name: np.array([sample[name] for sample in samples]) for name in vary}
    assert np.quantile(np.log10(values["log"]), [0, 0.5, 1]) == pytest.approx([-4, -3, -2], abs=0.1)
    assert np.quantile(values["linear"], [0, 0.5, 1]) == pytest.approx([-1, 1, 3], abs=0.15)
    assert np.bincount(values["whole"]) == pytest.approx([0, 1000, 1000, 1000], rel=0.1)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"vary": {"flip_rate": RATE | {"low": 0}}}, "flip_rate: low is 0; with log"),
        ({"vary": {"flip_rate": {"low": 0.1}}}, "both low and high"),
        ({"vary": {"flip_rate": RATE | {"low": 1}}}, "must be the smaller"),
        ({"mode": "grid"}, "samples goes with"),
    ],
)
def test_bad_sampling_is_refused(changes, cause):
    with pytest.raises(wfopt.InputError, match=cause):
        cells({"name": "ga", "mode": "random", "samples": 2, "vary": {"flip_rate": RATE}} | changes)
