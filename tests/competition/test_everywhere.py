"""Every bundled algorithm under every command, on two cores."""

from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import wfopt
from tests.cables.test_lcoe import COSTS, offshore
from tests.support import written
from tests.support.hosts import hosted
from tests.support.sites import rugged
from wfopt.competition.ledger import Ledger
from wfopt.plugins.registry import ALGORITHMS
from wfopt.scenario.scenario import Choice

BUDGET = 130


@pytest.mark.parametrize("name", ALGORITHMS.names())
def test_algorithm_runs_everywhere_and_the_counts_agree(cli, name):
    wfopt.save_scenario(rugged(), "site.xml")
    line = f"run site.xml --algorithm {name} --budget {BUDGET} --jobs 2 --json"
    seen, blind = cli(line).json, cli(line, "--blind").json
    assert (seen["status"], seen["evaluations"], blind["status"]) == ("finished", BUDGET, "finished")
    written("sweep.toml", f'scenarios = ["site.xml"]\nalgorithms = ["{name}"]\nbudget = {BUDGET}')
    assert cli("sweep sweep.toml --out sweep --jobs 2").status == 0
    assert wfopt.load_sweep("sweep").runs["value"].tolist() == [seen["value"]]
    with hosted("site.xml", budget=BUDGET) as (url, ledger):
        reply = cli(f"submit {name} --url {url} --token {ledger.issue_token('ours')}")
        assert reply.out == f"Scenario 0: coe {blind['value']:.7g} in {ledger.spent(1)[0]} evaluations\n"
        assert ledger.spent(1) == [blind["evaluations"]] == [BUDGET]
    assert cli(f"compete {name} --scenario site.xml --budget {BUDGET} --jobs 2 --out cup").status == 0
    row = pd.read_csv("cup/leaderboard.csv", keep_default_na=False).iloc[0]
    assert (row["site"], row["evaluations"], row["marks"]) == (approx(blind["value"]), BUDGET, "")
    with closing(Ledger(Path("cup/ledger.db"), create=False)) as ledger:
        assert ledger.rules().by_median


def test_priced_farm_with_a_fixed_turbine_is_the_same_remotely():
    scenario = offshore()
    standing = (wfopt.Standing(900, 900, scenario.turbine, True),)
    scenario = replace(scenario, objective=Choice("lcoe", COSTS), standing=standing)
    wfopt.save_scenario(scenario, "site.xml")
    with hosted("site.xml", budget=30) as (url, ledger):
        remote = wfopt.optimize(wfopt.connect(url, ledger.issue_token("ours"), 0))
    local = wfopt.Problem(wfopt.load_scenario("site.xml")).evaluate(remote.layout)
    assert (remote.value, remote.score.aep_mwh) == approx((local.value, local.aep_mwh))
    assert remote.score.wake_free_ratio == approx(local.wake_free_ratio)
