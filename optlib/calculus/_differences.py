"""Derivatives by finite differences, for a reader to call."""

from collections.abc import Callable
from typing import Any

import numpy as np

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
from optlib.core._hessian import Derivatives
from optlib.core._method import solves_with

# Each balances the formula's own error, h or h², against the rounding EPS / h.
RELATIVE_STEPS = {"forward": EPS ** (1 / 2), "central": EPS ** (1 / 3)}

# From values alone, the Hessian then takes ten thousand of them.
MAX_VARIABLES = 100


def differences(
    f: Callable[[Vector], Any], x: Vector, steps: Vector, scheme: str
) -> Vector:
    """Move one variable at a time, and divide the rise by the run."""
    value, slopes = f(x), []
    for i, h in enumerate(steps):
        move = np.zeros(len(x))
        move[i] = h
        if scheme == "forward":
            slopes.append((f(x + move) - value) / h)
        else:
            slopes.append((f(x + move) - f(x - move)) / (2 * h))
    return np.stack(slopes, axis=-1)


@solves_with(differences)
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
        times the size of that variable, or times 1 if the variable is smaller.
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
    check_callable("fun", fun)

    def f(y: Vector) -> float:
        return as_number("fun(x)", fun(y.copy()), finite=False)

    return differences(f, *_prepare(x, step, scheme))


@solves_with(differences)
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
    x, steps, scheme = _prepare(x, step, scheme)
    m = as_vector("fun(x)", fun(x.copy()), finite=False).size
    check_dense("the Jacobian", m, x.size)

    def f(y: Vector) -> Vector:
        return as_vector("fun(x)", fun(y.copy()), m, finite=False)

    return differences(f, x, steps, scheme)


def _prepare(x: Any, step: float | None, scheme: str) -> tuple[Vector, Vector, str]:
    x = as_vector("x", x)
    scheme = choose("scheme", scheme, RELATIVE_STEPS)
    if step is None:
        return x, RELATIVE_STEPS[scheme] * np.maximum(np.abs(x), 1.0), scheme
    return x, np.full(x.size, as_positive("step", step)), scheme


@np.errstate(all="ignore")
def derivatives_at(f: Objective, x: Vector) -> Derivatives:
    """The derivatives at a point that no run has led to."""
    as_number("fun(x)", f(x))
    if f.by_differences and not f.has_hessian:
        instead = "give the gradient as jac"
        check_size("the number of variables", x.size, MAX_VARIABLES, instead)
    return Derivatives(f, x, np.maximum(np.abs(x), f.size))


@np.errstate(all="ignore")
def hessian(fun: Function, x: Any) -> Matrix:
    """The Hessian of `fun` at x, from values of `fun` alone.

    Second differences are very sensitive to their step, so it is suited to the noise
    in `fun`. They take about n² values and give about 7 digits. If you have the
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
