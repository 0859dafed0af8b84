"""Cables that bend at one pivot lie side by side there, each in a lane of its own.

Method. Two routes that share some pivots need not cross if the one that is on the inside where they meet is
also on the inside where they part. The inner one is that which turns more sharply towards the post. So the
routes at a pivot are ranked by their turn there. If that is the same, they either cross there anyway or share
the pivots on both sides. They are then ranked by the sum of their turns at those two, which is the same in
either direction of travel, and so on outwards. Routes that must cross do so in any order.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise, zip_longest

import numpy as np
import shapely

from wfopt.cables.bends import LANE_ROOM, Path, Pivots, octagon_radius
from wfopt.cables.obstacles import cross
from wfopt.support.arrays import Array, FloatArray

_WIDEST_LANE = 0.01  # Metres.


def in_lanes(pivots: Pivots, paths: Sequence[Path]) -> tuple[FloatArray, Array]:
    """The routes of some paths, with each bend moved outwards from its pivot into its lane.

    Returns:
        The points of all the routes in turn, in metres [points, 2], and where each starts [paths + 1].
    """
    starts = np.cumsum([0, *map(len, paths)])
    visited = np.array([pivot for path in paths for pivot in path], dtype=np.intp)
    xy = pivots.xy[visited]
    outward = pivots.outward[visited]
    # At a route's two ends these mix in the next route, but only the values at bends are used.
    arriving = xy - np.roll(xy, 1, axis=0)
    leaving = np.roll(arriving, -1, axis=0)
    # Turns to the left are above 0. They are rounded so that one bend is equal in both directions.
    turns = np.arctan2(cross(arriving, leaving), (arriving * leaving).sum(axis=1)).round(11)
    post_sides = np.sign(cross(outward, arriving + leaving))

    bends_at = defaultdict(list)
    for number in np.flatnonzero(np.diff(starts) > 2).tolist():
        bends = range(starts[number] + 1, starts[number + 1] - 1)
        own_turns = turns[bends].tolist()
        for k, bend in enumerate(bends):
            bends_at[visited[bend]].append((_outwardness(own_turns, k, post_sides[bend]), bend))

    offsets = np.zeros(len(visited))
    for ranked in bends_at.values():
        depth = max(len(key) for key, _ in ranked)
        ranked.sort(key=lambda entry: entry[0] + [0.0] * (depth - len(entry[0])))
        # The lanes leave a fifth of their room free, as a margin to whatever is beyond it.
        width = min(_WIDEST_LANE, 0.8 * LANE_ROOM / len(ranked))
        offsets[[bend for _, bend in ranked]] = width * np.arange(1, len(ranked) + 1)
    return xy + offsets[:, None] * outward, starts


def by_grazed_pivots(pivots: Pivots, paths: Sequence[Path]) -> list[Path]:
    """New paths: a copy of each one that passes through the lanes at a pivot, with that pivot added.

    Without a lane of its own there, such a route would cross those that bend there.
    """
    open_pivots = pivots.nodes + np.flatnonzero(pivots.is_open[pivots.nodes :])
    if not len(open_pivots) or not paths:
        return []
    pieces = np.array(sorted({piece for path in paths for piece in pairwise(path)}))
    tree = shapely.STRtree(np.asarray(shapely.points(pivots.xy[open_pivots])))
    grazed = defaultdict(list)
    for piece, near in tree.query(shapely.linestrings(pivots.xy[pieces]), "dwithin", LANE_ROOM).T:
        from_ends = np.linalg.norm(pivots.xy[pieces[piece]] - pivots.xy[open_pivots[near]], axis=1)
        # A route has no lane at the octagons of its own ends, through which it leaves them.
        to_nodes = from_ends[pieces[piece] < pivots.nodes]
        if from_ends.min() > LANE_ROOM and (to_nodes > octagon_radius(pivots.clearance) + 1e-3).all():
            grazed[tuple(pieces[piece].tolist())].append((from_ends[0], int(open_pivots[near])))

    changed = []
    for path in paths:
        longer = [path[0]]
        for piece in pairwise(path):
            longer += [pivot for _, pivot in sorted(grazed.get(piece, []))]
            longer.append(piece[1])
        if len(longer) > len(path):
            changed.append(tuple(longer))
    return changed


def _outwardness(turns: list[float], bend: int, post_side: float) -> list[float]:
    """A key that ranks a route at its `bend`, innermost first, from its `turns` at all of its bends."""
    neighbours = zip_longest(reversed(turns[:bend]), turns[bend + 1 :], fillvalue=0.0)
    sums = [turns[bend], *(earlier + later for earlier, later in neighbours)]
    return [-post_side * turn for turn in sums]
