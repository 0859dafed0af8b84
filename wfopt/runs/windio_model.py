"""An evaluator as windIO's `attributes.analysis`.

A wake grows by k_a × turbulence + k_b. That is how WIFA and foxes, which run such files, read the two
coefficients. The descriptions in windIO's schema have them the other way round.
"""

from typing import Any

from wfopt.evaluators.base import LayoutEvaluator
from wfopt.evaluators.ensemble import models_of
from wfopt.formats.scenario.windio_writer import WakeDescription
from wfopt.plugins.registry import EVALUATORS
from wfopt.support.settings import settings_of

_GAUSSIAN = "Bastankhah2014"
_DEFICITS = {
    "turbopark": "TurbOPark",
    "bastankhah": _GAUSSIAN,
    "niayifar": _GAUSSIAN,
    "jensen": "Jensen",
    "park2": "Jensen",
}
_USUAL_DECAY = 0.075
_USUAL_EXPANSION = 0.0324555


def windio_model(evaluator: LayoutEvaluator) -> WakeDescription:
    """The evaluator for a windIO file. Where windIO has no such model, the analysis names the nearest."""
    first, *others = models_of(evaluator)
    name = EVALUATORS.name_of(evaluator)
    settings = {key: value for key, value in settings_of(evaluator).items() if value is not None}
    stated = "".join(f", {key} {value}" for key, value in settings.items())
    remark = f"wfopt scored this layout with the wake model {name}{stated}."
    if others:
        remark += " That is a mean of models, of which attributes names the first."
    elif name not in _DEFICITS:
        remark += " windIO has no such model, so attributes names the nearest."
    remark += " A wake grows by k_a * TI + k_b."
    is_built_in = all(
        EVALUATORS.name_of(model) in EVALUATORS.built_in and type(model).__module__.startswith("wfopt.")
        for model in (first, *others)
    )
    return WakeDescription(_analysis(first, EVALUATORS.name_of(first)), remark, name, settings, is_built_in)


def _analysis(evaluator: LayoutEvaluator, name: str) -> dict[str, Any]:
    is_top_hat = getattr(evaluator, "profile", "") == "top-hat"
    deficit = _DEFICITS.get(name, "Jensen" if is_top_hat else _GAUSSIAN)
    k_a, k_b = _growth(evaluator, name, is_top_hat)
    deficit_model = {
        "name": deficit,
        "wake_expansion_coefficient": {"k_a": k_a, "k_b": k_b, "free_stream_ti": name != "niayifar"},
        "use_effective_ws": getattr(evaluator, "scaling", "") == "waked",
    }
    if deficit == _GAUSSIAN:
        deficit_model["ceps"] = 0.2
    # The form of Jensen's wake that WIFA uses needs a turbulence model, which has no effect while k_a is 0.
    needs_turbulence = name == "niayifar" or deficit == "Jensen"
    analysis: dict[str, Any] = {
        "wind_deficit_model": deficit_model,
        "axial_induction_model": "1D",
        "deflection_model": {"name": "None"},
        "turbulence_model": {"name": "CrespoHernandez" if needs_turbulence else "None"},
        "superposition_model": {
            "ws_superposition": "Linear" if getattr(evaluator, "norm", 2) == 1 else "Squared",
            "ti_superposition": "Squared",
        },
        "blockage_model": {"name": "None"},
    }
    if getattr(evaluator, "rotor_average", "centre") == "centre":  # windIO has no word for the overlap.
        analysis["rotor_averaging"] = {"background_averaging": "center", "wake_averaging": "center"}
    return analysis


def _growth(evaluator: LayoutEvaluator, name: str, is_top_hat: bool) -> tuple[float, float]:
    """The factor on the turbulence intensity, and the constant."""
    if name == "niayifar":
        return 0.3837, 0.003678
    rates = (getattr(evaluator, key, None) for key in ("kappa", "decay" if is_top_hat else "expansion"))
    usual = _USUAL_DECAY if is_top_hat else _USUAL_EXPANSION
    rate = next((float(one) for one in rates if isinstance(one, float)), usual)
    return (rate, 0.0) if name == "turbopark" else (0.0, rate)
