"""From seven numbers to a regular layout.

A lattice is the points `origin + i * basis[0] + j * basis[1]` for all whole i and j. Its *shape* is the four
numbers that fix the basis, and its *design* adds the three that place it on the site.

Shapes are read in the stretched plane of `Rules.stretch`, where an elliptical spacing is a circle. So the
hexagonal shape is the densest legal lattice under any spacing, and no shape breaks the spacing.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.algorithms.repairs import thinned
from wfopt.geometry.lattices import lattice_points
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score
from wfopt.rules.rules import Rules
from wfopt.support.arrays import FloatArray

# Rows at exactly the spacing are widened by this factor, so that rounding leaves them legal.
_CLEARANCE = 1 + 1e-9
# A lattice below this range of aspects has another basis within it. Above it, rows are too far apart.
_LOG_ASPECT_RANGE = (-0.3, 2.5)
# A mutation cannot ask for more points than this, which keeps a lattice within memory.
_MOST_LOG_COUNT = 12
# Points from further outside the site than this many cells would only crowd those on the edge.
_LONGEST_PULL = 1.2
# The density is corrected at most this often, since the count of points on a site jumps about.
_DENSITY_CORRECTIONS = 6
# When a turbine goes, the others win back about this share of its own wake loss.
_SHARE_REGAINED = 0.7
# No more turbines than this are trimmed from a free count, since the estimate drifts with each.
_MOST_TRIMMED = 30


class Design(NamedTuple):
    """A lattice about the middle of the site. Values that would break the spacing are read as touching it.

    Attributes:
        log_count: The logarithm of the number of cells in the site's area.
        log_aspect: The logarithm of the gap between rows over the pitch along them.
        shear: The shift from one row to the next, in pitches.
        angle: The direction of the rows on the site, in radians anticlockwise from the x axis.
        along: The offset along the rows, in cells.
        across: The offset across the rows, in cells.
        pull: Points up to this many cells outside the site are moved onto its edge.
    """

    log_count: float
    log_aspect: float
    shear: float
    angle: float
    along: float
    across: float
    pull: float


def hexagonal(count: float) -> Design:
    """A hexagonal design of about `count` points, a little askew so that no row lies along an edge."""
    return Design(
        math.log(count), log_aspect=math.log(0.75**0.5), shear=0.5, angle=0.2, along=0.1, across=0.1, pull=0.0
    )


def random_shapes(size: int, count: int, spread: float, rng: Generator) -> FloatArray:
    """Random shapes [size, 4] of about `count` points. `spread` is the deviation of `log_count`."""
    # A tenth of the shapes have rows along an axis, since those fill a rectangle best.
    is_free = rng.random(size) < 0.9
    free_angle = rng.uniform(0, np.pi, size)
    axis_angle = np.pi / 2 * rng.integers(2, size=size)
    log_count = rng.normal(math.log(count), spread, size)
    log_aspect = rng.exponential(0.6, size) - 0.2
    shear = rng.uniform(-0.5, 0.5, size)
    return np.column_stack([log_count, log_aspect, shear, np.where(is_free, free_angle, axis_angle)])


def placed_at_random(shape: FloatArray, pull: bool, rng: Generator) -> Design:
    """A design of a `shape` [4] at a random offset, and with a random pull if `pull` is true."""
    log_count, log_aspect, shear, angle = shape.tolist()
    longest_pull = 0.9 if pull else 0.0
    along, across, reach = rng.uniform([-0.5, -0.5, 0], [0.5, 0.5, longest_pull]).tolist()
    return Design(log_count, log_aspect, shear, angle, along, across, reach)


def mutated(design: Design, rng: Generator) -> Design:
    """A design nearby, whose points at the site's edge have moved by anything up to about half a cell."""
    cells_to_edge = math.exp(design.log_count / 2) / 2 + 1
    shape_step = 1 / cells_to_edge
    pull_step = 0.7 if design.pull else 0.0
    steps = np.array([shape_step, shape_step, shape_step, shape_step / 2, 1, 1, pull_step])
    is_changed = rng.random(7) < 0.4
    # At least one number other than the pull changes.
    is_changed[rng.integers(6)] = True
    change = np.where(is_changed, steps, 0.0) * rng.normal(size=7)
    scale = 10 ** rng.uniform(-1.7, -0.2)
    return Design(*(design + change * scale).tolist())


def stretched_bases(shapes: FloatArray, rules: Rules) -> FloatArray:
    """The bases [..., 2, 2] of `shapes` [..., 4] in the stretched plane, in metres."""
    log_count, log_aspect, shear, angle = shapes.T
    if not rules.site.spacing_rule.is_circle:
        row_direction = np.stack([np.cos(angle), np.sin(angle)], axis=-1) @ rules.stretch
        angle = np.arctan2(row_direction[..., 1], row_direction[..., 0])
    cell_area = rules.site.area / np.exp(np.minimum(log_count, _MOST_LOG_COUNT))
    spacing = rules.mean_spacing * _CLEARANCE
    aspect = np.exp(np.clip(log_aspect, *_LOG_ASPECT_RANGE))
    pitch = np.maximum(np.sqrt(cell_area / aspect), spacing)
    shift = (shear - np.rint(shear)) * pitch
    least_gap = np.sqrt(np.maximum(spacing**2 - shift**2, 0))
    gap = np.maximum(cell_area / pitch, least_gap)
    cos = np.cos(angle)
    sin = np.sin(angle)
    xs = [pitch * cos, shift * cos - gap * sin]
    ys = [pitch * sin, shift * sin + gap * cos]
    return np.array([xs, ys]).T


def bases_of(shapes: FloatArray, rules: Rules) -> FloatArray:
    """The bases [..., 2, 2] of `shapes` [..., 4] on the site: a step along a row, and one to the next row."""
    bases = stretched_bases(shapes, rules)
    if rules.site.spacing_rule.is_circle:
        return bases
    return np.asarray(bases @ np.linalg.inv(rules.stretch))


def cell_areas(bases: FloatArray) -> FloatArray:
    """The area [...] in square metres of a cell of each of the `bases` [..., 2, 2]."""
    return np.asarray(bases[..., 0, 0] * bases[..., 1, 1] - bases[..., 0, 1] * bases[..., 1, 0])


def points_of(design: Design, rules: Rules, density: float = 1.0) -> FloatArray:
    """The layout [n, 2] of a design, made `density` times as dense. It keeps the site's rules."""
    site = rules.site
    shape = np.array([design.log_count + math.log(density), design.log_aspect, design.shear, design.angle])
    basis = bases_of(shape, rules)
    xmin, ymin, xmax, ymax = site.bounds
    middle = np.array([xmin + xmax, ymin + ymax]) / 2
    origin = middle + design.along * basis[0] + design.across * basis[1]
    reach = min(abs(design.pull), _LONGEST_PULL) * math.sqrt(cell_areas(basis))
    if site.discrete:
        # Every point must be able to reach a grid point, which is at most half a diagonal away.
        reach += 0.71 * site.pitch

    points = lattice_points(site, basis, origin, reach)
    if reach:
        # Points that moved least come first, so a pulled point gives way to one that was inside.
        pulled = site.project(points)
        distances = np.hypot(*(pulled - points).T)
        points = pulled[np.argsort(distances, kind="stable")[: np.count_nonzero(distances <= reach)]]
    else:
        points = points[site.contains(points)]
    return points[rules.keep_apart(points)]


def layout_of(design: Design, rules: Rules, count: int | None = None) -> FloatArray:
    """The layout [n, 2] of a design, without the points that break added constraints, where that is a cure.

    Args:
        design: The lattice.
        rules: The rules to keep.
        count: If given, the lattice is made denser or sparser until it has slightly more points than this.
            That may fail, and leave fewer.
    """
    if count and rules.added.are_compiled:
        # Repairing the few lattices that go on is far quicker than thinning them all.
        return _fitted(design, rules, count, is_thinned=False)
    xy = _fitted(design, rules, count, is_thinned=True)
    if rules.added and len(xy) < (count or 0):
        # A whole lattice that breaks a constraint can still be ranked, and repaired later.
        return _fitted(design, rules, count, is_thinned=False)
    return xy


def _fitted(design: Design, rules: Rules, count: int | None, is_thinned: bool) -> FloatArray:
    def points_at(density: float) -> FloatArray:
        xy = points_of(design, rules, density)
        return thinned(rules, xy) if is_thinned else xy

    density = 1.0
    xy = points_at(density)
    for _ in range(_DENSITY_CORRECTIONS):
        if count is None or count <= len(xy) <= count * 1.08 + 2:
            break
        density *= min((count * 1.01 + 0.5) / max(len(xy), 1), 2)
        xy = points_at(density)
    return xy


def trimmed(problem: Problem, score: Score) -> tuple[float, FloatArray]:
    """Drop a layout's weakest turbines, down to the fixed count or to the count that seems best.

    Args:
        problem: The problem, which is charged nothing.
        score: The score of a layout that breaks no rule but the count.

    Returns:
        An estimate of the loss of the trimmed layout, and that layout [n, 2].
    """
    count = score.turbines
    weakest_first = np.argsort(score.turbine_power, kind="stable")
    power = score.turbine_power[weakest_first]
    lone_kw = score.power_kw / count / score.wake_free_ratio if score.wake_free_ratio else 0.0
    net_power = power - _SHARE_REGAINED * (lone_kw - power)
    power_left = score.power_kw - np.append(0, np.cumsum(net_power))

    def layout_without(dropped: int) -> FloatArray:
        return np.asarray(score.layout[np.sort(weakest_first[dropped:])])

    def estimated_loss(dropped: int) -> float:
        if problem.objective.sees_layout:
            return problem.objective.layout_loss(float(power_left[dropped]), layout_without(dropped))
        return problem.objective.loss(float(power_left[dropped]), count - dropped)

    choices = [count - problem.turbines] if problem.turbines else range(min(count // 3, _MOST_TRIMMED) + 1)
    estimate, dropped = min((estimated_loss(dropped), dropped) for dropped in choices)
    return estimate, layout_without(dropped)
