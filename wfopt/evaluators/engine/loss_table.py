"""A farm's power as what its turbines yield alone, less a tabulated loss for each pair of them.

Method. The table holds the kW that two turbines cost each other over the whole wind rose, by the offset
(dx, dy) from one to the other. It has no loop over directions or speeds, so a move costs a few nanoseconds
for each other turbine. Losses are added, which true wakes are not, so the result is an approximation.

Notation. The table is polar, in coordinates that need no arctangent. With the taxicab distance
L = |dx| + |dy|:

- The *bearing* runs once around the diamond of that L, counter-clockwise from −y. It is 1 + dy / L quarter
  turns where dx ≥ 0, and 3 − dy / L elsewhere.
- The *ring* is rings × √(nearest / L). Ring 0 is at infinity, where the loss is 0.

Turbines of one *class* share their tables. A *slot* is a place in the arrays for one movable turbine.

The kernels `lift`, `put`, `probe`, `put_first` and `probe_each` are found by name: see `CompiledTracker`.
"""

from typing import NamedTuple

import numpy as np

from wfopt.scenario.fields import bilinear
from wfopt.support.arrays import Array, FloatArray
from wfopt.support.compiled import inlined, kernel, on_stack

_BLOCK = 256  # Other turbines are taken this many at a time, so that the scratch arrays fit on the stack.

# Numba widens arithmetic to 64 bits unless each step is cast back, and 32 bits fit twice as many in a vector.
f32 = np.float32
i32 = np.int32
u32 = np.uint32


class Table(NamedTuple):
    """The tabulated model.

    Attributes:
        loss: The kW that a pair loses [movable classes, all classes, bearings + 2, rings + 2], in single
            precision. The two extra bearings and rings let interpolation run without a check of bounds.
        nearest: The taxicab distance of the innermost ring, in metres.
        lone: The kW of a turbine without wakes [movable classes, columns, rows], on a raster over the site.
        raster: The raster's first x and y in metres, then its columns and its rows per metre [4].
    """

    loss: Array
    nearest: float
    lone: FloatArray
    raster: FloatArray


class Farm(NamedTuple):
    """The state of a tracker.

    Attributes:
        xs: The x of each slot in metres [slots].
        ys: The y of each slot in metres [slots].
        present: 1 where a slot holds a turbine, and else 0 [slots].
        classes: The class of each slot [slots].
        standing: The same four arrays, for the turbines that never move.
        table: The tabulated model.
        total: The farm's power in kW [1]. It is an array so that a kernel can change it.
        lifted: The slot that was lifted last [1]. A probe tries a turbine of this slot's class.
    """

    xs: FloatArray
    ys: FloatArray
    present: Array
    classes: Array
    standing: tuple[FloatArray, FloatArray, Array, Array]
    table: Table
    total: FloatArray
    lifted: Array


def offsets_of(bearings: int, rings: int, nearest: float) -> tuple[FloatArray, FloatArray]:
    """The offsets at which a table's losses are to be computed.

    Args:
        bearings: The number of cells in a full turn.
        rings: The number of cells from infinity to the innermost ring.
        nearest: The taxicab distance of the innermost ring, in metres.

    Returns:
        The dx and the dy of the cells' corners in metres, each [bearings + 2, rings + 2].
    """
    quarter_turns = np.arange(bearings + 2) * 4 / bearings % 4 - 1  # Counted from +x.
    is_east = quarter_turns < 1
    unit_y = np.where(is_east, quarter_turns, 2 - quarter_turns)
    unit_x = np.where(is_east, 1, -1) * (1 - np.abs(unit_y))
    distance = nearest / np.maximum(np.arange(rings + 2) / rings, 1e-3) ** 2
    return np.outer(unit_x, distance), np.outer(unit_y, distance)


@inlined
def _loss_with(
    table: Table, own_class: int, x: float, y: float, others: tuple[FloatArray, FloatArray, Array, Array]
) -> float:
    """The kW lost in all pairs of a turbine at (x, y) and one of the `others` (xs, ys, present, classes)."""
    xs, ys, present, classes = others
    cells = on_stack(i32, _BLOCK)
    bearing_fractions = on_stack(f32, _BLOCK)
    ring_fractions = on_stack(f32, _BLOCK)
    # Kernels check no bounds, so the first row serves as a flat view of all the tables of this class.
    loss = table.loss[own_class, 0, 0]
    bearing_stride = i32(table.loss.shape[3])
    class_stride = i32(table.loss.shape[2] * bearing_stride)
    bearings_per_quarter = f32((table.loss.shape[2] - 2) / 4)
    rings = f32(bearing_stride - 2)
    total = 0.0
    for start in range(0, len(xs), _BLOCK):
        block = slice(start, start + _BLOCK)
        block_xs = xs[block]
        block_ys = ys[block]
        block_present = present[block]
        block_classes = classes[block]
        # Finding the cells vectorises and reading them does not, so each has a loop of its own.
        for j in range(len(block_xs)):
            dx = f32(block_xs[j] - x)
            dy = f32(block_ys[j] - y)
            inverse_distance = f32(1) / max(abs(dx) + abs(dy), f32(1e-3))
            quarter_turns = f32(1) + dy * inverse_distance if dx >= f32(0) else f32(3) - dy * inverse_distance
            bearing = bearings_per_quarter * quarter_turns
            ring = rings * np.sqrt(min(f32(table.nearest) * inverse_distance, f32(1)))
            cell = i32(i32(block_classes[j] * class_stride) + i32(i32(bearing) * bearing_stride) + i32(ring))
            bearing_fractions[j] = bearing - f32(i32(bearing))
            # Multiplying by its presence sends an empty slot to ring 0, which spares the loop a branch.
            ring_fractions[j] = (ring - f32(i32(ring))) * f32(block_present[j])
            cells[j] = i32(cell * block_present[j])
        for j in range(len(block_xs)):
            low = u32(cells[j])
            high = u32(cells[j] + bearing_stride)
            at_low_bearing = loss[low] + ring_fractions[j] * (loss[low + u32(1)] - loss[low])
            at_high_bearing = loss[high] + ring_fractions[j] * (loss[high + u32(1)] - loss[high])
            total += at_low_bearing + bearing_fractions[j] * (at_high_bearing - at_low_bearing)
    return total


@kernel
def _added_power(farm: Farm, slot: int, x: float, y: float) -> float:
    """The kW that a turbine of this slot's class at (x, y) would add to the farm."""
    table = farm.table
    own_class = farm.classes[slot]
    loss_with_movable = _loss_with(table, own_class, x, y, (farm.xs, farm.ys, farm.present, farm.classes))
    lone_power = bilinear(table.lone[own_class], table.raster, x, y)
    loss_with_standing = _loss_with(table, own_class, x, y, farm.standing)
    return lone_power - loss_with_movable - loss_with_standing


@kernel
def probe(farm: Farm, x: float, y: float) -> float:
    """The farm's kW if the turbine that was lifted last stood at (x, y), in metres. Changes nothing."""
    return float(farm.total[0] + _added_power(farm, farm.lifted[0], x, y))


@kernel
def lift(farm: Farm, slot: int) -> None:
    """Take the turbine in `slot` out of the farm."""
    farm.present[slot] = 0
    farm.lifted[0] = slot
    farm.total[0] -= _added_power(farm, slot, farm.xs[slot], farm.ys[slot])


@kernel
def put(farm: Farm, slot: int, x: float, y: float) -> None:
    """Fill the empty `slot` with a turbine at (x, y), in metres."""
    farm.total[0] += _added_power(farm, slot, x, y)
    farm.xs[slot] = x
    farm.ys[slot] = y
    farm.present[slot] = 1


@kernel
def put_first(farm: Farm, count: int) -> None:
    """Fill the first `count` slots of an empty farm, at the coordinates that they hold already."""
    for slot in range(count):
        put(farm, slot, farm.xs[slot], farm.ys[slot])


@kernel
def probe_each(farm: Farm, points: FloatArray, totals: FloatArray) -> None:
    """Fill `totals` [k] with the kW that `probe` gives at each of `points` [k, 2], in metres."""
    for k in range(len(points)):
        totals[k] = probe(farm, points[k, 0], points[k, 1])


@kernel
def each_power(farm: Farm, lone: FloatArray, power: FloatArray) -> None:
    """Share the farm's power among its movable turbines.

    Args:
        farm: A farm in which every slot is present.
        lone: Receives the kW of each turbine without wakes [slots].
        power: Receives the kW of each turbine [slots], which bears half of each loss that it shares with a
            movable turbine, and all of each that it shares with a standing one.
    """
    table = farm.table
    for slot in range(len(power)):
        own_class = farm.classes[slot]
        x = farm.xs[slot]
        y = farm.ys[slot]
        lone[slot] = bilinear(table.lone[own_class], table.raster, x, y)
        farm.present[slot] = 0  # A turbine forms no pair with itself.
        loss_with_movable = _loss_with(table, own_class, x, y, (farm.xs, farm.ys, farm.present, farm.classes))
        farm.present[slot] = 1
        loss_with_standing = _loss_with(table, own_class, x, y, farm.standing)
        power[slot] = lone[slot] - loss_with_movable / 2 - loss_with_standing
