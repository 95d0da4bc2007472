"""Newton's method for one equation or for a square system."""

from typing import Any

import numpy as np

from optlib._verdict import CHECK_DERIVATIVES
from optlib.algorithms.equations import newton_raphson
from optlib.core import Iterate, Status, Stop
from optlib.core._arrays import EPS, Matrix, Vector, generic_direction, is_finite, norm
from optlib.core._checks import as_vector, check_size
from optlib.core._counted import Function, VectorFunction
from optlib.core._driver import Run
from optlib.core._method import solver
from optlib.core._objective import non_finite
from optlib.core._result import brief
from optlib.roots._judge import EquationJudge


@solver
def newton(
    fun: Function,
    x0: Any,
    *,
    jac: Function | None = None,
    damped: bool = False,
    tol: float = 1e-10,
) -> Run:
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
        The error to allow, relative to each unknown. The error is estimated by
        Newton's step, so the units of `fun` do not matter.
    maxiter, history, callback
        As in `optlib.core.minimizer`. By default `maxiter` is 100.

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
    steps = newton_raphson(r, r.jacobian, x, damped=damped)
    return Run(steps, _RootJudge(r, x, tol), 100)


class _RootJudge(EquationJudge):
    @property
    def exhausted(self) -> str:  # type: ignore[override]
        message = "No step lowers the residual. There may be no root nearby."
        advice = "Start elsewhere." + f" {CHECK_DERIVATIVES}" * bool(self.fun.njev)
        return f"{message} {advice}"

    def verdict(self, point: Iterate) -> Stop | None:
        x, r = point.x, self.fun(point.x)
        if point.fun == 0 and self._is_flat(x):
            message = "fun is flat here, or underflows, so x may be no root."
            return Stop(Status.STALLED, f"{message} Start elsewhere.")
        if not 0 < point.fun < np.inf:
            return super().verdict(point)
        if not is_finite(J := self.fun.jacobian(x)):
            return non_finite("The Jacobian", x)
        try:
            d = np.linalg.solve(J, -r)
        except np.linalg.LinAlgError:
            message = f"The Jacobian is singular at x = {brief(x)}. Start elsewhere."
            return Stop(Status.STALLED, message)
        if not (self.is_small(norm(d), x, self.tol) and self._has_settled(x, J, d)):
            return None
        # The step is also short beside a pole, or with a wrong Jacobian. At a true
        # root each residual is far larger on both sides.
        reach = 1e3 * d + 1e-9 * x * generic_direction(x.size)
        ahead, behind = self.fun.sample(x + reach), self.fun.sample(x - reach)
        if (np.fmin(np.abs(ahead), np.abs(behind)) < 10 * np.abs(r)).any():
            return None
        # One that keeps its sign may just miss zero. A large offset must not hide that.
        near = max(self.tol, 1e-7) * self.travel + 4 * EPS * np.abs(x)
        if (np.sign(ahead) == np.sign(behind))[r != 0].any() and (abs(d) > near).any():
            return None
        return Stop(Status.CONVERGED, f"A root, to within about {norm(d):.0e}.")

    def _is_flat(self, x: Vector) -> bool:
        move = 1e-3 * np.maximum(np.abs(x), 1.0) * generic_direction(x.size)
        flat = (self.fun.sample(x + move) == 0) & (self.fun.sample(x - move) == 0)
        return flat.any() and not self.fun.jacobian(x)[flat].any(axis=1).all()

    def _has_settled(self, x: Vector, J: Matrix, d: Vector) -> bool:
        """Whether each step is small, or is noise: only far longer ones follow J."""
        if not (left := self.unsettled(d, x) & (d != 0)).any():
            return True
        moves = np.outer(d * left, [1, 1e5])
        changes = np.array([self.fun.sample(x + m) - self.fun(x) for m in moves.T])
        short, long = (np.linalg.solve(J, changes.T) / moves)[left].T
        return (abs(long - 1) < 0.5).all() and np.mean(abs(short - long) > 0.1) > 0.5
