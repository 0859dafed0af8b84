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

from wfopt.cli.siting_rows import finishing_rows, impact_rows
from wfopt.errors import InputWarning, quoted
from wfopt.inputs.base import Given, Row
from wfopt.inputs.registry import all_inputs, inputs_in
from wfopt.runs.energy_rows import farm_rows, net_rows, opinion_rows

if TYPE_CHECKING:
    from wfopt.problem.scorer import ModelScorer
    from wfopt.scenario.scenario import Scenario

# Exit statuses.
FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130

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
    """Seconds, from marks of (seconds, share done). None unless the pace of both halves has been alike."""
    start_time, start_share = marks[0]
    now, share = marks[-1]
    middle_time, middle_share = marks[bisect.bisect(marks, ((start_time + now) / 2,)) - 1]
    if len(marks) < 8 or share < 0.1 or not start_time < middle_time < now:
        return None
    early_pace = (middle_share - start_share) / (middle_time - start_time)
    late_pace = (share - middle_share) / (now - middle_time)
    is_steady = late_pace > 0 and 0.8 < early_pace / late_pace < 1.25
    return (1 - share) / late_pace if is_steady else None


def clock(seconds: float) -> str:
    return str(timedelta(seconds=math.ceil(min(seconds, 1e9))))


@contextmanager
def progress_bar(forecast: bool = True) -> Iterator[Callable[[float | None, str], None]]:
    """Yields `update(share done, text)`. A terminal gets a bar, and a log gets news now and then."""
    logged = time.monotonic()
    said = ""
    marks: list[tuple[float, float]] = []

    def with_time_left(share: float | None, text: str) -> str:
        if not forecast or not share:
            return text
        marks.append((time.monotonic(), share))
        if len(marks) > 10_000:
            del marks[1::2]
        return f"{text}, about {clock(left)} left" if (left := time_left(marks)) else text

    def log(share: float | None, text: str) -> None:
        nonlocal logged, said
        say_warnings()
        line = with_time_left(share, text)
        news = text.partition(";")[0]  # The clock alone is no news.
        if time.monotonic() - logged > _LOG_SECONDS and news != said:
            logged = time.monotonic()
            said = news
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


def note_inputs(scenario: "Scenario", given: Given) -> None:
    """Say what was understood of the inputs that were given, and of those that are always worth saying."""
    changed = inputs_in(given)
    for declaration in all_inputs():
        if declaration in changed or declaration.is_always_told:
            for topic, text in declaration.summary(scenario):
                note(f"{topic}: {text}")


def note_model(scorer: "ModelScorer") -> None:
    """Say if the wake model in use is not the one that the scenario's file names."""
    from wfopt.plugins.registry import EVALUATORS

    named = scorer.scenario.named_model or ""
    used = EVALUATORS.name_of(scorer.evaluator)
    if named and re.sub(r"[^a-z0-9]|20\d\d", "", named.lower()) != re.sub(r"[^a-z0-9]", "", used):
        note(
            f"wfopt: note: the file names the wake model {quoted(named)}, but {used} is in use; "
            "see --evaluator"
        )


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Aligned columns of plain text."""
    cells = [[_cell(value) for value in row] for row in rows]
    if header:
        cells.insert(0, list(map(_cell, header)))
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        click.echo("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def _cell(value: Any) -> str:
    if value is None:
        return ""
    text = f"{value:.7g}" if isinstance(value, float) else str(value)
    return "".join(letter if letter.isprintable() else " " for letter in text)


def print_figures(record: Mapping[str, Any], unit: str, as_json: bool) -> None:
    """The figures of a layout, and of its run if it has one."""
    if as_json:
        from wfopt.formats.text.files import strict_json

        click.echo(strict_json(record))
        return
    rows = _energy_rows(record, unit) + farm_rows(record) + net_rows(record) + opinion_rows(record)
    rows += _cost_rows(record)
    rows += impact_rows(record) + finishing_rows(record)
    if "out" in record:
        rows += _search_rows(record)
    print_table((), rows + _violation_rows(record["violations"]))


def _energy_rows(record: Mapping[str, Any], unit: str) -> list[Row]:
    value = "none" if record["value"] is None else f"{record['value']:.10g}"
    competitions = f"the competition's energy_output: {record['energy_output']:,.2f}"
    rows = [
        ("Layout", f"{record['turbines']} turbines, {'legal' if record['valid'] else 'ILLEGAL'}"),
        (record["objective"], f"{value} ({unit})" if unit else value),
        ("Wake-free ratio", f"{record['wake_free_ratio']:.4%}"),
        ("Expected power", f"{record['power_kw']:,.2f} kW ({competitions})"),
        ("Annual energy", f"{record['aep_mwh']:,.1f} MWh"),
    ]
    if "aep_mwh_at_1_degree" in record:
        rows.append(("  at 1° steps", f"{record['aep_mwh_at_1_degree']:,.1f} MWh"))
    if fixed := record["turbine_aep_mwh"][record["turbines"] :]:
        noun = "turbine" if len(fixed) == 1 else "turbines"
        rows.append(("  of that, fixed", f"{sum(fixed):,.1f} MWh from {len(fixed)} {noun}"))
    if "neighbours" in record:
        for key, title in (("own_wake_loss", "Own wake loss"), ("outside_wake_loss", "Outside wake loss")):
            rows.append((title, f"{record[key]:.3%} ({record[f'{key}_mwh']:,.1f} MWh)"))
    return rows


def _cost_rows(record: Mapping[str, Any]) -> list[Row]:
    rows = []
    if "cable_length_m" in record:
        rows += [("Cables", f"{record['cable_length_m']:,.0f} m"), ("Costs", "")]
    for cost in record.get("costs", ()):
        is_yearly = cost["item"] == "operation"
        paid = f"{cost['yearly']:,.0f} a year" if is_yearly else f"{cost['capital']:,.0f} once"
        rows.append((f"  {cost['item']}", f"{cost['per_mwh']:8.3f} per MWh, from {paid}"))
    return rows


def _search_rows(record: Mapping[str, Any]) -> list[Row]:
    effort = f"{record['evaluations']:,} evaluations in {record['seconds']:.1f} s"
    if "target" in record:
        effort += ", target reached" if record["target_reached"] else ", target not reached"
    if "layout" in record:
        saved = ("Not saved", "the layout follows")
    else:
        saved = ("Saved in" if record["valid"] else "Nearest miss in", record["out"])
    return [("Search", f"{record['algorithm']}, seed {record['seed']}, {effort}"), saved]


def _violation_rows(violations: Sequence[Mapping[str, Any]]) -> list[Row]:
    rows = [(f"Breaks {one['rule']}", one["message"]) for one in violations[:_VIOLATIONS_SHOWN]]
    if len(violations) > _VIOLATIONS_SHOWN:
        rows.append(("", f"and {len(violations) - _VIOLATIONS_SHOWN:,} more, which --json lists"))
    return rows
