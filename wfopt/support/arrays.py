"""Names for the array types in signatures, and the floor that keeps a divisor above 0."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.float64]
BoolArray: TypeAlias = NDArray[np.bool_]
IndexArray: TypeAlias = NDArray[np.intp]
Array: TypeAlias = NDArray[Any]

TINY = 1e-300
