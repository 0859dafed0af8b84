"""Finds the declarations in this package, and does for all of them what each does for itself."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wfopt.errors import unknown
from wfopt.inputs.base import Given, Input, Row
from wfopt.inputs.options import Option

if TYPE_CHECKING:
    from wfopt.scenario.scenario import Scenario


@cache
def all_inputs() -> tuple[Input, ...]:
    """Every declaration, in the order in which they are applied: by stage, by module, and as written."""
    found = []
    for entry in pkgutil.iter_modules([str(Path(__file__).parent)]):
        module = importlib.import_module(f"{__package__}.{entry.name}")
        for member in vars(module).values():
            is_declaration = isinstance(member, type) and Input in member.__mro__[1:]
            if is_declaration and member.__module__ == module.__name__:
                found.append(member())
    return tuple(sorted(found, key=lambda declaration: declaration.stage))


def all_options() -> dict[str, Option]:
    """The options of every input, by name."""
    return {option.name: option for declaration in all_inputs() for option in declaration.options}


def parse_options(values: Mapping[str, Any], folder: Path = Path()) -> Given:
    """Check what a user gave.

    Args:
        values: By the names of their options. None, false and an empty list count as not given.
        folder: Where files are found from.
    """
    options = all_options()
    parsed = {}
    for written, value in values.items():
        name = written.replace("-", "_")
        if name not in options:
            raise unknown("input", written, options)
        if value is None:
            continue
        checked = options[name].parse(value, folder)
        if checked is not False and checked != []:
            parsed[name] = checked
    return Given(parsed)


def inputs_in(given: Given) -> list[Input]:
    """The declarations of which an option was given."""
    return [
        declaration
        for declaration in all_inputs()
        if any(option.name in given.values for option in declaration.options)
    ]


def apply_inputs(scenario: Scenario, given: Given) -> Scenario:
    """A copy of the scenario with all that was given."""
    from wfopt.scenario.sense import check_surroundings

    for declaration in inputs_in(given):
        scenario = declaration.apply(scenario, given)
    # Houses, limits and ground may come in any order, some stored and some given, so they are judged last.
    check_surroundings(scenario, scenario.name)
    return scenario


def summary_rows(scenario: Scenario) -> list[Row]:
    """What the scenario has of every input, in words."""
    return [row for declaration in all_inputs() for row in declaration.summary(scenario)]
