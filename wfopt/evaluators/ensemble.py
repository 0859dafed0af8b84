"""The mean of several wake models, whose optimum depends less on the errors of any one of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, ClassVar

import numpy as np

from wfopt.errors import require, unknown
from wfopt.evaluators.base import LayoutEvaluator, Timing, checked_power
from wfopt.evaluators.tabulated import TabulatedLosses, mean_table
from wfopt.evaluators.tracker import Tracker
from wfopt.scenario.wind import Wind
from wfopt.support.arrays import BoolArray, FloatArray
from wfopt.support.settings import configure, dotted_settings, settings_of


@dataclass(eq=False)
class Ensemble(LayoutEvaluator):
    """Scores a layout by the mean of some models. `ensemble_of` makes the subclass that lists them.

    `LayoutEvaluator` explains the arguments of the methods.

    Attributes:
        kinds: The class of each model, by its name.
        label: Those names, with commas between them.
        member_settings: The models' settings, by keys such as `park2.decay`.
    """

    kinds: ClassVar[Mapping[str, type[LayoutEvaluator]]]
    label: ClassVar[str]

    member_settings: Mapping[str, Any] = dotted_settings("a setting of one of the models, as park2.decay")

    _is_middle = False  # It is set on the copy that `approximation` makes, whose models are quicker forms.

    def __post_init__(self) -> None:
        directions = {name: model.wind.directions for name, model in self.members.items()}
        first, *others = directions
        for other in others:
            require(
                np.array_equal(directions[first], directions[other]),
                f"{first} and {other} compute with different wind directions; give --direction-step",
            )
        # Results record every setting, also those that were left at their defaults.
        self.member_settings = {
            f"{name}.{key}": value
            for name, model in self.members.items()
            for key, value in settings_of(model).items()
        }

    @cached_property
    def members(self) -> dict[str, LayoutEvaluator]:
        """Each model on the scenario, by its name."""
        settings: dict[str, dict[str, Any]] = {name: {} for name in self.kinds}
        for written, value in self.member_settings.items():
            name, _, key = written.rpartition(".")
            if name not in settings:
                raise unknown("model of this mean", name, settings)
            settings[name][key] = value
        models = {
            name: configure(kind, name, settings[name], self.scenario) for name, kind in self.kinds.items()
        }
        return {name: _middle_form(model) if self._is_middle else model for name, model in models.items()}

    @property
    def _models(self) -> list[LayoutEvaluator]:
        return list(self.members.values())

    @cached_property
    def wind(self) -> Wind:
        return self._models[0].wind

    @property
    def has_sharp_edges(self) -> bool:
        return any(model.has_sharp_edges for model in self._models)

    def power(self, xy: FloatArray) -> FloatArray:
        return _mean([checked_power(model, xy) for model in self._models])

    def grid_power(self, genomes: BoolArray) -> FloatArray:
        return _mean([model.grid_power(genomes) for model in self._models])

    def unwaked_power(self, xy: FloatArray) -> FloatArray | None:
        stated = [model.unwaked_power(xy) for model in self._models]
        known = [power for power in stated if power is not None]
        if not known:
            return None
        # A model that states nothing gives every turbine what the first would yield alone.
        for model, power in zip(self._models, stated, strict=True):
            if power is None:
                known.append(np.full(len(known[0]), checked_power(model, xy[:1]).sum()))
        return _mean(known)

    def power_without_neighbours(self, xy: FloatArray) -> float:
        return float(np.mean([model.power_without_neighbours(xy) for model in self._models]))

    def gradient(self, xy: FloatArray) -> tuple[float, FloatArray, bool] | None:
        gradients = [model.gradient(xy) for model in self._models]
        if None in gradients:
            return None
        powers_kw, derivatives, are_exact = zip(*filter(None, gradients), strict=True)
        return float(np.mean(powers_kw)), _mean(derivatives), all(are_exact)

    def tracker(self, xy: FloatArray, slots: int) -> Tracker:
        trackers = [model.tracker(xy, slots) for model in self._models]
        if all(tracker.incremental for tracker in trackers):
            return _MeanTracker(xy, slots, trackers)
        return Tracker(xy, slots)

    def lattice_power(self, bases: FloatArray) -> FloatArray | None:
        estimates = [model.lattice_power(bases) for model in self._models]
        known = [estimate for estimate in estimates if estimate is not None]
        return _mean(known) if len(known) == len(estimates) else None

    def timing(self, turbines: int) -> Timing:
        timings = [model.timing(turbines) for model in self._models]
        full = sum(timing.full for timing in timings)
        if any(timing.move >= timing.full for timing in timings):
            return Timing(full=full, move=full)
        return Timing(full=full, move=sum(timing.move + _TRACKER_SECONDS for timing in timings))

    def approximation(self) -> LayoutEvaluator | None:
        """The mean of the models' quicker forms, or else one table of pair losses for them all."""
        return self._approximation

    @cached_property
    def _approximation(self) -> LayoutEvaluator | None:
        if self._is_middle or all(_middle_form(model) is model for model in self._models):
            return self._table()
        middle: Ensemble = replace(self)
        del middle.members
        middle._is_middle = True
        return middle

    def _table(self) -> TabulatedLosses | None:
        tables = []
        for model in self._models:
            while (cheaper := model.approximation()) is not None:
                model = cheaper
            if not isinstance(model, TabulatedLosses):
                return None
            tables.append(model)
        return mean_table(tables)


_TRACKER_SECONDS = 2e-5  # The nominal time that a move takes in Python, for each model.


def _middle_form(model: LayoutEvaluator) -> LayoutEvaluator:
    """The form of a model that lies between it and its cheapest, or else the model itself."""
    cheaper = model.approximation()
    return model if cheaper is None or cheaper.approximation() is None else cheaper


def _mean(arrays: Sequence[FloatArray]) -> FloatArray:
    return np.asarray(np.mean(arrays, axis=0))


@cache
def ensemble_of(*named_kinds: tuple[str, type[LayoutEvaluator]]) -> type[Ensemble]:
    """The class of evaluator that takes the mean of some models, each given as its name and its class."""
    kinds = dict(named_kinds)
    label = ",".join(name for name, _ in named_kinds)
    require(len(kinds) == len(named_kinds), f"the evaluator {label} names a model twice")
    attributes = {
        "kinds": kinds,
        "label": label,
        "any_farm": all(kind.any_farm for kind in kinds.values()),
        "__module__": __name__,
    }
    # Searches tell by the class whether there is a gradient.
    if any(kind.gradient is LayoutEvaluator.gradient for kind in kinds.values()):
        attributes["gradient"] = LayoutEvaluator.gradient
    return type("Mean", (Ensemble,), attributes)


def models_of(evaluator: LayoutEvaluator) -> list[LayoutEvaluator]:
    """The models of a mean, or else the evaluator alone."""
    return list(evaluator.members.values()) if isinstance(evaluator, Ensemble) else [evaluator]


class _MeanTracker(Tracker):
    """Passes each change on to the incremental `trackers` of all the models."""

    incremental = True

    def __init__(self, xy: FloatArray, slots: int, trackers: list[Tracker]) -> None:
        super().__init__(xy, slots)
        self._trackers = trackers

    def lift(self, slot: int) -> None:
        super().lift(slot)
        for tracker in self._trackers:
            tracker.lift(slot)

    def put(self, slot: int, x: float, y: float) -> None:
        super().put(slot, x, y)
        for tracker in self._trackers:
            tracker.put(slot, x, y)

    def power(self) -> float:
        return float(np.mean([tracker.power() for tracker in self._trackers]))

    def probe(self, points: FloatArray) -> FloatArray:
        return _mean([tracker.probe(points) for tracker in self._trackers])
