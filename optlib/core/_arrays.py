"""The array types that every floor shares, and quick measures of an array.

On a short vector NumPy's `max` and `all` cost several times as much as these.
"""

import math

import numpy as np
import scipy.linalg
from scipy.linalg.blas import ddot, dnrm2
from scipy.linalg.lapack import dpotrf

from optlib.algorithms.basics import Matrix, Vector

EPS = float(np.finfo(float).eps)
# From this length on, the temporary arrays of a plain formula cost real time.
IN_PLACE_FROM = 10_000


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


def is_definite(G: Matrix) -> bool:
    """Whether Cholesky's method leaves more than rounding of each diagonal entry."""
    R, failed = dpotrf(G)
    return not failed and all(R.diagonal() ** 2 > 10 * len(G) * EPS * G.diagonal())


def balanced_eigh(W: Matrix) -> tuple[Vector, Matrix]:
    """W = V diag(values) Vᵀ, where the values are those of W with a unit diagonal.

    So the units of the variables do not decide which of them are only rounding.
    """
    size = np.sqrt(np.abs(W.diagonal()))
    divisor = np.where(size > 0, size, size.max() or 1.0)
    values, vectors = np.linalg.eigh(W / divisor / divisor[:, None])
    return values, size[:, None] * vectors


def svd(A: Matrix) -> tuple[Matrix, Vector, Matrix]:
    """U, s and Vᵀ of the thin singular value decomposition."""
    try:
        return np.linalg.svd(A, full_matrices=False)
    except np.linalg.LinAlgError:  # The slower driver converges where this does not.
        return scipy.linalg.svd(A, full_matrices=False, lapack_driver="gesvd")


def or_one(sizes: Vector) -> Vector:
    """The sizes, with 1 in place of 0, so that one can divide by them."""
    return np.where(sizes > 0, sizes, 1.0)


def row_lengths(A: Matrix) -> Vector:
    """The Euclidean length of each row."""
    return np.sqrt((A * A).sum(axis=1))


def generic_direction(n: int) -> Vector:
    """A fixed vector with entries of size 0.5 to 1, and no pattern to exploit."""
    spread = np.arange(1, n + 1) * 0.6180339887498949 % 1.0  # The golden ratio.
    return np.where(spread < 0.5, spread - 1.0, spread)
