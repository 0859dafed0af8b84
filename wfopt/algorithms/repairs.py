"""Ways to bring a layout back within the constraints that were added to a site's rules.

None of them costs an evaluation, and none can see the constraints that a server hides.
"""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from wfopt.rules.rules import Rules
from wfopt.support.arrays import BoolArray, FloatArray

# Multiples of this number, modulo 1, order tied turbines so that neighbours are seldom taken together.
_GOLDEN_RATIO = (1 + 5**0.5) / 2


def repaired(rules: Rules, xy: FloatArray, rng: Generator) -> FloatArray:
    """A layout near `xy` [n, 2] that keeps the site's rules, and the added constraints if a way is found."""
    if not rules.site.is_legal(xy):
        # In a mixed farm, a turbine that has changed rows may need more room than it had.
        xy = rules.mend_rows(xy, xy, rng)
    return rules.repair(xy, rng)


def thinned(rules: Rules, xy: FloatArray) -> FloatArray:
    """A layout [n, 2] without the turbines that break added constraints, or all of it if that is no cure."""
    if not rules.added or not len(xy):
        return xy

    def excess_without(is_dropped: BoolArray) -> float:
        return np.inf if is_dropped.all() else rules.added.partial_excess(xy[~is_dropped])

    is_dropped = _culprits(excess_without, len(xy))
    return xy if is_dropped is None else xy[~is_dropped]


def partly_moved(rules: Rules, start: FloatArray, target: FloatArray) -> FloatArray | None:
    """A step in which the turbines that would break an added constraint stay behind.

    Args:
        rules: The rules to keep.
        start: A legal layout [n, 2].
        target: Where the step would take each turbine [n, 2].

    Returns:
        A legal layout [n, 2] in which some turbine has moved, or None.
    """

    def layout_holding(is_held: BoolArray) -> FloatArray:
        return np.where(is_held[:, None], start, target)

    is_held = _culprits(lambda is_held: rules.added.partial_excess(layout_holding(is_held)), len(start))
    if is_held is None or is_held.all():
        return None
    xy = layout_holding(is_held)
    return xy if rules.is_legal(xy) else None


def _culprits(excess_without: Callable[[BoolArray], float], turbines: int) -> BoolArray | None:
    """Choose turbines greedily, worst first, until there is no excess without them.

    Args:
        excess_without: The excess that is left without the turbines that a mask [n] marks.
        turbines: The number n of turbines.

    Returns:
        The mask [n] of the chosen turbines, or None if some excess remains that no further turbine lowers.
    """
    is_chosen = np.zeros(turbines, dtype=bool)
    excess = excess_without(is_chosen)

    def excess_also_without(turbine: int) -> float:
        mask = is_chosen.copy()
        mask[turbine] = True
        return excess_without(mask)

    while excess > 0:
        candidates = np.flatnonzero(~is_chosen)
        left = np.array([excess_also_without(turbine) for turbine in candidates.tolist()])
        order = np.lexsort((candidates * _GOLDEN_RATIO % 1, left))
        helpful = candidates[order[left[order] < excess]]
        if not len(helpful):
            return None
        for turbine in helpful.tolist():
            lowered = excess_also_without(turbine)
            if lowered < excess:
                is_chosen[turbine] = True
                excess = lowered
            if excess == 0:
                break
    return is_chosen
