"""A model's compiled formula, and the cone outside which no engine need ask it."""

from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.formulas import AMBIENT, CT, HUB, RADIUS, SIZES, TI, WEIGHT, S, X
from wfopt.evaluators.engine.rotors import LANES
from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import call_formula, kernel

NEGLIGIBLE = 1e-10  # No deficit outside a cone is larger.
DISTANCES = np.geomspace(1e-3, 3000, 90)  # In diameters: where a wake's edge is looked for.
_TYPICAL = 25  # Diameters, at which the cone should be tightest.
_MARGIN = 1.004  # For what an edge does between two of the distances.


class Wake(NamedTuple):
    """The formula `at_one_speed`, which is zero unless s < `reach` + `spread` × d."""

    formula: int
    constants: FloatArray
    reach: float
    spread: float
    upwind: float  # How far upwind of its source the wake is felt.
    norm: int


def source_of(diameter: float, hub: float, ct: FloatArray, ti: FloatArray | float) -> FloatArray:
    """A source for the formula `side_by_side`, whose deficits are shares of the speed."""
    source = np.ones((5, LANES))
    source[CT, : len(ct)], source[TI, : len(ct)], source[AMBIENT, : len(ct)] = ct, ti, ti
    source[SIZES, :2], source[WEIGHT] = (diameter, hub), 1
    return source


def targets_at(x: FloatArray, s: FloatArray | float, hub: float, radius: float) -> FloatArray:
    targets = np.empty((len(x), 4))
    targets[:, X], targets[:, S], targets[:, HUB], targets[:, RADIUS] = x, np.abs(s), hub, radius
    return targets


def strengths(
    formula: int, numbers: FloatArray, source: FloatArray, lanes: int, targets: FloatArray
) -> FloatArray:
    """The formula `side_by_side` [targets, lanes]."""
    strength, added = np.empty((2, len(targets), lanes))
    _apply(formula, numbers, source, targets, strength, added)
    return np.asarray(strength)


@kernel
def _apply(
    formula: int,
    numbers: FloatArray,
    source: FloatArray,
    targets: FloatArray,
    strength: FloatArray,
    added: FloatArray,
) -> None:
    call_formula(formula, (targets, len(targets), source, strength.shape[1], numbers, strength, added))


def edge_of(
    formula: int, numbers: FloatArray, source: FloatArray, lanes: int, radius: float, norm: int
) -> FloatArray:
    """The metres crosswind, at each of `DISTANCES`, beyond which a rotor feels nothing in any lane."""
    x, hub = DISTANCES * source[SIZES, 0], source[SIZES, 1]
    inside, outside = np.full(len(x), 1e-3 * radius), 30 * (x + 10 * radius)
    for _ in range(14):
        middle = np.sqrt(inside * outside)
        felt = (
            strengths(formula, numbers, source, lanes, targets_at(x, middle, hub, radius)).max(axis=1)
            > NEGLIGIBLE**norm
        )
        inside, outside = np.where(felt, middle, inside), np.where(felt, outside, middle)
    return np.asarray(outside)


def cone_around(edge: FloatArray, diameter: float) -> tuple[float, float]:
    """The reach and spread of the tightest cone that holds an `edge_of`."""
    x = DISTANCES * diameter
    spreads = np.maximum(np.diff(edge) / np.diff(x), 0)
    reaches = (edge - spreads[:, None] * x).max(axis=1)
    best = np.argmin(reaches + spreads * _TYPICAL * diameter)
    return float(reaches[best] * _MARGIN), float(spreads[best] * _MARGIN)
