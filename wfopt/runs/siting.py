"""An estimate of the energy that the siting rules cost together.

The *siting rules* are the limits on noise, flicker, turbulence and slope, the margin, the setbacks, and the
long axis of an elliptical spacing. The boundary, plain exclusions, the least spacing, the count, the types
and a user's own constraints are not among them.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from wfopt.algorithms.classic.annealing import Annealing
from wfopt.geometry.lengths import SpacingRule
from wfopt.geometry.offsets import Features
from wfopt.geometry.shapes import Shape
from wfopt.geometry.sizes import ANY_TYPE
from wfopt.geometry.zones import Zone
from wfopt.impacts.limits import impact_constraints
from wfopt.problem.budget import Budget
from wfopt.problem.problem import SearchProblem
from wfopt.problem.score import Score
from wfopt.problem.scorer import ModelScorer
from wfopt.problem.search import Search
from wfopt.rules.rules import Rules
from wfopt.runs.interrupts import on_interrupt
from wfopt.runs.optimization import pursue
from wfopt.scenario.onshore import Assessment
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.site import Site, drawn_exclusions, steep_ground

_SHARE = 0.1  # Of the run's evaluations. They are single moves, which are the quickest kind.
_MOST_SECONDS = 1.5  # Nominal, so that the estimate is the same on every machine.
_FEWEST_MOVES = 10  # For each turbine. Fewer would tell nothing.


def has_siting_rules(scenario: Scenario) -> bool:
    site = scenario.site
    has_zones = steep_ground(site) is not None or any(_has_setback(zone) for zone in site.exclusions)
    return bool(
        has_zones or site.margin.value or not site.spacing_rule.is_circle or impact_constraints(scenario)
    )


def _has_setback(zone: Shape) -> bool:
    return isinstance(zone, Zone) and zone.setback is not None


def _relaxed_site(site: Site) -> Site:
    zones: list[Shape] = []
    for zone in drawn_exclusions(site):
        if not isinstance(zone, Zone):
            zones.append(zone)
        elif not isinstance(zone.shape, Features):
            # An area stays barred without its setback, but a point or a line then bars nothing.
            zones.append(replace(zone, setback=None))
    largest = site.turbine_sizes.classes[ANY_TYPE]
    shorter = min(site.spacing_rule.along, site.spacing_rule.across, key=lambda axis: axis.metres(largest))
    spacing = SpacingRule(shorter, shorter)
    return Site(site.boundary, zones, spacing, site.grid_pitch, turbine_sizes=site.turbine_sizes)


def _relaxed_scorer(scorer: ModelScorer, turbines: int) -> ModelScorer:
    """The same model and objective for so many turbines, without the siting rules."""
    scenario = replace(scorer.scenario, site=_relaxed_site(scorer.site), assessment=Assessment())
    limits = tuple(type(constraint) for constraint in impact_constraints(scorer.scenario))
    own = [one for one in scorer.rules.added.constraints if not isinstance(one, limits)]
    rules = Rules(scenario.site, turbines, own, fleet=scorer.rules.fleet.tolist())
    return ModelScorer(replace(scorer.evaluator, scenario=scenario), scorer.objective, rules)


def cost_of_rules(scorer: ModelScorer, best: Score, evaluations: int, seed: int) -> dict[str, Any] | None:
    """Anneal briefly from a run's layout without the siting rules, and compare the energy.

    Args:
        scorer: That of the run.
        best: The run's layout.
        evaluations: How many the run made. The estimate makes a share of that, on a budget of its own.
        seed: That of the run.

    Returns:
        JSON values, or None if the run was too short for an estimate, or if Ctrl-C ended it.
    """
    moves = int(_SHARE * evaluations)
    if moves < _FEWEST_MOVES * best.turbines:
        return None
    if scorer.rules.limits.has_free_types:
        scorer = scorer.for_fleet(scorer.rules.types_of(best.layout).tolist())
    budget = Budget(moves, None)
    problem = SearchProblem(Search(_relaxed_scorer(scorer, best.turbines), budget))
    affordable = int(_MOST_SECONDS / problem.timing(best.turbines).move)
    if affordable < _FEWEST_MOVES * best.turbines:
        return None

    def stop() -> None:
        budget.stopped = True

    with on_interrupt(stop), problem.stage(min(moves, affordable)):
        problem.evaluate(best.layout.copy())
        pursue(problem, Annealing(), np.random.default_rng(seed))
    free = problem.best
    if budget.stopped or free is None or not free.aep_mwh:
        return None
    lost = free.aep_mwh - best.aep_mwh
    return {
        "is_estimate": True,
        "aep_mwh_without": free.aep_mwh,
        "mwh": lost,
        "share": lost / free.aep_mwh,
        "evaluations": budget.spent,
    }
