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
@click.option("--target", type=float, metavar="VALUE", help="Stop at a value of the objective this good.")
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
    target: float | None,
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
    from wfopt.rules.packing import vouch_for
    from wfopt.runs.driver import run_to_folder
    from wfopt.runs.optimization import make_algorithm
    from wfopt.support.compiled import is_compiling

    console.announce_compilation()
    with console.chatter_to_stderr(), console.progress_bar(forecast=False) as update:
        scenario = options.opened(source, **amendments)
        of_problem, of_algorithm = split_settings(settings)
        method = make_algorithm(algorithm, of_algorithm)
        first = load_layout(start / "layout.csv" if start.is_dir() else start, scenario) if start else None
        vouch_for(scenario.site, first)
        scorer = build_scorer(scenario, evaluator, objective, of_problem).fix_count(turbines)
        state = Search(scorer, Budget(budget, seconds), blind, target)
        console.note_model(scorer)

        def show() -> None:
            best = state.incumbent
            found = (
                f", best {scorer.value_of(best.loss):.7g} with {len(best.layout)} turbines" if best else ""
            )
            # Evaluations differ too much in time to forecast by, so only a stated limit is counted down.
            spent, left = state.budget.spent, (seconds or 0) - state.budget.seconds
            text = f"{spent:,}{f' of {budget:,}' if budget else ''} evaluations{found}"
            text += ", compiling kernels" * is_compiling() + (
                f"; at most {console.clock(left)} left" if left > 0 else ""
            )
            update(state.budget.overall_progress() if budget or seconds else None, text)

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
    if "layout" in record and not as_json:
        click.echo("\n".join(["x,y", *(f"{x!r},{y!r}" for x, y in record["layout"])]))
    if failures := record.get("not_written"):
        others = "".join(f"; nor {Path(one.partition(': cannot')[0]).name}" for one in failures[1:])
        console.note(f"wfopt: {failures[0]}{others}")
        return console.FAILED
    if record["status"] == "finished":
        return 0
    console.note(f"wfopt: {record.get('error', 'interrupted')}; the best layout so far is in {record['out']}")
    return console.FAILED if "error" in record else console.INTERRUPTED
