"""Named zones from a file: areas to exclude, or points, lines and areas to keep a setback from."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from wfopt.errors import located, warn
from wfopt.formats.ground.features import Features, read_features
from wfopt.formats.ground.kinds import NAME, RADIUS, ZONES
from wfopt.formats.ground.outlines import in_metres, named_outlines
from wfopt.formats.ground.projection import LOCAL
from wfopt.formats.text.columns import column, columns
from wfopt.formats.text.files import split_part
from wfopt.formats.text.kinds import accounted
from wfopt.formats.text.table import Table, table_of_facts
from wfopt.geometry.lengths import Length, TurbineSize
from wfopt.geometry.shapes import Circle
from wfopt.geometry.zones import Zone
from wfopt.scenario.scenario import Scenario

_LONGEST_NAME = 80
_MOST_NAMES = 200  # A setback from more named features than this is one zone, which is quicker to check.


class _Feature(NamedTuple):
    """A shapely geometry in metres. A point with a `radius` above 0 is a circle."""

    name: str
    geometry: Any
    radius: float


def system_for(path: Path, scenario: Scenario) -> str | None:
    """The system of a file that states none, and is added to a finished scenario: the scenario's own."""
    system = scenario.user_system or scenario.projection
    # GeoJSON in degrees must not be taken for local metres.
    is_json = path.suffix.lower() in (".json", ".geojson")
    return system if system or is_json else LOCAL


def read_zones(
    path: Path, setback: Length | None, scenario: Scenario, crs: str | None, bars: str = ""
) -> list[Zone]:
    """The zones of a file that reach the site. Each has its feature's name, or else the file's.

    Args:
        path: A GIS file, WKT or a table. In a table with radii, each row is a circle.
        setback: How far turbines keep from the features. With None they must be areas, and bar cables too.
        scenario: Gives the site, the projection and the turbines' sizes.
        crs: The system of coordinates that state none.
        bars: As `Zone` takes it.
    """
    zones = _zones_near_site(
        path, setback, scenario, crs, bars in ("cables", "both") or not (bars or setback)
    )
    with located(f"--bars {path}"):
        return [replace(zone, bars=bars.lower()) for zone in zones] if bars else zones


def _zones_near_site(
    path: Path, setback: Length | None, scenario: Scenario, crs: str | None, bars_cables: bool
) -> list[Zone]:
    metres = _longest(setback, scenario) if setback else 0.0
    features = [
        feature
        for layer in read_features(path, crs)
        for feature in _features_of(layer, scenario.projection, may_be_thin=metres > 0)
    ]
    boundary = scenario.site.boundary.geometry
    if bars_cables:
        # Cables may leave the boundary, to cross a bay of it or to reach a substation.
        places = [*shapely.get_coordinates(boundary), *scenario.substations]
        boundary = shapely.MultiPoint(places).convex_hull
    near = [one for one in features if shapely.dwithin(boundary, one.geometry, metres + one.radius)]
    if not near:
        warn(f"{path} excludes nothing: it lies wholly outside the boundary")
    circles = [one for one in near if one.radius]
    others = [one for one in near if not one.radius]
    with located(str(path)):
        zones = [
            Zone(Circle(one.geometry.x, one.geometry.y, one.radius), one.name, setback=setback)
            for one in circles
        ]
        if metres:
            return zones + _joined_by_name(others, setback, _name_of_file(path))
        for one in others:
            # An outline that touches itself may enclose several pieces.
            areas = [part for part in shapely.get_parts(one.geometry) if isinstance(part, shapely.Polygon)]
            zones += [Zone(area, one.name, setback=setback) for area in areas]
        return zones


def _longest(length: Length, scenario: Scenario) -> float:
    """The length in metres, for the type of turbine for which it is longest."""
    sizes = [TurbineSize(one.diameter, one.hub_height + one.radius) for one in scenario.turbine_types]
    return max(map(length.metres, sizes))


def _name_of_file(path: Path) -> str:
    file, layer = split_part(path)
    return layer or file.stem


def _features_of(layer: Features, projection: str | None, may_be_thin: bool) -> list[_Feature]:
    """`may_be_thin` admits points and lines, which have no area of their own."""
    table = layer.table or table_of_facts(layer.facts, layer.path)
    with accounted(table, ZONES):
        names = _names_in(table)
        # In a GIS file, a radius makes circles only of points that would else enclose nothing.
        are_points = not shapely.get_dimensions(layer.shapes).any()
        may_be_circles = layer.table is not None or (are_points and not may_be_thin)
        radius_column = column(table, RADIUS) if may_be_circles else None
        if radius_column:
            radii = radius_column.values().tolist()
            shapes = in_metres(layer, layer.shapes, projection, None)
        else:
            outlines = named_outlines(layer, may_be_thin)
            # Polygons that were made from a table's rows have the names of their parcels.
            names = [names[row] if parcel is None else parcel for row, (parcel, _) in enumerate(outlines)]
            radii = [0.0] * len(outlines)
            remedy = None if may_be_thin else f"give its distance with --setback {layer.path} LENGTH"
            shapes = in_metres(layer, [shape for _, shape in outlines], projection, remedy)
    return [
        _Feature(_tidy(name) or _name_of_file(layer.path), shape, radius)
        for name, shape, radius in zip(names, shapes, radii, strict=True)
    ]


def _names_in(table: Table) -> list[str]:
    """Each row's name, from the first of the columns of names in which it has one."""
    names = [""] * len(table.records)
    for found in columns(table, NAME):
        cells = table.cells(found.use().number)
        names = [name or cell for name, cell in zip(names, cells, strict=True)]
    return names


def _tidy(name: str) -> str:
    """A name on one short line. A field that a GIS file leaves empty reads as None or nan."""
    printable = "".join(letter if letter.isprintable() else " " for letter in name)
    return "" if name in ("None", "nan") else " ".join(printable.split())[:_LONGEST_NAME].strip()


def _joined_by_name(features: list[_Feature], setback: Length | None, file_name: str) -> list[Zone]:
    groups: dict[str, list[Any]] = {}
    for feature in features:
        groups.setdefault(feature.name, []).append(feature.geometry)
    if len(groups) > _MOST_NAMES:
        groups = {file_name: [feature.geometry for feature in features]}
    return [
        Zone(parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts), name, setback=setback)
        for name, parts in groups.items()
    ]
