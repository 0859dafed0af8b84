"""The kinds of table that describe the ground: boundaries, zones, depths and elevations."""

from wfopt.formats.text import units
from wfopt.formats.text.columns import Column, columns
from wfopt.formats.text.kinds import TableKind
from wfopt.formats.text.table import Table
from wfopt.formats.text.titles import LATITUDE, LONGITUDE, Quantity, X, Y, text_quantity
from wfopt.support.ranges import Range

PARCEL = text_quantity("parcel", "(polygon|parcel|part|ring|zone|area|region)(id|name|no|number)?")
CORNER = text_quantity(
    "corner",
    "(corner|vertex|point|pt|node)(id|no|nr|num|number|index|order)?|id|no|nr|number|order|seq(uence)?",
)
NAME = text_quantity("name", "name|label|title")
RADIUS = Quantity(
    "radius",
    "radius|buffer|setback",
    units.METRES,
    "distance|exclusion|zone",
    plausible=Range(lowest=0, lowest_likely=0, highest_likely=50_000, highest=1_000_000),
)
DEPTH = Quantity(
    "depth",
    "(water|sea(bed|floor)?)?(depth|elev(ation)?|bathy(metry)?)|soundings?|z|band|level|height",
    {**units.METRES, "mlat": 1, "mmsl": 1},
    "water|sea|seabed|seafloor|below|lat|msl|1",
    may_have_gaps=True,
)
ELEVATION = Quantity(
    "elevation",
    "elev(ation)?|alt(itude)?|height|z|band|level|dem|dtm|terrain|topo(graphy)?|orog(raphy)?|h(ö|oe)he",
    {**units.METRES, "masl": 1, "mamsl": 1, "maod": 1},
    "ground|surface|terrain|above|sea|level|asl|amsl|msl|aod|nhn|1",
    may_have_gaps=True,
)

_COORDINATES = (X, Y, LONGITUDE, LATITUDE)
# A table may give its places a second time, in another system.
_OTHER_COORDINATES = "|".join(quantity.names for quantity in _COORDINATES)
# GIS programs add these by themselves: measures of a shape, and how to draw it.
_OF_A_SHAPE = (
    "z|elev(ation)?|alt(itude)?|(shape|st)?(area|len|leng|length|perimeter)(m2|km2|ha|m|km)?|hectares|acres"
    "|vertex(index|part|partindex|partring)|angle|tessellate|extrude|visibility|draworder"
    "|(stroke|fill|marker)(width|opacity|size)"
)

BOUNDARY = TableKind(
    "boundary", (*_COORDINATES, PARCEL, CORNER), harmless=f"{_OTHER_COORDINATES}|{_OF_A_SHAPE}"
)
ZONES = TableKind("zones", (*BOUNDARY.quantities, RADIUS, NAME), harmless=BOUNDARY.harmless)
DEPTHS = TableKind(
    "depths", (*_COORDINATES, DEPTH), required=(DEPTH,), harmless=_OTHER_COORDINATES, minds_figures=True
)
ELEVATIONS = TableKind(
    "elevations", (*_COORDINATES, ELEVATION), required=(ELEVATION,), harmless=_OTHER_COORDINATES
)


def labels(table: Table, quantity: Quantity) -> Column | None:
    """The column of a quantity that is text. Of several, the first is taken, and the others stay unused."""
    found = columns(table, quantity)
    return found[0].use() if found else None
