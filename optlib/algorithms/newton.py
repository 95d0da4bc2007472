"""Newton's method for minimization: pure, damped and modified (Chapter 11).

Each ``direction(H, g)`` takes the Hessian and the gradient. They agree where H is
safely positive definite, and differ in what they do where it is not.
"""

from collections.abc import Iterator

import numpy as np

from . import linear_algebra
from .basics import Function, Iterate, Matrix, Search, Smooth, Vector


def newton_direction(H: Matrix, g: Vector) -> Vector:
    """Solve H d = −g. Unless H is positive definite, d may point uphill."""
    return np.linalg.solve(H, -g)


def newton_method(
    f: Smooth,
    x: Vector,
    *,
    direction: Function = newton_direction,
    search: Search | None = None,
) -> Iterator[Iterate]:
    """Go toward the minimizer of the quadratic model of f, again and again."""
    yield Iterate(x)
    while True:
        d = direction(f.hessian(x), f.gradient(x))  # 1. Solve H d = −g.
        a = search(f.along(x, d), 1.0) if search else 1.0  # 2. Damped, or pure.
        x = x + a * d  # 3. Move.
        yield Iterate(x, step=a)


def shifted_direction(H: Matrix, g: Vector, *, delta: float = 0.01) -> Vector:
    """Solve (H + εI) d = −g, with the least ε ≥ 0 that lifts each eigenvalue to δ."""
    values, V = np.linalg.eigh(H)
    # This is λ + max(0, δ − λ_min), in a form that rounding cannot bring below δ.
    lifted = values - values[0] + max(values[0], delta)
    return -V @ (V.T @ g / lifted)


def cholesky_direction(H: Matrix, g: Vector, *, delta: float = 0.01) -> Vector:
    """Solve (H + εI) d = −g, for the first ε of 0, δ, 4δ, … that Cholesky accepts."""
    epsilon = 0.0
    for _ in range(1100):  # Enough to pass any finite ‖H‖ from any δ > 0.
        try:
            G = np.linalg.cholesky(H + epsilon * np.eye(len(g)))
            return -linear_algebra.cholesky_solve(G, g)
        except np.linalg.LinAlgError:
            epsilon = max(4 * epsilon, delta)
    return np.nan * g


def replaced_direction(H: Matrix, g: Vector, *, delta: float = 0.01) -> Vector:
    """Newton's direction, after each eigenvalue of H below δ is replaced by δ."""
    values, V = np.linalg.eigh(H)
    return -V @ (V.T @ g / np.maximum(values, delta))
