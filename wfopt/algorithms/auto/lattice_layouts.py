"""From seven numbers to a legal, regular layout."""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from wfopt.geometry.lattices import lattice_points
from wfopt.geometry.spacing import keep_apart
from wfopt.problem.problem import Problem
from wfopt.problem.score import Score
from wfopt.scenario.site import Site
from wfopt.support.arrays import FloatArray

_CLEARANCE = 1 + 1e-9  # Keeps rows at exactly the spacing legal after rounding.
_LOG_ASPECTS = (-0.3, 2.5)
_REGAINED = 0.7  # Roughly what the others win back when a turbine goes, over its own wake loss.


class Design(NamedTuple):
    """A lattice about the middle of the site. Values that would break the spacing are read as touching it."""

    log_count: float  # Of the points on the site's area.
    log_aspect: float  # Of the gap between rows over the pitch along them.
    shear: float  # The shift from one row to the next, in pitches.
    angle: float  # Of the rows, in radians.
    along: float  # The offset, in cells.
    across: float
    pull: float  # Points this many cells outside the site are moved onto its edge.


def hexagonal(count: float) -> Design:
    return Design(math.log(count), math.log(0.75**0.5), 0.5, 0.2, 0.1, 0.1, 0.0)


def random_shapes(size: int, count: int, spread: float, rng: Generator) -> FloatArray:
    """The first four numbers [size, 4] of designs with about `count` points."""
    # Rows that run along a rectangle's sides fill it best.
    angle = np.where(
        rng.random(size) < 0.9, rng.uniform(0, np.pi, size), np.pi / 2 * rng.integers(2, size=size)
    )
    log_count = rng.normal(math.log(count), spread, size)
    return np.column_stack([log_count, rng.exponential(0.6, size) - 0.2, rng.uniform(-0.5, 0.5, size), angle])


def placed_at_random(shape: FloatArray, pull: bool, rng: Generator) -> Design:
    along, across, reach = rng.uniform([-0.5, -0.5, 0], [0.5, 0.5, 0.9 * pull]).tolist()
    return Design(*shape.tolist(), along, across, reach)  # type: ignore[call-arg]


def nudged(design: Design, rng: Generator) -> Design:
    """A design nearby, at any scale from a hair to half a cell at the site's edge."""
    cells = math.exp(design.log_count / 2) / 2 + 1
    steps = np.array([1 / cells, 1 / cells, 1 / cells, 0.5 / cells, 1, 1, 0.7 * (design.pull != 0)])
    chosen = rng.random(7) < 0.4
    chosen[rng.integers(6)] = True
    return Design(*(design + steps * chosen * rng.normal(size=7) * 10 ** rng.uniform(-1.7, -0.2)).tolist())


def bases_of(shapes: FloatArray, site: Site) -> FloatArray:
    """The two steps [..., 2, 2] of lattices, from the first four numbers [..., 4] of their designs."""
    log_count, log_aspect, shear, angle = shapes.T
    cell, least = site.area / np.exp(np.minimum(log_count, 12)), site.spacing * _CLEARANCE
    pitch = np.maximum(np.sqrt(cell / np.exp(np.clip(log_aspect, *_LOG_ASPECTS))), least)
    shift = (shear - np.rint(shear)) * pitch
    gap = np.maximum(cell / pitch, np.sqrt(np.maximum(least**2 - shift**2, 0)))
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[pitch * cos, shift * cos - gap * sin], [pitch * sin, shift * sin + gap * cos]]).T


def points_of(design: Design, site: Site, crowding: float = 1.0) -> FloatArray:
    """The legal layout [n, 2] of a design, made `crowding` times as dense."""
    basis = bases_of(np.array([design.log_count + math.log(crowding), *design[1:4]]), site)
    cell = basis[0, 0] * basis[1, 1] - basis[0, 1] * basis[1, 0]
    xmin, ymin, xmax, ymax = site.bounds
    origin = np.array([xmin + xmax, ymin + ymax]) / 2 + design.along * basis[0] + design.across * basis[1]
    reach = min(abs(design.pull), 1.2) * math.sqrt(cell) + 0.71 * site.pitch * site.discrete
    points = lattice_points(site, basis, origin, reach)
    if not reach:
        points = points[site.contains(points)]
        return points[keep_apart(points, site.spacing)]
    placed = site.project(points)
    moved = np.hypot(*(placed - points).T)
    placed = placed[np.argsort(moved, kind="stable")[: np.count_nonzero(moved <= reach)]]
    return placed[keep_apart(placed, site.spacing)]


def enough_points(design: Design, site: Site, count: int | None) -> FloatArray:
    """`points_of`, with the lattice shrunk or stretched until it slightly overfills a fixed `count`."""
    xy, crowding = points_of(design, site), 1.0
    for _ in range(6):
        if count is None or count <= len(xy) <= count * 1.08 + 2:
            break
        crowding *= min((count * 1.01 + 0.5) / max(len(xy), 1), 2)
        xy = points_of(design, site, crowding)
    return xy


def trimmed(problem: Problem, score: Score) -> tuple[float, FloatArray]:
    """The layout less as many of its weakest turbines as seems best, and an estimate of its loss."""
    power, count = score.turbine_power, score.turbines
    order = np.argsort(power, kind="stable")
    lone = score.power_kw / count / score.wake_free_ratio if score.wake_free_ratio else 0.0
    left = score.power_kw - np.append(0, np.cumsum(power[order] - _REGAINED * (lone - power[order])))
    drops = range(min(count // 3, 30) + 1) if problem.turbines is None else [count - problem.turbines]

    def loss(drop: int) -> float:
        if problem.objective.sees_layout:
            return problem.objective.layout_loss(float(left[drop]), score.layout[np.sort(order[drop:])])
        return problem.objective.loss(float(left[drop]), count - drop)

    estimate, drop = min((loss(drop), drop) for drop in drops)
    return estimate, score.layout[np.sort(order[drop:])]
