"""Methods that learn the inverse Hessian from their own steps (Chapter 13).

Each ``update(S, p, q)`` corrects S so that S q = p, for a move p that changed the
gradient by q.
"""

import itertools
import math
from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from .basics import Function, Matrix, Search, Smooth, Vector
from .line_search import exact, wolfe
from .newton import newton_direction


def rank_one_update(S: Matrix, p: Vector, q: Vector) -> Matrix:
    """The one symmetric correction of rank one. It may lose definiteness."""
    z = p - S @ q
    if abs(z @ q) <= 1e-8 * math.hypot(*z) * math.hypot(*q):
        return S.copy()  # The formula would divide by nearly zero.
    return S + np.outer(z, z / (z @ q))


def dfp_update(S: Matrix, p: Vector, q: Vector) -> Matrix:
    """The Davidon–Fletcher–Powell correction, definite whenever pᵀq > 0."""
    Sq = S @ q
    return S - np.outer(Sq, Sq / (q @ Sq)) + np.outer(p, p / (p @ q))


def bfgs_update(S: Matrix, p: Vector, q: Vector) -> Matrix:
    """The Broyden–Fletcher–Goldfarb–Shanno correction, definite whenever pᵀq > 0."""
    Sq, pq = S @ q, p @ q
    pSq = np.outer(p / pq, Sq)
    return S + (1 + q @ Sq / pq) * np.outer(p / pq, p) - pSq - pSq.T


def broyden_update(S: Matrix, p: Vector, q: Vector, *, phi: float = 0.5) -> Matrix:
    """Broyden's family: DFP at φ = 0, BFGS at φ = 1, and definite for all φ ≥ 0."""
    Sq = S @ q
    w = p / (p @ q) - Sq / (q @ Sq)
    return dfp_update(S, p, q) + np.outer(w, phi * (q @ Sq) * w)


def quasi_newton_method(
    f: Smooth,
    x: Vector,
    *,
    update: Function = bfgs_update,
    search: Search = wolfe,
    S0: Matrix | None = None,
) -> Iterator[Vector]:
    """Step along −S g, and let S learn the inverse Hessian from each step."""
    S, g = np.eye(len(x)) if S0 is None else S0, f.gradient(x)
    while True:
        yield x
        d = -S.dot(g)  # 1. The direction.
        p = search(f.along(x, d), 1.0) * d  # 2. The step.
        x, g_old = x + p, g
        g = f.gradient(x)
        q = g - g_old
        if p.dot(q) > 0:  # 3. Learn, so that S q = p.
            S = update(S, p, q)


@np.errstate(all="ignore")
def local_minimizer(f: Smooth, x: Vector) -> Vector | None:
    """Where BFGS comes to rest, or None if it runs away. Other methods call this."""
    steps = itertools.islice(quasi_newton_method(f, x, search=exact), 100 + 10 * len(x))
    for old, x in itertools.pairwise(steps):
        if not np.linalg.norm(x) < 1e20:
            return None
        if np.linalg.norm(x - old) <= 1e-14 * (1 + np.linalg.norm(x)):
            break
    return x


def two_loops(pairs: Any, g: Vector, scaled: bool = True) -> Vector:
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


def lbfgs(
    f: Smooth,
    x: Vector,
    *,
    memory: int = 10,
    search: Search = wolfe,
    direction: Function = two_loops,
) -> Iterator[Vector]:
    """BFGS steps that remember only the latest pairs."""
    pairs: deque[Any] = deque(maxlen=memory)
    g = f.gradient(x)
    while True:
        yield x
        d = direction(pairs, g)
        phi = f.along(x, d)
        p = (search(phi, 1.0) if pairs else search(phi)) * d
        x, g_old = x + p, g
        g = f.gradient(x)
        q = g - g_old
        if (pq := p @ q) > 0:
            pairs.append((p, q, pq))


def subspace_newton(
    f: Smooth,
    x: Vector,
    V: Matrix,
    *,
    direction: Function = newton_direction,
    search: Search = exact,
) -> Iterator[Vector]:
    """A Newton step within the span of V, then a step of steepest descent."""
    while True:
        yield x
        d = V @ direction(V.T @ (f.hessian(x) @ V), V.T @ f.gradient(x))  # 1. Newton.
        x = x + search(f.along(x, d), 1.0) * d
        d = -f.gradient(x)  # 2. Steepest descent.
        x = x + search(f.along(x, d)) * d
