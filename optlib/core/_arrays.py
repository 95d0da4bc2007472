"""The array types that every floor shares, and quick measures of an array.

On a short vector NumPy's `max` and `all` cost several times as much as these.
"""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.blas import ddot, dnrm2

# Both hold float64. The names tell the reader the number of dimensions.
Vector: TypeAlias = NDArray[Any]
Matrix: TypeAlias = NDArray[Any]

EPS = float(np.finfo(float).eps)


def norm(v: Vector) -> float:
    """The Euclidean length of a vector, without squaring its entries."""
    return dnrm2(v) if v.size else 0.0


def largest(array: Vector) -> float:
    """The largest absolute entry: NaN if one is NaN, and 0 if there is none."""
    sizes = np.abs(array)
    return sizes.item(sizes.argmax()) if sizes.size else 0.0


def is_finite(array: Vector) -> bool:
    """Whether no entry is NaN or infinite."""
    v = array.ravel()
    return not v.size or math.isfinite(ddot(v, v)) or bool(np.isfinite(v).all())


def generic_direction(n: int) -> Vector:
    """A fixed vector with entries of size 0.5 to 1, and no pattern to exploit."""
    spread = np.arange(1, n + 1) * 0.6180339887498949 % 1.0  # The golden ratio.
    return np.where(spread < 0.5, spread - 1.0, spread)
