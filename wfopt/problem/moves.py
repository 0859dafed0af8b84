"""Kernels that turn a proposed move into legal positions, or find that there are none nearby."""

import math
from typing import NamedTuple

import numpy as np

from wfopt.geometry.outline import Outline, place
from wfopt.geometry.spacing import squared_limit
from wfopt.scenario.site import Site, outline_of
from wfopt.support.arrays import Array, FloatArray
from wfopt.support.compiled import inlined, kernel

_MOST_SHOVES = 12


class Ground(NamedTuple):
    """The site's rules, and a draft of the layout in which several turbines can be moved together."""

    outline: Outline
    limit: float  # The least squared distance.
    clearance: float  # The spacing and a hair more, which rounding cannot undo.
    xs: FloatArray
    ys: FloatArray
    standing: Array
    members: Array  # The turbines that the draft has moved.


def ground_for(site: Site, turbines: int) -> Ground:
    clearance = site.spacing * (1 + 1e-12) + 1e-15 * max(map(abs, site.bounds))
    xs, ys = np.zeros((2, turbines))
    members = np.zeros(turbines, dtype=np.int64)
    return Ground(
        outline_of(site), squared_limit(site.spacing), clearance, xs, ys, np.ones(turbines, np.uint8), members
    )


@inlined
def _crowding(xs: FloatArray, ys: FloatArray, standing: Array, x: float, y: float, limit: float) -> int:
    """One standing turbine that is too close to (x, y), or -1."""
    found = -1
    for j in range(len(xs)):
        dx, dy = xs[j] - x, ys[j] - y
        found = max(found, j if (dx * dx + dy * dy < limit) & (standing[j] != 0) else -1)
    return found


@inlined
def _pushed(x: float, y: float, from_x: float, from_y: float, distance: float) -> tuple[float, float]:
    gap = math.sqrt((x - from_x) ** 2 + (y - from_y) ** 2)
    if gap == 0:
        return x + distance, y
    return from_x + (x - from_x) * distance / gap, from_y + (y - from_y) * distance / gap


@inlined
def _slid(
    x: float, y: float, ux: float, uy: float, cx: float, cy: float, radius: float
) -> tuple[float, float]:
    """The nearest way out of a circle that holds (x, y), along the line with direction (ux, uy)."""
    length = math.sqrt(ux * ux + uy * uy)
    ux, uy = ux / length, uy / length
    along, across = (x - cx) * ux + (y - cy) * uy, (x - cx) * uy - (y - cy) * ux
    travel = math.copysign(math.sqrt(max(radius * radius - across * across, 0.0)), along) - along
    return x + travel * ux, y + travel * uy


@kernel
def settle(
    ground: Ground, xs: FloatArray, ys: FloatArray, standing: Array, x: float, y: float
) -> tuple[bool, float, float]:
    """A legal place near (x, y). Tight layouts have room only in the corners between circles and walls."""
    previous = -1
    for _ in range(4):
        inside_x, inside_y = place(ground.outline, x, y)
        wall_x, wall_y = y - inside_y, inside_x - x
        x, y = inside_x, inside_y
        j = _crowding(xs, ys, standing, x, y, ground.limit)
        if j < 0:
            return True, x, y
        if wall_x * wall_x + wall_y * wall_y > 0:
            x, y = _slid(x, y, wall_x, wall_y, xs[j], ys[j], ground.clearance)
        elif previous >= 0 and previous != j:
            # Along the bisector of the two turbines, to where their circles meet.
            ux, uy = ys[previous] - ys[j], xs[j] - xs[previous]
            middle_x, middle_y = (xs[j] + xs[previous]) / 2, (ys[j] + ys[previous]) / 2
            side = math.copysign(1e-6, (x - middle_x) * ux + (y - middle_y) * uy)
            x, y = _slid(middle_x + side * ux, middle_y + side * uy, ux, uy, xs[j], ys[j], ground.clearance)
        else:
            x, y = _pushed(x, y, xs[j], ys[j], ground.clearance)
        previous = j
    return False, x, y


@inlined
def _start_draft(ground: Ground, xs: FloatArray, ys: FloatArray) -> None:
    for j in range(len(xs)):
        ground.xs[j], ground.ys[j], ground.standing[j] = xs[j], ys[j], 1


@kernel
def draft_shove(ground: Ground, xs: FloatArray, ys: FloatArray, turbine: int, dx: float, dy: float) -> int:
    """Move one turbine, and let it push its neighbours on. Returns how many moved, or 0 if they jam."""
    _start_draft(ground, xs, ys)
    new_x, new_y, standing, members = ground.xs, ground.ys, ground.standing, ground.members
    new_x[turbine], new_y[turbine] = place(ground.outline, xs[turbine] + dx, ys[turbine] + dy)
    members[0], moved, done = turbine, 1, 0
    while done < moved:
        pusher = members[done]
        standing[pusher] = 0
        j = _crowding(new_x, new_y, standing, new_x[pusher], new_y[pusher], ground.limit)
        standing[pusher] = 1
        if j < 0:
            done += 1
            continue
        if moved == _MOST_SHOVES or new_x[j] != xs[j] or new_y[j] != ys[j] or j == turbine:
            return 0
        x, y = _pushed(xs[j], ys[j], new_x[pusher], new_y[pusher], ground.clearance)
        new_x[j], new_y[j] = place(ground.outline, x, y)
        if new_x[j] == xs[j] and new_y[j] == ys[j]:
            return 0
        members[moved] = j
        moved += 1
    return moved


@kernel
def draft_slide(
    ground: Ground, xs: FloatArray, ys: FloatArray, turbine: int, dx: float, dy: float, reach: float
) -> int:
    """Shift a row by (dx, dy): the turbines within `reach` on the line from one to its neighbour that way.

    Returns how many moved, or 0 if they jam.
    """
    _start_draft(ground, xs, ys)
    x, y = xs[turbine], ys[turbine]
    nearest, ux, uy = math.inf, 0.0, 0.0
    for j in range(len(xs)):
        gap = (xs[j] - x) ** 2 + (ys[j] - y) ** 2
        ahead = (xs[j] - x) * dx + (ys[j] - y) * dy
        if ahead > 0 and 4 * ahead * ahead > gap * (dx * dx + dy * dy) and gap < nearest:
            nearest, ux, uy = gap, xs[j] - x, ys[j] - y
    moved = 0
    for j in range(len(xs)):
        off_line = abs((xs[j] - x) * uy - (ys[j] - y) * ux)
        if off_line < 0.2 * nearest < math.inf and (xs[j] - x) ** 2 + (ys[j] - y) ** 2 <= reach * reach:
            ground.members[moved], ground.standing[j] = j, 0
            moved += 1
    for j in ground.members[:moved]:
        fits, ground.xs[j], ground.ys[j] = settle(
            ground, ground.xs, ground.ys, ground.standing, xs[j] + dx, ys[j] + dy
        )
        if not fits:
            return 0
        ground.standing[j] = 1
    return moved
