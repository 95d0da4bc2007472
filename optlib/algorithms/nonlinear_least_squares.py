"""Three ways to minimize f = ½‖r(x)‖², given r and its Jacobian J (Chapter 14)."""

from collections.abc import Iterator

import numpy as np

from . import linear_algebra
from .basics import Function, Iterate, Matrix, Vector
from .newton import replaced_direction


def gauss_newton(
    r: Function, J: Function, x: Vector, *, solve: Function = linear_algebra.least_norm
) -> Iterator[Vector]:
    """Replace r by its tangent at x, and solve that least-squares problem."""
    while True:
        yield x
        r_k, J_k = r(x), J(x)  # 1. The tangent.
        if not np.isfinite(r_k @ J_k).all():
            return
        p = solve(J_k, -r_k)  # 2. The p that minimizes ‖r + J p‖.
        x = x + p  # 3. Move.


def decrease(before: Vector, after: Vector) -> float:
    """How much f = ½‖r‖² falls between two vectors of residuals."""
    return (before - after) @ (before + after) / 2


def floored_direction(J: Matrix, r: Vector, delta: float) -> Vector:
    """Newton's direction for JᵀJ, with its small eigenvalues raised to δ."""
    return replaced_direction(J.T @ J, J.T @ r, delta=delta)


def modified_gauss_newton(
    r: Function,
    J: Function,
    x: Vector,
    *,
    delta: float = 1e-6,
    c1: float = 1e-4,
    direction: Function = floored_direction,
) -> Iterator[Iterate]:
    """Raise the small eigenvalues of JᵀJ, and search along the direction."""
    yield Iterate(x)
    while True:
        r_k, J_k = r(x), J(x)
        d = direction(J_k, r_k, delta)  # 1. Form H. 2. Solve H d = −Jᵀr.
        slope = r_k @ J_k @ d
        for a in 0.5 ** np.arange(100):  # 3. Backtrack.
            if decrease(r_k, r(x + a * d)) > c1 * a * abs(slope):
                break
        else:
            return  # No step lowers f.
        x = x + a * d
        yield Iterate(x, step=a)


def damped_step(J: Matrix, r: Vector, D: Vector, delta: float) -> Vector:
    """Solve (JᵀJ + δD²) p = −Jᵀr as least squares in D p, without forming JᵀJ."""
    A = np.vstack([J / D, np.sqrt(delta) * np.eye(len(D))])
    return linear_algebra.least_norm(A, np.append(-r, np.zeros(len(D)))) / D


def least_damping(J: Matrix, r: Vector, D: Vector, radius: float) -> float:
    """The least δ ≥ 0 whose step has ‖D p‖ ≤ radius, by bisection."""

    def fits(delta: float) -> bool:
        return bool(np.linalg.norm(D * damped_step(J, r, D, delta)) <= radius)

    if fits(0.0):
        return 0.0
    low, high = 0.0, float(np.linalg.norm(r @ J / D) / radius)  # This is enough.
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (low, middle) if fits(middle) else (middle, high)
    return high


def levenberg_marquardt(
    r: Function, J: Function, x: Vector, radius: float = 1.0
) -> Iterator[Iterate]:
    """Minimize ‖r + J p‖ within ‖D p‖ ≤ radius, and let the outcome set the radius."""
    D = np.full(len(x), 1e-150)  # The greatest length that each column of J has had.
    least = 1e-16 * radius
    yield Iterate(x)
    while radius > least and np.isfinite(r(x) @ J(x)).all():
        r_k, J_k = r(x), J(x)
        D = np.maximum(D, np.linalg.norm(J_k, axis=0))  # 1. D, δ and the step.
        delta = least_damping(J_k, r_k, D, radius)
        p = damped_step(J_k, r_k, D, delta)
        length = float(np.linalg.norm(D * p))
        ratio = decrease(r_k, r(x + p)) / decrease(r_k, r_k + J_k @ p)  # 2. Compare.
        if ratio > 0.75:  # 3. Grow or shrink the region.
            radius = max(radius, 2 * length)
        elif not ratio > 0.25:
            radius = length / 4
        if ratio > 1e-4:  # 4. Move.
            x = x + p
            yield Iterate(x, damping=delta)
