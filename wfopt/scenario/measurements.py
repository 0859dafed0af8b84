"""From measured wind to a table. Directions here are where the wind comes from, clockwise from north."""

import numpy as np

from wfopt.errors import require
from wfopt.scenario.turbine import PowerCurve
from wfopt.scenario.wind import TableWind, WeibullWind, Wind, flip_convention
from wfopt.support.arrays import BoolArray, FloatArray

SECTORS = 36
_FASTEST = 75.0  # m/s. Above any mean wind, and below the 99.9 that loggers write for a gap.
_MOST_EXACT_SPEEDS = 60
_LIGHT = 3.1  # m/s. Airports report no direction up to six knots.
_WORTH_BINS = 0.001  # Of the energy.


def usable(directions: FloatArray, speeds: FloatArray) -> BoolArray:
    """Which samples are neither gaps nor sentinels such as −999."""
    return (speeds >= 0) & (speeds <= _FASTEST) & (directions >= 0) & (directions <= 360)


def wind_of_series(
    directions: FloatArray,
    speeds: FloatArray,
    sectors: int | None = None,
    weights: FloatArray | None = None,
    cut_out: float = np.inf,
) -> TableWind:
    """Samples [t], in sectors centred on north.

    Calms, whose direction is NaN, go to all sectors in proportion.
    """
    calm = np.isnan(directions)
    require(not calm.all(), "no row holds both a speed and a direction")
    sectors = sectors or _own_sectors(directions[~calm])
    sector = np.where(calm, sectors, np.floor(directions / 360 * sectors + 0.5) % sectors).astype(np.intp)
    weights = np.full(len(speeds), 1 / len(speeds)) if weights is None else weights / weights.sum()
    levels = np.unique(speeds)
    if len(levels) > _MOST_EXACT_SPEEDS:
        # Shared between the two nearest whole speeds, which keeps the mean and follows a tabulated curve.
        stop = [cut_out, cut_out + 1e-6] if cut_out < levels[-1] else []
        levels = np.union1d(np.arange(np.floor(levels[0]), np.floor(levels[-1]) + 2), stop)
    place = np.interp(speeds, levels, np.arange(len(levels)))
    table, below = np.zeros((sectors + 1, len(levels) + 1)), place.astype(np.intp)
    np.add.at(table, (sector, below), weights * (1 - place % 1))
    np.add.at(table, (sector, below + 1), weights * (place % 1))
    calms, table = table[-1, :-1], table[:-1, :-1]
    table += np.outer(table.sum(axis=1) / max(table.sum(), 1e-300), calms)
    used = table.any(axis=0)
    return TableWind(flip_convention(np.arange(sectors) * 360 / sectors), levels[used], table[:, used])


def is_calm(directions: FloatArray, speeds: FloatArray) -> BoolArray:
    """Which samples lack a direction only because the wind was too light to turn the vane."""
    return (speeds >= 0) & (speeds <= _LIGHT) & ~((directions >= 0) & (directions <= 360))


def fitted(wind: Wind, curve: PowerCurve) -> Wind:
    """A Weibull wind in bins that end at the cut-out speed, where whole speeds would count too much power."""
    if not isinstance(wind, WeibullWind) or curve.cut_out > 40:
        return wind
    usual, last = wind.speed_table(curve), np.floor(curve.cut_out)
    beyond = wind.binned(np.sort([curve.cut_out, last + 0.5 + 1e-9])).probabilities.sum()
    at_stake = (
        beyond * curve(np.array([last]))[0] / max(usual.expected_power(curve, np.ones(1)).sum(), 1e-300)
    )
    return (
        wind.binned(np.append(0, np.arange(curve.cut_out % 1 or 1, 45))) if at_stake > _WORTH_BINS else wind
    )


def _own_sectors(directions: FloatArray) -> int:
    """A vane that reports only compass points would leave finer sectors empty."""
    distinct = np.unique(directions % 360)
    coarse = (count for count in (8, 12, 16, 18, 24, 32) if (distinct * count % 360 == 0).all())
    return next((count for count in coarse if 2 * len(distinct) > count), SECTORS)
