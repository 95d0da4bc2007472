"""Trust regions, and Newton's method from products with the Hessian (Chapter 27).

Each ``step(H, g, radius)`` lowers the model gᵀp + ½pᵀHp within ‖p‖ ≤ radius.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .basics import Function, Iterate, Matrix, Search, Smooth, Vector
from .line_search import wolfe


def cauchy_step(H: Matrix, g: Vector, radius: float) -> Vector:
    """The minimizer of the model along −g, within the region."""
    slope = np.linalg.norm(g)
    d = -g / slope if slope > 0 else g
    curvature = d @ (H @ d)
    return d * (slope / curvature if slope < radius * curvature else radius)


def to_boundary(p: Vector, d: Vector, radius: float) -> Vector:
    """The point where the ray from p along d leaves the region."""
    d = d / np.linalg.norm(d)
    return p + (np.sqrt((p @ d) ** 2 + max(radius**2 - p @ p, 0)) - p @ d) * d


def dogleg_step(H: Matrix, g: Vector, radius: float) -> Vector:
    """Go to the Cauchy point, and from there toward Newton's point."""
    cauchy = cauchy_step(H, g, radius)
    try:
        G = np.linalg.cholesky(H)
    except np.linalg.LinAlgError:  # H is not positive definite.
        return cauchy
    newton = -np.linalg.solve(G.T, np.linalg.solve(G, g))
    if np.linalg.norm(newton) <= radius:
        return newton
    return to_boundary(cauchy, newton - cauchy, radius)


def exact_step(H: Matrix, g: Vector, radius: float) -> Vector:
    """The global minimizer of the model within the region, for any symmetric H."""
    values, V = np.linalg.eigh(H)
    c, gaps = V.T @ g, values - min(values[0], 0)  # Each λᵢ + μ is gaps + more.
    more = max(0, np.max(abs(c) / radius - gaps))  # 1. No smaller μ brings p inside.
    for _ in range(100):
        lifted = np.where(c == 0, 1, gaps + more)
        z = -c / lifted  # 2. The step, in the axes of H.
        length = np.linalg.norm(z)
        if length <= radius * (1 + 1e-12):
            break
        more += (length / radius - 1) / np.sum((z / length) ** 2 / lifted)  # 3. Newton.
    if values[0] < 0 and more == 0:  # 4. The hard case.
        z[0] = np.sqrt(np.maximum(radius**2 - length**2, 0))
    return V @ z


def steihaug_step(H: Any, g: Vector, radius: float, *, eta: float = 0.01) -> Vector:
    """Conjugate gradients on H p = −g, cut short at the edge of the region."""
    p, r, d = 0 * g, -g, -g
    for _ in range(10 * g.size):
        if np.linalg.norm(r) <= eta * np.linalg.norm(g):  # 1. Close to Newton's step.
            break
        Hd = H @ d
        curvature = d @ Hd
        if not curvature > 0 and radius == np.inf:
            return p if p.any() else d  # With no edge to go to, stop here.
        a = r @ r / curvature if curvature > 0 else 0
        if a == 0 or np.linalg.norm(p + a * d) >= radius:  # 2. Go to the edge.
            return to_boundary(p, d, radius)
        p, r, r_old = p + a * d, r - a * Hd, r  # 3. A step of conjugate gradients.
        d = r + (r @ r) / (r_old @ r_old) * d
    return p


def trust_region_method(
    f: Smooth, x: Vector, *, step: Function = exact_step, radius: float = 1.0
) -> Iterator[Iterate]:
    """Lower the quadratic model within a ball, and let the outcome set its radius."""
    yield Iterate(x)
    while True:
        g, H = f.gradient(x), f.hessian(x)
        ratio = 0.0
        while not ratio > 1e-4:  # Each round that fails cuts the radius by 4 or more.
            p = step(H, g, radius)  # 1. The step.
            promised, length = -(g + H @ p / 2) @ p, np.sqrt(p @ p)
            if not 0 < promised < np.inf or np.array_equal(x + p, x):
                return
            rounding = 1e-14 * abs(f(x))
            ratio = (f(x) - f(x + p) + rounding) / (promised + rounding)  # 2. Compare.
            if ratio > 0.75:  # 3. Grow or shrink the region.
                radius = max(radius, 2 * length)
            elif not ratio > 0.25:
                radius = min(radius, length) / 4
        x = x + p  # 4. Move.
        yield Iterate(x, radius=radius)


def newton_cg(f: Smooth, x: Vector, *, search: Search = wolfe) -> Iterator[Vector]:
    """Search along Newton's direction, found more exactly as the gradient shrinks."""
    first = np.linalg.norm(f.gradient(x))
    while True:
        yield x
        g = f.gradient(x)
        eta = min(0.5, np.sqrt(np.linalg.norm(g) / first))  # 1. The forcing term.
        d = steihaug_step(f.hessian(x), g, np.inf, eta=eta)  # 2. The direction.
        x = x + search(f.along(x, d), 1.0) * d  # 3. Search.
