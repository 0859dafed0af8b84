"""`wfopt report`."""

from pathlib import Path

import click

from wfopt.cli import options
from wfopt.errors import InputError, require


@click.command("report")
@click.argument("folder", type=options.PATH, metavar="DIR")
@click.option("--out", type=options.PATH, metavar="FILE", help="By default report.html in DIR.")
@click.option(
    "--ioh", type=options.PATH, metavar="DIR", help="Also export a sweep for IOHanalyzer to this folder."
)
@click.option(
    "--export",
    type=options.PATH,
    metavar="DIR",
    help="Also write a sweep's LaTeX and CSV tables and PDF figures to this folder.",
)
@click.option(
    "--baseline", metavar="VARIANT", help="What --export tests the others against. By default the first."
)
@options.constraints
def command(
    folder: Path,
    out: Path | None,
    ioh: Path | None,
    export: Path | None,
    baseline: str | None,
    constraints: tuple[str, ...],
) -> None:
    """Write one self-contained HTML page for a run or a sweep."""
    from wfopt.formats.text.files import write_atomically
    from wfopt.formats.text.output_names import check_output_name

    require(baseline is None or export is not None, "--baseline is for the tables of --export; give that too")
    out = out or folder / "report.html"
    check_output_name(out, "a report", (".html", ".htm"))
    if (folder / "sweep.json").is_file():
        from wfopt.experiments.export import export_paper
        from wfopt.experiments.ioh import export_ioh
        from wfopt.experiments.report import sweep_page
        from wfopt.experiments.results import load_sweep

        require(not constraints, f"{folder}: --constraint needs a run, and this is a sweep")
        sweep = load_sweep(folder)
        if export:
            export_paper(sweep, export, baseline)
            click.echo(export / "paper.tex")
        if ioh:
            export_ioh(sweep, ioh)
        text = sweep_page(sweep)
    elif (folder / "result.json").is_file():
        from wfopt.runs.folder import load_run
        from wfopt.runs.report import run_page

        require(ioh is None, f"{folder}: --ioh needs a sweep, and this is a run")
        require(export is None, f"{folder}: --export needs a sweep, and this is a run")
        text = run_page(load_run(folder), constraints)
    else:
        raise InputError(f"{folder}: not the folder of a run or a sweep; it has no result.json or sweep.json")
    write_atomically(out, text)
    click.echo(out)
