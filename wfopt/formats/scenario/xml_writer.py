"""Writes a scenario as XML that reads back exactly, and is plain GECCO wherever it can be."""

import itertools
import os
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from wfopt.errors import require
from wfopt.formats.text.files import write_atomically
from wfopt.formats.text.output_names import check_output_name
from wfopt.formats.xml.document import Draft
from wfopt.formats.xml.shapes import write_boundary
from wfopt.formats.xml.wind import write_wind
from wfopt.geometry.shapes import Rectangle
from wfopt.inputs.base import Input
from wfopt.inputs.registry import all_inputs
from wfopt.scenario.scenario import Choice, Scenario, has_plant, has_types, turbines_of
from wfopt.scenario.site import Site
from wfopt.scenario.wind import TableWind
from wfopt.support import limits


def save_scenario(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    """Write a scenario as XML, in the lowest version of the format that holds it.

    Args:
        scenario: What to write.
        path: The file. One that exists is replaced. The name of another format, such as `.yaml`, is refused.
    """
    check_scenario_name(Path(path))
    write_atomically(Path(path), scenario_text(scenario))


def check_scenario_name(path: Path) -> None:
    """Refuse to save a scenario under the name of a format other than XML."""
    check_output_name(path, "a scenario", (".xml",))


def scenario_text(scenario: Scenario, comment: str = "", inputs: Iterable[Input] | None = None) -> str:
    """A scenario as XML.

    Args:
        scenario: What to write.
        comment: A remark for the top of the file.
        inputs: The declared inputs to write, if not all.
    """
    draft = _draft_of(scenario)
    _add_inputs(draft, scenario, all_inputs() if inputs is None else inputs)
    text = draft.text(comment)
    require(
        len(text) < limits.FILE_BYTES,
        f"{scenario.name}: as XML it would exceed {limits.FILE_BYTES >> 20} MB; give a smaller wind map",
    )
    return text


def public_text(scenario: Scenario) -> str:
    """As XML, what the entrants of a competition may see: boundary, turbines and the public inputs.

    It starts from a new scenario with a dummy wind, so that nothing of the true wind or model can slip in.
    """
    bare = Scenario(
        name=scenario.name,
        site=Site(scenario.site.boundary, grid_pitch=scenario.site.grid_pitch),
        wind=TableWind(np.zeros(1), np.array([10.0]), np.ones((1, 1))),
        turbine=scenario.turbine,
        turbines=scenario.turbines,
        fleet=scenario.fleet,
        catalogue=scenario.catalogue,
        turbine_range=scenario.turbine_range,
        # The sun's path over the houses depends on where on Earth they are.
        projection=scenario.projection if scenario.receptors else None,
    )
    draft = _draft_of(bare)
    public = [declaration for declaration in all_inputs() if declaration.is_public]
    # A network belongs to the organiser's own layout, which is not public.
    _add_inputs(draft, replace(scenario, cables=()), public)
    return draft.text()


def _add_inputs(draft: Draft, scenario: Scenario, inputs: Iterable[Input]) -> None:
    # A cap goes by the nameplate, as costs do.
    is_priced = scenario.max_mw is not None or bool(scenario.catalogue or scenario.turbine_range)
    for declaration in inputs:
        declaration.write(scenario, draft)
        is_priced |= declaration.is_for_costs and has_plant(scenario)
    draft.add_types(with_nameplates=is_priced)


def _draft_of(scenario: Scenario) -> Draft:
    """All but the declared inputs and the turbines' types."""
    draft = Draft(scenario)
    # The competition's programs need these two, even if they are empty.
    draft.section("Obstacles", since=1)
    draft.section("Parameters", since=1)
    write_wind(draft, scenario)
    _add_boundary(draft, scenario.site)
    for tag, value, since in (
        ("NTurbines", scenario.turbines, 1),
        ("WakeFreeEnergy", scenario.wake_free_energy, 1),
        ("GridPitch", scenario.site.grid_pitch, 1),
        ("Roughness", scenario.roughness, 1),
        ("Projection", scenario.projection, 1),
        ("UserSystem", scenario.user_system, 2),
    ):
        if value is not None:
            draft.add_parameter(tag, value, since=since)
    _add_choice(draft, "Evaluator", scenario.evaluator, "kusiak")
    _add_choice(draft, "Objective", scenario.objective, "coe")
    if scenario.turbine_range:
        draft.add_parameter("TurbineRange", "{}..{}".format(*scenario.turbine_range), since=3)
    for turbine in scenario.catalogue:
        draft.section("Catalogue", since=3).add("turbine", type=draft.name_type(turbine))
    for turbine, run in itertools.groupby(scenario.fleet):
        draft.section("Fleet", since=2).add("turbines", type=draft.name_type(turbine), count=len(list(run)))
    if scenario.layout is not None:
        section = draft.section("Layout", since=1)
        for (x, y), turbine in zip(scenario.layout, turbines_of(scenario, scenario.layout), strict=True):
            section.add("turbine", x=x, y=y, type=draft.name_type(turbine) if has_types(scenario) else None)
    return draft


def _add_boundary(draft: Draft, site: Site) -> None:
    xmin, ymin, xmax, ymax = site.boundary.bounds
    if isinstance(site.boundary, Rectangle) and xmin == ymin == 0:
        draft.add_parameter("Width", xmax, since=1)
        draft.add_parameter("Height", ymax, since=1)
    else:
        write_boundary(draft.section("Site", since=1), site.boundary)


def _add_choice(draft: Draft, tag: str, choice: Choice, usual: str) -> None:
    if choice != Choice(usual):
        # A setting of None is a value like any other, and must not be left out.
        # A type's name in a key may hold signs that the name of an attribute cannot.
        settings = {
            re.sub(r"[^\w.-]", "_", key): "None" if value is None else value
            for key, value in choice.settings.items()
        }
        draft.section(tag, since=1, name=choice.name, **settings)
