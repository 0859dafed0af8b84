"""The turbines and the ground as the kernels of this package take them.

A *source* is any turbine: first the n of a layout, and then those that stand already.
"""

from typing import NamedTuple

import numpy as np

from wfopt.scenario.fields import bilinear
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.turbine import Turbine
from wfopt.support.arrays import FloatArray, IndexArray
from wfopt.support.compiled import inlined


class Terrain(NamedTuple):
    """The ground's heights [columns, rows] in metres, and the four numbers that place them for `bilinear`."""

    metres: FloatArray
    raster: FloatArray


def terrain_of(scenario: Scenario) -> Terrain:
    """The scenario's elevation, or level ground."""
    grid = scenario.elevation
    if grid is None:
        return Terrain(np.zeros((2, 2)), np.array([0.0, 0.0, 1.0, 1.0]))
    columns_per_metre = (len(grid.x) - 1) / (grid.x[-1] - grid.x[0])
    rows_per_metre = (len(grid.y) - 1) / (grid.y[-1] - grid.y[0])
    return Terrain(grid.metres, np.array([grid.x[0], grid.y[0], columns_per_metre, rows_per_metre]))


@inlined
def ground_at(terrain: Terrain, x: float, y: float) -> float:
    return bilinear(terrain.metres, terrain.raster, x, y)


def ground_under(scenario: Scenario, xy: FloatArray) -> FloatArray:
    """The ground's height [m] in metres at some places [m, 2]."""
    return np.zeros(len(xy)) if scenario.elevation is None else scenario.elevation.at(xy)


def source_types(scenario: Scenario) -> list[Turbine]:
    """The farm's own types, in the order of `turbine_types`, and then any others that stand already."""
    return list(dict.fromkeys([*scenario.turbine_types, *(one.turbine for one in scenario.standing)]))


def types_of_sources(scenario: Scenario, xy: FloatArray) -> IndexArray:
    """For each source [n + standing], the index of its type in `source_types`."""
    types = source_types(scenario)
    standing = [types.index(one.turbine) for one in scenario.standing]
    return np.concatenate([scenario.types_of(xy), np.array(standing, dtype=np.intp)])


def standing_places(scenario: Scenario) -> FloatArray:
    """Metres [standing, 2]."""
    return np.array([(one.x, one.y) for one in scenario.standing], dtype=float).reshape(-1, 2)


def receptor_places(scenario: Scenario) -> FloatArray:
    """Metres [receptors, 2]."""
    return np.array([(one.x, one.y) for one in scenario.receptors], dtype=float).reshape(-1, 2)


def limits_of(own: list[float | None], default: float | None) -> FloatArray:
    """Each receptor's `own` limit, or else the `default`, or else infinity."""
    fallback = np.inf if default is None else default
    return np.array([fallback if limit is None else limit for limit in own], dtype=float)


@inlined
def has_moved(xy: FloatArray, trial: FloatArray, row: int) -> bool:
    """Whether a row differs between two layouts. NaN differs from everything."""
    return bool(xy[row, 0] != trial[row, 0] or xy[row, 1] != trial[row, 1])


@inlined
def copy_layout(trial: FloatArray, xy: FloatArray) -> None:
    for row in range(len(trial)):
        xy[row, 0] = trial[row, 0]
        xy[row, 1] = trial[row, 1]
