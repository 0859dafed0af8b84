"""What a run does to its best layout after the search: rounding it, and asking what held it back."""

from typing import Any

import numpy as np

from wfopt.errors import warn
from wfopt.plugins.modules import describe_failure
from wfopt.problem.score import Score
from wfopt.problem.scorer import ModelScorer
from wfopt.runs.binding import NEAR, binding_rules
from wfopt.runs.rounding import Lattice, rounded
from wfopt.runs.siting import cost_of_rules, has_siting_rules


def round_result(
    scorer: ModelScorer, exact: Score, metres: float, evaluation_seconds: float
) -> tuple[Score, dict[str, Any]]:
    """The layout to save, and what `result.json` says under `rounding`. The arguments are as in `rounded`."""
    lattice = Lattice(scorer.scenario, metres)
    facts = {"metres": metres, "step": lattice.step}
    reason = "no legal layout was found on such coordinates; try a smaller --round"
    try:
        score = rounded(scorer, exact, lattice, evaluation_seconds)
    except Exception as error:  # A plug-in that fails now must not cost the run its layout.
        score = None
        reason = describe_failure(error)
    if score is None:
        warn(f"the layout is saved exactly, and not rounded to {metres:g} m: {reason}")
        return exact, facts | {"is_rounded": False}
    return score, facts | {
        "is_rounded": True,
        "furthest_move_m": float(np.hypot(*(score.layout - exact.layout).T).max()),
        "exact_value": exact.value,
        "exact_aep_mwh": exact.aep_mwh,
    }


def siting_figures(
    scorer: ModelScorer, best: Score, evaluations: int, seed: int, may_search: bool
) -> dict[str, Any]:
    """Which rules bind and, if `may_search`, what they cost. It is empty without siting rules."""
    if not has_siting_rules(scorer.scenario):
        return {}
    cost = None
    if may_search:
        try:
            cost = cost_of_rules(scorer, best, evaluations, seed)
        except Exception as error:  # A plug-in that fails now must not cost the run its layout.
            warn(f"the cost of the rules was not estimated: {describe_failure(error)}")
    return {
        "binding_rules": binding_rules(scorer.scenario, best.layout),
        "binding_within": NEAR,
        "cost_of_rules": cost,
    }
