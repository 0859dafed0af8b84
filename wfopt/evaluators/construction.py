"""A helpful error for an evaluator that is made without its scenario."""

import inspect
from typing import Any, Self


def ways_to_give(name: str) -> str:
    """How an evaluator of the class `name` is handed to a `Problem`."""
    return (
        f'give Problem the class, as in evaluator={name}, settings={{"evaluator.NAME": VALUE}}, '
        f"or make it as {name}(scenario, NAME=VALUE)"
    )


class NeedsScenario:
    """The check is in `__new__`, since each dataclass of settings writes its own `__init__`."""

    def __new__(cls, *arguments: Any, **keywords: Any) -> Self:
        if not arguments and "scenario" not in keywords:
            parameter = inspect.signature(cls.__init__).parameters.get("scenario")
            if parameter is not None and parameter.default is parameter.empty:
                raise TypeError(f"{cls.__name__} needs a scenario: {ways_to_give(cls.__name__)}")
        return super().__new__(cls)

    def __getnewargs__(self) -> tuple[None]:
        """A copy gets its scenario after `__new__`, so it passes a stand-in."""
        return (None,)
