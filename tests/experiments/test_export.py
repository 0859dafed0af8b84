import csv
import json
import math
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from matplotlib.figure import Figure
from pytest import approx

import wfopt
from wfopt.experiments import statistics
from wfopt.experiments.across_problems import indistinct_groups, nemenyi_difference
from wfopt.experiments.digits import number_format
from wfopt.experiments.export import export_paper
from wfopt.experiments.runtimes import targets_note
from wfopt.experiments.tables import ResultTable
from wfopt.reports.comparisons import telling_columns

RELEASE = Path(__file__).parents[1] / "fixtures" / "release"
AWKWARD = "[μ+λ] a_b & 5% #1 $x^2$ \\input{x} ~<é ą 风>"


def runs_of(problems, maximise=False):
    rows = [
        (f"{len(problem)}-{place}-{seed}", problem, variant, seed, value)
        for problem, variants in problems.items()
        for place, (variant, values) in enumerate(variants.items())
        for seed, value in enumerate(values)
    ]
    table = pd.DataFrame(rows, columns=["run", "problem", "variant", "seed", "value"])
    return table.assign(maximise=maximise, objective="aep", evaluations=100)


def sweep_of(folder, runs, **manifest):
    """Each run starts at 0, and has its final value from evaluation 10."""
    (folder / "histories").mkdir()
    for run, value in runs[["run", "value"]].dropna().itertuples(index=False):
        (folder / "histories" / f"{run}.csv").write_text(f"evaluations,value\n1,0\n10,{value}\n100,{value}\n")
    return wfopt.Sweep(folder, runs, manifest)


def test_friedman_takes_one_value_for_each_problem():
    values = np.random.default_rng(0).normal(size=(3, 5, 6)) + np.arange(5)[:, None]
    runs = runs_of({f"p{n}": dict(zip("abcde", own, strict=True)) for n, own in enumerate(values)})
    statistic, p = scipy.stats.friedmanchisquare(*values.mean(axis=2).T)
    assert f"over 3 problems: χ² = {statistic:.1f}, p = {p:.2g};" in statistics.friedman(runs)


def test_the_critical_differences_of_demsar():
    assert nemenyi_difference(4, 14, 0.05) == approx(1.25, abs=0.005)
    assert nemenyi_difference(4, 14, 0.10) == approx(1.12, abs=0.005)
    ranks = [1.964, 2.0, 2.893, 3.143]
    assert indistinct_groups(ranks, 1.25) == [(0, 3)]
    assert indistinct_groups(ranks, 1.12) == [(0, 2), (2, 3)]


def test_failures_rank_behind_and_missing_runs_have_no_rank():
    problems = {"p": {"a": [1, math.nan], "b": [5, 5], "c": [4, 6]}, "qq": {"a": [2], "b": [1]}}
    ranks = statistics.ranks_by_problem(runs_of(problems))
    np.testing.assert_array_equal(ranks, [[3, 1.5, 1.5], [2, 1, math.nan]])


@pytest.mark.parametrize(("maximise", "high", "low"), [(True, "better", "worse"), (False, "worse", "better")])
def test_marks_bold_and_totals(maximise, high, low):
    base = np.arange(8.0) + 20
    variants = {
        "base": base,
        "high": base + 10,
        "near": base + 0.5,
        "low": base - 10,
        "lost": base * math.nan,
    }
    table = ResultTable(runs_of({"p": variants}, maximise), "value", "base")
    row = next(csv.DictReader(table.csv().splitlines()))
    assert [row[f"{name} verdict"] for name in variants] == ["", high, "similar", low, "worse"]
    assert float(row["high std"]) == approx(6**0.5)
    text = table.latex("")
    assert text.count("textbf") == 1
    assert rf"\textbf{{{33.5 if maximise else 13.5} $\pm$ 2.4}}" in text
    assert ("baseline & 1 / 0 / 0 & 0 / 1 / 0" in text) == maximise


def test_too_few_runs_are_not_called_similar():
    verdicts = statistics.against_baseline(runs_of({"p": {"a": [1, 2], "b": [8, 9]}}), "a")
    assert verdicts == {("p", "b"): statistics.TOO_FEW}


@pytest.mark.parametrize(
    ("mean", "deviation", "text"),
    [
        (397123.456, 1234.5, "397,123"),
        (0.00103954321, 2.3e-6, "0.0010395"),
        (1.23456789, 1e-15, "1.23457"),
        (1.23456789, math.nan, "1.23457"),
        (1.23456e-9, 2e-11, "1.235e-9"),
    ],
)
def test_digits_follow_the_deviation(mean, deviation, text):
    assert number_format([mean], [deviation])(mean) == text


@pytest.mark.parametrize(
    ("references", "reached", "words"),
    [({"p": {"baseline": 0, "best_known": 100}}, [11, 4], "best known"), ({}, [21, 4], "own runs")],
)
def test_the_ecdf_counts_targets_and_failed_runs(tmp_path, references, reached, words):
    runs = runs_of({"p": {"a": [90.0, 90.0], "b": [50.0, math.nan]}}, maximise=True)
    sweep = sweep_of(tmp_path, runs, references=references)
    axes = Figure().subplots()
    sweep.plot_ecdf(axes)
    assert [line.get_ydata()[-1] for line in axes.lines] == approx([reached[0] / 21, reached[1] / 42])
    assert np.interp(9, *axes.lines[0].get_data()) == approx(1 / 21)
    assert words in targets_note(["p"], references)


def test_only_panels_that_tell_something():
    power = np.linspace(900, 1000, 6)
    fixed = pd.DataFrame({"value": 1 / power, "power_kw": power, "wake_free_ratio": power / 1100})
    fixed = fixed.assign(cost=7.0, turbines=10)
    assert telling_columns({"a": [fixed]}) == ["value"]
    assert telling_columns({"a": [fixed.assign(turbines=[9, 12, 10, 9, 11, 10])]}) == ["value", "turbines"]


def test_awkward_names_compile(tmp_path):
    variants = {AWKWARD: [1.0, 2], "=b": [3.0, math.nan], "*c": [math.nan, math.nan]}
    runs = runs_of({AWKWARD: variants, "[p]": variants}, maximise=True)
    out = tmp_path / "out"
    export_paper(sweep_of(tmp_path, runs.assign(share=runs["value"] / 4)), out, "=b")
    assert r"0.38 $\pm$ 0.18" in (out / "shares.tex").read_text(encoding="utf-8")
    assert "'=b mean" in (out / "values.csv").read_text(encoding="utf-8")
    pdf = (out / "critical-differences.pdf").read_bytes()
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    done = subprocess.run(command, cwd=out, capture_output=True, check=False)
    assert done.returncode == 0, done.stdout[-1000:]


@pytest.mark.parametrize("name", ["sweep", "stored/half", "6ca6457/study"])
def test_released_sweeps_export(cli, name):
    shutil.copytree(RELEASE / name, "old")
    assert cli("report old --export out").status == 0
    problems = json.loads(Path("old/sweep.json").read_text())["problems"]
    table = pd.read_csv("out/values.csv", index_col="problem")
    assert set(table.index) <= set(problems)
    for row in wfopt.load_sweep("old").summary().itertuples():
        assert table.loc[row.problem, f"{row.variant} mean"] == approx(row.mean)
    assert cli("report old --export other --baseline nobody").status == 2
    assert not Path("other").exists()
