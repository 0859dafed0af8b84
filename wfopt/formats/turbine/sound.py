"""A turbine's sound power, as data sheets give it.

The frequencies run down a column or along a row. Each line of levels beside them is a *series*, such as that
of one wind speed. A file without frequencies holds totals.
"""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wfopt.errors import InputError, quoted, require, warn
from wfopt.formats.text.choices import choices_for, option_text
from wfopt.formats.text.numbers import parse_number
from wfopt.formats.text.sheets import COMMENT, read_sheet
from wfopt.formats.text.table import APART
from wfopt.scenario.turbine import OCTAVE_BANDS, total_db
from wfopt.support import ranges
from wfopt.support.arrays import FloatArray

# The A-weighting in dB of the third-octave bands from 50 Hz to 10 kHz, in threes that make an octave.
_A_WEIGHTS = {
    50: -30.2, 63: -26.2, 80: -22.5, 100: -19.1, 125: -16.1, 160: -13.4, 200: -10.9, 250: -8.6, 315: -6.6,
    400: -4.8, 500: -3.2, 630: -1.9, 800: -0.8, 1000: 0.0, 1250: 0.6, 1600: 1.0, 2000: 1.2, 2500: 1.3,
    3150: 1.2, 4000: 1.0, 5000: 0.5, 6300: -0.1, 8000: -1.1, 10000: -2.5,
}  # fmt: skip
_NOMINAL = (6.3, 8, 10, 12.5, 16, 20, 25, 31.5, 40, *_A_WEIGHTS, 12500, 16000, 20000)
_FEWEST_BANDS = 3  # So many rising frequencies tell a line of them.
_LONGEST_SHEET = 1000  # Rows, or columns.
GENERIC_SPECTRUM = (-19.0, -12.0, -7.5, -5.5, -6.0, -8.5, -14.5, -25.0)
"""The A-weighted dB of each octave band against the total. It is an assumed shape, and no maker's."""

_FREQUENCY = re.compile(r"(?:[a-z_ ,]*?)(\d+(?:[.,]\d+)?) ?(k?)[ _]?[(\[]?(?:hz)?[)\]]?(?: ?[(\[]db.*)?")
_LEVEL = re.compile(r"(.*?\d) ?(db.*)?")
_A_WEIGHTED = re.compile(r"l_?w[_, ]?a(?![a-z]{2})|db ?[(\[]?a\b|(?<![a-z])a[- ](weight|bewert)")
_UNWEIGHTED = re.compile(
    r"l_?w[_, ]?z|db ?[(\[]?(z|lin)\b|z[- ]weight|(un|non-?|not (a[- ])?)weight|linear|unbewertet"
)
_OTHER_WEIGHTING = re.compile(r"l_?w[_, ]?c\b|db ?[(\[]?[bcg]\b|(?<![a-z])[bcg][- ]weight")
_PRESSURE = re.compile(r"(?<![a-z])(l_?pa?|spl|la?eq)(?![a-z])|pressure level")
_SPEED = re.compile(r"m/s|wind|speed|(?<![a-z])(ws|v|v_?hub|v_?10)(?![a-z])")
_TOTAL = re.compile(r"total|sum|overall|gesamt")


class _Series(NamedTuple):
    """One line of levels.

    Attributes:
        number: That of its row or column, from 1.
        title: The text before its levels.
        levels: In dB [bands], with NaN where a cell holds no level.
        cells: The same as the file has them [bands].
    """

    number: int
    title: str
    levels: FloatArray
    cells: list[str]


def read_sound(path: Path) -> tuple[float, ...]:
    """The A-weighted sound power in dB in each of `OCTAVE_BANDS`.

    Args:
        path: A table of octave or third-octave bands, or of one total. Of several wind speeds, the loudest
            is taken. `--column level=N` chooses a series instead.
    """
    records = read_sheet(path).records
    remarks = [record for record in records if COMMENT.match(record)]
    rows = [record.split(APART) for record in records if not COMMENT.match(record)]
    width = max(map(len, rows), default=0)
    require(rows, f"{path}: found no sound power")
    require(max(len(rows), width) <= _LONGEST_SHEET, f"{path}: is too large for a table of sound power")
    cells = np.array([[cell.strip() for cell in row] + [""] * (width - len(row)) for row in rows], object)
    # A row of titles may be written as a comment.
    if remarks and len(titles := COMMENT.sub("", remarks[-1]).split(APART)) == width > 1:
        cells = np.vstack([[title.strip() for title in titles], cells])
    text = " ".join([*remarks, *cells.ravel()]).replace(APART, " ").casefold()
    require(
        not _PRESSURE.search(text) or re.search(r"(?<![a-z])l_?w|power", text),
        f"{path}: holds sound pressure levels; give the sound power, LwA",
    )
    for lines in (cells.T.tolist(), cells.tolist()):
        for index, line in enumerate(lines):
            if bands := _bands_in(line):
                return _checked(_of_bands(path, lines, index, bands, text), path)
    return _checked(_of_totals(path, cells.tolist(), text), path)


def _checked(levels: FloatArray, path: Path) -> tuple[float, ...]:
    total = total_db(levels)
    require(
        ranges.SOUND_POWER.lowest <= total <= ranges.SOUND_POWER.highest and levels.min() >= 0,
        f"{path}: its bands reach from {levels.min():.4g} to {levels.max():.4g} dB, which is no turbine's "
        "sound power; most have 95 to 110 dB(A) in all",
    )
    return tuple(levels.round(4).tolist())


def _number(cell: str) -> float:
    """A level or a speed, with either decimal mark. NaN if the cell is none."""
    found = _LEVEL.fullmatch(cell[:50].casefold())
    number = parse_number(found[1].replace(",", "."), ".") if found else None
    return np.nan if number is None else number


def _band(cell: str) -> float | None:
    """The nominal frequency that a cell such as "63", "1 kHz" or "LwA_500" names."""
    found = _FREQUENCY.fullmatch(cell[:50].casefold())
    if not found:
        return None
    grouped = re.fullmatch(r"[1-9]\d?[.,]\d{3}", found[1]) and not found[2]
    hertz = float(found[1].replace(",", ".")) * (1000 if found[2] or grouped else 1)
    return next((band for band in _NOMINAL if abs(hertz / band - 1) < 0.03), None)


def _bands_in(line: list[str]) -> dict[int, float]:
    """The frequency at each place of a line, if it is a line of frequencies."""
    bands = {place: band for place, cell in enumerate(line) if (band := _band(cell))}
    is_telling = len(set(bands.values())) >= _FEWEST_BANDS and max(bands.values()) >= 250
    return bands if is_telling else {}


def _of_bands(
    path: Path, lines: list[list[str]], index: int, bands: dict[int, float], text: str
) -> FloatArray:
    """The octave bands [8] from a sheet's `lines`, of which that at `index` holds the `bands`."""
    frequencies = list(bands.values())
    require(
        len(set(frequencies)) == len(frequencies),
        f"{path}: lists a frequency twice; keep one spectrum, or give each a column of its own",
    )
    for place in range(min(bands), max(bands)):
        cell = lines[index][place]
        require(place in bands or not cell, f"{path}: {quoted(cell)} is no octave or third-octave band")
    series = []
    for number, line in enumerate(lines):
        cells = [line[place] for place in bands]
        levels = np.array([_number(cell) for cell in cells])
        if number != index and np.isfinite(levels).sum() >= _FEWEST_BANDS:
            series.append(_Series(number + 1, " ".join(filter(None, line[: min(bands)])), levels, cells))
    require(series, f"{path}: found frequencies, but no levels beside them")

    series = _chosen(path, series)
    series = (
        [one for one in series if _A_WEIGHTED.search(one.title.casefold())] if _is_mixed(series) else series
    )
    spectra = [_octaves(path, one, frequencies, text) for one in series]
    loudest = int(np.argmax([total_db(spectrum) for spectrum in spectra]))
    if len(series) > 1:
        _require_speeds(path, series, text)
        warn(
            f"{path}: of {len(series)} wind speeds, the loudest is taken: {quoted(series[loudest].title)}, "
            f"with {total_db(spectra[loudest]):.1f} dB(A)"
        )
    if not _states_weighting(text):
        _judge_unstated_weighting(path, spectra[loudest])
    _compare_total(path, lines[index], lines[series[loudest].number - 1], series[loudest])
    return spectra[loudest]


def _chosen(path: Path, series: list[_Series]) -> list[_Series]:
    """The one that `--column level=` names by its title or its number, or else all."""
    choices = choices_for(path, "level")
    if not choices:
        return series
    for choice in choices:
        choice.is_used = True
    answer = choices[0].answer
    found = [one for one in series if str(one.number) == answer]
    found = found or [one for one in series if one.title == answer]
    require(found, f"{path}: --column {quoted(answer)} holds no levels; there are {_listing(series)}")
    return found[:1]


def _listing(series: list[_Series]) -> str:
    return ", ".join(f"{one.number} ({quoted(one.title)})" for one in series[:8])


def _is_mixed(series: list[_Series]) -> bool:
    """Whether the file gives its levels both with and without the A-weighting."""
    return len({bool(_A_WEIGHTED.search(one.title.casefold())) for one in series}) > 1


def _require_speeds(path: Path, series: list[_Series], text: str) -> None:
    """Several series may as well be modes or types, of which the loudest is not the one that is meant."""
    have_figures = all(re.search(r"\d|cut.?out|rated", one.title.casefold()) for one in series)
    are_distinct = len({one.title for one in series}) == len(series)
    are_modes = any(re.search("mode|nrs|nro", one.title.casefold()) for one in series[1:])
    require(
        have_figures and are_distinct and _SPEED.search(text) and not are_modes,
        f"{path}: has the levels {_listing(series)}; title them with wind speeds in m/s, "
        f"or choose one, as with {option_text(path, 'level', str(series[0].number))}",
    )


def _states_weighting(text: str) -> bool:
    return bool(_A_WEIGHTED.search(text) or _UNWEIGHTED.search(text))


def _is_unweighted(path: Path, title: str, text: str) -> bool:
    """A series' own title comes before the rest of the file."""
    for words in (title.casefold(), text):
        require(not _OTHER_WEIGHTING.search(words), f"{path}: give the levels A-weighted or unweighted")
        is_unweighted = bool(_UNWEIGHTED.search(words))
        require(
            not (is_unweighted and _A_WEIGHTED.search(_UNWEIGHTED.sub("", words))),
            f"{path}: speaks of both A-weighted and unweighted levels; title the levels just LwA or LwZ",
        )
        if _states_weighting(words):
            return is_unweighted
    return False


def _judge_unstated_weighting(path: Path, octaves: FloatArray) -> None:
    remedy = "title them LwA if they are A-weighted, or LwZ if they are not"
    # The A-weighting takes 26 dB off the lowest band, which is otherwise about the loudest.
    require(octaves[0] < octaves.max() - 6, f"{path}: the levels look unweighted, but do not say; {remedy}")
    warn(f"{path}: the levels are taken as A-weighted; {remedy}")


def _octaves(path: Path, series: _Series, frequencies: list[float], text: str) -> FloatArray:
    """The A-weighted octave bands [8] of one series. Bands below and above them are left out."""
    levels = dict(zip(frequencies, series.levels.tolist(), strict=True))
    is_in_thirds = any(band in _A_WEIGHTS and band not in OCTAVE_BANDS for band in levels)
    wanted = list(_A_WEIGHTS) if is_in_thirds else list(OCTAVE_BANDS)
    # Many sheets end at 8 kHz, and the air absorbs all of the next third within a few hundred metres.
    levels.setdefault(10000, -np.inf)
    cells = dict(zip(frequencies, series.cells, strict=True))
    where = f" under {quoted(series.title)}" if series.title else ""
    for band in wanted:
        if cells.get(band) and np.isnan(levels[band]):
            cell = quoted(cells[band])
            raise InputError(f"{path}: the level at {band} Hz{where} is {cell}; it must be a number in dB")
        require(
            not np.isnan(levels.get(band, np.nan)),
            f"{path}: has no level at {band} Hz{where}; every band from {wanted[0]} to 8000 Hz is needed",
        )
    values = np.array([levels[band] for band in wanted])
    if _is_unweighted(path, series.title, text):
        values += [_A_WEIGHTS[band] for band in wanted]
    return np.array([total_db(parts) for parts in values.reshape(len(OCTAVE_BANDS), -1)])


def _compare_total(path: Path, labels: list[str], line: list[str], series: _Series) -> None:
    summed = total_db(series.levels[np.isfinite(series.levels)])
    for label, cell in zip(labels, line, strict=True):
        if _TOTAL.search(label.casefold()) and abs(_number(cell) - summed) > 0.5:
            warn(
                f"{path}: states a total of {cell}, but its bands, which are used, add up to {summed:.1f} dB"
            )


def _of_totals(path: Path, rows: list[list[str]], text: str) -> FloatArray:
    """The generic spectrum [8], at the file's one total, or at the loudest of those by wind speed."""
    numbers = np.array([[_number(cell) for cell in row] for row in rows])
    is_level = numbers >= ranges.SOUND_POWER.lowest
    advice = "give octave bands from 63 Hz to 8 kHz, or one total in dB(A)"
    require(is_level.any(), f"{path}: found no sound power; {advice}")
    require(
        not _is_unweighted(path, "", text),
        f"{path}: a total cannot be A-weighted without its bands; {advice}",
    )
    is_one_line = min(is_level.any(axis=0).sum(), is_level.any(axis=1).sum()) == 1
    require(
        is_level.sum() == 1 or (is_one_line and _SPEED.search(text)),
        f"{path}: has {is_level.sum()} levels, but no frequencies or wind speeds for them; {advice}",
    )
    total = float(numbers[is_level].max())
    which = "one total" if is_level.sum() == 1 else "totals by wind speed, and the loudest is taken"
    warn(
        f"{path}: has only {which}, {total:g} dB(A), so a generic spectrum is assumed; "
        "give the maker's octave bands, as the levels at houses depend on them"
    )
    shape = np.array(GENERIC_SPECTRUM)
    return np.asarray(shape + total - total_db(shape))
