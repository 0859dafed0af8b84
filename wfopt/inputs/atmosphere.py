"""The wind's turbulence and shear, and the air's density."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from wfopt.inputs.base import Given, Input, Model, Row, Stage
from wfopt.inputs.options import Number

if TYPE_CHECKING:
    from wfopt.formats.xml.document import Draft, Stored
    from wfopt.scenario.scenario import Scenario

# On a farm of one type in one wind, these models read neither turbulence nor shear.
_PLAIN_MODELS = ("kusiak", "haugland", "katic", "jensen", "mosetti", "iea37", "bastankhah")


def _is_ignored(scenario: Scenario, model: Model) -> bool:
    from wfopt.scenario.scenario import is_plain

    has_either = bool(scenario.shear or scenario.turbulence)
    return has_either and model.evaluator in _PLAIN_MODELS and is_plain(scenario)


class Turbulence(Input):
    options = (Number("turbulence", "The ambient intensity, as 0.06 for 6%.", "SHARE", above=0, high=1),)
    stage = Stage.WIND
    elements = ("Parameters/Turbulence", "Fields/turbulence")
    is_public = False

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        return replace(scenario, turbulence=given["turbulence"])

    def write(self, scenario: Scenario, draft: Draft) -> None:
        from wfopt.formats.xml.fields import write_field

        if isinstance(scenario.turbulence, float):
            draft.add_parameter("Turbulence", scenario.turbulence, since=2)
        elif scenario.turbulence is not None:
            write_field(draft.section("Fields", since=2).add("turbulence"), scenario.turbulence)

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        from wfopt.formats.xml.fields import read_field

        if node := stored.find("Fields/turbulence"):
            return replace(scenario, turbulence=read_field(node))
        return replace(scenario, turbulence=stored.number("Parameters/Turbulence"))

    def summary(self, scenario: Scenario) -> list[Row]:
        if isinstance(scenario.turbulence, float):
            return [("Turbulence", f"{scenario.turbulence:.1%}")]
        return []

    def can_change_results(self, scenario: Scenario, model: Model) -> bool:
        return not _is_ignored(scenario, model)


class AirDensity(Input):
    """Each turbine knows the density that its curves are for, and the XML keeps it there."""

    options = (
        Number("air_density", "At the site. Power and Ct are corrected to it.", "KG/M3", low=0.1, high=10),
    )
    stage = Stage.PLANT
    elements = ()
    is_public = True

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        from wfopt.scenario.air_density import at_air_density
        from wfopt.scenario.scenario import with_turbines
        from wfopt.support.ranges import SITE_AIR_DENSITY

        density = given["air_density"]
        SITE_AIR_DENSITY.judge(density, f"--air-density is {density:g} kg/m³, where 0.8 to 1.45 is usual")
        corrected = with_turbines(scenario, lambda turbine: at_air_density(turbine, density))
        # A lone turbine's energy, as a file may state it, was that in the old air.
        return replace(corrected, wake_free_energy=None)

    def write(self, scenario: Scenario, draft: Draft) -> None:
        pass

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        return scenario

    def summary(self, scenario: Scenario) -> list[Row]:
        from wfopt.scenario.turbine import AIR_DENSITY

        densities = sorted({turbine.air_density for turbine in scenario.turbine_types})
        if densities == [AIR_DENSITY]:
            return []
        return [("Air density", f"the curves are for {' and '.join(f'{one:g}' for one in densities)} kg/m³")]


class Shear(Input):
    options = (
        Number(
            "shear",
            "Exponent of the power law that takes the wind to other hubs; on import, from --height too.",
            "N",
            low=-1,
            high=1,
        ),
    )
    stage = Stage.WIND
    elements = ("Parameters/Shear",)
    is_public = False

    def apply(self, scenario: Scenario, given: Given) -> Scenario:
        return replace(scenario, shear=given["shear"])

    def write(self, scenario: Scenario, draft: Draft) -> None:
        if scenario.shear:
            draft.add_parameter("Shear", scenario.shear, since=2)

    def read(self, scenario: Scenario, stored: Stored) -> Scenario:
        return replace(scenario, shear=stored.number("Parameters/Shear"))

    def summary(self, scenario: Scenario) -> list[Row]:
        if not scenario.shear:
            return []
        hub = scenario.turbine.hub_height
        return [("Shear", f"exponent {scenario.shear:g}, for hubs at other heights than {hub:g} m")]

    def can_change_results(self, scenario: Scenario, model: Model) -> bool:
        return not _is_ignored(scenario, model)
