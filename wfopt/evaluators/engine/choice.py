"""Which of the fast engines is exact for a model."""

from wfopt.evaluators.engine.interface import OneThrustEngine
from wfopt.evaluators.engine.pairwise_engine import PairwiseEngine
from wfopt.evaluators.engine.recursion_engine import RecursionEngine
from wfopt.evaluators.engine.setup import Setup
from wfopt.scenario.fields import Field
from wfopt.scenario.scenario import is_plain


def one_thrust_engine(setup: Setup) -> type[OneThrustEngine] | None:
    """The engine that is exact for a setup once its turbines have one Ct, or None if there is none."""
    recipe = setup.recipe
    turbulence_varies = recipe.takes_turbulence and isinstance(setup.scenario.turbulence, Field)
    if turbulence_varies or not is_plain(setup.scenario):
        return None
    # The formula `at_one_speed` has none of these features.
    if recipe.is_series or recipe.mirror or recipe.added_turbulence:
        return None
    if setup.scaling == "waked":
        return RecursionEngine if recipe.norm in (2, 3) else None
    return PairwiseEngine if recipe.norm == 2 else None
