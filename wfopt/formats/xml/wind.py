"""The wind: the competition's <Angles>, or a <Wind>, and the map of it in <Fields>."""

import numpy as np

from wfopt.errors import quoted
from wfopt.formats.text.xml_tree import Node
from wfopt.formats.xml.document import Draft, Stored
from wfopt.formats.xml.fields import read_field, write_field
from wfopt.scenario.fields import WindMap
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.wind import TableWind, WeibullWind, Wind, flip_convention
from wfopt.support.arrays import FloatArray

_GECCO_SECTORS = 24
_GECCO_WIDTH = 360 / _GECCO_SECTORS


def read_wind(root: Node) -> tuple[Wind, bool]:
    """The wind, and whether it was measured at a real site."""
    node = root.optional("Wind")
    if (node is None) == (root.optional("Angles") is None):
        raise root.error("needs either <Angles> or <Wind>, and not both")
    if node is None:
        return _read_angles(root.child("Angles")), False
    return _read_rose(node), _choice(node, "measured", ("false", "true"), "false") == "true"


def _choice(node: Node, attribute: str, choices: tuple[str, ...], default: str = "") -> str:
    value = node.attributes.get(attribute, default).lower()
    if value not in choices:
        raise node.error(f"needs {attribute}={' or '.join(map(quoted, choices))}")
    return value


def _weibull_columns(nodes: list[Node], direction: str, probability: str) -> FloatArray:
    """Direction, probability, scale and shape [4, sectors], where the first two have these attributes."""
    rows = [
        (
            node.expect(attributes=[direction, probability, "c", "k"]).number(direction),
            node.number(probability, low=0, what="a probability"),
            node.number("c", low=0, what="the Weibull scale"),
            node.number("k", above=0, what="the Weibull shape"),
        )
        for node in nodes
    ]
    return np.array(rows).reshape(-1, 4).T


def _read_angles(node: Node) -> Wind:
    angles = node.expect(["angle"], ["sectors"]).children()
    count = node.number("sectors", _GECCO_SECTORS, low=1)
    starts, probabilities, scales, shapes = _weibull_columns(angles, "theta", "omega")
    width = 360 / count
    seen = set()
    for angle, start in zip(angles, starts, strict=True):
        steps = (start % 360 - starts[0] % 360) / width
        if abs(steps - round(steps)) > 1e-3:
            raise angle.error(f'has theta="{start:g}"; the {count:g} sectors must start {width:g}° apart')
        if round(steps) % count in seen:
            raise angle.error(f"repeats the sector that starts at {start % 360:g}°")
        seen.add(round(steps) % count)
    if len(angles) != count:
        gap = next(step for step in range(len(angles) + 1) if step not in seen)
        missing = ((starts[0] if angles else 0) + gap * width) % 360
        raise node.error(
            f'has {len(angles)} of {count:g} sectors; the one with theta="{missing:g}" is missing'
        )
    with node.blamed():
        return WeibullWind(starts + width / 2, probabilities, scales, shapes)


def _read_rose(node: Node) -> Wind:
    node.expect(["sector", "speeds", "row"], ["convention", "measured"])
    comes_from = _choice(node, "convention", ("from", "towards")) == "from"
    sectors = node.children("sector")
    rows = node.children("row")
    if bool(sectors) == bool(rows):
        raise node.error("needs either <sector> elements, or <speeds> and <row> elements")
    with node.blamed():
        if sectors:
            directions, *columns = _weibull_columns(sectors, "direction", "probability")
            return WeibullWind(flip_convention(directions) if comes_from else directions, *columns)
        speeds = node.child("speeds").expect().numbers().ravel()
        directions = np.array([row.expect(attributes=["direction"]).number("direction") for row in rows])
        table = [row.numbers().ravel() for row in rows]
        for row, values in zip(rows, table, strict=True):
            if len(values) != len(speeds):
                raise row.error(f"has {len(values)} probabilities for {len(speeds)} speeds")
        return TableWind(flip_convention(directions) if comes_from else directions, speeds, np.array(table))


def read_wind_map(stored: Stored) -> WindMap | None:
    """The wind at each place, if the file has it."""
    nodes = [stored.find(f"Fields/{name}") for name in WindMap._fields]
    fields = [read_field(node) for node in nodes if node]
    if not fields:
        return None
    if len(fields) < len(nodes) or min(field.values.min() for field in fields) < 0:
        raise stored.node("Fields").error(
            "needs all of <frequency>, <scale> and <shape>, with nothing below 0"
        )
    return WindMap(*fields)


def write_wind(draft: Draft, scenario: Scenario) -> None:
    """Add the wind, in the competition's form if it fits that, and its map if it has one."""
    wind = scenario.wind
    has_gecco_sectors = np.array_equal(wind.directions, _GECCO_WIDTH * (np.arange(_GECCO_SECTORS) + 0.5))
    if isinstance(wind, WeibullWind) and has_gecco_sectors and not scenario.measured:
        _write_angles(draft, wind)
    else:
        _write_rose(draft, wind, scenario.measured)
    if scenario.wind_map:
        for name, field in scenario.wind_map._asdict().items():
            write_field(draft.section("Fields", since=2).add(name), field)


def _write_angles(draft: Draft, wind: WeibullWind) -> None:
    section = draft.section("Angles", since=1)
    starts = wind.directions - _GECCO_WIDTH / 2
    for c, k, omega, theta in zip(wind.scale, wind.shape, wind.probabilities, starts, strict=True):
        section.add("angle", c=c, k=k, omega=omega, theta=theta)


def _write_rose(draft: Draft, wind: Wind, is_measured: bool) -> None:
    # Compass directions are easier to read, but are written only if they turn back without rounding.
    compass = flip_convention(wind.directions)
    comes_from = np.array_equal(flip_convention(compass), wind.directions)
    directions = compass if comes_from else wind.directions
    section = draft.section(
        "Wind",
        since=1,
        convention="from" if comes_from else "towards",
        measured="true" if is_measured else None,
    )
    if isinstance(wind, TableWind):
        section.add("speeds").fill([wind.speeds])
    for row in np.argsort(directions):
        if isinstance(wind, TableWind):
            section.add("row", direction=directions[row]).fill([wind.table[row]])
        elif isinstance(wind, WeibullWind):
            section.add(
                "sector",
                direction=directions[row],
                probability=wind.probabilities[row],
                c=wind.scale[row],
                k=wind.shape[row],
            )
