"""L-BFGS within bounds, by projection."""

from functools import partial
from typing import Any

from optlib._verdict import SmoothJudge
from optlib._verdict._minimizer import smooth_run
from optlib.algorithms import feasible_methods as plain
from optlib.core import Objective
from optlib.core._arrays import Vector
from optlib.core._checks import as_count, as_vector, check_callable
from optlib.core._constraints import Constraints, CountedConstraints
from optlib.core._counted import Function
from optlib.core._driver import Iterates, Run
from optlib.core._method import Steps, solver, with_restarts
from optlib.core._objective import Arc
from optlib.linesearch import wolfe
from optlib.linesearch._safeguards import Search, first_step
from optlib.unconstrained._lbfgs import fastest_loops


def _in_a_box(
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
    box = CountedConstraints(constraints, as_vector("x0", x0), dense=False)
    f = box.objective(fun, jac, hess)
    judge = SmoothJudge(f, box.start, tol, gtol=gtol, ftol=ftol, box=box)
    return smooth_run(steps, judge)


@partial(solver, _in_a_box)
@with_restarts
def projected_lbfgs(
    f: Objective, x: Vector, *, memory: int = 10, search: Search = wolfe
) -> Iterates:
    """Limited-memory BFGS within bounds, in O(n) memory when history is off.

    The arguments are those of `constrained_minimizer`, but the constraints may only
    be bounds, and the default tolerances are those of `optlib.core.minimizer`. This is
    what `optlib.minimize` runs for "L-BFGS-B" with bounds.

    Parameters
    ----------
    memory : int
        How many steps to remember. Each takes two vectors.
    search : callable
        The line search, which sees f along the path as the bounds bend it.

    Examples
    --------
    >>> import numpy as np
    >>> c = np.linspace(-1, 2, 10_000)
    >>> fun, jac = lambda x: np.cosh(x - c).sum(), lambda x: np.sinh(x - c)
    >>> result = projected_lbfgs(fun, 0 * c, Constraints(lower=0, upper=1), jac=jac)
    >>> result.success, np.allclose(result.x, c.clip(0, 1), atol=1e-6)
    (True, True)
    """
    check_callable("search", search)
    memory = as_count("memory", memory, least=1)

    def along_arc(f: Objective, x: Vector, d: Vector, *bounds: Vector) -> Vector:
        return (arc := Arc(f, x, d)).move(search(arc, 1.0))[0]

    direction = fastest_loops(x.size)
    gamma = first_step(x, Arc(f, x, -f.gradient(x)).d)
    steps = partial(plain.projected_lbfgs, search=along_arc, direction=direction)
    yield from steps(f, x, f.lower, f.upper, gamma=gamma, memory=memory)
