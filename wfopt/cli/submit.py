"""`wfopt submit`."""

from contextlib import suppress

import click

from wfopt.cli import console, options
from wfopt.errors import NoLegalLayout, WfoptError


@click.command("submit")
@click.argument("entry", metavar="NAME|FILE.py")
@click.option(
    "--url", envvar="WFOPT_URL", required=True, metavar="ADDRESS", help="The server; or set WFOPT_URL."
)
@click.option(
    "--token", envvar="WFOPT_TOKEN", required=True, metavar="TOKEN", help="Your team's; or set WFOPT_TOKEN."
)
@click.option(
    "--scenario",
    "numbers",
    type=click.IntRange(min=0),
    multiple=True,
    metavar="N",
    help="Repeats. By default all.",
)
@options.seed
def command(entry: str, url: str, token: str, numbers: tuple[int, ...], seed: int) -> int:
    """Run an algorithm against a competition server.

    The exit status is 1 if a scenario had no evaluations left, or got no legal layout.
    """
    from wfopt.competition.client import Connection
    from wfopt.runs.optimization import generator_for, make_algorithm, search

    console.announce_compilation()
    algorithm = make_algorithm(entry, {})
    connection = Connection(url, token, None)
    numbers = numbers or tuple(range(len(connection.remaining())))
    status = 0
    for done, number in enumerate(numbers):
        sharers = len(numbers) - done if connection.ask(f"/scenarios/{number}")["budget_is_total"] else 1
        if not (remaining := connection.remaining()[number]):
            click.echo(f"Scenario {number}: no evaluations are left")
            status = console.FAILED
            continue
        problem = connection.problem(number, max(remaining // sharers, 1))
        with console.chatter_to_stderr(), suppress(NoLegalLayout):  # The result below tells of it.
            search(problem, algorithm, generator_for(seed))
        try:
            best = problem.result().score
            click.echo(
                f"Scenario {number}: {best.objective} {best.value:.7g} in {problem.evaluations:,} evaluations"
            )
        except WfoptError as error:
            click.echo(f"Scenario {number}: {error}")
            status = console.FAILED
    return status
