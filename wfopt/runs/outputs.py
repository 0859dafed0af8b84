"""The files of a finished run beyond its layout and figures."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from wfopt.cables.network import Network, lengths_of, network_in
from wfopt.cables.seabed import Seabed
from wfopt.evaluators.base import LayoutEvaluator
from wfopt.formats.ground.geojson import layout_geojson, network_geojson
from wfopt.formats.ground.layout_writer import save_layout
from wfopt.formats.scenario.windio_writer import save_windio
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
from wfopt.scenario.scenario import Scenario, fixed_turbines, has_types, turbines_of
from wfopt.support.arrays import FloatArray


def write_outputs(
    folder: Path,
    scorer: ModelScorer,
    result: Result,
    record: dict[str, Any],
    title: str,
    windio_source: Path | None,
) -> list[str]:
    """Write the tables, pictures and exchange files of a run.

    Args:
        folder: The run's folder.
        scorer: What scored the layout.
        result: What the search found.
        record: The content of `result.json`.
        title: Of the pictures.
        windio_source: The windIO file that the scenario came from, if it did.

    Returns:
        A line for each file that could not be written.
    """
    scenario = scorer.scenario
    rows = result.milestones
    network = network_in(record, scenario, result.layout)
    failures: list[str] = []
    with noting_failure(failures):
        write_atomically(folder / "history.csv", csv_text(*History(rows, result.spreads).table()))
    if costs := record.get("costs"):
        with noting_failure(failures):
            write_atomically(folder / "costs.csv", csv_text(list(costs[0]), (row.values() for row in costs)))
    if result.front:
        with noting_failure(failures):
            _write_front(folder, scorer, result.front, title)
    if windio_source or scenario.projection or scenario.measured or network:
        with noting_failure(failures):
            _write_turbines(folder, scenario, result.score)
        with noting_failure(failures):
            write_exchange_files(folder, scenario, result.layout, network, windio_source, scorer.evaluator)
    with noting_failure(failures):
        save_figure(layout_figure(scenario, result.score, network), folder / "layout.png")
    with noting_failure(failures):
        evaluations = [row.evaluations for row in rows]
        values = [row.value for row in rows]
        figure = convergence_figure(evaluations, values, scorer.objective_name, title)
        save_figure(figure, folder / "convergence.png")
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
    """The layout with each turbine's energy, and after it the fixed turbines, which are marked."""
    facts: list[dict[str, Any]] = [
        {"turbine": number, "x": x, "y": y, "aep_mwh": annual_mwh(power), "efficiency": ratio}
        for number, (x, y, power, ratio) in enumerate(
            np.column_stack([score.layout, score.turbine_power, score.turbine_ratios]).tolist()
        )
    ]
    fixed = fixed_turbines(scenario)
    for one, power in zip(fixed, score.fixed_power.sum(axis=0).tolist(), strict=True):
        facts.append(
            {"turbine": len(facts), "x": one.x, "y": one.y, "aep_mwh": annual_mwh(power), "fixed": True}
        )
    if has_types(scenario):
        turbines = [*turbines_of(scenario, score.layout), *(one.turbine for one in fixed)]
        for row, turbine in zip(facts, turbines, strict=True):
            row["type"] = turbine.name
    xy = np.array([[row["x"], row["y"]] for row in facts])
    projection = scenario.projection if find_spec("pyproj") else None
    write_atomically(folder / "layout.geojson", layout_geojson(xy, facts, projection))


def write_exchange_files(
    folder: Path,
    scenario: Scenario,
    xy: FloatArray,
    network: Network | None,
    windio_source: Path | None,
    evaluator: LayoutEvaluator | None = None,
) -> None:
    """Write a layout for other tools: its network as GeoJSON, and the whole plant as windIO.

    Args:
        folder: Where the files go.
        scenario: The scenario as it was scored.
        xy: The layout [n, 2] in metres.
        network: Its cables, if it has any.
        windio_source: The windIO file that the scenario came from, if it did.
        evaluator: The wake model that scored the layout, if one did.
    """
    if network:
        seabed = Seabed.of(scenario)
        megawatts = scenario.cabling.capacities_mw
        projection = scenario.projection if find_spec("pyproj") else None
        facts = [
            {
                "from": start,
                "to": end,
                "type": kind,
                **(
                    {"capacity_mw": megawatts[kind]}
                    if megawatts
                    else {"capacity": seabed.types[kind].capacity}
                ),
                "length_m": length,
            }
            for (start, end, kind), length in zip(
                network.cables, lengths_of(network.routes).tolist(), strict=True
            )
        ]
        write_atomically(
            folder / "cables.geojson",
            network_geojson(seabed.nodes(xy), len(seabed.substations), facts, network.routes, projection),
        )
    if find_spec("windIO") and not scenario.site.discrete:
        model = windio_model(evaluator) if evaluator else None
        cables = network.cables if network else ()
        bent = sum(len(route) > 2 for route in network.routes) if network else 0
        save_windio(scenario, xy, windio_source, folder / "wind_energy_system.yaml", cables, model, bent)
