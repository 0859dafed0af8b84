"""A file of houses, with the heights and limits that it may state."""

import math
from pathlib import Path

from wfopt.errors import InputError, require
from wfopt.formats.ground.assets import ROLE, Role, attributes_of
from wfopt.formats.ground.coordinates import COORDINATES
from wfopt.formats.ground.layout import read_points
from wfopt.formats.ground.site import farthest_from
from wfopt.formats.text import units
from wfopt.formats.text.choices import NONE
from wfopt.formats.text.columns import column_option, columns, is_denied
from wfopt.formats.text.kinds import Columns, TableKind, accounted, read_columns
from wfopt.formats.text.table import Table
from wfopt.formats.text.titles import Quantity, text_quantity
from wfopt.scenario.onshore import Receptor
from wfopt.scenario.scenario import Scenario
from wfopt.support import ranges

_OF_A_HOUSE = "house|dwelling|receptor|receiver"
_LIMIT = "li(m|mi|mit)?|max(imum)?|threshold"  # A shapefile cuts its titles to ten letters.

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
)
NOISE_LIMIT = Quantity(
    "noise limit",
    f"(noise|sound)({_LIMIT})|max(imum)?noise|limit|(immissions)?richtwert",
    units.DECIBELS,
    filler="a|night|level|allowed",
    plausible=ranges.NOISE_LIMIT,
    may_have_gaps=True,
    needs_clear_title=True,
)
FLICKER_LIMIT = Quantity(
    "flicker limit",
    f"(shadow|(shadow)?flicker)({_LIMIT})|max(imum)?(shadow|(shadow)?flicker)|limit",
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
    with accounted(table, RECEPTORS):
        names = _names(table)
        _refuse_bare_limit(table)
        read = read_columns(table, RECEPTORS, *_FIGURES)
    return [
        Receptor(x, y, names[row], *(_stated(read, quantity, row) for quantity in _FIGURES))
        for row, (x, y) in enumerate(xy.tolist())
    ]


def _names(table: Table) -> list[str]:
    """Each row's name, or else its number in the file's own list. It is empty without either."""
    found = [] if is_denied(table, NAME) else columns(table, NAME) or columns(table, _NUMBER)
    return table.cells(found[0].use().number) if found else [""] * len(table.records)


def _refuse_bare_limit(table: Table) -> None:
    of_flicker = [one.number for one in columns(table, FLICKER_LIMIT)]
    for one in columns(table, NOISE_LIMIT):
        if one.number in of_flicker:
            raise InputError(
                f"{table.path}: {one.title} may be the limit on noise or on flicker; title it so, or give "
                f"{column_option(table, FLICKER_LIMIT, NONE)} or {column_option(table, NOISE_LIMIT, NONE)}"
            )


def _stated(read: Columns, quantity: Quantity, row: int) -> float | None:
    values = read.numbers.get(quantity.option_key)
    return None if values is None or math.isnan(values[row]) else float(values[row])
