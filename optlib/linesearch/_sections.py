"""Fibonacci and golden section search, which need only values on an interval."""

import itertools
import math
from typing import Any

import numpy as np

from optlib.algorithms.one_variable import (
    fibonacci_ratios,
    golden_ratios,
    section_search,
)
from optlib.core import Iterate, Objective, Status, Stop
from optlib.core._arrays import EPS
from optlib.core._checks import as_between, as_count, as_number, check_size
from optlib.core._counted import Function
from optlib.core._driver import Judge, Run
from optlib.core._method import solver
from optlib.core._objective import non_finite, unbounded
from optlib.linesearch._safeguards import of_a_vector

# Either search has then shrunk its interval by 1e-41.
MAX_EVALUATIONS = 200


@solver
def golden_section(fun: Function, low: float, high: float, *, tol: float = 1e-6) -> Run:
    """Minimize a function on an interval, which each evaluation shrinks by 0.618.

    If `fun` is continuous, the last bracket holds a local minimizer on the interval,
    which may be one of its ends. If `fun` is unimodal, that is the only one. The
    ends themselves are never evaluated.

    Parameters
    ----------
    fun : callable
        Takes a number and returns a number. NaN counts as higher than any value.
    low, high : float
        The interval.
    tol : float
        The length of the last bracket, as a fraction of the interval. Rounding
        usually keeps values from locating a smooth minimum closer than about 1e-8.
    callback : callable, optional
        As in `optlib.core.minimizer`.

    Returns
    -------
    Result
        `x` holds the lowest point, and `optimality` is the length of its bracket.
        ``details["bracket"]`` is the last bracket, and ``history["bracket"]`` has
        them all.

    Examples
    --------
    >>> result = golden_section(math.cos, 0, 5)
    >>> result.x.round(4), result.nfev
    (array([3.1416]), 30)
    """
    as_between("tol", tol, 0, 1)
    return _search(fun, low, high, golden_ratios(MAX_EVALUATIONS), tol, 0)


@solver
def fibonacci(fun: Function, low: float, high: float, *, evaluations: int = 30) -> Run:
    """Minimize a function on an interval, with a number of evaluations set in advance.

    N evaluations shrink the interval by the Fibonacci number F(N), less 1 %, where
    F(0) = F(1) = 1. No other placing of N points can promise more than F(N).

    Parameters
    ----------
    fun, low, high, callback
        As in `golden_section`.
    evaluations : int
        The number N, from 2 to 200.

    Returns
    -------
    Result
        As from `golden_section`.

    Examples
    --------
    >>> result = fibonacci(math.cos, 0, 8, evaluations=5)
    >>> result.details["bracket"].round(1), result.nfev
    (array([3., 4.]), 5)
    """
    count = as_count("evaluations", evaluations, 2)
    check_size("evaluations", count, MAX_EVALUATIONS, "rounding allows no more")
    ratios = fibonacci_ratios(count)
    # If the last two values tie, the bracket stays as it was: twice as long.
    tol = 2 * math.prod(ratios)
    return _search(fun, low, high, ratios, tol, count)


def _search(
    fun: Function, low: float, high: float, ratios: list[float], tol: float, least: int
) -> Run:
    low, high = as_number("low", low), as_number("high", high)
    if not 0 < high - low < math.inf:
        raise ValueError(f"low is {low} and high is {high}; expected low < high")
    judge = BracketJudge(fun, low, high, tol * (high - low), least)
    points = section_search(judge.value, low, high, ratios)
    return Run((np.array([at.x]) for at in points), judge, MAX_EVALUATIONS)


class BracketJudge(Judge):
    """Builds the bracket from the values seen, and never takes the method's word.

    It asks for a bracket no longer than `length`, after at least `least` points.
    """

    exhausted = (
        "The last values of fun are equal but for rounding. Ask for less accuracy, or "
        "use a method with derivatives."
    )

    def __init__(
        self, fun: Function, low: float, high: float, length: float, least: int
    ) -> None:
        self.f = Objective(of_a_vector("fun", fun), [low])
        self.low, self.high, self.length, self.least = low, high, length, least
        self._values: dict[float, float] = {}
        self._points = 0

    def value(self, x: float) -> float:
        """f(x), or +∞ where f is undefined."""
        if x not in self._values:
            value = self.f.sample(np.array([x]))
            self._values[x] = math.inf if math.isnan(value) else value
        return self._values[x]

    def measure(self, point: Iterate) -> None:
        """Find the nearest points, or ends, at which f is higher beyond doubt."""
        x = float(point.x[0])
        point.fun = self.value(x)
        ceiling = point.fun + max(8 * EPS * abs(point.fun), 2 * self._noise(x))
        higher = [t for t, value in self._values.items() if value > ceiling]
        low = max((t for t in higher if t < x), default=self.low)
        high = min((t for t in higher if t > x), default=self.high)
        point.optimality, point.notes["bracket"] = high - low, np.array([low, high])
        self._points += 1

    def _noise(self, x: float) -> float:
        """The largest slight rise near x that the next point outward fails to top."""
        t, values = np.array(sorted(self._values.items())).T
        rises = values - self.value(x)
        slight = 1e-6 * rises[np.isfinite(rises)].max(initial=0.0)
        sides = rises[t > x][:6], rises[t < x][::-1][:6]
        pairs = (pair for side in sides for pair in itertools.pairwise(side))
        return max((near for near, far in pairs if far <= near < slight), default=0.0)

    def verdict(self, point: Iterate) -> Stop | None:
        if point.fun == -math.inf:
            return unbounded(point.x, point.fun)
        if point.fun == math.inf:
            return non_finite("fun", point.x) if self._points > 1 else None
        if point.optimality > self.length or self._points < self.least:
            return None
        low, high = point.notes["bracket"]
        at_end = low == self.low or high == self.high
        return Stop(
            Status.CONVERGED,
            f"Values alone place a local minimizer in [{low:.9g}, {high:.9g}]."
            + (" It may be the end of the interval." if at_end else ""),
        )

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        details = {"bracket": point.notes["bracket"].copy()}
        return {"nfev": self.f.nfev, "details": details}
