"""Layout files: a table, the competition's XML, or the points of a GIS file."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from wfopt.errors import InputError, located, quoted, require, unknown
from wfopt.formats.ground import gis
from wfopt.formats.ground.features import Features, read_features
from wfopt.formats.ground.projection import LOCAL, to_metres
from wfopt.formats.ground.yaml_layout import read_yaml_layout
from wfopt.formats.text.archives import ZIP
from wfopt.formats.text.columns import titled
from wfopt.formats.text.files import decoded, read_bytes, split_part
from wfopt.formats.text.xml_tree import Node, parse_xml
from wfopt.formats.text.yaml_tree import YAML_SUFFIXES
from wfopt.geometry.shapes import check_coordinates
from wfopt.scenario.scenario import Scenario, fixed_turbines
from wfopt.scenario.sense import check_layout
from wfopt.scenario.turbine import Turbine
from wfopt.support import limits
from wfopt.support.arrays import FloatArray

TYPE = "(turbine|wtg?)?(type|model)s?"


def load_layout(path: str | os.PathLike[str], projection: str | Scenario | None = None) -> FloatArray:
    """The places [n, 2] of the turbines in a file, in metres.

    Args:
        path: A table, a GIS file, XML or YAML.
        projection: The scenario, or its projection, if the file may be in another coordinate system. With a
            mixed farm's scenario, the rows are sorted to match its `fleet`.
    """
    if not isinstance(projection, Scenario):
        return read_points(Path(path), projection, None)[0]
    xy, typed = read_layout(Path(path), projection)
    if not projection.fleet:
        return xy
    wanted, found = ([turbine.name for turbine in one.fleet] for one in (projection, typed))
    counts = ", ".join(f"{wanted.count(name)} of {quoted(name)}" for name in dict.fromkeys(wanted))
    require(sorted(wanted) == sorted(found), f"{path}: the scenario has other numbers of each type: {counts}")
    return np.asarray(xy[np.argsort(found, kind="stable")[np.argsort(np.argsort(wanted, kind="stable"))]])


def read_layout(path: Path, scenario: Scenario) -> tuple[FloatArray, Scenario]:
    """The turbines [n, 2] in the file's order, and the scenario with the file's types as its fleet."""
    xy, features = read_points(path, scenario.projection, scenario.user_system)
    if fixed_turbines(scenario):
        # A run's GeoJSON and windIO mark its fixed turbines, which this scenario has already.
        rows = [row for row, facts in enumerate(features.facts) if facts.get("fixed") is not True]
        if 0 < len(rows) < len(features.facts):
            xy = xy[rows]
            features = features._replace(facts=[features.facts[row] for row in rows])
    check_layout(scenario.site, xy, path)
    if not scenario.fleet:
        return xy, scenario
    return xy, replace(scenario, fleet=tuple(types_in(features, scenario)), turbines=len(xy))


def stated(features: Features, pattern: str) -> list[str] | None:
    """What each point has under a title that matches `pattern`, once it is in small letters and digits
    alone.
    """

    def fits(title: str) -> bool:
        return bool(re.fullmatch(pattern, re.sub(r"[^a-z0-9]", "", title.lower())))

    if table := features.table:
        return next((table.cells(k) for k, title in enumerate(table.header) if fits(title)), None)
    values = [next((str(value) for key, value in facts.items() if fits(key)), "") for facts in features.facts]
    return values if any(values) else None


def types_in(features: Features, scenario: Scenario) -> list[Turbine]:
    """The type that each point names, among those of a mixed farm."""
    known = {turbine.name.strip(): turbine for turbine in scenario.fleet}
    if (names := stated(features, TYPE)) is None:
        choice = ", ".join(map(quoted, known))
        raise InputError(f"{features.path}: the farm has several types; add a column type, with {choice}")
    for row, name in enumerate(names):
        if name not in known:
            place = f"line {features.table.lines[row]}" if features.table else f"turbine {row}"
            raise InputError(f"{features.path}, {place}: {unknown('type', name, known)}")
    return [known[name] for name in names]


def read_points(path: Path, projection: str | None, user_system: str | None) -> tuple[FloatArray, Features]:
    """Points [n, 2] in the metres of `projection`, and all that the file says of them."""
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
        features = Features(path, [], [dict(node.attributes) for node in turbines.children()], None)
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


def layout_of_children(node: Node) -> FloatArray:
    """The points of an element whose children each carry x and y, as attributes or as elements."""

    def coordinate(turbine: Node, axis: str) -> float:
        element = turbine.optional(axis)
        return element.number() if element and axis not in turbine.attributes else turbine.number(axis)

    turbines = node.children()
    if not turbines:
        raise node.error("holds no turbines")
    return np.array([[coordinate(turbine, "x"), coordinate(turbine, "y")] for turbine in turbines])
