"""Bringing the count and the types of a layout within a farm's limits."""

import math

import numpy as np
from numpy.random import Generator

from wfopt.constraints.count import FarmLimits
from wfopt.errors import require
from wfopt.geometry.layout import with_types
from wfopt.rules.packing import check_count, vouch_for
from wfopt.scenario.scenario import Scenario, fixed_turbines, fleet_of, with_fleet
from wfopt.scenario.site import Site
from wfopt.scenario.turbine import rating_kw
from wfopt.support.arrays import FloatArray, IndexArray

# A new turbine takes the loneliest of this many random places. With more, it would always take the same one.
_CANDIDATE_PLACES = 12


def farm_limits(scenario: Scenario, turbines: int | None) -> FarmLimits:
    """The limits of a scenario's farm. A fixed count of `turbines` takes the place of its range."""
    ratings_mw = tuple(rating_kw(turbine) / 1000 for turbine in scenario.turbine_types)
    max_mw = math.inf
    if scenario.max_mw is not None:
        fixed_mw = sum(rating_kw(one.turbine) for one in fixed_turbines(scenario)) / 1000
        require(max(*ratings_mw, fixed_mw) < math.inf, f"{scenario.name}: --max-mw needs a rated power")
        max_mw = scenario.max_mw - fixed_mw
    fewest, most = (turbines, turbines) if turbines else scenario.turbine_range or (1, math.inf)
    has_free_types = bool(scenario.catalogue) and not scenario.fleet
    return FarmLimits(fewest, most, ratings_mw, max_mw, scenario.one_type, has_free_types)


def check_farm(scenario: Scenario, turbines: int | None) -> None:
    """Refuse a scenario whose smallest farm does not fit its site or its cap. `turbines` is a fixed count."""
    limits = farm_limits(scenario, turbines)
    if turbines is not None or scenario.turbine_range:
        roomiest = scenario
        if limits.has_free_types and not scenario.site.turbine_sizes.is_uniform:
            smallest_rotor = int(np.argmin([turbine.radius for turbine in scenario.catalogue]))
            roomiest = with_fleet(scenario, [smallest_rotor] * limits.fewest)
        # The scenario's own layout proves that its count fits, which spares a search for a packing.
        vouch_for(roomiest.site, roomiest.layout)
        check_count(roomiest.site, limits.fewest if turbines is None else turbines)
    if scenario.max_mw is None:
        return
    smallest = fleet_of(scenario) if scenario.fleet else [int(np.argmin(limits.ratings_mw))] * limits.fewest
    fixed_mw = scenario.max_mw - limits.max_mw
    rated = f"{limits.rated_mw(smallest) + fixed_mw:.6g} MW{', with the fixed ones' if fixed_mw else ''}"
    require(
        limits.allows(smallest),
        f"{scenario.name}: {len(smallest)} turbines have at least {rated}, but the cap is "
        f"{scenario.max_mw:g} MW; give fewer --turbines, or a higher --max-mw",
    )


def with_added_turbines(
    site: Site, xy: FloatArray, types: IndexArray, new_types: list[int], rng: Generator
) -> FloatArray:
    """A `Layout` of the turbines `xy` [n, 2] of these `types` [n], and after them one of each of `new_types`.

    Each new turbine stands in a wide gap, but may be nearer to others than the spacing allows.
    """
    places = np.asarray(xy)
    for _ in new_types:
        candidates = site.sample(_CANDIDATE_PLACES, rng)
        gaps = np.linalg.norm(candidates[:, None] - places, axis=2).min(axis=1, initial=np.inf)
        places = np.vstack([places, candidates[gaps.argmax()]])
    return with_types(np.array(places), np.array([*types, *new_types], dtype=np.intp))


def within_limits(
    site: Site, limits: FarmLimits, xy: FloatArray, types: IndexArray, rng: Generator
) -> FloatArray:
    """The turbines `xy` [n, 2] of these `types` [n], changed into a `Layout` that the `limits` allow.

    Under `one_type`, all become the commonest type. Too few are made up at random places. Of too many, the
    last go first. Where too few would be left, the strongest give way to the weakest type.
    """
    weakest = int(np.argmin(limits.ratings_mw))
    fleet = types.tolist()
    if limits.one_type and fleet:
        fleet = [int(np.bincount(types).argmax())] * len(fleet)
    newcomer = fleet[0] if limits.one_type and fleet else weakest
    fleet += [newcomer] * (limits.fewest - len(fleet))

    while not limits.allows(fleet) and len(fleet) > limits.fewest:
        fleet.pop()
    for row in np.argsort(-np.take(limits.ratings_mw, fleet), kind="stable"):
        if not limits.allows(fleet):
            fleet[row] = weakest
    kept = min(len(fleet), len(xy))
    return with_added_turbines(site, xy[:kept], np.array(fleet[:kept], dtype=np.intp), fleet[kept:], rng)
