"""The files of a finished run beyond its layout and figures."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np

from wfopt.formats.ground.geojson import layout_geojson
from wfopt.formats.ground.layout import save_layout
from wfopt.formats.text.files import csv_text, write_atomically
from wfopt.problem.result import HISTORY_COLUMNS, Result
from wfopt.problem.score import Score
from wfopt.problem.scorer import ModelScorer
from wfopt.reports.curves import convergence_figure, front_figure
from wfopt.reports.figures import save_figure
from wfopt.reports.maps import layout_figure
from wfopt.scenario.scenario import HOURS_PER_YEAR, Scenario
from wfopt.support.arrays import FloatArray


def write_outputs(
    folder: Path, scorer: ModelScorer, result: Result, title: str, windio_source: Path | None
) -> None:
    scenario, rows = scorer.scenario, result.milestones
    write_atomically(folder / "history.csv", csv_text(HISTORY_COLUMNS, rows))
    save_figure(layout_figure(scenario, result.score), folder / "layout.png")
    curve = convergence_figure(
        [row.evaluations for row in rows], [row.value for row in rows], scorer.objective_name, title
    )
    save_figure(curve, folder / "convergence.png")
    if result.front:
        _write_front(folder, scorer, result.front, title)
    if windio_source or scenario.projection or scenario.measured:
        _write_exchange_files(folder, scenario, result.score, windio_source)


def _write_front(folder: Path, scorer: ModelScorer, front: tuple[FloatArray, ...], title: str) -> None:
    rows = []
    for xy in front:
        score, name = scorer.score(xy), f"front/layout-{len(xy):04d}.csv"
        save_layout(xy, folder / name, scorer.scenario)
        rows.append(
            (len(xy), scorer.objective.cost(len(xy)), score.aep_mwh, score.wake_free_ratio, score.value, name)
        )
    header = ("turbines", "cost", "aep_mwh", "wake_free_ratio", "value", "layout")
    write_atomically(folder / "front.csv", csv_text(header, rows))
    costs, energies = np.array([row[1:3] for row in rows]).T
    save_figure(front_figure(costs, energies, title), folder / "front.png")


def _write_exchange_files(folder: Path, scenario: Scenario, score: Score, windio_source: Path | None) -> None:
    facts = [
        {"turbine": number, "x": x, "y": y, "aep_mwh": power * HOURS_PER_YEAR / 1000, "efficiency": ratio}
        for number, (x, y, power, ratio) in enumerate(
            np.column_stack([score.layout, score.turbine_power, score.turbine_ratios]).tolist()
        )
    ]
    for row, turbine in zip(facts, scenario.fleet, strict=False):
        row["type"] = turbine.name
    projection = scenario.projection if find_spec("pyproj") else None
    write_atomically(folder / "layout.geojson", layout_geojson(score.layout, facts, projection))
    if find_spec("windIO") and not scenario.site.discrete:
        from wfopt.formats.scenario.windio_writer import save_windio

        save_windio(scenario, score.layout, windio_source, folder / "wind_energy_system.yaml")
