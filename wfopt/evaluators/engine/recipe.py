"""A model's parts, and how they are compiled into a copy of a loop.

Method. The loops in `formulas.py` read their model from globals such as `_deficit`. To compile one for a
model, its code is given a copy of those globals that holds the model's parts. Each part is wrapped in a
function of three tuples, which hands it the values that it asks for by name:

- `variables` are those of `VARIABLES`, which describe the source and the distance.
- `terms` are the results of the model's other static methods, computed once for each source.
- `numbers` are the model's settings. They are read at run time, so a new value needs no compilation.
"""

import hashlib
import inspect
import math
from collections.abc import Callable, Sequence
from functools import cache
from types import FunctionType
from typing import Any, NamedTuple

from wfopt.errors import InputError
from wfopt.evaluators.engine import rotors
from wfopt.evaluators.engine.formulas import ABREAST, MOST_TERMS
from wfopt.support.compiled import compiled_formula, inlined

VARIABLES = ("x", "diameter", "ct", "ti", "ambient")
# The share of a wake's depth that a rotor feels, for each profile and rotor average with a closed form.
_ROTORS = {
    ("top-hat", "centre"): rotors.top_hat_at_centre,
    ("top-hat", "disc"): rotors.top_hat_over_disc,
    ("gaussian", "centre"): rotors.gaussian_at_centre,
}


class Recipe(NamedTuple):
    """All of a model that is compiled. `WakeModel` explains the fields that are not listed here.

    Attributes:
        terms: The name and function of each other static method that a part asks for.
        numbers: The names of the model's numbers that its parts ask for.
        reaches_upwind: Whether a wake is also felt upwind of its source.
    """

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
    def parts(self) -> list[Callable[..., Any]]:
        """Every function of the model."""
        candidates = [self.deficit, self.added_turbulence, *dict(self.terms).values()]
        return [part for part in candidates if part is not None]

    @property
    def is_series(self) -> bool:
        """Whether the mean over a rotor has no closed form, and is summed as a series."""
        return (self.profile, self.rotor_average) not in _ROTORS

    @property
    def is_sharp(self) -> bool:
        """Whether this is a top hat felt at the hub alone, so that the power jumps at a wake's edge."""
        return self.profile == "top-hat" and self.rotor_average == "centre"

    @property
    def takes_turbulence(self) -> bool:
        """Whether any part depends on the turbulence intensity."""
        return self.takes("ti") or self.takes("ambient")

    def takes(self, variable: str) -> bool:
        """Whether any part has a parameter of this name."""
        return any(variable in parameters_of(part) for part in self.parts)


def parameters_of(part: Callable[..., Any]) -> list[str]:
    """The names by which a part asks for its inputs."""
    return list(inspect.signature(part).parameters)


def address_of(loop: Callable[..., None], recipe: Recipe) -> int:
    """The address of a model's compiled copy of one of the loops in `formulas`, for `call_formula`."""
    return int(_compiled(loop, recipe).address)


@cache
def _compiled(loop: Any, recipe: Recipe) -> Any:
    from numba.core.errors import NumbaError

    copy = FunctionType(loop.__code__, loop.__globals__ | _globals_for(recipe))
    copy.__annotations__ = loop.__annotations__
    copy.__qualname__ = f"{loop.__name__}_{_fingerprint(recipe)}"  # Numba names its cache files after this.
    try:
        return compiled_formula(copy, [__name__, *(part.__module__ for part in recipe.parts)])
    except NumbaError as error:
        lines = [line for line in str(error).splitlines() if line.strip() and "Failed in" not in line]
        raise InputError(
            f"{recipe.deficit.__qualname__} does not compile: {lines[0].strip()[:200]}; a model's parts "
            "may use only numbers and the module math"
        ) from None


def _fingerprint(recipe: Recipe) -> str:
    """A short name for a recipe that is the same in every process."""
    parts = [(part.__module__, part.__qualname__) for part in recipe.parts]
    term_names = list(dict(recipe.terms))
    choices = recipe.profile, recipe.rotor_average, recipe.norm, recipe.mirror, recipe.reaches_upwind
    description = repr([parts, term_names, recipe.numbers, choices])
    return hashlib.sha256(description.encode()).hexdigest()[:12]


def _globals_for(recipe: Recipe) -> dict[str, Any]:
    """The values that a model's copy of a loop has for the placeholders in `formulas.py`."""
    terms: list[Any] = list(dict(recipe.terms).values())
    terms += [None] * (MOST_TERMS - len(terms))
    return {
        "_deficit": _wrapped(recipe, [recipe.deficit], "{}"),
        "_added": _wrapped(recipe, [recipe.added_turbulence], "{}"),
        "_terms": _wrapped(recipe, terms, "(float({}), float({}), float({}))"),
        "_rotor": _ROTORS.get((recipe.profile, recipe.rotor_average), rotors.gaussian_at_centre),
        "_NORM": recipe.norm,
        "_NEAREST": -math.inf if recipe.reaches_upwind else ABREAST,
        "_EDGE": 2.0 if recipe.profile == "gaussian" else 1.0,
        "_IS_SERIES": recipe.is_series,
        "_HAS_MIRROR": recipe.mirror,
        "_ADDS": recipe.added_turbulence is not None,
    }


def _wrapped(recipe: Recipe, parts: Sequence[Any], template: str) -> Any:
    """A function of (variables, terms, numbers) that calls `parts`, and puts their results in `template`.

    Numba cannot pick arguments by name at run time, so the calls are written out as source, such as
    `part0(variables[0], numbers[1])`. A part that is None gives 0.
    """
    groups = {"variables": VARIABLES, "terms": tuple(dict(recipe.terms)), "numbers": recipe.numbers}
    expressions = {name: f"{group}[{k}]" for group, names in groups.items() for k, name in enumerate(names)}
    calls = []
    scope = {}
    for k, part in enumerate(parts):
        if part is None:
            calls.append("0.0")
        else:
            arguments = ", ".join(expressions[name] for name in parameters_of(part))
            calls.append(f"part{k}({arguments})")
            scope[f"part{k}"] = _with_helpers(part)
    return inlined(eval(f"lambda variables, terms, numbers: {template.format(*calls)}", scope))


def _with_helpers(function: Any, callers: tuple[Any, ...] = ()) -> Any:
    """A plain function made ready to compile, along with the plain functions that it calls."""
    chain = (*callers, function)
    helpers = {}
    for name in function.__code__.co_names:
        value = function.__globals__.get(name)
        if isinstance(value, FunctionType) and value not in chain:
            helpers[name] = _with_helpers(value, chain)
    scope = function.__globals__ | helpers
    return inlined(FunctionType(function.__code__, scope, closure=function.__closure__))
