"""Derivatives with error bars, from differences at many steps.

No one step suits every function. A ladder of steps shows which one suits this
function: the short ones reveal its noise, and the long ones its curvature.
"""

import itertools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from optlib.core._arrays import EPS, Matrix, Vector
from optlib.core._checks import as_number, as_vector, check_callable, check_size
from optlib.core._functions import Function

RUNG = 3.7  # The ratio of successive steps. A power of two would hide the rounding.
MOST_RUNGS = 60


class Measured(NamedTuple):
    """An estimate and how far off it may be: infinitely, where nothing was learned."""

    value: Vector
    error: Vector


class Probe:
    """A user's function that is NaN wherever it is undefined or out of bounds."""

    def __init__(
        self,
        name: str,
        fun: Function,
        x: Vector,
        limits: tuple[Vector, Vector] | None = None,
    ) -> None:
        check_callable(name, fun)
        self.name, self.fun, self.x, self.limits = name, fun, x, limits
        with np.errstate(all="ignore"):
            self.value = as_vector(f"{name}(x)", fun(x.copy()))

    def __call__(self, y: Vector) -> Vector:
        m = self.value.size
        if self.limits and ((y < self.limits[0]) | (y > self.limits[1])).any():
            return np.full(m, np.nan)
        try:
            answer = self.fun(y)
        except (ArithmeticError, ValueError):  # As `math.log` does outside its domain.
            return np.full(m, np.nan)
        return as_vector(f"{self.name}(x)", answer, m, finite=False)

    def along(self, d: Vector, order: int) -> Measured:
        """The first or second derivative of t ↦ fun(x + t d) at t = 0."""
        moved = d != 0
        sizes = np.abs(self.x[moved])
        longest = 0.1 * np.min(np.maximum(sizes, 1.0) / np.abs(d[moved]))
        shortest = 1e-10 * np.max(np.where(sizes > 0, sizes, 1e-6) / np.abs(d[moved]))
        rungs = np.clip(np.log(longest / shortest) / np.log(RUNG), 8, MOST_RUNGS)
        steps = longest / RUNG ** np.arange(int(rungs))
        with np.errstate(all="ignore"):
            return _ladder(lambda t: self(self.x + t * d), self.value, steps, order)

    def partial(self, i: int, order: int = 1) -> Measured:
        """The derivative of each entry with respect to variable i."""
        return self.along(np.eye(1, self.x.size, i)[0], order)

    def jacobian(self) -> Measured:
        columns = [self.partial(i) for i in range(self.x.size)]
        return Measured(*np.stack(columns, axis=-1))

    def hessian(self) -> Measured:
        """Second derivatives along the axes and the diagonals between them."""
        n = self.x.size
        check_size("the number of variables", n, 100, "give the gradient as jac")
        H, error = np.zeros((2, n, n))
        for i in range(n):
            H[i, i], error[i, i] = np.ravel(self.partial(i, 2))
        lengths = self._lengths(np.abs(H.diagonal()), error.diagonal())
        for i, j in itertools.combinations(range(n), 2):
            d = np.zeros(n)
            d[[i, j]] = a, b = lengths[[i, j]]
            both, blur = np.ravel(self.along(d, 2))
            mixed = both - a * a * H[i, i] - b * b * H[j, j]
            blur += a * a * error[i, i] + b * b * error[j, j]
            H[i, j] = H[j, i] = mixed / (2 * a * b)
            error[i, j] = error[j, i] = blur / abs(2 * a * b)
        return Measured(H, error)

    def _lengths(self, curvature: Vector, error: Vector) -> Vector:
        """Moves that point into the bounds, and change f by like amounts."""
        lengths = np.where(self.x == 0, 1.0, np.abs(self.x))
        if (curvature > 10 * error).all():
            lengths = 1 / np.sqrt(curvature)
        if self.limits:
            lengths[self.limits[1] - self.x < self.x - self.limits[0]] *= -1
        return lengths


def _ladder(
    phi: Callable[[float], Vector], value: Vector, steps: Vector, order: int
) -> Measured:
    """The best estimate of φ′(0) or φ″(0), from one side if φ has only one."""
    ahead = np.array([phi(h) for h in steps]) - value
    behind = np.array([phi(-h) for h in steps]) - value
    h = steps[:, None]
    central = (ahead - behind) / (2 * h) if order == 1 else (ahead + behind) / h**2
    best = _most_reliable(central, h**order, value)
    for rise, a in ((ahead, h), (behind, -h)):
        if np.isinf(best.error).any():
            slope = rise / a
            bend = (slope[:-1] - slope[1:]) / (a[:-1] - a[1:])
            one_sided = slope[1:] - a[1:] * bend if order == 1 else 2 * bend
            other = _most_reliable(one_sided, h[1:] ** order, value)
            best = Measured(*np.where(np.isinf(best.error), other, best))
    return best


def _most_reliable(estimates: Matrix, run: Matrix, value: Vector) -> Measured:
    """For each column, the row with the least error. Steps shorten down the rows.

    Long steps can agree with one another and still be wrong, as when they all leap
    over a narrow peak. So an estimate counts only if no shorter step refutes it.
    """
    gaps = np.abs(np.diff(estimates, axis=0))
    changed = (gaps > 0) & np.isfinite(gaps)
    last_few = changed & (np.cumsum(changed[::-1], axis=0)[::-1] <= 3)
    noise = np.where(last_few, gaps * run[1:], 0.0).max(axis=0) + EPS * np.abs(value)
    errors = np.maximum(gaps[:-1] / RUNG, gaps[1:]) + 4 * noise / run[1:-1]
    estimates = np.where(np.isfinite(errors), estimates[1:-1], np.nan)
    low = np.fmax.accumulate((estimates - 3 * errors)[::-1])[::-1]
    high = np.fmin.accumulate((estimates + 3 * errors)[::-1])[::-1]
    errors = np.where((low <= high) & np.isfinite(errors), errors, np.inf)
    best = errors.argmin(axis=0), np.arange(value.size)
    return Measured(estimates[best], errors[best])


def hessian(fun: Function, x: Any) -> Matrix:
    """The Hessian of `fun` at x, from values of `fun` alone.

    Second differences are very sensitive to their step, so each entry is measured
    at many steps and the steadiest estimate is kept. That takes about 16 n² values
    and gives about 7 digits. If you have the gradient, its `jacobian` is the
    Hessian, and is both cheaper and more accurate.

    Parameters
    ----------
    fun : callable
        Takes a vector and returns a number.
    x : array_like
        The point, with at most 100 entries.

    Examples
    --------
    >>> hessian(lambda x: x[0] ** 2 * x[1] + x[1] ** 3, [3, 2]).round(5)
    array([[ 4.,  6.],
           [ 6., 12.]])
    """
    f = Probe("fun", fun, as_vector("x", x))
    as_number("fun(x)", f.value)
    return f.hessian().value
