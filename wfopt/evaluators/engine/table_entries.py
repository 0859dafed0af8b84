"""The entries of a table of pair losses, computed from the true wake model.

A wake is the same under every wind direction, only turned. So the kW that it costs is computed once on a
polar grid behind its source, and the sum over the wind rose is a circular convolution, done by FFT.
A *lane* is one free wind speed, and a *bearing* is one of the equal steps of a full turn.
"""

from typing import NamedTuple

import numpy as np

from wfopt.evaluators.engine import downwind, loss_table
from wfopt.evaluators.engine.farm import Farm, downwind_order_of
from wfopt.evaluators.engine.formulas import TI
from wfopt.evaluators.engine.inflow import Inflow, lane_groups
from wfopt.evaluators.engine.rotors import LANES
from wfopt.evaluators.engine.wake import source_of, strengths, targets_at
from wfopt.support.arrays import Array, FloatArray, IndexArray

RINGS = 96  # The rings of the table.
_RADII = 72  # The distances at which the true wake is computed.
_RASTER = 64  # The points along each side of the site at which a wind map is read.
_DIRECTIONS_SOLVED = 19
_QUANTILES = (0.125, 0.375, 0.625, 0.875)
# The share of a turbine's typical deficit that is taken as background. On generated sites, searches ended
# best with this much.
_BACKGROUND_SHARE = 0.15
_DEPTHS = np.linspace(0, 1, 200) ** 2  # The deficits between which a loss is interpolated.


class TypicalFlow(NamedTuple):
    """How the turbines of a typical layout run.

    Attributes:
        background: The deficit that a turbine has from all its other wakes [quantiles, lanes].
        ti: The mean turbulence intensity [lanes].
        rose_spectrum: The Fourier transform of the wind rose [bearings / 2 + 1, lanes].
        speed_ratios: Each type's free speed over that of the lane [types].
    """

    background: FloatArray
    ti: FloatArray
    rose_spectrum: Array
    speed_ratios: FloatArray


def typical_flow(farm: Farm, xy: FloatArray, bearings: int) -> TypicalFlow:
    """Solve the layout `xy` [n, 2] under a few directions, which each stand for an equal probability."""
    hubs, kinds = farm.all_turbines(xy)
    inflow = farm.climate.at(hubs)
    probability = inflow.probability[:, : len(xy)].mean(axis=1)[inflow.sector]  # [directions, lanes]
    cumulative = np.cumsum(probability.sum(axis=1))
    middles = cumulative[-1] * (np.arange(_DIRECTIONS_SOLVED) + 0.5) / _DIRECTIONS_SOLVED
    rows = np.searchsorted(cumulative, middles)
    ordered = downwind_order_of(hubs, farm.directions[rows])

    quantiles = []
    mean_ti = []
    for group in lane_groups(inflow._replace(sector=inflow.sector[rows])):
        lanes = len(group.speeds)
        flow = downwind.flow_for(len(kinds), lanes)
        deficits = []
        ti = []
        for row, turbines in enumerate(ordered.turbine):
            downwind.solve(farm.solver, group, ordered, kinds, flow, row, lanes)
            sector = min(group.sector[row], len(group.ratio) - 1)
            free_speed = group.ratio[sector, turbines] * group.speeds
            is_movable = turbines < len(xy)
            deficits.append((1 - flow.speed / np.maximum(free_speed, 1e-9))[is_movable])
            ti.append(flow.sources[is_movable, TI, :lanes])
        quantiles.append(np.quantile(np.vstack(deficits), _QUANTILES, axis=0))
        mean_ti.append(np.vstack(ti).mean(axis=0))

    rose = np.zeros((bearings, len(inflow.speeds)))
    np.add.at(rose, np.round(farm.directions * bearings / 360).astype(int) % bearings, probability)
    return TypicalFlow(
        background=np.hstack(quantiles).clip(0, 1) * _BACKGROUND_SHARE,
        ti=np.concatenate(mean_ti),
        rose_spectrum=np.fft.rfft(rose, axis=0),
        speed_ratios=_mean_speed_ratios(inflow, probability, kinds, len(farm.types)),
    )


def _mean_speed_ratios(inflow: Inflow, probability: FloatArray, kinds: IndexArray, types: int) -> FloatArray:
    by_sector = np.bincount(inflow.sector, probability.sum(axis=1))[: len(inflow.ratio)] + 1e-300
    by_turbine = np.average(inflow.ratio[..., 0], axis=0, weights=by_sector)
    ratios = np.full(types, by_turbine.mean())
    for kind in np.unique(kinds):
        ratios[kind] = by_turbine[kinds == kind].mean()
    return ratios


def pair_loss(
    farm: Farm, typical: TypicalFlow, source: int, target: int, bearings: int, nearest: float
) -> FloatArray:
    """The kW that one turbine loses to the wake of another, over the whole wind rose.

    Args:
        farm: The true model.
        typical: The state in which both turbines are taken to run.
        source: The type that casts the wake, as an index in `farm.types`.
        target: The type that feels it.
        bearings: The cells of the table in a full turn.
        nearest: The metres of its innermost ring.

    Returns:
        The loss at each corner of the table's cells [bearings + 2, rings + 2].
    """
    caster = farm.types[source]
    receiver = farm.types[target]
    norm = farm.recipe.norm
    speeds = farm.climate.speeds

    # The wake lies downwind and is the same on both sides of its axis, so a quarter turn covers it.
    radii = np.geomspace(nearest / 1.5, 1500 * nearest, _RADII)
    angles = np.arange(bearings // 4) * 2 * np.pi / bearings
    downwind_metres = np.outer(radii, np.cos(angles)).ravel()
    crosswind_metres = np.outer(radii, np.sin(angles)).ravel()
    widest_bounded = max(len(farm.solver.levels) - 2, 0)
    reach, spread = farm.solver.cones[source, widest_bounded]
    inside = np.flatnonzero(crosswind_metres < reach + spread * downwind_metres)
    targets = targets_at(
        downwind_metres[inside], crosswind_metres[inside], receiver.hub_height, receiver.radius
    )

    target_speed = speeds * typical.speed_ratios[target]
    source_speed = speeds * typical.speed_ratios[source] * (1 - typical.background.mean(axis=0))
    # This turns a deficit into a share of the target's free speed.
    scale = np.ones(len(speeds))
    if farm.scaling == downwind.FREE:
        scale *= typical.speed_ratios[source] / typical.speed_ratios[target]
    elif farm.scaling == downwind.WAKED:
        scale *= source_speed / np.maximum(target_speed, 1e-9)

    spectrum = np.zeros((_RADII, bearings // 2 + 1), complex)
    for first in range(0, len(speeds), LANES):
        lanes = np.arange(first, min(first + LANES, len(speeds)))
        ct = caster.thrust_at(source_speed[lanes])
        state = source_of(caster.diameter, caster.hub_height, ct, typical.ti[lanes])
        strength = strengths(farm.formula, farm.numbers, state, len(lanes), targets)
        deficits = strength ** (1 / norm) * scale[lanes]
        for column, lane in enumerate(lanes):
            combined = (typical.background[:, lane, None] ** norm + _DEPTHS**norm) ** (1 / norm)
            power = receiver.power(target_speed[lane] * np.maximum(1 - combined, 0)).mean(axis=0)
            one_side = np.zeros((_RADII, len(angles)))
            one_side.flat[inside] = np.interp(deficits[:, column], _DEPTHS, power[0] - power)
            # The mirror image doubles the real part, and the axis must count only once.
            both_sides = 2 * np.fft.rfft(one_side, bearings).real - one_side[:, :1]
            spectrum += both_sides * typical.rose_spectrum[:, lane]
    return _at_table_corners(np.fft.irfft(spectrum, bearings), radii, nearest)


def _at_table_corners(polar: FloatArray, radii: FloatArray, nearest: float) -> FloatArray:
    """Interpolate from true polar coordinates [radii, bearings] to those of the table."""
    from scipy.ndimage import map_coordinates

    bearings = polar.shape[1]
    x, y = loss_table.offsets_of(bearings, RINGS, nearest)
    radius_index = np.interp(np.log(np.hypot(x, y)), np.log(radii), np.arange(_RADII))
    bearing_index = np.arctan2(y, x) % (2 * np.pi) * bearings / (2 * np.pi)
    wrapped = np.hstack([polar, polar[:, :2]])
    loss = map_coordinates(wrapped, [radius_index, bearing_index], order=1)
    loss[:, 0] = 0  # Ring 0 is at infinity, which is also where an empty slot points.
    return np.asarray(loss)


def lone_power(farm: Farm, kinds: list[int]) -> tuple[FloatArray, FloatArray]:
    """The arrays `Table.lone` and `Table.raster`, for the types with the indices `kinds`."""
    low, high = np.reshape(farm.scenario.site.bounds, (2, 2))
    size = _RASTER if farm.scenario.wind_map else 2
    xs, ys = np.linspace(low, high, size).T
    lone = np.empty((len(kinds), size, size))
    for row, kind in enumerate(kinds):
        for column, x in enumerate(xs):
            hubs = np.column_stack([np.full(size, x), ys, np.full(size, farm.hub_heights[kind])])
            lone[row, column] = farm.lone_power(hubs, np.full(size, kind))
    points_per_metre = (size - 1) / np.maximum(high - low, 1)
    return lone, np.append(low, points_per_metre)
