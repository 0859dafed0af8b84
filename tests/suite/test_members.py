import hashlib
import json

import numpy as np
import pytest
from pytest import approx

import wfopt
from benchmarks.suite import baseline_of
from wfopt.formats.scenario.xml_writer import scenario_text
from wfopt.impacts.flicker import Flicker
from wfopt.impacts.noise import Noise
from wfopt.suite.families import FAMILIES, instance
from wfopt.suite.members import VERSION, groups, members

# Published figures rest on these files. Add a line for a new version, and never change one.
CHECKSUMS = {
    "suite/v1": "ed894538916a5b06",
    "suite/v2": "42d8df01d6e2a051",
}


def test_every_version_keeps_its_problems_and_figures():
    assert list(CHECKSUMS) == [name for name in groups() if name.removeprefix("suite/v").isdigit()]
    for version, checksum in CHECKSUMS.items():
        digest = hashlib.sha256()
        for name in groups()[version]:
            member = members()[name]
            for path in (member.scenario_path, member.layout_path, member.figures_path):
                digest.update(f"{path.name}\n{path.read_text(encoding='utf-8')}".encode())
        assert digest.hexdigest()[:16] == checksum


def test_a_later_family_joins_only_the_later_version(monkeypatch):
    before = groups()
    version = VERSION + 1
    monkeypatch.setitem(FAMILIES, "suite/later", FAMILIES["suite/open"]._replace(since=version, members=1))
    monkeypatch.setattr("wfopt.suite.members.VERSION", version)
    after = groups()
    assert after["suite/v1"] == before["suite/v1"]
    assert after["suite"] == after[f"suite/v{version}"] == [*before["suite"], "suite/later-1"]


@pytest.mark.parametrize("name", members())
def test_best_known_layout_is_legal_and_scores_its_value(name):
    member = members()[name]
    problem = wfopt.Problem(wfopt.load_scenario(name), jobs=1)
    score = problem.evaluate(wfopt.load_layout(member.layout_path))
    reference = member.reference()
    assert score.valid
    assert score.value == approx(reference.best_known, rel=1e-9)
    assert (reference.best_known > reference.baseline) == problem.objective.maximise
    searches = json.loads(member.figures_path.read_text())["searches"]
    assert reference.best_known in [search["value"] for search in searches]


def test_the_baseline_is_what_its_method_gives():
    # The margin is for another random stream: the mean of 100 layouts varies by about 0.01 of the way.
    baseline = baseline_of(wfopt.load_scenario("suite/small-1"))
    assert members()["suite/small-1"].reference().share(baseline) == approx(0, abs=0.1)


@pytest.mark.parametrize("family", FAMILIES)
def test_further_instances_are_repeatable_distinct_and_have_room(family, rng):
    texts = [scenario_text(instance(family, seed)) for seed in (0, 0, 1)]
    assert texts[0] == texts[1] != texts[2]
    for seed in range(4):
        scenario = instance(family, seed)
        problem = wfopt.Problem(scenario)
        layout = problem.random_layout(rng)
        assert len(layout) == scenario.turbines
        assert problem.rules.total_excess(layout) == 0
        assert scenario.site.is_legal(layout)


@pytest.mark.parametrize("name", groups()["suite/onshore"])
def test_both_limits_bind_on_land(name):
    scenario = wfopt.load_scenario(name)
    layout = wfopt.load_layout(members()[name].layout_path)
    assert -0.05 < Noise(scenario).excess(layout).max() <= 0
    assert -0.5 < Flicker(scenario).excess(layout).max() <= 0


def test_families_draw_different_winds_from_one_seed():
    assert not np.allclose(instance("suite/open", 0).wind.scale, instance("suite/large", 0).wind.scale)


def test_commands_know_the_suite(cli):
    assert cli("run suite/small-1 --algorithm random --budget 5 --jobs 1").status == 0
    cli("run suite/small").refuses("2 scenarios", "suite/small-1")
    cli("generate suite/smal").refuses("suite/small")
    cli("generate suite/small --width 900").refuses("only to gecco")
    assert cli("generate suite/free --seed 3 --out free.xml").status == 0
    assert scenario_text(wfopt.load_scenario("free.xml")) == scenario_text(instance("suite/free", 3))
    listed = cli("list scenarios").out
    assert all(name in listed for name in members())
