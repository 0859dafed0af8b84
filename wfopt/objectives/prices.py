"""What each type of turbine costs under `lcoe`, from settings such as `capex` and `capex.TYPE`."""

import math
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from wfopt.errors import InputError, quoted, require, unknown
from wfopt.scenario.scenario import Scenario, fixed_turbines, has_types
from wfopt.scenario.turbine import Turbine, rating_kw
from wfopt.support.arrays import FloatArray

COSTS_BY_TYPE = ("capex", "opex", "foundation")
# One number with commas between its thousands, such as 2,200,000, which would pass for three coefficients.
_GROUPED_NUMBER = re.compile(r"[1-9]\d{0,2}(,\d{3})*,0\d\d")


class Prices(NamedTuple):
    """The costs of some k turbines.

    Attributes:
        capital: Each one's capex, without its foundation and cables [k].
        operation: Its opex for a year [k].
        foundation: The coefficients [k, 3] of its foundation's cost, by rising power of the depth.
    """

    capital: FloatArray
    operation: FloatArray
    foundation: FloatArray

    def foundations_at(self, depths: FloatArray) -> FloatArray:
        """The cost [k] of each foundation at its depth [k] in metres. One turbine's prices serve any k."""
        constant, linear, quadratic = self.foundation.T
        return np.asarray(constant + depths * (linear + depths * quadratic))

    def of(self, rows: Any) -> "Prices":
        """Those of the turbines with the indices `rows`."""
        return Prices(self.capital[rows], self.operation[rows], self.foundation[rows])


def foundation_text(foundation: Any) -> str:
    """The setting `foundation` in one spelling, since settings are stored and compared as text."""
    wrong = f"foundation is {quoted(foundation)}; give one to three numbers, as 2200000,36000,1050"
    is_text = isinstance(foundation, str)
    try:
        parts = foundation.strip("[]() ").split(",") if is_text else np.ravel(foundation)
        coefficients = [float(part) for part in parts]
    except (TypeError, ValueError):
        raise InputError(wrong) from None
    require(1 <= len(coefficients) <= 3 and np.abs(coefficients).max() < 1e15, wrong)
    require(not (is_text and _GROUPED_NUMBER.fullmatch(foundation)), wrong)
    return ",".join(map(repr, coefficients))


def checked_by_type(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Settings such as `capex.TYPE`, each as a number or as a `foundation_text`."""
    checked: dict[str, Any] = {}
    for key, value in settings.items():
        cost = key.partition(".")[0]
        if cost not in COSTS_BY_TYPE:
            raise unknown("lcoe setting", key, [f"{name}.TYPE" for name in COSTS_BY_TYPE])
        checked[key] = foundation_text(value) if cost == "foundation" else _per_kilowatt(key, value)
    return checked


def _per_kilowatt(key: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    require(0 <= number <= 1e9, f"{key} is {quoted(value)}; it must be a number from 0 to 1e9")
    return number


def prices_of(
    scenario: Scenario, general: Mapping[str, Any], by_type: Mapping[str, Any]
) -> tuple[Prices, Prices]:
    """The prices of the scenario's `turbine_types`, and those of its fixed turbines.

    Args:
        scenario: Has the turbines.
        general: Each of `COSTS_BY_TYPE` for the types that have none of their own, or None.
        by_type: The result of `checked_by_type`.
    """
    own_costs: dict[Turbine, dict[str, Any]] = {turbine: {} for turbine in scenario.turbine_types}
    for key, value in by_type.items():
        cost, _, name = key.partition(".")
        own_costs[_type_called(scenario, name, key)][cost] = value

    def prices(turbines: list[Turbine]) -> Prices:
        costs = [{**general, **own_costs.get(turbine, {})} for turbine in turbines]
        for turbine, stated in zip(turbines, costs, strict=True):
            require(
                rating_kw(turbine) < math.inf, f"{scenario.name}: lcoe needs a turbine with a rated power"
            )
            for cost in COSTS_BY_TYPE:
                require(
                    stated[cost] is not None,
                    f"lcoe invents no costs, and the turbine {quoted(turbine.name)} has no {cost}; "
                    f"give objective.{cost} with --set",
                )
        ratings = np.array([rating_kw(turbine) for turbine in turbines])
        return Prices(
            capital=ratings * [stated["capex"] for stated in costs],
            operation=ratings * [stated["opex"] for stated in costs],
            foundation=np.array([_coefficients(stated["foundation"]) for stated in costs]).reshape(-1, 3),
        )

    return prices(list(scenario.turbine_types)), prices([one.turbine for one in fixed_turbines(scenario)])


def _coefficients(text: str) -> FloatArray:
    given = [float(part) for part in text.split(",")]
    return np.pad(given, (0, 3 - len(given)))


def _type_called(scenario: Scenario, name: str, key: str) -> Turbine:
    """Scenario XML keeps neither the case of a key's letters nor all signs, so neither counts here."""

    def plain(text: str) -> str:
        return re.sub(r"[^\w.]|-", "_", text).lower()

    require(
        has_types(scenario), f"objective.{key} is for one type of several, but {scenario.name} has only one"
    )
    types = scenario.turbine_types
    found = [one for one in types if one.name == name] or [
        one for one in types if plain(one.name) == plain(name)
    ]
    if len(found) != 1:
        raise unknown(f"type in objective.{key.partition('.')[0]}", name, [one.name for one in types])
    return found[0]
