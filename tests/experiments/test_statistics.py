import numpy as np
import pandas as pd
import pytest
from pytest import approx

from wfopt.experiments import statistics


def runs(maximise=False, **values):
    rows = [(variant, seed, value) for variant, own in values.items() for seed, value in enumerate(own)]
    return pd.DataFrame(rows, columns=["variant", "seed", "value"]).assign(
        problem="p", maximise=maximise, seconds=1.0
    )


def test_summary():
    row = statistics.summary(runs(a=[1.0, 2, 6], b=[0.0, 0, 1])).iloc[0]
    margin = 4.302653 * 7**0.5 / 3**0.5
    assert row[["mean", "median", "best", "rank", "ci_low", "ci_high"]].tolist() == approx(
        [3, 2, 1, 2, 3 - margin, 3 + margin]
    )


@pytest.mark.parametrize(("maximise", "order"), [(False, "abc"), (True, "cba")])
def test_clear_differences(maximise, order):
    table = runs(maximise, a=np.arange(8.0), b=np.arange(8.0) + 10, c=np.arange(8.0) + 20)
    assert statistics.ranking(table)[["variant", "mean_rank"]].to_numpy().tolist() == [
        [name, k] for k, name in enumerate(order, 1)
    ]
    assert "χ² = 16.0" in statistics.friedman(table)
    first = statistics.comparisons(table).iloc[0]
    assert first.tolist() == [
        "p",
        order[0],
        order[1],
        approx(2 / 12870),
        approx(6 / 12870),
        1,
        "first is better",
    ]


def test_too_few_runs_and_no_difference():
    few = runs(a=[1.0, 2], b=[3.0, 4], c=[5.0, 6])
    assert statistics.TOO_FEW in statistics.friedman(few) and set(statistics.comparisons(few)["verdict"]) == {
        statistics.TOO_FEW
    }
    same = runs(a=[1.0] * 9, b=[1.0] * 9, c=[1.0 + 1e-15] * 9)
    assert "same values" in statistics.friedman(same) and set(statistics.comparisons(same)["a12"]) == {0.5}


def test_holm():
    assert statistics.holm(np.array([0.04, 0.01, 0.03, 0.9])) == approx([0.09, 0.04, 0.09, 0.9])
