"""Every public function, class and method explains each of its arguments."""

import inspect
import re

import pytest

import wfopt

PUBLIC = [name for name in wfopt.__all__ if callable(getattr(wfopt, name))]


def unexplained(part):
    """The arguments that the docstring neither lists, as `name: ...`, nor mentions between backticks."""
    try:
        arguments = inspect.signature(part).parameters
    except ValueError:  # An exception that keeps Python's own constructor has no signature.
        return []
    text = inspect.getdoc(part) or ""
    if inspect.isclass(part) and inspect.isfunction(part.__init__):
        text += "\n" + (part.__init__.__doc__ or "")
    names = [name for name in arguments if name not in ("self", "cls") and not name.startswith("_")]
    return [name for name in names if not re.search(rf"^\s*\**{name}:|`\**{name}`", text, re.MULTILINE)]


def methods_of(owner):
    """The public methods that wfopt wrote, and not those inherited from NumPy or Python."""
    for name, member in inspect.getmembers(owner, inspect.isroutine):
        if not name.startswith("_") and (getattr(member, "__module__", None) or "").startswith("wfopt"):
            yield name, member


def gaps_in(name):
    part = getattr(wfopt, name)
    gaps = [f"{name}({argument})" for argument in unexplained(part)]
    if inspect.isclass(part):
        for method, member in methods_of(part):
            gaps += [f"{name}.{method}({argument})" for argument in unexplained(member)]
    return gaps


@pytest.mark.parametrize("name", PUBLIC)
def test_each_argument_is_explained(name):
    assert gaps_in(name) == []


def test_a_word_in_passing_does_not_explain_an_argument():
    def resample(wind, step, *more, seed=0):
        """Split the wind by `step`.

        Args:
            *more: Further steps.
        """

    assert unexplained(resample) == ["wind", "seed"]
