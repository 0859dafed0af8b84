"""Ground that is barred: exclusions, and setbacks from houses, roads and the like."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from wfopt.errors import InputError, located
from wfopt.geometry.lengths import Length
from wfopt.inputs.base import Given, Input, Row, Stage
from wfopt.inputs.distances import in_words
from wfopt.inputs.options import Files, FilesWithValues

if TYPE_CHECKING:
    from wfopt.formats.xml.document import Draft, Stored
    from wfopt.geometry.shapes import Shape
    from wfopt.geometry.zones import Zone
    from wfopt.scenario.scenario import Scenario

_NAMES_SHOWN = 4


class Zones(Input):
    options = (
        Files("exclude", "Areas for neither turbines nor cables: a GIS file, WKT or a table. Repeats."),
        FilesWithValues(
            "setback",
            "Points, lines or areas that turbines keep this far from: metres, 2D or 1.1tip. Repeats.",
            "FILE LENGTH",
            parser=Length.parse,
            example="1.1tip",
        ),
        FilesWithValues(
            "bars",
            "What a file of --exclude or --setback bars instead: turbines, cables or both. Repeats.",
            "FILE WHAT",
            parser=str,
            example="cables",
        ),
    )
    stage = Stage.ZONES
    elements = ("Obstacles",)
    is_public = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        from wfopt.formats.ground.zones import read_zones, system_for
        from wfopt.scenario.site import drawn_exclusions

        files = [(path, None) for path in given["exclude"] or ()]
        files += given["setback"] or ()
        bars = {path.resolve(): what for path, what in given["bars"] or ()}
        for path in bars.keys() - {path.resolve() for path, _ in files}:
            raise InputError(f"--bars {path.name}: give the file with --exclude or --setback too")
        added = []
        for path, setback in files:
            crs = given.hints.crs if given.hints else system_for(path, scenario)
            added += read_zones(path, setback, scenario, crs, bars.get(path.resolve(), ""))
        # A new setback from the same features replaces the old one, or it could never be made shorter.
        renewed = {_features_set_back_from(zone) for zone in added} - {None}
        kept = [
            zone for zone in drawn_exclusions(scenario.site) if _features_set_back_from(zone) not in renewed
        ]
        with located(", ".join(str(path) for path, _ in files)):
            return replace(scenario, site=replace(scenario.site, exclusions=(*kept, *added)))

    def write(self, scenario: Scenario, draft: Draft) -> None:
        from wfopt.formats.xml.shapes import write_exclusion
        from wfopt.geometry.zones import Zone
        from wfopt.scenario.site import drawn_exclusions

        for zone in drawn_exclusions(scenario.site):
            since = 3 if isinstance(zone, Zone) else 1
            write_exclusion(draft.section("Obstacles", since=since), zone)

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        from wfopt.formats.xml.shapes import read_exclusions

        zones = read_exclusions(stored.node("Obstacles"))
        return replace(scenario, site=replace(scenario.site, exclusions=zones))

    def summary(self, scenario: Scenario) -> list[Row]:
        from wfopt.geometry.zones import Zone

        zones_by_setback: dict[str, list[Zone]] = {}
        for zone in scenario.site.exclusions:
            if isinstance(zone, Zone):
                setback = "" if zone.setback is None else in_words(zone.setback)
                zones_by_setback.setdefault(setback, []).append(zone)
        rows = []
        for setback, zones in zones_by_setback.items():
            listing = _listing(list(dict.fromkeys(zone.name or "a zone" for zone in zones)))
            if setback:
                rows.append(("Setback", f"{setback} from {listing} ({_census(zones)})"))
            else:
                rows.append(("Excluded", listing))
        return rows


def _features_set_back_from(zone: Shape) -> frozenset[tuple[float, ...]] | None:
    """The vertices of what a setback is measured from, to the millimetre. None for any other exclusion."""
    import shapely

    from wfopt.geometry.zones import Zone

    if not isinstance(zone, Zone) or zone.setback is None:
        return None
    return frozenset(map(tuple, shapely.get_coordinates(zone.shape.geometry).round(3).tolist()))


def _census(zones: list[Zone]) -> str:
    """Such as "3 points, 1 line". It shows a road whose table was read as single points."""
    from wfopt.geometry.offsets import parts_of

    counts = []
    for dimension, kind in enumerate(("point", "line", "area")):
        count = sum(len(parts_of(zone.shape.geometry, dimension)) for zone in zones)
        if count:
            counts.append(f"{count:,} {kind}" if count == 1 else f"{count:,} {kind}s")
    return ", ".join(counts)


def _listing(names: list[str]) -> str:
    shown = ", ".join(names[:_NAMES_SHOWN])
    more = len(names) - _NAMES_SHOWN
    return f"{shown} and {more:,} more" if more > 0 else shown
