"""The printed rows on houses, turbulence, binding rules and rounding. `--json` has them in full."""

from collections.abc import Mapping, Sequence
from typing import Any

from wfopt.errors import quoted
from wfopt.inputs.base import Row

_HOUSES_SHOWN = 10
_PLACES_SHOWN = 6
_FIGURES = (
    ("noise_db", "noise_limit_db", "dB(A)"),
    ("flicker_hours", "flicker_limit_hours", "h a year"),
    ("flicker_minutes", "flicker_limit_minutes", "min a day"),
)


def impact_rows(record: Mapping[str, Any]) -> list[Row]:
    """The houses' figures, and the highest turbulence."""
    rows = _house_rows(record.get("receptors", ()))
    if ratios := record.get("turbulence_ratios"):
        highest = max(ratios)
        rows.append(("Turbulence", f"at most {highest:.1%} of the limit, at turbine {ratios.index(highest)}"))
    return rows


def _house_rows(houses: Sequence[Mapping[str, Any]]) -> list[Row]:
    if not houses:
        return []
    heading = "noise and shadow flicker, each as figure/limit where there is a limit"
    if houses[0]["noise_db"] is None:
        heading += "; noise needs --sound"
    if houses[0]["flicker_hours"] is None:
        heading += "; flicker needs --latitude"
    rows = [("Houses", heading)]
    shown = houses
    if len(houses) > _HOUSES_SHOWN:
        shown = sorted(houses, key=_exposure, reverse=True)[:_HOUSES_SHOWN]
    for house in shown:
        cells = [
            _against(house[key], house[limit], unit)
            for key, limit, unit in _FIGURES
            if house[key] is not None
        ]
        name = house["name"] if len(house["name"]) <= 24 else house["name"][:23] + "…"
        rows.append((f"  {name}", "  ".join(cells)))
    if len(houses) > len(shown):
        rows.append(("", f"and {len(houses) - len(shown):,} less exposed, which --json lists"))
    return rows


def _exposure(house: Mapping[str, Any]) -> tuple[float, ...]:
    """Houses are ranked by how near they come to a limit, and failing that by their figures."""
    over = [house[key] - house[limit] for key, limit, _ in _FIGURES if None not in (house[key], house[limit])]
    return max(over, default=float("-inf")), *(house[key] or 0.0 for key, _, _ in _FIGURES)


def _against(value: float, limit: float | None, unit: str) -> str:
    text = f"{value:5.1f} {unit}" if limit is None else f"{value:5.1f}/{limit:g} {unit}"
    return f"{text} (over)" if limit is not None and value > limit else text


def finishing_rows(record: Mapping[str, Any]) -> list[Row]:
    """The rules that bind, their cost, and the rounding."""
    rows = []
    if "binding_rules" in record:
        rows += _binding_rows(record["binding_rules"], record["binding_within"])
        rows.append(("Cost of the rules", _cost_text(record["cost_of_rules"])))
    if rounding := record.get("rounding"):
        rows.append(("Rounding", _rounding_text(rounding, record["aep_mwh"])))
    return rows


def _binding_rows(bindings: Sequence[Mapping[str, Any]], near: Mapping[str, float]) -> list[Row]:
    within = (
        f"within {near['metres']:g} m, {near['noise_db']:g} dB, {near['flicker_hours']:g} h, "
        f"{near['flicker_minutes']:g} min or {near['turbulence_ratio']:.0%} of their limit"
    )
    rows = [("Rules that bind", f"those {within}" if bindings else f"none are {within}")]
    for rule in dict.fromkeys(map(_rule_name, bindings)):
        places = list(dict.fromkeys(_place(one) for one in bindings if _rule_name(one) == rule))
        text = ", ".join(places[:_PLACES_SHOWN])
        if len(places) > _PLACES_SHOWN:
            text += f", and {len(places) - _PLACES_SHOWN:,} more"
        rows.append((f"  {rule}", text))
    return rows


def _rule_name(binding: Mapping[str, Any]) -> str:
    """Flicker has two limits, which only their units tell apart."""
    rule: str = binding["rule"]
    return f"{rule}, {binding['unit']}" if rule == "flicker" else rule


def _place(binding: Mapping[str, Any]) -> str:
    parts = []
    if turbines := binding["turbines"]:
        noun = "turbine" if len(turbines) == 1 else "turbines"
        parts.append(f"{noun} {' and '.join(map(str, turbines))}")
    if binding["name"]:
        parts.append(quoted(binding["name"]))
    return " at ".join(parts)


def _cost_text(cost: Mapping[str, Any] | None) -> str:
    if cost is None:
        return "not estimated: the run was too short, too slow or cut off"
    mwh = _roughly(cost["mwh"])
    percent = _roughly(100 * cost["share"])
    return f"roughly {mwh} MWh ({percent}%), estimated by a short search without them"


def _roughly(value: float) -> str:
    """One significant digit, or two if the first is 1, since the estimate varies twofold between runs."""
    digits = 2 if f"{abs(value):e}".startswith("1") else 1
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.10g}"


def _rounding_text(rounding: Mapping[str, Any], aep_mwh: float) -> str:
    if not rounding["is_rounded"]:
        return f"none: no legal layout was found on multiples of {rounding['metres']:g} m, so it is exact"
    is_metric = rounding["step"] == rounding["metres"]
    step = f"{rounding['step']:g} {'m' if is_metric else 'units of your coordinates'}"
    change = aep_mwh - rounding["exact_aep_mwh"]
    return f"to {step}, by moves of up to {rounding['furthest_move_m']:.3g} m, for {change:+,.1f} MWh"
