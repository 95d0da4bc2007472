"""BFGS without the matrix."""

from collections import deque
from functools import partial
from typing import TypeAlias

from scipy.linalg.blas import daxpy

from optlib.core._arrays import Vector
from optlib.core._checks import as_count, choose
from optlib.core._driver import Iterates
from optlib.core._functions import Objective
from optlib.core._method import minimizer, solves_with, with_restarts
from optlib.linesearch._first_step import Search, guessing
from optlib.linesearch._wolfe import wolfe
from optlib.unconstrained._cycles import Points, repeated

# The latest steps p, each with its change of gradient q and with pᵀq.
Pairs: TypeAlias = deque[tuple[Vector, Vector, float]]


def two_loops(pairs: Pairs, gamma: float, g: Vector) -> Vector:
    """−S g, for the S that BFGS would build from γI and these pairs."""
    d, shares = -g, []
    for p, q, pq in reversed(pairs):
        shares.append(p.dot(d) / pq)
        d = daxpy(q, d, a=-shares[-1])  # d + a q, in place.
    d *= gamma
    for p, q, pq in pairs:
        d = daxpy(p, d, a=shares.pop() - q.dot(d) / pq)
    return d


def limited_cycle(
    f: Objective, x: Vector, memory: int, search: Search, scaling: str
) -> Points:
    """BFGS steps that remember only the latest pairs (p, q)."""
    pairs: Pairs = deque(maxlen=memory)
    g, gamma = f.gradient(x), 1.0
    while True:
        line = f.along(x, two_loops(pairs, gamma, g))
        a = search(line, 1.0 if pairs else None)
        x, p = line.move(a)  # x + p, and the step p.
        g, g_old = f.gradient(x), g
        q = g - g_old
        if (pq := p.dot(q)) > 0:
            pairs.append((p, q, pq))
            gamma = pq / q.dot(q) if scaling == "always" else 1.0
        yield x


@solves_with(limited_cycle, two_loops)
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
    cycle = partial(
        limited_cycle,
        memory=as_count("memory", memory, least=1),
        search=guessing(search),
        scaling=choose("scaling", scaling, ["always", "never"]),
    )
    return repeated(f, x, cycle, restart)
