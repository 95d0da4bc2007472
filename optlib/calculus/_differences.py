"""Derivatives by finite differences, for a reader to call."""

from typing import Any

import numpy as np

from optlib.algorithms.basics import finite_differences
from optlib.core import Objective
from optlib.core._arrays import EPS, Matrix, Vector
from optlib.core._checks import (
    as_number,
    as_positive,
    as_vector,
    check_callable,
    check_dense,
    check_size,
    choose,
)
from optlib.core._counted import Function
from optlib.core._differences import LARGE, TOO_BENT, Axis
from optlib.core._hessian import Derivatives

# Each balances the formula's own error, h or h², against the rounding EPS / h.
RELATIVE_STEPS = {"forward": EPS ** (1 / 2), "central": EPS ** (1 / 3)}

# From values alone, the Hessian then takes ten thousand of them.
MAX_VARIABLES = 100

RATIO = 3.7  # Of successive steps. A power of two would hide the rounding.
FEWEST_STEPS, MOST_STEPS = 8, 60


class Guarded:
    """A user's function that is NaN wherever it is undefined."""

    def __init__(
        self, name: str, fun: Function, x: Vector, limits: Any, finite: bool = True
    ) -> None:
        self.name, self.fun, self.x, self.limits = name, fun, x, limits
        with np.errstate(all="ignore"):
            self.value = as_vector(f"{name}(x)", fun(x.copy()), finite=finite)

    def __call__(self, y: Vector) -> Vector:
        try:
            answer = self.fun(y.copy())
        except (ArithmeticError, AssertionError, ValueError):  # As `math.log` may.
            return np.full(self.value.size, np.nan)
        return as_vector(f"{self.name}(x)", answer, self.value.size, finite=False)

    @np.errstate(all="ignore")
    def partial(self, i: int, order: int = 1) -> tuple[Vector, Vector, Vector]:
        """Each entry's derivative by variable i, with its error and its step."""
        axis, size = Axis(self, self.x, self.value, i, self.limits), abs(self.x[i])
        longest = min(0.1 * max(size, 1.0), max(axis.below, axis.above) / 4)
        count = np.log(longest / (1e-15 * (size or 1e-6))) / np.log(RATIO)
        count = int(np.clip(count, FEWEST_STEPS, MOST_STEPS))
        steps = longest / RATIO ** np.arange(count)
        estimates = np.array([axis.three_points(h)[order - 1] for h in steps])
        values, errors = _weighed(estimates, steps[:, None] ** order, self.value)
        # Among second differences with 8 digits, take the step nearest to the usual.
        unusual = abs(np.log(steps[1:-1, None] / (EPS**0.25 * (size or 1.0))))
        good = (errors < 1e-8 * abs(values)) & (order == 2)
        at = np.where(good, -1 / unusual, errors).argmin(axis=0), range(self.value.size)
        return values[at], errors[at], steps[1:-1][at[0]]


def gradient(
    fun: Function, x: Any, *, step: float | None = None, scheme: str = "central"
) -> Vector:
    """The gradient of `fun` at x, by finite differences.

    Parameters
    ----------
    fun : callable
        Takes a vector and returns a number.
    x : array_like
        The point.
    step : float, optional
        How far each variable moves. By default 6e-6 (central) or 1.5e-8 (forward)
        times the size of that variable, or times 1 if the variable is smaller. Where
        that may be too long, it is checked against shorter steps, at further calls.
    scheme : {"central", "forward"}
        Central differences take 2n values and give about 10 digits. Forward
        differences take n and give about 8.

    Examples
    --------
    >>> gradient(lambda x: x[0] ** 2 * x[1], [3, 2]).round(6)
    array([12.,  9.])
    >>> gradient(lambda x: x**2, 3, step=0.5, scheme="forward")
    array([6.5])
    """
    found = jacobian(fun, x, step=step, scheme=scheme)
    as_number("fun(x)", found[:, 0], finite=False)
    return found[0]


def jacobian(
    fun: Function, x: Any, *, step: float | None = None, scheme: str = "central"
) -> Matrix:
    """The matrix whose row i is the gradient of entry i of `fun`, by differences.

    `step` and `scheme` are those of `gradient`.

    Examples
    --------
    >>> jacobian(lambda x: [x[0] * x[1], x[0] + x[1], x[1]], [3, 2]).round(6)
    array([[2., 3.],
           [1., 1.],
           [0., 1.]])
    """
    check_callable("fun", fun)
    x, scheme = as_vector("x", x), choose("scheme", scheme, RELATIVE_STEPS)
    size = np.maximum(np.abs(x), 1.0)
    reach = 16 * RELATIVE_STEPS["central"] * size  # Forward ones never look behind.
    f = Guarded("fun", fun, x, (x - reach * (scheme == "central"), x + reach), False)
    check_dense("the Jacobian", f.value.size, x.size)
    if step is not None or not np.isfinite(f.value).all():
        h = RELATIVE_STEPS[scheme] * size if step is None else as_positive("step", step)
        return finite_differences(f, x, h * np.ones(x.size), scheme)
    return np.stack([_column(f, i, scheme) for i in range(x.size)], axis=-1) + 0.0


@np.errstate(all="ignore")
def _column(f: Guarded, i: int, scheme: str) -> Vector:
    """The difference at the usual step, unless shorter steps refute it."""
    axis, size = Axis(f, f.x, f.value, i, f.limits), max(abs(f.x[i]), 1.0)
    if (is_usual := 0.1 <= abs(f.x[i]) <= LARGE) and scheme == "forward":
        return axis.forward(RELATIVE_STEPS[scheme] * size)
    slope, bend, ends, *_ = axis.three_points(h := RELATIVE_STEPS["central"] * size)
    if (np.abs(bend) * h <= TOO_BENT * np.abs(slope)).all() and (
        is_usual or np.allclose(slope, axis.three_points(h / RATIO).slope, 1e-9, 0)
    ):
        return slope
    best, error, _ = f.partial(i)
    if scheme == "central" and ends[0] * ends[1] > 0:  # At the edge of the domain.
        return np.where((error < 1e-4 * np.abs(best)) | (best == 0), best, np.nan)
    return np.where((np.abs(slope - best) <= error) | (error == np.inf), slope, best)


@np.errstate(all="ignore")
def derivatives_at(f: Objective, x: Vector) -> Derivatives:
    """The derivatives at a point that no run has led to."""
    as_number("fun(x)", f(x))
    if not f.by_differences or f.has_hessian:
        return Derivatives(f, x, np.maximum(np.abs(x), f.size))
    check_size("the number of variables", x.size, MAX_VARIABLES, "give jac as well")
    # The size of a variable is the one that suits its best second difference.
    g = Guarded("fun", f.sample, x, box := (f.lower, f.upper))
    best = np.array([g.partial(i, 2)[2][0] for i in range(x.size)])
    size = np.minimum(best / EPS**0.25, np.maximum(np.abs(x), 1.0))
    steps = enumerate(np.maximum(RELATIVE_STEPS["central"] * size, 100 * EPS * abs(x)))
    columns = [Axis(f.sample, x, f(x), i, box).three_points(h) for i, h in steps]
    return Derivatives(f, x, size, columns)


@np.errstate(all="ignore")
def hessian(fun: Function, x: Any) -> Matrix:
    """The Hessian of `fun` at x, from values of `fun` alone.

    Each variable's step is suited to `fun` and its noise. That takes about n² + 50n
    values and gives about 7 digits, or fewer at a large offset. If you have the
    gradient, its `jacobian` is the Hessian, and is both cheaper and more accurate.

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
    x = as_vector("x", x)
    return derivatives_at(Objective(fun, x), x).hessian(precise=True).value


def _weighed(estimates: Matrix, run: Matrix, value: Vector) -> tuple[Matrix, Matrix]:
    """The inner rows of `estimates`, and their errors. Steps shorten down the rows.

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
    return estimates, np.where((low <= high) & np.isfinite(errors), errors, np.inf)
