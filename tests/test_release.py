"""The two promises: programs keep working, and stored files keep opening."""

import dataclasses
import inspect
import shutil
from contextlib import closing
from pathlib import Path

import numpy as np
from pytest import approx

import wfopt
from tests.support import FIXTURES
from wfopt.cli import group
from wfopt.competition.ledger import Ledger
from wfopt.competition.referee import Referee
from wfopt.competition.scoring import standings
from wfopt.formats.scenario.catalog import named_scenarios
from wfopt.plugins.registry import ALGORITHMS, EVALUATORS, OBJECTIVES
from wfopt.problem.editor import Editor
from wfopt.rules.rules import Rules
from wfopt.scenario.site import Site
from wfopt.scenario.turbine import Turbine
from wfopt.scenario.wind import Wind
from wfopt.support.settings import fields_of

RELEASE = FIXTURES / "release"


def arguments_of(name, function):
    yield name
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if not parameter.name.startswith("_"):
            where = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else place
            need = "required" if parameter.default is parameter.empty else "optional"
            yield f"{name}({parameter.name}) {where} {need}"


def interface():
    """One line for each thing that a user's program may rely on."""
    parts = {name: getattr(wfopt, name) for name in wfopt.__all__} | {
        "Problem.site": Site,
        "Problem.edit()": Editor,
        "Problem.rules": Rules,
        "Scenario.wind": Wind,
        "Scenario.turbine": Turbine,
    }
    for name, part in parts.items():
        built_by_users = inspect.isfunction(part) or name in ("Problem", "Scenario", "GeneticAlgorithm")
        yield from arguments_of(name, part) if built_by_users else [name]
        if inspect.isclass(part) and not issubclass(part, Exception):
            members = dict(inspect.getmembers(part))
            members |= (
                {field.name: None for field in dataclasses.fields(part)}
                if dataclasses.is_dataclass(part)
                else {}
            )
            for key, member in members.items():
                is_numpys = part is wfopt.Layout and hasattr(np.ndarray, key)
                if not key.startswith("_") and not is_numpys:
                    yield from (
                        arguments_of(f"{name}.{key}", member)
                        if inspect.isfunction(member)
                        else [f"{name}.{key}"]
                    )
    for name, command in group.commands.items():
        yield from (
            f"wfopt {name} {flag}" for option in command.params for flag in option.opts if flag[0] == "-"
        )
        yield f"wfopt {name}"
    for registry in (ALGORITHMS, EVALUATORS, OBJECTIVES):
        for name in registry.built_in:
            yield from (f"{registry.kind} {name} {field.name}" for field in fields_of(registry.find(name)))
            yield f"{registry.kind} {name}"
    yield from (f"scenario {name}" for name in named_scenarios())


def test_interface_is_pinned():
    pinned, present = set((RELEASE / "interface.txt").read_text().splitlines()), set(interface())
    assert not pinned - present, "a released name may never go or change"
    assert not present - pinned, "add new public names to interface.txt, or make them private"


def test_run_folder_opens(cli):
    run = wfopt.load_run(RELEASE / "run")
    assert wfopt.Problem(run.scenario).evaluate(run.layout).value == approx(run.result["value"], rel=1e-9)
    assert run.history["value"].iloc[-1] == approx(run.result["value"], rel=1e-9)
    assert cli("report --out page.html", RELEASE / "run").status == 0


def test_sweep_folder_opens_and_resumes(cli):
    sweep = wfopt.load_sweep(shutil.copytree(RELEASE / "sweep", "sweep"))
    for row in sweep.runs.itertuples():
        score = wfopt.Problem(sweep.scenario(row.problem)).evaluate(sweep.layout(row.run))
        assert [score.value, sweep.history(row.run)["value"].iloc[-1]] == approx([row.value] * 2, rel=1e-9)
    assert "0 new runs and 4 kept" in cli("sweep --out sweep", RELEASE / "sweep.toml").out


def test_ledger_opens():
    with closing(Ledger(Path(shutil.copy(RELEASE / "ledger.db", ".")))) as ledger:
        table = standings(ledger)
        assert [(team.name, team.points) for team in table.teams] == [("annealing", 10), ("random", 6)]
        best = table.teams[0].attempts[0][0]
        assert Referee(ledger).scorers[0].score(table.layout(best.run, 0).copy()).loss == approx(
            best.loss, rel=1e-9
        )


def test_extended_scenario_opens():
    scenario = wfopt.load_scenario(RELEASE / "extended.xml")
    score = wfopt.Problem(scenario).evaluate(scenario.layout)
    assert (scenario.projection, len(scenario.site.exclusions), score.valid) == ("EPSG:32632", 2, True)
    assert score.aep_mwh == approx(23530.893836386538, rel=1e-9)
