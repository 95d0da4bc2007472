"""Turn a generator of iterates into a complete constrained minimizer."""

from typing import Any

from optlib.constrained._judge import KuhnTuckerJudge
from optlib.core._arrays import Vector
from optlib.core._checks import as_vector
from optlib.core._constraints import Constraints, CountedConstraints
from optlib.core._counted import Function
from optlib.core._driver import Iterates, Run
from optlib.core._method import (
    Solver,
    Steps,
    beginning_at,
    default_maxiter,
    default_restarts,
    solver,
)


def constrained_minimizer(steps: Steps) -> Solver:
    """Give a constrained method input checks, a history, multipliers and a verdict.

    The generator is ``steps(f, con, x, *, its own options)``. Here `f` is an
    `Objective`, and `con` has ``con.h(x)``, ``con.h.jacobian(x)``, ``con.g(x)``,
    ``con.g.jacobian(x)``, ``con.lower``, ``con.upper`` and ``con.clip(x)``, whichever
    constraints were given. ``con.values(x)`` and ``con.jacobian(x)`` stack h on g, and
    ``con.lagrangian_hessian(f, x, y)`` is ∇²L for their multipliers y. The generator
    yields point after point, and need never stop. The function that comes back is
    called as ``method(fun, x0, constraints, ...)``. It returns a `Result` with
    `multipliers` and `kuhn_tucker`, and takes these keywords beside the generator's
    own:

    jac, hess
        The gradient and the Hessian of f; finite differences stand in for either.
        ``jac=True`` says that `fun` returns the pair (value, gradient).
    tol
        The distance to the minimizer, and to the feasible set, that is good enough,
        relative to the size of each variable. By default the run aims at 1e-8 and
        1e-13, and settles for 1e-5 and 1e-10 if the method can get no closer.
    gtol
        A further demand, that no Kuhn–Tucker residual exceed this.
    ftol
        A further aim, that Newton's step promise to lower f by at most this.
    maxiter
        The limit on iterations: by default 1000, or 200 n if that is more.
    max_restarts
        How often the method may be begun afresh: from a lower point beside a saddle,
        from a feasible point, or where it has stalled. ``history.restarts`` lists the
        places. The default is 10, but 0 for `lagrange_newton` and for your own method.
    history
        False keeps no iterates.
    callback
        Called with each new x. It may raise `StopIteration` to end the run.

    Examples
    --------
    >>> @constrained_minimizer
    ... def clipped_steps(f, con, x, *, rate=0.25):
    ...     while True:
    ...         yield x
    ...         x = con.clip(x - rate * f.gradient(x))
    >>> result = clipped_steps(lambda x: (x[0] - 3) ** 2, 0.0, Constraints(upper=2))
    >>> result.success, result.x, result.multipliers.upper.round(6)
    (True, array([2.]), array([2.]))
    """
    return solver(_set_up, steps)


def _set_up(
    steps: Steps,
    fun: Function,
    x0: Any,
    constraints: Constraints | None = None,
    *,
    jac: Function | bool | None = None,
    hess: Function | None = None,
    tol: float | None = None,
    gtol: float | None = None,
    ftol: float | None = None,
) -> Run:
    con = CountedConstraints(constraints, as_vector("x0", x0))
    f, limit = con.objective(fun, jac, hess), default_maxiter(con.start.size)

    def iterates(x: Vector, thrifty: bool = False) -> Iterates:
        con.begin_run(f, x, thrifty=thrifty)
        if con.non_finite_part(f, x):
            yield x  # The judge ends the run before the method has to cope.
        yield from beginning_at(x, steps(f, con, x.copy()))

    first = iterates(con.start, thrifty=True)
    judge = KuhnTuckerJudge(f, con, tol, gtol=gtol, ftol=ftol)
    return Run(first, judge, limit, iterates, default_restarts(steps))
