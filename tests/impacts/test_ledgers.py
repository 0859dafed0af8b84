"""Whatever moves came before, a ledger says what a fresh one would."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import wfopt
from tests.support.onshore import HOUSES, LARGE, LAYOUT, crowded_farmland, farmland, hills
from wfopt.constraints.compiled import kernels_of
from wfopt.impacts.flicker import Flicker, flicker_at
from wfopt.impacts.noise import Noise, noise_at
from wfopt.impacts.turbulence import Turbulence
from wfopt.problem.score import is_legal_loss
from wfopt.problem.walk import JUMP, SHOVE, SLIDE, STEP

LIMITS = {"noise_limit": 39.5, "flicker_limit": 30, "flicker_minutes": 45, "iec_class": "B"}
KINDS = [Noise, Flicker, Turbulence]


def true_excess(scenario, xy):
    """Those of noise, flicker and turbulence in turn, with no ledger that has seen another layout."""
    hours, minutes = flicker_at(scenario, xy, HOUSES)
    return [
        noise_at(scenario, xy, HOUSES) - LIMITS["noise_limit"],
        np.concatenate([hours - LIMITS["flicker_limit"], minutes - LIMITS["flicker_minutes"]]),
        Turbulence(scenario).ratios(xy) - 1,
    ]


def total_of(excess):
    return np.maximum(excess, 0).sum()


def moved(xy, rng):
    """With up to three turbines moved, by a little or by a lot."""
    trial = xy.copy()
    rows = rng.choice(len(xy), rng.integers(4), replace=False)
    trial[rows] += rng.normal(0, rng.choice([5, 200, 1500]), (len(rows), 2))
    return np.clip(trial, -300, 2300)


@pytest.mark.parametrize("kind", KINDS)
def test_tries_under_any_ceiling_leave_a_true_ledger(kind, rng):
    scenario = crowded_farmland(LIMITS)
    ledger = kind(scenario).ledger(LAYOUT)
    kernels = kernels_of(ledger)
    kept = 0
    for _ in range(300):
        trial = moved(ledger.xy, rng)
        true = true_excess(scenario, trial)[KINDS.index(kind)]
        ceiling = rng.choice([0.0, total_of(ledger.excess) + 1e-9, math.inf])
        total = kernels.try_layout(ledger, trial, ceiling)
        assert (total <= ceiling) == (total_of(true) <= ceiling)
        if total <= ceiling and rng.random() < 0.7:
            kernels.keep_layout(ledger, trial)
            kept += 1
            assert total == approx(total_of(true), abs=1e-9)
            assert np.maximum(ledger.excess, 0) == approx(np.maximum(true, 0), abs=1e-9)
    assert 50 < kept < 250


@pytest.mark.parametrize("kind", KINDS)
def test_quick_updates_are_exact(kind, rng):
    scenario = crowded_farmland(LIMITS)
    constraint = kind(scenario)
    xy = LAYOUT
    for _ in range(60):
        excess = constraint.excess(xy)
        assert excess == approx(true_excess(scenario, xy)[KINDS.index(kind)], abs=1e-9)
        row = rng.integers(len(xy))
        trial = xy.copy()
        trial[row] = rng.uniform(0, 2000, 2)
        updated = constraint.excess_after_move(xy, excess, row, trial[row])
        assert updated == approx(true_excess(scenario, trial)[KINDS.index(kind)], abs=1e-9)
        xy = trial if rng.random() < 0.5 else moved(xy, rng)
    assert pickle.loads(pickle.dumps(constraint)).excess(xy) == approx(constraint.excess(xy), abs=1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_one_constraint_serves_any_count_and_order_of_types(kind):
    scenario = crowded_farmland(LIMITS)
    constraint = kind(scenario)
    for types in ([0, 1, 1, 0, 1, 0], [1, 0, 1, 0, 0, 1], [1, 1], [0, 0]):
        layout = wfopt.Layout(LAYOUT[: len(types)], types)
        fleet = [scenario.turbine_types[index] for index in types]
        alike = crowded_farmland(LIMITS, fleet=fleet, turbines=None)
        expected = true_excess(alike, LAYOUT[: len(types)])[KINDS.index(kind)]
        assert constraint.excess(layout) == approx(expected, abs=1e-9)


class NotFarNorth(wfopt.Constraint):
    def excess(self, xy):
        return (xy[:, 1] - 1700) / 100


class SeesLayout(wfopt.Objective):
    """It makes the walk run in Python."""

    maximise = True
    fixed_count = True

    def layout_value(self, power_kw, xy):
        return power_kw


def walks(scenario, objective, in_python, rng):
    """Yields the editor, the solution and its true total excess, after each of some batches of moves."""
    problem = wfopt.Problem(scenario, objective=objective, constraints=in_python, jobs=1)
    editor = problem.edit(LAYOUT)

    def true_total(xy):
        return total_of(np.concatenate([*true_excess(scenario, xy), *(one.excess(xy) for one in in_python)]))

    totals = [true_total(LAYOUT)]
    # The first batches are short, so that illegal layouts are seen too.
    for count in [2] * 10 + [100] * 25:
        kinds = rng.choice([STEP, JUMP, SHOVE, SLIDE], count)
        places = rng.uniform(0, 2000, (count, 2))
        vectors = np.where(kinds[:, None] == JUMP, places, rng.normal(0, 150, (count, 2)))
        reached = editor.walk(rng.integers(6, size=count), vectors, rng.exponential(200, count), kinds)
        totals.append(true_total(reached.layout))
        assert is_legal_loss(reached.loss) == (totals[-1] == 0)
        yield editor, reached, totals[-1]
    assert (np.diff(totals) <= 1e-9).all()
    assert totals[1] > totals[-5] == 0
    assert true_total(problem.best.layout) == 0


@pytest.mark.parametrize("in_python", [[], [NotFarNorth()]], ids=["alone", "with Python"])
@pytest.mark.parametrize("objective", ["energy", SeesLayout], ids=["compiled walk", "Python walk"])
def test_a_walk_knows_its_true_excess_and_never_adds_to_it(objective, in_python, rng):
    # With one Ct the wakes are updated move by move, and only then does a walk keep ledgers.
    scenario = farmland(LIMITS, turbine=replace(LARGE, thrust=0.3), elevation=hills(), turbulence=0.08)
    for editor, reached, true_total in walks(scenario, objective, in_python, rng):
        keeper = editor._walker._keeper
        assert keeper.total_excess == approx(true_total, abs=1e-9)
        assert [np.array_equal(ledger.xy, reached.layout) for ledger in keeper.gate.ledgers] == [True] * 3


def test_a_walk_among_mixed_and_standing_turbines_ends_legal(rng):
    *_, (_, _, true_total) = walks(crowded_farmland(LIMITS), "energy", [NotFarNorth()], rng)
    assert true_total == 0
