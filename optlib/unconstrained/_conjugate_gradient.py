"""Conjugate gradients and parallel tangents for a function that is not quadratic."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

from optlib.core._arrays import Vector
from optlib.core._checks import check_callable, check_size
from optlib.core._driver import Iterates, Stop
from optlib.core._functions import Line, Objective
from optlib.core._method import minimizer, solves_with, with_restarts
from optlib.core._result import Status, brief
from optlib.linesearch._first_step import Search, guessing
from optlib.linesearch._wolfe import tight_wolfe
from optlib.unconstrained._cycles import Points, as_cone, in_cone, repeated

Beta: TypeAlias = Callable[[Vector, Vector], float]


def fletcher_reeves(g: Vector, g_old: Vector) -> float:
    """The share of the old direction to keep, after Fletcher and Reeves.

    Examples
    --------
    >>> import numpy as np
    >>> fletcher_reeves(np.array([1.0, 1.0]), np.array([2.0, 0.0]))
    0.5
    """
    return float(g.dot(g) / g_old.dot(g_old))


def polak_ribiere(g: Vector, g_old: Vector) -> float:
    """The share after Polak and Ribière, which is small if g has barely changed.

    Examples
    --------
    >>> import numpy as np
    >>> polak_ribiere(np.array([1.0, 1.0]), np.array([2.0, 0.0]))
    0.0
    """
    return float(g.dot(g - g_old) / g_old.dot(g_old))


def conjugate_cycle(
    f: Objective, x: Vector, beta: Beta, search: Search, cone: float
) -> Points:
    """Conjugate gradients from x, for as long as the direction stays in the cone."""
    g = f.gradient(x)
    d = -g
    while in_cone(phi := f.along(x, d), cone):
        x = x + search(phi) * d
        yield x
        g, g_old = f.gradient(x), g
        d = beta(g, g_old) * d - g


@solves_with(conjugate_cycle)
@minimizer
@with_restarts
def conjugate_gradient(
    f: Objective,
    x: Vector,
    *,
    beta: Beta = polak_ribiere,
    search: Search = tight_wolfe,
    restart: int | None = None,
    cone: float = 90.0,
) -> Iterates:
    """Nonlinear conjugate gradients, in O(n) memory when history is off.

    Parameters
    ----------
    beta : callable
        ``beta(g, g_old)`` is the share of the old direction in the new:
        `polak_ribiere`, `fletcher_reeves` or your own.
    search : callable
        The line search. By default `linesearch.wolfe` with ``curvature=0.1``.
    restart : int, optional
        Return to steepest descent after this many steps: by default 2n + 2. With
        fewer than n this is the partial method.
    cone : float
        Restart, too, when the direction is this many degrees or more from −∇f.

    Examples
    --------
    >>> from optlib.problems import rosenbrock
    >>> p = rosenbrock()
    >>> conjugate_gradient(p.fun, p.x0, jac=p.jac).x.round(5)
    array([1., 1.])
    """
    check_callable("beta", beta)
    cycle = partial(
        conjugate_cycle, beta=beta, search=guessing(search), cone=as_cone(cone)
    )
    return repeated(f, x, cycle, period(restart, x.size))


def period(restart: int | None, n: int) -> int:
    """The length of a cycle. Inexact searches need more than the theory's n steps."""
    return 2 * n + 2 if restart is None else restart


def hessian_cycle(f: Objective, x: Vector) -> Points:
    """Linear conjugate gradients, with the Hessian at each iterate in place of Q."""
    d = -f.gradient(x)
    while True:
        Hd = f.hessian(x) @ d
        if not d @ Hd > 0:
            raise no_curvature(x)
        x = x - (f.gradient(x) @ d) / (d @ Hd) * d
        yield x
        g = f.gradient(x)
        d = (g @ Hd) / (d @ Hd) * d - g


@solves_with(hessian_cycle)
@minimizer
@with_restarts
def hessian_conjugate_gradient(
    f: Objective, x: Vector, *, restart: int | None = None
) -> Iterates:
    """Conjugate gradients with Hessians and no line search, for up to 5,000 variables.

    Like the pure form of Newton's method, it is sure to converge only from nearby.

    Parameters
    ----------
    restart : int, optional
        Return to steepest descent after this many steps. By default, n.

    Examples
    --------
    >>> from optlib.problems import quartic
    >>> p = quartic()
    >>> hessian_conjugate_gradient(p.fun, [15, 4], jac=p.jac, hess=p.hess).x.round(4)
    array([20.,  3.])
    """
    check_size("the number of variables", x.size, 5000, "use conjugate_gradient")
    every = x.size if restart is None else restart
    return repeated(f, x, hessian_cycle, every)


def no_curvature(x: Vector) -> Stop:
    return Stop(
        Status.STALLED,
        f"f does not curve upward along the gradient at x = {brief(x)}, so the step "
        "has no length. Use conjugate_gradient, which searches for one, and test the "
        "derivatives with optlib.check_derivatives.",
    )


def partan_cycle(f: Objective, x: Vector, search: Search) -> Points:
    """Steepest descent, then a search along the line from the iterate before last."""
    before = None
    while True:
        g = f.gradient(x)
        y = x - search(f.along(x, -g)) * g
        if before is not None:
            d = y - before
            y = y + either_way(search, f.along(y, d)) * d
        before, x = x, y
        yield x


@solves_with(partan_cycle)
@minimizer
@with_restarts
def partan(
    f: Objective, x: Vector, *, search: Search = tight_wolfe, restart: int | None = None
) -> Iterates:
    """The method of parallel tangents, which takes two line searches for each step.

    With exact searches on a quadratic its iterates are those of conjugate gradients.
    With any search, each step gains at least as much as steepest descent would.

    Parameters
    ----------
    search : callable
        The line search. By default `linesearch.wolfe` with ``curvature=0.1``.
    restart : int, optional
        Forget the earlier iterates after this many steps: by default 2n + 2.

    Examples
    --------
    >>> from optlib.problems import quartic
    >>> p = quartic()
    >>> partan(p.fun, p.x0, jac=p.jac).x.round(4)
    array([20.,  3.])
    """
    cycle = partial(partan_cycle, search=guessing(search))
    return repeated(f, x, cycle, period(restart, x.size))


def either_way(search: Search, phi: Line, a: float | None = 1.0) -> float:
    """A step along the line, backward if that is downhill, or 0 if none is lower."""
    try:
        if phi.slope0 > 0:
            return -search(phi.f.along(phi.x, -phi.d), a)
        return search(phi, a)
    except Stop as stop:
        if stop.status is not Status.STALLED:
            raise
        return 0.0
