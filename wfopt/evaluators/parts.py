"""Reading the parts that a `WakeModel` declares, and checking them."""

import inspect
import math
from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from wfopt.errors import InputError, one_line, require, unknown
from wfopt.evaluators.engine.downwind import SCALINGS
from wfopt.evaluators.engine.formulas import MOST_NUMBERS, MOST_TERMS
from wfopt.evaluators.engine.recipe import VARIABLES, Recipe, parameters_of
from wfopt.evaluators.engine.wake import thrusts_of
from wfopt.scenario.turbine import Turbine

CHOICES = {
    "profile": ("gaussian", "top-hat"),
    "rotor_average": ("centre", "disc"),
    "norm": (1, 2, 3),
    "scaling": SCALINGS,
}
_MAIN_PARTS = ("deficit", "added_turbulence")
_TRIAL_DISTANCES = np.geomspace(0.01, 1000, 16)  # In diameters.
_TRIAL_TURBULENCE = 0.08


def recipe_of(model: Any, reaches_upwind: bool) -> Recipe:
    """The parts of a model, with all that they ask for by the names of their parameters.

    Args:
        model: A `WakeModel`.
        reaches_upwind: Whether its wakes are also felt upwind of their sources.
    """
    owner = type(model).__name__
    for name, known in CHOICES.items():
        if getattr(model, name) not in known:
            raise unknown(f"{owner}.{name}", str(getattr(model, name)), map(str, known))
    terms, numbers = _terms_and_numbers(model)
    require(
        len(numbers) <= MOST_NUMBERS and len(terms) <= MOST_TERMS,
        f"{owner}: its parts may take at most {MOST_NUMBERS} numbers and {MOST_TERMS} other methods",
    )
    return Recipe(
        deficit=model.deficit,
        added_turbulence=model.added_turbulence,
        terms=tuple(terms.items()),
        numbers=tuple(numbers),
        profile=model.profile,
        rotor_average=model.rotor_average,
        norm=model.norm,
        mirror=model.mirror,
        reaches_upwind=reaches_upwind,
    )


def _terms_and_numbers(model: Any) -> tuple[dict[str, Callable[..., float]], list[str]]:
    """The other methods that the main parts ask for, and the names of the numbers that any part asks for."""
    terms: dict[str, Callable[..., float]] = {}
    numbers: list[str] = []
    pending = [name for name in _MAIN_PARTS if getattr(model, name)]
    while pending:
        name = pending.pop(0)
        part = getattr(model, name)
        label = f"{type(model).__name__}.{name}"
        is_main = name in _MAIN_PARTS
        require(inspect.isfunction(part), f"{label} must be a @staticmethod")
        for wanted in parameters_of(part):
            value = getattr(model, wanted, None)
            if wanted in VARIABLES:
                require(is_main or wanted != "x", f"{label} is of the source, and cannot take x")
            elif isinstance(value, Real):
                if wanted not in numbers:
                    numbers.append(wanted)
            elif not (is_main and callable(value)):
                allowed = f"{', '.join(VARIABLES)}, or a number of the model"
                raise InputError(f"{label} takes {wanted}, which is not {allowed}")
            elif wanted not in terms:
                terms[wanted] = value
                pending.append(wanted)
    return terms, numbers


def try_deficit(owner: str, recipe: Recipe, numbers: dict[str, float], types: Sequence[Turbine]) -> None:
    """Call a deficit in Python over the range of its inputs, and refuse one that fails.

    Compiled code would take a wrong return for no wake at all.

    Args:
        owner: The name of the model's class, for messages.
        recipe: Its parts.
        numbers: The value of each of `recipe.numbers`.
        types: The turbines that will cast wakes.
    """
    for turbine in types:
        for ct in thrusts_of(turbine).tolist():
            for x in (_TRIAL_DISTANCES * turbine.diameter).tolist():
                variables = {
                    "x": x,
                    "diameter": turbine.diameter,
                    "ct": ct,
                    "ti": _TRIAL_TURBULENCE,
                    "ambient": _TRIAL_TURBULENCE,
                }
                _try_once(owner, recipe, numbers | variables)


def _try_once(owner: str, recipe: Recipe, known: dict[str, float]) -> None:
    def call(part: Callable[..., Any]) -> Any:
        return part(*(known[name] for name in parameters_of(part)))

    where = f"at x={known['x']:.4g}, ct={known['ct']:.3g}"
    try:
        for name, term in recipe.terms:
            known[name] = call(term)
        result = call(recipe.deficit)
    except (ArithmeticError, ValueError, TypeError, NameError) as error:
        raise InputError(f"{owner}.deficit fails {where}: {one_line(error)}") from None
    require(
        _is_depth_and_width(result),
        f"{owner}.deficit returned {str(result)[:60]} {where}, not a depth from 0 to 1 and a width in metres",
    )


def _is_depth_and_width(result: Any) -> bool:
    if not isinstance(result, tuple) or len(result) != 2:
        return False
    if not all(isinstance(value, Real) for value in result):
        return False
    depth, width = result
    return bool(0 <= depth <= 1 and 0 < width < math.inf)
