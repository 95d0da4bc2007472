"""Decide the rank of a matrix, whatever the units of its columns, and invert it there.

The rank is read from the singular values of a scaled copy, so that a small column
is not taken for a dependent one. The norm to be made least is the caller's, so the
scaling is then undone, and the row space is orthogonalized in the caller's units.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg

from optlib.core._arrays import EPS, Matrix, Vector, norm, svd
from optlib.core._checks import as_number

# Columns whose sizes differ by less than this can be factored without special care.
GRADED = 256.0


@dataclass(frozen=True)
class ScaledSVD:
    """A = diag(rows) S diag(columns), where S = U diag(s) Vᵀ to within `noise`."""

    S: Matrix
    rows: Vector
    columns: Vector
    U: Matrix
    s: Vector
    V: Matrix
    noise: float

    @property
    def rank(self) -> int:
        return self.s.size

    def inverse_factors(self) -> tuple[Matrix, Matrix]:
        """X and Y, each with `rank` columns, such that A⁺ = X Yᵀ."""
        X = _inverse(self.V, self.s, self.columns, self.noise)
        return X, _inverse(self.U, self.s, self.rows, self.noise) * self.s

    def null_space(self) -> Matrix:
        Z = _factor(self.V * self.s, self.columns, self.noise, "full")[0]
        return Z[:, self.rank :]

    def range_space(self) -> Matrix:
        return _factor(self.U * self.s, self.rows, self.noise, "economic")[0]


def scaled_svd(A: Matrix, rtol: Any, scale: bool) -> ScaledSVD:
    """Scale A by powers of two, which is exact, and drop what is only rounding.

    The rows of a tall matrix are left alone. They are observations, and one that
    happens to lie near zero carries errors as large as those of the others.
    """
    m, n = A.shape
    rtol = _rounding(A) if rtol is None else as_rtol(rtol)
    rows = np.ones(m)
    if not scale:
        return _truncate(A, rows, np.repeat(column_sizes(A.reshape(-1, 1)), n), rtol)
    columns = column_sizes(A)
    if m > n or m == 0:
        return _truncate(A, rows, columns, rtol)
    first = _truncate(A, column_sizes((A / columns).T), columns, rtol)
    rows = column_sizes(A.T)
    if rows.max() / GRADED <= rows.min():
        return first
    # Large rows with zeros in them spoil the columns' sizes, so try the rows first.
    second = _truncate(A, rows, column_sizes(A / rows[:, None]), rtol)
    if second.rank == first.rank > 0:
        return second if second.s[-1] > GRADED**2 * first.s[-1] else first
    return second if second.rank > first.rank else first


def as_rtol(value: Any) -> float:
    """A relative size below which something counts as zero."""
    rtol = as_number("rtol", value)
    if not 0 <= rtol < 1:
        raise ValueError(f"rtol is {rtol}; expected 0 <= rtol < 1")
    return rtol


def _truncate(A: Matrix, rows: Vector, columns: Vector, rtol: float) -> ScaledSVD:
    S = A / columns / rows[:, None]
    U, s, Vt = svd(S)
    largest = s.max(initial=0.0)
    r = np.count_nonzero(s > rtol * largest)
    noise = min(rtol, _rounding(A)) * largest
    return ScaledSVD(S, rows, columns, U[:, :r], s[:r], Vt[:r].T, noise)


def _rounding(A: Matrix) -> float:
    """How far rounding can move a singular value, relative to the largest."""
    return max(*A.shape, 32) * EPS


def column_sizes(A: Matrix) -> Vector:
    """For each column, the power of two at or just below its largest entry."""
    return np.ldexp(0.5, np.frexp(np.abs(A).max(axis=0, initial=0.0))[1])


def _inverse(V: Matrix, s: Vector, sizes: Vector, noise: float) -> Matrix:
    """The pseudo-inverse of diag(s) Vᵀ diag(sizes), which has independent rows."""
    if len(V) == s.size or s.size == 0 or sizes.min() == sizes.max():
        return V / s / sizes[:, None]
    Z, R, H = _factor(V * s, sizes, noise, "economic")
    return Z @ scipy.linalg.solve_triangular(R, H, trans="T", check_finite=False)


def _factor(
    G: Matrix, sizes: Vector, noise: float, mode: str
) -> tuple[Matrix, Matrix, Matrix]:
    """diag(sizes) G = Z R H, with orthonormal Z and H and triangular R."""
    n, r = G.shape
    if r == 0:
        return np.eye(n, n if mode == "full" else 0), np.eye(0), np.eye(0)
    H, order = np.eye(r), np.arange(n)
    if r < n and sizes.max() / GRADED > sizes.min():
        H, T, order = _staircase(G.T, sizes, noise)
        G = T.T
    Z, R = scipy.linalg.qr(G * sizes[order, None], mode=mode, check_finite=False)
    return Z[np.argsort(order)], R, H


def _staircase(G: Matrix, sizes: Vector, noise: float) -> tuple[Matrix, Matrix, Vector]:
    """An echelon form T = H G[:, order], largest columns first, with exact zeros.

    What elimination leaves of a large dependent column is rounding, yet it can
    outweigh the whole of a small independent column. A least-norm solution would
    then lean on that rounding. So it is set to zero as soon as it is recognized.
    """
    r, n = G.shape
    T, order = np.hstack([G, np.eye(r)]), np.arange(n)
    W = np.zeros((r, n))  # Each column as a combination of the pivot columns.
    dependent = np.zeros(n, dtype=bool)
    for k in range(r):
        left = np.sqrt(np.einsum("ij,ij->j", T[k:, k:n], T[k:, k:n]))
        blur = noise * np.sqrt(1 + np.einsum("ij,ij->j", W[:k, k:], W[:k, k:]))
        i = np.flatnonzero((left <= blur) & ~dependent[k:])[: n - r - dependent.sum()]
        dependent[k + i], left[i], T[k:, k + i] = True, 0.0, 0.0
        j = k + int(np.argmax(left * sizes[order[k:]]))
        for array in (T, W, order, dependent):
            array[..., [k, j]] = array[..., [j, k]]
        u = T[k:, k].copy()
        u[0] += np.copysign(left[j - k], u[0])
        u /= norm(u)
        T[k:, k:] -= np.outer(2 * u, u @ T[k:, k:])
        T[k + 1 :, k] = 0.0
        W[k, k:] = T[k, k:n] / T[k, k]
        W[:k, k:] -= np.outer(W[:k, k], W[k, k:])
    return T[:, n:], T[:, :n], order
