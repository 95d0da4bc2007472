"""Trust regions, and Newton's method from Hessian products.

Each ``step(H, g, radius)`` lowers the model gᵀp + ½pᵀHp within ‖p‖ ≤ radius.
"""

import math
from functools import wraps
from typing import Any

from optlib._verdict import minimizer
from optlib.algorithms import trust_regions as plain
from optlib.core import Objective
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
from optlib.core._method import with_restarts
from optlib.core._objective import Adapted, Operator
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
    return plain.cauchy_step(H, g, radius)


@_checked
def dogleg_step(H: Matrix, g: Vector, radius: float) -> Vector:
    """Go to the Cauchy point, and from there toward Newton's point.

    Unless H is positive definite, the step ends at the Cauchy point.

    Examples
    --------
    >>> dogleg_step([[1, 0], [0, 4]], [1, 4], 5)
    array([-1., -1.])
    """
    return plain.dogleg_step(H, g, radius)


@_checked
def exact_step(H: Matrix, g: Vector, radius: float) -> Vector:
    """The global minimizer of the model within the region, for any symmetric H.

    Examples
    --------
    >>> abs(exact_step([[1, 0], [0, -1]], [6, 0], 5)).round(12)  # The hard case.
    array([3., 4.])
    """
    return plain.exact_step(H, g, radius)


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
    return plain.steihaug_step(H, g, radius, eta=eta)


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
    F = f if dense else Adapted(f, hessian=f.hessian_operator)
    return plain.trust_region_method(F, x, step=safe, radius=radius)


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
    return plain.newton_cg(Adapted(f, hessian=f.hessian_operator), x, search=search)
