"""Options that several commands share."""

import functools
import math
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast, get_args

import click

from wfopt.cli.repeats import distinct, is_same
from wfopt.errors import quoted, require, warn
from wfopt.formats.text.choices import FORM, choosing
from wfopt.inputs.base import Given
from wfopt.inputs.registry import all_options, apply_inputs, parse_options
from wfopt.scenario.counts import is_range
from wfopt.support.settings import fields_of

if TYPE_CHECKING:
    from wfopt.scenario.scenario import Scenario

Command = TypeVar("Command", bound=Callable[..., Any])


class Finite(click.FloatRange):
    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        return number if math.isfinite(number) else self.fail(f"{value} is not a finite number.", param, ctx)


class CountOrRange(click.ParamType):  # type: ignore[type-arg]
    """A count as a number, or a range such as 6..16 as its text."""

    name = "count"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return value if is_range(value) else COUNT.convert(value, param, ctx)


PATH = click.Path(path_type=Path, readable=False)
COUNT = click.IntRange(min=1, max=10**15)
POSITIVE = Finite(min=0, min_open=True)

seed = click.option(
    "--seed", type=click.IntRange(min=0), default=0, metavar="N", help="Random seed.  [default: 0]"
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
jobs = click.option("--jobs", type=int, metavar="N", help="Processes. By default all cores, where that pays.")
overwrite = click.option("--overwrite", is_flag=True, help="Replace what is at --out.")
second_opinion = click.option(
    "--second-opinion", is_flag=True, help="Also give the energy under each of the industry's wake models."
)
constraints = click.option(
    "--constraint",
    "constraints",
    multiple=True,
    callback=distinct,
    metavar="FILE.py",
    help="A rule of your own. Repeats.",
)


def _pairs(_context: click.Context, _option: click.Parameter, items: tuple[str, ...]) -> dict[str, str]:
    settings: dict[str, str] = {}
    for item in items:
        require("=" in item, f"--set {quoted(item)}: write KEY=VALUE")
        key, value = (part.strip() for part in item.split("=", 1))
        # Scripts override one setting of a shared list in this way, so the last value holds.
        for earlier_key in [one for one in settings if one.replace("-", "_") == key.replace("-", "_")]:
            earlier = settings.pop(earlier_key)
            if not is_same(earlier, value):
                warn(f"--set {quoted(key)} is given twice; {quoted(value)} holds, and not {quoted(earlier)}")
        settings[key] = value
    return settings


def _settings(about: str) -> Callable[[Command], Command]:
    return click.option("--set", "settings", multiple=True, callback=_pairs, metavar="KEY=VALUE", help=about)


def _with_all(command: Command, *decorators: Callable[[Command], Command]) -> Command:
    """The command with these options, which help lists in this order."""
    for decorator in reversed(decorators):
        command = decorator(command)
    return command


def column(command: Command) -> Command:
    """`--column`, which holds for every table that the command reads. The command need not take it."""

    @functools.wraps(command)
    def with_choices(*arguments: Any, column: tuple[str, ...], **keywords: Any) -> Any:
        with choosing(column):
            return command(*arguments, **keywords)

    about = "The column or unit of a quantity in any table, as cables.csv:cost=3:kEUR/km. Repeats."
    return cast(Command, click.option("--column", multiple=True, metavar=FORM, help=about)(with_choices))


def inputs(command: Command) -> Command:
    """`--column`, and a flag for each option of every input. The command takes the latter as `**inputs`."""
    flags = []
    for option in all_options().values():
        form: dict[str, Any] = {"is_flag": True}
        if option.metavar:
            form = {
                "metavar": option.metavar,
                "nargs": len(option.metavar.split()),
                "multiple": option.repeats,
                "callback": distinct if option.repeats else None,
            }
        flags.append(click.option(option.flag, help=option.about, **form))
    return _with_all(command, *flags, column)


def model(command: Command) -> Command:
    """The options that choose how a layout is scored."""
    return _with_all(
        command,
        click.option(
            "--evaluator",
            metavar="NAME|FILE.py",
            help="The wake model, or the mean of some, as park2,niayifar. By default the scenario's.",
        ),
        click.option("--objective", metavar="NAME|FILE.py", help="By default the scenario's."),
        constraints,
        _settings("A setting, as flip_rate=0.01, evaluator.decay=0.05 or constraint.limit=40. Repeats."),
    )


def opened(source: str, inputs: Mapping[str, Any]) -> tuple["Scenario", Given]:
    """A scenario by its file or name, with the `inputs` of a command; and those inputs, parsed."""
    from wfopt.formats.scenario.catalog import locate, read_scenario

    given = parse_options(inputs)
    return apply_inputs(read_scenario(*locate(source)), given), given


def check_unused(out: Path, overwrite: bool) -> None:
    require(overwrite or not out.exists(), f"{out}: exists already; give another --out, or --overwrite")


def _points(context: click.Context, option: click.Parameter, text: str | None) -> list[float] | None:
    if text is None:
        return None
    return [Finite(0, 1e9).convert(part.strip(), option, context) for part in text.split(",")]


def competition(required: bool) -> Callable[[Command], Command]:
    """The options that set the rules of a competition. Those that are not given are None, or empty."""

    def decorated(command: Command) -> Command:
        return _with_all(
            command,
            click.option(
                "--scenario", "sources", multiple=True, required=required, metavar="SCENARIO", help="Repeats."
            ),
            click.option(
                "--budget",
                type=COUNT,
                required=required,
                metavar="N",
                help="Evaluations of a run on each scenario.",
            ),
            click.option(
                "--total/--no-total", default=None, help="The budget is one total for all scenarios."
            ),
            click.option(
                "--points",
                callback=_points,
                metavar="LIST",
                help="For each place on a scenario.  [default: 10,6,4,3,2,1]",
            ),
            constraints,
            _settings("A setting of a constraint, as constraint.limit=40. Repeats."),
        )

    return decorated


def check_only_constraints_are_set(settings: Mapping[str, str]) -> None:
    """A competition's model is that of its scenarios, so `--set` can reach only the constraints."""
    for key in settings:
        require(key.startswith("constraint."), f"--set {quoted(key)}: only constraint.KEY can be set here")


def stated(**values: Any) -> dict[str, Any]:
    """Those of the values that were given."""
    return {name: value for name, value in values.items() if value is not None}


ledger = click.option("--db", type=PATH, required=True, metavar="FILE", help="The ledger.")


def from_settings(owner: type) -> Callable[[Command], Command]:
    """An option for each setting of a dataclass."""

    def decorated(command: Command) -> Command:
        flags = [
            click.option(f"--{field.name.replace('_', '-')}", help=field.metadata["about"], **_form_of(field))
            for field in fields_of(owner)
            if field.metadata
        ]
        return _with_all(command, *flags)

    return decorated


def _form_of(field: Any) -> dict[str, Any]:
    """The keywords of `click.option` that suit a setting's type and range."""
    rules = field.metadata
    kinds = get_args(field.type)
    if field.type is bool:
        return {"is_flag": True}
    if choices := rules["choices"]:
        return {"type": click.Choice(choices, case_sensitive=False), "metavar": "|".join(choices)}
    if int in kinds or float in kinds:
        span = click.IntRange if int in kinds else Finite
        is_open = rules["low"] is None
        low = rules["above"] if is_open else rules["low"]
        return {"type": span(low, rules["high"], min_open=is_open), "metavar": "N"}
    return {"metavar": "TEXT"}
