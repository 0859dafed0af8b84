"""The approximation that searches run on: a wake model boiled down to a loss for each pair of turbines.

The true model is solved once for a typical layout, to learn how deep in other wakes a turbine usually stands.
A pair's loss is what one more wake costs on top of that, summed over the wind's speeds and convolved with
the wind rose. Last, the table is scaled so that the typical layout loses what it truly does.
`engine/loss_table.py` has the kernels that read the table.

Turbines that share their tables form a *class*: they are of one type, and either all earn or none does.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from wfopt.evaluators.base import LayoutEvaluator, Timing
from wfopt.evaluators.engine import loss_table
from wfopt.evaluators.engine.compiled_tracker import CompiledTracker
from wfopt.evaluators.engine.farm import Farm
from wfopt.evaluators.engine.setup import all_types, typical_layout
from wfopt.evaluators.engine.table_entries import RINGS, lone_power, pair_loss, typical_flow
from wfopt.evaluators.tracker import Tracker, slot_types_of
from wfopt.geometry.layout import with_types
from wfopt.scenario.wind import Wind
from wfopt.support.arrays import TINY, Array, FloatArray, IndexArray

_BEARINGS = 1440
_TILTS = (0.15, 0.3, 0.45)  # Powers of the distance, by which the rival forms of a table weigh its losses.
_MOST_TO_CALIBRATE = 200  # For more turbines than this, one true evaluation takes too long.
# Each pair of types has its own table, so further types borrow that of the nearest in size. The types of a
# catalogue all get their own, since a search must tell them apart.
_MOST_TYPES = 5


@dataclass(eq=False)
class TabulatedLosses(LayoutEvaluator):
    """What the turbines yield alone, less a tabulated loss for each pair of them.

    Attributes:
        table: The losses and the unwaked power of each class.
        classes: The class of each of the scenario's `turbine_types`.
        standing: The x, y, presence and class of each turbine that never moves.
        fixed_power: The unwaked kW of each standing turbine that earns.
    """

    any_farm = True

    table: loss_table.Table
    classes: Array
    standing: tuple[FloatArray, FloatArray, Array, Array]
    fixed_power: FloatArray

    def __post_init__(self) -> None:
        """Nothing here is a setting, so there is nothing to check."""

    @cached_property
    def wind(self) -> Wind:
        """A single direction, since the table has summed over all of them."""
        likeliest = self.scenario.wind.probabilities.argmax()
        return self.scenario.wind.redirected(np.zeros(1), np.array([likeliest]))

    def power(self, xy: FloatArray) -> FloatArray:
        _, waked = self._unwaked_and_waked(xy)
        return waked[None]

    def unwaked_power(self, xy: FloatArray) -> FloatArray:
        unwaked, _ = self._unwaked_and_waked(xy)
        return unwaked

    def tracker(self, xy: FloatArray, slots: int) -> Tracker:
        tracker = CompiledTracker(self._state(xy, slots), len(xy))
        tracker.slot_types = slot_types_of(xy, slots)
        return tracker

    def timing(self, turbines: int) -> Timing:
        move = 6e-7 + 4e-9 * (turbines + len(self.scenario.standing))
        return Timing(full=1e-4 + 1.5 * turbines * move, move=move)

    def _forms(self) -> list[LayoutEvaluator]:
        return [self, *self._tilted_forms]

    @cached_property
    def _tilted_forms(self) -> list[LayoutEvaluator]:
        """Copies in which far pairs count for more, and near ones for less.

        A table adds up its losses. True wakes along a row overlap, and so cost less than their sum, which
        favours dense rows on the site's edge. By how much depends on the model and the site.
        """
        loss = self.table.loss
        offsets = loss_table.offsets_of(loss.shape[2] - 2, loss.shape[3] - 2, self.table.nearest)
        distance = np.minimum(np.hypot(*offsets), self.scenario.site.size)
        typical_xy = typical_layout(self.scenario)
        forms: list[LayoutEvaluator] = []
        for tilt in _TILTS:
            form = replace(self, table=self.table._replace(loss=(loss * distance**tilt).astype(np.float32)))
            form.table.loss[...] *= _wake_loss(self, typical_xy) / max(_wake_loss(form, typical_xy), TINY)
            forms.append(form)
        return forms

    def _state(self, xy: FloatArray, slots: int) -> loss_table.Farm:
        places = Tracker(xy, slots)
        types = self.scenario.types_of(with_types(np.empty((slots, 2)), places.slot_types))
        return loss_table.Farm(
            xs=places.xs,
            ys=places.ys,
            present=places.present,
            classes=self.classes[types],
            standing=self.standing,
            table=self.table,
            total=np.array([self.fixed_power.sum()]),
            lifted=np.zeros(1, np.intp),
        )

    def _unwaked_and_waked(self, xy: FloatArray) -> tuple[FloatArray, FloatArray]:
        count = len(xy)
        unwaked = np.concatenate([np.empty(count), self.fixed_power])
        waked = unwaked.copy()
        loss_table.each_power(self._state(xy, count), unwaked[:count], waked[:count])
        return unwaked, waked


class _Class(NamedTuple):
    kind: int  # An index in `Farm.types`.
    earns: bool


def tabulated(farm: Farm) -> TabulatedLosses:
    """The table that approximates the model of `farm`."""
    scenario = farm.scenario
    typical_xy = typical_layout(scenario)
    count = len(typical_xy)
    nearest = float(max(scenario.site.spacing, 0.5 * scenario.turbine.diameter))

    stand_in = _stand_in_types(farm)
    movable = [_Class(kind, True) for kind in stand_in[: len(scenario.turbine_types)].tolist()]
    standing = [
        _Class(kind, row < farm.fixed) for row, kind in enumerate(stand_in[farm.standing_kinds].tolist())
    ]
    movable_classes = list(dict.fromkeys(movable))
    classes = list(dict.fromkeys([*movable, *standing]))

    loss = _losses(farm, typical_xy, movable_classes, classes, nearest)
    lone, raster = lone_power(farm, [one.kind for one in movable_classes])
    standing_xs, standing_ys = np.array(farm.standing_xy.T, order="C")
    standing_classes = np.array([classes.index(one) for one in standing], np.int32)
    model = TabulatedLosses(
        scenario,
        table=loss_table.Table(loss, nearest, lone, raster),
        classes=np.array([classes.index(one) for one in movable], np.int32),
        standing=(standing_xs, standing_ys, np.ones(len(standing), np.uint8), standing_classes),
        fixed_power=farm.unwaked_power(typical_xy)[count:],
    )
    if count <= _MOST_TO_CALIBRATE:
        _calibrate(model, farm, typical_xy)
    return model


def _wake_loss(model: TabulatedLosses, xy: FloatArray) -> float:
    """The kW that a table takes from a layout [n, 2]."""
    return float(model.unwaked_power(xy).sum() - model.power(xy).sum())


def mean_table(models: Sequence[TabulatedLosses]) -> TabulatedLosses:
    """The table of the mean of some models on one scenario."""
    bearings = max(model.table.loss.shape[2] for model in models) - 2
    losses = [_with_bearings(model.table.loss, bearings) for model in models]
    table = models[0].table._replace(
        loss=np.array(np.mean(losses, axis=0), dtype=np.float32),
        lone=np.mean([model.table.lone for model in models], axis=0),
    )
    return replace(models[0], table=table, fixed_power=np.mean([one.fixed_power for one in models], axis=0))


def _with_bearings(loss: Array, bearings: int) -> Array:
    """The array `Table.loss` with so many bearings in a turn, by linear interpolation."""
    positions = np.arange(bearings + 2) * (loss.shape[2] - 2) / bearings
    below = np.floor(positions).astype(int)
    above = np.ceil(positions).astype(int)
    fractions = (positions - below)[:, None]
    return np.asarray(loss[:, :, below] * (1 - fractions) + loss[:, :, above] * fractions)


def _stand_in_types(farm: Farm) -> IndexArray:
    """For each type [types], the one whose tables it uses: itself, or else the nearest in size."""
    scenario = farm.scenario
    kinds = np.arange(len(farm.types))
    # A fleet that was chosen from a catalogue leaves some types unused, and those need no tables.
    unused = set(scenario.turbine_types) - set(scenario.fleet) if scenario.fleet else set()
    is_used = np.array([turbine not in unused for turbine in all_types(scenario)])
    is_used[farm.standing_kinds] = True
    tabulated_kinds = kinds[is_used][: max(_MOST_TYPES, len(scenario.catalogue))]
    sizes = np.array([(turbine.radius, turbine.hub_height) for turbine in farm.types])
    nearest_in_size = np.linalg.norm(sizes[:, None] - sizes[tabulated_kinds], axis=2).argmin(axis=1)
    return np.where(np.isin(kinds, tabulated_kinds), kinds, tabulated_kinds[nearest_in_size])


def _losses(
    farm: Farm, typical_xy: FloatArray, movable: list[_Class], classes: list[_Class], nearest: float
) -> Array:
    """The array `Table.loss`: the kW that a movable turbine and any other cost each other."""
    # A wake that is felt at the hub alone has edges as sharp as the table can hold.
    bearings = 2 * _BEARINGS if farm.recipe.is_sharp else _BEARINGS
    typical = typical_flow(farm, typical_xy, bearings)

    @cache
    def one_way(source: int, target: int) -> FloatArray:
        return pair_loss(farm, typical, source, target, bearings, nearest)

    loss = np.zeros((len(movable), len(classes), bearings + 2, RINGS + 2), np.float32)
    opposite = (np.arange(bearings + 2) + bearings // 2) % bearings
    for i, mover in enumerate(movable):
        for j, other in enumerate(classes):
            suffered = one_way(other.kind, mover.kind)[opposite]
            caused = one_way(mover.kind, other.kind) if other.earns else 0
            loss[i, j] = suffered + caused
    return loss


def _calibrate(model: TabulatedLosses, farm: Farm, xy: FloatArray) -> None:
    """Scale the table to the true wake loss of one layout, since objectives trade energy for cost."""
    gross = model.unwaked_power(xy).sum()
    true_loss = gross - farm.power(xy).sum()
    tabulated_loss = _wake_loss(model, xy)
    if tabulated_loss > 1e-4 * gross:
        model.table.loss[...] *= np.clip(true_loss / tabulated_loss, 0.5, 2)
