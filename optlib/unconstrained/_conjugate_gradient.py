"""Conjugate gradients and parallel tangents for a function that is not quadratic."""

from functools import partial

from optlib._verdict import minimizer
from optlib.algorithms import conjugate_gradients as plain
from optlib.core import Line, Objective, Status, Stop
from optlib.core._arrays import Vector
from optlib.core._checks import as_count, as_number, check_callable, check_size
from optlib.core._counted import Function
from optlib.core._driver import Iterates
from optlib.core._method import with_restarts
from optlib.linesearch._safeguards import Search, guessing, or_zero
from optlib.linesearch._wolfe import tight_wolfe


@minimizer
@with_restarts
def conjugate_gradient(
    f: Objective,
    x: Vector,
    *,
    beta: Function = plain.polak_ribiere,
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
    steps = partial(plain.nonlinear_cg, restart=restart, cone=cone)
    return steps(f, x, beta=lambda g, old, d: beta(g, old), search=guessing(search))


def as_cone(cone: float) -> float:
    """The option `cone`, as an angle that admits only descent directions."""
    angle = as_number("cone", cone)
    if not 0 < angle <= 90:
        raise ValueError(f"cone is {cone!r}; expected degrees above 0 and at most 90")
    return angle


def _cycle_length(restart: int | None, default: int) -> int:
    """Inexact searches need more than the theory's n steps: by default, 2n + 2."""
    return default if restart is None else as_count("restart", restart, least=1)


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
    yield from plain.hessian_cg(f, x, restart=_cycle_length(restart, x.size))
    raise Stop(
        Status.STALLED,
        "f does not curve upward along the direction, so the step has no length. Use "
        "conjugate_gradient, which searches for one.",
    )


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

    return plain.partan(f, x, search=step_length, restart=restart)
