"""Least squares, the pseudo-inverse and the subspaces of any matrix."""

from typing import Any

import numpy as np

from optlib.core._arrays import EPS, Matrix, Vector
from optlib.core._checks import as_matrix, as_real, as_vector, check_dense
from optlib.linalg._rank import column_sizes, scaled_svd


def lstsq(A: Any, b: Any, *, rtol: float | None = None, scale: bool = True) -> Vector:
    """The shortest x among those that minimize ‖Ax − b‖₂.

    A may have any shape and any rank. Where it has full rank, the solution is
    refined in extra precision.

    Parameters
    ----------
    A : array_like, shape (m, n)
        The matrix. A flat sequence as long as `b` is one column.
    b : array_like, shape (m,) or (m, k)
        One right-hand side, or one in each column.
    rtol : float, optional
        Singular values up to this fraction of the largest count as zero. The
        default, max(m, n, 32) times the machine epsilon, drops only rounding. For
        measured data, give their relative accuracy.
    scale : bool
        Decide the rank after bringing the columns to one size, and the rows too if
        m ≤ n, so that their units do not matter. A column of tiny numbers then
        counts as data. Pass False if such a column can only be a zero blurred by
        rounding, as in a computed projector. Either way, the norm that is made
        least is that of x as you measure it.

    Returns
    -------
    array, shape (n,) or (n, k)

    Examples
    --------
    >>> lstsq([[1, 0], [1, 1], [1, 2]], [1, 2, 6])
    array([0.5, 2.5])
    >>> lstsq([[1, 2], [2, 4]], [5, 10]).round(12)
    array([1., 2.])
    """
    A, b = as_system(A, b)
    B = b[:, None] if b.ndim == 1 else b
    check_dense("the solution", A.shape[1], B.shape[1])
    svd = scaled_svd(A, rtol, scale)
    X, Y = svd.inverse_factors()
    if 0 < svd.rank == min(A.shape):
        columns, B = svd.columns[:, None], B / svd.rows[:, None]
        unit = column_sizes(B)
        x = refine(svd.S, B / unit, X * columns, svd.U) * unit / columns
    else:
        x = X @ (Y.T @ B)
    return x[:, 0] if b.ndim == 1 else x


def pinv(A: Any, *, rtol: float | None = None, scale: bool = True) -> Matrix:
    """The Moore–Penrose pseudo-inverse A⁺, for which A⁺b is ``lstsq(A, b)``.

    `rtol` and `scale` decide the rank, as in `lstsq`. To solve for one b, `lstsq`
    is the more accurate.

    Examples
    --------
    >>> pinv([[1, 2], [2, 4]]).round(12)
    array([[0.04, 0.08],
           [0.08, 0.16]])
    """
    X, Y = scaled_svd(as_matrix("A", A), rtol, scale).inverse_factors()
    return X @ Y.T


def null_space(A: Any, *, rtol: float | None = None, scale: bool = True) -> Matrix:
    """Orthonormal columns that span the solutions of Ax = 0.

    `rtol` and `scale` decide the rank, as in `lstsq`.

    Examples
    --------
    >>> abs(null_space([[3, 4]])).round(12)
    array([[0.8],
           [0.6]])
    """
    A = as_matrix("A", A)
    check_dense("a basis of the null space", A.shape[1], A.shape[1])
    return scaled_svd(A, rtol, scale).null_space()


def range_space(A: Any, *, rtol: float | None = None, scale: bool = True) -> Matrix:
    """Orthonormal columns that span the columns of A.

    `rtol` and `scale` decide the rank, as in `lstsq`.

    Examples
    --------
    >>> abs(range_space([[3, 6], [4, 8]])).round(12)
    array([[0.6],
           [0.8]])
    """
    return scaled_svd(as_matrix("A", A), rtol, scale).range_space()


def projector(A: Any, *, rtol: float | None = None, scale: bool = True) -> Matrix:
    """The matrix AA⁺, which projects orthogonally onto the span of the columns of A.

    The columns may be dependent, and a flat sequence is one column. `rtol` and
    `scale` decide the rank, as in `lstsq`.

    Examples
    --------
    >>> projector([3, 4]).round(12)
    array([[0.36, 0.48],
           [0.48, 0.64]])
    """
    A = as_real("A", A)
    U = range_space(A[:, None] if A.ndim == 1 else A, rtol=rtol, scale=scale)
    check_dense("the projector", len(U), len(U))
    return U @ U.T


def matrix_rank(A: Any, *, rtol: float | None = None, scale: bool = True) -> int:
    """The rank that `lstsq`, `pinv`, `null_space` and `range_space` take A to have.

    Examples
    --------
    >>> matrix_rank([[1, 1e-20], [1, 2e-20], [1, 3e-20]])
    2
    """
    return scaled_svd(as_matrix("A", A), rtol, scale).rank


def as_system(A: Any, b: Any) -> tuple[Matrix, Vector]:
    """A matrix, and a vector or a matrix with as many rows."""
    A, b = as_real("A", A), np.atleast_1d(as_real("b", b))
    A = as_matrix("A", A, rows=len(b) if A.shape == (len(b),) else None)
    m = len(A)
    return A, as_vector("b", b, m) if b.ndim == 1 else as_matrix("b", b, m)


def refine(S: Matrix, b: Matrix, X: Matrix, U: Matrix) -> Matrix:
    """Solve min ‖Sx − b‖ for S of full rank, given S⁺ = X Uᵀ to working accuracy.

    The solution and its residual satisfy r + Sx = b and Sᵀr = 0. Each round
    measures the failure of both in extra precision, and solves for a correction.
    """
    tall = S.shape[0] > S.shape[1]
    bits = (51 - max(S.shape).bit_length()) // 2
    high, low = _split(S, 1.0, bits)

    def product(high: Matrix, low: Matrix, v: Matrix) -> tuple[Matrix, Matrix]:
        """(high + low) v as a part that is exact and a part that is small."""
        v_high, v_low = _split(v, column_sizes(v), bits)
        return high @ v_high, high @ v_low + low @ v

    x = X @ (U.T @ b)
    r = b - S @ x if tall else np.zeros_like(b)
    for _ in range(3):
        exact, small = product(high, low, x)
        f = (b - exact) - r - small
        c = U.T @ f
        if tall:
            c += X.T @ np.add(*product(high.T, low.T, r))
            r = r + (f - U @ c)
        correction = X @ c
        x = x + correction
        if (np.abs(correction) <= 1e3 * EPS * np.abs(x)).all():
            break
    return x


def _split(A: Matrix, size: Matrix | float, bits: int) -> tuple[Matrix, Matrix]:
    """A = high + low, where `high` has so few bits that its products are exact."""
    high = np.rint(A / size * 2.0**bits) / 2.0**bits * size
    return high, A - high
