"""Options that several commands share."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, get_args

import click

from wfopt.errors import quoted, require
from wfopt.formats.hints import PlantOptions
from wfopt.support.settings import fields_of

if TYPE_CHECKING:
    from wfopt.scenario.scenario import Scenario

Command = TypeVar("Command", bound=Callable[..., Any])


class Finite(click.FloatRange):
    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        return number if math.isfinite(number) else self.fail(f"{value} is not a finite number.", param, ctx)


PATH = click.Path(path_type=Path, readable=False)
COUNT = click.IntRange(min=1, max=10**15)
POSITIVE = Finite(min=0, min_open=True)

seed = click.option(
    "--seed", type=click.IntRange(min=0), default=0, metavar="N", help="Random seed.  [default: 0]"
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
jobs = click.option("--jobs", type=int, metavar="N", help="Processes. By default all cores, where that pays.")
overwrite = click.option("--overwrite", is_flag=True, help="Replace what is at --out.")
direction_step = click.option(
    "--direction-step", type=POSITIVE, metavar="DEGREES", help="Split the wind's sectors this finely."
)


def _pairs(_context: click.Context, _option: click.Parameter, items: tuple[str, ...]) -> dict[str, str]:
    for item in items:
        require("=" in item, f"--set {quoted(item)}: write KEY=VALUE")
    return {key.strip(): value.strip() for key, _, value in (item.partition("=") for item in items)}


def plant(command: Command) -> Command:
    return from_settings(PlantOptions)(command)


def standing(command: Command) -> Command:
    for name, role in (
        ("--fixed", "stay where they are, and earn"),
        ("--neighbours", "cast wakes and earn nothing"),
    ):
        about = f"Turbines that {role}: windIO, or points of the farm's own type. Repeats."
        command = click.option(name, type=PATH, multiple=True, metavar="FILE", help=about)(command)
    return command


def model(command: Command) -> Command:
    """The options that choose how a layout is scored. Most amend the scenario: see `amended`."""
    for option in (
        click.option(
            "--turbulence",
            type=Finite(0, 1, min_open=True),
            metavar="SHARE",
            help="The ambient intensity, as 0.06 for 6%.",
        ),
        standing,
        plant,
        direction_step,
        click.option(
            "--set",
            "settings",
            multiple=True,
            callback=_pairs,
            metavar="KEY=VALUE",
            help="A setting that `wfopt list` shows, as flip_rate=0.01 or evaluator.decay=0.05. Repeats.",
        ),
        click.option("--objective", metavar="NAME|FILE.py", help="By default the scenario's."),
        click.option(
            "--evaluator", metavar="NAME|FILE.py", help="The wake model; by default the scenario's."
        ),
    ):
        command = option(command)
    return command


def amended(
    scenario: "Scenario",
    direction_step: float | None = None,
    neighbours: Sequence[Path] = (),
    fixed: Sequence[Path] = (),
    turbulence: float | None = None,
    **of_plant: Any,
) -> "Scenario":
    from wfopt.formats.scenario import catalog
    from wfopt.formats.scenario.plant import with_plant

    scenario = catalog.amended(scenario, list(neighbours), list(fixed), turbulence)
    scenario = with_plant(scenario, PlantOptions(**of_plant))
    return scenario if direction_step is None else replace(scenario, direction_step=direction_step)


def opened(source: str, **amendments: Any) -> "Scenario":
    from wfopt.formats.scenario.catalog import load_scenario

    return amended(load_scenario(source), **amendments)


def check_unused(out: Path, overwrite: bool) -> None:
    require(overwrite or not out.exists(), f"{out}: exists already; give another --out, or --overwrite")


def _points(_context: click.Context, _option: click.Parameter, text: str | None) -> list[float] | None:
    parts = [] if text is None else text.split(",")
    return [Finite(0, 1e9).convert(part.strip(), _option, _context) for part in parts] or None


def competition(required: bool) -> Callable[[Command], Command]:
    """The options that set the rules of a competition. Those that are not given are None."""
    points = "For each place on a scenario.  [default: 10,6,4,3,2,1]"
    budget = "Evaluations of a run on each scenario."

    def decorated(command: Command) -> Command:
        for option in (
            click.option("--points", callback=_points, metavar="LIST", help=points),
            click.option(
                "--total/--no-total", default=None, help="The budget is one total for all scenarios."
            ),
            click.option("--budget", type=COUNT, required=required, metavar="N", help=budget),
            click.option(
                "--scenario", "sources", multiple=True, required=required, metavar="SCENARIO", help="Repeats."
            ),
        ):
            command = option(command)
        return command

    return decorated


def given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


ledger = click.option("--db", type=PATH, required=True, metavar="FILE", help="The ledger.")


def from_settings(owner: type) -> Callable[[Command], Command]:
    """An option for each setting of a dataclass."""

    def decorated(command: Command) -> Command:
        for field in reversed(fields_of(owner)):
            rules, kinds = field.metadata, get_args(field.type)
            form: dict[str, Any] = {"is_flag": True} if field.type is bool else {"metavar": "TEXT"}
            if rules["choices"]:
                form = {"type": click.Choice(rules["choices"], case_sensitive=False)}
                form["metavar"] = "|".join(rules["choices"])
            elif Path in kinds:
                form = {"type": PATH, "metavar": "FILE"}
            elif int in kinds or float in kinds:
                span = click.IntRange if int in kinds else Finite
                low = rules["above"] if rules["low"] is None else rules["low"]
                form = {"type": span(low, rules["high"], min_open=rules["low"] is None), "metavar": "N"}
            command = click.option(f"--{field.name.replace('_', '-')}", help=rules["about"], **form)(command)
        return command

    return decorated
