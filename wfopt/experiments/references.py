"""Which of a sweep's problems are those of the suite, so that their results can be given as shares."""

from functools import cache
from typing import Any

from wfopt.experiments.sites import Case
from wfopt.formats.scenario.xml import read_scenario_xml
from wfopt.formats.scenario.xml_writer import scenario_text
from wfopt.problem.scorer import ModelScorer, build_scorer
from wfopt.suite.members import Member, Reference


def reference_of(case: Case, scorer: ModelScorer) -> Reference | None:
    """The published figures of a case under `scorer`. There are none if the sweep changed the problem."""
    if case.member is None or case.constraints:
        return None
    if _definition(case.xml, scorer) != _published_definition(case.member):
        return None
    return case.member.reference()


def _definition(xml: str, scorer: ModelScorer) -> tuple[Any, ...]:
    """All that decides which layouts are legal, and what they score."""
    return (xml, type(scorer.evaluator), type(scorer.objective), scorer.settings(), scorer.turbines)


@cache
def _published_definition(member: Member) -> tuple[Any, ...]:
    scenario = read_scenario_xml(member.scenario_path, member.name)
    return _definition(scenario_text(scenario), build_scorer(scenario).fix_count())
