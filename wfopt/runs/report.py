"""The page of one run."""

from typing import Any

from wfopt.errors import InputError
from wfopt.reports.comparisons import bands_figure
from wfopt.reports.maps import gallery_figure, layout_figure
from wfopt.reports.pages import Block, Heading, Table, page, picture
from wfopt.runs.folder import Run, scorer_of

_FIGURES = {
    "status": "Status", "error": "Error", "evaluator": "Evaluator", "objective": "Objective",
    "value": "Value", "turbines": "Turbines", "wake_free_ratio": "Wake-free ratio",
    "power_kw": "Expected power (kW)", "aep_mwh": "Annual energy (MWh)",
    "aep_mwh_at_1_degree": "Annual energy at 1° steps (MWh)", "evaluations": "Evaluations",
    "seconds": "Seconds", "seed": "Seed",
}  # fmt: skip


def _costs(rows: list[dict[str, Any]]) -> list[Block]:
    cells = [
        (row["item"], f"{row['capital']:,.0f}", f"{row['yearly']:,.0f}", f"{row['per_mwh']:.3f}")
        for row in rows
    ]
    return [Heading("Where the money goes"), Table(("Item", "Capital", "A year", "Per MWh"), cells)]


def run_page(run: Run) -> str:
    result = run.result
    algorithm, objective = str(result.get("algorithm")), str(result.get("objective"))
    try:
        scorer = scorer_of(run)
        figure = layout_figure(
            run.scenario, scorer.score(run.layout.copy(), even_if_illegal=True), result.get("cables", ())
        )
    except InputError:  # A plug-in made the run, so there is no model to colour the turbines by.
        figure = gallery_figure(run.scenario.site, [(algorithm, result["value"], run.layout)])
    blocks: list[Block] = [
        Table(
            ("Figure", "Value"), [(title, result[key]) for key, title in _FIGURES.items() if key in result]
        ),
        *["The cost of energy is a score, not a price per kWh."] * (objective == "coe"),
        *(_costs(result["costs"]) if "costs" in result else ()),
        Heading("Best layout"),
        picture(figure, "The best layout"),
        Heading("Convergence"),
        picture(bands_figure({algorithm: [run.history]}, objective), "The best layout so far"),
        Heading("Settings"),
        Table(("Setting", "Value"), [(key, str(value)) for key, value in result.get("settings", {}).items()]),
    ]
    return page(f"{run.scenario.name}: {algorithm}", blocks)
