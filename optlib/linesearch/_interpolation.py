"""The lowest point of a polynomial fitted to values and slopes.

Each formula returns NaN where its polynomial has no local minimizer.
"""

import math
from typing import NamedTuple


class Sample(NamedTuple):
    """A point on a line, with the value and the slope of the function there."""

    x: float
    value: float
    slope: float


def secant_minimizer(p: Sample, q: Sample) -> float:
    """Where the straight line through two slopes rises through zero."""
    if p.x == q.x or not (q.slope - p.slope) / (q.x - p.x) > 0:
        return math.nan
    return q.x - (q.x - p.x) * (q.slope / (q.slope - p.slope))


def cubic_minimizer(p: Sample, q: Sample) -> float:
    """The local minimizer of the cubic with the values and slopes of p and q."""
    if p.x == q.x:
        return math.nan
    bend = p.slope + q.slope - 3 * (q.value - p.value) / (q.x - p.x)
    unit = max(abs(bend), abs(p.slope), abs(q.slope))  # So that no square overflows.
    if not 0 < unit < math.inf:
        return math.nan
    u, sp, sq = bend / unit, p.slope / unit, q.slope / unit
    if not u * u > sp * sq:
        return math.nan
    root = math.copysign(math.sqrt(u * u - sp * sq), q.x - p.x)
    if sq - sp + 2 * root == 0:
        return math.nan
    return q.x - (q.x - p.x) * (sq + root - u) / (sq - sp + 2 * root)


def fitted_minimizer(p: Sample, q: Sample, size: float) -> float:
    """The cubic's minimizer, or the secant's once rounding would spoil the values.

    `size` is the magnitude of the function, to which its rounding is proportional.
    """
    if abs((q.slope - p.slope) * (q.x - p.x)) > 1e-9 * size:
        return cubic_minimizer(p, q)
    return secant_minimizer(p, q)
