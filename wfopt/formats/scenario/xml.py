"""Reads the GECCO scenario XML, and the optional elements that wfopt adds to it.

The wind, the boundary, the turbines and the model are read here. Each declared input then reads its own.
"""

import math
from dataclasses import replace
from pathlib import Path

from wfopt.formats.ground.layout import layout_of_children
from wfopt.formats.text.files import check_version, read_text
from wfopt.formats.text.xml_tree import Node, parse_xml
from wfopt.formats.xml.document import FORMAT_VERSION, SPACING_IN_RADII, Stored
from wfopt.formats.xml.shapes import read_boundary
from wfopt.formats.xml.wind import read_wind, read_wind_map
from wfopt.geometry.layout import Layout
from wfopt.geometry.shapes import Rectangle, Shape
from wfopt.inputs.registry import all_inputs
from wfopt.scenario.counts import CountRange, parse_range
from wfopt.scenario.scenario import Choice, Scenario
from wfopt.scenario.sense import check_plant, check_turbine, check_wind
from wfopt.scenario.site import Site
from wfopt.scenario.turbine import Turbine
from wfopt.support import limits

# The elements that this module reads itself.
_ELEMENTS = (
    "Angles", "Wind", "Site", "Turbine", "Types", "Fleet", "Evaluator", "Objective", "Layout",
    "Parameters/Width", "Parameters/Height", "Parameters/NTurbines", "Parameters/WakeFreeEnergy",
    "Parameters/GridPitch", "Parameters/Roughness", "Parameters/Projection", "Parameters/UserSystem",
    "Catalogue", "Parameters/TurbineRange", "Fields/frequency", "Fields/scale", "Fields/shape",
)  # fmt: skip


def read_scenario_xml(path: Path, name: str) -> Scenario:
    """The scenario in a file, under a `name`. A real wind or turbine that makes no sense gets a warning."""
    scenario = parse_scenario_xml(read_text(path), path, name)
    if scenario.measured:
        check_wind(scenario.wind, path, "mend it, or import it again with --speed-unit", stored=True)
        check_turbine(scenario.turbine, path, "mend it, or import it again with --power-unit", stored=True)
        check_plant(scenario, path)
    return scenario


def parse_scenario_xml(text: str, path: Path, name: str) -> Scenario:
    """The scenario in a text, under a `name`. Errors say that the text is from `path`."""
    root = parse_xml(text, path)
    if root.name != "windfield":
        raise root.error("is not a scenario, whose root is <WindField>")
    version = root.number("version", 1)
    check_version(int(version) if version % 1 == 0 else version, FORMAT_VERSION, path)
    _refuse_unknown_elements(root)
    stored = Stored(root)
    scenario = _bare_scenario(stored, name)
    for declaration in all_inputs():
        present = [node for node in map(stored.find, declaration.elements) if node]
        if present:
            with present[0].blamed():
                scenario = declaration.read(scenario, stored)
    return scenario


def _refuse_unknown_elements(root: Node) -> None:
    declared = [path for declaration in all_inputs() for path in declaration.elements]
    children_by_section: dict[str, list[str]] = {}
    for path in (*_ELEMENTS, *declared):
        section, _, child = path.partition("/")
        children = children_by_section.setdefault(section, [])
        if child:
            children.append(child)
    root.expect(children_by_section, ["version"])
    for section, children in children_by_section.items():
        if children and (node := root.optional(section)):
            node.expect(children)


def _bare_scenario(stored: Stored, name: str) -> Scenario:
    """The scenario without any declared input."""
    root = stored.root
    wind, is_measured = read_wind(root)
    parameters = root.optional("Parameters") or root
    count = _number(stored, "NTurbines", low=0)
    if count and count % 1:
        raise parameters.child("NTurbines").error("must be a whole number")
    with (root.optional("Site") or parameters).blamed():
        site = Site(
            _boundary(stored),
            spacing=SPACING_IN_RADII * stored.main_type.radius,
            grid_pitch=_number(stored, "GridPitch", above=0),
        )
    layout = root.optional("Layout")
    with parameters.blamed():
        scenario = Scenario(
            name=name,
            site=site,
            wind=wind,
            measured=is_measured,
            turbine=stored.main_type,
            turbines=int(count) if count else None,
            wake_free_energy=_number(stored, "WakeFreeEnergy", low=0) or None,
            roughness=_number(stored, "Roughness", above=0),
            projection=_text(stored, "Projection"),
            user_system=_text(stored, "UserSystem"),
            layout=layout_of_children(layout) if layout else None,
            evaluator=_choice(root.optional("Evaluator"), "kusiak"),
            objective=_choice(root.optional("Objective"), "coe"),
        )
    with root.blamed():
        scenario = replace(
            scenario,
            fleet=_fleet(stored),
            catalogue=_catalogue(stored),
            turbine_range=_turbine_range(stored),
            wind_map=read_wind_map(stored),
        )
    if layout and scenario.fleet:
        stated = [node.attributes.get("type") for node in layout.children()]
        if stated != [turbine.name for turbine in scenario.fleet]:
            raise layout.error("must state the type of each turbine, in the order of <Fleet>")
    elif layout and scenario.catalogue:
        scenario = replace(scenario, layout=Layout(scenario.layout, _types_in(layout, scenario)))
    return scenario


def _types_in(layout: Node, scenario: Scenario) -> list[int]:
    names = [turbine.name for turbine in scenario.catalogue]
    for node in layout.children():
        if node.attributes.get("type") not in names:
            raise node.error(f"must state its type, as one of {', '.join(names)}")
    return [names.index(node.attributes["type"]) for node in layout.children()]


def _catalogue(stored: Stored) -> tuple[Turbine, ...]:
    section = stored.find("Catalogue")
    if section is None:
        return ()
    return tuple(
        stored.type_of(node.expect(attributes=["type"])) for node in section.expect(["turbine"]).children()
    )


def _turbine_range(stored: Stored) -> CountRange | None:
    node = stored.find("Parameters/TurbineRange")
    if node is None:
        return None
    with node.blamed():
        return parse_range(node.expect().text)


def _number(stored: Stored, tag: str, low: float = -math.inf, above: float = -math.inf) -> float | None:
    path = f"Parameters/{tag}"
    return stored.number(path, low=low, above=above) if stored.find(path) else None


def _text(stored: Stored, tag: str) -> str | None:
    node = stored.find(f"Parameters/{tag}")
    return node.text if node else None


def _boundary(stored: Stored) -> Shape:
    width = _number(stored, "Width", above=0)
    height = _number(stored, "Height", above=0)
    if site := stored.find("Site"):
        if width or height:
            raise site.error("replaces <Width> and <Height>; remove one or the other")
        return read_boundary(site)
    if width is None or height is None:
        raise stored.root.error(f"needs a <{'Height' if width else 'Width'}> in <Parameters>, or a <Site>")
    return Rectangle(0.0, 0.0, width, height)


def _choice(node: Node | None, usual: str) -> Choice:
    """The evaluator or objective that an element names. Its other attributes are settings."""
    if node is None:
        return Choice(usual)
    settings = dict(node.expect(attributes=node.attributes).attributes)
    if not settings.get("name"):
        raise node.error("needs the attribute name")
    return Choice(settings.pop("name"), settings, node.place)


def _fleet(stored: Stored) -> tuple[Turbine, ...]:
    section = stored.find("Fleet")
    if section is None:
        return ()
    fleet: list[Turbine] = []
    for node in section.expect(["turbines"]).children():
        count = node.expect(attributes=["type", "count"]).number("count", 1, low=1)
        if count % 1 or len(fleet) + count > limits.TURBINES:
            raise node.error(f"needs a whole count, and the limit is {limits.TURBINES:,} turbines")
        fleet += [stored.type_of(node)] * int(count)
    return tuple(fleet)
