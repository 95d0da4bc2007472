"""The array types that every floor shares, and a norm that cannot overflow."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.blas import dnrm2

# Both hold float64. The names tell the reader the number of dimensions.
Vector: TypeAlias = NDArray[Any]
Matrix: TypeAlias = NDArray[Any]

EPS = float(np.finfo(float).eps)


def norm(v: Vector) -> float:
    """The Euclidean length of a vector, without squaring its entries."""
    return dnrm2(v) if v.size else 0.0
