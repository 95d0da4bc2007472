"""Sequential quadratic programming."""

from optlib.constrained._hessian_estimate import HessianEstimate
from optlib.constrained._merit import Merit
from optlib.constrained._method import constrained_minimizer
from optlib.constrained._subproblem import Subproblem
from optlib.core._arrays import Vector
from optlib.core._constraints import CountedConstraints
from optlib.core._driver import Iterates
from optlib.core._functions import Objective
from optlib.core._history import Iterate
from optlib.core._method import with_restarts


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
