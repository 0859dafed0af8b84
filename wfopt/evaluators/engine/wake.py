"""What the engines need to know of a wake model.

A model's own kernel is a *formula*, `formula(d, s, pairs, thrust, speeds, constants, out)`, on raw arrays:

- `d[pairs]` and `s[pairs]` are the metres downwind of a source, and crosswind of it (never negative);
- `thrust[speeds]` is the source's thrust coefficient at each free speed, followed by as much scratch space;
- `out[pair * speeds + speed]` receives the deficit, raised to the model's norm.

Only models whose thrust follows the speed are ever called with `speeds` above 1.
"""

from typing import NamedTuple

import numpy as np

from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import call_formula, kernel

# In rotor radii. Turbines nearer than this along the wind are abreast, whatever rounding says.
ABREAST = 1e-7


class Wake(NamedTuple):
    """A formula, and the cone outside which it is zero: s < `reach` + `spread` × d."""

    formula: int
    constants: FloatArray
    thrust: FloatArray
    reach: float
    spread: float
    upwind: float  # How far upwind of its source the wake is felt.
    norm: int


def strengths(wake: Wake, d: FloatArray, s: FloatArray, thrust: float) -> FloatArray:
    """The formula at the given distances, for one source."""
    out = np.empty(len(d))
    _apply(wake, d, s, np.array([thrust, 0.0]), out)
    return out


@kernel
def _apply(wake: Wake, d: FloatArray, s: FloatArray, thrust: FloatArray, out: FloatArray) -> None:
    call_formula(wake.formula, d, s, len(d), thrust, 1, wake.constants, out)
