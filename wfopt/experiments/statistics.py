"""What the finished runs of a sweep allow one to conclude. Each function takes rows of `runs.csv`."""

import itertools
import math
from typing import Any

import numpy as np
import pandas as pd
import scipy  # It loads scipy.stats on first use, which spares every sweep a second at its end.

from wfopt.experiments.across_problems import problem_ranks
from wfopt.objectives.base import rounded_for_ties
from wfopt.support.arrays import FloatArray

LEVEL = 0.05
TOO_FEW = "too few runs to conclude"
_ALL_PAIRS = 30  # With more variants than this, only the best is compared with the rest.
_FEWEST_SEEDS = 5
_MANY_PROBLEMS = 10  # Demšar's rule of thumb for the χ² approximation is more than this.
_LEAST_P = 1e-12  # So far out in its tail, a test's approximation says no more than that.


def losses(runs: pd.DataFrame) -> "pd.Series[float]":
    """Values with the sign that makes lower better, and without differences that are only rounding."""
    signed = runs["value"].where(~runs["maximise"].astype(bool), -runs["value"])
    return signed.map(rounded_for_ties).astype(float)


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    groups = runs.assign(loss=losses(runs)).groupby(["problem", "variant"], sort=False)
    table = groups["value"].agg(runs="size", mean="mean", median="median", std="std")
    margin = scipy.stats.t.ppf(1 - LEVEL / 2, table["runs"] - 1) * table["std"] / np.sqrt(table["runs"])
    table["ci_low"], table["ci_high"] = table["mean"] - margin, table["mean"] + margin
    table["best"] = runs.loc[groups["loss"].idxmin(), "value"].to_numpy()
    table["rank"] = groups["loss"].mean().groupby("problem").rank()
    table["seconds"] = groups["seconds"].mean()
    return table.reset_index()


def _blocks(runs: pd.DataFrame) -> pd.DataFrame:
    """Losses with a row for each problem and seed, and a column for each variant."""
    table = runs.assign(loss=losses(runs))
    return table.pivot_table(index=["problem", "seed"], columns="variant", values="loss", sort=False)


def ranking(runs: pd.DataFrame) -> pd.DataFrame:
    """A run that failed or is missing ranks last."""
    ranks = _blocks(runs).rank(axis=1, na_option="bottom").mean().rename("mean_rank")
    table = ranks.to_frame().join(runs.groupby("variant").size().rename("runs"))
    return table.sort_values("mean_rank", kind="stable").rename_axis("variant").reset_index()


def ranks_by_problem(runs: pd.DataFrame) -> pd.DataFrame:
    """Ranks with a row for each problem and a column for each variant. `runs` includes failed ones."""
    return problem_ranks(runs.assign(loss=losses(runs)))


def friedman(runs: pd.DataFrame) -> str:
    """A sentence on whether the variants differ at all.

    Seeds of one problem say nothing of other problems, so each problem is one block. Only in a sweep of a
    single problem are the seeds the blocks, and the sentence then speaks of that problem alone.
    """
    if runs["variant"].nunique() < 3:
        return "Friedman's test needs three variants or more."
    problems = runs["problem"].nunique()
    if problems == 1:
        blocks = _blocks(runs).dropna()
        fewest = _FEWEST_SEEDS
        unit = "seeds of this one problem"
    else:
        blocks = ranks_by_problem(runs).dropna()
        fewest = 2
        unit = "problems" if len(blocks) == problems else "problems that every variant has run"
    count, variants = blocks.shape
    if variants < 3:
        return "Friedman's test needs three variants or more with finished runs."
    if count < fewest:
        return f"Friedman's test: {TOO_FEW}. It needs {fewest} {unit}, and has {count}."
    if (blocks.nunique(axis=1) == 1).all():
        return "Friedman's test: all variants gave the same values."
    statistic, p = scipy.stats.friedmanchisquare(*blocks.to_numpy().T)
    verdict = "the variants differ" if p < LEVEL else "no difference is shown"
    figures = f"χ² = {statistic:.1f}, p = {shown_p(p)}".replace("= <", "<")
    sentence = f"Friedman's test over {count:,} {unit}: {figures}; {verdict}."
    if problems > 1 and count <= _MANY_PROBLEMS:
        sentence += " With so few problems, p is approximate."
    return sentence


def shown_p(p: float) -> str:
    return f"{p:.2g}" if p >= _LEAST_P else f"< {_LEAST_P:g}"


def holm(p: FloatArray) -> FloatArray:
    """p-values adjusted for having been tested together."""
    order = np.argsort(p, kind="stable")
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1.0)


def _are_too_few(n: int, m: int, tests: int) -> bool:
    """Whether samples of these sizes could not differ significantly, even if they did not overlap."""
    return 2 * tests / math.comb(n + m, n) >= LEVEL


def against_baseline(runs: pd.DataFrame, baseline: str) -> dict[tuple[str, str], str]:
    """For each problem and other variant: "better", "similar", "worse" or `TOO_FEW`.

    The test is Mann-Whitney's, with Holm's correction within each problem. A failed run counts as worst.
    """
    verdicts = {}
    for problem, group in runs.assign(loss=losses(runs).fillna(math.inf)).groupby("problem", sort=False):
        places = group["loss"].rank().groupby(group["variant"], sort=False)
        samples = {str(name): own.to_numpy() for name, own in places}
        if baseline not in samples:
            continue
        base = samples.pop(baseline)
        tests = [scipy.stats.mannwhitneyu(base, sample) for sample in samples.values()]
        adjusted = holm(np.nan_to_num([test.pvalue for test in tests], nan=1.0))
        for (variant, sample), test, p in zip(samples.items(), tests, adjusted, strict=True):
            if p < LEVEL and not _are_too_few(len(base), len(sample), 1):
                verdict = "better" if test.statistic > len(base) * len(sample) / 2 else "worse"
            elif _are_too_few(len(base), len(sample), len(tests)):
                verdict = TOO_FEW
            else:
                verdict = "similar"
            verdicts[str(problem), variant] = verdict
    return verdicts


def comparisons(runs: pd.DataFrame) -> pd.DataFrame:
    """`a12` is Vargha and Delaney's effect size: the chance that a run of `first` beats one of `second`."""
    rows: list[tuple[Any, ...]] = []
    for problem, group in runs.assign(loss=losses(runs)).groupby("problem", sort=False):
        samples = {name: loss.to_numpy() for name, loss in group.groupby("variant", sort=False)["loss"]}
        names = sorted(samples, key=lambda name: samples[name].mean())
        with_the_best = [(names[0], other) for other in names[1:]]
        pairs = list(itertools.combinations(names, 2)) if len(names) <= _ALL_PAIRS else with_the_best
        tests = [scipy.stats.mannwhitneyu(samples[second], samples[first]) for first, second in pairs]
        raw = np.nan_to_num([test.pvalue for test in tests], nan=1.0)
        for (first, second), test, p, adjusted in zip(pairs, tests, raw, holm(raw), strict=True):
            n = len(samples[first])
            m = len(samples[second])
            effect = test.statistic / (n * m)
            if _are_too_few(n, m, len(pairs)):
                verdict = TOO_FEW
            elif adjusted < LEVEL:
                verdict = f"{'first' if effect > 0.5 else 'second'} is better"
            else:
                verdict = "no difference shown"
            rows.append((problem, first, second, p, adjusted, effect, verdict))
    return pd.DataFrame(rows, columns=["problem", "first", "second", "p", "p_holm", "a12", "verdict"])


def shortfalls(runs: pd.DataFrame) -> "pd.Series[float]":
    """How far each run is behind the best on its problem, in percent."""
    loss = losses(runs)
    best = loss.groupby(runs["problem"]).transform("min")
    return 100 * (loss - best) / best.abs().clip(lower=1e-300)


def effect_of(runs: pd.DataFrame, setting: str, varied: list[str]) -> dict[str, dict[str, FloatArray]]:
    """For each study, the shortfalls at each value of a setting, among runs that differ in nothing else."""
    table = runs.assign(shortfall=shortfalls(runs), level=runs[setting].astype(str).fillna("default"))
    table = table.drop_duplicates(["study", "run"])
    others = ["study", "problem", "budget", *(name for name in varied if name != setting)]
    table = table[table.groupby(others, dropna=False)["level"].transform("nunique") > 1]
    table = table.sort_values(setting, kind="stable")
    return {
        str(study): {
            str(level).removesuffix(".0"): values.to_numpy()
            for level, values in group.groupby("level", sort=False)["shortfall"]
        }
        for study, group in table.groupby("study", sort=False)
    }
