"""The levelised cost of energy, with each foundation at its depth and the cables that join them.

    LCoE = (capital × recovery factor + yearly operation) / annual energy

The *siting cost* is the part of the capital that depends on where turbines stand: foundations and cables.
"""

import copy
import math
import re
import statistics
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from wfopt.cables.check import fault_of
from wfopt.cables.design import designed, moves_for
from wfopt.cables.estimate import Estimator
from wfopt.cables.network import Network, cost_gradient, priced
from wfopt.cables.refusals import NoNetwork, check_site
from wfopt.cables.seabed import Seabed
from wfopt.errors import InputError, located, quoted, require
from wfopt.geometry.layout import stated_types
from wfopt.objectives.base import Objective
from wfopt.scenario.energy import annual_mwh
from wfopt.scenario.scenario import Scenario, fixed_turbines
from wfopt.scenario.turbine import rating_kw
from wfopt.support.arrays import TINY, FloatArray
from wfopt.support.settings import setting

_NEEDED = ("capex", "opex", "discount_rate", "years", "foundation")
_SECONDS_PER_MOVE = 4e-8  # The nominal time of one move in the design of a network.
# One number with commas between its thousands, such as 2,200,000, which would pass for three coefficients.
_GROUPED_NUMBER = re.compile(r"[1-9]\d{0,2}(,\d{3})*,0\d\d")


def _coefficients(foundation: Any) -> list[float]:
    """The one to three numbers of the setting `foundation`, from text or from a sequence."""
    wrong = f"foundation is {quoted(foundation)}; give one to three numbers, as 2200000,36000,1050"
    is_text = isinstance(foundation, str)
    try:
        parts = foundation.strip("[]() ").split(",") if is_text else np.ravel(foundation)
        coefficients = [float(part) for part in parts]
    except (TypeError, ValueError):
        raise InputError(wrong) from None
    require(1 <= len(coefficients) <= 3 and np.abs(coefficients).max() < 1e15, wrong)
    require(not (is_text and _GROUPED_NUMBER.fullmatch(foundation)), wrong)
    return coefficients


class _Plant:
    """What the price of a layout depends on. It holds no wind, which a blind problem hides.

    Args:
        scenario: The source of the turbines' ratings, the depth, the substations and the cables.
        foundation: The coefficients [3] of one foundation's cost, by rising power of the depth.
        effort: That of `design_cables`.
    """

    def __init__(self, scenario: Scenario, foundation: FloatArray, effort: float) -> None:
        self.seabed = Seabed.of(scenario)
        self.depth = scenario.depth
        self.has_count = bool(scenario.turbines)
        self._foundation = foundation
        self._effort = effort
        self._own_cables = scenario.cables
        self._bounds = scenario.site.bounds
        self._mean_kw = statistics.fmean(map(rating_kw, scenario.fleet or [scenario.turbine]))
        self._type_kw = np.array([rating_kw(one) for one in scenario.turbine_types])
        self._fixed_kw = sum(rating_kw(one.turbine) for one in fixed_turbines(scenario))
        self._last: tuple[bytes, Network | NoNetwork] | None = None
        name = scenario.name
        require(
            math.isfinite(self._mean_kw + self._fixed_kw), f"{name}: lcoe needs a turbine with a rated power"
        )
        require(
            self.seabed.types[0].cost is not None,
            f"{name}: its cables have no costs; give --cable-types FILE",
        )
        require(
            self.depth or not foundation[1:].any(),
            f"{name}: the foundation's cost needs the depth; give --depth FILE",
        )
        if self.seabed.obstacles or self.seabed.cabling.feeders or len(self.seabed.fixed):
            weights = self.seabed.loading.weights(np.zeros((scenario.turbines or 1, 2)))
            with located(name):
                check_site(self.seabed, scenario.site.grid, weights)

    def rated_kw(self, turbines: int) -> float:
        """The farm's rating with so many turbines in the layout, and with the fixed ones."""
        return self._mean_kw * turbines + self._fixed_kw

    def layout_kw(self, xy: FloatArray) -> float:
        """As `rated_kw`, but by a layout's own types if it carries any."""
        types = stated_types(xy)
        if types is None:
            return self.rated_kw(len(xy))
        return float(self._type_kw[types].sum()) + self._fixed_kw

    def foundations(self, xy: FloatArray) -> FloatArray:
        """The cost [n] of a foundation at each place [n, 2]."""
        depth = self.depth.at(xy) if self.depth else np.zeros(len(xy))
        constant, linear, quadratic = self._foundation
        return np.asarray(constant + depth * (linear + depth * quadratic))

    def network(self, xy: FloatArray) -> Network | NoNetwork:
        """A layout's network, or the error that says why it has none. The last answer is remembered."""
        key = xy.tobytes()
        if self._last is None or self._last[0] != key:
            self._last = (key, self._find_network(xy))
        return self._last[1]

    def _find_network(self, xy: FloatArray) -> Network | NoNetwork:
        if self._own_cables and not fault_of(self.seabed, xy, self._own_cables):
            return priced(self.seabed, xy, self._own_cables)
        try:
            # The seed is fixed, so that a layout has one price.
            return designed(self.seabed, xy, self._effort, seed=0)
        except NoNetwork as error:
            return error

    @cached_property
    def estimator(self) -> Estimator:
        return Estimator(self.seabed, self._bounds, self.foundations)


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
        if self.foundation is not None:
            # Settings are stored and compared as text, so equal coefficients must be spelt alike.
            object.__setattr__(self, "foundation", ",".join(map(repr, _coefficients(self.foundation))))

    def for_scenario(self, scenario: Scenario) -> Objective:
        missing = [f"objective.{name}" for name in _NEEDED if getattr(self, name) is None]
        require(
            not missing,
            f"lcoe invents no costs; give {', '.join(missing)} with --set, which wfopt list explains",
        )
        given = _coefficients(self.foundation.split(","))
        plant = _Plant(scenario, np.pad(given, (0, 3 - len(given))), self.cable_effort)
        bound = copy.copy(self)
        object.__setattr__(bound, "plant", plant)
        return bound

    @property
    def fixed_count(self) -> bool:  # type: ignore[override]
        """Left to itself, the lowest cost for each MWh is mostly that of a very small farm."""
        return self.plant is not None and self.plant.has_count and not self.free_count

    @cached_property
    def recovery(self) -> float:
        """The capital recovery factor: the share of the capital that each year pays back."""
        rate = self.discount_rate or 0.0
        years = self.years or 1.0
        if not rate:
            return 1 / years
        # This is r / (1 − (1 + r)⁻ⁿ), in a form that stays exact for a small rate.
        return rate / -math.expm1(-years * math.log1p(rate))

    def cost(self, turbines: int) -> float:
        """The capital that does not depend on where turbines stand."""
        return self._unsited_capital(self.plant.rated_kw(turbines))

    def per_mwh(self, power_kw: float, xy: FloatArray, siting_cost: float) -> float:
        """The LCoE of a layout [n, 2] whose foundations and cables together cost `siting_cost`."""
        if power_kw <= 0:
            return math.inf
        rated_kw = self.plant.layout_kw(xy)
        capital = self._unsited_capital(rated_kw) + siting_cost
        return float((capital * self.recovery + self._operation(rated_kw)) / annual_mwh(power_kw))

    def _unsited_capital(self, rated_kw: float) -> float:
        return float((self.capex or 0.0) * rated_kw + self.fixed_cost)

    def _operation(self, rated_kw: float) -> float:
        return float((self.opex or 0.0) * rated_kw)

    def _foundations(self, xy: FloatArray) -> float:
        return float(self.plant.foundations(np.vstack([xy, self.plant.seabed.fixed])).sum())

    def _network(self, xy: FloatArray) -> Network:
        network: Network | NoNetwork = self.plant.network(xy)
        if isinstance(network, NoNetwork):
            raise network
        return network

    def layout_value(self, power_kw: float, xy: FloatArray) -> float:
        if power_kw <= 0:
            return math.inf
        network = self.plant.network(xy)
        if isinstance(network, NoNetwork):
            return math.inf
        return self.per_mwh(power_kw, xy, self._foundations(xy) + network.cost)

    def loss_slopes(self, power_kw: float, xy: FloatArray) -> tuple[float, FloatArray]:
        """The gradient while the designed network keeps its shape.

        The estimated network would not do: it changes shape at every step, which stalls a descent.
        """
        by_cables = cost_gradient(self.plant.seabed, xy, self._network(xy))
        foundations = self.plant.foundations
        half_metres = np.eye(2) / 2
        by_depth = np.column_stack([foundations(xy + step) - foundations(xy - step) for step in half_metres])
        return _gradient(self, self.recovery, power_kw, xy, by_depth + by_cables)

    def details(self, power_kw: float, xy: FloatArray) -> dict[str, Any]:
        network = self._network(xy)
        rated_kw = self.plant.layout_kw(xy)
        capital = {
            "turbines": self._unsited_capital(rated_kw) - self.fixed_cost,
            "foundations": self._foundations(xy),
            "cables": network.cost or 0.0,
        }
        if self.fixed_cost:
            capital["fixed"] = self.fixed_cost
        items = [(name, cost, cost * self.recovery) for name, cost in capital.items()]
        items.append(("operation", 0.0, self._operation(rated_kw)))
        energy_mwh = max(annual_mwh(power_kw), TINY)
        costs = [
            {"item": name, "capital": cost, "yearly": yearly, "per_mwh": yearly / energy_mwh}
            for name, cost, yearly in items
        ]
        return {**network.summary(), "costs": costs}

    def seconds(self, turbines: int) -> float:
        return 3e-3 + 4e-5 * turbines + moves_for(turbines, self.cable_effort) * _SECONDS_PER_MOVE

    def approximation(self) -> Objective:
        return _Estimated(self)


def _gradient(
    lcoe: Objective, recovery: float, power_kw: float, xy: FloatArray, siting_gradient: FloatArray
) -> tuple[float, FloatArray]:
    """What `loss_slopes` returns, from the derivative [n, 2] of the siting cost per metre."""
    power_kw = max(power_kw, 1e-9)
    by_power = -lcoe.layout_value(power_kw, xy) / power_kw
    return by_power, recovery * siting_gradient / annual_mwh(power_kw)


class _Estimated(Objective):
    """The LCoE with a network that is quickly estimated, and with depths from a raster."""

    def __init__(self, true: Lcoe) -> None:
        self._true = true
        self._estimator = true.plant.estimator

    def layout_value(self, power_kw: float, xy: FloatArray) -> float:
        return self._true.per_mwh(power_kw, xy, self._estimator.cost(xy))

    def loss_slopes(self, power_kw: float, xy: FloatArray) -> tuple[float, FloatArray]:
        return _gradient(self, self._true.recovery, power_kw, xy, self._estimator.gradient(xy))

    def seconds(self, turbines: int) -> float:
        return 4e-5 + 2e-8 * turbines**2
