"""The places in a windIO file: its outlines and layouts, and the system of their coordinates."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wfopt.formats.ground import projection as maps
from wfopt.formats.text.yaml_tree import Branch
from wfopt.geometry.shapes import Circle, Shape, check_coordinates, polygon, shapes_of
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
