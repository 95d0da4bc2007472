"""Conjugate directions for Qx = b, and for any smooth f (Chapter 12)."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from .basics import Function, Iterate, Matrix, Search, Smooth, Vector
from .line_search import exact


def conjugate_directions(
    Q: Matrix, b: Vector, x: Vector, basis: Matrix
) -> Iterator[Vector]:
    """Make each column of `basis` conjugate to those before, and minimize along it."""
    used: list[tuple[Vector, Vector]] = []
    yield x
    for d in basis.T:
        for e, Qe in used:  # Gram–Schmidt.
            d = d - (d @ Qe) / (e @ Qe) * e
        g, Qd = Q @ x - b, Q @ d
        if not d @ Qd > 0:
            return  # Q is not positive definite.
        a = -(g @ d) / (d @ Qd)  # The exact step.
        x = x + a * d
        used.append((d, Qd))
        yield x


def linear_cg(
    times_Q: Function, b: Vector, x: Vector, *, restart: float = np.inf
) -> Iterator[Iterate]:
    """Conjugate gradients, with one product times_Q(d) = Q d in each step."""
    g = times_Q(x) - b
    d, gg = -g, g @ g
    for k in itertools.count(1):
        yield Iterate(x, residual=np.sqrt(gg))
        Qd = times_Q(d)
        if not (dQd := d @ Qd) > 0:
            return  # g is zero, or Q is not positive definite.
        a = gg / dQd  # 1. The step length.
        x, g = x + a * d, g + a * Qd  # 2. Move, and update the gradient.
        gg, gg_old = g @ g, gg
        beta = gg / gg_old if k % restart else 0.0  # 3. The share of d to keep.
        d = beta * d - g  # 4. The next direction.


def hessian_cg(f: Smooth, x: Vector, *, restart: int | None = None) -> Iterator[Vector]:
    """Linear conjugate gradients, with the Hessian at each iterate in place of Q."""
    while True:
        d = -f.gradient(x)
        for _ in range(restart or len(x)):
            yield x
            Hd = f.hessian(x) @ d
            if not d @ Hd > 0:
                return  # f does not curve upward, so the step has no length.
            a = -(f.gradient(x) @ d) / (d @ Hd)
            x = x + a * d
            g = f.gradient(x)
            d = -g + (g @ Hd) / (d @ Hd) * d


def fletcher_reeves(g: Vector, g_old: Vector, d: Any = None) -> float:
    """The share β of the old direction d to keep, after Fletcher and Reeves."""
    return float(g.dot(g) / g_old.dot(g_old))


def polak_ribiere(g: Vector, g_old: Vector, d: Any = None) -> float:
    """The share after Polak and Ribière, which is small if g has barely changed."""
    return float(g.dot(g - g_old) / g_old.dot(g_old))


def hestenes_stiefel(g: Vector, g_old: Vector, d: Vector) -> float:
    """The share that makes the new direction orthogonal to the change in g."""
    return float(g.dot(g - g_old) / d.dot(g - g_old))


def nonlinear_cg(
    f: Smooth,
    x: Vector,
    *,
    beta: Function = polak_ribiere,
    search: Search = exact,
    restart: int | None = None,
    cone: float = 90.0,
) -> Iterator[Vector]:
    """Cycles of at most `restart` steps, each within `cone` degrees of −g."""
    cosine = np.cos(np.radians(cone))
    while True:
        g = f.gradient(x)
        d = -g
        for _ in range(restart or len(x)):
            yield x
            x = x + search(f.along(x, d)) * d  # 1. Search along d.
            g, g_old = f.gradient(x), g
            d = -g + beta(g, g_old, d) * d  # 2. The next direction.
            if not -g @ d > cosine * np.linalg.norm(g) * np.linalg.norm(d):
                break  # 3. Restart, as at the end of the cycle.


def partan(
    f: Smooth, x: Vector, *, search: Search = exact, restart: int | None = None
) -> Iterator[Vector]:
    """Steepest descent, then a search along the line from the iterate before last."""
    while True:
        before = None
        for _ in range(restart or len(x)):
            yield x
            d = -f.gradient(x)
            y = x + search(f.along(x, d)) * d  # 1. Steepest descent.
            if before is not None:
                d = y - before  # 2. Search along this line, whichever way is downhill.
                d = -d if f.gradient(y) @ d > 0 else d
                y = y + search(f.along(y, d), 1.0) * d
            before, x = x, y
