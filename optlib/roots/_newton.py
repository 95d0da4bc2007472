"""Newton's method for one equation or for a square system."""

from typing import Any

import numpy as np

from optlib.core._arrays import EPS, Vector, norm
from optlib.core._checks import as_vector, check_size
from optlib.core._driver import Callback, Iterates, Stop, drive
from optlib.core._functions import Function, non_finite
from optlib.core._history import Iterate
from optlib.core._method import solves_with
from optlib.core._result import Result, Status, brief
from optlib.core._vector_function import VectorFunction
from optlib.roots._judge import EquationJudge


def newton_steps(r: VectorFunction, x: Vector, *, damped: bool) -> Iterates:
    """Replace r by its tangent at x, and go to the root of that."""
    while True:
        yield x
        d = newton_direction(r, x)  # Solves J d = −r.
        a = shorten(r, x, d) if damped else 1.0
        x = x + a * d


@solves_with(newton_steps)
def newton(
    fun: Function,
    x0: Any,
    *,
    jac: Function | None = None,
    damped: bool = False,
    tol: float = 1e-10,
    maxiter: int = 100,
    history: bool = True,
    callback: Callback | None = None,
) -> Result:
    """Solve fun(x) = 0 by Newton's method.

    Parameters
    ----------
    fun : callable
        The residual. It takes and returns an array as long as `x0`.
    x0 : array_like
        The start, with at most 5,000 entries.
    jac : callable, optional
        The derivative, or the Jacobian matrix. By default, finite differences.
    damped : bool
        Halve each step until the residual's norm falls.
    tol : float
        The error to allow, relative to the size of x. The error is estimated by
        Newton's step, so the units of `fun` do not matter.
    maxiter, history, callback
        As in `optlib.core.minimizer`.

    Returns
    -------
    Result
        `fun` is the norm of the residual.

    Examples
    --------
    >>> newton(lambda x: x**2 - 2, 1.0, jac=lambda x: 2 * x).x
    array([1.41421356])
    """
    x = as_vector("x0", x0)
    check_size("the length of x0", x.size, 5000, "use scipy.optimize.newton_krylov")
    r = VectorFunction(fun, x, jac=jac)
    return drive(
        newton_steps(r, x, damped=damped),
        _RootJudge(r, x, tol),
        name="newton",
        maxiter=maxiter,
        history=history,
        callback=callback,
    )


def newton_direction(r: VectorFunction, x: Vector) -> Vector:
    """The d that solves J d = −r."""
    J = r.jacobian(x)
    if not np.isfinite(J).all():
        raise non_finite("The Jacobian", x)
    try:
        return np.linalg.solve(J, -r(x))
    except np.linalg.LinAlgError:
        message = f"The Jacobian is singular at x = {brief(x)}. Start elsewhere."
        raise Stop(Status.STALLED, message) from None


def shorten(r: VectorFunction, x: Vector, d: Vector) -> float:
    """The first of 1, ½, ¼, … that lowers ‖r‖ by a fair share of what it promises."""
    length, a = norm(r(x)), 1.0
    while a > EPS:
        if norm(r(x + a * d)) < (1 - 1e-4 * a) * length:
            return a
        a /= 2
    raise Stop(
        Status.STALLED,
        "No step lowers the residual. There may be no root nearby: start elsewhere, "
        "and test the Jacobian with optlib.check_derivatives.",
    )


class _RootJudge(EquationJudge):
    def verdict(self, point: Iterate) -> Stop | None:
        x = point.x
        if not 0 < point.fun < np.inf:
            return super().verdict(point)
        d = newton_direction(self.fun, x)
        if not self.is_small(norm(d), x, self.tol):
            return None
        # The step is also short beside a pole, or with a wrong Jacobian. At a true
        # root the residual is far larger on both sides.
        reach = max(1e3, 1e-9 * norm(x) / norm(d)) * d if d.any() else 1e-9 * x
        sides = (norm(self.fun.sample(x + move)) for move in (reach, -reach))
        if any(side < 10 * point.fun for side in sides):
            return None
        return Stop(Status.CONVERGED, f"A root, to within about {norm(d):.0e}.")
