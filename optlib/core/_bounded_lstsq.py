"""Least squares in a box: it estimates multipliers and restores feasibility."""

import numpy as np
from scipy.linalg.lapack import dgelsy

from optlib.core._arrays import EPS, Matrix, Vector, or_one, row_lengths


def shortest_solution(A: Matrix, b: Vector, cutoff: float) -> Vector:
    """The least-norm minimizer of ‖Ax − b‖, with A's rank decided at `cutoff`."""
    rows, columns = A.shape
    if A.size == 0:
        return np.zeros(columns)
    padded = np.zeros(max(rows, columns))
    padded[:rows] = b
    pivots = np.zeros(columns, dtype=np.int32)
    return dgelsy(A, padded, pivots, cutoff, 40 * (rows + columns + 2))[1][:columns]


def bounded_lstsq(
    A: Matrix, b: Vector, lower: Vector, upper: Vector, cutoff: float = 1e-14
) -> Vector:
    """Minimize ‖Ax − b‖ subject to lower ≤ x ≤ upper, a box that holds x = 0.

    An active-set method: solve for the free entries, hold those that meet a bound,
    and release those that the residual pulls back inside.
    """
    lengths = or_one(row_lengths(A.T))
    A, lower, upper = A / lengths, lower * lengths, upper * lengths
    x, residual = np.zeros(A.shape[1]), b
    free = lower < upper
    least = np.inf
    for _ in range(10 * x.size + 10):
        step = np.zeros_like(x)
        step[free] = shortest_solution(A[:, free], residual, cutoff)
        if free.all() and ((lower <= x + step) & (x + step <= upper)).all():
            return (x + step) / lengths
        end = np.where(step < 0, lower, upper)
        room = np.divide(end - x, step, out=np.full_like(x, np.inf), where=step != 0)
        a = min(room.min(initial=1.0), 1.0)
        blocked = room <= a
        x = np.where(blocked, end, x + a * step)
        residual = b - A @ x
        free &= ~blocked
        if a < 1:
            continue
        if free.all() or not residual @ residual < least:
            break
        least = float(residual @ residual)
        pull = residual @ A
        noise = 100 * EPS * (np.abs(b) @ np.abs(A))
        inward = ~free & (np.abs(pull) > noise)
        inward &= np.where(pull > 0, x < upper, x > lower)
        if not inward.any():
            break
        free |= inward
    return x / lengths
