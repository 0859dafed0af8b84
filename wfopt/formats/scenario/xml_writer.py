"""Writes a scenario as XML that reads back exactly, and is plain GECCO wherever it can be."""

import itertools
import math
import os
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from lxml import etree

from wfopt.errors import InputError, require
from wfopt.formats.scenario.xml import FORMAT_VERSION, SPACING_IN_RADII
from wfopt.formats.text.files import write_atomically
from wfopt.geometry.shapes import Circle, Inequalities, Points, Polygons, Rectangle, Shape, mask_points
from wfopt.scenario.fields import AXES, Field
from wfopt.scenario.scenario import Choice, Scenario, has_plant, is_plain, turbines_of
from wfopt.scenario.site import drawn_exclusions
from wfopt.scenario.turbine import GECCO_TURBINE, PolynomialCurve, TabulatedCurve, ThrustCurve, Turbine
from wfopt.scenario.wind import TableWind, WeibullWind, flip_convention
from wfopt.support import limits
from wfopt.support.arrays import FloatArray

_VALUES_IN_AN_ELEMENT = 10_000  # XML parsers limit the length of a text.


def save_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a scenario as XML."""
    write_atomically(Path(path), scenario_text(scenario))


def scenario_text(scenario: Scenario, comment: str = "") -> str:
    is_new = (
        scenario.user_system
        or scenario.shear
        or scenario.turbulence is not None
        or not is_plain(scenario)
        or has_plant(scenario)
    )
    root, names = etree.Element("WindField", version=str(FORMAT_VERSION if is_new else 1)), _names(scenario)
    if comment:
        root.append(etree.Comment(f" {comment} "))
    _add_wind(root, scenario)
    site, boundary = scenario.site, scenario.site.boundary
    corner = (
        boundary.bounds[2:] if isinstance(boundary, Rectangle) and boundary.bounds[:2] == (0, 0) else None
    )
    if corner is None:
        _add_shape(_add(root, "Site"), boundary, "rectangle")
    obstacles = _add(root, "Obstacles")
    for zone in drawn_exclusions(site):
        _add_shape(obstacles, zone, "obstacle")
    if scenario.turbine != GECCO_TURBINE or names[scenario.turbine]:
        _add_turbine(root, scenario.turbine, names[scenario.turbine], has_plant(scenario))
    _add_farm(root, scenario, names)
    parameters = _add(root, "Parameters")
    for tag, value in {
        "Width": corner and corner[0],
        "Height": corner and corner[1],
        "NTurbines": scenario.turbines,
        "WakeFreeEnergy": scenario.wake_free_energy,
        "MinSpacing": None if site.spacing == SPACING_IN_RADII * scenario.turbine.radius else site.spacing,
        "GridPitch": site.grid_pitch,
        "Roughness": scenario.roughness,
        "DirectionStep": scenario.direction_step,
        "Projection": scenario.projection,
        "UserSystem": scenario.user_system,
        "Shear": scenario.shear or None,
        "Turbulence": None if isinstance(scenario.turbulence, Field) else scenario.turbulence,
    }.items():
        if value is not None:
            _add(parameters, tag).text = _text(value)
    for tag, choice, usual in (
        ("Evaluator", scenario.evaluator, "kusiak"),
        ("Objective", scenario.objective, "coe"),
    ):
        if choice != Choice(usual):
            _add(root, tag, name=choice.name, **choice.settings)
    if scenario.layout is not None:
        layout = _add(root, "Layout")
        for (x, y), kind in zip(scenario.layout, turbines_of(scenario, scenario.layout), strict=True):
            _add(layout, "turbine", x=x, y=y, **({"type": names[kind]} if scenario.fleet else {}))
    _add_fields(root, scenario)
    _add_plant(root, scenario)
    etree.indent(root)
    text = f'<?xml version="1.0" encoding="utf-8"?>\n{etree.tostring(root, encoding="unicode")}\n'
    too_large = (
        f"{scenario.name}: as XML it would exceed {limits.FILE_BYTES >> 20} MB; give a smaller wind map"
    )
    require(len(text) < limits.FILE_BYTES, too_large)
    return text


def _text(value: Any) -> str:
    return repr(float(value)).removesuffix(".0") if isinstance(value, float | np.floating) else str(value)


def _add(parent: Any, tag: str, /, **attributes: Any) -> Any:
    stated = {name: _text(value) for name, value in attributes.items() if value != math.inf}
    return etree.SubElement(parent, tag, stated)


def _add_lines(parent: Any, tag: str, lines: list[str], **attributes: Any) -> Any:
    node = _add(parent, tag, **attributes)
    indent = "\n" + "  " * len(list(node.iterancestors()))
    node.text = "".join(f"{indent}  {line}" for line in lines) + indent if len(lines) > 1 else lines[0]
    return node


def _add_rows(parent: Any, tag: str, rows: Any, **attributes: Any) -> Any:
    return _add_lines(parent, tag, [" ".join(map(_text, row)) for row in rows], **attributes)


def _add_wind(root: Any, scenario: Scenario) -> None:
    wind = scenario.wind
    is_gecco = np.array_equal(wind.directions, 7.5 + 15 * np.arange(24)) and not scenario.measured
    if isinstance(wind, WeibullWind) and is_gecco:
        angles = _add(root, "Angles")
        for c, k, omega, middle in zip(
            wind.scale, wind.shape, wind.probabilities, wind.directions, strict=True
        ):
            _add(angles, "angle", c=c, k=k, omega=omega, theta=middle - 7.5)
        return
    directions = flip_convention(wind.directions)
    comes_from = np.array_equal(flip_convention(directions), wind.directions)
    directions = directions if comes_from else wind.directions
    node = _add(root, "Wind", convention="from" if comes_from else "towards")
    if scenario.measured:
        node.set("measured", "true")
    if isinstance(wind, TableWind):
        _add_rows(node, "speeds", [wind.speeds])
    for k in np.argsort(directions):
        if isinstance(wind, TableWind):
            _add_rows(node, "row", [wind.table[k]], direction=directions[k])
        elif isinstance(wind, WeibullWind):
            _add(
                node,
                "sector",
                direction=directions[k],
                probability=wind.probabilities[k],
                c=wind.scale[k],
                k=wind.shape[k],
            )


def _add_shape(parent: Any, shape: Shape, rectangle: str) -> None:
    if isinstance(shape, Rectangle):
        _add(parent, rectangle, xmin=shape.xmin, ymin=shape.ymin, xmax=shape.xmax, ymax=shape.ymax)
    elif isinstance(shape, Circle):
        _add(parent, "circle", x=shape.x, y=shape.y, radius=shape.radius)
    elif isinstance(shape, Inequalities):
        for a, b, c in shape.rows:
            _add(parent, "inequality", a=a, b=b, c=c)
    elif isinstance(shape, Polygons):
        for part in shape.parts:
            node = _add_rows(parent, "polygon", shapely.get_coordinates(part.exterior)[:-1])
            for hole in part.interiors:
                _add_rows(node, "hole", shapely.get_coordinates(hole)[:-1])
    elif isinstance(shape, Points):
        _add_points(parent, shape.xy)
    else:
        raise InputError(f"scenario XML has no element for a {type(shape).__name__}")


def _add_points(parent: Any, xy: FloatArray) -> None:
    """As a mask where the points lie exactly on one, and as a list otherwise."""
    x, y = xy.min(axis=0)
    cell = min(np.diff(np.unique(axis)).min(initial=math.inf) for axis in xy.T)
    steps = np.round((xy - [x, y]) / cell)
    if len(xy) > 1 and np.prod(steps.max(axis=0) + 1) <= 20 * len(xy):
        columns, rows = steps.astype(int).T
        cells = np.zeros((rows.max() + 1, columns.max() + 1), dtype=bool)
        cells[rows.max() - rows, columns] = True
        if np.array_equal(mask_points(cells, cell, x, y).xy, xy):
            _add_lines(
                parent, "mask", ["".join(np.where(row, "1", "0")) for row in cells], x=x, y=y, cell=cell
            )
            return
    _add_rows(parent, "points", xy)


def _names(scenario: Scenario) -> dict[Turbine, str]:
    """A distinct name for each type. The one type of a farm needs none."""
    names = {kind: kind.name for kind in scenario.fleet}
    names.setdefault(scenario.turbine, "")
    for kind in (one.turbine for one in scenario.standing):
        unused = (name for k in itertools.count(1) if (name := f"standing-{k}") not in names.values())
        names.setdefault(kind, next(unused))
    return names


def _add_farm(root: Any, scenario: Scenario, names: dict[Turbine, str]) -> None:
    types, fleet, standing = (_add(root, tag) for tag in ("Types", "Fleet", "Standing"))
    for kind in names:
        if kind != scenario.turbine:
            _add_turbine(types, kind, names[kind], has_plant(scenario))
    for kind, run in itertools.groupby(scenario.fleet):
        _add(fleet, "turbines", type=names[kind], count=len(list(run)))
    for x, y, kind, earns in scenario.standing:
        _add(
            standing,
            "fixed" if earns else "neighbour",
            x=x,
            y=y,
            **({"type": names[kind]} if names[kind] else {}),
        )
    for node in (types, fleet, standing):
        if not len(node):
            root.remove(node)


def _add_fields(root: Any, scenario: Scenario) -> None:
    given = (scenario.wind_map._asdict() if scenario.wind_map else {}) | {"turbulence": scenario.turbulence}
    fields = {name: field for name, field in given.items() if isinstance(field, Field)}
    parent = _add(root, "Fields") if fields else None
    for name, field in fields.items():
        _add_field(_add(parent, name), field)


def _add_field(node: Any, field: Field) -> None:
    for axis, places in zip(AXES, field.axes, strict=True):
        if len(places) > 1:
            _add_rows(node, axis, [places])
    for values in np.array_split(field.values.ravel(), field.values.size // _VALUES_IN_AN_ELEMENT + 1):
        _add_rows(node, "values", [values.tolist()])


def _add_plant(root: Any, scenario: Scenario) -> None:
    if len(scenario.substations):
        _add_rows(root, "Substations", scenario.substations)
    if scenario.cable_types:
        node = _add(root, "Cables")
        for kind in scenario.cable_types:
            _add(node, "type", **{key: value for key, value in kind._asdict().items() if value is not None})
        if scenario.cables:
            _add_rows(node, "network", scenario.cables)
    if depth := scenario.depth:
        node, rows = _add(root, "Depth"), np.column_stack([depth.xy, depth.metres])
        if depth.grid and min(depth.grid.values.shape[2:4]) > 1:
            return _add_field(node, depth.grid)
        for part in np.array_split(rows, len(rows) // _VALUES_IN_AN_ELEMENT + 1):
            _add_rows(node, "points", part.tolist())


def _add_turbine(root: Any, turbine: Turbine, name: str, is_priced: bool) -> None:
    node, curve = _add(root, "Turbine", diameter=turbine.diameter, hub=turbine.hub_height), turbine.power
    if name:
        node.set("name", name)
    if is_priced and turbine.nameplate_kw:
        node.set("nameplate", _text(turbine.nameplate_kw))
    if isinstance(curve, TabulatedCurve):
        _add_rows(node, "table", np.column_stack([curve.speeds, curve.power]))
    elif isinstance(curve, PolynomialCurve):
        operation = {
            name: getattr(curve, name) for name in ("cut_in", "rated_speed", "rated_power", "cut_out")
        }
        _add_rows(node, "polynomial", [curve.coefficients], **operation)
    if isinstance(turbine.thrust, ThrustCurve):
        rows = np.column_stack([turbine.thrust.speeds, turbine.thrust.values])
        _add_rows(node, "thrust", rows, idle=turbine.thrust.idle)
    else:
        node.set("thrust", _text(turbine.thrust))
