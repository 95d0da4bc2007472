"""Linear equalities Ax = b, removed by writing x = p + Zθ with θ free (Chapter 15).

`method` is any method ``method(f, x)`` for problems without constraints.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from . import basics, linear_algebra, quasi_newton
from .basics import Function, Matrix, Vector


def reduced_problem(
    f: basics.Smooth, p: Vector, Z: Matrix, start: Vector, method: Function
) -> Iterator[Vector]:
    """Run the method on F(θ) = f(p + Zθ) from θ = start, and yield each x."""
    if len(start) == 0:
        yield p  # The equations leave no freedom.
        return
    F = basics.Smooth(
        lambda theta: f(p + Z @ theta),
        lambda theta: Z.T @ f.gradient(p + Z @ theta),
        lambda theta: Z.T @ f.hessian(p + Z @ theta) @ Z,
    )
    for theta in map(basics.as_iterate, method(F, start)):
        yield p + Z @ theta.x


def null_space_method(
    f: basics.Smooth,
    x: Vector,
    A: Matrix,
    b: Vector,
    *,
    method: Function = quasi_newton.quasi_newton_method,
    solve: Function = linear_algebra.least_norm,
    basis: Function = linear_algebra.null_space,
) -> Iterator[Vector]:
    """Minimize f subject to Ax = b, from the feasible point that is nearest to x."""
    p = solve(A, b)  # 1. The shortest solution.
    if np.linalg.norm(A @ p - b) > 1e-10 * np.linalg.norm(A) * np.linalg.norm(p):
        return  # No point is feasible.
    Z = basis(A)  # 2. Orthonormal columns that span the null space.
    yield from reduced_problem(f, p, Z, Z.T @ (x - p), method)  # 3. Minimize.


def eliminate(A: Matrix, b: Vector, basic: Any) -> tuple[Vector, Matrix]:
    """The p and Z that solve for the `basic` variables, with the others as θ."""
    n = A.shape[1]
    free = np.setdiff1d(np.arange(n), basic)
    p, Z = np.zeros(n), np.eye(n)[:, free]
    p[basic] = np.linalg.solve(A[:, basic], b)
    Z[basic] = -np.linalg.solve(A[:, basic], A[:, free])
    return p, Z
