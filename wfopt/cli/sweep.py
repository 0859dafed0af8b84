"""`wfopt sweep`."""

from pathlib import Path

import click

from wfopt.cli import console, options
from wfopt.errors import InputError, require

_RANKS_SHOWN = 20


@click.command("sweep")
@click.argument("experiment", type=options.PATH, metavar="EXPERIMENT.toml")
@click.option(
    "--out", type=options.PATH, metavar="DIR", help="The sweep's folder. Finished runs in it are kept."
)
@click.option("--jobs", type=int, metavar="N", help="Runs at a time. By default one for each core.")
@click.option("--dask", "dask_address", metavar="ADDRESS", help="Send the runs to this Dask scheduler.")
@click.option("--dry-run", is_flag=True, help="Check the file and list its runs.")
def command(
    experiment: Path, out: Path | None, jobs: int | None, dask_address: str | None, dry_run: bool
) -> None:
    """Run every combination in a sweep file. Give the same command again to resume."""
    from wfopt.experiments.plan import read_plan
    from wfopt.experiments.runner import Progress, run_sweep

    require(jobs is None or dask_address is None, "give --jobs or --dask, not both")
    with console.chatter_to_stderr():
        plan = read_plan(experiment)
    if dry_run:
        rows = ((cell.columns["problem"], cell.columns["variant"], seed) for cell, seed in plan)
        console.print_table(("problem", "variant", "seed"), rows)
        return console.note(f"{len(plan):,} runs")
    if out is None:
        raise InputError("give --out DIR, or --dry-run")
    with console.chatter_to_stderr(), console.progress_bar() as update:

        def show(progress: Progress) -> None:
            failures = f", {progress.failed:,} failed" if progress.failed else ""
            update(
                progress.ended / progress.wanted, f"{progress.ended:,} of {progress.wanted:,} runs{failures}"
            )

        progress = run_sweep(plan, out, jobs, dask_address, show, console.note)
    _print_ranking(out)
    click.echo(
        f"{progress.ended:,} new runs and {progress.kept:,} kept are in {out / 'runs.csv'}. "
        f"Next: wfopt report {out}"
    )
    if progress.failed:
        console.note(f"wfopt: {progress.failed:,} runs failed; the column error says why")
        raise click.exceptions.Exit(console.FAILED)


def _print_ranking(out: Path) -> None:
    from wfopt.experiments.results import load_sweep

    sweep = load_sweep(out)
    if warned := sweep.runs["warning"].count():
        console.note(
            f"wfopt: warning: {warned:,} runs have one, such as: {sweep.runs['warning'].dropna().iloc[0]}"
        )
    if len(sweep.finished):
        console.print_table(
            ("variant", "mean rank", "runs"), sweep.ranking()[:_RANKS_SHOWN].itertuples(index=False)
        )
