"""Ground that is barred: exclusions, and setbacks from houses, roads and the like."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from wfopt.errors import located
from wfopt.inputs.base import Given, Input, Row, Stage
from wfopt.inputs.distances import in_words
from wfopt.inputs.options import Files, FilesWithLengths

if TYPE_CHECKING:
    from wfopt.formats.xml.document import Draft, Stored
    from wfopt.scenario.scenario import Scenario

_NAMES_SHOWN = 4


class Zones(Input):
    options = (
        Files("exclude", "Areas for neither turbines nor cables: a GIS file, WKT or a table. Repeats."),
        FilesWithLengths(
            "setback",
            "Points, lines or areas that turbines keep this far from: metres, 2D or 1.1tip. Repeats.",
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
        zones = drawn_exclusions(scenario.site)
        for path, setback in files:
            crs = given.hints.crs if given.hints else system_for(path, scenario)
            zones += read_zones(path, setback, scenario, crs)
        with located(", ".join(str(path) for path, _ in files)):
            return replace(scenario, site=replace(scenario.site, exclusions=tuple(zones)))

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

        names_by_setback: dict[str, list[str]] = {}
        for zone in scenario.site.exclusions:
            if isinstance(zone, Zone):
                setback = "" if zone.setback is None else in_words(zone.setback)
                names_by_setback.setdefault(setback, []).append(zone.name or "a zone")
        rows = []
        for setback, names in names_by_setback.items():
            listing = _listing(list(dict.fromkeys(names)))
            rows.append(("Setback", f"{setback} from {listing}") if setback else ("Excluded", listing))
        return rows


def _listing(names: list[str]) -> str:
    shown = ", ".join(names[:_NAMES_SHOWN])
    more = len(names) - _NAMES_SHOWN
    return f"{shown} and {more:,} more" if more > 0 else shown
