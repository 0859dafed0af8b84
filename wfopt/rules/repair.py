"""Moving turbines until a layout keeps the added constraints too. Neither way here asks an evaluator."""

import math

import numpy as np
from numpy.random import Generator

from wfopt.geometry.layout import with_types_of
from wfopt.geometry.outline import placed
from wfopt.geometry.spacing import clear_of
from wfopt.rules.added import AddedConstraints, total_of
from wfopt.rules.relaxation import relaxed
from wfopt.scenario.site import Site, outline_of
from wfopt.support.arrays import FloatArray

_NEWTON_STEPS = 12
_STEPS_PER_JACOBIAN = 4
_INSIDE = 1e-3  # Metres. A Newton step aims this far inside a constraint, so that curvature cannot undo it.
REPAIR_SECONDS = 0.15  # Nominal. A repair costs no evaluation, so it must not take long.
_FEWEST_CALLS = 200
_STEP_LENGTHS = np.array([0.01, 0.04, 0.15, 0.5, 1.0])  # As shares of the mean gap between turbines.
_JUMPS = 4
_SWEEPS_IN_VAIN = 3


def projected(site: Site, added: AddedConstraints, xy: FloatArray) -> tuple[FloatArray, bool]:
    """The legal layout nearest to `xy` [n, 2], or else the last try; and whether it is legal.

    It alternates between the site's rules and Newton steps. Each of those is the shortest move that mends
    all the broken constraints, as far as they are linear.
    """
    xy, overlaps = relaxed(site, xy, 1e-6, 300)
    if overlaps.any() or not added:
        return xy, not overlaps.any()

    longest = math.sqrt(site.area / len(xy))
    jacobian = np.empty((0, xy.size))
    for step in range(_NEWTON_STEPS):
        excess_list = added.excess(xy)
        if total_of(excess_list) == 0:
            return xy, True
        excess = np.concatenate(excess_list)
        if step % _STEPS_PER_JACOBIAN == 0 or len(jacobian) != len(excess):
            jacobian = added.jacobian(xy, excess_list)
        is_broken = excess > 0
        rows = jacobian[is_broken]
        if not rows.any():
            return xy, False  # The constraint is flat here, as one that counts turbines is.
        wanted = excess[is_broken] + _INSIDE * np.linalg.norm(rows, axis=1)
        move = -np.linalg.lstsq(rows, wanted, rcond=1e-8)[0].reshape(xy.shape)
        # The site's rules take back part of each move, so later ones overshoot.
        move *= min(1.3**step, longest / max(np.abs(move).max(), 1e-300))
        xy, overlaps = relaxed(site, with_types_of(xy, xy + move), 1e-6, 300)
        if overlaps.any():
            return xy, False
    return xy, total_of(added.excess(xy)) == 0


def searched(site: Site, added: AddedConstraints, xy: FloatArray, rng: Generator) -> FloatArray:
    """A local search on the total excess, from a layout [n, 2] that keeps the site's rules.

    Each turbine in turn tries a few steps, the shortest first, and then a few jumps. It takes the first that
    makes the layout legal, or else the best. The result has the least excess that was reached.
    """
    excess = added.excess(xy)
    calls_left = max(REPAIR_SECONDS / max(added.seconds(len(xy)), 1e-6), _FEWEST_CALLS)
    sweeps_in_vain = 0
    while total_of(excess) > 0 and calls_left > 0 and sweeps_in_vain < _SWEEPS_IN_VAIN:
        before = total_of(excess)
        for turbine in rng.permutation(len(xy)).tolist():
            places = _places_for(site, xy, turbine, rng)
            calls_left -= len(places) + 1
            # After a sweep in vain, moves that change nothing are taken too, to get off a plateau.
            xy, excess = _best_move(added, xy, excess, turbine, places, takes_ties=sweeps_in_vain > 0)
            if total_of(excess) == 0 or calls_left <= 0:
                break
        sweeps_in_vain = 0 if total_of(excess) < before else sweeps_in_vain + 1
    return xy


def _places_for(site: Site, xy: FloatArray, turbine: int, rng: Generator) -> FloatArray:
    """Places [k, 2] to which a turbine may move under the site's rules, the nearest first."""
    headings = rng.uniform(0, 2 * np.pi, len(_STEP_LENGTHS))
    lengths = _STEP_LENGTHS * math.sqrt(site.area / len(xy))
    steps = lengths[:, None] * np.column_stack([np.cos(headings), np.sin(headings)])
    places = np.vstack([xy[turbine] + steps, site.sample(_JUMPS, rng)])

    classes = site.turbine_sizes.classes_of(xy)
    places = placed(outline_of(site), places, np.full(len(places), classes[turbine]))
    metric = site.constraints.spacing.metric_of_classes(np.delete(classes, turbine), classes[turbine])
    return places[clear_of(np.delete(xy, turbine, axis=0), places, metric)]


def _best_move(
    added: AddedConstraints,
    xy: FloatArray,
    excess: list[FloatArray],
    turbine: int,
    places: FloatArray,
    takes_ties: bool,
) -> tuple[FloatArray, list[FloatArray]]:
    """The layout with the turbine at the best of `places`, or where it was; and its excess list."""
    best_layout = xy
    best_excess = excess
    least = total_of(excess)
    for place in places:
        moved = xy.copy()
        moved[turbine] = place
        after = added.excess_after_move(xy, excess, turbine, moved)
        total = total_of(after)
        if total < least or (takes_ties and total == least):
            best_layout = moved
            best_excess = after
            least = total
        if least == 0:
            break
    return best_layout, best_excess
