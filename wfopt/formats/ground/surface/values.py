"""The numbers of a surface: their unit, and the codes among them that stand for no value."""

from pathlib import Path

import numpy as np

from wfopt.errors import quoted, require, warn
from wfopt.formats.text.units import METRES
from wfopt.support.arrays import BoolArray, FloatArray

_MOST_METRES = 9000  # No summit is higher, and no site deeper.
_PLAIN_CODES = (9999, 9999.9, 9999.99, 99999, 999999, 32767, 32768, 65535)
_DOUBTFUL_CODES = (99, 99.9, 99.99, 888, 999, 999.9, 999.99, 8888)  # These could be true values too.
_OTHER_UNITS = {"us survey foot": "usft", "foot_us": "usft", "us-ft": "usft", "international foot": "ft"}


def metres_per(unit: str) -> float:
    """The metres in a unit of length such as "m" or "feet below MLLW". No unit is metres."""
    spelling = unit.strip().lower() or "m"
    spelling = _OTHER_UNITS.get(spelling, spelling.split()[0])
    require(spelling in METRES, f"states the unit {quoted(unit)}, which is no known length; give metres")
    return METRES[spelling]


def known_metres(written: FloatArray, factor: float, path: Path) -> FloatArray:
    """Values in metres, with NaN for codes such as −999 that the file does not declare.

    Args:
        written: The numbers as the file has them, in any shape.
        factor: The metres in their unit.
        path: The file, for warnings.
    """
    is_plain_code = _is_among(written, _PLAIN_CODES)
    values = np.where(is_plain_code | (np.abs(written) >= _MOST_METRES / factor), np.nan, written)
    is_doubtful = _is_among(values, _DOUBTFUL_CODES)
    others = np.unique(values[~is_doubtful & ~np.isnan(values)])
    for code in np.unique(values[is_doubtful]):
        if _stands_apart(code, others):
            is_code = values == code
            cause = f"{code:g} lies far from all other values, and is taken as a code for none"
            count = f"at {is_code.sum():,} of {values.size:,} points"
            warn(f"{path}: {cause}, {count}; leave such cells empty, or alter the last digit of a true value")
            values[is_code] = np.nan
    _warn_of_spike(np.unique(values[~np.isnan(values)]), factor, path)
    return values * factor


def _is_among(values: FloatArray, codes: tuple[float, ...]) -> BoolArray:
    """Which values are one of the codes, of either sign, as closely as single precision can tell."""
    return np.isin(np.abs(values).round(3), codes)


def _stands_apart(value: float, others: FloatArray) -> bool:
    """Whether a value is much further from the sorted `others` than they are from their own neighbours."""
    if not len(others):
        return False
    distance = np.abs(others - value).min()
    widest_step = np.diff(others).max(initial=0)
    is_far_beyond = distance > 3 * np.abs(others).max()
    return bool(is_far_beyond or distance > max(3 * widest_step, 0.2 * abs(value)))


def _warn_of_spike(distinct: FloatArray, factor: float, path: Path) -> None:
    """Warn of an extreme among sorted values that is no usual code, but is hardly true either."""
    if len(distinct) < 4:
        return
    for extreme, others in ((distinct[0], distinct[1:]), (distinct[-1], distinct[:-1])):
        distance = np.abs(others - extreme).min()
        if distance > max(5 * np.ptp(others), 100 / factor):
            cause = (
                f"{extreme:g} lies far from all other values, which run from {others[0]:g} to {others[-1]:g}"
            )
            warn(f"{path}: {cause}; if it stands for no value, leave its cells empty")
