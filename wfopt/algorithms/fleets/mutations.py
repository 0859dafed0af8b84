"""Changes to the count and the types of a `Layout` [n, 2]. The turbines that stay keep their places."""

import numpy as np
from numpy.random import Generator

from wfopt.geometry.layout import with_types
from wfopt.rules.fleets import with_added_turbines
from wfopt.rules.rules import Rules
from wfopt.support.arrays import FloatArray, IndexArray

# A mutation changes a few turbines, or up to this share of a large farm.
_LARGEST_SHARE = 0.2
_FEW = 4
# Near a cap most changes are forbidden, so this many are drawn before the layout is left as it is.
_MOST_DRAWS = 30
# This share of the children keep their fleet, so that a good fleet also gets good places.
_SHARE_UNCHANGED = 0.2


def mutated(rules: Rules, xy: FloatArray, stays_uniform: bool, rng: Generator) -> FloatArray:
    """A layout with some turbines removed, retyped or added, within the farm's limits.

    Args:
        rules: The limits and the site. The result may break the spacing and added constraints.
        xy: The parent, as a `Layout` [n, 2].
        stays_uniform: Whether the parent is of one type, and the child must be of the same.
        rng: The source of all choices.
    """
    types = rules.types_of(xy)
    if rng.random() < _SHARE_UNCHANGED:
        return with_types(np.array(xy), _with_a_pair_swapped(types, rng))
    kinds = [int(types[0])] if stays_uniform else list(range(len(rules.limits.ratings_mw)))
    for _ in range(_MOST_DRAWS):
        # Each of the three changes happens half of the time, so that they also come together. That way a
        # farm at its cap can trade a few strong turbines for more weak ones.
        removed, retyped, added = (_how_many(len(xy), rng) for _ in range(3))
        rows = rng.permutation(len(xy))[removed:]
        kept_types = types[rows]
        kept_types[:retyped] = rng.choice(kinds)
        new_types = [int(rng.choice(kinds))] * added
        fleet = [*kept_types.tolist(), *new_types]
        if sorted(fleet) != sorted(types.tolist()) and rules.limits.allows(fleet):
            return with_added_turbines(rules.site, xy[rows], kept_types, new_types, rng)
    return xy


def _how_many(turbines: int, rng: Generator) -> int:
    """0 half of the time, and else a number of turbines that is more often small than large."""
    if rng.random() < 0.5:
        return 0
    return int(max(_FEW, _LARGEST_SHARE * turbines) ** rng.random())


def _with_a_pair_swapped(types: IndexArray, rng: Generator) -> IndexArray:
    """The types [n] after two turbines have changed places, which changes nothing if they are alike."""
    pair = rng.integers(len(types), size=2)
    swapped = types.copy()
    swapped[pair] = types[pair[::-1]]
    return swapped
