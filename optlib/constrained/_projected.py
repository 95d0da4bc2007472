"""L-BFGS within bounds, by projection."""

from collections import deque
from functools import partial
from typing import Any

import numpy as np

from optlib._verdict import SmoothJudge
from optlib._verdict._minimizer import smooth_run
from optlib.core import Objective
from optlib.core._arrays import IN_PLACE_FROM, Vector
from optlib.core._checks import as_count, as_vector, check_callable
from optlib.core._constraints import Constraints, CountedConstraints
from optlib.core._counted import Function
from optlib.core._driver import Iterates, Run
from optlib.core._method import Steps, solver, solves_with, with_restarts
from optlib.core._objective import Arc
from optlib.linesearch import wolfe
from optlib.linesearch._safeguards import Search, first_step
from optlib.unconstrained._lbfgs import Pairs, two_loops, two_loops_in_place


def halving(f: Objective, x: Vector, d: Vector, lower: Any, upper: Any) -> Vector:
    """The first of the points P(x + d), P(x + d/2), … that lowers f enough."""
    while True:
        z = np.clip(x + d, lower, upper)
        if f(z) <= f(x) + 1e-4 * min(f.gradient(x) @ (z - x), 0):
            return z
        d = d / 2


def projected_steps(
    f: Objective,
    x: Vector,
    lower: Any,
    upper: Any,
    gamma: float = 1.0,
    memory: int = 10,
    search: Function = halving,
    direction: Function = two_loops,
) -> Iterates:
    """L-BFGS steps in the free variables, and gradient steps in the others."""
    pairs: Pairs = deque(maxlen=memory)
    g = f.gradient(x)
    while True:
        yield x
        y = x - gamma * g
        free = (lower < y) & (y < upper)  # 1. The free variables.
        d = direction(pairs, free * g, True) if pairs else -gamma * g
        d = np.where(free, d, np.clip(y, lower, upper) - x)  # 2. The direction.
        x_old, g_old = x, g
        x = search(f, x, d, lower, upper)  # 3. Search along the bent path.
        g = f.gradient(x)
        p = x - x_old
        q = (g - g_old) * (p != 0)
        if (pq := p @ q) > 0:  # 4. Learn from the variables that moved.
            pairs.append((p, q, pq))
            gamma = pq / (q @ q)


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


@solves_with(two_loops, halving, projected_steps)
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

    direction = two_loops if x.size < IN_PLACE_FROM else two_loops_in_place
    gamma = first_step(x, Arc(f, x, -f.gradient(x)).d)
    bounds = f.lower, f.upper
    yield from projected_steps(f, x, *bounds, gamma, memory, along_arc, direction)
