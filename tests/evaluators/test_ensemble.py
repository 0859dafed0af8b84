"""The mean of several models, and the second opinion."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.problem.test_gradient import differences
from tests.support import ROOT, written
from tests.support.onshore import LAYOUT, crowded_farmland, farmland
from wfopt.plugins.modules import pack, unpack

FOUR = "bastankhah,park2,niayifar,turbopark"
DECAY = {"evaluator.park2.decay": 0.04}


def problem_of(scenario, evaluator, settings=None, **options):
    return wfopt.Problem(scenario, evaluator, settings=settings, jobs=1, **options)


@pytest.mark.parametrize("scenario", [farmland(), crowded_farmland()], ids=["plain", "mixed"])
def test_it_is_the_mean(scenario):
    mean = problem_of(scenario, FOUR, DECAY).evaluate(LAYOUT)
    scores = [
        problem_of(scenario, name, DECAY if name == "park2" else {}).evaluate(LAYOUT)
        for name in FOUR.split(",")
    ]
    assert mean.direction_power == approx(np.mean([score.direction_power for score in scores], axis=0))
    assert mean.wake_free_ratio == approx(np.mean([score.wake_free_ratio for score in scores]), rel=1e-4)
    assert mean.power_kw != approx(problem_of(scenario, FOUR).evaluate(LAYOUT).power_kw, rel=1e-5)


def test_its_gradient():
    problem = problem_of(farmland(), "bastankhah,niayifar")
    expected = differences(lambda xy: problem.loss_and_gradient(xy)[0], LAYOUT)
    assert problem.gradient(LAYOUT) == approx(expected, abs=1e-3 * np.abs(expected).max())


def test_its_approximation_is_the_mean_of_the_tables():
    def table_of(evaluator, settings=None):
        model = problem_of(crowded_farmland(), evaluator, settings).evaluator
        return model.approximation().power(LAYOUT).sum()

    # The sharp top hat has a table of twice as many bearings.
    sharp = {"evaluator.jensen.overlap": False}
    expected = (table_of("jensen", sharp) + table_of("niayifar")) / 2
    assert table_of("niayifar,jensen", sharp) == approx(expected, rel=1e-6)


def test_moves_are_updated_where_each_model_can():
    problem = problem_of(wfopt.load_scenario("iea37-16"), "iea37,katic")
    xy = problem.random_layout(np.random.default_rng(0))
    assert problem.evaluator.tracker(xy, 16).incremental
    reached = problem.edit(xy).walk(np.arange(16), np.full((16, 2), 40.0), slack=1e9)
    assert not np.array_equal(reached.layout, xy)
    assert reached.power_kw == approx(problem.evaluate(reached.layout).power_kw, rel=1e-9)


def test_a_plug_in_can_be_a_member_and_reaches_workers():
    problem = problem_of(
        wfopt.load_scenario("iea37-16"), f"iea37,{ROOT / 'evaluators' / 'minimal.py'}", budget=60
    )
    assert unpack(pack(problem.evaluator)).power(LAYOUT) == approx(problem.evaluator.power(LAYOUT))
    assert wfopt.optimize(problem).score.valid


@pytest.mark.parametrize(
    ("evaluator", "settings", "words"),
    [
        ("park2,park2", {}, "twice"),
        ("park2,", {}, "unknown evaluator"),
        ("park2,niayifar", {"evaluator.decay": 0.1}, r"MODEL\.decay"),
        ("park2,niayifar", {"evaluator.jensen.decay": 0.1}, "choose from park2, niayifar"),
        ("park2,niayifar", {"evaluator.park2.dekay": 0.1}, "did you mean decay"),
        ("park2,iea37", {}, "--direction-step"),
    ],
)
def test_refusals(evaluator, settings, words):
    with pytest.raises(wfopt.InputError, match=words):
        problem_of(farmland(measured=True), evaluator, settings)


def test_a_scenario_cannot_name_a_file_among_the_models():
    written("trap.py", "raise SystemExit('it ran')")
    with pytest.raises(wfopt.InputError, match="unknown evaluator"):
        problem_of(replace(farmland(), evaluator="park2,trap.py"), None)


def test_a_run_under_the_mean_reads_back(cli):
    wfopt.save_scenario(farmland(measured=True, direction_step=30), "site.xml")
    line = f"run site.xml --evaluator {FOUR} --set evaluator.park2.decay=0.04 --budget 400 --out run --json"
    record = cli(line).json
    assert record["evaluator"] == FOUR and record["settings"]["evaluator.park2.decay"] == 0.04
    assert cli("evaluate run/wind_energy_system.yaml --json").json["aep_mwh"] == approx(record["aep_mwh"])
    assert cli("plot run --out map.png").status == 0


def test_a_sweep_takes_a_mean():
    scenario = farmland()
    study = wfopt.sweep(
        scenarios=[scenario],
        evaluators=["park2,niayifar"],
        algorithms=["random"],
        budget=3,
        seeds=1,
        out="study",
    )
    [row] = study.runs.to_dict("records")
    assert row["evaluator"] == "park2,niayifar"
    assert problem_of(scenario, "park2,niayifar").evaluate(study.layout(row["run"])).value == approx(
        row["value"]
    )


def opinions_in(record):
    return {one["evaluator"]: one for one in record["second_opinion"]}


def test_second_opinion_has_each_model_that_can_run(cli):
    wfopt.save_scenario(farmland(turbulence=None), "site.xml")
    wfopt.save_layout(LAYOUT, "layout.csv")
    record = cli("evaluate site.xml layout.csv --second-opinion --set evaluator.park2.decay=0.04 --json").json
    expected = problem_of(farmland(), "park2", DECAY).evaluate(LAYOUT).aep_mwh
    assert opinions_in(record)["park2"]["aep_mwh"] == approx(expected)
    assert opinions_in(record)["bastankhah"]["aep_mwh"] == approx(record["aep_mwh"])
    assert "--turbulence" in record["second_opinion_left_out"]["niayifar"]
    cli("evaluate site.xml layout.csv --set evaluator.park2.decay=0.04").refuses("--second-opinion")


def test_second_opinion_warns_where_signs_differ(cli):
    # Under a west wind, a turbine moves from far behind another to near it but aside. That is within a wide
    # top hat, and clear of a narrow Gaussian.
    wind = wfopt.Wind.from_rose([270], [8], [[1.0]])
    wfopt.save_scenario(farmland(wind=wind, turbines=2, receptors=()), "site.xml")
    wfopt.save_layout([[0, 0], [1900, 0]], "start.csv")
    wfopt.save_layout([[0, 0], [700, 150]], "new.csv")
    reply = cli(
        "evaluate site.xml new.csv --second-opinion --start start.csv --set evaluator.park2.decay=0.2 --json"
    )
    opinions = opinions_in(reply.json)
    assert opinions["park2"]["gain"] < 0 < opinions["bastankhah"]["gain"]
    assert "loses under park2" in reply.err


def test_a_run_gives_its_gain_or_suggests_an_opinion(cli):
    wfopt.save_scenario(farmland(measured=True, direction_step=30, layout=LAYOUT), "site.xml")
    plain = cli("run site.xml --algorithm annealing --budget 200 --out plain")
    suggested = plain.out.splitlines()[-1].partition("wfopt ")[2]
    assert suggested.endswith("--second-opinion") and "turbopark" in cli(suggested).out
    record = cli("run site.xml --algorithm annealing --budget 200 --out asked --second-opinion --json").json
    start = problem_of(farmland(), "bastankhah").evaluate(LAYOUT).aep_mwh
    assert opinions_in(record)["bastankhah"]["gain"] == approx(record["aep_mwh"] / start - 1)
