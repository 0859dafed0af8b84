"""The elements of scenario XML 2 that make a real farm: several types, standing turbines and fields."""

from collections.abc import Callable
from typing import Any

import numpy as np

from wfopt.errors import unknown
from wfopt.formats.text.xml_tree import Node
from wfopt.scenario.fields import AXES, Field, WindMap
from wfopt.scenario.plant import CableType, Depth
from wfopt.scenario.turbine import Standing, Turbine
from wfopt.support import limits

SECTIONS = ("Types", "Fleet", "Standing", "Fields", "Substations", "Cables", "Depth")
FIELDS = (*WindMap._fields, "turbulence")


def farm_of(root: Node, main: Turbine, turbine_of: Callable[[Node], Turbine]) -> dict[str, Any]:
    """Those fields of a `Scenario` that the file states."""
    known, facts = {main.name: main}, dict[str, Any]()
    for node in listed.expect(["turbine"]).children() if (listed := root.optional("Types")) else ():
        if (kind := turbine_of(node)).name in ("", *known):
            raise node.error("needs a name of its own")
        known[kind.name] = kind

    def type_of(node: Node) -> Turbine:
        if (name := node.attributes.get("type", main.name)) not in known:
            raise node.error(f"has an {unknown('type', name, filter(None, known))}")
        return known[name]

    fleet = list[Turbine]()
    for node in listed.expect(["turbines"]).children() if (listed := root.optional("Fleet")) else ():
        count = node.expect(attributes=["type", "count"]).number("count", 1, low=1)
        if count % 1 or len(fleet) + count > limits.TURBINES:
            raise node.error(f"needs a whole count, and the limit is {limits.TURBINES:,} turbines")
        fleet += [type_of(node)] * int(count)
    if listed := root.optional("Standing"):
        facts["standing"] = tuple(
            Standing(
                node.expect((), ["x", "y", "type"]).number("x"),
                node.number("y"),
                type_of(node),
                node.name == "fixed",
            )
            for node in listed.expect(["neighbour", "fixed"]).children()
        )
    if listed := root.optional("Fields"):
        fields = {name: _field(one) for name in FIELDS if (one := listed.expect(FIELDS).optional(name))}
        if parts := [fields.pop(name) for name in WindMap._fields if name in fields]:
            if len(parts) < 3 or min(part.values.min() for part in parts) < 0:
                raise listed.error("needs all of <frequency>, <scale> and <shape>, with nothing below 0")
            facts["wind_map"] = WindMap(*parts)
        facts |= fields
    return facts | {"fleet": tuple(fleet)} | _plant(root)


def _plant(root: Node) -> dict[str, Any]:
    facts = dict[str, Any]()
    if node := root.optional("Substations"):
        facts["substations"] = node.expect().numbers(2)
    if node := root.optional("Cables"):
        names = CableType._fields
        facts["cable_types"] = [
            (
                one.expect((), names).number("capacity"),
                *(one.number(key) if key in one.attributes else None for key in names[1:]),
            )
            for one in node.expect(["type", "network"]).children("type")
        ]
        if network := node.optional("network"):
            facts["cables"] = tuple(
                map(tuple, network.expect().numbers(3).clip(-1e9, 1e9).astype(int).tolist())
            )
    if node := root.optional("Depth"):
        with node.blamed():
            if node.children("points"):
                rows = np.vstack([one.expect().numbers(3) for one in node.expect(["points"]).children()])
            else:
                grid = _field(node)
                rows = np.column_stack(
                    [one.ravel() for one in (*np.meshgrid(*grid.axes[2:4], indexing="ij"), grid.values)]
                )
            facts["depth"] = Depth(rows[:, :2], rows[:, 2])
    return facts


def _field(node: Node) -> Field:
    node.expect([*AXES, "values"])
    axes = {name: axis.expect().numbers().ravel() for name in AXES if (axis := node.optional(name))}
    values = np.concatenate(
        [one.expect().numbers().ravel() for one in node.children("values")] or [np.empty(0)]
    )
    sizes = [len(axis) for axis in axes.values()]
    if len(values) != np.prod(sizes, dtype=float):
        raise node.error(f"has {len(values):,} values, but its axes make {np.prod(sizes, dtype=float):,.0f}")
    with node.blamed():
        return Field.of(values.reshape(sizes), **axes)
