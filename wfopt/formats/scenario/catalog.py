"""Scenarios by path or by name."""

import os
from pathlib import Path
from typing import Any

from wfopt.errors import InputError, require, unknown
from wfopt.formats.scenario import gecco
from wfopt.formats.scenario.xml import read_scenario_xml
from wfopt.formats.text.choices import choosing
from wfopt.formats.text.yaml_tree import YAML_SUFFIXES
from wfopt.inputs.registry import apply_inputs, parse_options
from wfopt.scenario.scenario import Scenario
from wfopt.suite.members import groups, members


def _bundled() -> dict[str, Path]:
    package = Path(__file__).parents[2]
    # A wheel carries the scenarios inside the package, and a checkout beside it.
    folder = package / "bundled" if (package / "bundled").is_dir() else package.parent / "scenarios"
    return {path.stem: path for path in sorted(folder.glob("*.xml"))}


def named_scenarios() -> dict[str, Path]:
    """Every name and its file, which for `gecco/…` exists only once fetched."""
    suite = {name: member.scenario_path for name, member in members().items()}
    official = {f"gecco/{name}": gecco.cached_path(name) for name in gecco.CHECKSUMS}
    return _bundled() | suite | official


def names_in(source: str, folder: Path = Path()) -> list[str] | None:
    """The scenarios of a group such as "suite", or None if `source` is no group, or is a file in `folder`."""
    if os.path.isfile(folder / source):  # noqa: PTH113
        return None
    return groups().get(source)


def locate(source: str | os.PathLike[str], folder: Path = Path()) -> tuple[Path, str]:
    """The file and the name of a scenario. A file in `folder` comes before a known name."""
    text = os.fspath(source)
    named = named_scenarios()
    path = folder / text
    if text in named and not os.path.isfile(path):  # noqa: PTH113  # Unlike Path's, it never raises.
        require(
            gecco.is_fetched(named[text]), f"{text} is not fetched yet, or not whole; run: wfopt fetch gecco"
        )
        return named[text], text
    if group := names_in(text, folder):
        raise InputError(
            f"{text} is {len(group)} scenarios, which a sweep can run; here, name one, such as {group[0]}"
        )
    if not path.suffix and not os.path.exists(path):  # noqa: PTH110
        raise unknown("scenario", text, named)
    return path, path.stem


def load_scenario(
    source: str | os.PathLike[str],
    *,
    neighbours: Any = (),
    fixed: Any = (),
    turbulence: float | None = None,
    **plant: Any,
) -> Scenario:
    """Read a scenario, and add to it or change it as the options of `wfopt run` do.

    Args:
        source: An XML file, a windIO `wind_energy_system` file, or a name such as "demo".
        neighbours: One or more files of turbines that cast wakes and earn nothing.
        fixed: One or more files of turbines that stay where they are, and earn.
        turbulence: The ambient intensity as a fraction, in place of the scenario's.
        **plant: Any other input, under the name of its option: `spacing="5Dx3D@250"`, `margin="0.5D"`,
            `setback={"roads.gpkg": "1.1tip"}`, `max_depth=40` and so on. `column` is what `--column`
            would say of any table: one text such as "cables.csv:cost=3:kEUR/km", or a list.
    """
    column = plant.pop("column", None)
    given = parse_options({"neighbours": neighbours, "fixed": fixed, "turbulence": turbulence, **plant})
    with choosing(column):
        return apply_inputs(read_scenario(*locate(source)), given)


def is_windio(path: Path) -> bool:
    return path.suffix.lower() in YAML_SUFFIXES


def read_scenario(path: Path, name: str) -> Scenario:
    """The scenario in an XML or windIO file, under a `name`."""
    if is_windio(path):
        from wfopt.formats.scenario.windio import read_windio

        return read_windio(path, name)
    return read_scenario_xml(path, name)
