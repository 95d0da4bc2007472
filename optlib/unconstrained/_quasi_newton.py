"""Quasi-Newton methods that keep a dense estimate S of the inverse Hessian."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy.linalg.blas import ddot as dot

from optlib.core._arrays import Matrix, Vector, norm
from optlib.core._checks import as_number, check_callable, check_size, choose
from optlib.core._driver import Iterates
from optlib.core._functions import Objective
from optlib.core._method import minimizer, solves_with, with_restarts
from optlib.linesearch._first_step import Search, first_step, guessing
from optlib.linesearch._wolfe import tight_wolfe, wolfe
from optlib.unconstrained._cycles import Points, as_cone, in_cone, repeated
from optlib.unconstrained._updates import (
    bfgs_in_place,
    bfgs_update,
    broyden_update,
    dfp_update,
)

Update: TypeAlias = Callable[[Matrix, Vector, Vector], Matrix]

# S takes 200 MB at this many variables.
MAX_VARIABLES = 5000


def secant_cycle(
    f: Objective, x: Vector, update: Update, search: Search, scaling: str, cone: float
) -> Points:
    """Steps along −S g, where S learns the inverse Hessian from each of them."""
    S, first = np.eye(x.size, order="F"), True
    g = f.gradient(x)
    while in_cone(line := f.along(x, -S.dot(g)), cone):
        a = search(line, None if first else 1.0)
        x, p = line.move(a)  # x + p, and the step p = −a S g.
        g, g_old = f.gradient(x), g
        q = g - g_old
        if (pq := dot(p, q)) > 0:  # Otherwise no positive definite S has S q = p.
            if first:
                S, first = start(S, x, g, p, q, scaling), False
            else:
                best = -a * a * line.slope0 / pq  # The best a, on a parabola.
                S = rescale(S, q, pq, best, scaling)
            S = update(S, p, q)
        yield x


def rescale(S: Matrix, q: Vector, pq: float, best: float, scaling: str) -> Matrix:
    """Multiply S by a number, as `scaling` says.

    `best` is where the last line has its minimum, if it is a parabola. That would be
    at 1 if S were right, and costs no product by S.
    """
    if scaling == "up" and best > 1.5:
        return best**0.5 * S  # Halfway: one line says little about the others.
    if scaling == "always" and (qSq := dot(q, S.dot(q))) > 0:
        return pq / qSq * S
    return S


def start(
    S: Matrix, x: Vector, g: Vector, p: Vector, q: Vector, scaling: str
) -> Matrix:
    """Give the identity S the units of an inverse Hessian, after the first step.

    That step has mostly met the highest curvature, so γ is small for the other
    directions. "up" lets the next trial reach as far as a first step would.
    """
    if scaling != "never":
        gamma = dot(p, q) / norm(q) / norm(q)
        if scaling == "up" and norm(g) > 0:
            gamma = max(gamma, min(first_step(x, g), 30 * norm(p) / norm(g)))
        return gamma * S
    return S


def secant_method(
    f: Objective,
    x: Vector,
    update: Update,
    search: Search,
    scaling: str,
    restart: int | None,
    cone: float,
) -> Iterates:
    """Check the options that the methods share, and run their cycle."""
    check_size(
        "the number of variables", x.size, MAX_VARIABLES, "use l-bfgs (lbfgs) instead"
    )
    check_callable("update", update)
    cycle = partial(
        secant_cycle,
        update=bfgs_in_place if update is bfgs_update else update,
        search=guessing(search),
        scaling=choose("scaling", scaling, ["never", "first", "up", "always"]),
        cone=as_cone(cone),
    )
    return repeated(f, x, cycle, restart)


@solves_with(secant_cycle)
@minimizer
@with_restarts
def quasi_newton(
    f: Objective,
    x: Vector,
    *,
    update: Update = bfgs_update,
    search: Search = wolfe,
    scaling: str = "up",
    restart: int | None = None,
    cone: float = 90.0,
) -> Iterates:
    """A quasi-Newton method with any update formula, for up to 5,000 variables.

    Parameters
    ----------
    update : callable
        ``update(S, p, q)`` returns the next estimate: `bfgs_update`, `dfp_update`,
        `broyden_update`, `rank_one_update` or your own. It is skipped if pᵀq ≤ 0.
    search : callable
        The line search.
    scaling : {"up", "first", "always", "never"}
        When to multiply S by γ = pᵀq / qᵀSq before an update. "always" is the
        self-scaling method. "first" does it once in each cycle, which frees the run
        from the units of f. "up" errs on the large side, which the updates mend
        sooner: it starts from a generous multiple of I, and whenever the best step
        along a line proves to be above 1.5, it multiplies S by its square root.
    restart : int, optional
        Return to S = I after this many steps.
    cone : float
        Restart, too, when the direction is this many degrees or more from −∇f.

    Examples
    --------
    >>> from optlib.problems import quartic
    >>> from optlib.unconstrained import rank_one_update
    >>> p = quartic()
    >>> quasi_newton(p.fun, p.x0, jac=p.jac, update=rank_one_update).x.round(4)
    array([20.,  3.])
    """
    return secant_method(f, x, update, search, scaling, restart, cone)


@solves_with(secant_cycle)
@minimizer
@with_restarts
def bfgs(
    f: Objective,
    x: Vector,
    *,
    search: Search = wolfe,
    scaling: str = "up",
    restart: int | None = None,
    cone: float = 90.0,
) -> Iterates:
    """The method of Broyden, Fletcher, Goldfarb and Shanno: the one to try first.

    It is `quasi_newton` with `bfgs_update`, and has the same options and limits.

    Examples
    --------
    >>> from optlib.problems import rosenbrock
    >>> p = rosenbrock()
    >>> bfgs(p.fun, p.x0, jac=p.jac).x.round(5)
    array([1., 1.])
    """
    return secant_method(f, x, bfgs_update, search, scaling, restart, cone)


@solves_with(secant_cycle)
@minimizer
@with_restarts
def dfp(
    f: Objective,
    x: Vector,
    *,
    search: Search = tight_wolfe,
    scaling: str = "up",
    restart: int | None = None,
    cone: float = 90.0,
) -> Iterates:
    """The method of Davidon, Fletcher and Powell.

    It is `quasi_newton` with `dfp_update`. It suffers from a loose line search, so
    the default is `linesearch.wolfe` with ``curvature=0.1``.

    Examples
    --------
    >>> from optlib.problems import rosenbrock
    >>> p = rosenbrock()
    >>> dfp(p.fun, p.x0, jac=p.jac).x.round(5)
    array([1., 1.])
    """
    return secant_method(f, x, dfp_update, search, scaling, restart, cone)


@solves_with(secant_cycle)
@minimizer
@with_restarts
def broyden(
    f: Objective,
    x: Vector,
    *,
    phi: float = 0.5,
    search: Search = wolfe,
    scaling: str = "up",
    restart: int | None = None,
    cone: float = 90.0,
) -> Iterates:
    """A member of Broyden's family: `quasi_newton` with `broyden_update`.

    Parameters
    ----------
    phi : float
        0 is DFP and 1 is BFGS. Below 0, S may cease to be positive definite.

    Examples
    --------
    >>> from optlib.problems import rosenbrock
    >>> p = rosenbrock()
    >>> broyden(p.fun, p.x0, jac=p.jac, phi=0.8).x.round(5)
    array([1., 1.])
    """
    update = partial(broyden_update, phi=as_number("phi", phi))
    return secant_method(f, x, update, search, scaling, restart, cone)
