"""`wfopt compete`."""

from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import click

from wfopt.cli import console, options
from wfopt.inputs.registry import parse_options


@click.command("compete")
@click.argument("names", nargs=-1, required=True, metavar="ENTRY...")
@options.competition(required=True)
@click.option(
    "--out", type=options.PATH, required=True, metavar="DIR", help="For the ledger, logs and leaderboard."
)
@click.option(
    "--seeds",
    type=click.IntRange(1, 10_000),
    default=1,
    metavar="N",
    help="Runs of each entry; the median counts.  [default: 1]",
)
@click.option(
    "--time",
    "seconds",
    type=options.POSITIVE,
    default=600.0,
    metavar="SECONDS",
    help="For each entry, scenario and seed.  [default: 600]",
)
@click.option("--jobs", type=int, metavar="N", help="Entries at a time. By default one for each core.")
@click.option("--retry", is_flag=True, help="When resuming, repeat the runs that crashed or timed out.")
@options.inputs
def command(
    names: tuple[str, ...],
    sources: tuple[str, ...],
    budget: int,
    total: bool | None,
    points: list[float] | None,
    constraints: tuple[str, ...],
    settings: dict[str, str],
    out: Path,
    seeds: int,
    seconds: float,
    jobs: int | None,
    retry: bool,
    **inputs: Any,
) -> None:
    """Rank entries under blind rules.

    ENTRY is an algorithm's name, a .py file, a folder with main.py and its helpers, a folder of such files
    and folders, or a command. Give the same --out again to resume: only runs that are unfinished, or of a new
    or changed entry, are made.
    """
    from wfopt.competition.contest import Contest
    from wfopt.competition.entries import entries_of
    from wfopt.competition.heats import begin_or_resume, heats_to_run, outcomes
    from wfopt.competition.leaderboard import failures, leaderboard_rows, write_results
    from wfopt.competition.ledger import Ledger, Rules
    from wfopt.competition.referee import Referee
    from wfopt.competition.scoring import standings
    from wfopt.competition.sealing import sealed, warn_of_public_bearing
    from wfopt.problem.parallel import core_count
    from wfopt.runs.folder_lock import FolderLock
    from wfopt.runs.interrupts import interrupt, on_interrupt
    from wfopt.runs.own_code import NamedConstraints

    console.announce_compilation()
    options.check_only_constraints_are_set(settings)
    own_rules = NamedConstraints(constraints, settings)
    entries = entries_of(names, out)
    given = parse_options(inputs)
    scenarios = sealed(sources, given, own_rules)
    warn_of_public_bearing(given)
    cores = core_count(jobs)
    stated = options.stated(budget=budget, total=total, points=points)
    rules = Rules(**stated, runs=seeds, by_median=True, constraints=own_rules.fingerprint())
    with on_interrupt(interrupt), closing(Ledger(out / "ledger.db")) as ledger, ExitStack() as cleanup:
        cleanup.callback(FolderLock(out).release)
        begin_or_resume(ledger, scenarios, rules, seconds)
        contest = Contest(Referee(ledger, own_rules), seconds, out / "logs")
        heats = heats_to_run(ledger, entries, retry)
        console.say_warnings()
        if kept := len(entries) * len(scenarios) * seeds - len(heats):
            console.note(f"Resuming. Runs kept: {kept}. Runs to make: {len(heats)}.")
        was_stopped = False
        try:
            with console.progress_bar() as update:
                contest.hold(heats, cores, lambda done, all: update(done / all, f"{done} of {all} runs"))
        except KeyboardInterrupt:
            was_stopped = True
        with on_interrupt(lambda: None):
            console.print_table(*leaderboard_rows(table := standings(ledger)))
            write_results(table, out)
            for heat, _ in failures(outcomes(ledger)):
                console.note(f"{heat.team} ({', '.join(heat.marks)}): {heat.reason or 'See its log.'}")
    if was_stopped:
        raise KeyboardInterrupt
    console.note(f"The page is {out / 'leaderboard.html'}, and what the entries printed is in {out / 'logs'}")
