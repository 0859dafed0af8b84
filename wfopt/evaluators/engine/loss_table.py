"""A farm's power as what its turbines yield alone, less a tabulated loss for each pair of them.

A table has no loop over directions or speeds, so a move costs a few nanoseconds for each other turbine.
"""

from typing import NamedTuple

import numpy as np

from wfopt.scenario.fields import bilinear
from wfopt.support.arrays import Array, FloatArray
from wfopt.support.compiled import inlined, kernel, on_stack

_BLOCK = 256
f32, i32, u32 = np.float32, np.int32, np.uint32


class Table(NamedTuple):
    """Cells go by a pair's bearing and nearness, in forms that need no arctangent: see `offsets_of`."""

    loss: Array  # [classes, classes, bearings + 2, rings + 2] kW, in single precision
    nearest: float  # The metres of the innermost ring.
    lone: FloatArray  # [classes, columns, rows] kW, on a raster over the site
    raster: FloatArray  # Its first x and y, and its columns and rows to a metre.


class Farm(NamedTuple):
    xs: FloatArray
    ys: FloatArray
    present: Array
    classes: Array
    standing: tuple[FloatArray, FloatArray, Array, Array]  # The same four, of turbines that never move.
    table: Table
    total: FloatArray  # [1]
    lifted: Array  # [1]: the slot whose class a probe has, which is that last lifted.


def offsets_of(bearings: int, rings: int, nearest: float) -> tuple[FloatArray, FloatArray]:
    """The x and y [bearings + 2, rings + 2] of the cells' corners, which lie on diamonds |x| + |y| = c."""
    turn = np.arange(bearings + 2) * 4 / bearings % 4 - 1
    y = np.where(turn < 1, turn, 2 - turn)
    size = nearest / np.maximum(np.arange(rings + 2) / rings, 1e-3) ** 2
    return np.outer(np.where(turn < 1, 1, -1) * (1 - np.abs(y)), size), np.outer(y, size)


@inlined
def _shared_loss(
    table: Table, own: int, x: float, y: float, others: tuple[FloatArray, FloatArray, Array, Array]
) -> float:
    xs, ys, present, classes = others
    cells, across, outward = on_stack(i32, _BLOCK), on_stack(f32, _BLOCK), on_stack(f32, _BLOCK)
    loss = table.loss[own, 0, 0]  # The row runs on over the rest.
    stride, total = i32(table.loss.shape[3]), 0.0
    quarter, rings, sheet = (
        f32((table.loss.shape[2] - 2) / 4),
        f32(stride - 2),
        i32(table.loss.shape[2] * stride),
    )
    for start in range(0, len(xs), _BLOCK):
        block = slice(start, start + _BLOCK)
        bx, by, there, kinds = xs[block], ys[block], present[block], classes[block]
        for j in range(len(bx)):
            dx, dy = f32(bx[j] - x), f32(by[j] - y)
            inverse = f32(1) / max(abs(dx) + abs(dy), f32(1e-3))
            bearing = quarter * (f32(1) + dy * inverse if dx >= f32(0) else f32(3) - dy * inverse)
            ring = rings * np.sqrt(min(f32(table.nearest) * inverse, f32(1)))
            across[j], outward[j] = bearing - f32(i32(bearing)), (ring - f32(i32(ring))) * f32(there[j])
            cells[j] = i32(i32(i32(kinds[j] * sheet) + i32(i32(bearing) * stride) + i32(ring)) * there[j])
        for j in range(len(bx)):
            low, high = u32(cells[j]), u32(cells[j] + stride)
            first = loss[low] + outward[j] * (loss[low + u32(1)] - loss[low])
            second = loss[high] + outward[j] * (loss[high + u32(1)] - loss[high])
            total += first + across[j] * (second - first)
    return total


@kernel
def _worth(farm: Farm, slot: int, x: float, y: float) -> float:
    """What a turbine of this slot's class adds to the farm."""
    table, own = farm.table, farm.classes[slot]
    loss = _shared_loss(table, own, x, y, (farm.xs, farm.ys, farm.present, farm.classes))
    return (
        bilinear(table.lone[own], table.raster, x, y) - loss - _shared_loss(table, own, x, y, farm.standing)
    )


@kernel
def probe(farm: Farm, x: float, y: float) -> float:
    return float(farm.total[0] + _worth(farm, farm.lifted[0], x, y))


@kernel
def lift(farm: Farm, slot: int) -> None:
    farm.present[slot], farm.lifted[0] = 0, slot
    farm.total[0] -= _worth(farm, slot, farm.xs[slot], farm.ys[slot])


@kernel
def put(farm: Farm, slot: int, x: float, y: float) -> None:
    farm.total[0] += _worth(farm, slot, x, y)
    farm.xs[slot], farm.ys[slot], farm.present[slot] = x, y, 1


@kernel
def put_first(farm: Farm, count: int) -> None:
    for slot in range(count):
        put(farm, slot, farm.xs[slot], farm.ys[slot])


@kernel
def probe_each(farm: Farm, points: FloatArray, totals: FloatArray) -> None:
    for k in range(len(points)):
        totals[k] = probe(farm, points[k, 0], points[k, 1])


@kernel
def each_power(farm: Farm, lone: FloatArray, power: FloatArray) -> None:
    """Fill in the kW of each slot alone, and with half of each loss that it shares with another slot."""
    for slot in range(len(power)):
        table, own, x, y = farm.table, farm.classes[slot], farm.xs[slot], farm.ys[slot]
        farm.present[slot], lone[slot] = 0, bilinear(table.lone[own], table.raster, x, y)
        shared = _shared_loss(table, own, x, y, (farm.xs, farm.ys, farm.present, farm.classes))
        farm.present[slot], power[slot] = (
            1,
            lone[slot] - shared / 2 - _shared_loss(table, own, x, y, farm.standing),
        )
