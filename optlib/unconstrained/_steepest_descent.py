"""Steepest descent, plain and scaled."""

from collections.abc import Callable
from functools import partial
from typing import Any

from scipy.linalg import cho_factor, cho_solve

from optlib._verdict import minimizer
from optlib.algorithms import gradient_descent as plain
from optlib.core import Objective
from optlib.core._arrays import Vector, is_definite
from optlib.core._checks import as_real, as_symmetric, as_vector, not_definite
from optlib.core._driver import Iterates
from optlib.core._objective import Adapted
from optlib.linesearch import exact
from optlib.linesearch._safeguards import Search, doubling


@minimizer
def steepest_descent(
    f: Objective, x: Vector, *, search: Search = exact, scaling: Any = None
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
    search = doubling(search)
    if scaling is None:
        return plain.steepest_descent(f, x, search=search)
    fixed = None if callable(scaling) else _inverse("scaling", scaling, x.size)

    def gradient(x: Vector) -> Vector:
        """That in the inner product uᵀDv."""
        divide = fixed or _inverse("scaling(x)", scaling(x.copy()), x.size)
        return divide(f.gradient(x))

    return plain.steepest_descent(Adapted(f, gradient=gradient), x, search=search)


def _inverse(name: str, value: Any, n: int) -> Callable[[Vector], Vector]:
    """The function g ↦ D⁻¹g, for a matrix D or its diagonal."""
    D = as_real(name, value)
    if D.ndim < 2 or D.size == n:
        diagonal = as_vector(name, D, n)
        if diagonal.min() <= 0:
            raise ValueError(
                f"{name} has the entry {diagonal.min():.3g}; expected positive numbers"
            )
        return lambda g: g / diagonal
    if not is_definite(D := as_symmetric(name, D, n)):
        raise not_definite(name, D)
    return partial(cho_solve, cho_factor(D))
