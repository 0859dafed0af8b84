"""The approximation that searches run on: a wake model boiled down to a loss for each pair of turbines."""

import itertools
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from wfopt.evaluators.base import LayoutEvaluator, Timing
from wfopt.evaluators.engine import downwind, loss_table
from wfopt.evaluators.engine.compiled_tracker import CompiledTracker
from wfopt.evaluators.engine.farm import Farm
from wfopt.evaluators.engine.formulas import TI
from wfopt.evaluators.engine.ordering import in_downwind_order
from wfopt.evaluators.engine.rotors import LANES
from wfopt.evaluators.engine.wake import source_of, strengths, targets_at
from wfopt.evaluators.tracker import Tracker
from wfopt.rules.packing import scattered
from wfopt.scenario.wind import Wind
from wfopt.support.arrays import Array, FloatArray

_RINGS, _RADII, _RASTER = 96, 72, 64
_BEARINGS = 1440
# Quantiles of the deficit that a turbine has from all its other wakes.
_SHADES = 0.125, 0.375, 0.625, 0.875
_SHADING = 0.15  # Of those deficits. On generated sites, searches ended best with this much.
_MOST_TO_CALIBRATE = 200  # Turbines. For more, one true evaluation takes too long.
_DIRECTIONS_SOLVED = 19
_MOST_TYPES = 5  # Each pair of types has its own table, so further ones are taken for the nearest.


@dataclass(eq=False)
class TabulatedLosses(LayoutEvaluator):
    """`classes` are those of the fleet. `standing` are the x, y, presence and classes of all other
    turbines.
    """

    any_farm = True

    table: loss_table.Table
    classes: Array
    standing: tuple[FloatArray, FloatArray, Array, Array]
    fixed_power: FloatArray

    def __post_init__(self) -> None:
        """Nothing here is a setting."""

    @cached_property
    def wind(self) -> Wind:
        return self.scenario.wind.redirected(
            np.zeros(1), np.array([self.scenario.wind.probabilities.argmax()])
        )

    def _farm(self, xy: FloatArray, slots: int) -> loss_table.Farm:
        empty, total = Tracker(xy, slots), np.array([self.fixed_power.sum()])
        own = empty.xs, empty.ys, empty.present, np.resize(self.classes, slots)
        return loss_table.Farm(*own, self.standing, self.table, total, np.zeros(1, np.intp))

    def _lone_and_waked(self, xy: FloatArray) -> FloatArray:
        both = np.empty((2, len(xy) + len(self.fixed_power)))
        both[:, len(xy) :] = self.fixed_power
        loss_table.each_power(self._farm(xy, len(xy)), both[0, : len(xy)], both[1, : len(xy)])
        return both

    def power(self, xy: FloatArray) -> FloatArray:
        return self._lone_and_waked(xy)[1:]

    def unwaked_power(self, xy: FloatArray) -> FloatArray:
        return np.asarray(self._lone_and_waked(xy)[0])

    def tracker(self, xy: FloatArray, slots: int) -> Tracker:
        return CompiledTracker(self._farm(xy, slots), len(xy))

    def timing(self, turbines: int) -> Timing:
        move = 6e-7 + 4e-9 * (turbines + len(self.standing[0]))
        return Timing(1e-4 + 1.5 * turbines * move, move)


class _Typical(NamedTuple):
    """How the turbines of a typical layout run, at each speed."""

    shades: FloatArray  # [quantiles, lanes]
    ti: FloatArray  # [lanes]
    chances: Array  # [bearings / 2 + 1, lanes]: the spectrum of the wind rose
    ratios: FloatArray  # [types]: the free speed over that of the case


def tabulated(farm: Farm) -> TabulatedLosses:
    """Each pair's loss is what its wakes add to those that a turbine has already, in a typical layout."""
    scenario, site = farm.scenario, farm.scenario.site
    count = scenario.turbines or int(np.clip(site.area / (7 * scenario.turbine.diameter) ** 2, 2, 200))
    xy = scattered(site, count)
    # A wake that is felt at the hub alone has edges as sharp as the table can hold.
    bearings = _BEARINGS * (
        2 if (farm.recipe.profile, farm.recipe.rotor_average) == ("top-hat", "centre") else 1
    )
    typical, nearest = _typical(farm, xy, bearings), max(site.spacing, 0.5 * scenario.turbine.diameter)
    sizes, kinds = np.array([(one.radius, one.hub_height) for one in farm.types]), np.arange(len(farm.types))
    alike = np.linalg.norm(sizes[:, None] - sizes[:_MOST_TYPES], axis=2).argmin(axis=1)
    alike = np.where(kinds < _MOST_TYPES, kinds, alike)
    earns = np.arange(len(farm.standing_kinds)) < farm.fixed
    movers, others = (
        [(kind, True) for kind in alike[farm.fleet]],
        list(zip(alike[farm.standing_kinds], earns, strict=True)),
    )
    classes, own = list(dict.fromkeys([*movers, *others])), len(set(movers))

    @cache
    def taken(source: int, target: int) -> FloatArray:
        return _pair_loss(farm, typical, source, target, bearings, nearest)

    loss = np.zeros((own, len(classes), bearings + 2, _RINGS + 2), np.float32)
    opposite = (np.arange(bearings + 2) + bearings // 2) % bearings
    for (i, (mover, _)), (j, (other, counts)) in itertools.product(
        enumerate(classes[:own]), enumerate(classes)
    ):
        loss[i, j] = taken(other, mover)[opposite] + (taken(mover, other) if counts else 0)
    lone, raster = _lone_power(farm, [kind for kind, _ in classes[:own]])
    numbers = [np.array([classes.index(one) for one in group], np.int32) for group in (movers, others)]
    xs, ys = np.array(farm.standing_xy.T, order="C")
    unwaked = farm.unwaked_power(*farm.everyone(xy))[count : count + farm.fixed]
    table = loss_table.Table(loss, float(nearest), lone, raster)
    model = TabulatedLosses(
        scenario, table, numbers[0], (xs, ys, np.ones(len(xs), np.uint8), numbers[1]), unwaked
    )
    if count <= _MOST_TO_CALIBRATE:  # Energy is traded for cost, so the size of the losses matters too.
        gross = model.unwaked_power(xy).sum()
        true, found = gross - farm.power(xy).sum(), gross - model.power(xy).sum()
        loss *= np.clip(true / found, 0.5, 2) if found > 1e-4 * gross else 1
    return model


def _typical(farm: Farm, xy: FloatArray, bearings: int) -> _Typical:
    (places, kinds), count = farm.everyone(xy), len(xy)
    inflow = farm.climate.at(places)
    chance = inflow.chance[:, :count].mean(axis=1)[inflow.sector]
    shares = np.cumsum(chance.sum(axis=1))
    rows = np.searchsorted(shares, shares[-1] * (np.arange(_DIRECTIONS_SOLVED) + 0.5) / _DIRECTIONS_SOLVED)
    ordered = in_downwind_order(places[:, :2] - places[0, :2], farm.directions[rows])
    shades, levels = [], []
    for part in farm.groups(inflow._replace(sector=inflow.sector[rows])):
        flow, deficits, ti = downwind.flow_for(len(kinds), lanes := len(part.speeds)), [], []
        for row, turbines in enumerate(ordered.turbine):
            downwind.solve(farm.solver, part, ordered, kinds, flow, row, lanes)
            free = part.ratio[min(part.sector[row], len(part.ratio) - 1), turbines] * part.speeds
            deficits.append((1 - flow.speed / np.maximum(free, 1e-9))[turbines < count])
            ti.append(flow.sources[turbines < count, TI, :lanes])
        shades.append(np.quantile(np.vstack(deficits), _SHADES, axis=0))
        levels.append(np.vstack(ti).mean(axis=0))
    rose = np.zeros((bearings, len(inflow.speeds)))
    np.add.at(rose, np.round(farm.directions * bearings / 360).astype(int) % bearings, chance)
    by_sector = np.bincount(inflow.sector, chance.sum(axis=1))[: len(inflow.ratio)] + 1e-300
    ratio = np.average(inflow.ratio[..., 0], axis=0, weights=by_sector)
    ratios = [
        ratio[kinds == kind].mean() if kind in kinds else ratio.mean() for kind in range(len(farm.types))
    ]
    return _Typical(
        np.hstack(shades).clip(0, 1) * _SHADING,
        np.concatenate(levels),
        np.fft.rfft(rose, axis=0),
        np.array(ratios),
    )


def _pair_loss(
    farm: Farm, typical: _Typical, source: int, target: int, bearings: int, nearest: float
) -> FloatArray:
    """The kW that a target loses at each corner of the table: one wake's loss, convolved with the rose."""
    caster, feeler, norm, speeds = (
        farm.types[source],
        farm.types[target],
        farm.recipe.norm,
        farm.climate.speeds,
    )
    radii, angles = (
        np.geomspace(nearest / 1.5, 1500 * nearest, _RADII),
        np.arange(bearings // 4) * 2 * np.pi / bearings,
    )
    x, s = np.outer(radii, np.cos(angles)).ravel(), np.outer(radii, np.sin(angles)).ravel()
    reach, spread = farm.solver.cones[source, max(len(farm.solver.levels) - 2, 0)]
    inside = np.flatnonzero(s < reach + spread * x)
    targets = targets_at(x[inside], s[inside], feeler.hub_height, feeler.radius)
    spectrum = np.zeros((_RADII, bearings // 2 + 1), complex)
    free, waked = (
        speeds * typical.ratios[target],
        speeds * typical.ratios[source] * (1 - typical.shades.mean(axis=0)),
    )
    scale = (
        typical.ratios[source] / typical.ratios[target] + 0 * free,
        waked / np.maximum(free, 1e-9),
        1 + 0 * free,
    )[farm.scaling]
    for lanes in (np.arange(k, min(k + LANES, len(speeds))) for k in range(0, len(speeds), LANES)):
        state = source_of(
            caster.diameter, caster.hub_height, caster.thrust_at(waked[lanes]), typical.ti[lanes]
        )
        deficits = (
            strengths(farm.formula, farm.numbers, state, len(lanes), targets) ** (1 / norm) * scale[lanes]
        )
        for column, lane in enumerate(lanes):
            depths, shades = np.linspace(0, 1, 200) ** 2, typical.shades[:, lane, None]
            power = feeler.power(
                free[lane] * np.maximum(1 - (shades**norm + depths**norm) ** (1 / norm), 0)
            ).mean(axis=0)
            half = np.zeros((_RADII, len(angles)))
            half.flat[inside] = np.interp(deficits[:, column], depths, power[0] - power)
            # The wake is the same on both sides of its axis.
            spectrum = (
                spectrum + (2 * np.fft.rfft(half, bearings).real - half[:, :1]) * typical.chances[:, lane]
            )
    from scipy.ndimage import map_coordinates

    polar = np.fft.irfft(spectrum, bearings)
    x, y = loss_table.offsets_of(bearings, _RINGS, nearest)
    ring = np.interp(np.log(np.hypot(x, y)), np.log(radii), np.arange(_RADII))
    turn = np.arctan2(y, x) % (2 * np.pi) * bearings / (2 * np.pi)
    loss = map_coordinates(np.hstack([polar, polar[:, :2]]), [ring, turn], order=1)
    loss[:, 0] = 0  # At infinity, which is also where an empty slot points.
    return np.asarray(loss)


def _lone_power(farm: Farm, kinds: list[int]) -> tuple[FloatArray, FloatArray]:
    corners, size = np.reshape(farm.scenario.site.bounds, (2, 2)), _RASTER if farm.scenario.wind_map else 2
    x, y = np.linspace(corners[0], corners[1], size).T
    lone = [
        [
            farm.unwaked_power(
                np.column_stack(np.broadcast_arrays(column, y, farm.hubs[kind])), np.full(size, kind)
            )
            for column in x
        ]
        for kind in kinds
    ]
    return np.array(lone), np.append(corners[0], (size - 1) / np.maximum(corners[1] - corners[0], 1))
