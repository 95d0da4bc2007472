"""Newton's method on the Lagrange conditions, and SQP (Chapter 23)."""

from collections.abc import Iterator

import numpy as np

from . import linear_algebra, quadratic_programs
from .basics import FeasibleSet, Function, Iterate, Matrix, Smooth, Vector


def lagrange_newton(
    f: Smooth,
    con: FeasibleSet,
    x: Vector,
    lam: Vector,
    *,
    solve: Function = linear_algebra.least_norm,
) -> Iterator[Iterate]:
    """Newton's method on ∇L = 0 and h = 0, in x and λ together."""
    while True:
        yield Iterate(x, multipliers=lam)
        W, J = con.lagrangian_hessian(f, x, lam), con.h.jacobian(x)
        K = np.block([[W, J.T], [J, np.zeros((len(lam), len(lam)))]])
        residual = np.append(f.gradient(x) + lam @ J, con.h(x))
        d, delta = np.split(solve(K, -residual), [len(x)])  # 1. Solve.
        x, lam = x + d, lam + delta  # 2. Move.


def damped_bfgs_update(B: Matrix, p: Vector, q: Vector) -> Matrix:
    """The BFGS update of B, with Powell's damping to keep it positive definite.

    B estimates a Hessian, not its inverse, and the step p changed the gradient by q.
    Where pᵀq < 0.2 pᵀBp, q is first moved toward Bp until the two sides are equal.
    """
    Bp = B @ p
    if p @ q < 0.2 * (p @ Bp):
        theta = 0.8 * (p @ Bp) / (p @ Bp - p @ q)
        q = theta * q + (1 - theta) * Bp
    return B + np.outer(q, q / (p @ q)) - np.outer(Bp, Bp / (p @ Bp))


def sqp_method(
    f: Smooth,
    con: FeasibleSet,
    x: Vector,
    *,
    B0: Matrix | None = None,
    c1: float = 1e-4,
    subproblem: Function = quadratic_programs.qp_solution,
) -> Iterator[Iterate]:
    """Solve a quadratic program for the step, and let a merit function judge it."""
    B, w = np.eye(len(x)) if B0 is None else B0, 0 * con.values(x)

    def merit(x: Vector) -> float:
        return f(x) + w @ np.append(abs(con.h(x)), np.maximum(con.g(x), 0))

    yield Iterate(x)
    while True:
        grad, G, A = f.gradient(x), con.g.jacobian(x), con.h.jacobian(x)
        found = subproblem(B, grad, G, -con.g(x), A=A, b=-con.h(x))  # 1. The program.
        if found is None:
            return  # The linearized constraints contradict each other.
        d, y = found
        w = np.maximum(w, 1.5 * abs(y))  # 2. Outweigh the multipliers.
        slope = grad @ d + f(x) - merit(x)
        for a in 0.5 ** np.arange(100):  # 3. Backtrack on the merit function.
            if merit(x + a * d) <= merit(x) + c1 * a * slope:
                break
        if not a * np.linalg.norm(d) > 1e-15 * (1 + np.linalg.norm(x)):
            return  # No step lowers the merit function.
        x = x + a * d
        yield Iterate(x, step=a, direction=d, multipliers=y)
        q = f.gradient(x) - grad + y @ (con.jacobian(x) - np.vstack([A, G]))
        B = damped_bfgs_update(B, a * d, q)  # 4. Learn ∇²L.
