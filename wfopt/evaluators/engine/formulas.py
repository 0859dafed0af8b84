"""The loops around a model's parts. Each model gets its own copy, with its parts compiled into it.

A *strength* is a deficit raised to the model's norm, so that strengths add up.
"""

import hashlib
import inspect
import math
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np

from wfopt.errors import InputError
from wfopt.evaluators.engine import rotors
from wfopt.evaluators.engine.rotors import LANES, gaussians_over_disc, top_hat_over_disc
from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import compiled_formula, inlined, on_stack

ABREAST = 5e-8  # In diameters. Turbines nearer than this along the wind are abreast, whatever rounding says.
VARIABLES = ("x", "diameter", "ct", "ti", "ambient")
MOST_TERMS, MOST_NUMBERS = 3, 8
CT, TI, AMBIENT, WEIGHT, SIZES = range(5)  # The rows of a source. The last has its diameter and hub height.
X, S, HUB, RADIUS = range(4)  # What is known of a target.
_FOUR_ROWS = 4 * LANES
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


# Each copy of a loop has its own values for these. Unlike a closure, such a copy can be cached.
_deficit: Any = None
_added: Any = None
_terms: Any = None
_rotor: Any = None
_NORM, _NEAREST, _EDGE, _IS_SERIES, _HAS_MIRROR, _ADDS = 2, ABREAST, 1.0, False, False, False


@inlined
def _numbers_at(c: FloatArray) -> tuple[float, ...]:
    return c[0], c[1], c[2], c[3], c[4], c[5], c[6], c[7]


@inlined
def _raised(deficit: float, norm: int) -> float:
    return deficit if norm == 1 else deficit * deficit if norm == 2 else deficit * deficit * deficit


def at_one_speed(d: FloatArray, s: FloatArray, pairs: int, constants: FloatArray, out: FloatArray) -> None:
    """Strengths `d` metres downwind and `s` crosswind, among equal turbines with one Ct and turbulence.

    `constants` are the model's numbers, and then the diameter, Ct, turbulence, and the cone's reach and
    spread.
    """
    numbers, diameter = _numbers_at(constants), constants[MOST_NUMBERS]
    ct, ti = constants[MOST_NUMBERS + 1], constants[MOST_NUMBERS + 2]
    reach, spread = constants[MOST_NUMBERS + 3], constants[MOST_NUMBERS + 4]
    terms = _terms((0.0, diameter, ct, ti, ti), (0.0, 0.0, 0.0), numbers)
    for k in range(pairs):
        depth, width = _deficit((d[k], diameter, ct, ti, ti), terms, numbers)
        felt = depth * _rotor(s[k], width, diameter / 2)
        inside = (d[k] > _NEAREST * diameter) & (_EDGE == 1 or s[k] < reach + spread * d[k])
        out[k] = _raised(felt, _NORM) if inside & (felt > 0) else 0.0


def side_by_side(
    targets: FloatArray,
    count: int,
    source: FloatArray,
    lanes: int,
    constants: FloatArray,
    strength: FloatArray,
    added: FloatArray,
) -> None:
    """`strength` and `added` turbulence [count, lanes] at `targets` [count, 4], of a `source` [5, LANES]."""
    numbers, diameter, hub = _numbers_at(constants), source[SIZES * LANES], source[SIZES * LANES + 1]
    own, kept = on_stack(np.float64, _FOUR_ROWS), on_stack(np.float64, _FOUR_ROWS)
    depths, widths = on_stack(np.float64, LANES), on_stack(np.float64, LANES)
    shares, images = on_stack(np.float64, LANES), on_stack(np.float64, LANES)
    for j in range(lanes):
        # A part may divide by these, and a turbine without thrust casts no wake.
        ct, ti = max(source[j], 1e-9), max(source[TI * LANES + j], 1e-6)
        ambient = max(source[AMBIENT * LANES + j], 1e-6)
        own[j], own[TI * LANES + j], own[AMBIENT * LANES + j] = ct, ti, ambient
        own[WEIGHT * LANES + j] = source[WEIGHT * LANES + j] if source[j] > 0 else 0.0
        terms = _terms((0.0, diameter, ct, ti, ambient), (0.0, 0.0, 0.0), numbers)
        kept[j], kept[LANES + j], kept[2 * LANES + j] = terms
    for k in range(count):
        x, s, radius = targets[4 * k + X], targets[4 * k + S], targets[4 * k + RADIUS]
        rise, drop = targets[4 * k + HUB] - hub, targets[4 * k + HUB] + hub
        offset = math.hypot(s, rise) if rise else s
        image = math.sqrt(s * s + drop * drop)
        if not x > _NEAREST * diameter:
            for j in range(lanes):
                strength[k * lanes + j] = added[k * lanes + j] = 0.0
            continue
        for j in range(lanes):
            state = x, diameter, own[j], own[TI * LANES + j], own[AMBIENT * LANES + j]
            depth, width = _deficit(state, (kept[j], kept[LANES + j], kept[2 * LANES + j]), numbers)
            depths[j], widths[j] = depth, width
            if not _IS_SERIES:
                full = _raised((depth if depth > 0 else 0.0) * own[WEIGHT * LANES + j], _NORM)
                total = _raised(_rotor(offset, width, radius), _NORM)
                if _HAS_MIRROR:
                    total += _raised(_rotor(image, width, radius), _NORM)
                total *= full
                strength[k * lanes + j] = total if total > 0 else 0.0  # Not max, which would pass a NaN on.
        if _IS_SERIES:
            gaussians_over_disc(offset, widths, lanes, radius, shares)
            if _HAS_MIRROR:
                gaussians_over_disc(image, widths, lanes, radius, images)
            for j in range(lanes):
                total = _raised(shares[j], _NORM) + (_raised(images[j], _NORM) if _HAS_MIRROR else 0.0)
                total *= _raised(depths[j] * own[WEIGHT * LANES + j], _NORM)
                strength[k * lanes + j] = total if depths[j] * shares[j] > 0 else 0.0
        if _ADDS:
            touches = False
            for j in range(lanes):
                touches |= offset < _EDGE * widths[j] + radius
                added[k * lanes + j] = 0.0
            for j in range(lanes if touches else 0):
                state = x, diameter, own[j], own[TI * LANES + j], own[AMBIENT * LANES + j]
                more = _added(state, (kept[j], kept[LANES + j], kept[2 * LANES + j]), numbers)
                more *= top_hat_over_disc(offset, _EDGE * widths[j], radius)
                added[k * lanes + j] = more if source[j] > 0 else 0.0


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
    copy = FunctionType(loop.__code__, globals() | parts)
    copy.__annotations__ = loop.__annotations__
    label = repr([*((one.__module__, one.__qualname__) for one in functions), *recipe[3:]])
    copy.__qualname__ = f"{loop.__name__}_{hashlib.sha256(label.encode()).hexdigest()[:12]}"
    try:
        # Only our own parts are cached: nothing would notice an edit to a user's.
        return compiled_formula(copy, all(one.__module__.startswith("wfopt.") for one in functions))
    except NumbaError as error:
        lines = [line for line in str(error).splitlines() if line.strip() and "Failed in" not in line]
        raise InputError(
            f"{recipe.deficit.__qualname__} does not compile: {lines[0].strip()[:200]}; a model's parts "
            "may use only numbers and the module math"
        ) from None


def address_of(loop: Callable[..., None], recipe: Recipe) -> int:
    """Where a model's copy of one of the two loops lies, for `call_formula`."""
    return int(_compiled(loop, recipe).address)
