"""Limits at houses are public, and the limit on turbulence is hidden."""

from dataclasses import replace

import numpy as np
import pytest

import wfopt
from tests.support.hosts import hosted
from tests.support.onshore import LAYOUT, crowded_farmland, farmland, hills
from wfopt.competition.protocol import scenario_reply
from wfopt.competition.site_json import plain_scenario, site_of
from wfopt.formats.scenario.xml_writer import public_text
from wfopt.problem.scorer import build_scorer

LIMITS = {"noise_limit": 36, "flicker_limit": 5, "max_slope": 6}


@pytest.mark.parametrize("iec_class", [None, "C"])
@pytest.mark.parametrize("place", [{}, {"latitude": None, "projection": "EPSG:27700"}])
@pytest.mark.filterwarnings("ignore:.*leaves out 1 of the standing")
def test_remote_problem_has_the_public_rules(_in_an_empty_folder, iec_class, place):
    scenario = crowded_farmland(LIMITS | {"iec_class": iec_class}, **place)
    wfopt.save_scenario(scenario, "site.xml")
    with hosted("site.xml", budget=5) as (url, ledger):
        remote = wfopt.connect(url, ledger.issue_token("ours"), 0)
        scored = remote.evaluate(LAYOUT).violations
    at_home = wfopt.Problem(scenario).rules.violations(LAYOUT)
    public = [one for one in at_home if one.rule != "turbulence"]
    assert {one.rule for one in public} == {"slope", "noise", "flicker"}
    assert remote.rules.violations(LAYOUT) == public and list(scored) == at_home
    assert remote.rules.has_hidden == bool(iec_class) == (public != at_home)


def test_plain_fields_keep_older_clients_off_steep_ground():
    scenario = farmland(LIMITS | {"iec_class": "A"}, elevation=hills())
    reply = scenario_reply(build_scorer(scenario))
    assert reply["public_constraints"] == ["noise", "flicker"] and "IecClass" not in reply["site_xml"]
    assert scenario.site.contains(site_of(reply).sample(2000, np.random.default_rng(0))).all()
    assert '<WindField version="1">' in public_text(plain_scenario(scenario))


def test_a_saved_run_does_not_take_the_limits_for_the_users_code(_in_an_empty_folder, monkeypatch):
    monkeypatch.setattr("wfopt.runs.saving.write_outputs", lambda *_, **__: [])  # Pictures are slow.
    problem = wfopt.Problem(replace(farmland({"noise_limit": 45}), turbines=3), budget=5, jobs=1)
    run = wfopt.save_run(wfopt.optimize(problem, "random"), problem, "run")
    assert "constraints" not in run.result and run.scenario.assessment.noise_limit == 45
