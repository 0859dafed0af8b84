"""A file of houses, with the heights and limits that it may state."""

import math
import re
from dataclasses import replace
from pathlib import Path

from wfopt.errors import require
from wfopt.formats.ground.assets import ROLE, Role, attributes_of
from wfopt.formats.ground.coordinates import COORDINATES
from wfopt.formats.ground.layout import read_points
from wfopt.formats.ground.site import farthest_from
from wfopt.formats.text import units
from wfopt.formats.text.columns import column_option, columns, is_chosen, is_denied
from wfopt.formats.text.kinds import Columns, TableKind, accounted, read_columns
from wfopt.formats.text.table import Table
from wfopt.formats.text.titles import Quantity, text_quantity
from wfopt.scenario.onshore import Receptor
from wfopt.scenario.scenario import Scenario
from wfopt.support import ranges

_OF_A_HOUSE = "house|dwelling|receptor|receiver"
_LIMIT = "li(m|mi|mit)?|max(imum)?|threshold"  # A shapefile cuts its titles to ten letters.
_NOISE_NAMES = f"(noise|sound)({_LIMIT})|max(imum)?noise|(immissions)?richtwert"
_FLICKER_NAMES = f"(shadow|(shadow)?flicker)({_LIMIT})|max(imum)?(shadow|(shadow)?flicker)"
_MINUTES = re.compile(r"(?<![a-z])min(s|utes?)?(?![a-z])")

NAME = text_quantity("name", f"name|label|title|address|{_OF_A_HOUSE}", _OF_A_HOUSE)
_NUMBER = text_quantity("name", "id|no|nr|number|code", _OF_A_HOUSE)
HEIGHT = Quantity(
    "height",
    "(ear)?(height|hgt)|h(ö|oe)he",
    units.METRES,
    filler=f"{_OF_A_HOUSE}|agl|above|ground",
    plausible=ranges.EAR_HEIGHT,
    may_have_gaps=True,
    needs_clear_title=True,
    advice="heights are above the ground at the house, not above the sea",
)
NOISE_LIMIT = Quantity(
    "noise limit",
    f"{_NOISE_NAMES}|limit",
    units.DECIBELS,
    filler="a|night|level|allowed",
    plausible=ranges.NOISE_LIMIT,
    may_have_gaps=True,
    needs_clear_title=True,
)
FLICKER_LIMIT = Quantity(
    "flicker limit",
    f"{_FLICKER_NAMES}|limit",
    units.HOURS_A_YEAR,
    filler="a|year|annual|allowed",
    plausible=ranges.FLICKER_LIMIT,
    may_have_gaps=True,
    needs_clear_title=True,
)
_FIGURES = (HEIGHT, NOISE_LIMIT, FLICKER_LIMIT)
RECEPTORS = TableKind(
    "receptors",
    (*COORDINATES, ROLE, NAME, *_FIGURES),
    harmless="(post|zip)(al)?code|zip|housenumber|tessellate|extrude|visibility|draworder",
)


def read_receptors(path: Path, scenario: Scenario) -> list[Receptor]:
    """The houses in a file.

    Args:
        path: Points, as a table or a GIS file. Its columns or attributes may give a name, a height, a noise
            limit and a flicker limit, and each may have gaps.
        scenario: Gives the coordinate system, and the site that the houses must be near.
    """
    xy, features = read_points(path, scenario.projection, scenario.user_system, Role.HOUSE)
    metres = farthest_from(scenario.site, xy)
    require(
        metres < ranges.FARTHEST_RECEPTOR,
        f"{path}: a house stands {metres / 1000:,.0f} km from the site; give x and y in the site's system, "
        "title the columns lon and lat, or leave out such far houses",
    )
    table = attributes_of(features)
    with accounted(table, _kind_of(table)):
        names = _names(table)
        read = read_columns(table, RECEPTORS, *_figures_in(table))
        _refuse_infinities(read)
    return [
        Receptor(x, y, names[row], *(_stated(read, quantity, row) for quantity in _FIGURES))
        for row, (x, y) in enumerate(xy.tolist())
    ]


def _names(table: Table) -> list[str]:
    """Each row's name, or else its number in the file's own list. It is empty without either."""
    found = [] if is_denied(table, NAME) else columns(table, NAME) or columns(table, _NUMBER)
    return table.cells(found[0].use().number) if found else [""] * len(table.records)


def _kind_of(table: Table) -> TableKind:
    """If a title speaks of minutes, the warning of unused columns says where such a limit belongs."""
    if not any(_MINUTES.search(title.casefold()) for title in table.header):
        return RECEPTORS
    advice = "flicker_limit is in hours a year, so give minutes a day with --flicker-minutes, for all houses"
    return replace(RECEPTORS, advice=advice)


def _figures_in(table: Table) -> tuple[Quantity, ...]:
    """The quantities to read. A column titled just "limit" fits both limits, so the user must choose."""
    of_flicker = [one.number for one in columns(table, FLICKER_LIMIT)]
    for one in columns(table, NOISE_LIMIT):
        if one.number not in of_flicker:
            continue
        is_noise = is_chosen(table, NOISE_LIMIT)
        require(
            is_noise != is_chosen(table, FLICKER_LIMIT),
            f"{table.path}: {one.title} may be the limit on noise or on flicker; for noise give "
            f"{one.option()}, and for flicker {column_option(table, FLICKER_LIMIT, one.number)}",
        )
        if is_noise:
            return HEIGHT, NOISE_LIMIT, FLICKER_LIMIT._replace(names=_FLICKER_NAMES)
        return HEIGHT, NOISE_LIMIT._replace(names=_NOISE_NAMES), FLICKER_LIMIT
    return _FIGURES


def _refuse_infinities(read: Columns) -> None:
    """Other tables take "inf" for a gap. Here that would give the house the default limit, and not none."""
    for source in read.sources.values():
        cells = source.table.cells(source.number)
        is_finite = [cell.lower() not in ("inf", "-inf") for cell in cells]
        source.check(is_finite, "a finite number, or empty for the default")


def _stated(read: Columns, quantity: Quantity, row: int) -> float | None:
    values = read.numbers.get(quantity.option_key)
    return None if values is None or math.isnan(values[row]) else float(values[row])
