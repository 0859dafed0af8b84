"""The sound power of the turbines."""

from __future__ import annotations

from typing import TYPE_CHECKING

from wfopt.errors import require
from wfopt.inputs.base import Given, Input, Row, Stage
from wfopt.inputs.options import Files

if TYPE_CHECKING:
    from wfopt.formats.xml.document import Draft, Stored
    from wfopt.scenario.scenario import Scenario


class Sound(Input):
    """The sound is a part of each turbine, and the XML keeps it there."""

    options = (Files("sound", "Sound power in octave bands: once for each type of turbine, in order."),)
    stage = Stage.PLANT
    elements = ()
    is_public = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        from wfopt.formats.turbine.sound import read_sound
        from wfopt.scenario.sound import with_sounds

        paths = given["sound"]
        types = scenario.turbine_types
        names = f" ({', '.join(one.name for one in types)})" if len(types) > 1 else ""
        require(
            len(paths) == len(types),
            f"give one --sound for each type of turbine, in order: {len(types)}{names}, not {len(paths)}; "
            "turbines with the same sizes and curves are one type",
        )
        return with_sounds(scenario, [read_sound(path) for path in paths])

    def write(self, scenario: Scenario, draft: Draft) -> None:
        pass

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        return scenario

    def summary(self, scenario: Scenario) -> list[Row]:
        from wfopt.scenario.turbine import total_db

        rows = []
        for turbine in scenario.turbine_types:
            whose = f" for {turbine.name}" if len(scenario.turbine_types) > 1 else ""
            if turbine.sound_db:
                rows.append(("Sound", f"{total_db(turbine.sound_db):.1f} dB(A){whose}"))
            elif scenario.receptors:
                rows.append(("Sound", f"unknown{whose}; noise needs --sound"))
        return rows
