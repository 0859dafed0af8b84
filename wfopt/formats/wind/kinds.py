"""The two kinds of wind table, a time series and a rose, and the titles that only they have."""

from wfopt.formats.hints import Hints
from wfopt.formats.text import titles
from wfopt.formats.text.columns import is_chosen
from wfopt.formats.text.kinds import TableKind
from wfopt.formats.text.table import Table
from wfopt.formats.text.titles import Quantity, text_quantity

TIME = text_quantity(
    "time", "(date|time|datum|zeit).*|.*(time|timestamp|date|datum)|valid|year|yy(yy)?(mmdd)?(hh)?|ts"
)
YEAR = text_quantity("year", "year|yy(yy)?")
HOUR = text_quantity("hour", "hour|hr|hh")
TIME_PARTS = (
    YEAR,
    text_quantity("month", "month|mo|mm"),
    text_quantity("day", "day|dy|dd"),
    HOUR,
    text_quantity("minute", "minute|min|mn|mm"),
)
FLAG = text_quantity("quality flag", "flags?|qc|qf|qn|quality|status", key="flag")
COUNT = text_quantity("count", "count|hours|occurrence|samples")  # A weight that need not sum to a whole.
PRESSURE_LEVEL = Quantity(
    "pressure level",
    "(air)?pressure(level)?|plev|plevel|lev|level|isobaric(inhpa)?",
    {"hpa": 1, "mb": 1, "mbar": 1, "millibar": 1, "millibars": 1, "pa": 0.01},
    "h|pa",
)

# Whatever else its title says, such a column could change the wind.
CORRECTION = "offset|correct|factor|slope|calib|gain|bias|ratio|speedup|weight|valid(?!time)|exclu|icing"
_WIND_SENSORS = (
    r".*(wind|speed|spd|vel|anem|dir|vane|gust|gst|richtung|geschw|vitesse).*"
    r"|(ws|wd|ff|fh|fx|dd|[uvw]|si|fg|i10fg)(\d.*|avg|mean)?|(ws|wd)[a-z]?\d.*|sknt|drct"
)
_STATISTICS = r".*(std|sdev|dev|sigma|max|min|peak|turb|shear|veer|avail|cnr|snr|count|samples).*|(sd|ti).*"
_WEATHER = (
    r".*(temp|tmp|pres|baro|humid|dew|dwp|rain|precip|prcp|snow|cloud|solar|radiat|irrad|densit|visib).*"
    r"|.*(wave|current|tide|batt|volt|feuchte|druck).*|(t|p|rh|bp|td|d2m|sp|msl|slp|sst|rho|vis)(\d.*|avg|air)?"
    r"|airt.*|wvht|dpd|apd|mwd|ptdy|relh|alti|ghi|dni|dhi"
)
_STATION = (
    r"(lat|lon)(itude|gitude|g)?|elev(ation)?|alt(itude)?|[xy]|easting|northing|stn|hh|mm|dd|ts|rn|expver"
)
_HARMLESS_REMARKS = (
    r"elevation|altitude|sea level|a\.?m?\.?s\.?l|station|latitude|longitude|easting|northing|position|boom"
    r"|calm|threshold|gust|current|wave|temperature|pressure(?! level)|precipitation|visibility|roughness"
    r"|mean|average|maximum|resolution|accuracy|interval|(tower|mast) height"
    r"|^\W*TOA5|time ?zone|\b(lat|lon|records|rows|samples|sectors)\b"
    r"|(^| )-?\d\d?\.\d+ -?\d{1,3}\.\d+( |$)"  # The latitude and longitude in a row about the station.
)

SERIES = TableKind(
    "time series",
    (titles.SPEED, titles.DIRECTION, titles.EASTWARD, titles.NORTHWARD, titles.HEIGHT, titles.WEIGHT, TIME),
    harmless=f"(?!.*({CORRECTION}))({_WIND_SENSORS}|{_STATISTICS}|{_WEATHER}|{_STATION}|{TIME.names})",
    harmless_remarks=_HARMLESS_REMARKS,
    minds_figures=True,
)
ROSE = TableKind(
    "wind rose",
    (titles.DIRECTION, titles.SPEED, titles.WEIGHT, titles.SCALE, titles.SHAPE, titles.HEIGHT),
    harmless=(
        f"(?!.*({CORRECTION}))({_STATISTICS}|{_STATION}|sector(no|nr|number|index)?|bin|state|total|sum|all"
        r"|.*(mean|avg|average|power|energy|density).*|[uepv])"
    ),
    harmless_remarks=_HARMLESS_REMARKS,
    minds_figures=True,
)


def is_named_by_user(table: Table, quantity: Quantity, hints: Hints) -> bool:
    """Whether `--column`, or the older option such as `--speed-column`, names the quantity's column."""
    return getattr(hints, f"{quantity.option_key}_column") is not None or is_chosen(table, quantity)
