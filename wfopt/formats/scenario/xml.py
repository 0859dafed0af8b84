"""Reads the GECCO scenario XML, and the optional elements that wfopt adds to it."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from wfopt.errors import quoted
from wfopt.formats.ground.layout import layout_of_children
from wfopt.formats.scenario import xml_farm
from wfopt.formats.text.files import check_version, read_text
from wfopt.formats.text.xml_tree import Node, parse_xml
from wfopt.geometry.shapes import (
    Circle,
    Inequalities,
    Points,
    Polygons,
    Rectangle,
    Shape,
    mask_points,
    polygon,
)
from wfopt.scenario.scenario import Choice, Scenario
from wfopt.scenario.sense import check_turbine, check_wind
from wfopt.scenario.site import Site
from wfopt.scenario.turbine import (
    GECCO_TURBINE,
    PolynomialCurve,
    PowerCurve,
    TabulatedCurve,
    ThrustCurve,
    Turbine,
    cubic_curve,
)
from wfopt.scenario.wind import TableWind, WeibullWind, Wind, flip_convention
from wfopt.support.arrays import FloatArray

FORMAT_VERSION = 2
SPACING_IN_RADII = 8
_SECTIONS = (
    "Angles",
    "Wind",
    "Site",
    "Obstacles",
    "Turbine",
    "Parameters",
    "Evaluator",
    "Objective",
    "Layout",
    *xml_farm.SECTIONS,
)
_PARAMETERS = (
    "Width", "Height", "NTurbines", "WakeFreeEnergy", "MinSpacing", "GridPitch", "Roughness", "DirectionStep",
    "Projection", "UserSystem", "Shear", "Turbulence",
)  # fmt: skip
_CORNERS = ("xmin", "ymin", "xmax", "ymax")
_OPERATION = ("cut_in", "rated_speed", "rated_power", "cut_out")


def read_scenario_xml(path: Path, name: str) -> Scenario:
    scenario = parse_scenario_xml(read_text(path), path, name)
    if scenario.measured:
        check_wind(scenario.wind, path, "mend it, or import it again with --speed-unit", stored=True)
        check_turbine(scenario.turbine, path, "mend it, or import it again with --power-unit", stored=True)
    return scenario


def parse_scenario_xml(text: str, path: Path, name: str) -> Scenario:
    root = parse_xml(text, path)
    if root.name != "windfield":
        raise root.error("is not a scenario, whose root is <WindField>")
    version = root.number("version", 1)
    check_version(int(version) if version % 1 == 0 else version, FORMAT_VERSION, path)
    root.expect(_SECTIONS, ["version"])
    parameters = root.optional("Parameters")
    given = {key: parameters.expect(_PARAMETERS).optional(key) if parameters else None for key in _PARAMETERS}

    def number(key: str, low: float = -math.inf, above: float = -math.inf) -> float | None:
        node = given[key]
        return node.expect().number(low=low, above=above) if node else None

    turbine = _turbine(node) if (node := root.optional("Turbine")) else GECCO_TURBINE
    spacing, count = number("MinSpacing", low=0), number("NTurbines", low=0)
    if count and count % 1:
        raise root.child("Parameters").child("NTurbines").error("must be a whole number")
    wind_node, obstacles, layout = root.optional("Wind"), root.optional("Obstacles"), root.optional("Layout")
    if (wind_node is None) == (root.optional("Angles") is None):
        raise root.error("needs either <Angles> or <Wind>, and not both")
    with (root.optional("Site") or obstacles or parameters or root).blamed():
        zones = obstacles.expect(["obstacle", "circle", "polygon"]).children() if obstacles else []
        site = Site(
            _boundary(root, number("Width", above=0), number("Height", above=0)),
            tuple(_shape([zone]) for zone in zones),
            SPACING_IN_RADII * turbine.radius if spacing is None else spacing,
            number("GridPitch", above=0),
        )
    with (parameters or root).blamed():
        scenario = Scenario(
            name=name,
            site=site,
            wind=_wind(wind_node) if wind_node else _angles(root.child("Angles")),
            turbine=turbine,
            turbines=int(count) if count else None,
            wake_free_energy=number("WakeFreeEnergy", low=0) or None,
            roughness=number("Roughness", above=0),
            measured=wind_node is not None
            and _choice(wind_node, "measured", ("false", "true"), "false") == "true",
            direction_step=number("DirectionStep", above=0),
            projection=node.text if (node := given["Projection"]) else None,
            user_system=node.text if (node := given["UserSystem"]) else None,
            layout=layout_of_children(layout) if layout else None,
            shear=number("Shear") or 0.0,
            turbulence=number("Turbulence"),
        )
    if any(map(root.optional, xml_farm.SECTIONS)):
        with root.blamed():
            scenario = replace(scenario, **xml_farm.farm_of(root, turbine, _turbine))
        stated = (
            [one.attributes.get("type") for one in layout.children()] if layout and scenario.fleet else []
        )
        if layout and stated and stated != [kind.name for kind in scenario.fleet]:
            raise layout.error("must state the type of each turbine, in the order of <Fleet>")
    if node := root.optional("Evaluator"):
        scenario = replace(scenario, evaluator=_part(node))
    if node := root.optional("Objective"):
        scenario = replace(scenario, objective=_part(node))
    return scenario


def _choice(node: Node, attribute: str, choices: tuple[str, ...], default: str = "") -> str:
    value = node.attributes.get(attribute, default).lower()
    if value not in choices:
        raise node.error(f"needs {attribute}={' or '.join(map(quoted, choices))}")
    return value


def _part(node: Node) -> Choice:
    settings = dict(node.expect(attributes=node.attributes).attributes)
    if not settings.get("name"):
        raise node.error("needs the attribute name")
    return Choice(settings.pop("name"), settings, node.place)


def _weibull_columns(nodes: list[Node], direction: str, probability: str) -> FloatArray:
    """Direction, probability, scale and shape [4, d]."""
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


def _angles(node: Node) -> Wind:
    angles = node.expect(["angle"], ["sectors"]).children()
    count = node.number("sectors", 24, low=1)
    starts, *columns = _weibull_columns(angles, "theta", "omega")
    width, seen = 360 / count, set()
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
        return WeibullWind(starts + width / 2, *columns)


def _wind(node: Node) -> Wind:
    node.expect(["sector", "speeds", "row"], ["convention", "measured"])
    comes_from = _choice(node, "convention", ("from", "towards")) == "from"
    sectors, rows = node.children("sector"), node.children("row")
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


def _boundary(root: Node, width: float | None, height: float | None) -> Shape:
    site = root.optional("Site")
    if site is None:
        if width is None or height is None:
            raise root.error(f"needs a <{'Height' if width else 'Width'}> in <Parameters>, or a <Site>")
        return Rectangle(0.0, 0.0, width, height)
    if width or height:
        raise site.error("replaces <Width> and <Height>; remove one or the other")
    nodes = site.expect(["rectangle", "circle", "polygon", "inequality", "mask", "points"]).children()
    if len({node.name for node in nodes}) != 1 or (
        len(nodes) > 1 and nodes[0].name not in ("polygon", "inequality")
    ):
        raise site.error("needs one shape, or several polygons, or several inequalities")
    return _shape(nodes)


def _shape(nodes: list[Node]) -> Shape:
    node = nodes[0]
    with node.blamed():
        if node.name in ("rectangle", "obstacle"):
            return Rectangle(*map(node.expect(attributes=_CORNERS).number, _CORNERS))
        if node.name == "circle":
            node.expect(attributes=["x", "y", "radius"])
            return Circle(node.number("x", 0.0), node.number("y", 0.0), node.number("radius", above=0))
        if node.name == "inequality":
            rows = [list(map(each.expect(attributes=list("abc")).number, "abc")) for each in nodes]
            return Inequalities(np.array(rows))
        if node.name == "points":
            return Points(node.expect().numbers(2))
        if node.name == "mask":
            return _mask(node.expect(attributes=["x", "y", "cell"]))
    parts = []
    for each in nodes:
        with each.expect(["hole"]).blamed():
            parts.append(
                polygon(each.numbers(2), tuple(hole.expect().numbers(2) for hole in each.children()))
            )
    return Polygons(tuple(parts))


def _mask(node: Node) -> Points:
    rows = ["".join(line.split()) for line in node.text.split("\n") if line.strip()]
    if len({len(row) for row in rows}) != 1 or set("".join(rows)) - set("01"):
        raise node.error("takes lines of equal length, with 1 for a legal point and 0 for none")
    cells = np.frombuffer("".join(rows).encode(), dtype=np.uint8).reshape(len(rows), -1) == ord("1")
    return mask_points(cells, node.number("cell", above=0), node.number("x", 0.0), node.number("y", 0.0))


def _turbine(node: Node) -> Turbine:
    node.expect(
        ["linear", "cubic", "polynomial", "table", "thrust"],
        ["diameter", "hub", "thrust", "name", "nameplate"],
    )
    curves = [child for child in node.children() if child.name != "thrust"]
    if len(curves) > 1:
        raise curves[1].error("is a second power curve; keep one")
    thrust: float | ThrustCurve = node.number("thrust", 0.8)
    if table := node.optional("thrust"):
        if "thrust" in node.attributes:
            raise table.error("replaces the attribute thrust; remove one or the other")
        with table.expect(attributes=["idle"]).blamed():
            speeds, values = table.numbers(2).T
            thrust = ThrustCurve(speeds, values, table.number("idle", 0.0))
    radius, hub = (
        node.number("diameter", GECCO_TURBINE.diameter) / 2,
        node.number("hub", GECCO_TURBINE.hub_height),
    )
    with node.blamed():
        power = _power_curve(curves[0]) if curves else GECCO_TURBINE.power
        rating = node.number("nameplate", above=0) if "nameplate" in node.attributes else None
        return Turbine(radius, hub, power, thrust, node.attributes.get("name", ""), rating)


def _power_curve(node: Node) -> PowerCurve:
    with node.blamed():
        if node.name == "table":
            return TabulatedCurve(*node.expect().numbers(2).T)
        node.expect(attributes=_OPERATION + (("slope", "intercept") if node.name == "linear" else ()))
        cut_in, cut_out = node.number("cut_in", 0.0), node.number("cut_out", math.inf)
        if node.name == "cubic":
            return cubic_curve(
                cut_in, node.number("rated_speed"), node.number("rated_power", above=0), cut_out
            )
        if node.name == "linear":
            coefficients = [node.number("intercept", 0.0), node.number("slope")]
        else:
            coefficients = node.numbers().ravel().tolist()
        rated = node.number("rated_speed", math.inf), node.number("rated_power", math.inf)
        return PolynomialCurve(tuple(coefficients), cut_in, *rated, cut_out)
