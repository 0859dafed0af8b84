"""From a ledger to scores, places and points."""

import math
import statistics
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from wfopt.competition.ledger import Ledger, Rules
from wfopt.competition.sealing import scorer_of
from wfopt.geometry.layout import Layout
from wfopt.objectives.base import rounded_for_ties
from wfopt.problem.scorer import ModelScorer
from wfopt.support.arrays import FloatArray

# The finals of GECCO 2015, with hidden wind and 2,000 evaluations per scenario (Wilson et al. 2018).
PUBLISHED_2015 = {
    "3s-MDE": (1.164422e-3, 1.009290e-3, 0.626867e-3, 0.653861e-3, 1.142309e-3),
    "CMA-ES": (1.172731e-3, 1.029998e-3, 0.630916e-3, 0.653560e-3, 1.152661e-3),
    "SSHH": (1.181129e-3, 1.039825e-3, 0.640241e-3, 0.666205e-3, 1.167168e-3),
    "GM": (1.185466e-3, 1.044906e-3, 0.649096e-3, 0.664341e-3, 1.160330e-3),
}


class Attempt(NamedTuple):
    """One run on one scenario: its records as (evaluation, loss), and how many evaluations it made."""

    run: int
    records: list[tuple[int, float]]
    spent: int

    @property
    def loss(self) -> float:
        return self.records[-1][1] if self.records else math.inf


@dataclass
class Standing:
    """`attempts` and `losses` have an entry for each scenario."""

    name: str
    attempts: list[list[Attempt]]
    losses: list[float]
    marks: list[str]
    points: float = 0.0
    place: int = 0


@dataclass
class Standings:
    ledger: Ledger
    rules: Rules
    scenarios: list[str]
    scorers: Sequence[ModelScorer]
    teams: list[Standing] = field(default_factory=list)
    references: dict[str, list[float | None]] = field(default_factory=dict)

    def layout(self, run: int, scenario: int) -> FloatArray:
        """The best layout [n, 2] of a run."""
        latest = "SELECT layout FROM records WHERE run = ? AND scenario = ? ORDER BY number DESC LIMIT 1"
        numbers = np.frombuffer(self.ledger.value(latest, run, scenario), "<f8")
        if not self.scorers[scenario].rules.limits.has_free_types:
            return numbers.reshape(-1, 2)
        rows = numbers.reshape(-1, 3)
        return Layout(rows[:, :2], rows[:, 2].astype(int))


def points_for(losses: Sequence[float], points: Sequence[float]) -> list[float]:
    """Those who tie share the points of their places. No legal layout, no points."""
    rounded = list(map(rounded_for_ties, losses))
    places = [(sum(other < loss for other in rounded), rounded.count(loss)) for loss in rounded]
    shares = [sum(points[ahead : ahead + tied]) / tied for ahead, tied in places]
    return [share if loss < math.inf else 0.0 for share, loss in zip(shares, losses, strict=True)]


def standings(ledger: Ledger) -> Standings:
    """The teams, best first."""
    scenarios = ledger.scenarios()
    records = defaultdict(list)
    table = Standings(
        ledger, ledger.rules(), [one.name for one in scenarios], list(map(scorer_of, scenarios))
    )
    for run, scenario, number, loss in ledger.query(
        "SELECT run, scenario, number, loss FROM records ORDER BY number"
    ):
        records[run, scenario].append((number, loss))
    table.teams = [
        _standing(table, team, name, records) for team, name in ledger.query("SELECT id, name FROM teams")
    ]
    for losses in zip(*(team.losses for team in table.teams), strict=True):
        for team, points in zip(table.teams, points_for(losses, table.rules.points), strict=True):
            team.points = round(team.points + points, 9)
    table.teams.sort(key=lambda team: (-team.points, team.name))
    for team in table.teams:
        team.place = 1 + sum(round(other.points - team.points, 6) > 0 for other in table.teams)
    for name, figures in PUBLISHED_2015.items():
        by_scenario = {f"2015-{number}": figure for number, figure in enumerate(figures)}
        if any(row := [by_scenario.get(one.official or "") for one in scenarios]):
            table.references[f"{name} (published 2015)"] = row
    return table


def _standing(
    table: Standings, team: int, name: str, records: Mapping[tuple[int, int], list[tuple[int, float]]]
) -> Standing:
    ledger = table.ledger
    spent = {run: ledger.spent(run) for run in ledger.runs_of(team)}
    attempts = [
        [Attempt(run, records[run, scenario], counts[scenario]) for run, counts in spent.items()]
        for scenario in range(len(table.scenarios))
    ]
    combined = statistics.median if table.rules.by_median else min
    losses = [combined([attempt.loss for attempt in own] or [math.inf]) for own in attempts]
    marks = "SELECT DISTINCT mark FROM marks JOIN runs ON runs.id = run WHERE team = ? ORDER BY mark"
    return Standing(name, attempts, losses, [mark for (mark,) in ledger.query(marks, team)])
