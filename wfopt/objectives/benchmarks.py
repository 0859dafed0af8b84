"""The objectives of the competition and the papers. Each needs only a farm's power and its count."""

import math
from dataclasses import dataclass

from wfopt.objectives.base import Objective
from wfopt.scenario.energy import HOURS_PER_YEAR
from wfopt.scenario.scenario import COMPETITION_FACTOR
from wfopt.support.settings import setting


@dataclass(frozen=True)
class CostOfEnergy(Objective):
    """The GECCO 2015 cost of energy. It is a score, not a price per kWh."""

    unit = "a score, not a price per kWh"

    turbine_cost: float = setting(750_000.0, "price of a turbine", low=0, high=1e15)
    substation_cost: float = setting(8e6, "price of a substation", low=0, high=1e15)
    turbines_per_substation: int = setting(30, "turbines per substation", low=1)
    yearly_cost: float = setting(20_000.0, "operation and maintenance per turbine", low=0, high=1e15)
    interest: float = setting(0.03, "interest rate", low=1e-9, high=10)
    years: int = setting(20, "lifetime of the farm", low=1, high=1000)

    def cost(self, turbines: int) -> float:
        substations = turbines // self.turbines_per_substation
        list_price = self.turbine_cost * turbines + self.substation_cost * substations
        # Large orders get up to a third off. The competition's code writes its thirds with six digits.
        share_paid = 0.666667 + 0.333333 * math.exp(-0.00174 * turbines**2)
        return list_price * share_paid + self.yearly_cost * turbines

    def value(self, power_kw: float, turbines: int) -> float:
        if power_kw <= 0:
            return math.inf
        annuity = (1 - (1 + self.interest) ** -self.years) / self.interest
        # The competition's energy is in kWh, and 15 times too large. Its last term favours large farms.
        energy = HOURS_PER_YEAR * COMPETITION_FACTOR * power_kw
        return self.cost(turbines) / annuity / energy + 0.1 / turbines


@dataclass(frozen=True)
class Energy(Objective):
    """The expected power of a fixed number of turbines, and with it the wake-free ratio of GECCO 2014."""

    maximise = True
    fixed_count = True
    unit = "kW"

    def value(self, power_kw: float, turbines: int) -> float:
        return power_kw


@dataclass(frozen=True)
class CostPerPower(Objective):
    """Mosetti's cost, with its discount for large orders, per kW."""

    unit = "turbine prices per kW"

    def cost(self, turbines: int) -> float:
        return turbines * (2 + math.exp(-0.00174 * turbines**2)) / 3

    def value(self, power_kw: float, turbines: int) -> float:
        return self.cost(turbines) / power_kw if power_kw > 0 else math.inf


@dataclass(frozen=True)
class Profit(Objective):
    """Revenue less the cost of the turbines (Haugland and Haugland's Problem 2)."""

    maximise = True

    price: float = setting(1.0, "revenue per kW of expected power", above=0, high=1e15)
    turbine_cost: float = setting(60.0, "cost of a turbine, in the same money", low=0, high=1e15)

    def cost(self, turbines: int) -> float:
        return self.turbine_cost * turbines

    def value(self, power_kw: float, turbines: int) -> float:
        return self.price * power_kw - self.cost(turbines)
