"""The class that every constraint extends, and the record of a broken one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from wfopt.support.arrays import FloatArray
from wfopt.support.returns import described, wrong_return
from wfopt.support.settings import Configurable

if TYPE_CHECKING:
    from wfopt.scenario.scenario import Scenario

_EXCESS_SECONDS = 3e-5  # What a few lines of NumPy take.


@dataclass(frozen=True)
class Violation:
    """One breach of one rule.

    Attributes:
        rule: `boundary`, `exclusion` (setbacks too), `spacing`, `count`, or the name of your own constraint.
        turbines: The rows of the turbines that break it, from 0. Empty if the rule does not tell.
        message: The breach in words.
        amount: By how much the rule is broken, in the rule's own unit: metres for the rules of a site, and
            turbines for the count.
    """

    rule: str
    turbines: tuple[int, ...]
    message: str
    amount: float = 0.0


class Constraint(Configurable, ABC):
    """A rule that every layout must keep. Write `excess`; the other methods are optional.

    To give a subclass settings, make it a dataclass with fields.
    """

    unit: ClassVar[str] = ""
    """The unit of `excess`, for messages."""

    @abstractmethod
    def excess(self, xy: FloatArray) -> FloatArray | float:
        """By how much a layout breaks the rule.

        A search adds up the numbers above 0 to tell a near miss from a far one. So let them shrink as the
        layout comes closer to keeping the rule, and do not return just true or false.

        Args:
            xy: The turbines' places [n, 2] in metres. It is read-only. In a mixed farm it is a `Layout`,
                whose `types` say which turbine is which.

        Returns:
            One number, or an array [m], such as one number for each house. Each is at most 0 where the rule
            is kept.
        """

    def gradient(self, xy: FloatArray) -> FloatArray | None:
        """The derivative of `excess`. Without it, gradient methods use finite differences.

        Args:
            xy: The turbines' places [n, 2] in metres.

        Returns:
            The change [m, n, 2] of each of the m numbers for a metre's change in each coordinate, or None.
        """
        return None

    def excess_after_move(
        self, xy: FloatArray, excess: FloatArray, turbine: int, place: FloatArray
    ) -> FloatArray | None:
        """A quick update of `excess` for one moved turbine. Without it, `excess` is called afresh.

        Args:
            xy: The layout [n, 2] before the move, in metres.
            excess: Its `excess` [m]. Leave it unchanged, since the move may be turned down.
            turbine: The row of the turbine that moves.
            place: Where it goes [2], in metres.

        Returns:
            The `excess` [m] after the move, or None.
        """
        return None

    def for_scenario(self, scenario: "Scenario") -> "Constraint":
        """The constraint that a problem uses. One that needs the scenario's data returns a copy with them.

        Args:
            scenario: The problem's scenario, with its site, wind and turbine types.
        """
        return self

    def seconds(self, turbines: int) -> float:
        """The nominal time of one call of `excess`, by which searches plan their effort.

        Args:
            turbines: The number of turbines in the layout.
        """
        return _EXCESS_SECONDS

    @property
    def name(self) -> str:
        """What messages call the rule. By default it is the name of the class."""
        return type(self).__name__

    def violations(self, xy: FloatArray, tolerance: float = 0.0) -> list[Violation]:
        """Each breach of the rule. Write this method to word the messages yourself.

        Args:
            xy: The turbines' places [n, 2] in metres.
            tolerance: Metres of rounding to forgive. It applies only to rules whose `unit` is "m".
        """
        excess = checked_excess(self, xy)
        forgiven = tolerance if self.unit == "m" else 0.0
        found = []
        for entry in np.flatnonzero(excess > forgiven):
            amount = float(excess[entry])
            subject = self.name if len(excess) == 1 else f"entry {entry} of {self.name}"
            message = f"{subject} is over its limit by {amount:.4g} {self.unit}".rstrip()
            found.append(Violation(self.name, (), message, amount))
        return found


def checked_excess(constraint: Constraint, xy: FloatArray) -> FloatArray:
    """A constraint's `excess` of a layout [n, 2] as a flat array [m]."""
    return as_excess(constraint, "excess", constraint.excess(xy))


def as_excess(constraint: Constraint, method: str, value: object) -> FloatArray:
    """What a constraint's `method` returned, as a flat array [m] of finite numbers, or else an error."""
    wanted = "numbers that are at most 0 where the rule is kept"
    try:
        excess = np.asarray(value)
    except (TypeError, ValueError):
        raise wrong_return(constraint, method, described(value), wanted) from None
    if excess.dtype.kind == "b":
        # True could mean either "kept" or "broken".
        raise wrong_return(constraint, method, "true or false", wanted)
    if excess.dtype.kind not in "fiu":
        raise wrong_return(constraint, method, described(value), wanted)
    if not np.isfinite(excess).all():
        raise wrong_return(constraint, method, "NaN or infinity", "finite numbers")
    return excess.astype(np.float64).ravel()
