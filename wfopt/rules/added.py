"""Calling the constraints beyond those of the site: a user's own, and limits such as that on noise."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wfopt.constraints.base import Constraint, Violation, as_excess, checked_excess
from wfopt.constraints.compiled import CompiledConstraint
from wfopt.errors import InputError, WfoptError
from wfopt.geometry.layout import stated_types, with_fleet_types, with_types
from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.returns import described, wrong_return

_DIFFERENCE_STEP = 0.01  # Metres.


class AddedConstraints:
    """Some constraints as one. An *excess list* has the array that each of them returned.

    Args:
        constraints: The user's constraints, made ready for the scenario.
        fleet: In a mixed farm, the type of each row of a plain layout. Constraints are shown these types.
    """

    def __init__(self, constraints: Sequence[Constraint], fleet: Sequence[int] = ()) -> None:
        self.constraints = tuple(constraints)
        self._fleet: IndexArray = np.array(fleet, dtype=np.intp)

    def __bool__(self) -> bool:
        return bool(self.constraints)

    @property
    def are_compiled(self) -> bool:
        """Whether there are constraints, and a kernel can ask every one of them."""
        return bool(self) and all(isinstance(one, CompiledConstraint) for one in self.constraints)

    def ledgers(self, xy: FloatArray) -> tuple[Any, ...]:
        """A new ledger of the layout [n, 2] for each constraint that is compiled."""
        shown = self.shown(xy)
        return tuple(one.ledger(shown) for one in self.constraints if isinstance(one, CompiledConstraint))

    def only(self, constraints: Sequence[Constraint]) -> "AddedConstraints":
        """Some of these constraints, for the same farm."""
        return AddedConstraints(constraints, self._fleet.tolist())

    def shown(self, xy: FloatArray) -> FloatArray:
        """The layout as a constraint sees it: read-only, and with its types in a mixed farm."""
        view = with_types(np.asarray(xy).view(), stated_types(xy))
        view.flags.writeable = False
        return with_fleet_types(view, self._fleet)

    def excess(self, xy: FloatArray) -> list[FloatArray]:
        """The excess list of a layout [n, 2]."""
        shown = self.shown(xy)
        return [checked_excess(constraint, shown) for constraint in self.constraints]

    def excess_after_move(
        self, xy: FloatArray, before: list[FloatArray], turbine: int, moved: FloatArray
    ) -> list[FloatArray]:
        """The excess list of `moved` [n, 2], which differs in one row from `xy`, whose list is `before`."""
        after = []
        for constraint, excess in zip(self.constraints, before, strict=True):
            updated = None
            if type(constraint).excess_after_move is not Constraint.excess_after_move:
                updated = constraint.excess_after_move(self.shown(xy), excess.copy(), turbine, moved[turbine])
            if updated is None:
                after.append(checked_excess(constraint, self.shown(moved)))
            else:
                after.append(as_excess(constraint, "excess_after_move", updated))
        return after

    def check_updates(self, updated: list[FloatArray], true: list[FloatArray]) -> None:
        """Refuse a quick update that has led to another excess list than the `true` one."""
        for constraint, found, wanted in zip(self.constraints, updated, true, strict=True):
            scale = max(float(np.abs(wanted).max(initial=0)), 1.0)
            if found.shape != wanted.shape or np.abs(found - wanted).max(initial=0) > 1e-4 * scale:
                raise InputError(
                    f"{type(constraint).__name__}.excess_after_move does not agree with excess on the moved "
                    "layout; mend it, or leave it out"
                )

    def violations(self, xy: FloatArray, tolerance: float = 0.0) -> list[Violation]:
        shown = self.shown(xy)
        return [one for constraint in self.constraints for one in constraint.violations(shown, tolerance)]

    def partial_excess(self, xy: FloatArray) -> float:
        """The total excess of a layout that is still being built.

        A constraint that was written for the full count may fail on it, and then has no say yet.
        """
        total = 0.0
        shown = self.shown(xy)
        for constraint in self.constraints:
            try:
                total += total_of([checked_excess(constraint, shown)])
            except WfoptError:
                raise
            except (IndexError, ValueError):
                continue
        return total

    def jacobian(self, xy: FloatArray, excess: list[FloatArray]) -> FloatArray:
        """The derivatives [m, 2n] of all the entries of `excess`, the excess list of `xy` [n, 2]."""
        blocks = []
        for constraint, own in zip(self.constraints, excess, strict=True):
            gradient = constraint.gradient(self.shown(xy))
            if gradient is None:
                gradient = self.only([constraint]).differences(xy, own)
            blocks.append(_checked_gradient(constraint, gradient, len(own), len(xy)))
        return np.vstack(blocks)

    def differences(self, xy: FloatArray, excess: FloatArray) -> FloatArray:
        """Forward differences [m, n, 2] of one constraint, whose `excess` [m] at `xy` [n, 2] is known."""
        [constraint] = self.constraints
        if isinstance(constraint, CompiledConstraint):
            return constraint.differences(self.shown(xy), _DIFFERENCE_STEP)
        gradient = np.zeros((len(excess), *xy.shape))
        for turbine, axis in np.ndindex(xy.shape):
            moved = xy.copy()
            moved[turbine, axis] += _DIFFERENCE_STEP
            [after] = self.excess_after_move(xy, [excess], turbine, moved)
            if after.shape == excess.shape:
                gradient[:, turbine, axis] = (after - excess) / _DIFFERENCE_STEP
        return gradient

    def seconds(self, turbines: int) -> float:
        """The nominal time of one call of them all."""
        return sum(constraint.seconds(turbines) for constraint in self.constraints)

    def move_seconds(self, turbines: int) -> float:
        """The nominal time that a walk takes to ask them all about one move."""
        return sum(
            one.move_seconds(turbines) if isinstance(one, CompiledConstraint) else one.seconds(turbines)
            for one in self.constraints
        )


def total_of(excess: list[FloatArray]) -> float:
    """The sum of all entries above 0 in an excess list."""
    return sum(float(np.maximum(one, 0).sum()) for one in excess)


def _checked_gradient(constraint: Constraint, value: object, entries: int, turbines: int) -> FloatArray:
    """A constraint of one entry may leave out the first axis."""
    shape = (entries, turbines, 2)
    try:
        gradient = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        gradient = np.empty(())
    if gradient.shape != shape and (1, *gradient.shape) != shape:
        raise wrong_return(constraint, "gradient", described(value), f"an array of shape {shape}")
    if not np.isfinite(gradient).all():
        raise wrong_return(constraint, "gradient", "NaN or infinity", "finite numbers")
    return gradient.reshape(entries, 2 * turbines)
