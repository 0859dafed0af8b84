"""The levelised cost of energy, with each foundation at its depth and the cables that join them."""

import copy
import math
import re
import statistics
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from wfopt.cables.check import fault_of
from wfopt.cables.design import NoNetwork, designed, moves_for
from wfopt.cables.estimate import Estimator
from wfopt.cables.network import Network, Seabed, cost_slopes, priced
from wfopt.errors import InputError, quoted, require
from wfopt.objectives.base import Objective
from wfopt.scenario.energy import annual_mwh
from wfopt.scenario.scenario import Scenario, fixed_turbines
from wfopt.scenario.turbine import Turbine
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import setting

_NEEDED = ("capex", "opex", "discount_rate", "years", "foundation")
_SECONDS_PER_MOVE = 4e-8


def _rating(turbine: Turbine) -> float:
    return turbine.nameplate_kw or turbine.power.rated_power


class _Plant:
    """What the price of a layout depends on. It holds no wind, which a blind problem hides."""

    def __init__(self, scenario: Scenario, foundation: FloatArray, effort: float) -> None:
        self.seabed, self.depth, self.has_count = Seabed.of(scenario), scenario.depth, bool(scenario.turbines)
        self._foundation, self._effort = foundation, effort
        self._own, self._site = scenario.cables, scenario.site
        self._rated = statistics.fmean(map(_rating, scenario.fleet or [scenario.turbine]))
        self._fixed_kw = sum(_rating(one.turbine) for one in fixed_turbines(scenario))
        self._last: tuple[bytes, Network | NoNetwork] | None = None
        name = scenario.name
        require(
            math.isfinite(self._rated + self._fixed_kw), f"{name}: lcoe needs a turbine with a rated power"
        )
        require(
            self.seabed.types[0].cost is not None,
            f"{name}: its cables have no costs; give --cable-types FILE",
        )
        require(
            self.depth or not foundation[1:].any(),
            f"{name}: the foundation's cost needs the depth; give --depth FILE",
        )

    def rated_kw(self, turbines: int) -> float:
        return self._rated * turbines + self._fixed_kw

    def foundations(self, xy: FloatArray) -> FloatArray:
        """The cost [n] of one at each place."""
        metres = self.depth.at(xy) if self.depth else np.zeros(len(xy))
        return np.asarray(self._foundation[0] + metres * (self._foundation[1] + metres * self._foundation[2]))

    def network(self, xy: FloatArray) -> Network | NoNetwork:
        """The scenario's own if it fits. A design has a fixed stream of moves, so a layout has one price."""
        if self._last is None or self._last[0] != xy.tobytes():
            try:
                fits = self._own and not fault_of(self.seabed, xy, self._own)
                found = (
                    priced(self.seabed, xy, self._own) if fits else designed(self.seabed, xy, self._effort, 0)
                )
                self._last = xy.tobytes(), found
            except NoNetwork as error:
                self._last = xy.tobytes(), error
        return self._last[1]

    @cached_property
    def estimator(self) -> Estimator:
        return Estimator(self.seabed, self._site.bounds, self.foundations)


@dataclass(frozen=True)
class Lcoe(Objective):
    """The levelised cost of energy, with foundations by depth and a designed network of cables."""

    unit = "money per MWh"

    capex: float | None = setting(None, "per rated kW, less foundations and array cables", low=0, high=1e9)
    opex: float | None = setting(None, "per rated kW and year", low=0, high=1e9)
    discount_rate: float | None = setting(None, "as 0.066 for 6.6%", low=0, high=0.9)
    years: float | None = setting(None, "lifetime of the farm", above=0, high=1000)
    foundation: Any = setting(
        None, "c0,c1,c2 of one foundation's cost c0 + c1 d + c2 d² at a depth of d metres"
    )
    fixed_cost: float = setting(
        0.0, "capital that no turbine adds to, such as the export cable", low=0, high=1e15
    )
    free_count: bool = setting(False, "choose the count, although the scenario states one")
    cable_effort: float = setting(
        0.025, "of the design of each network, where wfopt cables has 1", low=1e-4, high=100
    )

    plant: Any = field(default=None, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if (given := self.foundation) is not None:
            wrong = f"foundation is {quoted(given)}; give one to three numbers, as 2200000,36000,1050"
            try:
                parts = [
                    float(one)
                    for one in (
                        given.strip("[]() ").split(",") if isinstance(given, str) else np.ravel(given)
                    )
                ]
            except (TypeError, ValueError):
                raise InputError(wrong) from None
            is_grouped = isinstance(given, str) and re.fullmatch(
                r"[1-9]\d{0,2}(,\d{3})*,000|[1-9]\d{0,2}(,\d{3})*,0\d\d", given
            )
            require(1 <= len(parts) <= 3 and np.abs(parts).max() < 1e15 and not is_grouped, wrong)
            object.__setattr__(self, "foundation", ",".join(map(repr, parts)))

    def for_scenario(self, scenario: Scenario) -> Objective:
        missing = [f"objective.{name}" for name in _NEEDED if getattr(self, name) is None]
        require(
            not missing,
            f"lcoe invents no costs; give {', '.join(missing)} with --set, which wfopt list explains",
        )
        parts, bound = np.array(self.foundation.split(","), dtype=float), copy.copy(self)
        object.__setattr__(
            bound, "plant", _Plant(scenario, np.pad(parts, (0, 3 - len(parts))), self.cable_effort)
        )
        return bound

    @property
    def fixed_count(self) -> bool:  # type: ignore[override]
        """Left to itself, the lowest cost for each MWh is mostly that of a very small farm."""
        return self.plant is not None and self.plant.has_count and not self.free_count

    @cached_property
    def recovery(self) -> float:
        """The share of the capital that each year pays back."""
        rate, years = self.discount_rate or 0.0, self.years or 1.0
        return float(rate / -math.expm1(-years * math.log1p(rate)) if rate else 1 / years)

    def cost(self, turbines: int) -> float:
        """The capital that does not depend on where turbines stand."""
        return float((self.capex or 0.0) * self.plant.rated_kw(turbines) + self.fixed_cost)

    def per_mwh(self, power_kw: float, turbines: int, sited: float) -> float:
        """`sited` is the cost of the foundations and the cables."""
        yearly = (self.cost(turbines) + sited) * self.recovery + (self.opex or 0.0) * self.plant.rated_kw(
            turbines
        )
        return float(yearly / annual_mwh(power_kw)) if power_kw > 0 else math.inf

    def _foundations(self, xy: FloatArray) -> float:
        return float(self.plant.foundations(np.vstack([xy, self.plant.seabed.fixed])).sum())

    def layout_value(self, power_kw: float, xy: FloatArray) -> float:
        if power_kw <= 0 or isinstance(network := self.plant.network(xy), NoNetwork):
            return math.inf
        return self.per_mwh(power_kw, len(xy), self._foundations(xy) + network.cost)

    def loss_slopes(self, power_kw: float, xy: FloatArray) -> tuple[float, FloatArray]:
        """While the network keeps its shape. A guessed one jumps at every step, and stalls a descent."""
        if isinstance(network := self.plant.network(xy), NoNetwork):
            raise network
        foundations = self.plant.foundations
        ground = np.column_stack([foundations(xy + half) - foundations(xy - half) for half in np.eye(2) / 2])
        sited = ground + cost_slopes(self.plant.seabed, xy, network.cables)
        return _slopes(self, self.recovery, power_kw, xy, sited)

    def details(self, power_kw: float, xy: FloatArray) -> dict[str, Any]:
        if isinstance(network := self.plant.network(xy), NoNetwork):
            raise network
        mwh, rated = max(annual_mwh(power_kw), 1e-300), self.plant.rated_kw(len(xy))
        capital = {
            "turbines": self.cost(len(xy)) - self.fixed_cost,
            "foundations": self._foundations(xy),
            "cables": network.cost,
        }
        capital |= {"fixed": self.fixed_cost} if self.fixed_cost else {}
        items = [(name, cost, cost * self.recovery) for name, cost in capital.items()]
        costs = [
            {"item": name, "capital": cost, "yearly": yearly, "per_mwh": yearly / mwh}
            for name, cost, yearly in [*items, ("operation", 0.0, (self.opex or 0.0) * rated)]
        ]
        return {**network.summary(), "costs": costs}

    def seconds(self, turbines: int) -> float:
        return 3e-3 + 4e-5 * turbines + moves_for(turbines, self.cable_effort) * _SECONDS_PER_MOVE

    def approximation(self) -> Objective:
        return _Estimated(self)


def _slopes(
    lcoe: Objective, recovery: float, power_kw: float, xy: FloatArray, sited: FloatArray
) -> tuple[float, FloatArray]:
    """`sited` [n, 2] is the derivative of the cost of the foundations and the cables."""
    power_kw = max(power_kw, 1e-9)
    return -lcoe.layout_value(power_kw, xy) / power_kw, recovery * sited / annual_mwh(power_kw)


class _Estimated(Objective):
    """With a network that is quickly guessed, and depths from a raster."""

    def __init__(self, true: Lcoe) -> None:
        self._true, self._estimator = true, true.plant.estimator

    def layout_value(self, power_kw: float, xy: FloatArray) -> float:
        return self._true.per_mwh(power_kw, len(xy), self._estimator.cost(xy))

    def loss_slopes(self, power_kw: float, xy: FloatArray) -> tuple[float, FloatArray]:
        return _slopes(self, self._true.recovery, power_kw, xy, self._estimator.slopes(xy))

    def seconds(self, turbines: int) -> float:
        return 4e-5 + 2e-8 * turbines**2
