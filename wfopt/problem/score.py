"""The figures of one layout."""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from html import escape
from typing import Any, NamedTuple, TypeVar

import numpy as np

from wfopt.constraints.base import Violation
from wfopt.scenario.energy import FarmEnergy, annual_mwh
from wfopt.scenario.scenario import COMPETITION_FACTOR
from wfopt.support.arrays import FloatArray

ILLEGAL = 1e100
"""Ranked losses of illegal layouts start here, far above the loss of any legal one."""

_VIOLATIONS_SHOWN = 5

Excess = TypeVar("Excess", float, FloatArray)


def loss_of_illegal(excess: Excess) -> Excess:
    """The *ranked loss* of an illegal layout with this total excess. That of a legal layout is its loss.

    Sorting by ranked loss is the feasibility rule of Deb (2000): a legal layout beats every illegal one, and
    of two illegal ones the nearer miss wins.
    """
    return ILLEGAL * (1 + excess)


def excess_of(ranked_loss: float) -> float:
    """The total excess of the layout that has this ranked loss."""
    return max(ranked_loss / ILLEGAL - 1, 0.0)


def is_legal_loss(ranked_loss: Any) -> Any:
    """Whether a ranked loss, or each in an array, is the finite loss of a legal layout."""
    return ranked_loss < ILLEGAL


class Solution(NamedTuple):
    """A layout [n, 2] of which only the totals are known: its power in kW, and its ranked loss."""

    layout: FloatArray
    power_kw: float
    loss: float

    @property
    def ranked_loss(self) -> float:
        """The same as `loss`, so that a solution compares with a `Score`."""
        return self.loss


class _Ratios:
    """The field `Score.turbine_ratios`, which may be given as a function that is called on first use."""

    def __get__(self, score: "Score | None", _owner: type) -> FloatArray:
        if score is None:
            raise AttributeError  # This tells the dataclass that the field has no default.
        stored = vars(score)
        if callable(stored["turbine_ratios"]):
            stored["turbine_ratios"] = stored["turbine_ratios"]()
        return np.asarray(stored["turbine_ratios"])

    def __set__(self, score: "Score", ratios: FloatArray | Callable[[], FloatArray]) -> None:
        vars(score)["turbine_ratios"] = ratios


@dataclass(frozen=True, eq=False)
class Score:
    """What one evaluation tells of a layout.

    An illegal layout has the worst possible `value` and an infinite `loss`. Its power is not computed, and so
    is 0, unless only its count is wrong. `Problem.evaluate(xy, even_if_illegal=True)` gives both figures.

    Attributes:
        layout: The turbines' places [n, 2] in metres.
        violations: Each breach of a rule. A legal layout has none.
        objective: The name of the objective.
        value: The objective's figure, in its own unit.
        loss: `value` with the sign that makes lower better.
        direction_power: Probability × mean power in kW [directions, n].
        directions: Where the wind of each row comes from [directions], in degrees clockwise from north.
        turbine_ratios: Each turbine's power over what it would give if it stood alone [n].
        fixed_power: As `direction_power`, for the scenario's fixed turbines. All totals include them.
        unwaked_kw: The farm's power without any wake, where that differs from turbine to turbine.
    """

    layout: FloatArray
    violations: tuple[Violation, ...]
    objective: str
    value: float
    loss: float
    direction_power: FloatArray
    directions: FloatArray
    turbine_ratios: _Ratios = _Ratios()
    fixed_power: FloatArray = field(default_factory=lambda: np.zeros((1, 0)))
    unwaked_kw: float | None = None

    @property
    def valid(self) -> bool:
        """Whether the layout keeps every rule."""
        return not self.violations

    @property
    def excess(self) -> float:
        """The total excess: the sum of the amounts of the violations."""
        return float(sum(violation.amount for violation in self.violations))

    @property
    def ranked_loss(self) -> float:
        """`loss` for a legal layout. For an illegal one, it is a huge number that grows with its `excess`."""
        return self.loss if self.valid else loss_of_illegal(self.excess)

    @property
    def turbines(self) -> int:
        """The number of turbines in the layout."""
        return len(self.layout)

    @property
    def turbine_power(self) -> FloatArray:
        """Each turbine's expected power in kW [n]."""
        return energy_of(self).turbine_power

    @property
    def power_kw(self) -> float:
        """The farm's expected power."""
        return energy_of(self).power_kw

    @property
    def aep_mwh(self) -> float:
        """The farm's annual energy, after wakes."""
        return annual_mwh(self.power_kw)

    @property
    def energy_output(self) -> float:
        """The competition's figure: 15 × `power_kw`."""
        return self.power_kw * COMPETITION_FACTOR

    @property
    def wake_free_ratio(self) -> float:
        """The farm's power over what it would be without wakes."""
        if self.unwaked_kw:
            return self.power_kw / self.unwaked_kw
        return float(self.turbine_ratios.mean()) if self.turbines else 0.0

    def __repr__(self) -> str:
        return as_text("Score", rows_of(self))

    def _repr_html_(self) -> str:
        return as_html(rows_of(self))

    def summary(self) -> dict[str, Any]:
        """The figures as strict JSON values."""
        value = self.value if math.isfinite(self.value) else None
        energy = energy_of(self)
        return {
            "valid": self.valid,
            "violations": [asdict(violation) for violation in self.violations],
            "turbines": self.turbines,
            "objective": self.objective,
            "value": value,
            **({"cost_of_energy": value} if self.objective == "coe" else {}),
            "wake_free_ratio": self.wake_free_ratio,
            "power_kw": energy.power_kw,
            "aep_mwh": energy.aep_mwh,
            "energy_output": self.energy_output,
            "turbine_ratios": self.turbine_ratios.tolist(),
            "turbine_aep_mwh": energy.turbine_aep_mwh.tolist(),
            "directions": self.directions.tolist(),
            "direction_power_kw": energy.direction_power_kw.tolist(),
        }


def energy_of(score: Score) -> FarmEnergy:
    return FarmEnergy(score.direction_power, score.fixed_power, score.unwaked_kw)


def rows_of(score: Score) -> list[tuple[str, str]]:
    """What a reader wants to know first, as pairs of a title and a text."""
    rows = [
        ("Layout", f"{score.turbines} turbines, {'legal' if score.valid else 'ILLEGAL'}"),
        (score.objective, f"{score.value:.10g}"),
        ("Annual energy", f"{score.aep_mwh:,.1f} MWh"),
        ("Wake-free ratio", f"{score.wake_free_ratio:.4%}"),
    ]
    for violation in score.violations[:_VIOLATIONS_SHOWN]:
        rows.append((f"Breaks {violation.rule}", violation.message))
    not_shown = len(score.violations) - _VIOLATIONS_SHOWN
    if not_shown > 0:
        rows.append(("", f"and {not_shown:,} more"))
    return rows


def as_text(title: str, rows: list[tuple[str, str]]) -> str:
    width = max(len(name) for name, _ in rows)
    return "\n".join([title, *(f"  {name:{width}}  {text}" for name, text in rows)])


def as_html(rows: list[tuple[str, str]]) -> str:
    cells = (f"<tr><th>{escape(name)}</th><td>{escape(text)}</td></tr>" for name, text in rows)
    return f"<table>{''.join(cells)}</table>"
