"""The files of a finished run beyond its layout and figures."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from wfopt.cables.network import Seabed, lengths_of
from wfopt.evaluators.base import LayoutEvaluator
from wfopt.formats.ground.geojson import layout_geojson, network_geojson
from wfopt.formats.ground.layout_writer import save_layout
from wfopt.formats.text.files import csv_text, noting_failure, write_atomically
from wfopt.problem.history import History
from wfopt.problem.result import Result
from wfopt.problem.score import Score
from wfopt.problem.scorer import ModelScorer
from wfopt.reports.curves import convergence_figure, front_figure
from wfopt.reports.figures import save_figure
from wfopt.reports.maps import layout_figure
from wfopt.runs.windio_model import windio_model
from wfopt.scenario.energy import annual_mwh
from wfopt.scenario.plant import Cable
from wfopt.scenario.scenario import Scenario
from wfopt.support.arrays import FloatArray


def write_outputs(
    folder: Path,
    scorer: ModelScorer,
    result: Result,
    record: dict[str, Any],
    title: str,
    windio_source: Path | None,
) -> list[str]:
    """Returns a line for each file that could not be written."""
    scenario = scorer.scenario
    rows = result.milestones
    cables = record.get("cables", ())
    failures: list[str] = []
    with noting_failure(failures):
        write_atomically(folder / "history.csv", csv_text(*History(rows, result.spreads).table()))
    if costs := record.get("costs"):
        with noting_failure(failures):
            write_atomically(folder / "costs.csv", csv_text(list(costs[0]), (row.values() for row in costs)))
    if result.front:
        with noting_failure(failures):
            _write_front(folder, scorer, result.front, title)
    if windio_source or scenario.projection or scenario.measured or cables:
        with noting_failure(failures):
            _write_turbines(folder, scenario, result.score)
        with noting_failure(failures):
            write_exchange_files(folder, scenario, result.layout, cables, windio_source, scorer.evaluator)
    with noting_failure(failures):
        save_figure(layout_figure(scenario, result.score, cables), folder / "layout.png")
    with noting_failure(failures):
        curve = [row.evaluations for row in rows], [row.value for row in rows]
        save_figure(convergence_figure(*curve, scorer.objective_name, title), folder / "convergence.png")
    return failures


def write_nearest_miss(folder: Path, scenario: Scenario, score: Score, history: History) -> list[str]:
    """As `write_outputs`, for an illegal layout. Nothing is exported, since other tools could not tell."""
    failures: list[str] = []
    with noting_failure(failures):
        write_atomically(folder / "history.csv", csv_text(*history.table()))
    with noting_failure(failures):
        save_figure(layout_figure(scenario, score), folder / "layout.png")
    return failures


def _write_front(folder: Path, scorer: ModelScorer, front: tuple[FloatArray, ...], title: str) -> None:
    rows = []
    for xy in front:
        score = scorer.score(xy)
        name = f"front/layout-{len(xy):04d}.csv"
        save_layout(xy, folder / name, scorer.scenario)
        rows.append(
            (len(xy), scorer.objective.cost(len(xy)), score.aep_mwh, score.wake_free_ratio, score.value, name)
        )
    header = ("turbines", "cost", "aep_mwh", "wake_free_ratio", "value", "layout")
    write_atomically(folder / "front.csv", csv_text(header, rows))
    costs, energies = np.array([row[1:3] for row in rows]).T
    save_figure(front_figure(costs, energies, title), folder / "front.png")


def _write_turbines(folder: Path, scenario: Scenario, score: Score) -> None:
    facts = [
        {"turbine": number, "x": x, "y": y, "aep_mwh": annual_mwh(power), "efficiency": ratio}
        for number, (x, y, power, ratio) in enumerate(
            np.column_stack([score.layout, score.turbine_power, score.turbine_ratios]).tolist()
        )
    ]
    for row, turbine in zip(facts, scenario.fleet, strict=False):
        row["type"] = turbine.name
    projection = scenario.projection if find_spec("pyproj") else None
    write_atomically(folder / "layout.geojson", layout_geojson(score.layout, facts, projection))


def write_exchange_files(
    folder: Path,
    scenario: Scenario,
    xy: FloatArray,
    cables: tuple[Cable, ...],
    windio_source: Path | None,
    evaluator: LayoutEvaluator | None = None,
) -> None:
    if cables:
        seabed = Seabed.of(scenario)
        projection = scenario.projection if find_spec("pyproj") else None
        facts = [
            {
                "from": start,
                "to": end,
                "type": kind,
                "capacity": seabed.types[kind].capacity,
                "length_m": length,
            }
            for (start, end, kind), length in zip(
                cables, lengths_of(seabed, xy, cables).tolist(), strict=True
            )
        ]
        write_atomically(
            folder / "cables.geojson",
            network_geojson(seabed.nodes(xy), len(seabed.substations), facts, projection),
        )
    if find_spec("windIO") and not scenario.site.discrete:
        from wfopt.formats.scenario.windio_writer import save_windio

        model = windio_model(evaluator) if evaluator else None
        save_windio(scenario, xy, windio_source, folder / "wind_energy_system.yaml", cables, model)
