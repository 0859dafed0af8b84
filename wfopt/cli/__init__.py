"""The `wfopt` command. Commands import what they need when they run, so that help is instant."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

import click

from wfopt.cli import (
    backup,
    cables,
    compete,
    evaluate,
    fetch,
    generate,
    import_site,
    listing,
    plot,
    report,
    run,
    serve,
    submit,
    sweep,
    token,
)
from wfopt.cli.console import BAD_INPUT, FAILED, INTERRUPTED, note, warnings_as_lines
from wfopt.cli.repeats import refuse_conflicts
from wfopt.errors import InputError, WfoptError
from wfopt.version import __version__

_COMMANDS = (
    run,
    evaluate,
    plot,
    cables,
    listing,
    generate,
    fetch,
    import_site,
    sweep,
    report,
    compete,
    serve,
    token,
    submit,
    backup,
)


class _Group(click.Group):
    def resolve_command(
        self, context: click.Context, arguments: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(context, arguments)
        if command and not context.resilient_parsing:
            refuse_conflicts(command, rest, context)
        return name, command, rest

    def invoke(self, context: click.Context) -> Any:
        try:
            return super().invoke(context)
        except EOFError as error:  # Click would call it an interrupt.
            from wfopt.plugins.modules import describe_failure

            raise WfoptError(describe_failure(error)) from error


@click.group(
    "wfopt",
    cls=_Group,
    commands=[module.command for module in _COMMANDS],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__)
def group() -> None:
    """Wind farm layout optimisation. Start with: wfopt run demo"""


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    # Small arrays gain nothing from BLAS threads, which are slow to start and compete with the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The collector would walk all of numba and matplotlib many times as they load, and again at exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", dict)(errors="replace")  # A legacy console cannot show κ or °.
    try:
        with warnings_as_lines():
            status = group.main(arguments, "wfopt", standalone_mode=False) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
        status = 0
    except (click.Abort, KeyboardInterrupt):
        status = _failed("interrupted", INTERRUPTED)
    except click.ClickException as error:
        status = _failed(" ".join(error.format_message().split()), BAD_INPUT)
    except Exception as error:
        if os.environ.get("WFOPT_DEBUG"):
            raise
        from wfopt.plugins.modules import describe_failure

        status = _failed(describe_failure(error), BAD_INPUT if isinstance(error, InputError) else FAILED)
    sys.exit(status)


def _failed(message: str, status: int) -> int:
    note(f"wfopt: {message}")
    return status
