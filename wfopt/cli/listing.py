"""`wfopt list`."""

import inspect
from typing import TYPE_CHECKING

import click

from wfopt.cli import console
from wfopt.errors import InputError

if TYPE_CHECKING:
    from wfopt.plugins.registry import Registry

_KINDS = ("scenarios", "evaluators", "objectives", "algorithms")


@click.command("list")
@click.argument("kind", type=click.Choice(_KINDS), required=False)
def command(kind: str | None) -> None:
    """Show what is known by name, with sources, settings and defaults."""
    from wfopt.plugins.registry import ALGORITHMS, EVALUATORS, OBJECTIVES

    registries = {"evaluators": EVALUATORS, "objectives": OBJECTIVES, "algorithms": ALGORITHMS}
    for shown in [kind] if kind else _KINDS:
        click.secho(shown.upper(), bold=True)
        if shown in registries:
            _list_parts(registries[shown])
        else:
            _list_scenarios()
        click.echo()


def _list_scenarios() -> None:
    from wfopt.formats.scenario.catalog import named_scenarios, read_scenario
    from wfopt.suite.families import FAMILIES
    from wfopt.suite.members import VERSION

    rows = []
    official = {}
    for name, path in named_scenarios().items():
        if name.startswith("gecco/"):
            official[name] = path.is_file()
            continue
        scenario = read_scenario(path, name)
        xmin, ymin, xmax, ymax = scenario.site.bounds
        size = f"{xmax - xmin:,.0f} × {ymax - ymin:,.0f} m"
        rows.append((name, size, scenario.turbines, scenario.evaluator.name, scenario.objective.name))
    console.print_table(("name", "site", "turbines", "evaluator", "objective"), rows)
    click.echo(f"Families of the suite (a sweep takes each of these, suite, or suite/v{VERSION} as a name)")
    console.print_table((), [("  ", name, family.about) for name, family in FAMILIES.items()])
    state = "fetched" if all(official.values()) else "not fetched yet; run: wfopt fetch gecco"
    click.echo(f"Official scenarios ({state})\n{click.wrap_text(' '.join(official), 100, '  ', '  ')}")


def _list_parts(registry: "Registry") -> None:
    from wfopt.support.settings import about_dotted_settings, fields_of

    prefix = "" if registry.kind == "algorithm" else f"{registry.kind}."
    for name in registry.names():
        try:
            part = registry.find(name)
        except InputError as error:
            click.echo(f"{name}: {error}")
            continue
        source = f" Source: {part.paper}." if getattr(part, "paper", "") else ""
        summary = (inspect.getdoc(part) or "").partition("\n")[0]
        click.echo(f"{click.style(name, bold=True)}: {summary}{source}")
        rows = []
        for field in fields_of(part):
            choices = field.metadata.get("choices")
            about = field.metadata.get("about", "") + (f": {', '.join(choices)}" if choices else "")
            rows.append(("  ", f"{prefix}{field.name}={str(field.default).lower()}", about))
        if about := about_dotted_settings(part):
            rows.append(("  ", "and also", about))
        console.print_table((), rows)
