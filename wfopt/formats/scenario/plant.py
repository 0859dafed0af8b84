"""Substations, types of cable and depths, from files of their own."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wfopt.errors import InputError, located, quoted, require
from wfopt.formats.hints import PlantOptions
from wfopt.formats.text.table import Table
from wfopt.geometry.shapes import Polygons
from wfopt.scenario.plant import CableType, checked_types
from wfopt.scenario.scenario import Scenario
from wfopt.scenario.site import Site

_MONEY = "(eur|euros?|usd|gbp|dkk|nok|sek|dollars?)?"
_PER_METRE = {"": 1.0, "m": 1.0, "meter": 1.0, "metre": 1.0, "km": 1e-3, "ft": 1 / 0.3048, "foot": 1 / 0.3048}
_FARTHEST = 100_000  # Metres from the site to a substation.
_DEAREST = 20_000  # For a metre. Beyond it, a cost with no unit is more likely for a kilometre.


def with_plant(scenario: Scenario, options: PlantOptions) -> Scenario:
    require(
        not (options.substations and options.place_substation),
        "give --substations or --place-substation, not both",
    )
    require(options.depth or not options.depth_sign, "--depth-sign goes with --depth")
    if options.depth:
        from wfopt.formats.ground.depth import read_depth

        scenario = replace(scenario, depth=read_depth(Path(options.depth), scenario, options.depth_sign))
    if options.max_depth:
        scenario = replace(scenario, site=_shallow_part(scenario, options.max_depth))
    if options.substations:
        from wfopt.formats.ground.layout import read_points

        xy = read_points(path := Path(options.substations), scenario.projection, scenario.user_system)[0]
        away = float(shapely.distance(shapely.box(*scenario.site.bounds), shapely.points(xy)).max())
        require(
            away < _FARTHEST,
            f"{path}: a substation stands {away / 1000:,.0f} km from the site; is it in the site's system?",
        )
        with located(str(path)):
            scenario = replace(scenario, substations=xy, cables=())
    if options.place_substation:
        # A little off the middle, so that no row of a regular layout points straight at it.
        middle = shapely.get_coordinates(shapely.centroid(scenario.site.region)) + np.array([0.37, 0.21])
        scenario = replace(
            scenario, substations=scenario.site.project(middle) + 0.5 * scenario.site.discrete, cables=()
        )
    if options.cable_types:
        from wfopt.formats.text.heading import read_table

        types = _types_of(read_table(Path(options.cable_types)))
        is_alike = [one.capacity for one in types] == [one.capacity for one in scenario.cable_types]
        scenario = replace(scenario, cable_types=types, cables=scenario.cables if is_alike else ())
    return scenario


def _shallow_part(scenario: Scenario, limit: float) -> Site:
    """The boundary is cut back, since an exclusion would keep cables out too."""
    site, depth = scenario.site, scenario.depth
    if depth is None:
        raise InputError(f"{scenario.name}: --max-depth needs the depth; give --depth")
    if site.discrete:
        shallow = site.grid[depth.at(site.grid) <= limit]
        require(len(shallow), f"{scenario.name}: all of the site is deeper than {limit:g} m")
        return replace(site, boundary=type(site.boundary)(shallow))  # type: ignore[call-arg]
    from contourpy import contour_generator

    xmin, ymin, xmax, ymax = site.bounds
    x, y = np.linspace(xmin, xmax, 900), np.linspace(ymin, ymax, 900)
    if depth.grid:  # With its own lines among them, no peak of the grid is missed.
        x, y = (
            np.union1d(own, np.clip(lines, own[0], own[-1]))
            for own, lines in zip((x, y), depth.grid.axes[2:4], strict=True)
        )
    metres = depth.at(np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)).reshape(len(y), len(x))
    if metres.max() <= limit:
        return site
    found: Any = contour_generator(x, y, metres, fill_type="OuterOffset").filled(limit, metres.max() + 1)
    rings = [np.split(points, offsets[1:-1]) for points, offsets in zip(*found, strict=True)]
    deep = shapely.union_all(shapely.make_valid([shapely.Polygon(outer, holes) for outer, *holes in rings]))
    # The margin covers what the contour and its simplification miss.
    margin = site.size / 4000
    parts = shapely.get_parts(
        shapely.difference(
            site.boundary.geometry, shapely.buffer(shapely.simplify(deep, margin / 2), margin, quad_segs=2)
        )
    )
    parts = parts[shapely.area(parts) > margin**2]
    require(len(parts), f"{scenario.name}: all of the site is deeper than {limit:g} m")
    return replace(site, boundary=Polygons(tuple(parts)))


def _types_of(table: Table) -> tuple[CableType, ...]:
    titles = [
        " ".join([title, *(row[k] for row in table.below if len(row) > k)])
        for k, title in enumerate(table.header)
    ]
    plain = [re.sub(r"[^a-z0-9]", "", title.lower().replace("²", "2")) for title in titles]

    def column(pattern: str) -> tuple[int, re.Match[str]] | None:
        found = [(k, match) for k, title in enumerate(plain) if (match := re.fullmatch(pattern, title))]
        require(
            len(found) < 2,
            f"{table.path}: {' and '.join(quoted(titles[k]) for k, _ in found)} say the same; keep one",
        )
        return found[0] if found else None

    count = "(no|number|num|n|max)?(of)?(turbines|wtgs?)(supplied)?"
    capacity = column(f"(cable|max)?capacity(in)?({count})?|{count}")
    if capacity is None:
        raise InputError(
            f"{table.path}: needs a column capacity, in turbines and not in amperes or MW, and a column cost"
        )
    costs: list[float | None] = [None] * len(table.records)
    if cost := column("(?:cable|unit)?(?:cost|price)s?(.*)"):
        unit = re.fullmatch(f"(?:in)?{_MONEY}(?:per)?({'|'.join(_PER_METRE)}){_MONEY}", cost[1][1])
        if unit is None or re.search(r"\b[km]\W*[€$£]|\dk\b", titles[cost[0]].lower()):
            raise InputError(
                f"{table.path}: the unit of {quoted(titles[cost[0]])} is not known; give the cost per m, or "
                "per km"
            )
        values = table.numbers(cost[0], "the cost") * _PER_METRE[unit[2]]
        table.check(
            bool(unit[2]) | (values < _DEAREST),
            cost[0],
            "the cost",
            "that of a metre; or title it cost per km",
        )
        costs = values.tolist()
    sizes = column("(cross)?(section|size|area)(mm2)?")
    sections = table.numbers(sizes[0], "the cross section").tolist() if sizes else [None] * len(costs)
    capacities = table.numbers(capacity[0], "the capacity")
    table.check(
        (capacities >= 1) & (capacities % 1 == 0), capacity[0], "the capacity", "a whole number of turbines"
    )
    with located(str(table.path)):
        return checked_types(zip(capacities.tolist(), costs, sections, strict=True))


def plant_rows(scenario: Scenario) -> list[tuple[str, str]]:
    """For a summary."""
    rows = [("Substation", f"at ({x:,.0f}, {y:,.0f})") for x, y in scenario.substations]
    rows += [
        (
            "Cable",
            f"for {one.capacity} turbines" + (f", at {one.cost:,g} a metre" if one.cost is not None else ""),
        )
        for one in scenario.cable_types
    ]
    if scenario.depth:
        metres = scenario.depth.at(scenario.site.grid)
        rows.append(("Depth", f"{metres.min():.1f} to {metres.max():.1f} m on the site's grid"))
    return rows
