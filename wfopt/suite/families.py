"""The suite's families. Each draws scenarios that are hard in one way.

A released family never changes, because its seeds name instances that others have trained on.
"""

import math
import zlib
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.random import Generator

from wfopt.geometry.shapes import Rectangle
from wfopt.geometry.zones import Zone
from wfopt.scenario.generate import KINDS, generated, smooth_cycle
from wfopt.scenario.onshore import Assessment, Receptor
from wfopt.scenario.plant import CableType, Depth
from wfopt.scenario.scenario import Choice, Scenario
from wfopt.scenario.site import Site
from wfopt.scenario.turbine import Turbine, cubic_curve
from wfopt.scenario.wind import WeibullWind
from wfopt.support.arrays import FloatArray

_DIAMETER = 120.0
_SPACING = 2 * _DIAMETER
_SECTORS = 12
# A made-up turbine. Its thrust is constant, so every wake model takes its quickest path.
_TURBINE = Turbine(_DIAMETER / 2, hub_height=90.0, power=cubic_curve(3.0, 11.0, 3500.0, 25.0), thrust=0.8)
_SOUND_DB = (86.0, 93.0, 98.0, 100.0, 99.0, 96.0, 90.0, 80.0)  # Its sound power, about 105 dB(A) in all.


def _wind(rng: Generator) -> WeibullWind:
    """Weibull sectors, of which the more frequent are also the stronger."""
    prevalence = smooth_cycle(_SECTORS, rng)
    frequency = np.exp(rng.uniform(0.3, 0.8) * prevalence)
    scale = rng.uniform(8, 10) + 0.7 * prevalence
    shape = 2.2 + 0.2 * smooth_cycle(_SECTORS, rng)
    directions = np.arange(_SECTORS) * 360 / _SECTORS
    return WeibullWind(directions, (frequency / frequency.sum()).round(5), scale.round(3), shape.round(3))


def _count(rng: Generator, fewest: int, most: int) -> int:
    return int(rng.integers(fewest, most + 1))


def _area(turbines: int, pitch: float) -> float:
    """The square metres that give each turbine a square of `pitch` diameters."""
    return turbines * (pitch * _DIAMETER) ** 2


def _rectangle(rng: Generator, area: float) -> Rectangle:
    width = round(math.sqrt(area * rng.uniform(0.6, 1.6)), -1)
    return Rectangle(0.0, 0.0, width, round(area / width, -1))


def _outline(rng: Generator, area: float, corners: int, roughness: float) -> shapely.Polygon:
    """A polygon about the origin, whose corners lie up to the share `roughness` nearer than the furthest."""
    angles = (np.arange(corners) + rng.uniform(-0.3, 0.3, corners)) * 2 * np.pi / corners
    radii = rng.uniform(1 - roughness, 1, corners)
    xy = radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    xy *= math.sqrt(area / shapely.Polygon(xy).area)
    return shapely.Polygon(xy.round())


def _moved(polygon: shapely.Polygon, offset: FloatArray) -> shapely.Polygon:
    return shapely.Polygon((shapely.get_coordinates(polygon) + offset).round())


def _heading(rng: Generator) -> FloatArray:
    """A unit vector [2]."""
    angle = rng.uniform(0, 2 * np.pi)
    return np.array([math.cos(angle), math.sin(angle)])


def _farm(rng: Generator, site: Site, turbines: int, direction_step: float = 5.0) -> Scenario:
    """The most energy under a Gaussian wake, which is where every family starts."""
    return Scenario(
        name="generated",
        site=site,
        wind=_wind(rng),
        turbine=_TURBINE,
        turbines=turbines,
        evaluator=Choice("bastankhah"),
        objective=Choice("energy"),
        direction_step=direction_step,
    )


def _open(rng: Generator) -> Scenario:
    turbines = _count(rng, 25, 45)
    boundary = _outline(rng, _area(turbines, 4.5), corners=6, roughness=0.15)
    return _farm(rng, Site(boundary, spacing=_SPACING), turbines)


def _awkward(rng: Generator) -> Scenario:
    turbines = _count(rng, 25, 40)
    area = _area(turbines, 4.0)
    mainland = _outline(rng, 0.75 * area, corners=16, roughness=0.65)
    pond = _outline(rng, 0.06 * area, corners=7, roughness=0.3)
    reach = shapely.hausdorff_distance(shapely.Point(0, 0), mainland)
    heading = _heading(rng)
    parcels = [mainland]
    for side in (1, -1):
        island = _outline(rng, 0.15 * area, corners=8, roughness=0.5)
        distance = reach + shapely.hausdorff_distance(shapely.Point(0, 0), island) + _DIAMETER
        parcels.append(_moved(island, side * distance * heading))
    return _farm(rng, Site(parcels, [pond], spacing=_SPACING), turbines)


def _coarse(rng: Generator) -> Scenario:
    turbines = _count(rng, 25, 45)
    site = Site(_rectangle(rng, _area(turbines, 3.5)), spacing=_SPACING)
    evaluator = Choice("jensen", {"decay": "0.06", "overlap": "false"})
    return replace(_farm(rng, site, turbines, direction_step=360 / _SECTORS), evaluator=evaluator)


def _free(rng: Generator) -> Scenario:
    turbines = _count(rng, 25, 40)
    boundary = _outline(rng, _area(turbines, 4.5), corners=8, roughness=0.3)
    scenario = _farm(rng, Site(boundary, spacing=_SPACING), turbines)
    lone_power = float(scenario.wind.expected_power(_TURBINE.power, np.ones(1)).sum())
    # A turbine costs most of what it would earn alone, so wakes end the profit long before the site is full.
    cost = rng.uniform(0.7, 0.8) * lone_power
    return replace(scenario, objective=Choice("profit", {"turbine_cost": f"{cost:.0f}"}))


def _constrained(rng: Generator) -> Scenario:
    turbines = _count(rng, 20, 35)
    boundary = _rectangle(rng, _area(turbines, 5.5))
    size = np.array([boundary.xmax, boundary.ymax])
    houses = shapely.MultiPoint((rng.uniform(0, 1, (4, 2)) * size).round())
    bends = np.column_stack([np.linspace(0, 1, 4), rng.uniform(0.2, 0.8, 4)])
    road = shapely.LineString((bends * size).round())
    zones = [Zone(houses, "houses", setback=400), Zone(road, "road", setback="1.1tip")]
    return _farm(rng, Site(boundary, zones, spacing="5Dx3D", margin="0.5D"), turbines)


def _priced(rng: Generator) -> Scenario:
    turbines = _count(rng, 15, 25)
    boundary = _rectangle(rng, _area(turbines, 6.0))
    size = np.array([boundary.xmax, boundary.ymax])
    # The seabed is a slope with one shoal. Places on it are shares of the site's sides.
    steps = np.linspace(0, 1, 9)
    places = np.array([(x, y) for x in steps for y in steps])
    slope = 12 * (places - 0.5) @ _heading(rng)
    shoal = 12 * np.exp(-((places - rng.uniform(0.2, 0.8, 2)) ** 2).sum(axis=1) / 0.08)
    costs = {
        "capex": "1500",
        "opex": "60",
        "discount_rate": "0.06",
        "years": "25",
        "foundation": "1000000,20000,800",
    }
    return replace(
        _farm(rng, Site(boundary, spacing=_SPACING), turbines),
        objective=Choice("lcoe", costs),
        depth=Depth(places * size, (30 + slope - shoal).round(1)),
        substations=(rng.uniform(0.3, 0.7, (1, 2)) * size).round(),
        cable_types=(CableType(4, 350.0), CableType(8, 550.0)),
    )


def _small(rng: Generator) -> Scenario:
    turbines = _count(rng, 6, 12)
    boundary = _outline(rng, _area(turbines, 3.0), corners=5, roughness=0.3)
    return _farm(rng, Site(boundary, spacing=_SPACING), turbines)


def _large(rng: Generator) -> Scenario:
    turbines = _count(rng, 200, 400)
    boundary = _outline(rng, _area(turbines, 5.5), corners=7, roughness=0.25)
    return _farm(rng, Site(boundary, spacing=_SPACING), turbines, direction_step=10.0)


def _onshore(rng: Generator) -> Scenario:
    turbines = _count(rng, 8, 12)
    boundary = _outline(rng, _area(turbines, 5.5), corners=6, roughness=0.2)
    # The houses stand all round the site, each 450 to 650 m from its edge.
    houses = []
    for step in range(8):
        ring = boundary.buffer(rng.uniform(450, 650)).exterior
        place = ring.interpolate((step + rng.uniform(0, 0.6)) / 8, normalized=True)
        houses.append(Receptor(round(place.x), round(place.y)))
    return replace(
        _farm(rng, Site(boundary, spacing=_SPACING), turbines),
        turbine=replace(_TURBINE, sound_db=_SOUND_DB),
        receptors=tuple(houses),
        assessment=Assessment(noise_limit=40.0, flicker_limit=30.0),
        latitude=round(rng.uniform(45, 60), 1),
    )


class Family(NamedTuple):
    """Problems that are hard in the same way.

    Attributes:
        draw: Makes an instance from a generator.
        about: What makes it hard, in a few words.
        since: The first version of the suite that has it.
        members: How many of its instances are published.
    """

    draw: Callable[[Generator], Scenario]
    about: str
    since: int
    members: int = 2


FAMILIES = {
    "suite/open": Family(_open, "a convex site and smooth wakes", since=1),
    "suite/awkward": Family(_awkward, "three jagged parcels and a pond", since=1),
    "suite/coarse": Family(_coarse, "top-hat wakes in 12 directions", since=1),
    "suite/free": Family(_free, "the count is to be chosen", since=1),
    "suite/constrained": Family(_constrained, "an ellipse, a margin and setbacks", since=1),
    "suite/priced": Family(_priced, "foundations and cables have a cost", since=1),
    "suite/small": Family(_small, "few turbines, close together", since=1),
    "suite/large": Family(_large, "hundreds of turbines", since=1),
    "suite/onshore": Family(_onshore, "limits on noise and flicker at houses", since=2),
}


def instance(family: str, seed: int) -> Scenario:
    """The scenario that `seed` gives in one of `FAMILIES`."""
    # The name joins the seed, or all families would draw much the same wind from one seed.
    rng = np.random.default_rng([zlib.crc32(family.encode()), seed])
    return FAMILIES[family].draw(rng)


def kinds() -> list[str]:
    """All that can be generated: the kinds of the competition and the papers, and the families."""
    return [*KINDS, *FAMILIES]


def of_kind(kind: str, seed: int, **sizes: float) -> Scenario:
    """The scenario that `seed` gives for one of `kinds()`. A family takes no `sizes`."""
    return instance(kind, seed) if kind in FAMILIES else generated(kind, seed, **sizes)
