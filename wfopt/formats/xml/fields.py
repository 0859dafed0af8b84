"""Values that vary over the site, or with the wind."""

import numpy as np

from wfopt.formats.text.xml_tree import Node
from wfopt.formats.xml.elements import Element
from wfopt.scenario.fields import AXES, Field
from wfopt.support.arrays import FloatArray

_ROWS_IN_AN_ELEMENT = 10_000  # XML parsers limit the length of a text.


def read_field(node: Node) -> Field:
    """The field in an element that holds axes and <values>."""
    node.expect([*AXES, "values"])
    axes = {name: axis.expect().numbers().ravel() for name in AXES if (axis := node.optional(name))}
    parts = [part.expect().numbers().ravel() for part in node.children("values")]
    values = np.concatenate(parts) if parts else np.empty(0)
    sizes = [len(axis) for axis in axes.values()]
    cells = np.prod(sizes, dtype=float)
    if len(values) != cells:
        raise node.error(f"has {len(values):,} values, but its axes make {cells:,.0f}")
    with node.blamed():
        return Field.of(values.reshape(sizes), **axes)


def write_field(element: Element, field: Field) -> None:
    """Fill an element with a field's axes and values."""
    for name, axis in zip(AXES, field.axes, strict=True):
        if len(axis) > 1:
            element.add(name).fill([axis])
    for part in _in_parts(field.values.ravel()):
        element.add("values").fill([part.tolist()])


def read_surface(node: Node) -> tuple[FloatArray, FloatArray]:
    """The places [m, 2] and the values [m] in an element that holds <points>, or a field over x and y."""
    if node.children("points"):
        rows = np.vstack([part.expect().numbers(3) for part in node.expect(["points"]).children()])
        return rows[:, :2], rows[:, 2]
    grid = read_field(node)
    x, y = np.meshgrid(*grid.axes[2:4], indexing="ij")
    if grid.values.size != x.size:
        raise node.error("takes only the axes <x> and <y>")
    return np.column_stack([x.ravel(), y.ravel()]), grid.values.ravel()


def write_surface(element: Element, xy: FloatArray, values: FloatArray, grid: Field | None) -> None:
    """Fill an element with `values` [m] at the places `xy` [m, 2], or with their `grid` if they form one."""
    if grid and min(grid.values.shape[2:4]) > 1:
        write_field(element, grid)
        return
    for part in _in_parts(np.column_stack([xy, values])):
        element.add("points").fill(part.tolist())


def _in_parts(rows: FloatArray) -> list[FloatArray]:
    return np.array_split(rows, len(rows) // _ROWS_IN_AN_ELEMENT + 1)
