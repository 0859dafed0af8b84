"""How many evaluations runs took to reach targets, as the COCO platform measures performance."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from wfopt.support.arrays import FloatArray

GAPS = np.logspace(0, -2, 21)
"""What each target leaves of the way from a problem's baseline to its best value."""

References = Mapping[str, Mapping[str, Any]]


def has_references(references: References, problem: str) -> bool:
    known = references.get(problem) or {}
    return known.get("baseline") is not None and known.get("best_known") is not None


def runtimes(
    runs: pd.DataFrame, history: Callable[[str], pd.DataFrame], references: References
) -> pd.DataFrame:
    """A row for each run and target. Its `evaluations` are infinite if the run never reached the target.

    Args:
        runs: Rows of `runs.csv`, failed ones included.
        history: Gives the history of an entry of the column `run`.
        references: The `baseline` and `best_known` values of the problems that have them.
    """
    rows = []
    for problem, group in runs.groupby("problem", sort=False):
        finished = group[group["value"].notna()]
        if finished.empty:
            continue
        sign = -1 if finished["maximise"].iloc[0] else 1
        histories = {run: history(run) for run in finished["run"]}
        if has_references(references, str(problem)):
            start = sign * references[str(problem)]["baseline"]
            best = sign * references[str(problem)]["best_known"]
        else:
            start = np.median([sign * own["value"].iloc[0] for own in histories.values()])
            best = (sign * finished["value"]).min()
        targets = best + GAPS * (start - best)
        for run, variant, seed in zip(group["run"], group["variant"], group["seed"], strict=True):
            spent = np.full(len(targets), np.inf)
            if run in histories:
                spent = _first_hits(histories[run], sign, targets)
            for target, evaluations in zip(targets, spent, strict=True):
                rows.append((problem, variant, seed, sign * target, evaluations))
    return pd.DataFrame(rows, columns=["problem", "variant", "seed", "target", "evaluations"])


def _first_hits(history: pd.DataFrame, sign: int, targets: FloatArray) -> FloatArray:
    losses = sign * history["value"].to_numpy(float)
    # A loss that equals a target but for rounding has reached it.
    reached = losses[:, None] <= targets + 1e-12 * np.abs(targets)
    return np.where(reached.any(axis=0), history["evaluations"].to_numpy()[reached.argmax(axis=0)], np.inf)


def distribution(times: pd.DataFrame, problems: int) -> "pd.Series[float]":
    """The share of one variant's targets reached by each count of evaluations. Problems weigh the same."""
    weights = 1 / (problems * times.groupby("problem")["evaluations"].transform("size"))
    shares = weights.groupby(times["evaluations"]).sum().cumsum()
    return shares.drop(np.inf, errors="ignore")


def targets_note(problems: list[str], references: References) -> str:
    """Sentences that say where the targets come from."""
    derived = sum(not has_references(references, problem) for problem in problems)
    known = "from the baseline to the best known value"
    own = "from the median first value to the best final value of this sweep's own runs"
    note = f"Each problem has {len(GAPS)} targets, which leave 100% to 1%, in logarithmic steps, of the way"
    if not derived:
        return f"{note} {known}."
    if derived == len(problems):
        return f"{note} {own}. So the curves cannot be compared with those of another sweep."
    return f"{note} {known}. On {derived} of the {len(problems)} problems the way is instead {own}."
