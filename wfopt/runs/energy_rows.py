"""The rows, for a terminal or a page, on the farm's types, the net energy and the second opinion."""

from collections.abc import Mapping
from typing import Any

from wfopt.inputs.base import Row


def farm_rows(record: Mapping[str, Any]) -> list[Row]:
    """How many turbines there are of each type, and under `--one-type` the best farm of each."""
    rows = []
    if "rated_mw" in record:
        counts = [f"{count} {name}" for name, count in record.get("turbines_by_type", {}).items() if count]
        rows.append(("Farm", ", ".join([*counts, f"{record['rated_mw']:,.6g} MW in all"])))
    if farms := record.get("best_of_each_type"):
        rows.append(("Best of each type", f"layouts are in {record.get('out', '.')}/types"))
        rows += [(f"  {farm['type']}", _farm_text(farm, record["objective"])) for farm in farms]
    return rows


def _farm_text(farm: Mapping[str, Any], objective: str) -> str:
    if farm["turbines"] is None:
        return str(farm["why_not"])
    text = f"{farm['turbines']} turbines, {farm['rated_mw']:,.6g} MW, {farm['aep_mwh']:,.1f} MWh"
    return text if objective == "energy" else f"{text}, {objective} {farm['value']:.7g}"


def net_rows(record: Mapping[str, Any]) -> list[Row]:
    """Each step from gross to net energy. There are none unless losses or uncertainties were given."""
    steps = record.get("energy_losses", ())
    uncertainty = record.get("uncertainty")
    if len(steps) < 2 and uncertainty is None:
        return []
    rows = [("Gross energy", f"{record['gross_aep_mwh']:,.1f} MWh")]
    for step in steps:
        rows.append(
            (f"  {step['loss'][:30]}", f"{-step['percent']:+z6.2f}% leaves {step['left_mwh']:,.1f} MWh")
        )
    rows.append(("Net energy (P50)", f"{record['net_aep_mwh']:,.1f} MWh"))
    if uncertainty is None:
        return rows
    text = f"{uncertainty['percent']:.2f}% of the energy"
    if any(source["of"] == "speed" for source in uncertainty["sources"]):
        text += f", where 1% of wind speed makes {uncertainty['speed_sensitivity']:.2f}%"
    rows.append(("Uncertainty", text))
    return rows + [(f"  {name.upper()}", f"{record[f'{name}_mwh']:,.1f} MWh") for name in ("p75", "p90")]


def opinion_rows(record: Mapping[str, Any]) -> list[Row]:
    """The energy under each of the industry's models, and the gain over a starting layout."""
    opinions = record.get("second_opinion")
    if opinions is None:
        return []
    heading = "the annual energy under each model"
    if start := record.get("second_opinion_start"):
        heading += f", and the gain over {start}"
    rows = [("Second opinion", heading)]
    for opinion in opinions:
        gain = f"  {opinion['gain']:+z.3%}" if "gain" in opinion else ""
        rows.append((f"  {opinion['evaluator']}", f"{opinion['aep_mwh']:,.1f} MWh{gain}"))
    return rows + [
        (f"  {name}", f"left out: {why}") for name, why in record["second_opinion_left_out"].items()
    ]
