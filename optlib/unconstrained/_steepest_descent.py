"""Steepest descent, plain and scaled."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from optlib.core._arrays import Vector
from optlib.core._checks import as_real, as_symmetric, as_vector, check_callable
from optlib.core._driver import Iterates
from optlib.core._functions import Objective
from optlib.core._history import Iterate
from optlib.core._method import minimizer
from optlib.linesearch._exact import exact
from optlib.linesearch._first_step import first_step


@minimizer
def steepest_descent(
    f: Objective,
    x: Vector,
    *,
    search: Callable[..., float] = exact,
    scaling: Any = None,
) -> Iterates:
    """Search along the negative gradient, again and again.

    The convergence is linear, and the number of steps grows in proportion to the
    condition number of the Hessian. ``history["step"]`` holds the step lengths.
    The keywords that all methods share are those of `optlib.core.minimizer`.

    Parameters
    ----------
    fun : callable
        The function to minimize.
    x0 : array_like
        The start.
    search : callable
        The line search, ``search(phi, a) -> a``. Its first trial is twice the last
        step, so that even a search that only shrinks can find longer steps.
    scaling : array_like or callable, optional
        A positive definite matrix D that resembles the Hessian, or just its
        diagonal, or a function of x that returns either. The direction is then
        −D⁻¹∇f, which is steepest descent in the variables D^½ x.

    Examples
    --------
    >>> def fun(x):
    ...     return (x[0] - 1) ** 2 + 10 * (x[1] - 2) ** 2
    >>> steepest_descent(fun, [0, 0]).x.round(5)
    array([1., 2.])
    >>> steepest_descent(fun, [0, 0], scaling=[2, 20]).history.steps_to(1e-6)
    1
    """
    check_callable("search", search)
    divide = scaled_by(scaling, x.size)  # g → D⁻¹g, where D = I without scaling.
    a = 0.0
    yield x
    while True:
        d = -divide(f.gradient(x), x)
        a = search(f.along(x, d), 2 * a or first_step(x, d))
        x = x + a * d
        yield Iterate(x, step=a)


def scaled_by(scaling: Any, n: int) -> Callable[[Vector, Vector], Vector]:
    """The function (g, x) → D(x)⁻¹g. A constant D is checked and factored once."""
    if scaling is None:
        return lambda g, x: g
    if callable(scaling):
        return lambda g, x: _inverse("scaling(x)", scaling(x.copy()), n)(g)
    inverse = _inverse("scaling", scaling, n)
    return lambda g, x: inverse(g)


def _inverse(name: str, value: Any, n: int) -> Callable[[Vector], Vector]:
    D = as_real(name, value)
    if D.ndim < 2 or D.size == n:
        diagonal = as_vector(name, D, n)
        if diagonal.min() <= 0:
            raise ValueError(
                f"{name} has the entry {diagonal.min():.3g}; expected positive numbers"
            )
        return lambda g: g / diagonal
    D = as_symmetric(name, D, n)
    try:
        factor = cho_factor(D)
    except np.linalg.LinAlgError:
        raise ValueError(
            f"{name} has the eigenvalue {np.linalg.eigvalsh(D)[0]:.3g}; "
            "expected a positive definite matrix"
        ) from None
    return lambda g: cho_solve(factor, g)
