"""From measured wind to a table. Directions here are where the wind comes from, clockwise from north."""

import numpy as np

from wfopt.errors import require
from wfopt.scenario.turbine import PowerCurve
from wfopt.scenario.wind import TableWind, WeibullWind, Wind, flip_convention
from wfopt.support.arrays import TINY, BoolArray, FloatArray

SECTORS = 36
_FASTEST = 75.0  # m/s. Above any mean wind, and below the 99.9 that loggers write for a gap.
_MOST_EXACT_SPEEDS = 60  # A series with more distinct speeds than this is binned.
_LIGHT = 3.1  # m/s. Airports report no direction up to six knots.
_TOLERATED_ENERGY_ERROR = 0.001  # The share of the energy that whole speeds may overcount at the cut-out.


def usable(directions: FloatArray, speeds: FloatArray) -> BoolArray:
    """Which samples are neither gaps nor sentinels such as −999."""
    return has_speed(speeds) & (directions >= 0) & (directions <= 360)


def has_speed(speeds: FloatArray) -> BoolArray:
    """Which samples count. To drop only the windy ones among those without a direction would be a bias."""
    return (speeds >= 0) & (speeds <= _FASTEST)


def wind_of_series(
    directions: FloatArray,
    speeds: FloatArray,
    sectors: int | None = None,
    weights: FloatArray | None = None,
    cut_out: float = np.inf,
) -> TableWind:
    """A table from t samples, in sectors of which one is centred on north.

    Args:
        directions: Degrees [t]. NaN marks a calm or a dead vane. Such a sample is shared among the sectors
            as the others of its speed are.
        speeds: Metres a second [t].
        sectors: How many sectors. By default `SECTORS`, or fewer if the vane reports only compass points.
        weights: The time [t] that each sample stands for, in any unit. By default they are equal.
        cut_out: The turbine's cut-out speed in m/s. No sample is shared between speeds on either side of it.
    """
    is_unknown = np.isnan(directions)
    require(not is_unknown.all(), "no row holds both a speed and a direction")
    sectors = sectors or _own_sectors(directions[~is_unknown])
    nearest_sector = np.floor(directions / 360 * sectors + 0.5) % sectors
    sector = np.where(is_unknown, sectors, nearest_sector).astype(np.intp)
    weights = np.full(len(speeds), 1 / len(speeds)) if weights is None else weights / weights.sum()
    levels = _speed_levels(speeds, cut_out)

    # A sample is shared between the two nearest levels, which keeps the mean and follows a tabulated curve.
    place = np.interp(speeds, levels, np.arange(len(levels)))
    below = place.astype(np.intp)
    upper_share = place % 1
    # The extra row takes the unknown directions, and the extra column the top level's empty upper share.
    padded = np.zeros((sectors + 1, len(levels) + 1))
    np.add.at(padded, (sector, below), weights * (1 - upper_share))
    np.add.at(padded, (sector, below + 1), weights * upper_share)

    table = padded[:-1, :-1]
    table += _sector_shares(table, levels) * padded[-1, :-1]
    is_used = table.any(axis=0)
    centres = flip_convention(np.arange(sectors) * 360 / sectors)
    return TableWind(centres, levels[is_used], table[:, is_used])


def _sector_shares(table: FloatArray, levels: FloatArray) -> FloatArray:
    """Each sector's share at each speed [sectors, speeds]. Calms, and speeds without samples, go by all."""
    at_speed = table.sum(axis=0)
    overall = table.sum(axis=1, keepdims=True) / max(table.sum(), TINY)
    has_own_shares = (at_speed > 0) & (levels > _LIGHT)
    return np.asarray(np.where(has_own_shares, table / np.maximum(at_speed, TINY), overall))


def _speed_levels(speeds: FloatArray, cut_out: float) -> FloatArray:
    """The table's speeds: the samples' own if they are few, else whole ones and both sides of the cut-out."""
    levels = np.unique(speeds)
    if len(levels) <= _MOST_EXACT_SPEEDS:
        return levels
    whole_speeds = np.arange(np.floor(levels[0]), np.floor(levels[-1]) + 2)
    around_cut_out = [cut_out, cut_out + 1e-6] if cut_out < levels[-1] else []
    return np.union1d(whole_speeds, around_cut_out)


def is_calm(directions: FloatArray, speeds: FloatArray) -> BoolArray:
    """Which samples lack a direction only because the wind was too light to turn the vane."""
    return (speeds >= 0) & (speeds <= _LIGHT) & ~((directions >= 0) & (directions <= 360))


def fitted(wind: Wind, curve: PowerCurve) -> Wind:
    """A Weibull wind in bins that end at the cut-out speed, where whole speeds would count too much power."""
    if not isinstance(wind, WeibullWind) or curve.cut_out > 40:
        return wind
    # The last of the usual bins reaches half a m/s beyond its whole speed, and so past the cut-out.
    usual = wind.speed_table(curve)
    last_speed = np.floor(curve.cut_out)
    overhang = wind.binned(np.sort([curve.cut_out, last_speed + 0.5 + 1e-9]))
    miscounted_kw = overhang.probabilities.sum() * curve(np.array([last_speed]))[0]
    total_kw = usual.expected_power(curve, np.ones(1)).sum()
    if miscounted_kw / max(total_kw, TINY) > _TOLERATED_ENERGY_ERROR:
        first_edge = curve.cut_out % 1 or 1
        return wind.binned(np.append(0, np.arange(first_edge, 45)))
    return wind


def _own_sectors(directions: FloatArray) -> int:
    """The number of sectors for a series. A vane that reports only compass points would leave some empty."""
    distinct = np.unique(directions % 360)
    for count in (8, 12, 16, 18, 24, 32):
        is_on_points = (distinct * count % 360 == 0).all()
        if is_on_points and 2 * len(distinct) > count:
            return count
    return SECTORS
