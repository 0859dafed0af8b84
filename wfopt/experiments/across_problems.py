"""Comparisons across problems, each of which counts once however many seeds it has.

The method is that of Demšar (2006), "Statistical comparisons of classifiers over multiple data sets".
"""

import math
from collections.abc import Sequence

import pandas as pd
import scipy

from wfopt.objectives.base import rounded_for_ties


def nemenyi_difference(variants: int, problems: int, level: float) -> float:
    """The least difference of two mean ranks that is significant at that level."""
    quantile = scipy.stats.studentized_range.ppf(1 - level, variants, math.inf) / math.sqrt(2)
    return float(quantile * math.sqrt(variants * (variants + 1) / (6 * problems)))


def problem_ranks(runs: pd.DataFrame) -> pd.DataFrame:
    """Ranks [problem, variant] from runs with a column `loss`, which is NaN for a run that failed.

    Variants rank by their mean loss. A mean flatters a variant whose hard runs failed, so the share of
    failures is compared first. A variant that has no run on a problem has no rank there.
    """
    groups = runs.assign(failed=runs["loss"].isna()).groupby(["problem", "variant"], sort=False)
    means = groups[["failed", "loss"]].mean()
    means["loss"] = means["loss"].map(rounded_for_ties).fillna(math.inf)
    order = means.groupby(["failed", "loss"]).ngroup()
    ranks = order.groupby("problem").rank().unstack()
    return ranks.reindex(index=runs["problem"].unique(), columns=runs["variant"].unique())


def indistinct_groups(ranks: Sequence[float], difference: float) -> list[tuple[int, int]]:
    """The first and last place of each longest stretch of ascending `ranks` within that `difference`."""
    groups: list[tuple[int, int]] = []
    for first, rank in enumerate(ranks):
        last = max((place for place, other in enumerate(ranks) if other - rank < difference), default=first)
        if last > first and (not groups or last > groups[-1][1]):
            groups.append((first, last))
    return groups
