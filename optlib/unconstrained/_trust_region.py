"""Trust regions, and Newton's method from Hessian products.

Each ``step(H, g, radius)`` lowers the model gᵀp + ½pᵀHp within ‖p‖ ≤ radius.
"""

import math
from functools import wraps
from typing import Any

import numpy as np

from optlib._verdict import minimizer
from optlib.core import Iterate, Objective
from optlib.core._arrays import Matrix, Vector, norm
from optlib.core._checks import (
    as_positive,
    as_symmetric,
    as_vector,
    check_callable,
    check_size,
)
from optlib.core._counted import Function
from optlib.core._driver import Iterates
from optlib.core._method import solves_with, with_restarts
from optlib.core._objective import Operator
from optlib.linesearch import wolfe
from optlib.linesearch._safeguards import Search
from optlib.unconstrained._newton import MAX_VARIABLES, if_finite


def _checked(rule: Function) -> Function:
    """Give a step a symmetric H, a g to match, and a positive radius."""

    @wraps(rule)
    def step(H: Any, g: Any, radius: float, **options: float) -> Vector:
        g = as_vector("g", g)
        H = H if isinstance(H, Operator) else as_symmetric("H", H, g.size)
        if not (radius == math.inf and step is steihaug_step):
            radius = as_positive("radius", radius)
        return rule(H, g, radius, **options)

    return step


@_checked
def cauchy_step(H: Matrix, g: Vector, radius: float) -> Vector:
    """The minimizer of the model along −g, within the region.

    Examples
    --------
    >>> cauchy_step([[2, 0], [0, -1]], [4, 0], 5).round(12) + 0
    array([-2.,  0.])
    """
    slope = np.linalg.norm(g)
    d = -g / slope if slope > 0 else g
    curvature = d @ (H @ d)
    return d * (slope / curvature if slope < radius * curvature else radius)


def to_boundary(p: Vector, d: Vector, radius: float) -> Vector:
    """The point where the ray from p along d leaves the region."""
    d = d / np.linalg.norm(d)
    return p + (np.sqrt((p @ d) ** 2 + max(radius**2 - p @ p, 0)) - p @ d) * d


def _after_to_boundary(step: Function) -> Function:
    return solves_with(to_boundary, step)(step)


@_after_to_boundary
@_checked
def dogleg_step(H: Matrix, g: Vector, radius: float) -> Vector:
    """Go to the Cauchy point, and from there toward Newton's point.

    Unless H is positive definite, the step ends at the Cauchy point.

    Examples
    --------
    >>> dogleg_step([[1, 0], [0, 4]], [1, 4], 5)
    array([-1., -1.])
    """
    cauchy = cauchy_step(H, g, radius)
    try:
        G = np.linalg.cholesky(H)
    except np.linalg.LinAlgError:  # H is not positive definite.
        return cauchy
    newton = -np.linalg.solve(G.T, np.linalg.solve(G, g))
    if np.linalg.norm(newton) <= radius:
        return newton
    return to_boundary(cauchy, newton - cauchy, radius)


@_checked
def exact_step(H: Matrix, g: Vector, radius: float) -> Vector:
    """The global minimizer of the model within the region, for any symmetric H.

    Examples
    --------
    >>> abs(exact_step([[1, 0], [0, -1]], [6, 0], 5)).round(12)  # The hard case.
    array([3., 4.])
    """
    values, V = np.linalg.eigh(H)
    c, gaps = V.T @ g, values - min(values[0], 0)  # 1. Lift H until it is semidefinite.
    more = max(0, np.max(abs(c) / radius - gaps))  # No less would bring p inside.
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


@_checked
def steihaug_step(H: Any, g: Vector, radius: float, *, eta: float = 0.01) -> Vector:
    """Conjugate gradients on H p = −g, cut short at the edge of the region.

    Only products ``H @ d`` are used. The step ends once its residual is at most
    `eta` times ‖g‖. The radius may be infinite.

    Examples
    --------
    >>> steihaug_step([[1, 0], [0, 4]], [1, 4], 5).round(12)
    array([-1., -1.])
    """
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


def trust_steps(
    f: Objective,
    x: Vector,
    *,
    step: Function = exact_step,
    radius: float = 1.0,
    dense: bool = True,
) -> Iterates:
    """Lower the quadratic model within a ball, and let the outcome set its radius."""
    yield x
    while True:
        g, ratio = f.gradient(x), 0.0
        H = f.hessian(x) if dense else f.hessian_operator(x)
        while not ratio > 1e-4:
            p = step(H, g, radius)  # 1. The step.
            promised, length = -(g + H @ p / 2) @ p, np.sqrt(p @ p)
            if not promised > 0 or np.array_equal(x + p, x):
                return
            rounding = 1e-14 * abs(f(x))
            ratio = (f(x) - f(x + p) + rounding) / (promised + rounding)  # 2. Compare.
            if ratio > 0.75:  # 3. Grow or shrink the region.
                radius = max(radius, 2 * length)
            elif not ratio > 0.25:
                radius = length / 4
        x = x + p  # 4. Move.
        yield Iterate(x, radius=radius)


@solves_with(trust_steps)
@minimizer
@with_restarts
def trust_region(
    f: Objective, x: Vector, *, step: Function = exact_step, radius: float | None = None
) -> Iterates:
    """Newton's method, with each step kept within a ball where the model is trusted.

    A step that is rejected is no iterate. ``history["radius"]`` holds the radius after
    each move. The shared keywords are those of `optlib.core.minimizer`.

    Parameters
    ----------
    step : callable
        ``step(H, g, radius) -> p``: `exact_step`, `dogleg_step`, `cauchy_step` or your
        own, for up to 5,000 variables, or `steihaug_step`, which never forms H.
    radius : float, optional
        The first radius. By default ‖x0‖, or 1 at the origin.

    Examples
    --------
    >>> from optlib.problems import quartic
    >>> p = quartic()
    >>> trust_region(p.fun, p.x0, jac=p.jac, hess=p.hess).x.round(4)
    array([20.,  3.])
    """
    check_callable("step", step)
    radius = (norm(x) or 1.0) if radius is None else as_positive("radius", radius)
    if dense := getattr(step, "func", step) is not steihaug_step:
        check_size("the number of variables", x.size, MAX_VARIABLES, "use trust-ncg")
    safe = if_finite(lambda H, g, radius: step(H, g, radius) if radius > 0 else 0 * g)
    return trust_steps(f, x, step=safe, radius=radius, dense=dense)


def newton_cg_steps(f: Objective, x: Vector, *, search: Search = wolfe) -> Iterates:
    """Search along Newton's direction, found more exactly as the gradient shrinks."""
    first = np.linalg.norm(f.gradient(x))
    while True:
        yield x
        g = f.gradient(x)
        eta = min(0.5, np.sqrt(np.linalg.norm(g) / first))  # 1. The forcing term.
        d = steihaug_step(f.hessian_operator(x), g, np.inf, eta=eta)  # 2. Direction.
        x = x + search(f.along(x, d), 1.0) * d  # 3. Search.


@solves_with(newton_cg_steps)
@minimizer
@with_restarts
def newton_cg(f: Objective, x: Vector, *, search: Search = wolfe) -> Iterates:
    """Newton's method with a line search, from Hessian products alone.

    The products come from `hessp`, from a `hess` that may be sparse, or else from
    differences of the gradient. With history off the memory is O(n).

    Examples
    --------
    >>> from optlib.problems import rosenbrock
    >>> p = rosenbrock()
    >>> newton_cg(p.fun, p.x0, jac=p.jac).x.round(5)
    array([1., 1.])
    """
    check_callable("search", search)
    return newton_cg_steps(f, x, search=search)
