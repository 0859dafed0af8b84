"""A scenario's XML as a whole: `Draft` is one being written, and `Stored` one being read."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

from lxml import etree

from wfopt.errors import unknown
from wfopt.formats.text.xml_tree import Node
from wfopt.formats.xml.elements import Element, as_text
from wfopt.formats.xml.turbines import read_turbine, write_turbine
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.turbine import AIR_DENSITY, GECCO_TURBINE, Turbine

FORMAT_VERSION = 3
SPACING_IN_RADII = 8  # The competition's, which holds where a file states none.

# Stored sweeps know their runs by the bytes of the XML, so the elements of versions 1 and 2 keep this order.
# Later elements follow them as they were added, and need no entry here.
_ORDER = (
    "Angles", "Wind", "Site", "Obstacles", "Turbine", "Types", "Fleet", "Standing", "Parameters", "Evaluator",
    "Objective", "Layout", "Fields", "Substations", "Cables", "Depth",
)  # fmt: skip
_PARAMETER_ORDER = (
    "Width", "Height", "NTurbines", "WakeFreeEnergy", "MinSpacing", "GridPitch", "Roughness", "DirectionStep",
    "Projection", "UserSystem", "Shear", "Turbulence",
)  # fmt: skip


class Draft:
    """Scenario XML that is being written.

    Each addition says `since` which version of the format it exists. The document states the highest of
    these, so that earlier releases read every file that has nothing new in it.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.version = 1
        self._root = etree.Element("WindField")
        self._main_type = scenario.turbine
        self._type_names = {turbine: turbine.name for turbine in scenario.catalogue or scenario.fleet}
        self._type_names.setdefault(scenario.turbine, "")

    def section(self, tag: str, *, since: int, **attributes: Any) -> Element:
        """The child of the root with this tag. It is added, with the `attributes`, if it is not there yet."""
        self.version = max(self.version, since)
        present = self._root.find(tag)
        return Element(self._root).add(tag, **attributes) if present is None else Element(present)

    def add_parameter(self, tag: str, value: Any, *, since: int) -> None:
        """Add one value to <Parameters>."""
        self.section("Parameters", since=since).add(tag).fill_lines([as_text(value)])

    def name_type(self, turbine: Turbine) -> str:
        """The name by which the file knows a type. The one type of a farm needs none, and has ""."""
        if turbine not in self._type_names:
            names = (f"standing-{number}" for number in itertools.count(1))
            self._type_names[turbine] = next(name for name in names if name not in self._type_names.values())
        return self._type_names[turbine]

    def add_types(self, with_nameplates: bool) -> None:
        """Describe the main turbine and every type that was named. Call it last."""
        for turbine, name in self._type_names.items():
            if turbine.sound_db or turbine.air_density != AIR_DENSITY:
                self.version = max(self.version, 3)
            if turbine != self._main_type:
                write_turbine(self.section("Types", since=2), turbine, name, with_nameplates)
            elif name or turbine != GECCO_TURBINE:
                write_turbine(Element(self._root), turbine, name, with_nameplates)

    def text(self, comment: str = "") -> str:
        """The finished document, with any `comment` at its top."""
        root = self._root
        root.set("version", str(self.version))
        _sort_children(root, _ORDER)
        _sort_children(root.find("Parameters"), _PARAMETER_ORDER)
        if comment:
            root.insert(0, etree.Comment(f" {comment} "))
        etree.indent(root)
        return f'<?xml version="1.0" encoding="utf-8"?>\n{etree.tostring(root, encoding="unicode")}\n'


def _sort_children(element: Any, order: Sequence[str]) -> None:
    ranks = {tag: rank for rank, tag in enumerate(order)}
    element[:] = sorted(element, key=lambda child: ranks.get(child.tag, len(ranks)))


class Stored:
    """Scenario XML that is being read. A path names a section, or its child, as in "Parameters/Shear".

    Attributes:
        root: The <WindField>.
        main_type: The scenario's own turbine.
    """

    def __init__(self, root: Node) -> None:
        self.root = root
        main = root.optional("Turbine")
        self.main_type = read_turbine(main) if main else GECCO_TURBINE
        self._types = {self.main_type.name: self.main_type}
        if others := root.optional("Types"):
            for node in others.expect(["turbine"]).children():
                turbine = read_turbine(node)
                if turbine.name in ("", *self._types):
                    raise node.error("needs a name of its own")
                self._types[turbine.name] = turbine

    def find(self, path: str) -> Node | None:
        """The element at a path, if it is there."""
        section, _, child = path.partition("/")
        node = self.root.optional(section)
        return node.optional(child) if node and child else node

    def node(self, path: str) -> Node:
        """The element at a path, which must be there."""
        section, _, child = path.partition("/")
        node = self.root.child(section)
        return node.child(child) if child else node

    def number(self, path: str, *, low: float = -math.inf, above: float = -math.inf) -> float:
        """The number in the element at a path. It must be at least `low`, and more than `above`."""
        return self.node(path).expect().number(low=low, above=above)

    def type_of(self, node: Node) -> Turbine:
        """The turbine that an element names in its attribute `type`, or else the main one."""
        name = node.attributes.get("type", self.main_type.name)
        if name not in self._types:
            raise node.error(f"has an {unknown('type', name, filter(None, self._types))}")
        return self._types[name]
