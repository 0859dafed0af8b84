"""The coarse form of the general engine, which searches use: a few flow cases stand in for all.

Method. A farm yields its unwaked power, less its wake loss. The first is known exactly, so only the loss is
approximated. Close directions are merged in pairs. Of the speeds, `VECTOR` are kept, which is four. They
are chosen and weighed by non-negative least squares, so that in a sample of real wakes they lose what all the
speeds do.

Notation. *Lanes*, sectors and the `Inflow` are as in `inflow.py`. Power is in kW.
"""

from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine.inflow import Inflow
from wfopt.evaluators.engine.rotors import VECTOR
from wfopt.support.arrays import TINY, FloatArray, IndexArray

FAINTEST_WAKE = 1e-5
"""The deficit at which a wake ends in the coarse form."""

# Even a distant wake spans some degrees, so two directions that are this close can be solved as one.
_DEGREES_TO_MERGE = 1.5


class CoarseCases(NamedTuple):
    """The flow cases that stand in for all, in a wind that is the same all over the site.

    Attributes:
        stride: So many directions in a row are solved as one: 1 or 2. The first of them is given their
            losses.
        directions: Those that are solved, in degrees. Each lies in the middle of those that it stands for.
        lanes: The speeds that are solved, as indices among all [VECTOR].
        weights: What takes the place of their probability [solved directions, 1, VECTOR].
        offset: The unwaked kW that these cases leave out [directions, types].
    """

    stride: int
    directions: FloatArray
    lanes: IndexArray
    weights: FloatArray
    offset: FloatArray

    def reduced(self, inflow: Inflow) -> Inflow:
        """The exact `inflow` cut down to these cases. In it, each solved direction is a sector of its own."""
        ambient = inflow.ambient[..., self.lanes]
        if len(ambient) > 1:
            ambient = ambient[inflow.sector[:: self.stride]]
        return inflow._replace(
            speeds=inflow.speeds[self.lanes],
            sector=np.arange(len(self.weights)),
            probability=self.weights,
            ambient=np.ascontiguousarray(ambient),
        )


def coarse_cases(
    directions: FloatArray, probability: FloatArray, unwaked: FloatArray, losses: FloatArray
) -> CoarseCases:
    """Choose and weigh the cases.

    Args:
        directions: All directions, in degrees.
        probability: That of each case [directions, lanes]. There must be at least `VECTOR` lanes.
        unwaked: The kW of each type in the free wind [types, lanes].
        losses: The kW that wakes take from some turbines under some directions [samples, lanes].
    """
    from scipy.optimize import nnls

    # Deep wakes would else decide the fit alone, although a good layout has mostly faint ones. So each
    # sample's squared error is divided by its depth, plus a little that keeps the faintest from counting too
    # much.
    depth = np.abs(losses).sum(axis=1, keepdims=True)
    scaled = losses / np.sqrt(depth + 0.1 * depth.mean() + TINY)
    # This small triangle gives every fit the same squared error as all the samples would.
    triangle = np.asarray(np.linalg.qr(scaled, mode="r"))

    def fit(lanes: list[int], wanted: FloatArray) -> tuple[FloatArray, float]:
        weights, error = nnls(triangle[:, lanes], triangle @ wanted, maxiter=1000)
        return weights, float(error)

    # Speeds are added greedily until there are enough. From then on, the oldest makes way for the best
    # newcomer.
    overall = probability.sum(axis=0)
    lanes: list[int] = []
    for _ in range(3 * VECTOR):
        kept = lanes[1:] if len(lanes) == VECTOR else lanes
        others = [lane for lane in range(len(overall)) if lane not in kept]
        errors = [fit([*kept, lane], overall)[1] for lane in others]
        lanes = [*kept, others[int(np.argmin(errors))]]
    lanes.sort()

    stride = 1
    if len(directions) % 2 == 0:
        turns = (directions[1::2] - directions[::2] + 180) % 360 - 180
        if np.abs(turns).max() <= _DEGREES_TO_MERGE:
            stride = 2
            directions = directions[::2] + turns / 2
    merged = np.add.reduceat(probability, np.arange(0, len(probability), stride))
    weights = np.array([fit(lanes, row)[0] for row in merged])
    offset = probability @ unwaked.T
    offset[::stride] -= weights @ unwaked[:, lanes].T
    return CoarseCases(stride, directions, np.array(lanes), np.ascontiguousarray(weights[:, None]), offset)
