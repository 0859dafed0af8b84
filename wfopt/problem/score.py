"""The figures of one layout."""

import math
from dataclasses import asdict, dataclass, field
from html import escape
from typing import Any, NamedTuple

import numpy as np

from wfopt.constraints.base import Violation
from wfopt.scenario.scenario import COMPETITION_FACTOR, HOURS_PER_YEAR
from wfopt.support.arrays import FloatArray

_VIOLATIONS_SHOWN = 5


class Solution(NamedTuple):
    """A legal layout [n, 2] of which only the totals are known."""

    layout: FloatArray
    power_kw: float
    loss: float


@dataclass(frozen=True, eq=False)
class Score:
    """An illegal layout has the worst possible `value`, an infinite `loss`, and its `violations`."""

    layout: FloatArray
    """Metres [n, 2]."""
    violations: tuple[Violation, ...]
    objective: str
    value: float
    loss: float
    """`value` with the sign that makes lower better."""
    direction_power: FloatArray
    """Probability × mean power in kW [directions, n]."""
    directions: FloatArray
    """Where the wind of each row comes from, in degrees clockwise from north."""
    turbine_ratios: FloatArray
    """Each turbine's power over that of a lone turbine [n]."""
    fixed_power: FloatArray = field(default_factory=lambda: np.zeros((1, 0)))
    """As `direction_power`, for the scenario's fixed turbines. All totals include them."""
    unwaked_kw: float | None = None
    """The farm's power without any wake, where that differs from turbine to turbine."""

    @property
    def valid(self) -> bool:
        return not self.violations

    @property
    def turbines(self) -> int:
        return len(self.layout)

    @property
    def turbine_power(self) -> FloatArray:
        """Expected kW [n]."""
        return np.asarray(self.direction_power.sum(axis=0))

    @property
    def power_kw(self) -> float:
        return float(self.direction_power.sum() + self.fixed_power.sum())

    @property
    def aep_mwh(self) -> float:
        return self.power_kw * HOURS_PER_YEAR / 1000

    @property
    def energy_output(self) -> float:
        """The competition's figure: 15 × `power_kw`."""
        return self.power_kw * COMPETITION_FACTOR

    @property
    def wake_free_ratio(self) -> float:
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
        each = np.append(self.turbine_power, self.fixed_power.sum(axis=0))
        return {
            "valid": self.valid,
            "violations": [asdict(violation) for violation in self.violations],
            "turbines": self.turbines,
            "objective": self.objective,
            "value": value,
            **({"cost_of_energy": value} if self.objective == "coe" else {}),
            "wake_free_ratio": self.wake_free_ratio,
            "power_kw": self.power_kw,
            "aep_mwh": self.aep_mwh,
            "energy_output": self.energy_output,
            "turbine_ratios": self.turbine_ratios.tolist(),
            "turbine_aep_mwh": (each * HOURS_PER_YEAR / 1000).tolist(),
            "directions": self.directions.tolist(),
            "direction_power_kw": (self.direction_power.sum(axis=1) + self.fixed_power.sum(axis=1)).tolist(),
        }


def rows_of(score: Score) -> list[tuple[str, str]]:
    """What a reader wants to know first."""
    shown, more = score.violations[:_VIOLATIONS_SHOWN], len(score.violations) - _VIOLATIONS_SHOWN
    return [
        ("Layout", f"{score.turbines} turbines, {'legal' if score.valid else 'ILLEGAL'}"),
        (score.objective, f"{score.value:.10g}"),
        ("Annual energy", f"{score.aep_mwh:,.1f} MWh"),
        ("Wake-free ratio", f"{score.wake_free_ratio:.4%}"),
        *((f"Breaks {violation.rule}", violation.message) for violation in shown),
        *[("", f"and {more:,} more")] * (more > 0),
    ]


def as_text(title: str, rows: list[tuple[str, str]]) -> str:
    width = max(len(name) for name, _ in rows)
    return "\n".join([title, *(f"  {name:{width}}  {text}" for name, text in rows)])


def as_html(rows: list[tuple[str, str]]) -> str:
    cells = (f"<tr><th>{escape(name)}</th><td>{escape(text)}</td></tr>" for name, text in rows)
    return f"<table>{''.join(cells)}</table>"
