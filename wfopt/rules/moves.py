"""Kernels that turn a proposed move into positions that keep the site's rules, or find that there are none.

Each turbine is surrounded by the circle or ellipse of the spacing rule, here called its *ring*. Distances are
those of the spacing's metric (see `geometry/spacing.py`), in which every ring is a circle. A turbine that
lands inside a ring, or off the site, is pushed to the nearest edge instead of being turned down, since the
best layouts are tight ones.

`xs` and `ys` [n] are the turbines' positions in metres. `present` [n] is 0 for a turbine that has been lifted
out of the layout, and so is in nobody's way. A move of several turbines is first made in a *draft* of the
layout, which is adopted only if the whole move fits.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt.geometry.outline import Outline, place
from wfopt.geometry.sizes import ANY_TYPE
from wfopt.geometry.spacing import Metric, metric_product, outward_normal, own_limit, pair_limit
from wfopt.scenario.site import Site, outline_of
from wfopt.support.arrays import Array, FloatArray, IndexArray
from wfopt.support.compiled import inlined, kernel

_SETTLING_TRIES = 4
_MOST_SHOVED = 12
_ROW_WIDTH = 0.2  # A turbine is in a row if it stands within this share of the row's pitch of its line.


class Ground(NamedTuple):
    """The site's rules for the turbines of one layout, and room for a draft of that layout."""

    outline: Outline
    metric: Metric
    size_classes: IndexArray
    """Each turbine's size class [n]."""
    clearances: FloatArray
    """The radius [n] of each turbine's ring, and a hair more, which rounding cannot undo."""
    draft_xs: FloatArray
    draft_ys: FloatArray
    draft_present: Array
    moved: IndexArray
    """The turbines that the draft has moved, in its first entries."""


def ground_for(site: Site, xy: FloatArray) -> Ground:
    """What the kernels need to move the turbines of a layout [n, 2]."""
    spacing = site.constraints.spacing
    size_classes = site.turbine_sizes.classes_of(xy)
    # The metric of a long ellipse takes the difference of two large numbers, and so rounds more.
    proportions = spacing.along[ANY_TYPE] / spacing.across[ANY_TYPE] if site.spacing else 1.0
    rounding = max(proportions, 1 / proportions) ** 2
    farthest = max(map(abs, site.bounds))
    return Ground(
        outline=outline_of(site),
        metric=spacing.metric(xy),
        size_classes=size_classes,
        clearances=spacing.across[size_classes] * (1 + 1e-12 * rounding) + 1e-15 * rounding * farthest,
        draft_xs=np.zeros(len(xy)),
        draft_ys=np.zeros(len(xy)),
        draft_present=np.ones(len(xy), dtype=np.uint8),
        moved=np.zeros(len(xy), dtype=np.intp),
    )


@inlined
def _obstacle(
    metric: Metric, xs: FloatArray, ys: FloatArray, present: Array, turbine: int, x: float, y: float
) -> int:
    """One present turbine that is too close to `turbine` if that stands at (x, y), or −1."""
    limit = own_limit(metric, turbine)
    found = -1
    # The loop has no early exit, so that it vectorises.
    for j in range(len(xs)):
        dx = xs[j] - x
        dy = ys[j] - y
        is_too_close = metric_product(metric, dx, dy, dx, dy) < pair_limit(metric, limit, j)
        found = max(found, j if is_too_close & (present[j] != 0) else -1)
    return found


@inlined
def _pushed_out(
    metric: Metric, x: float, y: float, centre_x: float, centre_y: float, radius: float
) -> tuple[float, float]:
    """Where the line from a ring's centre through (x, y) leaves the ring."""
    dx = x - centre_x
    dy = y - centre_y
    distance = math.sqrt(metric_product(metric, dx, dy, dx, dy))
    if distance == 0:
        return x + radius / math.sqrt(metric_product(metric, 1.0, 0.0, 1.0, 0.0)), y
    return centre_x + dx * radius / distance, centre_y + dy * radius / distance


@inlined
def _slid_out(
    metric: Metric, x: float, y: float, ux: float, uy: float, centre_x: float, centre_y: float, radius: float
) -> tuple[float, float]:
    """The nearer way out of a ring that holds (x, y), along the line with the direction (ux, uy)."""
    length = math.sqrt(metric_product(metric, ux, uy, ux, uy))
    ux = ux / length
    uy = uy / length
    dx = x - centre_x
    dy = y - centre_y
    along = metric_product(metric, dx, dy, ux, uy)
    # A cross product is an area, and the metric shrinks areas by this root.
    across = (dx * uy - dy * ux) * math.sqrt(1 - metric.squash)
    half_chord = math.sqrt(max(radius * radius - across * across, 0.0))
    travel = math.copysign(half_chord, along) - along
    return x + travel * ux, y + travel * uy


@kernel
def settle(
    ground: Ground, xs: FloatArray, ys: FloatArray, present: Array, turbine: int, x: float, y: float
) -> tuple[bool, float, float]:
    """Whether there is a legal place near (x, y) for `turbine`, which is lifted; and that place.

    Tight layouts have room only in the corners where a ring meets the site's edge or another ring.
    """
    metric = ground.metric
    previous = -1
    for _ in range(_SETTLING_TRIES):
        inside_x, inside_y = place(ground.outline, ground.size_classes[turbine], x, y)
        # The edge runs at right angles to the way back onto the site. Both are 0 if the place was inside.
        edge_x = y - inside_y
        edge_y = inside_x - x
        x = inside_x
        y = inside_y
        j = _obstacle(metric, xs, ys, present, turbine, x, y)
        if j < 0:
            return True, x, y

        radius = max(ground.clearances[turbine], ground.clearances[j])
        if edge_x * edge_x + edge_y * edge_y > 0:
            x, y = _slid_out(metric, x, y, edge_x, edge_y, xs[j], ys[j], radius)
        elif previous >= 0 and previous != j:
            # One ring pushed the turbine into another, so it follows their bisector to where they cross.
            normal_x, normal_y = outward_normal(metric, xs[j] - xs[previous], ys[j] - ys[previous])
            ux = -normal_y
            uy = normal_x
            middle_x = (xs[j] + xs[previous]) / 2
            middle_y = (ys[j] + ys[previous]) / 2
            side = math.copysign(1e-6, metric_product(metric, x - middle_x, y - middle_y, ux, uy))
            x, y = _slid_out(metric, middle_x + side * ux, middle_y + side * uy, ux, uy, xs[j], ys[j], radius)
        else:
            x, y = _pushed_out(metric, x, y, xs[j], ys[j], radius)
        previous = j
    return False, x, y


@inlined
def _start_draft(ground: Ground, xs: FloatArray, ys: FloatArray) -> None:
    for j in range(len(xs)):
        ground.draft_xs[j] = xs[j]
        ground.draft_ys[j] = ys[j]
        ground.draft_present[j] = 1


@kernel
def draft_shove(ground: Ground, xs: FloatArray, ys: FloatArray, turbine: int, dx: float, dy: float) -> int:
    """Move `turbine` by (dx, dy) in the draft, and let it push its neighbours on, and those theirs.

    Returns how many turbines moved, or 0 if they jam.
    """
    _start_draft(ground, xs, ys)
    new_xs = ground.draft_xs
    new_ys = ground.draft_ys
    present = ground.draft_present
    new_xs[turbine], new_ys[turbine] = place(
        ground.outline, ground.size_classes[turbine], xs[turbine] + dx, ys[turbine] + dy
    )
    # `ground.moved` is a queue. Its first `cleared` turbines are in nobody's way any more.
    ground.moved[0] = turbine
    count = 1
    cleared = 0
    while cleared < count:
        pusher = ground.moved[cleared]
        present[pusher] = 0
        j = _obstacle(ground.metric, new_xs, new_ys, present, pusher, new_xs[pusher], new_ys[pusher])
        present[pusher] = 1
        if j < 0:
            cleared += 1
            continue

        has_moved_already = j == turbine or new_xs[j] != xs[j] or new_ys[j] != ys[j]
        if has_moved_already or count == _MOST_SHOVED:
            return 0
        radius = max(ground.clearances[pusher], ground.clearances[j])
        x, y = _pushed_out(ground.metric, xs[j], ys[j], new_xs[pusher], new_ys[pusher], radius)
        new_xs[j], new_ys[j] = place(ground.outline, ground.size_classes[j], x, y)
        is_cornered = new_xs[j] == xs[j] and new_ys[j] == ys[j]
        if is_cornered:
            return 0
        ground.moved[count] = j
        count += 1
    return count


@kernel
def draft_slide(
    ground: Ground, xs: FloatArray, ys: FloatArray, turbine: int, dx: float, dy: float, reach: float
) -> int:
    """Shift a row by (dx, dy) in the draft. Returns how many turbines moved, or 0 if they jam.

    The row is the line from `turbine` to its nearest neighbour within 60° of the shift, as far as `reach`
    metres both ways.
    """
    _start_draft(ground, xs, ys)
    x = xs[turbine]
    y = ys[turbine]
    # The row's direction is (ux, uy), whose squared length is `squared_pitch`.
    squared_pitch = math.inf
    ux = 0.0
    uy = 0.0
    for j in range(len(xs)):
        squared = (xs[j] - x) ** 2 + (ys[j] - y) ** 2
        ahead = (xs[j] - x) * dx + (ys[j] - y) * dy
        is_ahead = ahead > 0 and 4 * ahead * ahead > squared * (dx * dx + dy * dy)
        if is_ahead and squared < squared_pitch:
            squared_pitch = squared
            ux = xs[j] - x
            uy = ys[j] - y
    if squared_pitch == math.inf:
        return 0

    count = 0
    for j in range(len(xs)):
        # The cross product is the distance from the line, times the pitch.
        is_in_row = abs((xs[j] - x) * uy - (ys[j] - y) * ux) < _ROW_WIDTH * squared_pitch
        if is_in_row and (xs[j] - x) ** 2 + (ys[j] - y) ** 2 <= reach * reach:
            ground.moved[count] = j
            ground.draft_present[j] = 0
            count += 1
    for j in ground.moved[:count]:
        fits, ground.draft_xs[j], ground.draft_ys[j] = settle(
            ground, ground.draft_xs, ground.draft_ys, ground.draft_present, j, xs[j] + dx, ys[j] + dy
        )
        if not fits:
            return 0
        ground.draft_present[j] = 1
    return count
