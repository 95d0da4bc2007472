"""Linear least squares, and the pseudo-inverse (Chapters 5 and 6)."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from . import linear_algebra
from .basics import Matrix, Vector


def add_reading(sums: Vector, t: Any, y: Any) -> Vector:
    """The five sums, after one more reading (t, y) or an array of them."""
    # 1. Add 1, t, y, t² and t y.
    return np.add(sums, [np.size(t), np.sum(t), np.sum(y), np.dot(t, t), np.dot(t, y)])


def fitted_line(sums: Vector) -> tuple[float, float]:
    """The slope and the intercept of the line that fits the readings so far."""
    N, St, Sy, Stt, Sty = sums
    Delta = N * Stt - St**2  # 2. Solve the normal equations.
    return (N * Sty - St * Sy) / Delta, (Stt * Sy - St * Sty) / Delta


def normal_equations(A: Matrix, b: Vector) -> Vector:
    """The two formulas, with Cholesky's method in place of the inverse."""
    m, n = A.shape
    if m >= n:  # Least squares: x = (AᵀA)⁻¹Aᵀb.
        return linear_algebra.cholesky_solve(np.linalg.cholesky(A.T @ A), A.T @ b)
    # Least norm: x = Aᵀ(AAᵀ)⁻¹b.
    return A.T @ linear_algebra.cholesky_solve(np.linalg.cholesky(A @ A.T), b)


def reflector(a: float, b: float) -> Matrix:
    """The 2 × 2 reflection that sends (a, b) ≠ 0 to (∓√(a² + b²), 0)."""
    u = np.array([a + math.copysign(math.hypot(a, b), a), b])
    u /= math.hypot(*u)
    return np.eye(2) - 2 * np.outer(u, u)


def orthogonal_reduction(
    A: Matrix, *, tol: float = 1e-10
) -> Iterator[tuple[Matrix, Matrix]]:
    """Bring A = PE to echelon form. Each step changes P and E in place."""
    m, n = A.shape
    P, E, r = np.eye(m), A.astype(float), 0
    yield P, E
    for j in range(n):
        if math.hypot(*E[r:, j]) <= tol * math.hypot(*E[:, j]):  # 1. Only rounding.
            if E[r:, j].any():
                E[r:, j] = 0
                yield P, E
            continue
        for i in range(m - 1, r, -1):  # 2. Zero each entry against the one above.
            if E[i, j] != 0:
                H, pair = reflector(E[i - 1, j], E[i, j]), slice(i - 1, i + 1)
                E[pair], P[:, pair] = H @ E[pair], P[:, pair] @ H
                E[i, j] = 0
                yield P, E
        r += 1  # 3. The staircase has one step more.


def orthogonal_decomposition(
    A: Matrix, *, tol: float = 1e-10
) -> tuple[Matrix, Matrix, Matrix]:
    """P, Â and Q with A = P [Â 0; 0 0] Qᵀ, by two passes to echelon form."""
    *_, (P, E) = orthogonal_reduction(A, tol=tol)
    r = np.count_nonzero(E.any(axis=1))
    *_, (Q, F) = orthogonal_reduction(E.T, tol=0)  # The first pass settled the rank.
    return P, F[:r, :r].T, Q


def pseudo_inverse(P: Matrix, A_hat: Matrix, Q: Matrix) -> Matrix:
    """A⁺ = Q [Â⁻¹ 0; 0 0] Pᵀ, from the three factors of A."""
    r = len(A_hat)
    return Q[:, :r] @ linear_algebra.forward_substitution(A_hat, P[:, :r].T)
