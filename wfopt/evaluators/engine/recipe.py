"""A model's parts, and how they are compiled into a copy of a loop."""

import hashlib
import inspect
import math
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any, NamedTuple

from wfopt.errors import InputError
from wfopt.evaluators.engine import rotors
from wfopt.evaluators.engine.formulas import ABREAST, MOST_TERMS
from wfopt.support.compiled import compiled_formula, inlined

VARIABLES = ("x", "diameter", "ct", "ti", "ambient")
_ROTORS = {
    ("top-hat", "centre"): rotors.top_hat_at_centre,
    ("top-hat", "disc"): rotors.top_hat_over_disc,
    ("gaussian", "centre"): rotors.gaussian_at_centre,
}


class Recipe(NamedTuple):
    """A model's parts. Their parameters are `VARIABLES`, the names of `terms`, and those of `numbers`."""

    deficit: Callable[..., tuple[float, float]]
    added_turbulence: Callable[..., float] | None
    terms: tuple[tuple[str, Callable[..., float]], ...]
    numbers: tuple[str, ...]
    profile: str
    rotor_average: str
    norm: int
    mirror: bool
    reaches_upwind: bool

    @property
    def is_series(self) -> bool:
        return (self.profile, self.rotor_average) not in _ROTORS

    def takes(self, variable: str) -> bool:
        parts = (self.deficit, self.added_turbulence, *dict(self.terms).values())
        return any(variable in parameters_of(part) for part in parts if part)


def parameters_of(part: Callable[..., Any]) -> list[str]:
    return list(inspect.signature(part).parameters)


def _with_helpers(part: Any, seen: tuple[Any, ...] = ()) -> Any:
    """A part made ready to compile, with the plain functions that it calls."""
    helpers = {
        name: _with_helpers(value, (*seen, part))
        for name in part.__code__.co_names
        if isinstance(value := part.__globals__.get(name), FunctionType) and value not in (*seen, part)
    }
    return inlined(FunctionType(part.__code__, part.__globals__ | helpers, closure=part.__closure__))


def _calling(recipe: Recipe, parts: list[Any], form: str) -> Any:
    """A function of (variables, terms, numbers) that hands each part what it asks for, and fills `form`."""
    groups = {"variables": VARIABLES, "terms": tuple(dict(recipe.terms)), "numbers": recipe.numbers}
    places = {name: f"{group}[{k}]" for group, names in groups.items() for k, name in enumerate(names)}
    calls = [
        f"part{k}({', '.join(places[name] for name in parameters_of(part))})" if part else "0.0"
        for k, part in enumerate(parts)
    ]
    scope = {f"part{k}": _with_helpers(part) for k, part in enumerate(parts) if part}
    return inlined(eval(f"lambda variables, terms, numbers: {form.format(*calls)}", scope))


@cache
def _compiled(loop: Any, recipe: Recipe) -> Any:
    from numba.core.errors import NumbaError

    terms = [*dict(recipe.terms).values(), *[None] * MOST_TERMS][:MOST_TERMS]
    parts = {
        "_deficit": _calling(recipe, [recipe.deficit], "{}"),
        "_added": _calling(recipe, [recipe.added_turbulence], "{}"),
        "_terms": _calling(recipe, terms, "(float({}), float({}), float({}))"),
        "_rotor": _ROTORS.get((recipe.profile, recipe.rotor_average), rotors.gaussian_at_centre),
        "_NORM": recipe.norm,
        "_NEAREST": -math.inf if recipe.reaches_upwind else ABREAST,
        "_EDGE": 2.0 if recipe.profile == "gaussian" else 1.0,
        "_IS_SERIES": recipe.is_series,
        "_HAS_MIRROR": recipe.mirror,
        "_ADDS": recipe.added_turbulence is not None,
    }
    functions = [one for one in (recipe.deficit, recipe.added_turbulence, *terms) if one]
    copy = FunctionType(loop.__code__, loop.__globals__ | parts)
    copy.__annotations__ = loop.__annotations__
    label = repr([*((one.__module__, one.__qualname__) for one in functions), *recipe[3:]])
    copy.__qualname__ = f"{loop.__name__}_{hashlib.sha256(label.encode()).hexdigest()[:12]}"
    try:
        return compiled_formula(copy, [__name__, *(one.__module__ for one in functions)])
    except NumbaError as error:
        lines = [line for line in str(error).splitlines() if line.strip() and "Failed in" not in line]
        raise InputError(
            f"{recipe.deficit.__qualname__} does not compile: {lines[0].strip()[:200]}; a model's parts "
            "may use only numbers and the module math"
        ) from None


def address_of(loop: Callable[..., None], recipe: Recipe) -> int:
    """Where a model's copy of one of the loops in `formulas` lies, for `call_formula`."""
    return int(_compiled(loop, recipe).address)
