"""The standings as a table, a CSV file and a page."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import quote

from wfopt.competition.heats import INTERRUPTED, Outcome, outcomes
from wfopt.competition.referee import OVERSPENT
from wfopt.competition.scoring import Attempt, Standing, Standings
from wfopt.formats.ground.layout_writer import save_layout
from wfopt.formats.text.files import csv_text, write_atomically
from wfopt.runs.folder import file_name_for

_DRAWN = 12  # Teams in a picture.
_REFRESH_SECONDS = 15
_USUAL_REASONS = {
    INTERRUPTED: "The contest was stopped first. The same command resumes it.",
    OVERSPENT: "It asked for more evaluations than its budget. Its score stands.",
}


def leaderboard_rows(table: Standings) -> tuple[list[str], list[list[Any]]]:
    """The header and the rows. Published figures come last, and take no points."""
    rows: list[list[Any]] = []
    for team in table.teams:
        pairs = zip(table.scorers, team.losses, strict=True)
        values = [scorer.value_of(loss) if math.isfinite(loss) else None for scorer, loss in pairs]
        spent = sum(attempt.spent for attempts in team.attempts for attempt in attempts)
        points = round(team.points, 2) if team.points % 1 else int(team.points)
        rows.append([team.name, points, team.place, *values, spent, ", ".join(team.marks)])
    rows += [[name, None, None, *figures, None, "reference"] for name, figures in table.references.items()]
    fixed = ("entry", "points", "rank", "evaluations", "marks")
    titles = [f"{name} (scenario)" if name in fixed else name for name in table.scenarios]
    return [*fixed[:3], *titles, *fixed[3:]], rows


def leaderboard_csv(table: Standings) -> str:
    return csv_text(*leaderboard_rows(table))


def leaderboard_page(table: Standings, closed: bool, heats: Sequence[Outcome] = ()) -> str:
    """The page as HTML.

    Args:
        table: The standings.
        closed: Whether the competition is over. Only then do layouts appear.
        heats: For a page that lies beside the folder `logs`, how each process ended.
    """
    from wfopt.reports.pages import page

    return page("Leaderboard", _blocks(table, closed, heats), None if closed else _REFRESH_SECONDS)


def failures(heats: Sequence[Outcome]) -> list[tuple[Outcome, int]]:
    """Each different way in which an entry failed: the first heat that did so, and how many did."""
    alike: dict[tuple[str, ...], list[Outcome]] = {}
    for heat in heats:
        if heat.marks:
            usual = " ".join(_USUAL_REASONS[mark] for mark in heat.marks if mark in _USUAL_REASONS)
            explained = heat._replace(reason=heat.reason or usual)
            alike.setdefault((heat.team, explained.reason, *heat.marks), []).append(explained)
    return [(group[0], len(group)) for group in alike.values()]


def _failure_blocks(table: Standings, heats: Sequence[Outcome]) -> Iterator[Any]:
    from wfopt.reports.pages import Heading, Table

    rows = [
        (heat.team, ", ".join(heat.marks), heat.reason or None, count, _log_link(table, heat))
        for heat, count in failures(heats)
    ]
    if rows:
        yield Heading("What went wrong")
        yield Table(("entry", "marks", "why", "runs", "first log"), rows, stacks=True)


def _log_blocks(table: Standings, heats: Sequence[Outcome]) -> Iterator[Any]:
    from wfopt.reports.pages import Heading, Table

    if heats:
        yield Heading("What the entries printed")
        yield Table(("entry", "log"), [(heat.team, _log_link(table, heat)) for heat in heats])


def _log_link(table: Standings, heat: Outcome) -> Any:
    """None for a heat that never started."""
    from wfopt.reports.pages import Link

    if not (table.ledger.path.parent / "logs" / heat.log).is_file():
        return None
    return Link(f"{table.scenarios[heat.scenario]}, seed {heat.seed}", f"logs/{quote(heat.log)}")


def _blocks(table: Standings, closed: bool, heats: Sequence[Outcome]) -> Iterator[Any]:
    import pandas as pd

    from wfopt.reports.comparisons import race_figure
    from wfopt.reports.maps import gallery_figure
    from wfopt.reports.pages import Heading, Table, picture

    rules = table.rules
    yield (
        f"The competition is {'closed' if closed else 'open, and layouts stay hidden until it closes'}. "
        f"A run has {rules.budget:,} evaluations {'in total' if rules.total else 'on each scenario'}, "
        f"and each entry's {'median' if rules.by_median else 'best'} run counts. "
        f"Points on each scenario: {', '.join(f'{points:g}' for points in rules.points)}."
    )
    yield Table(*leaderboard_rows(table), stacks=True)
    yield from _failure_blocks(table, heats)
    for number, (name, scorer) in enumerate(zip(table.scenarios, table.scorers, strict=True)):
        yield Heading(f"Scenario {number}: {name}")
        unit = f" ({scorer.objective.unit})" if scorer.objective.unit else ""
        better = "higher" if scorer.objective.maximise else "lower"
        yield f"{scorer.objective_name}{unit}; {better} is better."
        leaders = sorted(_legal_teams(table, number), key=lambda pair: pair[0].losses[number])[:_DRAWN]
        curves = {
            team.name: [
                pd.DataFrame(
                    [(at, scorer.value_of(loss)) for at, loss in [*one.records, (one.spent, one.loss)]],
                    columns=["evaluations", "value"],
                )
                for one in team.attempts[number]
                if one.loss < math.inf
            ]
            for team, _ in leaders
        }
        if leaders:
            yield picture(race_figure(curves, scorer.objective_name), "The best value so far")
        if leaders and closed:
            layouts = [
                (team.name, scorer.value_of(best.loss), table.layout(best.run, number))
                for team, best in leaders
            ]
            yield picture(gallery_figure(scorer.site, layouts), "Each entry's best layout")
    yield from _log_blocks(table, heats)


def _legal_teams(table: Standings, scenario: int) -> Iterator[tuple[Standing, Attempt]]:
    """The teams that have a legal layout on a scenario, each with its best attempt."""
    for team in table.teams:
        best = min(team.attempts[scenario], key=lambda attempt: attempt.loss, default=None)
        if best is not None and best.loss < math.inf:
            yield team, best


def write_results(table: Standings, folder: Path) -> None:
    """The final leaderboard, and each entry's best layout on each scenario."""
    write_atomically(folder / "leaderboard.csv", leaderboard_csv(table))
    for number, name in enumerate(table.scenarios):
        layouts = folder / "layouts" / f"{number}-{file_name_for(name)}"
        # The names of the files begin with a rank, which a resumed contest may have changed.
        own_names = {file_name_for(team.name) for team in table.teams}
        for old in layouts.glob("*.csv"):
            rank, _, team_name = old.stem.partition("-")
            if rank.isdigit() and team_name in own_names:
                old.unlink()
        for team, best in _legal_teams(table, number):
            path = layouts / f"{table.teams.index(team) + 1}-{file_name_for(team.name)}.csv"
            save_layout(table.layout(best.run, number), path, table.scorers[number].scenario)
    page = leaderboard_page(table, closed=True, heats=outcomes(table.ledger))
    write_atomically(folder / "leaderboard.html", page)
