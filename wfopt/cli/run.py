"""`wfopt run`."""

from pathlib import Path
from typing import Any

import click

from wfopt.cli import console, options


@click.command("run")
@click.argument("source", metavar="SCENARIO")
@click.option(
    "--algorithm",
    default="auto",
    metavar="NAME|FILE.py",
    help="Or a chain, as ga+annealing.  [default: auto]",
)
@options.model
@click.option("--turbines", type=options.COUNT, metavar="N", help="Fix the number of turbines.")
@click.option("--budget", type=options.COUNT, metavar="N", help="Stop after this many evaluations.")
@click.option("--time", "seconds", type=options.POSITIVE, metavar="SECONDS", help="Stop after this long.")
@options.seed
@options.jobs
@click.option(
    "--start", type=options.PATH, metavar="LAYOUT", help="Continue from a layout file or a run folder."
)
@click.option("--blind", is_flag=True, help="Hide the wind from the algorithm, as the competition did.")
@click.option("--out", type=options.PATH, metavar="DIR", help="By default a new folder under runs/.")
@options.overwrite
@options.as_json
def command(
    source: str,
    algorithm: str,
    evaluator: str | None,
    objective: str | None,
    settings: dict[str, str],
    turbines: int | None,
    budget: int | None,
    seconds: float | None,
    seed: int,
    jobs: int | None,
    start: Path | None,
    blind: bool,
    out: Path | None,
    overwrite: bool,
    as_json: bool,
    **amendments: Any,
) -> int:
    """Search for the best layout. SCENARIO is an XML or windIO file, or a name such as demo."""
    from wfopt.formats.ground.layout import load_layout
    from wfopt.formats.scenario.catalog import locate
    from wfopt.problem.budget import Budget
    from wfopt.problem.scorer import build_scorer, split_settings
    from wfopt.problem.search import Search
    from wfopt.runs.driver import run_to_folder
    from wfopt.runs.optimization import make_algorithm
    from wfopt.scenario.packing import vouch_for

    console.announce_compilation()
    with console.chatter_to_stderr(), console.progress_bar() as update:
        scenario = options.opened(source, **amendments)
        of_problem, of_algorithm = split_settings(settings)
        method = make_algorithm(algorithm, of_algorithm)
        first = load_layout(start / "layout.csv" if start.is_dir() else start, scenario) if start else None
        vouch_for(scenario.site, first)
        scorer = build_scorer(scenario, evaluator, objective, of_problem).fix_count(turbines)
        state = Search(scorer, Budget(budget, seconds), blind)
        console.note_model(scorer)

        def show() -> None:
            best = state.incumbent
            found = (
                f", best {scorer.value_of(best.loss):.7g} with {len(best.layout)} turbines" if best else ""
            )
            update(state.budget.share_of_time, f"{state.budget.spent:,} evaluations{found}")

        record = run_to_folder(
            state,
            method,
            jobs=jobs,
            seed=seed,
            start=first,
            source=locate(source)[0],
            out=out,
            overwrite=overwrite,
            choices={"jobs": jobs, "start": start and str(start)},
            show=show,
        )
    console.print_figures(record, scorer.objective.unit, as_json)
    if record["status"] == "finished":
        return 0
    console.note(f"wfopt: {record.get('error', 'interrupted')}; the best layout so far is in {record['out']}")
    return console.FAILED if "error" in record else console.INTERRUPTED
