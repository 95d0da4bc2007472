"""Slopes with error bars, for holding a user's derivatives against.

A solver takes the first step that looks good. A check must not be fooled, so it takes
the same differences at every step, from a tenth of the variable down to its rounding.
"""

import numpy as np

from optlib.core._arrays import EPS, Matrix, Vector
from optlib.core._checks import as_vector, check_callable
from optlib.core._differences import Axis
from optlib.core._functions import Function
from optlib.core._hessian import Measured

RATIO = 3.7  # Of successive steps. A power of two would hide the rounding.
FEWEST_STEPS, MOST_STEPS = 8, 60


class Guarded:
    """A user's function that is NaN wherever it is undefined."""

    def __init__(
        self, name: str, fun: Function, x: Vector, limits: tuple[Vector, Vector]
    ) -> None:
        check_callable(name, fun)
        self.name, self.fun, self.x, self.limits = name, fun, x, limits
        with np.errstate(all="ignore"):
            self.value = as_vector(f"{name}(x)", fun(x.copy()))

    def __call__(self, y: Vector) -> Vector:
        try:
            answer = self.fun(y)
        except (ArithmeticError, ValueError):  # As `math.log` does outside its domain.
            return np.full(self.value.size, np.nan)
        return as_vector(f"{self.name}(x)", answer, self.value.size, finite=False)

    @np.errstate(all="ignore")
    def partial(self, i: int) -> Measured:
        """The derivative of each entry by variable i. An error may be infinite."""
        axis, size = Axis(self, self.x, self.value, i, self.limits), abs(self.x[i])
        longest = min(0.1 * max(size, 1.0), max(axis.below, axis.above) / 4)
        count = np.log(longest / (1e-10 * (size or 1e-6))) / np.log(RATIO)
        steps = longest / RATIO ** np.arange(
            int(np.clip(count, FEWEST_STEPS, MOST_STEPS))
        )
        estimates = np.array([axis.three_points(h).slope for h in steps])
        return _most_reliable(estimates, steps[:, None], self.value)


def _most_reliable(estimates: Matrix, run: Matrix, value: Vector) -> Measured:
    """For each column, the row with the least error. Steps shorten down the rows.

    Long steps can agree with one another and still be wrong, as when they all leap
    over a narrow peak. So an estimate counts only if no shorter step refutes it.
    """
    gaps = np.abs(np.diff(estimates, axis=0))
    changed = ((gaps > 0) | (estimates[1:] != 0)) & np.isfinite(gaps)
    last_few = changed & (np.cumsum(changed[::-1], axis=0)[::-1] <= 3)
    noise = np.where(last_few, gaps * run[1:], 0.0).max(axis=0) + EPS * np.abs(value)
    errors = np.maximum(gaps[:-1] / RATIO, gaps[1:]) + 4 * noise / run[1:-1]
    estimates = np.where(np.isfinite(errors), estimates[1:-1], np.nan)
    low = np.fmax.accumulate((estimates - 3 * errors)[::-1])[::-1]
    high = np.fmin.accumulate((estimates + 3 * errors)[::-1])[::-1]
    errors = np.where((low <= high) & np.isfinite(errors), errors, np.inf)
    best = errors.argmin(axis=0), np.arange(value.size)
    return Measured(estimates[best], errors[best])
