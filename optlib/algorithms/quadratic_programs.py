"""Minimize ½xᵀPx + qᵀx subject to Gx ≤ h and Ax = b, for a convex P (Chapter 22).

Where there are no equalities, leave out A and b. The multipliers are λ and μ.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from . import linear_algebra
from .basics import Function, Iterate, Matrix, Vector


def equality_qp(
    P: Matrix,
    q: Vector,
    A: Matrix,
    b: Vector,
    *,
    solve: Function = linear_algebra.least_norm,
) -> list[Vector]:
    """The x and the multipliers that minimize ½xᵀPx + qᵀx subject to Ax = b."""
    K = np.block([[P, A.T], [A, np.zeros((len(A), len(A)))]])
    return np.split(solve(K, np.append(-q, b)), [len(q)])


def active_set_candidates(
    P: Matrix,
    q: Vector,
    G: Matrix,
    h: Vector,
    *,
    A: Any = (),
    b: Any = (),
    solve: Function = linear_algebra.least_norm,
) -> Iterator[Iterate]:
    """The minimizer on each choice of inequalities, smallest choices first."""
    A = np.reshape(A, (-1, len(q)))
    for size in range(len(q) + 1):
        for W in map(list, combinations(range(len(h)), size)):
            # 1. Hold the set W as equalities.
            rows, sides = np.vstack([G[W], A]), np.append(h[W], b)
            x, y = equality_qp(P, q, rows, sides, solve=solve)
            mu = np.zeros(len(h))
            mu[W], lam = np.split(y, [size])
            feasible = (G @ x <= h + 1e-9).all() and np.allclose(A @ x, b)  # 2. Test.
            value = x @ P @ x / 2 + q @ x
            yield Iterate(x, value, working=W, feasible=feasible, mu=mu, lam=lam)


def enumerate_active_sets(
    P: Matrix, q: Vector, G: Matrix, h: Vector, *, A: Any = (), b: Any = ()
) -> Iterate | None:
    """The feasible candidate with the least value, or None if there is none."""
    candidates = active_set_candidates(P, q, G, h, A=A, b=b)
    feasible = [point for point in candidates if point.notes["feasible"]]
    return min(feasible, key=lambda point: point.fun, default=None)  # 3. The best.


def qp_solution(
    P: Matrix, q: Vector, G: Matrix, h: Vector, *, A: Any = (), b: Any = ()
) -> tuple[Vector, Vector] | None:
    """x and (λ, μ) of the first candidate that meets the KKT conditions.

    Other methods call this for their steps. It suits a dozen inequalities or so.
    """
    for point in active_set_candidates(P, q, G, h, A=A, b=b):
        x, W, mu, lam = point.x, *(point.notes[n] for n in ("working", "mu", "lam"))
        forces = P @ x + mu @ G + lam @ np.reshape(A, (-1, len(q)))
        solved = np.allclose(forces, -q) and np.allclose(G[W] @ x, h[W])
        if solved and point.notes["feasible"] and (mu >= -1e-9).all():
            return x, np.append(lam, mu)
    return None


def active_set_method(
    P: Matrix, q: Vector, G: Matrix, h: Vector, x: Vector, *, A: Any = ()
) -> Iterator[Iterate]:
    """From a feasible x, add each constraint that blocks and drop each that pulls.

    The note `mu` holds the multipliers of the last working set, before it changed.
    """
    A = np.reshape(A, (-1, len(q)))
    W, mu = np.zeros(len(h), dtype=bool), np.zeros(len(h))
    while True:
        yield Iterate(x, working=np.flatnonzero(W), mu=mu)
        # 1. The step that keeps W active, and the multipliers where it ends.
        N, mu = np.vstack([G[W], A]), np.zeros(len(h))
        d, y = equality_qp(P, P @ x + q, N, np.zeros(len(N)), solve=np.linalg.solve)
        mu[W] = y[: W.sum()]
        # 2. The ratio test.
        closing = np.flatnonzero(~W & (G @ d > 1e-12))
        ratios = (h - G @ x)[closing] / (G @ d)[closing]
        a = ratios.min(initial=1.0)
        x = x + a * d
        if a < 1:
            W[closing[ratios.argmin()]] = True  # 3. Add the blocking constraint.
        elif (mu < 0).any():
            W[mu.argmin()] = False  # 4. Drop one, or else stop.
        else:
            yield Iterate(x, working=np.flatnonzero(W), mu=mu)
            return
