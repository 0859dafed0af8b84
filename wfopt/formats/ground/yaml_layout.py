"""Layouts in YAML: those of windIO, and those of the IEA Wind Task 37 case studies."""

from pathlib import Path
from typing import Any

import numpy as np

from wfopt.errors import quoted
from wfopt.formats.ground.windio import Frame, layout_of, outlines_in
from wfopt.formats.ground.windio_note import movable_count, read_note
from wfopt.formats.text.yaml_tree import Branch, load_yaml
from wfopt.support.arrays import FloatArray

_METRES = ("m", "meter", "meters", "metre", "metres")


def read_yaml_layout(
    path: Path, projection: str | None, user_system: str | None
) -> tuple[FloatArray, list[dict[str, Any]]]:
    """The turbines [n, 2] in metres, and for each its `type` and whether it is `fixed`, where stated.

    Args:
        path: A windIO system or farm, or a layout of Task 37.
        projection: The scenario's, to which the coordinates are brought.
        user_system: That of coordinates that state none, if it is not `projection`.
    """
    root = Branch(load_yaml(path), path)
    frame = Frame(user_system or projection, projection)
    if position := root.get("definitions", "position"):
        xy = frame.points(_task_37_coordinates(position))
        return xy, [{} for _ in xy]
    if root.get("wind_farm") or root.get("layouts"):
        return _windio_layout(root, frame)
    raise root.error(
        "is YAML with no layout, which windIO has under layouts, and IEA Task 37 under definitions.position"
    )


def _task_37_coordinates(position: Branch) -> Branch:
    """Cases 1 and 2 have the lists xc and yc, and cases 3 and 4 have a list of pairs."""
    units = position.get("units")
    if units and str(units.value).lower() not in _METRES:
        raise units.error(f"is {quoted(units.value)}; the positions must be in m")
    items = position["items"]
    if isinstance(items.value, dict):
        x = items["xc"].numbers()
        y = items["yc"].numbers()
    else:
        pairs = items.numbers(None)
        if pairs.ndim != 2 or pairs.shape[1] != 2:
            raise items.error("must hold a pair [x, y] for each turbine")
        x, y = pairs.T
    return Branch({"x": x.tolist(), "y": y.tolist()}, items.path, items.keys)


def _windio_layout(root: Branch, frame: Frame) -> tuple[FloatArray, list[dict[str, Any]]]:
    note = read_note(root.path)
    if frame.projection and (boundaries := root.get("site", "boundaries")):
        # A layout that states no system is in that of its own site.
        frame = Frame(Frame.of(list(outlines_in(boundaries))).system or frame.system, frame.projection)
    places = []
    facts: list[dict[str, Any]] = []
    for farm in (root.get("wind_farm") or root).items():
        layout = layout_of(farm)
        if layout is None:
            raise farm.error("needs the key layouts")
        xy = frame.points(layout["coordinates"])
        places.append(xy)
        if listed := layout.get("turbine_types"):
            keys = [str(item.value) for item in listed.items()]
            if len(keys) != len(xy):
                raise listed.error(f"has {len(keys)} entries for {len(xy)} turbines")
            facts += [{"type": note.type_names.get(key, key)} for key in keys]
        else:
            facts += [{} for _ in xy]
    for turbine in facts[movable_count(note, len(facts), root) :]:
        turbine["fixed"] = True
    return np.vstack(places), facts
