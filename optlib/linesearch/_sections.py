"""Fibonacci and golden section search, which need only values on an interval."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from optlib.core._checks import as_count, as_number, check_size
from optlib.core._driver import Callback, drive
from optlib.core._method import solves_with
from optlib.core._result import Result
from optlib.linesearch._bracket_judge import BracketJudge, Measurements
from optlib.linesearch._safeguards import check_between

GOLDEN = (math.sqrt(5) - 1) / 2
# Either search has then shrunk its interval by 1e-41.
MAX_EVALUATIONS = 200


def section_steps(
    f: Callable[[float], float], low: float, high: float, ratios: Sequence[float]
) -> Iterator[float]:
    """Compare two inner points, keep the lower, and cut the interval at the other."""
    x = high - ratios[0] * (high - low)
    yield x
    for ratio in ratios:
        reach = ratio * (high - low)
        other = low + reach if x < (low + high) / 2 else high - reach  # Mirrors x.
        if f(other) < f(x):  # f(x) is remembered, so this is one new evaluation.
            x, other = other, x
        low, high = (low, other) if x < other else (other, high)
        yield x


def fibonacci_ratios(evaluations: int) -> list[float]:
    """The ratios …, 5/8, 3/5, 2/3, 1/2 that make the most of so many evaluations."""
    F = [1, 1]
    while len(F) <= evaluations:
        F.append(F[-1] + F[-2])
    ratios = [F[k - 1] / F[k] for k in range(evaluations, 2, -1)]
    return [*ratios, 0.505]  # At exactly ½ the last two points would coincide.


@solves_with(section_steps)
def golden_section(
    fun: Callable[[float], Any],
    low: float,
    high: float,
    *,
    tol: float = 1e-6,
    callback: Callback | None = None,
) -> Result:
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
    check_between("tol", tol, 0, 1)
    ratios = [GOLDEN] * (MAX_EVALUATIONS - 1)
    return _search("golden_section", fun, low, high, ratios, tol, 0, callback)


@solves_with(section_steps, fibonacci_ratios)
def fibonacci(
    fun: Callable[[float], Any],
    low: float,
    high: float,
    *,
    evaluations: int = 30,
    callback: Callback | None = None,
) -> Result:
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
    return _search("fibonacci", fun, low, high, ratios, tol, count, callback)


def _search(
    name: str,
    fun: Callable[[float], Any],
    low: float,
    high: float,
    ratios: Sequence[float],
    tol: float,
    least: int,
    callback: Callback | None,
) -> Result:
    low, high = as_number("low", low), as_number("high", high)
    if not 0 < high - low < math.inf:
        raise ValueError(f"low is {low} and high is {high}; expected low < high")
    f = Measurements(fun, low, high)
    return drive(
        (np.array([x]) for x in section_steps(f, low, high, ratios)),
        BracketJudge(f, tol * (high - low), least),
        name=name,
        maxiter=MAX_EVALUATIONS,
        callback=callback,
    )
