"""Sequential quadratic programming."""

from typing import Any

import numpy as np

from optlib._verdict import ADVICE
from optlib.algorithms.sqp import sqp_method
from optlib.constrained._backtracking import ViolationLimit, backtrack
from optlib.constrained._hessian_estimate import HessianEstimate
from optlib.constrained._method import constrained_minimizer
from optlib.constrained._subproblem import Step, Subproblem
from optlib.core import Iterate, Objective, Status, Stop
from optlib.core._arrays import EPS, Vector
from optlib.core._constraints import CountedConstraints
from optlib.core._driver import Iterates
from optlib.core._method import with_restarts
from optlib.programs._calls import qp_solution

# So many poor steps in a row, or elastic ones in all, end an attempt.
PATIENCE, MAX_ELASTIC = 6, 30


@constrained_minimizer
def textbook_sqp(f: Objective, con: CountedConstraints, x: Vector) -> Iterates:
    """Plain SQP: from B = I, with no elastic mode, no correction and no restart.

    The arguments and the result are those of `sqp`, which is the method to use.

    Examples
    --------
    >>> from optlib.constrained import Constraints
    >>> disk = Constraints(g=lambda x: x @ x - 2)
    >>> textbook_sqp(lambda x: x[0] + x[1], [3, 1], disk).x.round(6)
    array([-1., -1.])
    """

    def subproblem(*qp: Any, A: Any, b: Any) -> Any:  # The bounds, as seen from x.
        return qp_solution(*qp, A, b, con.lower - x, con.upper - x)

    for point in sqp_method(f, con, x, subproblem=subproblem):
        x = point.x
        yield point


@constrained_minimizer
@with_restarts
def sqp(
    f: Objective, con: CountedConstraints, x: Vector, *, correction: bool = True
) -> Iterates:
    """Sequential quadratic programming, with damped BFGS and an ℓ₁ merit function.

    The start need not be feasible, and no function is called outside the bounds. A
    run that stalls outside the feasible set starts again from a feasible point, and
    one that stops at a saddle from a lower point. The limits are 1,000 variables and
    10,000 constraints. The history has the notes ``"step"`` (the step length),
    ``"direction"``, ``"multipliers"`` (the QP's, for h and then g) and ``"elastic"``
    (whether the linearized constraints had to be relaxed). The other arguments are
    those of `constrained_minimizer`; `hess` serves only the final check.

    Parameters
    ----------
    correction : bool
        When a full step fails, bend it back onto the constraints before shortening it.

    Examples
    --------
    >>> from optlib.constrained import Constraints
    >>> disk = Constraints(g=lambda x: x @ x - 2)
    >>> result = sqp(lambda x: x[0] + x[1], [3, 1], disk)
    >>> result.x.round(6), result.multipliers.ineq.round(6)
    (array([-1., -1.]), array([0.5]))
    """
    B, qp, merit = HessianEstimate(f, con, x), Subproblem(con), Merit(f, con, x)
    while True:
        here = con.linearize(f, x)
        qp.pose(here, B.matrix)
        step = qp.solve() or qp.solve_elastic()
        merit.outweigh(step)
        x, a = merit.search(x, step, correction)
        elastic = step.prices is not None
        yield Iterate(x, step=a, direction=step.d, multipliers=step.y, elastic=elastic)
        B.update(here, x, step.y)  # Damped BFGS, on the gradient of the Lagrangian.


class Merit:
    """The ℓ₁ penalty function, with a weight for each constraint."""

    def __init__(self, f: Objective, con: CountedConstraints, x: Vector) -> None:
        self.f, self.con, self.weights = f, con, np.zeros(con.m)
        self._limit, self._poor, self._elastic = ViolationLimit(con, x, 3.0), 0, 0

    def __call__(self, x: Vector) -> float:
        if not self._limit.holds(x):
            return np.inf
        return self.f(x) + float(self.weights @ self.con.violations(self.con.values(x)))

    def outweigh(self, step: Step) -> None:
        """Keep each weight above its multiplier, so that the step points downhill.

        A weight that is higher than it need be falls halfway.
        """
        needed = 1.5 * np.abs(step.y)
        self.weights = np.maximum(needed, (self.weights + needed) / 2)
        if step.prices is not None:
            self.weights = step.prices

    def search(self, x: Vector, step: Step, correction: bool) -> tuple[Vector, float]:
        """The next point and the step length, by backtracking from a = 1."""
        con, d, w = self.con, step.d, self.weights
        self._limit.move(x)
        gradient, values, J = self.f.gradient(x), con.values(x), con.jacobian(x)
        broken = w @ con.violations(values)
        slope = float(gradient @ d + w @ con.violations(values + J @ d) - broken)
        noise = abs(self.f(x)) + broken + (abs(gradient) + w @ abs(J)) @ con.sizes(x)
        rounding = 10 * EPS * float(noise)
        active = (con.is_equality | (step.y > 0)) & correction
        found = None
        if self._too_close_to_tell(x, step):
            found = con.clip(x + d), 1.0
        found = found or backtrack(self.f, con, self, x, d, slope, rounding, active)
        if found is not None:
            mended = broken - w @ con.violations(con.values(found[0]))
            stuck = step.prices is not None and 1e-3 * broken > abs(mended)
            self._poor = self._poor + 1 if found[1] < 1e-4 or stuck else 0
            self._elastic += step.prices is not None
        if found is None or self._poor > PATIENCE or self._elastic > MAX_ELASTIC:
            message = "The line search cannot lower the merit function."
            raise Stop(Status.STALLED, f"{message} {ADVICE}")
        return found

    def _too_close_to_tell(self, x: Vector, step: Step) -> bool:
        """Whether a tiny step is vouched for by the slopes of the Lagrangian.

        Near a solution the values agree to every digit long before the slopes do.
        """
        f, con, (d, y, _) = self.f, self.con, step
        if not (d.any() and (np.abs(d) <= 1e-5 * con.sizes(x)).all()):
            return False
        z = con.clip(x + d)
        if not np.isfinite(self(z)):
            return False
        before, after = (f.gradient(p) @ d + y @ con.jacobian(p) @ d for p in (x, z))
        return abs(after) <= -before / 2
