"""BFGS without the matrix."""

from collections import deque
from functools import partial
from typing import TypeAlias

from scipy.linalg.blas import daxpy

from optlib._verdict import minimizer
from optlib.core import Objective
from optlib.core._arrays import IN_PLACE_FROM, Vector
from optlib.core._checks import as_count, choose
from optlib.core._counted import Function
from optlib.core._driver import Iterates
from optlib.core._method import solves_with, with_restarts
from optlib.linesearch import wolfe
from optlib.linesearch._safeguards import Search, guessing
from optlib.unconstrained._quasi_newton import restarted

# The latest steps p, each with its change of gradient q and with pᵀq.
Pairs: TypeAlias = deque[tuple[Vector, Vector, float]]


def two_loops(pairs: Pairs, g: Vector, scaled: bool) -> Vector:
    """−S g, for the S that BFGS would build from γI and the pairs (p, q, pᵀq)."""
    d, shares = -g, []
    for p, q, pq in reversed(pairs):  # 1. Newest first.
        shares.append(s := p @ d / pq)
        d = d - s * q
    if pairs and scaled:  # 2. Multiply by γ.
        p, q, pq = pairs[-1]
        d = pq / (q @ q) * d
    for p, q, pq in pairs:  # 3. Oldest first.
        d = d + (shares.pop() - q @ d / pq) * p
    return d


def lbfgs_steps(
    f: Objective,
    x: Vector,
    *,
    memory: int = 10,
    scaled: bool = True,
    search: Search = wolfe,
    direction: Function = two_loops,
) -> Iterates:
    """BFGS steps that remember only the latest pairs."""
    pairs: Pairs = deque(maxlen=memory)
    g = f.gradient(x)
    while True:
        yield x
        d = direction(pairs, g, scaled)
        phi = f.along(x, d)
        p = (search(phi, 1.0) if pairs else search(phi)) * d
        x, g_old = x + p, g
        g = f.gradient(x)
        q = g - g_old
        if (pq := p @ q) > 0:
            pairs.append((p, q, pq))


def two_loops_in_place(pairs: Pairs, g: Vector, scaled: bool) -> Vector:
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


@solves_with(two_loops, lbfgs_steps)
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
    steps = partial(
        lbfgs_steps,
        memory=as_count("memory", memory, least=1),
        scaled=choose("scaling", scaling, ["always", "never"]) == "always",
        search=guessing(search),
        direction=two_loops if x.size < IN_PLACE_FROM else two_loops_in_place,
    )
    return restarted(steps, f, x, restart)
