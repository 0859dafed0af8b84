"""What lies around a farm on land: houses, the ground's height, and the sun's latitude."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from wfopt.errors import located, quoted, require, warn
from wfopt.inputs.base import Given, Input, Row, Stage
from wfopt.inputs.options import File, Files, Number

if TYPE_CHECKING:
    from wfopt.formats.xml.document import Draft, Stored
    from wfopt.scenario.onshore import Receptor
    from wfopt.scenario.scenario import Scenario

_OPTIONAL_FIGURES = ("height", "noise_limit", "flicker_limit")
_UNITS = ("m", "dB(A)", "hours a year")
_MOST_LISTED = 5
_SAME_LATITUDE = 0.5  # Degrees.


class Receptors(Input):
    options = (
        Files("receptors", "Houses: points, with any name, height, noise limit and flicker limit. Repeats."),
    )
    stage = Stage.STANDING
    elements = ("Receptors",)
    is_public = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        from wfopt.formats.ground.receptors import read_receptors

        added = [one for path in given["receptors"] for one in read_receptors(path, scenario)]
        # A house that is given again replaces the stored one, or its limits could never be changed.
        renewed = set(map(_spot, added))
        kept = [one for one in scenario.receptors if _spot(one) not in renewed]
        files = ", ".join(map(str, given["receptors"]))
        _warn_of_lost_figures(files, scenario.receptors, added)
        with located(files):
            return replace(scenario, receptors=(*kept, *added))

    def write(self, scenario: Scenario, draft: Draft) -> None:
        for one in scenario.receptors:
            draft.section("Receptors", since=3).add("receptor", **one._asdict())

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        from wfopt.scenario.onshore import Receptor

        receptors = []
        for node in stored.node("Receptors").expect(["receptor"]).children():
            stated = node.expect(attributes=Receptor._fields).attributes
            figures = [node.number(key) if key in stated else None for key in _OPTIONAL_FIGURES]
            receptors.append(Receptor(node.number("x"), node.number("y"), stated.get("name", ""), *figures))
        return replace(scenario, receptors=tuple(receptors))

    def summary(self, scenario: Scenario) -> list[Row]:
        if not scenario.receptors:
            return []
        parts = [f"{len(scenario.receptors):,}"]
        for key, unit in zip(_OPTIONAL_FIGURES, _UNITS, strict=True):
            values = [getattr(one, key) for one in scenario.receptors if getattr(one, key) is not None]
            if values:
                span = " to ".join(f"{value:g}" for value in sorted({min(values), max(values)}))
                parts.append(f"{len(values):,} with a {key.replace('_', ' ')} of {span} {unit}")
        return [("Houses", "; ".join(parts))]


def _spot(receptor: Receptor) -> tuple[float, float]:
    return round(receptor.x, 2), round(receptor.y, 2)


def _warn_of_lost_figures(files: str, stored: Sequence[Receptor], added: Sequence[Receptor]) -> None:
    """One warning for the stored houses that are given again without a figure that they had."""
    added_at = {_spot(one): one for one in added}
    losses = []
    for old in stored:
        new = added_at.get(_spot(old), old)
        lost = [
            f"{key.replace('_', ' ')} of {getattr(old, key):g} {unit}"
            for key, unit in zip(_OPTIONAL_FIGURES, _UNITS, strict=True)
            if getattr(old, key) is not None and getattr(new, key) is None
        ]
        if lost:
            losses.append(f"{quoted(old.name)} loses its {' and its '.join(lost)}")
    if len(losses) > _MOST_LISTED:
        losses[_MOST_LISTED:] = [f"and likewise {len(losses) - _MOST_LISTED:,} more"]
    if losses:
        warn(
            f"{files}: a house that is given again replaces the stored one, so {'; '.join(losses)}; "
            "to keep a figure, state it again"
        )


class GroundElevation(Input):
    options = (File("elevation", "Of the ground, for slopes, noise and flicker: in any format of --depth."),)
    stage = Stage.GROUND
    elements = ("Elevation",)
    is_public = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        from wfopt.formats.ground.elevation import read_elevation

        elevation = read_elevation(given["elevation"], scenario)
        # A limit that is about to be replaced must not be tried on the new ground.
        assessment = scenario.assessment
        if given["max_slope"] is not None:
            assessment = replace(assessment, max_slope=None)
        return replace(scenario, elevation=elevation, assessment=assessment)

    def write(self, scenario: Scenario, draft: Draft) -> None:
        from wfopt.formats.xml.fields import write_field
        from wfopt.scenario.fields import Field

        if grid := scenario.elevation:
            write_field(draft.section("Elevation", since=3), Field.of(grid.metres, x=grid.x, y=grid.y))

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        from wfopt.formats.xml.fields import read_field
        from wfopt.scenario.onshore import Elevation

        field = read_field(stored.node("Elevation").expect(["x", "y", "values"]))
        x, y = field.axes[2:4]
        return replace(scenario, elevation=Elevation(x, y, field.values.reshape(len(x), len(y))))

    def summary(self, scenario: Scenario) -> list[Row]:
        grid = scenario.elevation
        if grid is None:
            return []
        cell = f"{grid.x[1] - grid.x[0]:.4g} × {grid.y[1] - grid.y[0]:.4g} m"
        span = f"{grid.metres.min():.1f} to {grid.metres.max():.1f} m"
        return [("Elevation", f"{span}, in cells of {cell}, with slopes up to {grid.slopes.max():.1f}°")]


class Latitude(Input):
    options = (
        Number("latitude", "Of a site in local metres, for shadow flicker.", "DEGREES", low=-89, high=89),
    )
    stage = Stage.GROUND
    elements = ("Parameters/Latitude",)
    is_public = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        from wfopt.formats.ground.projection import to_degrees
        from wfopt.formats.ground.site import centre_of

        if scenario.projection:
            own = to_degrees(centre_of(scenario.site.bounds)[None], scenario.projection)[0, 1]
            require(
                abs(own - given["latitude"]) <= _SAME_LATITUDE,
                f"{scenario.name}: its coordinates put it at latitude {own:.2f}°; leave out --latitude",
            )
        return replace(scenario, latitude=given["latitude"])

    def write(self, scenario: Scenario, draft: Draft) -> None:
        if scenario.latitude is not None:
            draft.add_parameter("Latitude", scenario.latitude, since=3)

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        return replace(scenario, latitude=stored.number("Parameters/Latitude"))

    def summary(self, scenario: Scenario) -> list[Row]:
        if scenario.latitude is None or scenario.projection:
            return []
        return [("Latitude", f"{scenario.latitude:g}°, with +y as true north")]
