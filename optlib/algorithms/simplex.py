"""The two-phase simplex method for linear programs (Chapter 21)."""

from collections.abc import Iterator

import numpy as np

from . import basics
from .basics import Iterate, Matrix, Vector


def simplex_method(
    c: Vector, A: Matrix, b: Vector, *, rule: str = "dantzig"
) -> Iterator[Iterate]:
    """Minimize cᵀx subject to Ax ≤ b and x ≥ 0. The variables are z = (x, slacks).

    The other `rule` is "bland", which cannot cycle. The note `mu` holds the reduced
    costs of the slacks and then of x. If the last iterate has `phase` 1, the program
    is infeasible. Otherwise it is unbounded if a reduced cost is negative.
    """
    (m, n), zero = A.shape, 1e-9
    T, basis = np.column_stack([A, np.eye(m), b]), np.arange(n, n + m)
    while True:
        z = np.zeros(n + m)
        z[basis] = T[:, -1]
        # 1. The cost of this phase, and its slope along each edge.
        phase = 1 if (z < -zero).any() else 2
        cost = np.where(z < -zero, -1, 0) if phase == 1 else np.append(c, np.zeros(m))
        reduced = cost - cost[basis] @ T[:, :-1]
        yield Iterate(z[:n], phase=phase, basis=basis.copy(), mu=np.roll(reduced, m))
        # 2. The variable j that enters. With none: infeasible, or optimal.
        if reduced.min() >= -zero:
            return
        j = np.argmin(reduced) if rule == "dantzig" else np.argmax(reduced < -zero)
        # 3. The ratio test, on the rows whose variable heads for zero.
        rows = np.flatnonzero(np.where(z[basis] < -zero, -T[:, j], T[:, j]) > zero)
        if rows.size == 0:
            return  # Unbounded.
        i = min(rows, key=lambda i: (T[i, -1] / T[i, j], basis[i]))
        # 4. Pivot.
        row = T[i] / T[i, j]
        T = T - np.outer(T[:, j], row)
        T[i], basis[i] = row, j


def lp_solution(
    c: Vector, A: Matrix, b: Vector, lower: Vector, upper: Vector
) -> Vector | None:
    """The x between finite bounds that minimizes cᵀx with Ax ≤ b, or None."""
    rows = np.vstack([A, np.eye(len(c))])  # The variables are x − lower ≥ 0.
    sides = np.append(b - A @ lower, upper - lower)
    last = basics.run(simplex_method(c, rows, sides, rule="bland"), maxiter=10**4)[-1]
    optimal = last.notes["phase"] == 2 and last.notes["mu"].min() >= -1e-9
    return lower + last.x if optimal else None
