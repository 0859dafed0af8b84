"""Where turbines may stand."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.random import Generator

from wfopt.constraints.base import Violation
from wfopt.constraints.boundary import Boundary
from wfopt.constraints.exclusions import Exclusions
from wfopt.constraints.spacing import Spacing
from wfopt.errors import located, require
from wfopt.geometry.grid import nearest_neighbour_distances, square_grid, with_missed_ground
from wfopt.geometry.layout import with_types_of
from wfopt.geometry.lengths import Length, SpacingRule, TurbineSize
from wfopt.geometry.outline import (
    Outline,
    outline_of_circle,
    outline_of_points,
    outline_of_region,
    placed,
    stacked,
)
from wfopt.geometry.shapes import Bounds, Circle, Points, Polygons, Rectangle, Shape, shapes_of, triangles_of
from wfopt.geometry.sizes import ANY_TYPE, FarmSizes, larger_of
from wfopt.geometry.steep import SteepGround
from wfopt.geometry.zones import Clearance, Zone, bars_cables, depends_on_size
from wfopt.support import limits
from wfopt.support.arrays import BoolArray, FloatArray


class SiteConstraints(NamedTuple):
    """The rules of a site, each as a `Constraint`."""

    boundary: Boundary
    exclusions: Exclusions
    spacing: Spacing


@dataclass(frozen=True, eq=False, init=False)
class Site:
    """A boundary, less the insides of its exclusions, and a rule for the distance between turbines.

    Coordinates are metres, and +y is north. Edges are legal, also where two exclusions touch. A length in
    diameters or tip heights gets its metres when the site is put in a `Scenario`. In a mixed farm, `is_legal`
    and `violations` measure each turbine by its own size. All else is for the largest, and so suits any.

    Args:
        boundary: A shapely polygon, corners [m, 2], a DataFrame with x and y, or a list of these.
        exclusions: Areas in which no turbine may stand, in the same forms, or as `Zone` objects.
        spacing: The least distance between two turbines: metres, or text such as "3D". An ellipse is written
            "5Dx3D@250", with its first axis along the wind from 250°, clockwise from +y. Without the
            bearing, it follows the wind that brings the most energy.
        grid_pitch: The metres between the points of `grid`. By default a hair more than the spacing.
        margin: How far each tower must stay inside the boundary and outside the exclusions: metres, or text
            such as "0.5D".
        spacing_rule: The rule behind `spacing`, which `dataclasses.replace` hands on. A new
            `spacing` replaces it.
        turbine_sizes: What diameters and tip heights are measured by. A scenario fills it in.
    """

    boundary: Shape
    exclusions: tuple[Shape, ...] = ()
    spacing: float = 0.0
    """The least metres between two turbines. For an ellipse, it is the shorter axis."""
    grid_pitch: float | None = None
    margin: Length = field(default=Length(0.0))
    spacing_rule: SpacingRule = field(default=SpacingRule(Length(0.0), Length(0.0)))
    turbine_sizes: FarmSizes = field(default=FarmSizes(), repr=False)

    def __init__(
        self,
        boundary: Any,
        exclusions: Any = (),
        spacing: float | str | SpacingRule | None = None,
        grid_pitch: float | None = None,
        *,
        margin: float | str | Length = 0.0,
        spacing_rule: SpacingRule | None = None,
        turbine_sizes: FarmSizes | None = None,
    ) -> None:
        if not isinstance(boundary, Shape):
            require(spacing is not None, "a Site needs spacing=, the least metres between two turbines")
            with located("the boundary"):
                parcels = [part for one in shapes_of(boundary) for part in shapely.get_parts(one.geometry)]
                boundary = Polygons(tuple(parcels))
        sizes = turbine_sizes or FarmSizes()
        largest = sizes.classes[ANY_TYPE]
        with located("an exclusion"):
            zones = tuple(_drawn_for(zone, largest) for zone in shapes_of(exclusions))
        if spacing_rule is None or not _is_least_distance(spacing, spacing_rule, largest):
            spacing_rule = SpacingRule.parse(0.0 if spacing is None else spacing)
        require(grid_pitch is None or grid_pitch > 0, "the grid pitch must be above 0")
        require(len(zones) <= limits.EXCLUSIONS, f"the limit is {limits.EXCLUSIONS:,} exclusions")

        object.__setattr__(self, "boundary", boundary)
        object.__setattr__(self, "exclusions", zones)
        object.__setattr__(self, "spacing", _least_distance(spacing_rule, largest))
        object.__setattr__(self, "grid_pitch", grid_pitch)
        object.__setattr__(self, "margin", Length.parse(margin, "the margin"))
        object.__setattr__(self, "spacing_rule", spacing_rule)
        object.__setattr__(self, "turbine_sizes", sizes)
        waits_for_sizes = largest is None and needs_sizes(self)
        waits_for_wind = spacing_rule.bearing is None and not spacing_rule.is_circle
        if not waits_for_sizes and not waits_for_wind:
            self._check_room()

    def _check_room(self) -> None:
        require(
            not (self.discrete and self.margin.value and not self.exclusions),
            "a site of single points has no edge to keep a margin from",
        )
        has_room = len(self.grid) > 0 if self.discrete else self.area > 0
        cause = "its margin and exclusions" if self.margin.value else "its exclusions"
        if steep := steep_ground(self):
            cause = f"slopes above {steep.limit:g}° and {cause}"
        require(has_room, f"the site has no legal point: {cause} cover all of it")

    @cached_property
    def constraints(self) -> SiteConstraints:
        """The site's rules as three constraints: `boundary`, `exclusions` and `spacing`."""
        return SiteConstraints(
            Boundary(self.boundary, self.margin, self.turbine_sizes),
            Exclusions(self.exclusions, self.margin, self.spacing_rule, self.turbine_sizes),
            Spacing(self.spacing_rule, self.turbine_sizes),
        )

    @property
    def discrete(self) -> bool:
        """Whether turbines may stand only on the points of `grid`."""
        return isinstance(self.boundary, Points)

    @property
    def bounds(self) -> Bounds:
        """The boundary's xmin, ymin, xmax and ymax."""
        return self.boundary.bounds

    @property
    def size(self) -> float:
        """The longer side of the bounding box, in metres."""
        xmin, ymin, xmax, ymax = self.bounds
        return max(xmax - xmin, ymax - ymin) or 1.0

    @cached_property
    def region(self) -> shapely.Geometry:
        """The legal area as shapely geometry. For a discrete site, it is a cell around each point."""
        if self.discrete:
            half = self.pitch / 2
            return shapely.union_all(shapely.box(*(self.grid - half).T, *(self.grid + half).T))
        return _region(self, ANY_TYPE)

    @cached_property
    def area(self) -> float:
        """The square metres of `region`."""
        if self.discrete:
            return len(self.grid) * self.pitch**2
        return float(shapely.area(self.region))

    @cached_property
    def pitch(self) -> float:
        """The metres between neighbouring grid points: by default the competition's 8.001 R for 8 R."""
        if not self.discrete:
            return self.grid_pitch or self.spacing * 8.001 / 8 or self.size / 40
        if len(self.grid) > 1:
            return float(np.median(self._neighbour_distances))
        return self.spacing or 1.0

    @cached_property
    def grid(self) -> FloatArray:
        """The legal positions [m, 2] that grid methods choose from, sorted by x and then by y."""
        if isinstance(self.boundary, Points):
            points = self.boundary.xy[self.contains(self.boundary.xy)]
        else:
            points = square_grid(self.constraints.boundary.allowed[ANY_TYPE], self.pitch)
            points = points[self.contains(points)]
            # A rectangle keeps the competition's own grid.
            if not (isinstance(self.boundary, Rectangle) and len(points)):
                apart = max(self.pitch, self.spacing * 1.000001)
                points = with_missed_ground(points, self.region, apart, self.project)
        points.flags.writeable = False
        return points

    @cached_property
    def grid_is_fine(self) -> bool:
        """Whether some grid points may be too close to hold turbines at the same time."""
        longest = longest_spacing(self)
        if self.discrete:
            return bool(self._neighbour_distances.min() < longest)
        return self.pitch < longest * (1 + 1e-9)

    @cached_property
    def _neighbour_distances(self) -> FloatArray:
        return nearest_neighbour_distances(self.grid)

    def contains(self, xy: FloatArray) -> BoolArray:
        """Which of the points `xy` [n, 2] are legal places for a turbine, spacing aside."""
        return legal_places(self, xy, ANY_TYPE)

    def project(self, xy: FloatArray) -> FloatArray:
        """The nearest legal place [n, 2] to each of the points `xy` [n, 2]."""
        return placed(outline_of(self), xy)

    def sample(self, count: int, rng: Generator) -> FloatArray:
        """`count` legal places [count, 2], drawn uniformly by `rng`, with no regard to spacing."""
        if self.discrete:
            return self.grid[rng.integers(len(self.grid), size=count)]
        corners, running_shares = _triangles(self)
        chosen = corners[np.searchsorted(running_shares, rng.random(count))]
        weights = rng.dirichlet(np.ones(3), size=count)
        return self.project(np.einsum("nc,ncx->nx", weights, chosen))

    def is_legal(self, xy: FloatArray) -> bool:
        """Whether the layout `xy` [n, 2] keeps every rule of the site."""
        if self.turbine_sizes.is_uniform:
            is_on_site = np.count_nonzero(legal_places(self, xy, ANY_TYPE)) == len(xy)
        else:
            groups = self.turbine_sizes.rows_by_class(xy)
            is_on_site = all(legal_places(self, xy[rows], size_class).all() for size_class, rows in groups)
        return is_on_site and self.constraints.spacing.is_kept(xy)

    def violations(self, xy: FloatArray, tolerance: float = 0.0) -> list[Violation]:
        """Each breach of the site's rules by the layout `xy` [n, 2] that exceeds `tolerance` metres."""
        if self.is_legal(xy):
            return []
        return [one for constraint in self.constraints for one in constraint.violations(xy, tolerance)]

    def scaled(self, factor: float) -> "Site":
        """The site stretched about the origin by `factor`. Spacing, margin and setbacks stay as they are."""
        exclusions = tuple(zone.scaled(factor) for zone in self.exclusions)
        return replace(self, boundary=self.boundary.scaled(factor), exclusions=exclusions)


def _drawn_for(zone: Shape, size: TurbineSize | None) -> Shape:
    """A zone whose setback depends on the turbine must know the size, to have a geometry."""
    if isinstance(zone, Zone) and depends_on_size(zone) and zone.turbine_size != size:
        return replace(zone, turbine_size=size)
    return zone


def _least_distance(rule: SpacingRule, size: TurbineSize | None) -> float:
    """In metres, or NaN while the turbine's size is needed and not known."""
    if rule.is_relative and size is None:
        return math.nan
    return min(rule.along.metres(size), rule.across.metres(size))


def _is_least_distance(spacing: object, rule: SpacingRule, size: TurbineSize | None) -> bool:
    """Whether `spacing` is only what `dataclasses.replace` copied from a site with this rule."""
    return isinstance(spacing, float) and (math.isnan(spacing) or spacing == _least_distance(rule, size))


def needs_sizes(site: Site) -> bool:
    """Whether some rule of the site is in diameters or tip heights."""
    has_relative_setback = any(depends_on_size(zone) for zone in site.exclusions)
    return site.spacing_rule.is_relative or site.margin.is_relative or has_relative_setback


def longest_spacing(site: Site) -> float:
    """The metres beyond which two turbines keep the spacing in every direction."""
    spacing = site.constraints.spacing
    return float(max(spacing.along[ANY_TYPE], spacing.across[ANY_TYPE]))


def legal_places(site: Site, xy: FloatArray, size_class: int) -> BoolArray:
    """Which points [n, 2] are legal places for a turbine of one size class, spacing aside."""
    boundary, exclusions, _ = site.constraints
    is_legal = boundary.allowed[size_class].covers(xy)
    if site.exclusions:
        is_legal &= exclusions.barred[size_class].is_clear(xy)
    return is_legal


def project_layout(site: Site, xy: FloatArray) -> FloatArray:
    """As `Site.project`, but each turbine of a layout [n, 2] may go as near the edges as its size allows."""
    return with_types_of(xy, placed(outline_of(site), np.asarray(xy), site.turbine_sizes.classes_of(xy)))


def _region(site: Site, size_class: int) -> shapely.Geometry:
    allowed = site.constraints.boundary.allowed[size_class].geometry
    barred = site.constraints.exclusions.barred[size_class]
    return shapely.difference(allowed, barred.union) if barred.shapes else allowed


@lru_cache(maxsize=32)
def outline_of(site: Site) -> Outline:
    """The site as kernels see it."""
    return stacked([_outline(site, size_class) for size_class in range(len(site.turbine_sizes.classes))])


def _outline(site: Site, size_class: int) -> Outline:
    def is_legal(xy: FloatArray) -> BoolArray:
        return legal_places(site, xy, size_class)

    def is_rail(xy: FloatArray) -> BoolArray:
        # Within the polygons of steep ground, a few legal points prove nothing of the line between them.
        steep = steep_ground(site)
        return is_legal(xy) & ~shapely.contains_xy(steep.geometry, *xy.T) if steep else is_legal(xy)

    allowed = site.constraints.boundary.allowed[size_class]
    barred = site.constraints.exclusions.barred[size_class].shapes
    if isinstance(allowed, Points):
        return outline_of_points(allowed.xy[is_legal(allowed.xy)])
    if isinstance(allowed, Circle) and not barred:
        return outline_of_circle(allowed.x, allowed.y, allowed.radius)
    region = site.region if site.turbine_sizes.is_uniform else _region(site, size_class)
    return outline_of_region(region, [shape.geometry for shape in (allowed, *barred)], is_rail)


def fitted_to_farm(
    site: Site,
    sizes: FarmSizes,
    rule: SpacingRule,
    standing: Sequence[Clearance],
    steep: SteepGround | None = None,
) -> Site:
    """The site as a scenario needs it. It is the same object if nothing changes.

    Args:
        site: The site as it was given.
        sizes: Those of the farm's own turbines.
        rule: The site's spacing rule, with its bearing filled in.
        standing: The place and size of each turbine that stands already. Their radii are set here.
        steep: The ground that a limit on the slope bars.
    """
    sizes = sizes if needs_sizes(site) else FarmSizes()
    largest = sizes.classes[ANY_TYPE]
    centres = shapely.points(np.array([(one.x, one.y) for one in standing]).reshape(-1, 2))
    distances = np.asarray(shapely.distance(site.boundary.geometry, centres))
    clearances = []
    for one, distance in zip(standing, distances.tolist(), strict=True):
        size = larger_of(largest, one.turbine_size)
        axes = rule.along.metres(size), rule.across.metres(size)
        if min(axes) > 0 and distance <= 1.01 * max(axes):
            clearances.append(replace(one, radius=min(axes)))

    zones = (*drawn_exclusions(site), *clearances)
    if steep and not shapely.is_empty(steep.geometry):
        zones = (*zones, steep)
    if (zones, rule, sizes) == (site.exclusions, site.spacing_rule, site.turbine_sizes):
        return site
    return replace(site, exclusions=zones, spacing=rule, turbine_sizes=sizes)  # type: ignore[arg-type]


def drawn_exclusions(site: Site) -> list[Shape]:
    """The exclusions, without those that a scenario derives: steep ground, and room for standing turbines."""
    return [zone for zone in site.exclusions if not isinstance(zone, Clearance | SteepGround)]


def steep_ground(site: Site) -> SteepGround | None:
    """The part of the site's bounding box that a limit on the slope bars, if there is any."""
    return next((zone for zone in site.exclusions if isinstance(zone, SteepGround)), None)


def cable_obstacles(site: Site) -> list[Shape]:
    """The exclusions that no cable may enter."""
    return [zone for zone in site.exclusions if bars_cables(zone)]


@lru_cache(maxsize=32)
def _triangles(site: Site) -> tuple[FloatArray, FloatArray]:
    """The corners [t, 3, 2] of triangles that tile the site, and their running shares [t] of its area."""
    triangles = triangles_of(site.region)
    areas = np.cumsum(shapely.area(triangles))
    return shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3], areas / areas[-1]


def places_at(site: Site, shares: FloatArray) -> FloatArray:
    """Legal places [k, 2] that are spread over the site as `shares` [k, 3] are over the unit cube.

    The first share picks a triangle, and the other two a point in it.
    """
    corners, running_shares = _triangles(site)
    chosen = corners[np.searchsorted(running_shares, shares[:, 0])]
    weights = np.diff(np.sort(shares[:, 1:]), prepend=0, append=1)
    return site.project(np.einsum("nc,ncx->nx", weights, chosen))
