"""One check of what a plug-in's method returns.

Each `returned_*` takes the plug-in as `owner`, the name of its `method`, and the `value` that came back. It
gives the value in the form that callers rely on, or raises an `InputError` that names the method.
"""

from typing import Any

import numpy as np

from wfopt.errors import InputError
from wfopt.support.arrays import Array


def described(value: object) -> str:
    """A few words on what kind of value this is, for a message."""
    if isinstance(value, np.ndarray):
        return f"shape {value.shape}"
    if isinstance(value, tuple) and 0 < len(value) <= 3:
        return f"({', '.join(map(described, value))})"
    return "None" if value is None else f"a value of type {type(value).__name__}"


def wrong_return(owner: object, method: str, came: str, wanted: str) -> InputError:
    """The error for a method that returned what `came` describes, in place of what is `wanted`."""
    return InputError(f"{type(owner).__name__}.{method} returned {came}, not {wanted}")


def _array(owner: object, method: str, value: Any, shape: tuple[int, ...], kinds: str, what: str) -> Array:
    """An array of `shape` whose dtype is of one of NumPy's `kinds`. `what` names its items in a message."""
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        array = np.empty((), object)
    if array.shape != shape or array.dtype.kind not in kinds:
        came = described(array if array.ndim and not isinstance(value, tuple) else value)
        if array.shape == shape:
            raise wrong_return(owner, method, f"an array of {array.dtype}", f"one of {what}")
        raise wrong_return(owner, method, came, f"an array of shape {shape}")
    return array


def returned_numbers(owner: object, method: str, value: Any, shape: tuple[int, ...]) -> Array:
    """An array of finite numbers."""
    array = _array(owner, method, value, shape, "fiub", "numbers")
    if not np.isfinite(array).all():
        raise wrong_return(owner, method, "NaN or infinity", "finite numbers")
    return array


def returned_number(owner: object, method: str, value: Any) -> float:
    """One number, which may be infinite."""
    try:
        return float(value)
    except (TypeError, ValueError):
        raise wrong_return(owner, method, described(value), "one number") from None


def returned_bits(owner: object, method: str, value: Any, shape: tuple[int, ...]) -> Array:
    """A writable array of booleans, from booleans or from zeros and ones."""
    array = _array(owner, method, value, shape, "fiub", "bits")
    if array.dtype != bool and not np.isin(array, (0, 1)).all():
        raise wrong_return(owner, method, f"values from {array.min()} to {array.max()}", "bits")
    return np.require(array, bool, "W")


def returned_indices(owner: object, method: str, value: Any, shape: tuple[int, ...], among: int) -> Array:
    """An array of indices into a sequence whose length is `among`."""
    array = _array(owner, method, value, shape, "iu", "indices")
    if array.size and not -among <= array.min() <= array.max() < among:
        came = f"indices from {array.min()} to {array.max()}"
        raise wrong_return(owner, method, came, f"indices from 0 to {among - 1}")
    return array
