"""BFGS without the matrix."""

from functools import partial
from typing import Any

from scipy.linalg.blas import daxpy

from optlib._verdict import minimizer
from optlib.algorithms import quasi_newton as plain
from optlib.core import Objective
from optlib.core._arrays import IN_PLACE_FROM, Vector
from optlib.core._checks import as_count, choose
from optlib.core._counted import Function
from optlib.core._driver import Iterates
from optlib.core._method import with_restarts
from optlib.linesearch import wolfe
from optlib.linesearch._safeguards import Search, guessing
from optlib.unconstrained._quasi_newton import restarted


def two_loops_in_place(pairs: Any, g: Vector, scaled: bool = True) -> Vector:
    """`two_loops`, with BLAS's d ← d + a q."""
    d, shares = -g, []
    for p, q, pq in reversed(pairs):
        shares.append(p @ d / pq)
        d = daxpy(q, d, a=-shares[-1])
    if pairs and scaled:
        d *= pairs[-1][2] / (pairs[-1][1] @ pairs[-1][1])
    for p, q, pq in pairs:
        d = daxpy(p, d, a=shares.pop() - q @ d / pq)
    return d


def fastest_loops(n: int) -> Function:
    """The form of the two loops that suits n variables."""
    return plain.two_loops if n < IN_PLACE_FROM else two_loops_in_place


@minimizer
@with_restarts
def lbfgs(
    f: Objective,
    x: Vector,
    *,
    memory: int = 10,
    search: Search = wolfe,
    scaling: str = "always",
    restart: int | None = None,
) -> Iterates:
    """Limited-memory BFGS, in O(n) memory when history is off.

    Parameters
    ----------
    memory : int
        How many steps to remember. Each takes two vectors. With 1 this is the
        memoryless method.
    search : callable
        The line search.
    scaling : {"always", "never"}
        Build each estimate on γI, with γ = pᵀq / qᵀq from the last step, or on I.
    restart : int, optional
        Forget every pair after this many steps.

    Examples
    --------
    >>> import numpy as np
    >>> c = np.linspace(0, 1, 10_000)
    >>> fun, jac = lambda x: np.cosh(x - c).sum(), lambda x: np.sinh(x - c)
    >>> result = lbfgs(fun, np.ones(c.size), jac=jac, history=False)
    >>> result.success, np.allclose(result.x, c, atol=1e-6)
    (True, True)
    """
    memory, search = as_count("memory", memory, least=1), guessing(search)
    scaled = choose("scaling", scaling, ["always", "never"]) == "always"
    direction = partial(fastest_loops(x.size), scaled=scaled)
    steps = partial(plain.lbfgs, memory=memory, search=search, direction=direction)
    return restarted(steps, f, x, restart)
