"""A Jacobian from differences that is accurate enough to fit with.

A fit ends where Jᵀr = 0, and r is not small there. An error in J therefore moves
the answer, by that error times the *square* of J's condition number. So each column
comes from a fourth-order formula, at a step that is adapted until it suits.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from optlib.core._arrays import EPS, Vector, norm

FIRST_STEP = 3e-4  # Relative to the variable. Truncation and rounding both are 1e-12.
GOOD_ENOUGH = 1e-10
USELESS = 0.1
FACTOR = 30.0
MOST_TRIALS = 9
NEARLY_ZERO = 1e-5  # A variable below this may stand for zero, and have no size.


class Column(NamedTuple):
    """The derivative along one variable, its relative error, and the step used."""

    slope: Vector
    error: float
    step: float
    moved: bool = True  # Whether the step changed any residual.


def measure_column(change: Callable[[float], Vector], r: Vector, x: float) -> Column:
    """Differentiate `change`, which is r at x + h less r at x, at h = 0."""
    best = first = _five_points(change, r, x, FIRST_STEP * (abs(x) or 1.0))
    for factor in (1 / FACTOR, FACTOR):
        last = first
        for _ in range(MOST_TRIALS):
            if best.error <= GOOD_ENOUGH or (factor < 1 and not last.moved):
                break
            last = _five_points(change, r, x, factor * last.step)
            if last.error < min(best.error, USELESS):
                best = last
            elif best.error < USELESS or (factor > 1 and np.isnan(last.slope).any()):
                break
        if best is not first:
            break
    if not np.isfinite(best.slope).all():
        return _one_sided(change, FIRST_STEP**2 * (abs(x) or 1.0))
    if 0 < abs(x) < NEARLY_ZERO and not best.slope.all():
        best = _unless_rounded_away(best, _five_points(change, r, x, FIRST_STEP))
    if best.error >= USELESS and norm(best.slope) * best.step <= 100 * EPS * norm(r):
        return Column(np.zeros_like(r), 0.0, best.step)  # It is nothing but rounding.
    return best


def _unless_rounded_away(short: Column, long: Column) -> Column:
    """A short step can be exact in one residual, and lost in the terms of the rest."""
    lost = norm(long.slope[short.slope == 0]) / (norm(long.slope) or 1.0)
    return long if long.error < 1e-3 * lost else short


def _five_points(
    change: Callable[[float], Vector], r: Vector, x: float, h: float
) -> Column:
    """Extrapolate the central differences at h and 2h, and estimate the error."""
    h = (abs(x) + h) - abs(x)
    a, b, far_a, far_b = change(h), change(-h), change(2 * h), change(-2 * h)
    rise = (8 * (a - b) - (far_a - far_b)) / 12
    moved, size = (far_a != 0) | (far_b != 0), norm(rise)
    if not 0 < size < math.inf:
        return Column(rise / (h or 1.0), math.inf, h, bool(moved.any()))
    third = norm(far_a - far_b - 2 * (a - b)) / size / 4
    fourth = norm(far_a + far_b - 4 * (a + b)) / size / 8
    rounding = EPS * norm(r[moved]) / size
    return Column(rise / h, third * third + fourth + rounding + EPS, h)


def _one_sided(change: Callable[[float], Vector], h: float) -> Column:
    """For a point on the very edge of the domain. NaN if neither side is defined."""
    for side in (h, -h):
        slope = (4 * change(side) - change(2 * side)) / (2 * side)
        if np.isfinite(slope).all():
            break
    return Column(slope, EPS**0.5, h)
