"""Asking a model's compiled formula from Python, and the cone outside which no engine need ask it.

Method. At each of many distances downwind, bisection finds the *edge* of the wake: the offset beyond which
a rotor feels a negligible deficit. The *cone* is the straight line around that edge which is tightest at a
typical distance. A turbine d metres downwind and s crosswind is inside if s < reach + spread × d.

Notation. A *source* casts a wake and a *target* feels it. A *strength* is a deficit raised to the model's
norm. A source has a state in each of several *lanes*; `formulas.py` gives the layout of these arrays.
"""

from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.formulas import AMBIENT, CT, HUB, RADIUS, SIZES, TI, S, X
from wfopt.evaluators.engine.rotors import LANES
from wfopt.scenario.turbine import ThrustCurve, Turbine
from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import call_formula, kernel

NEGLIGIBLE = 1e-10  # No deficit outside a cone is larger.
_DISTANCES = np.geomspace(1e-3, 3000, 90)  # The diameters downwind at which a wake's edge is looked for.
_BISECTIONS = 14
_TYPICAL_DISTANCE = 25  # The diameters downwind at which the cone should be tightest.
_MARGIN = 1.004  # This allows for what an edge does between two of the distances.


class Wake(NamedTuple):
    """The wake of equal turbines with one Ct.

    Attributes:
        formula: The address of the model's copy of `at_one_speed`.
        constants: The argument of that name of `at_one_speed`.
        reach: The half width of the cone at the source, in metres.
        spread: The metres by which it grows for each metre downwind.
        upwind: How many metres upwind of its source the wake is felt.
        norm: The power to which deficits are raised before they are added.
    """

    formula: int
    constants: FloatArray
    reach: float
    spread: float
    upwind: float
    norm: int


def thrusts_of(turbine: Turbine) -> FloatArray:
    """Rising values of Ct that span all that a turbine can have."""
    if not isinstance(turbine.thrust, ThrustCurve):
        return np.array([turbine.thrust])
    highest = max(turbine.thrust.values.max(), turbine.thrust.idle, 1e-3)
    return np.linspace(0.02, 1, 12) ** 2 * highest


def source_of(diameter: float, hub: float, ct: FloatArray, ti: FloatArray | float) -> FloatArray:
    """A source [5, LANES] for `side_by_side`. Its weight is 1, so its deficits are shares of the speed.

    Args:
        diameter: The rotor's, in metres.
        hub: The hub height in metres.
        ct: The thrust coefficient in each lane [lanes].
        ti: The turbulence intensity, in each lane or in all. It is taken to be all ambient.
    """
    lanes = len(ct)
    source = np.ones((5, LANES))
    source[CT, :lanes] = ct
    source[TI, :lanes] = ti
    source[AMBIENT, :lanes] = ti
    source[SIZES, :2] = diameter, hub
    return source


def targets_at(x: FloatArray, s: FloatArray | float, hub: float, radius: float) -> FloatArray:
    """Targets [m, 4] for `side_by_side`.

    Args:
        x: The metres downwind of the source [m].
        s: The metres crosswind of it, to either side [m].
        hub: The hub height of all targets in metres.
        radius: Their rotor radius in metres.
    """
    targets = np.empty((len(x), 4))
    targets[:, X] = x
    targets[:, S] = np.abs(s)
    targets[:, HUB] = hub
    targets[:, RADIUS] = radius
    return targets


def strengths(
    formula: int, numbers: FloatArray, source: FloatArray, lanes: int, targets: FloatArray
) -> FloatArray:
    """The strength [m, lanes] of one source's wake at each target.

    Args:
        formula: The address of the model's copy of `side_by_side`.
        numbers: The model's numbers, as in `Setup`.
        source: The source [5, LANES].
        lanes: How many of its lanes are in use.
        targets: The targets [m, 4].
    """
    strength, added_turbulence = np.empty((2, len(targets), lanes))
    _apply(formula, numbers, source, targets, strength, added_turbulence)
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
    formula: int, numbers: FloatArray, source: FloatArray, lanes: int, radius: float, faintest: float
) -> FloatArray:
    """The metres crosswind [distances] beyond which a rotor feels nothing in any lane.

    The first four arguments are those of `strengths`. `radius` is the rotor's in metres, and `faintest` is
    the greatest strength that counts as nothing.
    """
    diameter, hub = source[SIZES, :2]
    x = _DISTANCES * diameter
    inside = np.full(len(x), 1e-3 * radius)
    outside = 30 * (x + 10 * radius)
    for _ in range(_BISECTIONS):
        middle = np.sqrt(inside * outside)
        strength = strengths(formula, numbers, source, lanes, targets_at(x, middle, hub, radius))
        is_felt = strength.max(axis=1) > faintest
        inside = np.where(is_felt, middle, inside)
        outside = np.where(is_felt, outside, middle)
    return np.asarray(outside)


def cone_around(edge: FloatArray, diameter: float) -> tuple[float, float]:
    """The reach and spread of the tightest cone around an `edge_of` a source of this `diameter`."""
    x = _DISTANCES * diameter
    # Each stretch of the edge proposes its slope, and gets the least reach that then holds the whole edge.
    spreads = np.maximum(np.diff(edge) / np.diff(x), 0)
    reaches = (edge - spreads[:, None] * x).max(axis=1)
    best = np.argmin(reaches + spreads * _TYPICAL_DISTANCE * diameter)
    return float(reaches[best] * _MARGIN), float(spreads[best] * _MARGIN)
