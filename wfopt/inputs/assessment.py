"""The limits on noise, flicker, slope and turbulence, and the settings of their models."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

from wfopt.errors import require
from wfopt.inputs.base import Given, Input, Row, Stage
from wfopt.inputs.options import Number, Option, Word

if TYPE_CHECKING:
    from wfopt.formats.xml.document import Draft, Stored
    from wfopt.scenario.scenario import Scenario


def _path(option: Option) -> str:
    """Where the XML keeps an option: `noise_limit` is in "Assessment/NoiseLimit"."""
    return "Assessment/" + option.name.title().replace("_", "")


def _with(scenario: Scenario, values: dict[str, Any]) -> Scenario:
    stated = {name: value for name, value in values.items() if value is not None}
    return replace(scenario, assessment=replace(scenario.assessment, **stated))


class _Settings:
    """What the inputs here share: each option is the field of `Assessment` that has its name."""

    options: ClassVar[tuple[Option, ...]]

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        return _with(scenario, {option.name: given[option.name] for option in self.options})

    def write(self, scenario: Scenario, draft: Draft) -> None:
        from wfopt.formats.xml.elements import as_text

        for option, value in self._changed(scenario):
            section, _, tag = _path(option).partition("/")
            draft.section(section, since=3).add(tag).fill_lines([as_text(value)])

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        for option in self.options:
            if node := stored.find(_path(option)):
                value = node.expect().number() if isinstance(option, Number) else node.expect().text.upper()
                with node.blamed():
                    scenario = _with(scenario, {option.name: value})
        return scenario

    def summary(self, scenario: Scenario) -> list[Row]:
        rows = []
        for option, value in self._changed(scenario):
            topic, text = _IN_WORDS[option.name]
            rows.append((topic, text.format(value)))
        return rows

    def _changed(self, scenario: Scenario) -> list[tuple[Option, Any]]:
        """The options that differ from their defaults, with their values."""
        usual = type(scenario.assessment)()
        values = [(option, getattr(scenario.assessment, option.name)) for option in self.options]
        return [(option, value) for option, value in values if value != getattr(usual, option.name)]


_IN_WORDS = {
    "noise_limit": ("Noise limit", "{:g} dB(A), for houses that state none"),
    "flicker_limit": ("Flicker limit", "{:g} hours a year, for houses that state none"),
    "flicker_minutes": ("Flicker limit", "{:g} minutes on any day"),
    "ear_height": ("Ear height", "{:g} m, for houses that state none"),
    "ground_factor": ("Ground factor", "{:g}"),
    "temperature": ("Air", "{:g} °C, for the absorption of sound"),
    "humidity": ("Air", "{:g}% humidity, for the absorption of sound"),
    "flicker_range": ("Flicker range", "{:g} rotor diameters"),
    "max_slope": ("Slope", "at most {:g}° under a tower"),
    "iec_class": ("IEC class", "{}, for effective turbulence"),
    "turbulence_spread": ("Turbulence spread", "{:g} of the ambient intensity"),
}


class HouseLimits(_Settings, Input):
    options = (
        Number("noise_limit", "In dB(A), for houses that state none.", "DB", low=1, high=120),
        Number("flicker_limit", "Of shadow a year, for houses that state none.", "HOURS", low=0, high=8760),
        Number("flicker_minutes", "Of shadow on any one day, at every house.", "N", low=0, high=1440),
        Number("ear_height", "For houses that state no height. By default 4.", "METRES", low=0, high=500),
        Number("ground_factor", "For noise: 0 is hard, 1 porous. By default 0.5.", "G", low=0, high=1),
        Number("temperature", "Of the air, for noise only. By default 10.", "CELSIUS", low=-20, high=50),
        Number("humidity", "Of the air, for noise only. By default 70.", "PERCENT", low=10, high=100),
        Number("flicker_range", "How far shadows count. By default 10.", "DIAMETERS", above=0, high=100),
    )
    stage = Stage.PLANT
    elements = tuple(map(_path, options))
    is_public = True


class SlopeLimit(_Settings, Input):
    options = (Number("max_slope", "No turbine stands on steeper ground.", "DEGREES", above=0, high=90),)
    stage = Stage.SLOPE
    elements = tuple(map(_path, options))
    is_public = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        require(scenario.elevation, "--max-slope needs the ground's height; give --elevation")
        return super().apply(scenario, given)


class TurbulenceLimit(_Settings, Input):
    options = (
        Word("iec_class", "Sets the limit on effective turbulence. It needs --turbulence.", "A+|A|B|C"),
        Number("turbulence_spread", "Of the ambient intensity. By default 0.2.", "SHARE", low=0, high=2),
    )
    stage = Stage.PLANT
    elements = tuple(map(_path, options))
    # The rule cannot be worked out without the wind.
    is_public = False
