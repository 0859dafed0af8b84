"""Scenarios by path or by name."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from wfopt.errors import require, unknown
from wfopt.formats.hints import PlantOptions
from wfopt.formats.scenario import gecco
from wfopt.formats.scenario.plant import with_plant
from wfopt.formats.scenario.standing import with_standing
from wfopt.formats.scenario.xml import read_scenario_xml
from wfopt.formats.text.yaml_tree import YAML_SUFFIXES
from wfopt.scenario.scenario import Scenario
from wfopt.support.settings import configure


def _bundled() -> dict[str, Path]:
    package = Path(__file__).parents[2]
    # A wheel carries the scenarios inside the package, and a checkout beside it.
    folder = package / "bundled" if (package / "bundled").is_dir() else package.parent / "scenarios"
    return {path.stem: path for path in sorted(folder.glob("*.xml"))}


def named_scenarios() -> dict[str, Path]:
    """Every name and its file, which for `gecco/…` exists only once fetched."""
    return _bundled() | {f"gecco/{name}": gecco.cached_path(name) for name in gecco.CHECKSUMS}


def locate(source: str | os.PathLike[str], folder: Path = Path()) -> tuple[Path, str]:
    """The file and the name of a scenario. A file in `folder` comes before a known name."""
    text, named = os.fspath(source), named_scenarios()
    path = folder / text
    if text in named and not os.path.isfile(path):  # noqa: PTH113  # Unlike Path's, it never raises.
        require(
            gecco.is_fetched(named[text]), f"{text} is not fetched yet, or not whole; run: wfopt fetch gecco"
        )
        return named[text], text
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
    """Read a scenario from XML, from a windIO `wind_energy_system` file, or by a name such as "demo".

    `neighbours` and `fixed` are files of standing turbines. `turbulence` replaces the scenario's intensity.
    Further keywords are the options for substations, cables and depth, such as `max_depth=40`.
    """
    scenario = amended(read_scenario(*locate(source)), paths_of(neighbours), paths_of(fixed), turbulence)
    return with_plant(scenario, configure(PlantOptions, "scenario", plant))


def paths_of(files: Any) -> list[Path]:
    return [Path(files)] if isinstance(files, str | os.PathLike) else list(map(Path, files))


def amended(
    scenario: Scenario, neighbours: list[Path], fixed: list[Path], turbulence: float | None
) -> Scenario:
    scenario = with_standing(scenario, neighbours, fixed)
    return scenario if turbulence is None else replace(scenario, turbulence=turbulence)


def read_scenario(path: Path, name: str) -> Scenario:
    if path.suffix.lower() in YAML_SUFFIXES:
        from wfopt.formats.scenario.windio import read_windio

        return read_windio(path, name)
    return read_scenario_xml(path, name)
