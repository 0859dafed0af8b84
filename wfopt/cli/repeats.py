"""An option that is given twice is joined or refused. Click alone would keep the last value in silence."""

from collections.abc import Sequence
from typing import Any

import click

from wfopt.errors import InputError, quoted, require


def refuse_conflicts(command: click.Command, arguments: Sequence[str], context: click.Context) -> None:
    """Refuse an option that takes one value and is given several, or a switch together with its opposite.

    Args:
        command: Its options that are declared as `multiple` are joined, and are not looked at.
        arguments: What follows the command's name.
        context: That of the group.
    """
    options = [option for option in command.params if isinstance(option, click.Option)]
    given = _every_occurrence(options, arguments)
    for option in options:
        flag = option.opts[0]
        if option.is_flag:
            for opposite in option.secondary_opts:
                require(not (given[flag] and given[opposite]), f"give {flag} or {opposite}, not both")
        elif not option.multiple and len(given[flag]) > 1:
            first, *others = given[flag]
            for other in others:
                if not is_same(
                    option.type_cast_value(context, first), option.type_cast_value(context, other)
                ):
                    raise given_twice(" or ".join(option.opts), first, other)


def is_same(first: Any, second: Any) -> bool:
    """Whether two values of an option mean the same, as the texts 0.1 and 0.10 do."""
    if first == second:
        return True
    try:
        return isinstance(first, str) and float(first) == float(second)
    except ValueError:
        return False


def given_twice(what: str, first: Any, second: Any) -> InputError:
    """The error for an option or a key that has two different values."""
    return InputError(f"{what} is given twice, as {_shown(first)} and {_shown(second)}; it takes one value")


def distinct(_context: click.Context, _option: click.Parameter, values: tuple[Any, ...]) -> tuple[Any, ...]:
    """A callback for an option whose values are joined, so that an identical repeat adds nothing."""
    return tuple(dict.fromkeys(values))


def _shown(value: Any) -> str:
    return quoted(" ".join(value) if isinstance(value, tuple) else value)


def _every_occurrence(options: Sequence[click.Option], arguments: Sequence[str]) -> dict[str, Any]:
    """Under each option's first flag, all its values as text. Each side of a switch has its count.

    The line is parsed by a twin of the command in which every option may repeat.
    """
    twins: dict[str, click.Option] = {}
    for option in options:
        for flags in filter(None, (option.opts, option.secondary_opts)):
            declaration = [*flags, f"option_{len(twins)}"]
            if option.is_flag:
                twins[flags[0]] = click.Option(declaration, count=True)
            else:
                twins[flags[0]] = click.Option(declaration, multiple=True, nargs=option.nargs)
    twin = click.Command(None, params=list(twins.values()), add_help_option=False)
    # Any other fault of the line is left for the command itself to report.
    parsed = twin.make_context(None, list(arguments), resilient_parsing=True, ignore_unknown_options=True)
    values = {flag: parsed.params.get(str(option.name)) for flag, option in twins.items()}
    return {flag: value if isinstance(value, int | tuple) else () for flag, value in values.items()}
