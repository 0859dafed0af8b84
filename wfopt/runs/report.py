"""The page of one run."""

from collections.abc import Sequence
from typing import Any

from wfopt.cables.network import network_in
from wfopt.errors import InputError
from wfopt.reports.comparisons import bands_figure
from wfopt.reports.maps import gallery_figure, layout_figure
from wfopt.reports.pages import Block, Heading, Table, page, picture
from wfopt.runs.energy_rows import farm_rows, net_rows, opinion_rows
from wfopt.runs.folder import Run, scenario_of, score_of, scorer_of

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


def run_page(run: Run, constraints: Sequence[str] = ()) -> str:
    """The HTML. If files of `constraints` are given, the layout is checked against them."""
    result = run.result
    algorithm = str(result.get("algorithm"))
    objective = str(result.get("objective"))
    violations = [(one["rule"], one["message"]) for one in result.get("violations", [])]
    try:
        score = score_of(run, scorer_of(run, scenario_of(run), constraints=constraints))
        violations = [(one.rule, one.message) for one in score.violations]
        figure = layout_figure(run.scenario, score, network_in(result, run.scenario, score.layout))
    except InputError:  # A plug-in made the run, so there is no model to colour the turbines by.
        if constraints:
            raise
        title = f"{algorithm}, ILLEGAL" if violations else algorithm
        figure = gallery_figure(run.scenario.site, [(title, result["value"], run.layout)])

    figures = [(title, result[key]) for key, title in _FIGURES.items() if key in result]
    if names := [record["name"] for record in result.get("constraints", [])]:
        figures.append(("Constraints", ", ".join(names)))
    blocks: list[Block] = [Table(("Figure", "Value"), figures)]
    if rows := farm_rows(result) + net_rows(result) + opinion_rows(result):
        blocks.append(Table(("The farm and its energy", ""), [(title.strip(), text) for title, text in rows]))
    if objective == "coe":
        blocks.append("The cost of energy is a score, not a price per kWh.")
    if "costs" in result:
        blocks += _costs(result["costs"])
    if violations:
        blocks += [Heading("This layout is illegal"), Table(("Rule", "Breach"), violations)]
        blocks.append(picture(figure, "The illegal layout"))
    else:
        blocks += [Heading("Best layout"), picture(figure, "The best layout")]
    if result.get("valid", True):
        curve = bands_figure({algorithm: [run.history]}, objective)
        blocks += [Heading("Convergence"), picture(curve, "The best layout so far")]
    settings = [(key, str(value)) for key, value in result.get("settings", {}).items()]
    blocks += [Heading("Settings"), Table(("Setting", "Value"), settings)]
    return page(f"{run.scenario.name}: {algorithm}", blocks)
