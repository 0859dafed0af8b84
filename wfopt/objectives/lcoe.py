"""The levelised cost of energy, with each foundation at its depth and the cables that join them.

    LCoE = (capital × recovery factor + yearly operation) / net annual energy

The *siting cost* is the part of the capital that depends on where turbines stand: foundations and cables.
"""

import copy
import math
from collections.abc import Mapping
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
from wfopt.errors import located, require
from wfopt.geometry.layout import row_types, with_types_of
from wfopt.objectives.base import Objective
from wfopt.objectives.prices import COSTS_BY_TYPE, Prices, checked_by_type, foundation_text, prices_of
from wfopt.scenario.energy import annual_mwh
from wfopt.scenario.net_energy import share_kept
from wfopt.scenario.scenario import Scenario
from wfopt.support.arrays import TINY, FloatArray, IndexArray
from wfopt.support.settings import dotted_settings, setting

_NEEDED = ("capex", "opex", "discount_rate", "years", "foundation")
_SECONDS_PER_MOVE = 4e-8  # The nominal time of one move in the design of a network.


class _Plant:
    """What the price of a layout depends on. It holds no wind, which a blind problem hides.

    Args:
        scenario: The source of the turbines, the depth, the substations, the cables and the losses.
        prices: Those of the scenario's types, and those of its fixed turbines.
        effort: That of `design_cables`.
    """

    def __init__(self, scenario: Scenario, prices: tuple[Prices, Prices], effort: float) -> None:
        self.seabed = Seabed.of(scenario)
        self.depth = scenario.depth
        self.has_count = bool(scenario.turbines)
        self.share_kept = share_kept(scenario.losses)
        self._by_type, self._of_fixed = prices
        self._effort = effort
        self._own_cables = scenario.cables
        self._site = scenario.site
        self._last: tuple[bytes, Network | NoNetwork] | None = None
        name = scenario.name
        require(
            self.seabed.types[0].cost is not None,
            f"{name}: its cables have no costs; give --cable-types FILE",
        )
        require(
            self.depth or not any(one.foundation[:, 1:].any() for one in prices),
            f"{name}: the foundation's cost needs the depth; give --depth FILE",
        )
        if self.seabed.obstacles or self.seabed.cabling.feeders or len(self.seabed.fixed):
            fewest = scenario.turbines or min(scenario.turbine_range or [1])
            with located(name):
                check_site(
                    self.seabed, scenario.site.grid, self.seabed.loading.weights(np.zeros((fewest, 2)))
                )

    def _types_of(self, xy: FloatArray) -> IndexArray:
        return row_types(xy, self.seabed.loading.fleet)

    def capital(self, xy: FloatArray) -> float:
        """The capex of a layout's turbines and the fixed ones, without foundations and cables."""
        return float(self._by_type.capital[self._types_of(xy)].sum() + self._of_fixed.capital.sum())

    def operation(self, xy: FloatArray) -> float:
        """The yearly opex of a layout's turbines and the fixed ones."""
        return float(self._by_type.operation[self._types_of(xy)].sum() + self._of_fixed.operation.sum())

    def foundations(self, xy: FloatArray) -> FloatArray:
        """The cost [n] of the foundation of each turbine of a layout [n, 2]."""
        return self._by_type.of(self._types_of(xy)).foundations_at(self._depths(xy))

    @cached_property
    def fixed_foundations(self) -> float:
        """The cost of the foundations of the fixed turbines."""
        return float(self._of_fixed.foundations_at(self._depths(self.seabed.fixed)).sum())

    def _depths(self, xy: FloatArray) -> FloatArray:
        return self.depth.at(np.asarray(xy)) if self.depth and len(xy) else np.zeros(len(xy))

    def estimated_siting_cost(self, xy: FloatArray) -> float:
        """A quick estimate of what the foundations and the cables of a layout [n, 2] cost."""
        surcharge = 0.0 if self._surcharges is None else self._surcharges[self._types_of(xy)].sum()
        return float(self.estimator.cost(xy) + surcharge + self.fixed_foundations)

    @cached_property
    def estimator(self) -> Estimator:
        """It prices every foundation as that of the first turbine of a plain layout."""
        first = self._by_type.of(self.seabed.loading.fleet[:1])
        return Estimator(self.seabed, self._site.bounds, lambda xy: first.foundations_at(self._depths(xy)))

    @cached_property
    def _surcharges(self) -> FloatArray | None:
        """What each type's foundation [types] costs beyond the estimator's, at the site's mean depth."""
        costs = self._by_type.foundations_at(self._depths(self._site.grid).mean(keepdims=True))
        surcharges = costs - costs[self.seabed.loading.fleet[0]]
        return surcharges if surcharges.any() else None

    def network(self, xy: FloatArray) -> Network | NoNetwork:
        """A layout's network, or the error that says why it has none. The last answer is remembered."""
        key = xy.tobytes() + self._types_of(xy).tobytes()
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

    by_type: Mapping[str, Any] = dotted_settings("capex.TYPE, opex.TYPE or foundation.TYPE, for one type")

    plant: Any = field(default=None, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.foundation is not None:
            object.__setattr__(self, "foundation", foundation_text(self.foundation))
        object.__setattr__(self, "by_type", checked_by_type(self.by_type))

    def for_scenario(self, scenario: Scenario) -> Objective:
        stated_by_type = {key.partition(".")[0] for key in self.by_type}
        missing = [
            f"objective.{name}"
            for name in _NEEDED
            if getattr(self, name) is None and name not in stated_by_type
        ]
        require(
            not missing,
            f"lcoe invents no costs; give {', '.join(missing)} with --set, which wfopt list explains",
        )
        general = {cost: getattr(self, cost) for cost in COSTS_BY_TYPE}
        plant = _Plant(scenario, prices_of(scenario, general, self.by_type), self.cable_effort)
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
        return float(self.plant.capital(np.empty((turbines, 2))) + self.fixed_cost)

    def per_mwh(self, power_kw: float, xy: FloatArray, siting_cost: float) -> float:
        """The LCoE of a layout [n, 2] whose foundations and cables together cost `siting_cost`."""
        if power_kw <= 0:
            return math.inf
        capital = self.plant.capital(xy) + self.fixed_cost + siting_cost
        return float((capital * self.recovery + self.plant.operation(xy)) / self.net_mwh(power_kw))

    def net_mwh(self, power_kw: float) -> float:
        """The energy of a year that is sold, of a farm with this expected power after wakes."""
        return float(annual_mwh(power_kw) * self.plant.share_kept)

    def _foundations(self, xy: FloatArray) -> float:
        return float(self.plant.foundations(xy).sum() + self.plant.fixed_foundations)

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

        def foundations(places: FloatArray) -> FloatArray:
            return np.asarray(self.plant.foundations(with_types_of(xy, places)))

        half_metres = np.eye(2) / 2
        by_depth = np.column_stack([foundations(xy + step) - foundations(xy - step) for step in half_metres])
        return _gradient(self, self, power_kw, xy, by_depth + by_cables)

    def details(self, power_kw: float, xy: FloatArray) -> dict[str, Any]:
        network = self._network(xy)
        capital = {
            "turbines": self.plant.capital(xy),
            "foundations": self._foundations(xy),
            "cables": network.cost or 0.0,
        }
        if self.fixed_cost:
            capital["fixed"] = self.fixed_cost
        items = [(name, cost, cost * self.recovery) for name, cost in capital.items()]
        items.append(("operation", 0.0, self.plant.operation(xy)))
        energy_mwh = max(self.net_mwh(power_kw), TINY)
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
    lcoe: Objective, true: Lcoe, power_kw: float, xy: FloatArray, siting_gradient: FloatArray
) -> tuple[float, FloatArray]:
    """The `loss_slopes` of the `true` LCoE or its estimate, from the siting cost's derivative [n, 2]."""
    power_kw = max(power_kw, 1e-9)
    by_power = -lcoe.layout_value(power_kw, xy) / power_kw
    return by_power, true.recovery * siting_gradient / true.net_mwh(power_kw)


class _Estimated(Objective):
    """The LCoE with a network that is quickly estimated, and with depths from a raster."""

    def __init__(self, true: Lcoe) -> None:
        self._true = true
        self._estimator = true.plant.estimator

    def layout_value(self, power_kw: float, xy: FloatArray) -> float:
        return self._true.per_mwh(power_kw, xy, self._true.plant.estimated_siting_cost(xy))

    def loss_slopes(self, power_kw: float, xy: FloatArray) -> tuple[float, FloatArray]:
        return _gradient(self, self._true, power_kw, xy, self._estimator.gradient(xy))

    def seconds(self, turbines: int) -> float:
        return 4e-5 + 2e-8 * turbines**2
