"""The settings `strategies` and `speeds`, by which the members of a model differ.

A member is an island, a worker of the pool, or a band of rows of the cellular grid.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from wfopt.algorithms.genetic.breeding import Breeding
from wfopt.errors import InputError, quoted, require
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import configure, fields_of

Strategies = str | Sequence[Mapping[str, Any]]
Speeds = str | Sequence[float]
STRATEGIES_HELP = 'settings that they take in turn, as "crossover=uniform;flip_rate=0.01,epsilon=0"'
SPEEDS_HELP = "relative, and taken in turn, as 1:1:4"


def parse_strategies(strategies: Strategies, most: int, members: str) -> list[dict[str, Any]]:
    """The tables of settings in `strategies`. There is always at least one, which may be empty.

    Args:
        strategies: A list of tables, or text with `,` between settings and `;` between tables.
        most: The number of members.
        members: What messages call them, such as "islands".
    """
    if isinstance(strategies, str):
        strategies = [_parse_table(text, members) for text in strategies.split(";")]
    are_tables = all(isinstance(table, Mapping) for table in strategies)
    require(are_tables, "strategies must be text, or a list of tables")
    require(len(strategies) <= most, f"strategies lists {len(strategies)} {members}, but there are {most}")
    sets_generations = any("generations" in table for table in strategies)
    require(not sets_generations, f"generations is one setting for all {members}")
    return [dict(table) for table in strategies] or [{}]


def _parse_table(text: str, members: str) -> dict[str, str]:
    table = {}
    for item in text.split(","):
        if item.strip():
            key, equals, value = item.partition("=")
            require(equals, f"strategies takes KEY=VALUE, with , within and ; between {members}")
            table[key.strip()] = value.strip()
    return table


def parse_speeds(speeds: Speeds, most: int, members: str) -> FloatArray:
    """The numbers in `speeds`. There is always at least one.

    Args:
        speeds: A list of numbers, or text such as "1:1:4".
        most: The number of members.
        members: What messages call them, such as "islands".
    """
    advice = f"give up to {most} numbers from 0.001 to 1000 for the {members}, as 1:1:4"
    message = f"speeds is {quoted(speeds)}; {advice}"
    entries = re.split(r"[:,]", speeds or "1") if isinstance(speeds, str) else speeds
    try:
        numbers = np.array(entries, dtype=float)
    except (TypeError, ValueError):
        raise InputError(message) from None
    require(numbers.ndim == 1 and 0 < len(numbers) <= most, message)
    require(((numbers >= 1e-3) & (numbers <= 1e3)).all(), message)
    return numbers


def inherited_settings(model: Breeding, kind: type) -> dict[str, Any]:
    """The model's values for all the settings that the class `kind` has."""
    return {field.name: getattr(model, field.name) for field in fields_of(kind)}


def member_breeding(model: Breeding, strategies: Strategies, most: int, member: str) -> list[Breeding]:
    """The model's breeding settings, as each table of `strategies` changes them.

    Args:
        model: A model whose members share one population.
        strategies: As `parse_strategies` takes them.
        most: The number of members.
        member: What messages call one of them, such as "worker".
    """
    tables = parse_strategies(strategies, most, f"{member}s")
    require(not any("start" in table for table in tables), f"start is one setting for every {member}")
    common = Breeding(**inherited_settings(model, Breeding))
    return [configure(common, f"{member} strategy", table) for table in tables]
