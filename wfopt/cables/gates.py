"""The length of each turbine's way to the nearest substation, in microseconds, for the quick estimate.

Method. A *waypoint* is a substation or a corner of an obstacle, with the length of the shortest way from it
to a substation. That does not depend on the layout. A turbine's way leads straight to some waypoint in sight,
and on from there. So waypoints are tried in the order of the whole way's length, and the first in sight is
taken. Sight is tested against the *walls*, which are the edges of the barred ground.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt.cables.bends import octagon_radius
from wfopt.cables.seabed import Seabed
from wfopt.support.arrays import FloatArray
from wfopt.support.compiled import inlined, kernel

_WALLS_IN_A_BOX = 16
_NO_WAY = 1e6  # The metres that are charged for a turbine that cannot be cabled, so that searches shun it.


class Ways(NamedTuple):
    """What a site's obstacles and substations mean for the way from any place.

    Attributes:
        waypoints: The x and y of each, and the metres from it to a substation [w, 3]. Substations come first.
        least_gap: A turbine that is nearer than so many metres to a substation blocks its other cables.
        walls: The x and y of one end of each, and then of the other [e, 4].
        boxes: The xmin, ymin, xmax and ymax of each run of 16 walls [b, 4].
    """

    waypoints: FloatArray
    least_gap: float
    walls: FloatArray
    boxes: FloatArray


def ways_of(seabed: Seabed) -> Ways:
    obstacles = seabed.obstacles
    substations = np.column_stack([seabed.substations, np.zeros(len(seabed.substations))])
    corners = np.column_stack([obstacles.corners.xy, obstacles.distances_from_corners(seabed.substations)])
    waypoints = np.vstack([substations, corners[np.isfinite(corners[:, 2])]])
    walls = obstacles.walls()
    runs = [walls[k : k + _WALLS_IN_A_BOX].reshape(-1, 2) for k in range(0, len(walls), _WALLS_IN_A_BOX)]
    boxes = np.array([[*run.min(axis=0), *run.max(axis=0)] for run in runs]).reshape(-1, 4)
    # With room for the other cables to pass the turbine on either side.
    least_gap = 2 * octagon_radius(seabed.cabling.clearance)
    return Ways(waypoints, least_gap, np.ascontiguousarray(walls), boxes)


@kernel
def is_in_sight(ways: Ways, x: float, y: float, other_x: float, other_y: float) -> bool:
    """Whether the line between two places crosses no wall."""
    dx = other_x - x
    dy = other_y - y
    for box in range(len(ways.boxes)):
        if min(x, other_x) > ways.boxes[box, 2] or max(x, other_x) < ways.boxes[box, 0]:
            continue
        if min(y, other_y) > ways.boxes[box, 3] or max(y, other_y) < ways.boxes[box, 1]:
            continue
        for wall in range(box * _WALLS_IN_A_BOX, min((box + 1) * _WALLS_IN_A_BOX, len(ways.walls))):
            # The wall's ends are taken from the line's start, which keeps the products precise.
            first_x = ways.walls[wall, 0] - x
            first_y = ways.walls[wall, 1] - y
            second_x = ways.walls[wall, 2] - x
            second_y = ways.walls[wall, 3] - y
            first_side = first_x * dy - first_y * dx
            second_side = second_x * dy - second_y * dx
            if (first_side > 0) != (second_side > 0):
                start_side = first_x * second_y - first_y * second_x
                end_side = start_side - first_side + second_side
                if start_side * end_side < 0:
                    return False
    return True


@inlined
def _length_by(ways: Ways, waypoint: int, x: float, y: float) -> float:
    """The metres from a place straight to a waypoint, and on to a substation."""
    squared = (x - ways.waypoints[waypoint, 0]) ** 2 + (y - ways.waypoints[waypoint, 1]) ** 2
    return float(math.sqrt(squared) + ways.waypoints[waypoint, 2])


@kernel
def gate_from(ways: Ways, x: float, y: float) -> tuple[float, int]:
    """The metres of the shortest way from a place to a substation, and its first waypoint."""
    # All ways up to this length, and at this length up to this waypoint, have been found to be barred.
    barred = (-1.0, -1)
    for _ in range(len(ways.waypoints)):
        shortest = (math.inf, 0)
        for waypoint in range(len(ways.waypoints)):
            way = (_length_by(ways, waypoint, x, y), waypoint)
            if barred < way < shortest:
                shortest = way
        first = shortest[1]
        if is_in_sight(ways, x, y, ways.waypoints[first, 0], ways.waypoints[first, 1]):
            return shortest
        barred = shortest
    return _NO_WAY + _length_by(ways, 0, x, y), 0


def has_way(ways: Ways, place: FloatArray) -> bool:
    """Whether any way leads from a place [2] to a substation."""
    return gate_from(ways, float(place[0]), float(place[1]))[0] < _NO_WAY


@inlined
def blocking_charge(ways: Ways, gate: float) -> float:
    """The metres that are charged for a turbine whose way is so short that it blocks its substation."""
    return _NO_WAY if gate < ways.least_gap else 0.0
