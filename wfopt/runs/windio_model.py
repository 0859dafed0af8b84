"""An evaluator as windIO's `attributes.analysis`, where a wake grows by k_a + k_b × turbulence."""

from typing import Any

from wfopt.evaluators.base import LayoutEvaluator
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


def windio_model(evaluator: LayoutEvaluator) -> tuple[dict[str, Any], str]:
    """The analysis, and a remark for the file. Where windIO has no such model, it is the nearest."""
    name = EVALUATORS.name_of(evaluator)
    is_top_hat = getattr(evaluator, "profile", "") == "top-hat"
    deficit = _DEFICITS.get(name, "Jensen" if is_top_hat else _GAUSSIAN)
    rates = (getattr(evaluator, key, None) for key in ("kappa", "decay" if is_top_hat else "expansion"))
    rate = next((float(one) for one in rates if isinstance(one, float)), 0.075 if is_top_hat else 0.0324555)
    k_a, k_b = {"niayifar": (0.003678, 0.3837), "turbopark": (0.0, rate)}.get(name, (rate, 0.0))
    analysis: dict[str, Any] = {
        "wind_deficit_model": {
            "name": deficit,
            "wake_expansion_coefficient": {"k_a": k_a, "k_b": k_b, "free_stream_ti": name != "niayifar"},
            "use_effective_ws": getattr(evaluator, "scaling", "") == "waked",
            **({"ceps": 0.2} if deficit == _GAUSSIAN else {}),
        },
        "axial_induction_model": "1D",
        "deflection_model": {"name": "None"},
        "turbulence_model": {"name": "CrespoHernandez" if name == "niayifar" else "None"},
        "superposition_model": {
            "ws_superposition": "Linear" if getattr(evaluator, "norm", 2) == 1 else "Squared",
            "ti_superposition": "Squared",
        },
        "blockage_model": {"name": "None"},
    }
    if getattr(evaluator, "rotor_average", "centre") == "centre":  # windIO has no word for the overlap.
        analysis["rotor_averaging"] = {"background_averaging": "center", "wake_averaging": "center"}
    stated = "".join(f", {key} {value}" for key, value in settings_of(evaluator).items() if value is not None)
    nearest = " windIO has no such model, so attributes names the nearest." * (name not in _DEFICITS)
    return analysis, f"wfopt scored this layout with the wake model {name}{stated}.{nearest}"
