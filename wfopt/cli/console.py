"""What commands print: results on standard output, and all else on standard error."""

import bisect
import math
import os
import re
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stdout
from datetime import timedelta
from typing import TYPE_CHECKING, Any

import click

from wfopt.errors import InputWarning, quoted

if TYPE_CHECKING:
    from wfopt.problem.scorer import ModelScorer

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130
_VIOLATIONS_SHOWN = 20
_LOG_SECONDS = 10
_warnings: dict[str, bool] = {}  # Whether each has been said.


def note(text: str) -> None:
    click.echo(text, err=True)


@contextmanager
def warnings_as_lines() -> Iterator[None]:
    """Each warning about the input is one line.

    It waits until the input is accepted, so a refusal stands alone.
    """
    usual = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any) -> None:
        if issubclass(category, InputWarning):
            _warnings.setdefault(str(message), False)
        else:
            usual(message, category, *place)

    _warnings.clear()
    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show  # type: ignore[assignment]
        yield
    say_warnings()


def say_warnings() -> None:
    for message in [message for message, said in list(_warnings.items()) if not said]:
        _warnings[message] = True
        note(f"wfopt: warning: {message}")


def announce_compilation() -> None:
    from wfopt.support.compiled import on_first_compilation

    on_first_compilation(
        lambda: note("Compiling kernels for this machine. They are cached, so later runs start at once.")
    )


@contextmanager
def chatter_to_stderr() -> Iterator[None]:
    """Keep what plug-ins and their workers print out of the command's own output."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


def time_left(marks: Sequence[tuple[float, float]]) -> float | None:
    """Seconds, from (seconds, share done) so far. None unless the pace of both halves has been alike."""
    (first, begun), (last, done) = marks[0], marks[-1]
    middle, half = marks[bisect.bisect(marks, ((first + last) / 2,)) - 1]
    if len(marks) < 8 or done < 0.1 or not first < middle < last:
        return None
    early, late = (half - begun) / (middle - first), (done - half) / (last - middle)
    return (1 - done) / late if late > 0 and 0.8 < early / late < 1.25 else None


def clock(seconds: float) -> str:
    return str(timedelta(seconds=math.ceil(min(seconds, 1e9))))


@contextmanager
def progress_bar(forecast: bool = True) -> Iterator[Callable[[float | None, str], None]]:
    """Yields `update(share done, text)`. A terminal gets a bar, and a log gets news now and then."""
    logged, said, marks = time.monotonic(), "", list[tuple[float, float]]()

    def with_time_left(share: float | None, text: str) -> str:
        if not forecast or not share:
            return text
        marks.append((time.monotonic(), share))
        marks[:] = marks[::2] if len(marks) > 10_000 else marks
        return f"{text}, about {clock(left)} left" if (left := time_left(marks)) else text

    def log(share: float | None, text: str) -> None:
        nonlocal logged, said
        say_warnings()
        line, news = with_time_left(share, text), text.partition(";")[0]  # The clock alone is no news.
        if time.monotonic() - logged > _LOG_SECONDS and news != said:
            logged, said = time.monotonic(), news
            note(line)

    if not sys.stderr.isatty():
        yield log
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (BarColumn(20), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    with Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task("starting", total=None)

        def draw(share: float | None, text: str) -> None:
            say_warnings()
            bar.update(task, total=share and 1, completed=share, description=with_time_left(share, text))

        yield draw


def note_model(scorer: "ModelScorer") -> None:
    """Say what the user may not expect of the model."""
    from wfopt.formats.scenario.standing import standing_rows
    from wfopt.plugins.registry import EVALUATORS

    for topic, text in standing_rows(scorer.scenario):
        note(f"{topic}: {text}")
    named, used = scorer.scenario.named_model or "", EVALUATORS.name_of(scorer.evaluator)
    if named and re.sub(r"[^a-z0-9]|20\d\d", "", named.lower()) != used:
        note(
            f"wfopt: note: the file names the wake model {quoted(named)}, but {used} is in use; see "
            "--evaluator"
        )


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Aligned columns of plain text."""
    cells = [[_cell(value) for value in row] for row in (*([header] if header else []), *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        click.echo("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def _cell(value: Any) -> str:
    text = f"{value:.7g}" if isinstance(value, float) else "" if value is None else str(value)
    return "".join(letter if letter.isprintable() else " " for letter in text)


def print_figures(record: Mapping[str, Any], unit: str, as_json: bool) -> None:
    """The figures of a layout, and of its run if it has one."""
    if as_json:
        from wfopt.formats.text.files import strict_json

        click.echo(strict_json(record))
        return
    value = "none" if record["value"] is None else f"{record['value']:.10g}"
    rows = [
        ("Layout", f"{record['turbines']} turbines, {'legal' if record['valid'] else 'ILLEGAL'}"),
        (record["objective"], f"{value} ({unit})" if unit else value),
        ("Wake-free ratio", f"{record['wake_free_ratio']:.4%}"),
        (
            "Expected power",
            f"{record['power_kw']:,.2f} kW (the competition's energy_output: {record['energy_output']:,.2f})",
        ),
        ("Annual energy", f"{record['aep_mwh']:,.1f} MWh"),
    ]
    if "aep_mwh_at_1_degree" in record:
        rows.append(("  at 1° steps", f"{record['aep_mwh_at_1_degree']:,.1f} MWh"))
    if fixed := len(record["turbine_aep_mwh"]) - record["turbines"]:
        rows.append(
            ("  of that, fixed", f"{sum(record['turbine_aep_mwh'][-fixed:]):,.1f} MWh from {fixed} turbines")
        )
    for key in ("own_wake_loss", "outside_wake_loss") if "neighbours" in record else ():
        rows.append(
            (key.replace("_", " ").capitalize(), f"{record[key]:.3%} ({record[f'{key}_mwh']:,.1f} MWh)")
        )
    if "cable_length_m" in record:
        rows += [("Cables", f"{record['cable_length_m']:,.0f} m"), ("Costs", "")]
    for row in record.get("costs", ()):
        paid = f"{row['capital']:,.0f} once" if row["item"] != "operation" else f"{row['yearly']:,.0f} a year"
        rows.append((f"  {row['item']}", f"{row['per_mwh']:8.3f} per MWh, from {paid}"))
    if "out" in record:
        effort = f"{record['evaluations']:,} evaluations in {record['seconds']:.1f} s"
        effort += (
            f", target {'' if record['target_reached'] else 'not '}reached" if "target" in record else ""
        )
        rows += [
            ("Search", f"{record['algorithm']}, seed {record['seed']}, {effort}"),
            ("Not saved", "the layout follows") if "layout" in record else ("Saved in", record["out"]),
        ]
    violations = record["violations"]
    rows += [
        (f"Breaks {violation['rule']}", violation["message"]) for violation in violations[:_VIOLATIONS_SHOWN]
    ]
    if len(violations) > _VIOLATIONS_SHOWN:
        rows.append(("", f"and {len(violations) - _VIOLATIONS_SHOWN:,} more, which --json lists"))
    print_table((), rows)
