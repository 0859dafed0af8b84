"""A layout's energy under each of the industry's wake models, and its gain over another layout."""

from collections.abc import Mapping
from typing import Any

from wfopt.errors import InputError, warn
from wfopt.evaluators.base import LayoutEvaluator
from wfopt.evaluators.ensemble import models_of
from wfopt.plugins.registry import EVALUATORS
from wfopt.scenario.energy import annual_mwh
from wfopt.support.arrays import FloatArray
from wfopt.support.settings import configure, settings_of

INDUSTRY_MODELS = ("bastankhah", "park2", "niayifar", "turbopark")
_NO_CHANGE = 1e-9  # A smaller gain, as a share, has no sign.


class SecondOpinion:
    """The industry's models on one scenario.

    Args:
        evaluator: The model in use. Where it is one of them, or a mean with some, its settings hold here too.
        settings: For each of the others by name, its settings.

    Attributes:
        models: Those that can run on the scenario, by name.
        left_out: For each of the others, the reason why it cannot.
    """

    def __init__(self, evaluator: LayoutEvaluator, settings: Mapping[str, Mapping[str, Any]]) -> None:
        in_use = {EVALUATORS.name_of(model): model for model in models_of(evaluator)}
        self.models: dict[str, LayoutEvaluator] = {}
        self.left_out: dict[str, str] = {}
        for name in INDUSTRY_MODELS:
            kind = EVALUATORS.find(name)
            if isinstance(in_use.get(name), kind):
                self.models[name] = in_use[name]
                continue
            try:
                self.models[name] = configure(kind, name, settings.get(name, {}), evaluator.scenario)
            except InputError as error:
                if name in settings:
                    raise
                self.left_out[name] = str(error).removeprefix(f"{evaluator.scenario.name}: ")

    def figures(self, xy: FloatArray, start: FloatArray | None) -> dict[str, Any]:
        """What `--json` has of the opinion. It warns if the models disagree on the sign of the gain.

        Args:
            xy: The layout [n, 2] in metres.
            start: The layout [m, 2] to measure its gain from, if there is one.
        """
        opinions = []
        for name, model in self.models.items():
            energy = annual_mwh(float(model.total_power([xy])[0]))
            opinion = {"evaluator": name, "settings": settings_of(model), "aep_mwh": energy}
            if start is not None:
                before = annual_mwh(float(model.total_power([start])[0]))
                opinion |= {"start_aep_mwh": before, "gain": energy / before - 1}
            opinions.append(opinion)
        if start is not None:
            _warn_if_signs_differ({str(one["evaluator"]): one["gain"] for one in opinions})
        return {"second_opinion": opinions, "second_opinion_left_out": self.left_out}


def _warn_if_signs_differ(gains: Mapping[str, Any]) -> None:
    winners = [name for name, gain in gains.items() if gain > _NO_CHANGE]
    losers = [name for name, gain in gains.items() if gain < -_NO_CHANGE]
    if winners and losers:
        warn(
            f"the models disagree on the sign: the layout gains under {' and '.join(winners)}, but loses "
            f"under {' and '.join(losers)}; search under their mean, with --evaluator {','.join(gains)}"
        )


def split_off_settings(
    settings: Mapping[str, Any], evaluator: str
) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """Take out `settings` such as `evaluator.park2.decay`, unless the `evaluator` has that model.

    Returns:
        The settings that are left, and for each model by name those that were taken out.
    """
    left = {}
    taken: dict[str, dict[str, Any]] = {}
    for key, value in settings.items():
        part, *rest = key.split(".", 2)
        is_of_a_model = part == "evaluator" and len(rest) == 2 and rest[0] in INDUSTRY_MODELS
        if is_of_a_model and rest[0] not in EVALUATORS.members_of(evaluator):
            taken.setdefault(rest[0], {})[rest[1]] = value
        else:
            left[key] = value
    return left, taken
