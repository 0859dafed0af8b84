"""Writes a result as a windIO `wind_energy_system`."""

import warnings
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wfopt.errors import InputWarning
from wfopt.formats.ground.windio import Frame, as_written, layout_of, outlines_in
from wfopt.formats.ground.windio_note import NOTED_CABLING, Note, checksum, read_note
from wfopt.formats.plant.windio import type_nodes
from wfopt.formats.scenario.windio import PLACEHOLDER_MARK, PLACEHOLDER_TURBULENCE, density_of, read_windio
from wfopt.formats.scenario.windio_parts import (
    describe_cable_types,
    describe_ground,
    describe_points,
    describe_resource,
    describe_turbine,
    for_smallest_turbine,
)
from wfopt.formats.text.yaml_tree import Branch, load_yaml, save_yaml
from wfopt.formats.turbine.yaml import turbine_of
from wfopt.geometry.zones import bars_turbines
from wfopt.scenario.fields import Field
from wfopt.scenario.plant import Cabling
from wfopt.scenario.scenario import Scenario, fixed_turbines, has_types, turbines_of
from wfopt.scenario.turbine import Turbine
from wfopt.support.arrays import FloatArray

Document = dict[str, Any]


class WakeDescription(NamedTuple):
    """A wake model for a windIO file.

    Attributes:
        analysis: The content of `attributes.analysis`.
        remark: The model in words.
        name: What wfopt calls it.
        settings: Its settings, as JSON values.
        is_built_in: Whether wfopt can make it again from `name` and `settings`.
    """

    analysis: dict[str, Any]
    remark: str
    name: str
    settings: dict[str, Any]
    is_built_in: bool


def save_windio(
    scenario: Scenario,
    xy: FloatArray,
    source: Path | None,
    path: Path,
    cables: Sequence[Sequence[int]] = (),
    model: WakeDescription | None = None,
    bent_cables: int = 0,
) -> None:
    """Write a layout with its scenario. Comments at the top hold what windIO cannot, or say that it is lost.

    Args:
        scenario: The scenario as it was scored, with all of its inputs.
        xy: The layout [n, 2] in metres. The scenario's fixed turbines are written after it.
        source: The windIO file that the scenario came from, if it did. What still holds of it is kept.
        path: The file to write.
        cables: The network, as rows of from, to and type.
        model: The wake model that scored the layout.
        bent_cables: How many of the cables bend, which windIO cannot hold.
    """
    crs = {"crs": scenario.projection} if scenario.projection else {}
    document = _updated(source, scenario, crs) if source else _described(scenario, crs)
    type_names = _put_turbines(document, source, scenario, xy, crs)
    _put_network(document["wind_farm"], scenario, cables, crs)
    # These describe the old positions.
    for key in ("simulation_output", "scada_data"):
        document.pop(key, None)
    resource = document["site"]["energy_resource"]
    if "turbulence_intensity" not in resource["wind_resource"]:
        resource["wind_resource"]["turbulence_intensity"] = {"data": PLACEHOLDER_TURBULENCE, "dims": []}
        resource["name"] = f"{resource.get('name', scenario.name)} {PLACEHOLDER_MARK}"
    if model:
        attributes = document["attributes"] if isinstance(document.get("attributes"), dict) else {}
        attributes.pop("analyses", None)
        document["attributes"] = {"flow_model": {"name": "pywake"}, **attributes, "analysis": model.analysis}
    note = _note(scenario, document, type_names, model)
    if bent_cables:
        lost = f"the bends of {bent_cables} of the cables, whose routes are in cables.geojson"
        note = replace(note, left_out=[*note.left_out, lost])
    if source and model is None:  # The source's analysis stays, and so does the model that it stands for.
        old = read_note(source)
        note = replace(note, evaluator=old.evaluator, settings=old.settings, analysis=old.analysis)
    save_yaml(document, path, f"{_remarks(note, model)}\n{note.comment()}")


def _described(scenario: Scenario, crs: dict[str, str]) -> Document:
    """A new document, as yet without turbines and cables."""
    rules = for_smallest_turbine(scenario.site)
    resource = {"name": scenario.name, "wind_resource": describe_resource(scenario)}
    document = {
        "name": scenario.name,
        "site": {"name": scenario.name, "energy_resource": resource},
        "wind_farm": {"name": scenario.name},
        "optimisation": {"constraints": {"minimum_spacing": {"radius": rules.spacing}}},
    }
    _put_ground(document, describe_ground(rules, crs))
    _put_depth(document, scenario, crs)
    return document


def _updated(source: Path, scenario: Scenario, crs: dict[str, str]) -> Document:
    """The source, with each part described anew that an input has changed, or that is not in our metres."""
    document: Document = load_yaml(source)
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # They have been given once.
        original = read_windio(source, scenario.name)
    site = document["site"]
    farms = Branch(document["wind_farm"], source).items()
    layouts = [layout["coordinates"] for layout in map(layout_of, farms) if layout]
    frame = Frame.of([*outlines_in(Branch(site["boundaries"], source)), *layouts])
    is_reprojected = frame.system != scenario.projection

    resource = site["energy_resource"]
    wind = describe_resource(scenario)
    if is_reprojected or wind != describe_resource(original):
        # The source's turbines may state Cp, so that their power depends on the density.
        if "density" in resource["wind_resource"]:
            wind["density"] = {"data": density_of(Branch(resource["wind_resource"], source)), "dims": []}
        resource["wind_resource"] = wind
        if isinstance(resource.get("name"), str):
            resource["name"] = resource["name"].replace(f" {PLACEHOLDER_MARK}", "")

    rules = for_smallest_turbine(scenario.site)
    ground = describe_ground(rules, crs)
    if crs or ground != describe_ground(original.site, crs):
        _put_ground(document, ground)
    if rules.spacing != original.site.spacing:
        _constraints(document)["minimum_spacing"] = {"radius": rules.spacing}
    if is_reprojected or not _has_same_depth(scenario, original):
        _put_depth(document, scenario, crs)
    return document


def _constraints(document: Document) -> dict[str, Any]:
    constraints: dict[str, Any] = document.setdefault("optimisation", {}).setdefault("constraints", {})
    return constraints


def _put_ground(document: Document, ground: dict[str, Any]) -> None:
    site = document["site"]
    site["boundaries"] = ground["boundaries"]
    site.pop("exclusions", None)
    if "exclusions" in ground:
        site["exclusions"] = ground["exclusions"]
    document.get("optimisation", {}).get("constraints", {}).pop("area_constraints", None)
    if "exclusion_zones" in ground:
        _constraints(document)["area_constraints"] = {"exclusion_zones": ground["exclusion_zones"]}


def _has_same_depth(one: Scenario, other: Scenario) -> bool:
    if one.depth is None or other.depth is None:
        return one.depth is other.depth
    return np.array_equal(one.depth.xy, other.depth.xy) and np.array_equal(
        one.depth.metres, other.depth.metres
    )


def _put_depth(document: Document, scenario: Scenario, crs: dict[str, str]) -> None:
    if depth := scenario.depth:
        site = document["site"]
        site.pop("Bathymetry", None)
        site["bathymetry"] = {"coordinates": describe_points(depth.xy, crs), "depth": depth.metres.tolist()}


def _put_turbines(
    document: Document, source: Path | None, scenario: Scenario, xy: FloatArray, crs: dict[str, str]
) -> dict[str, str]:
    """Make the document's first farm its only one, with the layout `xy` [n, 2] and the fixed turbines.

    Returns:
        The name of the type under each key of `turbine_types`.
    """
    fixed = fixed_turbines(scenario)
    turbines = [*turbines_of(scenario, xy), *(one.turbine for one in fixed)]
    places = np.vstack([np.asarray(xy), *([one.x, one.y] for one in fixed)])
    old_farms = Branch(document["wind_farm"], source or Path()).items()
    old_layouts = [layout.value for layout in map(layout_of, old_farms) if layout]
    stated = _stated_turbines(document, old_farms) if source else {}

    layout: dict[str, Any] = {"coordinates": describe_points(places, crs)}
    identifiers = [name for old in old_layouts for name in old.get("turbine_identifiers") or []]
    if len(identifiers) == len(places):
        layout["turbine_identifiers"] = identifiers
    if old_layouts and (z := old_layouts[0]["coordinates"].get("z")):
        layout["coordinates"]["z"] = np.ravel(z)[:1].tolist() * len(places)  # The ground is flat.
    farm = old_farms[0].value
    for key in ("turbine", "turbines", "turbine_types"):
        farm.pop(key, None)
    farm["layouts"] = [layout]
    document["wind_farm"] = farm

    # Each standing turbine may be an object of its own, so types are told apart by their content.
    texts = {one: repr(describe_turbine(one)) for one in set(turbines)}
    types = {texts[one]: one for one in turbines}
    nodes = [stated.get(_content(one)) or describe_turbine(one) for one in types.values()]
    if len(types) == 1:
        farm["turbines"] = nodes[0]
        return {}
    names = [one.name for one in types.values()]
    keys = _type_keys(names)
    key_of = dict(zip(types, keys, strict=True))
    farm["turbine_types"] = dict(zip(keys, nodes, strict=True))
    layout["turbine_types"] = [key_of[texts[one]] for one in turbines]
    return {str(key): name for key, name in zip(keys, names, strict=True) if str(key) != name}


def _type_keys(names: list[str]) -> list[int]:
    """The keys of types must be whole numbers. Names that are such numbers serve as they are."""
    numbers = [int(name) for name in names if name.isascii() and name.isdigit()]
    return numbers if len(set(numbers)) == len(names) else list(range(len(names)))


def _content(turbine: Turbine) -> str:
    return repr(describe_turbine(replace(turbine, name="")))


def _stated_turbines(document: Document, farms: list[Branch]) -> dict[str, Any]:
    """The source's own node for each of its types, by `_content`, since it may say more than wfopt reads."""
    density = density_of(Branch(document["site"]["energy_resource"]["wind_resource"], farms[0].path))
    stated = {}
    for farm in farms:
        layout = layout_of(farm)
        count = len(as_written(layout["coordinates"])) if layout else 1
        for node in dict(type_nodes(farm, layout, count)).values():
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                stated[_content(turbine_of(node, density))] = node.value
    return stated


def _put_network(
    farm: dict[str, Any], scenario: Scenario, cables: Sequence[Sequence[int]], crs: dict[str, str]
) -> None:
    if len(scenario.substations):
        places = [{"coordinates": describe_points(place[None], crs)} for place in scenario.substations]
        farm["electrical_substations"] = _substations(farm, places)
    farm.pop("electrical_collection_array", None)
    if scenario.cable_types:
        farm["electrical_collection_array"] = {
            "edges": list(map(list, cables)),
            "cables": describe_cable_types(scenario.cable_types),
        }


def _substations(farm: dict[str, Any], places: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """With whatever else the file says of each."""
    old = farm.get("electrical_substations")
    if not isinstance(old, list) or len(old) != len(places):
        old = [{} for _ in places]
    return [
        {"electrical_substation": known.get("electrical_substation", {}) | place}
        for known, place in zip(old, places, strict=True)
    ]


def _note(
    scenario: Scenario, document: Document, type_names: dict[str, str], model: WakeDescription | None
) -> Note:
    ground = describe_ground(for_smallest_turbine(scenario.site), {})
    note = Note(
        measured=scenario.measured,
        direction_step=float(scenario.direction_step or 0),
        hub_height=float(scenario.turbine.hub_height) if has_types(scenario) else 0.0,
        type_names=type_names,
        fixed=len(fixed_turbines(scenario)),
        cables_cross_zones="exclusion_zones" in ground,
        left_out=_left_out(scenario, document),
        cabling={
            name: getattr(scenario.cabling, name)
            for name in NOTED_CABLING
            if getattr(scenario.cabling, name) != getattr(Cabling(), name)
        },
    )
    if model is None:
        return note
    if not model.is_built_in:
        return replace(note, left_out=[*note.left_out, "a wake model of your own (--evaluator)"])
    return replace(note, evaluator=model.name, settings=model.settings, analysis=checksum(model.analysis))


def _left_out(scenario: Scenario, document: Document) -> list[str]:
    """What the scenario has and the document has not, in words, with any option that gives it back."""
    site = scenario.site
    lost = []
    if neighbours := len(scenario.standing) - len(fixed_turbines(scenario)):
        lost.append(f"the wakes of neighbours, {neighbours} in all (--neighbours)")
    if scenario.losses:
        lost.append("the losses between the wakes and the net energy (--losses)")
    if not site.spacing_rule.is_circle:
        lost.append(
            f"the spacing {site.spacing_rule}, of which minimum_spacing is the shorter axis (--spacing)"
        )
    if site.margin.value:
        lost.append(f"a margin of {site.margin} from the boundary and the exclusions (--margin)")
    if not site.turbine_sizes.is_uniform:
        lost.append("the rules for each size of turbine, of which it has those for the smallest")
    if not all(map(bars_turbines, site.exclusions)):
        lost.append("the zones that bar only cables")
    lost += _onshore_left_out(scenario)
    if scenario.wind_map and scenario.shear and len(scenario.wind_map.scale.axes[4]) > 1:
        lost.append("the shear on top of a wind map that has several heights")
    if isinstance(scenario.turbulence, Field):
        axes = sum(len(axis) > 1 for axis in scenario.turbulence.axes)
        written = document["site"]["energy_resource"]["wind_resource"]["turbulence_intensity"]
        if isinstance(written, dict) and len(written.get("dims") or ()) < axes:
            lost.append("the turbulence on axes other than the wind's, over which it has the mean")
    return lost


def _onshore_left_out(scenario: Scenario) -> list[str]:
    assessment = scenario.assessment
    lost = []
    if scenario.receptors:
        lost.append(f"the houses, {len(scenario.receptors)} in all, with their limits (--receptors)")
    if any(turbine.sound_db for turbine in scenario.turbine_types):
        lost.append("the sound power (--sound)")
    if scenario.elevation:
        lost.append("the height of the ground (--elevation)")
    if scenario.latitude is not None and not scenario.projection:
        lost.append(f"the latitude (--latitude {scenario.latitude:g})")
    usual = asdict(type(assessment)())
    changed = {name: value for name, value in asdict(assessment).items() if value != usual[name]}
    if changed:
        flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in changed.items())
        lost.append(f"the limits for a permit, and their settings ({flags})")
    return lost


def _remarks(note: Note, model: WakeDescription | None) -> str:
    """What a reader of the file should know, in words."""
    remarks = [model.remark] if model else []
    if note.fixed:
        remarks.append(f"The layout ends with the turbines that were fixed, {note.fixed} in all.")
    if note.cables_cross_zones:
        remarks.append("The exclusion_zones, such as setbacks and deep water, bar turbines but not cables.")
    if megawatts := note.cabling.get("capacities_mw"):
        ratings = ", ".join(f"{capacity:.4g}" for capacity in megawatts)
        remarks.append(
            f"The types of cable carry {ratings} MW; each capacity below counts the largest turbines."
        )
    if note.left_out:
        remarks.append(f"Left out: {'; '.join(note.left_out)}.")
    remarks.append("The objective, and any constraints of your own, are not in this file.")
    return " ".join(remarks)
