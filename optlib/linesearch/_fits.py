"""Minimization in one variable by fitting a polynomial and going to its lowest point.

These are the pure methods, with no safeguard: fast near a minimizer, and free to
wander from any other start. `exact` is their safeguarded combination.
"""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from optlib._verdict import SmoothJudge
from optlib.algorithms import one_variable as plain
from optlib.core import Objective
from optlib.core._checks import as_number
from optlib.core._counted import Function
from optlib.core._driver import Run
from optlib.core._method import solver
from optlib.linesearch._safeguards import of_a_vector


@solver
def newton(
    fun: Function,
    x0: float,
    *,
    jac: Function | None = None,
    hess: Function | None = None,
    tol: float | None = None,
) -> Run:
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
        As in `optlib.core.minimizer`. By default `maxiter` is 100.

    Examples
    --------
    >>> newton(math.cos, 2.5, jac=lambda x: -math.sin(x)).x.round(6)
    array([3.141593])
    """
    f = _Curve(fun, jac, hess, x0=x0)
    return f.run(plain.newton_fit(f.slope, f.curvature, *f.starts), tol)


@solver
def false_position(
    fun: Function,
    x0: float,
    x1: float,
    *,
    jac: Function | None = None,
    tol: float | None = None,
) -> Run:
    """Minimize a function of one variable by the secant method, of order 1.618.

    The two starts need not enclose the minimizer, and are the first two entries of
    the history. The other arguments are those of `newton`.

    Examples
    --------
    >>> false_position(math.cos, 2, 4, jac=lambda x: -math.sin(x)).x.round(6)
    array([3.141593])
    """
    f = _Curve(fun, jac, x0=x0, x1=x1)
    return f.run(plain.secant_fit(f.slope, *f.starts), tol)


@solver
def quadratic_fit(
    fun: Function,
    x0: float,
    x1: float,
    x2: float,
    *,
    jac: Function | None = None,
    tol: float | None = None,
) -> Run:
    """Minimize a function of one variable from its values alone, with order 1.32.

    The three starts are the first three entries of the history. The other arguments
    are those of `newton`, but `jac` serves only to check the answer.

    Examples
    --------
    >>> quadratic_fit(math.cos, 2, 4, 3).x.round(5)
    array([3.14159])
    """
    f = _Curve(fun, jac, x0=x0, x1=x1, x2=x2)
    return f.run(plain.quadratic_fit(f, *f.starts), tol)


@solver
def cubic_fit(
    fun: Function,
    x0: float,
    x1: float,
    *,
    jac: Function | None = None,
    tol: float | None = None,
) -> Run:
    """Minimize a function of one variable from its values and slopes, with order 2.

    The two starts are the first two entries of the history. The other arguments are
    those of `newton`.

    Examples
    --------
    >>> cubic_fit(math.cos, 2, 4, jac=lambda x: -math.sin(x)).x.round(6)
    array([3.141593])
    """
    f = _Curve(fun, jac, x0=x0, x1=x1)
    return f.run(plain.cubic_fit(f, f.slope, *f.starts), tol)


class _Curve:
    """f(x), f.slope(x) and f.curvature(x) for a number x.

    The answers are NumPy numbers, so a division by zero gives infinity, which ends
    the run, and not an exception.
    """

    def __init__(self, fun: Function, jac: Any, hess: Any = None, **x: float) -> None:
        self.starts = [as_number(name, start) for name, start in x.items()]
        if len(set(self.starts)) < len(x):
            names = ", ".join(x)
            raise ValueError(f"{names} are {self.starts}; expected different points")
        self._x0 = np.array([max(self.starts, key=abs)])
        jac = None if jac is None else of_a_vector("jac", jac)
        hess = None if hess is None else of_a_vector("hess", hess)
        self._f = Objective(of_a_vector("fun", fun), self._x0, jac=jac, hess=hess)

    def __call__(self, x: float) -> float:
        return np.float64(self._f(np.array([x])))

    def slope(self, x: float) -> float:
        return self._f.gradient(np.array([x]))[0]

    def curvature(self, x: float) -> float:
        return self._f.hessian(np.array([x]))[0, 0]

    def run(self, points: Iterator[float], tol: float | None) -> Run:
        """The points, while they are finite, under the judge of smooth problems."""
        judge = SmoothJudge(self._f, self._x0, tol)
        judge.exhausted = (
            "The fitted polynomial has no minimum. Start closer to a minimizer, or "
            "use golden_section."
        )
        if tol is None:  # A fit can end far from the limit of its accuracy.
            judge.tol = judge.tol._replace(acceptable=judge.tol.aim)
        finite = itertools.takewhile(math.isfinite, points)
        return Run((np.array([x]) for x in finite), judge, 100)
