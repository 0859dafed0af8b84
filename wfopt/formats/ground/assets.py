"""What a file of points says of each: whether it is a turbine or a substation, and its type and size."""

import re
from collections.abc import Collection, Sequence
from enum import StrEnum

import numpy as np

from wfopt.errors import InputError, quoted, require, unknown, warn
from wfopt.formats.ground.coordinates import COORDINATES
from wfopt.formats.ground.features import Features
from wfopt.formats.text import units
from wfopt.formats.text.choices import NONE
from wfopt.formats.text.columns import Column, column, column_option, columns, is_chosen, is_denied
from wfopt.formats.text.kinds import Columns, TableKind
from wfopt.formats.text.numbers import looks_numeric
from wfopt.formats.text.table import Table, table_of_facts
from wfopt.formats.text.titles import Quantity, text_quantity
from wfopt.scenario.turbine import Turbine
from wfopt.support import ranges
from wfopt.support.arrays import BoolArray

_OF_A_TURBINE = "t|turbine|wt|wtg|wea|wind"  # Registers write t_hh for a turbine's hub height.
_SAME_SIZE = 0.01  # Sizes that differ by less than this share are one size, rounded.

TYPE = text_quantity("type", "(turbine|wtg?)?(type|model)s?", _OF_A_TURBINE)
ROLE = text_quantity(
    "kind",
    "kind|role|category|class|layer|(asset|structure|object|feature|point|node|item)(type|kind|class)?",
)
HUB_HEIGHT = Quantity(
    "hub height",
    "hub|hub(height|ht|hgt|h)|hh|hhub|nabenh(ö|oe|o)he|nh",
    units.METRES,
    filler=f"{_OF_A_TURBINE}|agl|above|ground",
    plausible=ranges.HUB_HEIGHT,
    may_have_gaps=True,
    needs_clear_title=True,
)
DIAMETER = Quantity(
    "rotor diameter",
    "rotor|(rotor)?(diam(eter)?|dia|d|durchmesser)|rd",
    units.METRES,
    filler=_OF_A_TURBINE,
    key="diameter",
    plausible=ranges.ROTOR_DIAMETER,
    may_have_gaps=True,
    needs_clear_title=True,
)
RATED_POWER = Quantity(
    "rated power",
    "(rated|nominal|installed|nameplate)(power|capacity)?|capacity|cap|rating|(nenn|brutto)leistung",
    units.KILOWATTS,
    filler=_OF_A_TURBINE,
    may_have_gaps=True,
    needs_clear_title=True,
)
SIZES = (HUB_HEIGHT, DIAMETER, RATED_POWER)

# A layout that was saved with its results, by wfopt or another tool, holds these.
_RESULTS = (
    "turbine|wtg?|working[12]|(net|gross|mean)?(aep|energy|yield|power)([kmg]wh?)?|efficiency|wakeloss(es)?"
    "|capacityfactor|depthm?|string|feeder|substation"
    "|tessellate|extrude|visibility|draworder"  # KML says with these how to draw a shape.
)
TURBINES = TableKind("turbines", (*COORDINATES, ROLE, TYPE, *SIZES), harmless=_RESULTS)
PLACES = TableKind("places", (*COORDINATES, ROLE), harmless=_RESULTS)


class Role(StrEnum):
    """What a point in a list of a plant's assets stands for."""

    TURBINE = "turbine"
    SUBSTATION = "substation"
    HOUSE = "house"
    OTHER = "other structure"


_ROLE_WORDS = {
    Role.TURBINE: "(wind)?turbines?|wtg|wea|wka|wt",
    Role.SUBSTATION: "(offshore|onshore|collector|main|hv|ac|dc)*"
    "(substations?|(transformer|converter)(station|platform)?|platform)"
    "|oss|osp|onss|ohvs|ss|sub|umspannwerk|uw",
    Role.OTHER: "(met|meteo|meteorological|measurement)?(mast|tower)|(floating)?lidar|sodar|buoy"
    "|landfall|junction(box)?|joint",
    Role.HOUSE: "house|dwelling|building|receptor",
}


def attributes_of(features: Features) -> Table:
    """What a file says of its shapes, with a row for each."""
    return features.table or table_of_facts(features.facts, features.path)


def role_of(cell: str) -> Role | None:
    """What a label such as "Offshore substation 2" or "WTG07" calls its point."""
    label = re.sub(r"(?<=\w)[ _-]([a-z]|north|south|east|west)$", "", cell[:100].casefold())
    letters = re.sub(r"[\W\d_]", "", label)
    # A bare "tower" may well be a turbine's.
    fitting = (role for role, words in _ROLE_WORDS.items() if re.fullmatch(words, letters))
    return None if letters == "tower" else next(fitting, None)


def rows_of(table: Table, wanted: Role, type_names: Collection[str] = ()) -> BoolArray:
    """Which rows [n] of a list of assets are of the `wanted` role. Without any labels, all are.

    Args:
        table: The points' attributes.
        wanted: Turbines, substations or houses.
        type_names: The names of the farm's types, which stand for turbines whatever they spell.
    """
    index = _column_of_roles(table, type_names)
    if index is None:
        return np.ones(len(table.records), bool)
    table.use_column(index)
    cells = table.cells(index)
    roles = [Role.TURBINE if cell in type_names else role_of(cell) for cell in cells]
    # Turbines and houses go by many names, but where one substation is labelled, all of them are.
    takes_unlabelled = wanted in (Role.TURBINE, Role.HOUSE) or wanted not in roles
    keep = np.array([role is wanted or (role is None and takes_unlabelled) for role in roles])
    remedy = f"to read every row, give {column_option(table, ROLE, NONE)}"
    title = quoted(table.title(index))
    require(keep.any(), f"{table.path}: {title} calls no row a {wanted}; {remedy}")

    is_stated = index in [one.number for quantity in (ROLE, TYPE) for one in columns(table, quantity)]
    if not is_stated and not keep.all():
        row = int(np.argmin(keep))
        warn(
            f"{table.place(row)}: {quoted(cells[row])} is left out, as are any like it, since it is not the "
            f"name of a {wanted}; {remedy}, or confirm it with {column_option(table, ROLE, index)}"
        )
    elif is_stated and takes_unlabelled and None in roles and any(role_of(cell) is wanted for cell in cells):
        row = roles.index(None)
        warn(
            f"{table.place(row)}: {quoted(cells[row])} is taken as a {wanted}; if it is none, remove the row"
        )
    return keep


def _column_of_roles(table: Table, type_names: Collection[str]) -> int | None:
    """The column that tells turbines from other things. One titled as such comes before one of names."""
    if is_denied(table, ROLE):
        return None
    stated = [one.number for one in columns(table, ROLE)]
    if is_chosen(table, ROLE):
        return stated[0]
    stated += [one.number for one in columns(table, TYPE)]
    for index in dict.fromkeys([*stated, *range(min(table.width, 200))]):
        labels = {cell for cell in set(table.cells(index)) if not looks_numeric(cell)}
        roles = {Role.TURBINE if label in type_names else role_of(label) for label in labels if label}
        # A column of the substation that each turbine feeds names nothing else, or is titled so.
        is_telling = len(roles) > 1 and role_of(table.title(index)) is not Role.SUBSTATION
        if index in stated and roles - {None}:
            if roles - {None, Role.TURBINE} or Role.TURBINE in map(role_of, labels):
                return index
        elif is_telling and roles & {Role.SUBSTATION, Role.HOUSE, Role.OTHER}:
            return index
    return None


def type_column(table: Table) -> Column | None:
    """The column of turbine types. One that says no more than "turbine" is none."""
    for found in columns(table, TYPE):
        found.use()
        if found.is_chosen or not all(
            cell.casefold() in ("turbine", "wtg", "wind turbine") for cell in table.cells(found.number)
        ):
            return found
    return None


def types_in(table: Table, fleet: Sequence[Turbine]) -> list[Turbine]:
    """The type that each row names, among those of a mixed farm's `fleet`."""
    known = {turbine.name.strip(): turbine for turbine in fleet}
    found = type_column(table) or column(table, TYPE)
    if found is None:
        raise InputError(
            f"{table.path}: the farm has several types; add a column type, with "
            f"{', '.join(map(quoted, known))}, or name it with {column_option(table, TYPE)}"
        )
    names = table.cells(found.number)
    for row, name in enumerate(names):
        if name not in known:
            raise InputError(f"{table.place(row)}: {unknown('type', name, known)}")
    return [known[name] for name in names]


def other_size(read: Columns, quantity: Quantity, types: Sequence[Turbine]) -> str | None:
    """Where a table first states another size than its row's type has, in words. None if it never does.

    Args:
        read: The table's sizes.
        quantity: One of `SIZES`.
        types: The turbine that each row is taken as.
    """
    stated = read.numbers.get(quantity.option_key)
    if stated is None:
        return None
    source = read.sources[quantity.option_key]
    own = np.array([_size_of(turbine, quantity) for turbine in types])
    if quantity is RATED_POWER and source.factor() is None and not np.any(stated > own / 30):
        stated = 1000 * stated  # Without a unit, such small ratings are in MW.
    differing = np.flatnonzero(np.abs(stated - own) > _SAME_SIZE * own)
    if not len(differing):
        return None
    row = differing[0]
    unit = "kW" if quantity is RATED_POWER else "m"
    return (
        f"{source.table.place(row)}: {source.title} gives a {quantity.what} of {stated[row]:,g} {unit}, "
        f"which is not that of the farm's turbine, {own[row]:,g} {unit}"
    )


def _size_of(turbine: Turbine, quantity: Quantity) -> float:
    if quantity is RATED_POWER:
        return turbine.power.rated_power
    return turbine.hub_height if quantity is HUB_HEIGHT else turbine.diameter
