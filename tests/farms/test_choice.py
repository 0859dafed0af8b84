"""Searches that choose the count and the types."""

import json
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support import ROOT, written
from tests.support.catalogues import STRONG, WEAK, open_farm
from tests.support.hosts import hosted
from tests.support.onshore import LAYOUT, farmland
from tests.support.teams import Team
from wfopt.formats.scenario.xml_writer import scenario_text
from wfopt.geometry.shapes import Rectangle
from wfopt.plugins.registry import ALGORITHMS
from wfopt.scenario.scenario import with_range

RATINGS = np.array([2.6, 3.0])
ONSHORE = ROOT / "examples" / "onshore"


def problem_of(scenario=None, **options):
    return wfopt.Problem(scenario or open_farm(), jobs=options.pop("jobs", 1), **options)


def broken(problem, types):
    return [one.rule for one in problem.evaluate(wfopt.Layout(LAYOUT[: len(types)], types)).violations]


def test_limits_of_a_farm():
    problem = problem_of()
    assert broken(problem, [0, 1]) == broken(problem, [1, 1, 0, 0, 0]) == []
    assert broken(problem, [1]) == ["count"]
    assert broken(problem, [1, 1, 1, 0, 0]) == ["rated power"]
    assert broken(problem_of(open_farm(one_type=True)), [0, 1, 1]) == ["one type"]
    with pytest.raises(wfopt.InputError, match="type 2"):
        broken(problem, [0, 2])


def test_a_farm_may_reach_its_cap_exactly():
    assert broken(problem_of(open_farm(max_mw=15.6)), [0] * 6) == []


def test_fixed_turbines_count_towards_the_cap():
    scenario = open_farm(standing=[(1500.0, 1700.0, STRONG, True), (-400.0, 0.0, STRONG, False)])
    assert broken(problem_of(scenario), [0] * 4) == []
    assert broken(problem_of(scenario), [1] * 4) == ["rated power"]


def test_a_cap_that_no_farm_keeps_is_refused():
    with pytest.raises(wfopt.InputError, match=r"at least 5\.2 MW.*cap is 5 MW"):
        problem_of(open_farm(max_mw=5.0))


def test_a_layout_with_types_scores_as_the_same_fixed_fleet():
    types = [1, 0, 0, 1]
    fixed = farmland(turbines=None, fleet=[(WEAK, STRONG)[kind] for kind in types])
    free = problem_of().evaluate(wfopt.Layout(LAYOUT[:4], types))
    assert free.power_kw == approx(problem_of(fixed).evaluate(LAYOUT[:4]).power_kw, rel=1e-12)


def test_one_fleet_shares_the_budget_and_the_best_layout():
    problem = problem_of(budget=10)
    with problem.with_fleet([1, 0, 1], share=0.5) as farm:
        assert farm.turbines == 3
        while True:
            score = farm.evaluate(LAYOUT[:3])
    assert problem.evaluations == 5 and problem.best.layout.types.tolist() == [1, 0, 1]
    assert problem.evaluate(problem.best.layout).value == approx(score.value, rel=1e-12)
    with pytest.raises(wfopt.InputError, match="do not allow"), problem.with_fleet([1] * 5):
        pass


@pytest.mark.parametrize("name", [name for name in ALGORITHMS.built_in if name != "nsga2"])
def test_every_algorithm_finds_a_legal_farm_with_each_types_own_spacing(name):
    site = wfopt.Site(Rectangle(0.0, 0.0, 1500.0, 1200.0), spacing="4D", margin="0.5D")
    problem = problem_of(open_farm(site=site), budget=300)
    result = wfopt.optimize(problem, name)
    diameters = np.array([100, 140])[result.layout.types]
    assert 2 <= len(diameters) <= 6 and RATINGS[result.layout.types].sum() <= 14 + 1e-9
    for one, other in combinations(range(len(diameters)), 2):
        gap = np.hypot(*(result.layout[one] - result.layout[other]))
        assert gap >= 4 * max(diameters[one], diameters[other])
    assert (np.asarray(result.layout) >= diameters[:, None] / 2 - 1e-6).all()
    assert result.evaluations <= 300


def test_the_best_fleet_is_found_where_it_is_a_mixture():
    # Wakes are slight on so wide a site, so the fleet with the most unwaked power within the cap is best.
    scenario = open_farm(site=wfopt.Site(Rectangle(0.0, 0.0, 9000.0, 9000.0), spacing=280.0))
    problem = problem_of(scenario, budget=30_000)
    lone = [problem.evaluator.power(wfopt.Layout([[0, 0]], [kind])).sum() for kind in (0, 1)]
    fleets = [(weak, strong) for weak in range(7) for strong in range(7) if RATINGS @ (weak, strong) <= 14]
    best = max(fleets, key=lambda fleet: np.dot(lone, fleet))
    assert min(best) > 0
    assert tuple(np.bincount(wfopt.optimize(problem).layout.types)) == best


def test_noise_follows_the_chosen_types():
    scenario = open_farm({"noise_limit": 33})
    result = wfopt.optimize(problem_of(scenario, budget=5000))
    fleet = [scenario.catalogue[kind] for kind in result.layout.types]
    fixed = farmland({"noise_limit": 33}, turbines=None, fleet=fleet)
    again = problem_of(fixed).evaluate(np.array(result.layout))
    assert again.valid and again.value == approx(result.value)


def test_a_range_for_one_type_finds_the_best_count():
    scenario = farmland(turbines=None, turbine_range=(2, 9), max_mw=21.5)
    assert wfopt.optimize(problem_of(scenario, budget=2000)).score.turbines == 7
    at_a_loss = problem_of(
        scenario, objective="profit", settings={"objective.turbine_cost": 9000}, budget=2000
    )
    with pytest.warns(wfopt.InputWarning, match="nothing"):
        assert wfopt.optimize(at_a_loss).score.turbines == 2


def test_a_seed_gives_one_farm_on_any_number_of_cores():
    first, second = (wfopt.optimize(problem_of(budget=3000, jobs=jobs), seed=3).layout for jobs in (1, 2))
    assert np.array_equal(first, second) and np.array_equal(first.types, second.types)


@pytest.mark.parametrize("budget", [1, 2, 7, 40])
def test_a_tiny_budget_is_kept(budget):
    result = wfopt.optimize(problem_of(budget=budget))
    assert result.score.valid and result.evaluations <= budget


def test_a_plug_in_chooses_types_or_is_warned():
    chosen = wfopt.optimize(problem_of(), lambda problem, rng: wfopt.Layout(LAYOUT[:2], [1, 0]))
    assert chosen.layout.types.tolist() == [1, 0]
    with pytest.warns(wfopt.InputWarning, match="did not choose types"):
        wfopt.optimize(problem_of(), lambda problem, rng: problem.random_layout(rng))


def test_mend_brings_a_farm_within_its_limits(rng):
    problem = problem_of(open_farm(turbine_range=(5, 6)))
    for count in (1, 6):
        mended = problem.mend(wfopt.Layout(LAYOUT[:count], [1] * count), rng)
        assert problem.evaluate(mended).valid and np.array_equal(mended[0], LAYOUT[0])


def test_the_scenario_reads_back():
    scenario = open_farm(one_type=True, layout=wfopt.Layout(LAYOUT[:2], [1, 1]))
    wfopt.save_scenario(scenario, "open.xml")
    again = wfopt.load_scenario("open.xml")
    assert (again.turbine_range, again.max_mw, again.one_type) == ((2, 6), 14, True)
    assert [one.name for one in again.catalogue] == ["weak", "strong"] and again.catalogue[0].nameplate_kw
    assert again.layout.types.tolist() == [1, 1] and scenario_text(again) == scenario_text(scenario)


def test_a_range_frees_the_types_of_a_mixed_farm():
    freed = with_range(farmland(turbines=None, fleet=[STRONG, WEAK], layout=LAYOUT[:2]), (1, 3))
    assert [one.name for one in freed.catalogue] == ["strong", "weak"]
    assert not freed.fleet and freed.layout.types.tolist() == [0, 1]


def import_line(counts):
    turbines = " ".join(f"--turbine {ONSHORE / name}-H120.csv" for name in ("full-D150", "small-D120"))
    site = f"--boundary {ONSHORE}/lease.csv --crs EPSG:25832 --wind {ONSHORE}/wind.csv --direction-step 30"
    return f"import {site} {turbines} {counts} --out site.xml"


@pytest.mark.parametrize(
    ("counts", "words"),
    [
        ("--turbines 5", "5..5"),
        ("--turbines 5..3", "must rise"),
        ("--turbines 3...5", "as in 6..16"),
        ("--turbines 3..5 --turbines 2", "whole farm"),
        ("--turbines 900..901", "do not fit"),
        ("--turbines 2 --turbines 3 --max-mw 18", "19 MW"),
        ("--turbines 2 --turbines 3 --one-type", "--one-type needs"),
    ],
)
def test_import_refuses(cli, counts, words):
    cli(import_line(counts)).refuses(words)


def test_from_files_to_the_best_farm_of_each_type(cli):
    assert cli(import_line("--turbines 2..5 --max-mw 13")).status == 0
    record = cli("run site.xml --one-type --budget 3000 --round 1 --out best --json").json
    farms = record["best_of_each_type"]
    assert {(farm["type"][:4], farm["turbines"]) for farm in farms} == {("full", 2), ("smal", 4)}
    assert farms[0]["aep_mwh"] == record["aep_mwh"] > farms[1]["aep_mwh"]
    for farm in farms:
        again = cli("evaluate best/scenario.xml --json", Path("best", farm["layout"])).json
        assert again["valid"] and again["aep_mwh"] == approx(farm["aep_mwh"], rel=1e-12)

    mixed = cli("run site.xml --start best --budget 3000 --out mixed --json").json
    assert (
        mixed["turbines_by_type"] == {"full-D150-H120": 2, "small-D120-H120": 1} and mixed["rated_mw"] == 13
    )
    for again in (
        cli("evaluate site.xml mixed --json"),
        cli("evaluate mixed/wind_energy_system.yaml --json"),
    ):
        assert again.json["aep_mwh"] == approx(mixed["aep_mwh"], rel=1e-9)
    assert cli("report mixed").status == cli("plot mixed --out map.png").status == 0
    cli("evaluate site.xml", written("bare.csv", "x,y\n668000,5904000\n")).refuses("add a column type")


def test_a_sweep_keeps_the_types():
    wfopt.save_scenario(open_farm(), "open.xml")
    study = wfopt.sweep(scenarios=["open.xml"], algorithms=["annealing"], budget=300, seeds=1, out="study")
    [row] = study.runs.to_dict("records")
    assert problem_of().evaluate(study.layout(row["run"])).value == approx(row["value"])


def test_a_sweep_takes_a_range_and_tells_what_was_chosen():
    wfopt.save_scenario(replace(open_farm(), losses=(wfopt.Loss("icing", 10),)), "open.xml")
    study = wfopt.sweep(
        scenarios=["open.xml"], turbines="1..1", algorithms=["auto"], budget=300, seeds=1, out="study"
    )
    [row] = study.runs.to_dict("records")
    assert (row["types"], row["rated_mw"]) == ("1 strong", 3)
    assert row["net_aep_mwh"] == approx(0.9 * row["aep_mwh"])


def test_entrants_choose_types_on_a_server():
    wfopt.save_scenario(open_farm(), "open.xml")
    with hosted("open.xml", budget=60) as (url, ledger):
        remote = wfopt.connect(url, ledger.issue_token("ours"), 0)
        assert [one.name for one in remote.turbine_types] == ["weak", "strong"]
        result = wfopt.optimize(remote)
        plain = Team(url, ledger.issue_token("theirs"))
        weak, strong = (plain.evaluate(types=[kind, kind])[1]["energy_output"] for kind in (0, 1))
        assert plain.evaluate()[1]["energy_output"] == weak < strong
        assert plain.evaluate(types=[0, 2])[0] == 400
    assert problem_of().evaluate(result.layout).value == approx(result.value)


def test_a_contest_saves_the_types(cli):
    wfopt.save_scenario(open_farm(), "open.xml")
    code = "import wfopt\ndef optimize(problem, rng):\n    return wfopt.Layout([[0, 0], [900, 0]], [1, 0])\n"
    assert (
        cli("compete --scenario open.xml --budget 3 --seeds 1 --out cup", written("a.py", code)).status == 0
    )
    [saved] = Path("cup/layouts").rglob("*.csv")
    assert json.loads(cli("evaluate open.xml --json", saved).out)["turbine_types"] == ["strong", "weak"]


COSTS = {"capex": 1000, "opex": 30, "discount_rate": 0, "years": 20, "foundation": 500_000}


def priced(**settings):
    scenario = open_farm(substations=[[0, 0]], cable_types=[(6, 100)])
    keyed = {f"objective.{key}": value for key, value in (COSTS | settings).items()}
    return problem_of(scenario, objective="lcoe", settings=keyed, budget=1500)


def test_lcoe_takes_costs_by_type():
    problem = priced(**{"capex.strong": 1400, "opex.WEAK": "20", "foundation.weak": "300000"})
    score = problem.evaluate(wfopt.Layout([[300, 0], [900, 0]], [1, 0]))
    capital = 1400 * 3000 + 1000 * 2600 + 500_000 + 300_000 + 100 * 900
    assert score.value == approx((capital / 20 + 30 * 3000 + 20 * 2600) / score.aep_mwh)


@pytest.mark.parametrize("dear", [0, 1])
def test_the_search_avoids_a_dear_type(dear):
    result = wfopt.optimize(priced(**{f"foundation.{('weak', 'strong')[dear]}": 9e6}))
    assert dear not in result.layout.types


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"capex.stron": 1}, "did you mean strong"),
        ({"years.weak": 3}, "unknown lcoe setting"),
        ({"capex.weak": "cheap"}, "must be a number"),
        ({"capex": None, "capex.weak": 900}, '"strong" has no capex'),
    ],
)
def test_wrong_costs_by_type_are_refused(settings, words):
    with pytest.raises(wfopt.InputError, match=words):
        priced(**settings)


def test_costs_by_type_are_stored_in_a_scenario():
    from wfopt.scenario.scenario import Choice

    types = (replace(WEAK, name="2.6 MW"), STRONG)
    objective = Choice("lcoe", COSTS | {"capex.2.6 MW": 700})
    scenario = open_farm(substations=[[0, 0]], cable_types=[(6, 100)], catalogue=types, objective=objective)
    wfopt.save_scenario(scenario, "priced.xml")
    values = [
        problem_of(one).evaluate(LAYOUT[:2]).value for one in (scenario, wfopt.load_scenario("priced.xml"))
    ]
    assert values[0] == values[1] != priced().evaluate(LAYOUT[:2]).value


def test_a_free_count_is_refused_where_each_type_has_its_count():
    scenario = farmland(turbines=2, fleet=(WEAK, STRONG), substations=[[0, 0]], cable_types=[(6, 100)])
    settings = {f"objective.{key}": value for key, value in (COSTS | {"free_count": True}).items()}
    with pytest.raises(wfopt.InputError, match=r"free_count.*--turbines 6\.\.16"):
        wfopt.optimize(problem_of(scenario, objective="lcoe", settings=settings, budget=5))
