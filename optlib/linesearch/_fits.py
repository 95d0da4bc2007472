"""Minimization in one variable by fitting a polynomial and going to its lowest point.

These are the pure methods, with no safeguard: fast near a minimizer, and free to
wander from any other start. `exact` is their safeguarded combination.
"""

import math
from collections.abc import Iterator

from optlib.core._driver import Callback
from optlib.core._functions import Function
from optlib.core._method import solves_with
from optlib.core._result import Result
from optlib.linesearch._curve import Curve, run_on_curve
from optlib.linesearch._interpolation import cubic_minimizer


def newton_steps(f: Curve, x: float) -> Iterator[float]:
    """Fit a parabola to the slope and the curvature at one point."""
    while True:
        yield x
        x = x - f.slope(x) / f.curvature(x)


def false_position_steps(f: Curve, old: float, x: float) -> Iterator[float]:
    """Fit a parabola to the slopes at the last two points."""
    yield old
    while True:
        yield x
        curvature = (f.slope(x) - f.slope(old)) / (x - old)
        old, x = x, x - f.slope(x) / curvature


def quadratic_steps(f: Curve, older: float, old: float, x: float) -> Iterator[float]:
    """Fit a parabola to the values at the last three points."""
    yield from (older, old)
    while True:
        yield x
        before = (f(old) - f(older)) / (old - older)
        slope = (f(x) - f(old)) / (x - old)  # The parabola's, midway from old to x.
        curvature = 2 * (slope - before) / (x - older)
        lowest = (old + x) / 2 - slope / curvature if curvature > 0 else math.nan
        older, old, x = old, x, lowest


def cubic_steps(f: Curve, old: float, x: float) -> Iterator[float]:
    """Fit a cubic to the values and the slopes at the last two points."""
    yield old
    while True:
        yield x
        old, x = x, cubic_minimizer(f.sample(old), f.sample(x))


@solves_with(newton_steps)
def newton(
    fun: Function,
    x0: float,
    *,
    jac: Function | None = None,
    hess: Function | None = None,
    tol: float | None = None,
    maxiter: int = 100,
    callback: Callback | None = None,
) -> Result:
    """Minimize a function of one variable by Newton's method, of order 2.

    It seeks a zero of the slope, and so finds a maximum as readily as a minimum. The
    status is then `NOT_A_MINIMUM`.

    Parameters
    ----------
    fun : callable
        Takes a number and returns a number.
    x0 : float
        The start.
    jac, hess : callable, optional
        The first and the second derivative. By default, finite differences.
    tol, maxiter, callback
        As in `optlib.core.minimizer`.

    Examples
    --------
    >>> newton(math.cos, 2.5, jac=lambda x: -math.sin(x)).x.round(6)
    array([3.141593])
    """
    return run_on_curve(
        "newton",
        newton_steps,
        fun,
        {"x0": x0},
        jac=jac,
        hess=hess,
        tol=tol,
        maxiter=maxiter,
        callback=callback,
    )


@solves_with(false_position_steps)
def false_position(
    fun: Function,
    x0: float,
    x1: float,
    *,
    jac: Function | None = None,
    tol: float | None = None,
    maxiter: int = 100,
    callback: Callback | None = None,
) -> Result:
    """Minimize a function of one variable by the secant method, of order 1.618.

    The two starts need not enclose the minimizer, and are the first two entries of
    the history. The other arguments are those of `newton`.

    Examples
    --------
    >>> false_position(math.cos, 2, 4, jac=lambda x: -math.sin(x)).x.round(6)
    array([3.141593])
    """
    return run_on_curve(
        "false_position",
        false_position_steps,
        fun,
        {"x0": x0, "x1": x1},
        jac=jac,
        tol=tol,
        maxiter=maxiter,
        callback=callback,
    )


@solves_with(quadratic_steps)
def quadratic_fit(
    fun: Function,
    x0: float,
    x1: float,
    x2: float,
    *,
    jac: Function | None = None,
    tol: float | None = None,
    maxiter: int = 100,
    callback: Callback | None = None,
) -> Result:
    """Minimize a function of one variable from its values alone, with order 1.32.

    The three starts are the first three entries of the history. The other arguments
    are those of `newton`, but `jac` serves only to check the answer.

    Examples
    --------
    >>> quadratic_fit(math.cos, 2, 4, 3).x.round(5)
    array([3.14159])
    """
    return run_on_curve(
        "quadratic_fit",
        quadratic_steps,
        fun,
        {"x0": x0, "x1": x1, "x2": x2},
        jac=jac,
        tol=tol,
        maxiter=maxiter,
        callback=callback,
    )


@solves_with(cubic_steps)
def cubic_fit(
    fun: Function,
    x0: float,
    x1: float,
    *,
    jac: Function | None = None,
    tol: float | None = None,
    maxiter: int = 100,
    callback: Callback | None = None,
) -> Result:
    """Minimize a function of one variable from its values and slopes, with order 2.

    The two starts are the first two entries of the history. The other arguments are
    those of `newton`.

    Examples
    --------
    >>> cubic_fit(math.cos, 2, 4, jac=lambda x: -math.sin(x)).x.round(6)
    array([3.141593])
    """
    return run_on_curve(
        "cubic_fit",
        cubic_steps,
        fun,
        {"x0": x0, "x1": x1},
        jac=jac,
        tol=tol,
        maxiter=maxiter,
        callback=callback,
    )
