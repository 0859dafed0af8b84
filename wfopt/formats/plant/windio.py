"""The farms of a windIO file: their layouts, their types, and the system of their coordinates."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from wfopt.formats.ground import projection as maps
from wfopt.formats.text.yaml_tree import Branch
from wfopt.formats.turbine.yaml import turbine_of
from wfopt.geometry.shapes import Circle, Shape, check_coordinates, polygon, shapes_of
from wfopt.scenario.turbine import AIR_DENSITY, Turbine
from wfopt.support.arrays import FloatArray


@dataclass(frozen=True)
class Frame:
    """Brings a file's coordinates to metres.

    Attributes:
        system: That of coordinates that state none, or None for local metres.
        projection: The system to compute in.
    """

    system: str | None
    projection: str | None

    @staticmethod
    def of(nodes: list[Branch]) -> "Frame":
        """That of the first node of coordinates that states a system."""
        for node in nodes:
            if node.get("crs"):
                system = str(node["crs"].value)
                with node.blamed():
                    return Frame(system, maps.working_projection(as_written(node)[0], system))
        return Frame(None, None)

    def _system_of(self, node: Branch) -> str:
        own = node.get("crs")
        if own and not self.projection:
            raise own.error(
                "states a coordinate system, but the site has none; give its boundaries a crs too"
            )
        return str(own.value if own else self.system)

    def points(self, node: Branch) -> FloatArray:
        """The points [n, 2] of a node of coordinates, in metres."""
        xy = as_written(node)
        system = self._system_of(node)
        with node.blamed():
            check_coordinates(xy)
            return maps.to_metres(xy, system, self.projection) if self.projection else xy

    def shapes(self, node: Branch) -> list[Shape]:
        """The circle and the polygons of a boundary or of exclusions, in metres."""
        shapes: list[Shape] = []
        if circle := node.get("circle"):
            with circle.blamed():
                x, y = self.points(circle["center"])[0].tolist()
                shapes.append(Circle(x, y, circle["radius"].number()))
        polygons = node.get("polygons")
        for outline in polygons.items() if polygons else []:
            with outline.blamed():
                area = polygon(as_written(outline))
                system = self._system_of(outline)
                if self.projection:
                    area = maps.projected(area, system, self.projection)
                shapes += shapes_of(area)
        return shapes


def as_written(node: Branch) -> FloatArray:
    """The points [n, 2] of a node of coordinates, in its own system."""
    x = node["x"].numbers()
    y = node["y"].numbers()
    if len(x) != len(y):
        raise node.error(f"has {len(x)} values of x, but {len(y)} of y")
    return np.column_stack([x, y])


def outlines_in(ground: Branch) -> Iterator[Branch]:
    """Each node of coordinates in a boundary or in exclusions."""
    if circle := ground.get("circle"):
        yield circle["center"]
    if polygons := ground.get("polygons"):
        yield from polygons.items()


def layout_of(farm: Branch) -> Branch | None:
    """A farm's one layout, if it has any."""
    node = farm.get("layouts")
    if node is None:
        return None
    is_named = isinstance(node.value, dict) and "coordinates" not in node.value  # As in version 1.
    layouts = [node[key] for key in node.value] if is_named else node.items()
    if len(layouts) != 1:
        raise node.error(f"lists {len(layouts)} layouts; wfopt takes one")
    return layouts[0]


def turbines_in(
    farms: list[Branch], frame: Frame, density: float = AIR_DENSITY, names: Mapping[str, str] | None = None
) -> tuple[FloatArray, list[Turbine]]:
    """The places [n, 2] in metres, and the type of each. With no layout, the one type of the farm.

    Args:
        farms: Nodes of `wind_farm`, which are read as one.
        frame: Their coordinate system.
        density: Of the air in kg/m³, for a turbine that states its Cp.
        names: What to call the type under each key of `turbine_types`. By default it is the key.
    """
    places = [np.empty((0, 2))]
    fleet = []
    known: dict[str, Turbine] = {}  # By their text, so that a type that several farms use is one type.
    for farm in farms:
        layout = layout_of(farm)
        if layout:
            places.append(frame.points(layout["coordinates"]))
            z = layout["coordinates"].get("z")
            if z and np.ptp(z.numbers()) > 0:
                raise z.error("puts turbines at different heights; wfopt does not model terrain")
        elif len(farms) > 1:
            raise farm.error("needs the key layouts")
        nodes = type_nodes(farm, layout, len(places[-1]) or 1)
        texts = {key: repr(node.value) for key, node in dict(nodes).items()}
        for key, node in nodes:
            if texts[key] not in known:
                known[texts[key]] = replace(turbine_of(node, density), name=(names or {}).get(key, key))
            fleet.append(known[texts[key]])
    return np.vstack(places), fleet


def type_nodes(farm: Branch, layout: Branch | None, count: int) -> list[tuple[str, Branch]]:
    """For each of `count` turbines, the name and the node of its type."""
    types = farm.get("turbine_types")
    if types is None:
        # The singular is not in the schema, but windIO's validator lets it pass, and some tools write it.
        return [("", farm.get("turbines") or farm.get("turbine") or farm["turbines"])] * count
    if not isinstance(types.value, dict):
        raise types.error("must hold a turbine under each key")
    by_key = types.members()
    listed = layout.get("turbine_types") if layout else None
    if not listed and len(by_key) != 1:
        raise types.error(f"has {len(by_key)} types; give the layout a list turbine_types")
    keys = [str(item.value) for item in listed.items()] if listed else list(by_key) * count
    if listed and len(keys) != count:
        raise listed.error(f"has {len(keys)} entries for {count} turbines")
    if missing := set(keys) - set(by_key):
        raise types.error(f"needs the key {min(missing)}")
    return [(key, by_key[key]) for key in keys]
