"""Least squares by the normal equations: in general, and for a straight line."""

from typing import Any

import numpy as np

from optlib.algorithms import least_squares as plain
from optlib.core._arrays import Vector, is_definite
from optlib.core._checks import as_vector, check_dense
from optlib.linalg._lstsq import as_system


def normal_equations(A: Any, b: Any) -> Vector:
    """Solve AᵀAx = Aᵀb, or for a wide A find the shortest solution Aᵀ(AAᵀ)⁻¹b.

    These are the textbook formulas. They need full rank, and they lose twice as many
    digits as the problem calls for. `lstsq` has neither fault.

    Parameters
    ----------
    A : array_like, shape (m, n)
        A matrix of rank min(m, n).
    b : array_like, shape (m,) or (m, k)
        One right-hand side, or one in each column.

    Raises
    ------
    ValueError
        If AᵀA, or AAᵀ, is singular to working precision.

    Examples
    --------
    >>> normal_equations([[1, 0], [1, 1], [1, 2]], [1, 2, 6]).round(12)
    array([0.5, 2.5])
    >>> normal_equations([[3, 4]], [25]).round(12)
    array([3., 4.])
    """
    A, b = as_system(A, b)
    check_dense("the solution", A.shape[1], b[:1].size)
    if not is_definite(A.T @ A if len(A) >= A.shape[1] else A @ A.T):
        raise ValueError(
            "the normal equations of A are singular to working precision; expected a "
            "matrix of full rank. Use optlib.lstsq"
        )
    return plain.normal_equations(A, b)


class LineFit:
    """The least-squares line through points that arrive one by one, and are not kept.

    Times are counted from the first one. Otherwise times such as 1.7e9, 1.7e9 + 1, …
    would lose every digit of their differences in the sum of squares.

    Attributes
    ----------
    origin : float
        The first time t₁.
    sums : array
        N, Σt, Σy, Σt² and Σty, with each t counted from `origin`.

    Examples
    --------
    >>> fit = LineFit()
    >>> fit.add([0, 1], [1, 2])
    >>> fit.add(2, 6)
    >>> fit.slope_and_intercept()
    (2.5, 0.5)
    """

    def __init__(self) -> None:
        self.origin = 0.0
        self.sums = np.zeros(5)

    def add(self, t: Any, y: Any) -> None:
        """Take in one point, or several."""
        t = as_vector("t", t)
        y = as_vector("y", y, t.size)
        if self.sums[0] == 0:
            self.origin = float(t[0])
        self.sums = plain.add_reading(self.sums, t - self.origin, y)

    def slope_and_intercept(self) -> tuple[float, float]:
        """The line that fits the points so far."""
        if not self.sums[3] > 0:
            raise ValueError("t has fewer than two different values; a line needs two")
        slope, height = plain.fitted_line(self.sums)  # The height is at the origin.
        return float(slope), float(height - slope * self.origin)
