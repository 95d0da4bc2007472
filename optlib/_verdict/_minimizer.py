"""Turn a generator of iterates into a minimizer under the judge of smooth problems."""

import math
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from optlib._verdict._judge import SmoothJudge
from optlib.core._arrays import Vector
from optlib.core._checks import as_vector, check_callable, with_args
from optlib.core._counted import Function
from optlib.core._driver import Iterates, Run
from optlib.core._history import Iterate
from optlib.core._method import (
    Solver,
    Steps,
    beginning_at,
    default_maxiter,
    default_restarts,
    point_of,
    solver,
)
from optlib.core._objective import Objective, Products, Rescaled

# A restart rescales the variables if their sizes differ by more than this factor, which
# alone can make the Hessian's condition number 1e4.
MAX_SIZE_RATIO = 100.0


def minimizer(steps: Steps) -> Solver:
    """Give a generator of iterates input checks, a history and a verdict.

    The generator is ``steps(f, x, *, its own options)``, where `f` is an
    `Objective`. It yields point after point, and need never stop. The function
    that comes back is called as ``method(fun, x0, ...)``, returns a `Result`, and
    takes these keywords beside the generator's own:

    jac, hess
        The gradient and the Hessian; finite differences stand in for either.
        ``jac=True`` says that `fun` returns the pair (value, gradient).
    hessp
        ``hessp(x, v)`` is the Hessian times v. It stands in for `hess`.
    tol
        The distance to the minimizer that is good enough, relative to the size of
        each variable. By default the run aims at 1e-7, and settles for 1e-5 if the
        method can get no closer.
    gtol
        A further demand, that ‖∇f‖₂ be at most this.
    ftol
        A further aim, that Newton's step promise to lower f by at most this.
    maxiter
        The limit on iterations: by default 1000, or 200 n if that is more, up to
        100,000.
    max_restarts
        How often the method may be begun afresh: from a lower point beside a saddle,
        or where it has stalled. ``history.restarts`` lists the places. The default is
        10 for the conjugate gradient, quasi-Newton, trust-region and Nelder–Mead
        methods, and otherwise 0, which leaves every iterate to the method itself.
    history
        False keeps no iterates, for large problems.
    callback
        Called with each new x. It may raise `StopIteration` to end the run.

    ``method.steps(f, x, ...)`` gives the bare points, with no verdict, for use inside
    another method.

    Examples
    --------
    >>> @minimizer
    ... def small_steps(f, x, *, rate=0.1):
    ...     while True:
    ...         yield x
    ...         x = x - rate * f.gradient(x)
    >>> result = small_steps(lambda x: (x[0] - 3) ** 2, 0.0, rate=0.25)
    >>> result.success, result.x.round(5)
    (True, array([3.]))
    """
    method = solver(_by_derivatives, steps)

    def points(f: Objective, x: Vector, **options: Any) -> Iterator[Vector]:
        return map(point_of, beginning_at(x, steps(f, x.copy(), **options)))

    method.steps = points  # type: ignore[attr-defined]
    return method


def _by_derivatives(
    steps: Steps,
    fun: Function,
    x0: Any,
    *,
    jac: Function | bool | None = None,
    hess: Function | None = None,
    hessp: Function | None = None,
    tol: float | None = None,
    gtol: float | None = None,
    ftol: float | None = None,
) -> Run:
    x = as_vector("x0", x0)
    f = Objective(fun, x, jac=jac, hess=hess_or_products(hess, hessp))
    return smooth_run(steps, SmoothJudge(f, x, tol, gtol=gtol, ftol=ftol))


def hess_or_products(hess: Any, hessp: Function | None, args: Any = ()) -> Any:
    """`hess` if there is one, as in SciPy, and otherwise what `hessp` makes of it."""
    if hess is not None or hessp is None:
        return hess
    check_callable("hessp", hessp)
    return Products(with_args(hessp, args))


def smooth_run(steps: Steps, judge: SmoothJudge) -> Run:
    """The run of ``steps(f, x)`` on the judge's problem, rescaled at each restart."""
    f, x, restarts = judge.f, judge.start, default_restarts(steps)

    def restart(x: Vector) -> Iterates:
        f._begin_run(thrifty=False)  # Their error may be why the method stalled.
        units = np.exp2(np.round(np.log2(np.maximum(np.abs(x), f.size))))
        if not restarts or units.max() <= MAX_SIZE_RATIO * units.min():
            return beginning_at(x, steps(f, x.copy()))
        scaled = steps(Rescaled(f, units), x / units)
        points = (
            Iterate(units * point_of(y), **getattr(y, "notes", {})) for y in scaled
        )
        return beginning_at(x, points)

    f._begin_run(thrifty=True)
    iterates = beginning_at(x, steps(f, x.copy()))
    # Where f is not finite, the judge ends the run before the method has to cope.
    hopeless = (z for z in [x] if not math.isfinite(f(z)))
    limit = default_maxiter(x.size)
    return Run(chain(hopeless, iterates), judge, limit, restart, restarts)
