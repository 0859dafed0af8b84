"""The farms of a windIO file: where their turbines stand, and of what types."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from wfopt.formats.ground.windio import Frame, layout_of
from wfopt.formats.text.yaml_tree import Branch
from wfopt.formats.turbine.yaml import turbine_of
from wfopt.scenario.turbine import AIR_DENSITY, Turbine
from wfopt.support.arrays import FloatArray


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
