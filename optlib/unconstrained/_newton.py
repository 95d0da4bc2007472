"""Newton's method for minimization: pure, damped and modified."""

from collections.abc import Callable

import numpy as np

from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import check_callable, check_size
from optlib.core._driver import Iterates, Stop
from optlib.core._functions import Objective
from optlib.core._history import Iterate
from optlib.core._method import minimizer
from optlib.core._result import Status, brief
from optlib.linesearch._wolfe import wolfe
from optlib.unconstrained._newton_directions import flipped_direction

# The Hessian then takes 200 MB, and its eigenvectors some seconds in each iteration.
MAX_VARIABLES = 5000


@minimizer
def newton(
    f: Objective,
    x: Vector,
    *,
    direction: Callable[[Matrix, Vector], Vector] = flipped_direction,
    search: Callable[..., float] | None = wolfe,
) -> Iterates:
    """Go toward the minimizer of the quadratic model of f, again and again.

    Near a minimizer whose Hessian is positive definite the convergence is quadratic.
    The defaults also go downhill from any other start. The *pure* method, which need
    not, is ``direction=newton_direction, search=None``.

    ``history["step"]`` holds the step lengths. The keywords that all methods share,
    `hess` among them, are those of `optlib.core.minimizer`.

    Parameters
    ----------
    fun : callable
        The function to minimize.
    x0 : array_like
        The start, with at most 5,000 entries.
    direction : callable
        ``direction(H, g) -> d``, from the Hessian and the gradient: one of
        `newton_direction`, `shifted_direction`, `cholesky_direction`,
        `replaced_direction`, `flipped_direction` and `pseudo_inverse_direction`, or
        your own. Set their options with `functools.partial`.
    search : callable or None
        The line search, ``search(phi, a) -> a``, which tries the full step a = 1
        first. None takes the full step whatever it does to f.

    Examples
    --------
    >>> from optlib.problems import quartic
    >>> p = quartic()
    >>> newton(p.fun, p.x0, jac=p.jac, hess=p.hess).x.round(4)
    array([20.,  3.])
    """
    check_options(x.size, direction, search)
    yield x
    while True:
        d = direction(finite_hessian(f, x), f.gradient(x))
        a = 1.0 if search is None else search(f.along(x, d), 1.0)
        x = x + a * d
        yield Iterate(x, step=a)


def check_options(n: int, direction: object, search: object) -> None:
    """Refuse a problem that is too large, and a name where a function belongs."""
    check_size("the number of variables", n, MAX_VARIABLES, "use l-bfgs")
    check_callable("direction", direction)
    if search is not None:
        check_callable("search", search)


def finite_hessian(f: Objective, x: Vector) -> Matrix:
    """∇²f(x), or the end of the run if that holds NaN or infinity."""
    H = f.hessian(x)
    if not np.isfinite(H).all():
        raise Stop(
            Status.NON_FINITE,
            f"The Hessian (hess) is NaN or infinite at x = {brief(x)}. Start "
            "elsewhere, or use bfgs, which needs no Hessian.",
        )
    return H
