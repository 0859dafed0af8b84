"""From measured wind to a table. Directions here are where the wind comes from, clockwise from north."""

import numpy as np

from wfopt.errors import require
from wfopt.scenario.wind import TableWind, flip_convention, wind_of_cases
from wfopt.support.arrays import BoolArray, FloatArray

SECTORS = 36
_FASTEST = 75.0  # m/s. Above any mean wind, and below the 99.9 that loggers write for a gap.
_MOST_EXACT_SPEEDS = 60


def usable(directions: FloatArray, speeds: FloatArray) -> BoolArray:
    """Which samples are neither gaps nor sentinels such as −999."""
    return (speeds >= 0) & (speeds <= _FASTEST) & (directions >= 0) & (directions <= 360)


def wind_of_series(directions: FloatArray, speeds: FloatArray, sectors: int | None = None) -> TableWind:
    """Equally likely samples [t], in sectors centred on north."""
    require(len(speeds), "no row holds both a speed and a direction")
    sectors = sectors or _own_sectors(directions)
    sector = np.floor(directions / 360 * sectors + 0.5) % sectors
    weights = np.full(len(speeds), 1 / len(speeds))
    if len(np.unique(speeds)) > _MOST_EXACT_SPEEDS:
        # Shared between the two nearest whole speeds, which keeps the mean and follows a tabulated curve.
        above, share = np.floor(speeds) + 1, speeds % 1
        sector, speeds = np.tile(sector, 2), np.append(above - 1, above)
        weights = np.append(weights * (1 - share), weights * share)
    # Sectors that the wind never came from still say how wide a sector is.
    sector = np.append(sector, np.arange(sectors))
    speeds, weights = np.pad(speeds, (0, sectors), mode="edge"), np.pad(weights, (0, sectors))
    return wind_of_cases(flip_convention(sector * 360 / sectors), speeds, weights)


def _own_sectors(directions: FloatArray) -> int:
    """A vane that reports only compass points would leave finer sectors empty."""
    distinct = np.unique(directions % 360)
    coarse = (count for count in (8, 12, 16, 18, 24, 32) if (distinct * count % 360 == 0).all())
    return next((count for count in coarse if 2 * len(distinct) > count), SECTORS)
