"""All that an algorithm asks about legality."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from wfopt.constraints.base import Constraint, Violation, checked_excess
from wfopt.constraints.count import Count, FarmLimits
from wfopt.geometry.layout import in_fleet_order, row_types, with_fleet_types
from wfopt.geometry.spacing import clear_of, keep_apart
from wfopt.rules.added import AddedConstraints, total_of
from wfopt.rules.excess_annealing import annealed
from wfopt.rules.filling import filled, mended
from wfopt.rules.packing import room_bound, vouch_for
from wfopt.rules.repair import REPAIR_SECONDS, projected, searched
from wfopt.rules.settling import settled
from wfopt.scenario.site import Site
from wfopt.support.arrays import BoolArray, FloatArray, IndexArray


class Rules:
    """The constraints of a problem: those of its site, its count, and any that were added.

    Nothing here costs an evaluation. Layouts `xy` are [n, 2] metres throughout.

    Args:
        site: Has the boundary, the exclusions and the spacing.
        turbines: The count that a layout must have, or None if it is free.
        added: Further constraints.
        has_hidden: Whether a contest's host has constraints that show only in the violations of a score.
        fleet: In a mixed farm, the type of each row of a layout that carries no types.
        limits: Those on the count, the types and the rated power. By default there are none.

    Attributes:
        obstacle: What a search has found to stand in the way of any legal layout, in words, or "".
    """

    def __init__(
        self,
        site: Site,
        turbines: int | None = None,
        added: Sequence[Constraint] = (),
        has_hidden: bool = False,
        fleet: Sequence[int] = (),
        limits: FarmLimits | None = None,
    ) -> None:
        self.site = site
        self.turbines = turbines
        self.added = AddedConstraints(added, fleet)
        self.has_hidden = has_hidden
        self.fleet = np.array(fleet, dtype=np.intp)
        self.obstacle = ""
        self.limits = limits or FarmLimits()
        self._count = Count(turbines, fleet, self.limits)
        self._spacing = site.constraints.spacing

    @property
    def constraints(self) -> tuple[Constraint, ...]:
        """The boundary, the exclusions, the spacing, the count, and then the added constraints."""
        return (*self.site.constraints, self._count, *self.added.constraints)

    @property
    def has_added(self) -> bool:
        """Whether there are constraints beyond the site's and the count, be they known or hidden."""
        return bool(self.added) or self.has_hidden

    @property
    def is_farm_open(self) -> bool:
        """Whether a search chooses the types, or a count that has a range or a cap."""
        limits = self.limits
        is_bounded = min(limits.most, limits.max_mw) < math.inf
        return limits.has_free_types or (self.turbines is None and is_bounded)

    def for_fleet(self, fleet: Sequence[int], site: Site) -> "Rules":
        """These rules for one `fleet` [n] of types, on the `site` as it is fitted to that fleet."""
        count = len(fleet)
        limits = replace(self.limits, fewest=count, most=count, has_free_types=False)
        rows = fleet if len(self.fleet) else ()
        return Rules(site, count, self.added.constraints, self.has_hidden, rows, limits)

    def types_of(self, xy: FloatArray) -> IndexArray:
        """The type [n] of each turbine of the layout `xy`. It is 0 in a farm without types."""
        return row_types(xy, self.fleet if len(self.fleet) else np.zeros(1, np.intp))

    def admits(self, count: int) -> bool:
        """Whether a layout may have `count` turbines."""
        return self._count.admits(count)

    def with_types(self, xy: FloatArray) -> FloatArray:
        """In a mixed farm, the layout `xy` as a `Layout` that says which type each turbine is."""
        return with_fleet_types(xy, self.fleet)

    def is_legal(self, xy: FloatArray) -> bool:
        """Whether the layout `xy` keeps every constraint that is not hidden."""
        if self._count.excess(xy) or not self.site.is_legal(xy):
            return False
        return not self.added or total_of(self.added.excess(xy)) == 0

    def violations(self, xy: FloatArray, tolerance: float = 0.0) -> list[Violation]:
        """Each breach by the layout `xy`. Rules that are in metres forgive `tolerance` metres.

        Added constraints are asked only if the count is right, since they may have been written for it.
        """
        found = self.site.violations(xy, tolerance) + self._count.violations(xy)
        if self.added and self.admits(len(xy)):
            found += self.added.violations(xy, tolerance)
        return found

    def excess(self, xy: FloatArray) -> FloatArray:
        """The `excess` of all `constraints` at the layout `xy`, as one array [m]: all ≤ 0 if it is legal."""
        built_in = [checked_excess(constraint, xy) for constraint in (*self.site.constraints, self._count)]
        return np.concatenate([*built_in, *self.added.excess(xy)])

    def total_excess(self, xy: FloatArray) -> float:
        """The sum of the amounts of all `violations` of the layout `xy`."""
        return sum(violation.amount for violation in self.violations(xy))

    @property
    def mean_spacing(self) -> float:
        """The metres of a circular spacing that would take as much room. Use it to estimate densities."""
        return self._spacing.mean

    @property
    def stretch(self) -> FloatArray:
        """A matrix [2, 2] such that in `xy @ stretch` the spacing is a circle of radius `mean_spacing`."""
        return self._spacing.stretch

    @property
    def most_turbines(self) -> float:
        """A count that no legal layout exceeds. It is infinite if there is no spacing."""
        return room_bound(self.site)

    def keep_apart(self, xy: FloatArray, most: int | None = None) -> IndexArray:
        """The indices of the points `xy` that keep the spacing from all that were kept before them.

        It stops after `most`. In a mixed farm, the points that are kept suit any types in any order.
        """
        return keep_apart(xy, self._spacing.for_any_type, most)

    def clear_of(self, xy: FloatArray, points: FloatArray) -> BoolArray:
        """Which of `points` [m, 2] keep the spacing from every turbine of the layout `xy`, for any type."""
        return clear_of(xy, points, self._spacing.for_any_type)

    def fill(self, xy: FloatArray, count: int, rng: Generator) -> FloatArray:
        """A layout of `count` turbines that keeps the site's rules, and as much of `xy` as it can, in order.

        Strays move to the edge. Turbines that crowd earlier ones give way to places that `rng` draws.
        """
        return filled(self.site, xy, count, rng)

    def scatter(self, count: int, rng: Generator) -> FloatArray:
        """A layout of `count` turbines, drawn by `rng`, that keeps the site's rules."""
        return filled(self.site, np.empty((0, 2)), count, rng)

    def mend_rows(self, xy: FloatArray, fallback: FloatArray, rng: Generator) -> FloatArray:
        """The layout `xy` made to keep the site's rules, with each turbine still in its row.

        One that crowds another tries its row of `fallback` [n, 2], and then places that `rng` draws.
        """
        return mended(self.site, xy, fallback, rng)

    def nearest_legal(self, xy: FloatArray) -> tuple[FloatArray, bool]:
        """The layout nearest to `xy` that keeps the site's rules and the added ones, and whether it does.

        It uses no randomness, keeps the rows, and is meant for small breaches.
        """
        return projected(self.site, self.added, xy)

    def repair(self, xy: FloatArray, rng: Generator) -> FloatArray:
        """The layout `xy`, which keeps the site's rules, moved as far towards the added ones as can be.

        It calls them up to a few thousand times, with moves that `rng` draws, and may still fail.
        """
        if not self.added or not self.admits(len(xy)) or total_of(self.added.excess(xy)) == 0:
            return xy
        if self.added.are_compiled:
            return annealed(self.site, self.added, xy, rng, REPAIR_SECONDS)
        nearest, is_legal = self.nearest_legal(xy)
        return nearest if is_legal else searched(self.site, self.added, xy, rng)

    def settle(self, xy: FloatArray) -> FloatArray:
        """Any layout `xy` moved as little as is found to make it legal, with each turbine in its row.

        One input always gives one layout. It may still break an added constraint that resists `repair`.
        """
        on_site = settled(self.site, xy if self.limits.has_free_types else in_fleet_order(xy, self.fleet))
        if not self.added:
            return on_site
        # Every call tries the same sequence of moves, so that the input alone fixes the outcome.
        return self.repair(on_site, np.random.default_rng(0))

    def remember(self, xy: FloatArray) -> None:
        """Take the legal layout `xy` as proof that its count fits, and as a last resort for `fill`."""
        vouch_for(self.site, xy)
