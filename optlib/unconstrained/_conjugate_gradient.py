"""Conjugate gradients and parallel tangents for a function that is not quadratic."""

import numpy as np

from optlib._verdict import minimizer
from optlib.core import Line, Objective, Status, Stop
from optlib.core._arrays import Vector
from optlib.core._checks import as_count, as_number, check_callable, check_size
from optlib.core._counted import Function
from optlib.core._driver import Iterates
from optlib.core._method import solves_with, with_restarts
from optlib.linesearch import exact
from optlib.linesearch._safeguards import Search, guessing, or_zero
from optlib.linesearch._wolfe import tight_wolfe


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


def conjugate_gradient_steps(
    f: Objective,
    x: Vector,
    *,
    restart: int,
    beta: Function = polak_ribiere,
    search: Search = exact,
    cone: float = 90.0,
) -> Iterates:
    """Cycles of at most `restart` steps, each within `cone` degrees of −g."""
    cosine = np.cos(np.radians(cone))
    while True:
        g = f.gradient(x)
        d = -g
        for _ in range(restart):
            yield x
            x = x + search(f.along(x, d)) * d  # 1. Search along d.
            g, g_old = f.gradient(x), g
            d = -g + beta(g, g_old) * d  # 2. The next direction.
            if not -g @ d > cosine * np.linalg.norm(g) * np.linalg.norm(d):
                break  # 3. Restart, as at the end of the cycle.


@solves_with(conjugate_gradient_steps)
@minimizer
@with_restarts
def conjugate_gradient(
    f: Objective,
    x: Vector,
    *,
    beta: Function = polak_ribiere,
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
    restart, cone = _cycle_length(restart, 2 * x.size + 2), as_cone(cone)
    return conjugate_gradient_steps(
        f, x, beta=beta, search=guessing(search), restart=restart, cone=cone
    )


def as_cone(cone: float) -> float:
    """The option `cone`, as an angle that admits only descent directions."""
    angle = as_number("cone", cone)
    if not 0 < angle <= 90:
        raise ValueError(f"cone is {cone!r}; expected degrees above 0 and at most 90")
    return angle


def _cycle_length(restart: int | None, default: int) -> int:
    """Inexact searches need more than the theory's n steps: by default, 2n + 2."""
    return default if restart is None else as_count("restart", restart, least=1)


def hessian_cg_steps(f: Objective, x: Vector, *, restart: int) -> Iterates:
    """Linear conjugate gradients, with the Hessian at each iterate in place of Q."""
    while True:
        d = -f.gradient(x)
        for _ in range(restart):
            yield x
            Hd = f.hessian(x) @ d
            if not d @ Hd > 0:
                return  # f does not curve upward, so the step has no length.
            a = -(f.gradient(x) @ d) / (d @ Hd)
            x = x + a * d
            g = f.gradient(x)
            d = -g + (g @ Hd) / (d @ Hd) * d


@solves_with(hessian_cg_steps)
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
    yield from hessian_cg_steps(f, x, restart=_cycle_length(restart, x.size))
    raise Stop(
        Status.STALLED,
        "f does not curve upward along the direction, so the step has no length. Use "
        "conjugate_gradient, which searches for one.",
    )


def partan_steps(
    f: Objective, x: Vector, *, restart: int, search: Search = exact
) -> Iterates:
    """Steepest descent, then a search along the line from the iterate before last."""
    while True:
        before = None
        for _ in range(restart):
            yield x
            d = -f.gradient(x)
            y = x + search(f.along(x, d)) * d  # 1. Steepest descent.
            if before is not None:
                d = y - before  # 2. Search along this line, whichever way is downhill.
                d = -d if f.gradient(y) @ d > 0 else d
                y = y + search(f.along(y, d), 1.0) * d
            before, x = x, y


@solves_with(partan_steps)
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
    descend, restart = guessing(search), _cycle_length(restart, 2 * x.size + 2)

    def step_length(phi: Line, *trial: float) -> float:
        return or_zero(descend)(phi, *trial) if trial else descend(phi)

    return partan_steps(f, x, search=step_length, restart=restart)
