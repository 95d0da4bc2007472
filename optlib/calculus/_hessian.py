"""The measured Hessian, for a reader to call."""

from typing import Any

import numpy as np

from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import as_number, as_vector, check_size
from optlib.core._functions import Function, Objective
from optlib.core._hessian import Derivatives

# From values alone, the Hessian then takes ten thousand of them.
MAX_VARIABLES = 100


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
