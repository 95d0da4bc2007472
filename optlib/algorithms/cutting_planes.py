"""Kelley's method and the ellipsoid method, for convex f and g ≤ 0 (Chapter 24).

At a kink, the gradient that f or g gives may be any subgradient.
"""

import math
from collections.abc import Iterator

import numpy as np

from . import simplex
from .basics import Function, Iterate, Matrix, Smooth, SmoothMap, Vector


def kelley_method(
    c: Vector,
    g: SmoothMap,
    lower: Vector,
    upper: Vector,
    *,
    tol: float = 1e-8,
    solve: Function = simplex.lp_solution,
) -> Iterator[Vector]:
    """Minimize cᵀx subject to g ≤ 0. The bounds are the first polytope."""
    A, b = np.zeros((0, len(c))), np.zeros(0)
    while (x := solve(c, A, b, lower, upper)) is not None:  # 1. The lowest point.
        yield x
        if (worst := g(x).max(initial=0.0)) <= tol:
            return  # 2. It is feasible.
        s = g.jacobian(x)[g(x).argmax()]  # 3. A subgradient of the worst constraint.
        A, b = np.vstack([A, s]), np.append(b, s @ x - worst)  # 4. Cut.


def cut_ellipsoid(x: Vector, F: Matrix, s: Vector, a: float) -> tuple[Vector, Matrix]:
    """The least ellipsoid around what a cut with the normal s and depth a leaves."""
    n, v = F.shape[1], s @ F / math.hypot(*s @ F)
    along = n * (1 - a) / (n + 1)
    across = n * np.sqrt((1 - a**2) / (n**2 - 1)) if n > 1 else 0.0
    center = x - (1 + n * a) / (n + 1) * F @ v
    return center, across * F + (along - across) * np.outer(F @ v, v)


def ellipsoid_method(
    f: Smooth,
    g: SmoothMap,
    x: Vector,
    F: Matrix,
    *,
    deep_f: bool = True,
    deep_g: bool = True,
) -> Iterator[Iterate]:
    """Cut {x + F u : ‖u‖ ≤ 1}, deeply or through x, and enclose what is left."""
    U, L = np.inf, -np.inf
    while True:
        values = g(x)
        if (values > 0).any():  # 1. Cut with the constraint that x breaks most.
            s, excess, deep = g.jacobian(x)[values.argmax()], values.max(), deep_g
        else:  # 2. Otherwise cut with f, and improve the bounds.
            s, value, deep = f.gradient(x), f(x), deep_f
            U, L = min(U, value), max(L, value - math.hypot(*s @ F))
            excess = value - U
        yield Iterate(x, lower=L, upper=U, gap=U - L, factor=F)  # 3. Test the gap.
        if excess >= (width := math.hypot(*s @ F)):
            return  # The cut leaves nothing, or nothing better.
        x, F = cut_ellipsoid(x, F, s, excess / width if deep else 0.0)  # 4. Update.
