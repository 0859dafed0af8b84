"""Layout files: a table, the competition's XML, or the points of a GIS file."""

import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wfopt.errors import InputError, located, quoted, require, warn
from wfopt.formats.ground import gis
from wfopt.formats.ground.assets import (
    PLACES,
    SIZES,
    TURBINES,
    Role,
    attributes_of,
    other_size,
    rows_of,
    type_column,
    types_in,
)
from wfopt.formats.ground.coordinates import COORDINATES
from wfopt.formats.ground.features import Features, read_features
from wfopt.formats.ground.projection import LOCAL, to_metres
from wfopt.formats.ground.yaml_layout import read_yaml_layout
from wfopt.formats.text.accounting import drop_row_of_totals
from wfopt.formats.text.archives import ZIP
from wfopt.formats.text.choices import NONE, choosing
from wfopt.formats.text.columns import column_option, columns, titled
from wfopt.formats.text.files import decoded, read_bytes, split_part
from wfopt.formats.text.kinds import accounted, read_columns
from wfopt.formats.text.table import Table, table_of_facts
from wfopt.formats.text.xml_tree import Node, parse_xml
from wfopt.formats.text.yaml_tree import YAML_SUFFIXES
from wfopt.geometry.layout import Layout
from wfopt.geometry.shapes import check_coordinates
from wfopt.scenario.scenario import Scenario, fixed_turbines, turbines_of
from wfopt.scenario.sense import check_layout
from wfopt.scenario.turbine import Turbine
from wfopt.support import limits
from wfopt.support.arrays import FloatArray


def load_layout(
    path: str | os.PathLike[str], projection: str | Scenario | None = None, *, column: Any = None
) -> FloatArray:
    """The places [n, 2] of the turbines in a file, in metres.

    Args:
        path: A table, a GIS file, XML or YAML.
        projection: The scenario, or its projection, if the file may be in another coordinate system. With a
            mixed farm's scenario, the rows are sorted to match its `fleet`. With one that has a `catalogue`,
            the result is a `Layout` with the file's types.
        column: What `--column` would say, such as `["x=2", "y=3:ft"]`.
    """
    with choosing(column):
        if not isinstance(projection, Scenario):
            xy, features = read_points(Path(path), projection, None)
            with accounted(table := attributes_of(features), PLACES):
                type_column(table)
            return xy
        xy, typed = read_layout(Path(path), projection)
    if not projection.fleet:
        return xy
    wanted, found = ([turbine.name for turbine in one.fleet] for one in (projection, typed))
    counts = ", ".join(f"{wanted.count(name)} of {quoted(name)}" for name in dict.fromkeys(wanted))
    require(sorted(wanted) == sorted(found), f"{path}: the scenario has other numbers of each type: {counts}")
    return np.asarray(xy[np.argsort(found, kind="stable")[np.argsort(np.argsort(wanted, kind="stable"))]])


def read_layout(path: Path, scenario: Scenario) -> tuple[FloatArray, Scenario]:
    """The turbines [n, 2] in the file's order, and the scenario with the file's types as its fleet.

    A scenario that leaves the types free stays as it is, and the layout carries them.
    """
    type_names = [turbine.name.strip() for turbine in scenario.turbine_types]
    xy, features = read_points(path, scenario.projection, scenario.user_system, type_names=type_names)
    table = attributes_of(features)
    marks = titled(table, "fixed")
    if marks is not None and fixed_turbines(scenario):
        # A run's GeoJSON and windIO mark its fixed turbines, which this scenario has already.
        is_movable = np.array(table.cells(marks)) != "True"
        if is_movable.any():
            xy = xy[is_movable]
            table.keep(is_movable)
    check_layout(scenario.site, xy, path)
    with accounted(table, TURBINES):
        if scenario.fleet:
            scenario = replace(scenario, fleet=tuple(types_in(table, scenario.fleet)), turbines=len(xy))
        elif scenario.catalogue:
            xy = Layout(xy, [scenario.catalogue.index(one) for one in types_in(table, scenario.catalogue)])
        else:
            type_column(table)
        _compare_sizes(table, turbines_of(scenario, xy))
    return xy, scenario


def _compare_sizes(table: Table, types: Sequence[Turbine]) -> None:
    """A layout only places the scenario's turbines, so a size that it states can but agree with theirs."""
    for quantity in SIZES:
        try:
            difference = other_size(read_columns(table, TURBINES, quantity), quantity, types)
        except InputError as error:
            difference = str(error)
        if difference:
            warn(
                f"{difference}; a layout's sizes are not used, so make each size a type of a mixed farm, "
                f"or give {column_option(table, quantity, NONE)}"
            )


def read_points(
    path: Path,
    projection: str | None,
    user_system: str | None,
    role: Role = Role.TURBINE,
    type_names: Collection[str] = (),
) -> tuple[FloatArray, Features]:
    """Points [n, 2] in metres, and their layer, whose table has a row for each.

    Args:
        path: A table, a GIS file or XML.
        projection: The system to compute in, or None for local metres.
        user_system: The system of bare numbers, if that is another.
        role: What to take from a file that lists several kinds of thing.
        type_names: The names of the farm's types of turbine.
    """
    xy, features = _all_points(path, projection, user_system)
    table = features.table or table_of_facts(features.facts or [{}] * len(xy), path)
    if features.table is None:
        # Attributes that repeat the place are accounted for by the geometry.
        for quantity in COORDINATES:
            for found in columns(table, quantity):
                found.use()
    drop_row_of_totals(table)
    xy = xy[: len(table.records)]
    wanted = rows_of(table, role, type_names)
    table.keep(wanted)
    return xy[wanted], Features(path, [], [], features.system, table)


def _all_points(path: Path, projection: str | None, user_system: str | None) -> tuple[FloatArray, Features]:
    too_many = f"{path}: the limit is {limits.TURBINES:,} turbines"
    if path.suffix.lower() in YAML_SUFFIXES:
        xy, facts = read_yaml_layout(path, projection, user_system)
        require(len(xy) <= limits.TURBINES, too_many)
        return xy, Features(path, [shapely.Point(place) for place in xy], facts, projection)
    data = read_bytes(split_part(path)[0])
    is_text = not data.startswith((ZIP, b"\xd0\xcf")) and not gis.suffix_for(data)
    require(not is_text or data.count(b"\n") <= 30 * limits.TURBINES, too_many)
    if is_text and (text := decoded(data, path)).lstrip().startswith("<"):
        root = parse_xml(text, path)
        turbines = root.child("Layout") if root.name == "windfield" else root
        xy = layout_of_children(turbines)
        features = Features(path, [], [_facts_of(node) for node in turbines.children()], None)
    else:
        # Bare numbers are in the scenario's own system, however small they are.
        is_json = is_text and text.lstrip().startswith("{")
        [features] = read_features(
            path, user_system or (None if is_json else projection or LOCAL), dimension=0
        )
        points = [k for k, shape in enumerate(features.shapes) if isinstance(shape, shapely.Point)]
        require(points, f"{path}: found no Point")
        xy = shapely.get_coordinates([features.shapes[k] for k in points])
        features = features._replace(facts=[features.facts[k] for k in points])
    require(len(xy) <= limits.TURBINES, too_many)
    with located(str(path)):
        if features.system not in (None, projection):
            if projection is None:
                raise InputError(
                    f"these are {features.system[:60] if features.system else ''} coordinates, "
                    "but the scenario has no projection; give x and y"
                )
            xy = to_metres(xy, str(features.system), projection)
        if (table := features.table) and (first := titled(table, "working1")) is not None:
            exact = np.column_stack([table.numbers_or_gaps(first), table.numbers_or_gaps(first + 1)])
            is_unedited = np.hypot(*(exact - xy).T) < 0.05 if user_system else np.isfinite(exact).all(axis=1)
            xy = np.where(np.reshape(is_unedited, (-1, 1)), exact, xy)
        check_coordinates(xy)
    return xy, features


def _facts_of(turbine: Node) -> dict[str, str]:
    """What an XML element says of its turbine, in attributes or in children."""
    return {child.name: child.text.strip() for child in turbine.children()} | dict(turbine.attributes)


def layout_of_children(node: Node) -> FloatArray:
    """The points of an element whose children each carry x and y, as attributes or as elements."""

    def coordinate(turbine: Node, axis: str) -> float:
        element = turbine.optional(axis)
        return element.number() if element and axis not in turbine.attributes else turbine.number(axis)

    turbines = node.children()
    if not turbines:
        raise node.error("holds no turbines")
    return np.array([[coordinate(turbine, "x"), coordinate(turbine, "y")] for turbine in turbines])
