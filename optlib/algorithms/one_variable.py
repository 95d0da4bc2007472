"""Minimization in one variable, by sections and by fitted polynomials (Chapter 8).

The fits hold no bracket. They are fast near a minimizer, and may wander from afar.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from .basics import Function, Iterate


def section_search(
    f: Function, low: float, high: float, ratios: Sequence[float]
) -> Iterator[Iterate]:
    """Compare two inner points, keep the lower, and cut the bracket at the other."""
    x = high - ratios[0] * (high - low)
    f_x = f(x)
    yield Iterate(x, f_x, bracket=(low, high), length=high - low)
    for tau in ratios:
        reach = tau * (high - low)
        y = low + reach if x < (low + high) / 2 else high - reach  # 1. The other point.
        if (f_y := f(y)) < f_x:  # 2. Call the lower one x, and cut beyond the higher.
            x, y, f_x = y, x, f_y
        low, high = (low, y) if x < y else (y, high)
        yield Iterate(x, f_x, bracket=(low, high), length=high - low)


def golden_ratios(evaluations: int) -> list[float]:
    """The ratios of golden section search, which are all 0.618…"""
    return [(5**0.5 - 1) / 2] * (evaluations - 1)


def fibonacci_ratios(evaluations: int) -> list[float]:
    """The ratios …, 5/8, 3/5, 2/3, 0.505 that make the most of so many evaluations."""
    F = [1, 1]
    while len(F) <= evaluations:
        F.append(F[-1] + F[-2])
    ratios = [F[k - 1] / F[k] for k in range(evaluations, 2, -1)]
    return [*ratios, 0.505]  # At exactly ½ the last two points would coincide.


def newton_fit(df: Function, d2f: Function, x: float) -> Iterator[float]:
    """Fit a parabola to f′ and f″ at one point."""
    yield x
    while (curvature := d2f(x)) != 0:
        x = x - df(x) / curvature
        yield x


def secant_fit(df: Function, old: float, x: float) -> Iterator[float]:
    """Fit a parabola to f′ at the last two points."""
    yield from (old, x)
    while df(x) != df(old):
        curvature = (df(x) - df(old)) / (x - old)
        old, x = x, x - df(x) / curvature
        yield x


def quadratic_fit(f: Function, older: float, old: float, x: float) -> Iterator[float]:
    """Fit a parabola to f at the last three points."""
    yield from (older, old, x)
    while x != old and x != older:
        before = (f(old) - f(older)) / (old - older)
        slope = (f(x) - f(old)) / (x - old)  # The parabola's, midway from old to x.
        curvature = 2 * (slope - before) / (x - older)
        if not curvature > 0:
            return  # The parabola has no minimum.
        older, old, x = old, x, (old + x) / 2 - slope / curvature
        yield x


def cubic_fit(f: Function, df: Function, old: float, x: float) -> Iterator[float]:
    """Fit a cubic to f and f′ at the last two points."""
    yield from (old, x)
    while x != old:
        u = df(old) + df(x) - 3 * (f(x) - f(old)) / (x - old)
        if not u**2 > df(old) * df(x):
            return  # The cubic has no local minimum.
        v = np.sign(x - old) * np.sqrt(u**2 - df(old) * df(x))
        denominator = df(x) - df(old) + 2 * v
        if denominator == 0:
            return  # As on a parabola that opens downward.
        old, x = x, x - (x - old) * (df(x) + v - u) / denominator
        yield x
