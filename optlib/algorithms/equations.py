"""Iterations for x = T(x), Ax = b and r(x) = 0 (Chapters 4 and 7)."""

import math
from collections.abc import Iterator

import numpy as np

from . import linear_algebra
from .basics import Function, Matrix, Vector


def successive_approximation(T: Function, x: Vector) -> Iterator[Vector]:
    """Apply T again and again."""
    while True:
        x_next = T(x)  # 1. Apply T.
        yield x  # 2. The caller decides whether to stop.
        x = x_next


def splitting_matrix(A: Matrix, method: str, omega: float = 1.0) -> Matrix:
    """The lower triangular K in A = K + E: "jacobi", "gauss-seidel" or "relaxation"."""
    D, L = np.diag(A.diagonal()), np.tril(A, -1)
    if method == "jacobi":
        return D
    return L + D / omega  # Gauss–Seidel has ω = 1.


def splitting_method(
    A: Matrix,
    b: Vector,
    x: Vector,
    K: Matrix,
    *,
    solve: Function = linear_algebra.forward_substitution,
) -> Iterator[Vector]:
    """Correct x as if the matrix were K."""
    while True:
        yield x
        r = b - A @ x  # 1. The residual.
        x = x + solve(K, r)  # 2. Solve K d = r, and move.


def newton_raphson(
    r: Function, J: Function, x: Vector, *, damped: bool = False
) -> Iterator[Vector]:
    """Replace r by its tangent at x, and go to the root of that."""
    while True:
        yield x
        d = np.linalg.solve(J(x), -r(x))  # 1. Newton's step.
        a, length = 1.0, math.hypot(*r(x))  # 2. Halve it until ‖r‖ falls enough.
        while damped and not math.hypot(*r(x + a * d)) < (1 - 1e-4 * a) * length:
            a /= 2
            if a < 1e-16:
                return  # No step lowers the residual.
        x = x + a * d  # 3. Move.
