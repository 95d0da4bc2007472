"""Newton's method for minimization: pure, damped, modified, and on a subspace.

Each ``direction(H, g)`` takes the Hessian and the gradient. They agree where H is
safely positive definite, and differ in what they do where it is not.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from scipy.linalg import cho_solve
from scipy.linalg.lapack import dpotrf

from optlib._verdict import minimizer
from optlib.algorithms import newton as plain
from optlib.algorithms import quasi_newton
from optlib.core import Line, Objective, Status, Stop
from optlib.core._arrays import Matrix, Vector, is_finite, norm
from optlib.core._checks import (
    as_matrix,
    as_positive,
    as_symmetric,
    as_vector,
    check_callable,
    check_size,
)
from optlib.core._counted import Function
from optlib.core._driver import Iterates
from optlib.core._objective import Adapted, Operator
from optlib.linalg import lstsq, range_space
from optlib.linesearch import wolfe
from optlib.linesearch._safeguards import Search, guessing, or_zero
from optlib.linesearch._wolfe import tight_wolfe

# Beside a unit diagonal, an eigenvalue below this is mostly rounding.
NEGLIGIBLE = 1e-13

# The Hessian then takes 200 MB, and its eigenvectors some seconds in each iteration.
MAX_VARIABLES = 5000
NO_HESSIAN = (
    "The Hessian (hess) is NaN or infinite at x. Start elsewhere, or use bfgs, which "
    "needs no Hessian."
)


def _checked(rule: Function) -> Function:
    """Give a direction a finite symmetric H, a g to match, and a positive δ."""

    @wraps(rule)
    def direction(H: Any, g: Any, **options: float) -> Vector:
        H = as_symmetric("H", H)
        if "delta" in options:
            options["delta"] = as_positive("delta", options["delta"])
        try:
            return rule(H, as_vector("g", g, len(H)), **options)
        except np.linalg.LinAlgError:
            raise Stop(
                Status.STALLED,
                "The Hessian is singular, so Newton's direction does not exist. Use "
                "the default direction, or pseudo_inverse_direction.",
            ) from None

    return direction


@_checked
def newton_direction(H: Matrix, g: Vector) -> Vector:
    """Solve H d = −g. Unless H is positive definite, d may point uphill.

    Examples
    --------
    >>> newton_direction([[2, 0], [0, -4]], [2, 2])
    array([-1. ,  0.5])
    """
    return plain.newton_direction(H, g)


@_checked
def shifted_direction(H: Matrix, g: Vector, *, delta: float = 0.01) -> Vector:
    """Solve (H + εI) d = −g, with the least ε ≥ 0 that lifts each eigenvalue to δ.

    `delta` has the units of H. If it exceeds the least eigenvalue at the minimizer,
    the shift never vanishes and the convergence is only linear.

    Examples
    --------
    >>> shifted_direction([[2, 0], [0, -1]], [2, 2], delta=1)
    array([-0.5, -2. ])
    """
    return plain.shifted_direction(H, g, delta=delta)


@_checked
def cholesky_direction(H: Matrix, g: Vector, *, delta: float = 0.01) -> Vector:
    """Solve (H + εI) d = −g, for the first ε of 0, δ, 4δ, … that Cholesky accepts.

    This is the Levenberg–Marquardt shift. It needs no eigenvalues, and never alters
    a positive definite H.

    Examples
    --------
    >>> cholesky_direction([[4, 0], [0, -3]], [2, 2], delta=1).round(12)  # ε = 4
    array([-0.25, -2.  ])
    """
    return plain.cholesky_direction(H, g, delta=delta)


@_checked
def replaced_direction(H: Matrix, g: Vector, *, delta: float = 0.01) -> Vector:
    """Newton's direction, after each eigenvalue of H below δ is replaced by δ.

    `delta` has the units of H. The other eigenvalues are left alone.

    Examples
    --------
    >>> replaced_direction([[2, 0], [0, -1]], [2, 2], delta=1)
    array([-1., -2.])
    """
    return plain.replaced_direction(H, g, delta=delta)


@_checked
def flipped_direction(H: Matrix, g: Vector) -> Vector:
    """Newton's direction, after each eigenvalue is replaced by its absolute value.

    The eigenvalues are those of H scaled to a unit diagonal, so there is no δ to
    choose, and the units of f and of the variables do not matter.

    Examples
    --------
    >>> flipped_direction([[2, 0], [0, -4]], [2, 2]).round(12)
    array([-1. , -0.5])
    """
    s = natural_units(H, g)
    H, g = s[:, None] * H * s, s * g
    G, failed = dpotrf(H, lower=True)
    if not failed and G.diagonal().min() ** 2 > NEGLIGIBLE:
        return -s * cho_solve((G, True), g)
    values, V = np.linalg.eigh(H)
    return -s * (V @ (V.T @ g / np.maximum(np.abs(values), NEGLIGIBLE)))


@_checked
def pseudo_inverse_direction(H: Matrix, g: Vector, *, rtol: float = 1e-10) -> Vector:
    """−H⁺g: the shortest step to a minimizer of a model with a semidefinite H.

    The model has a minimizer only if g lies in the range of H. Any other part of g
    is ignored. Eigenvalues up to `rtol` times the largest count as zero.

    Examples
    --------
    >>> pseudo_inverse_direction([[1, 1], [1, 1]], [2, 2]).round(12)
    array([-1., -1.])
    """
    return lstsq(H, -g, rtol=rtol, scale=False)


def natural_units(H: Matrix, g: Vector) -> Vector:
    """For each variable, the unit s that makes its curvature s²|Hᵢᵢ| equal to 1.

    A variable with no curvature of its own is measured by its coupling to the others.
    One with neither gets a unit in which its step is at most 1.
    """
    size = np.abs(H)
    root = np.sqrt(size.diagonal())
    if not root.all():
        coupling = (size[:, root > 0] / root[root > 0]).max(axis=1, initial=0.0)
        flat = np.sqrt((norm(g) or 1.0) / NEGLIGIBLE)
        for substitute in (coupling, np.sqrt(size.max(axis=1)), flat):
            root = np.where(root > 0, root, substitute)
    return 1 / root


@minimizer
def newton(
    f: Objective,
    x: Vector,
    *,
    direction: Callable[[Matrix, Vector], Vector] = flipped_direction,
    search: Search | None = wolfe,
) -> Iterates:
    """Go toward the minimizer of the quadratic model of f, again and again.

    Near a minimizer whose Hessian is positive definite the convergence is quadratic.
    The defaults also go downhill from any other start. The *pure* method, which need
    not, is ``direction=newton_direction, search=None``.

    ``history["step"]`` holds the step lengths. The keywords that all methods share,
    `hess` among them, are those of `optlib.core.minimizer`.

    Parameters
    ----------
    fun : callable
        The function to minimize.
    x0 : array_like
        The start, with at most 5,000 entries.
    direction : callable
        ``direction(H, g) -> d``, from the Hessian and the gradient: one of
        `newton_direction`, `shifted_direction`, `cholesky_direction`,
        `replaced_direction`, `flipped_direction` and `pseudo_inverse_direction`, or
        your own. Set their options with `functools.partial`.
    search : callable or None
        The line search, ``search(phi, a) -> a``, which tries the full step a = 1
        first. None takes the full step whatever it does to f.

    Examples
    --------
    >>> from optlib.problems import quartic
    >>> p = quartic()
    >>> newton(p.fun, p.x0, jac=p.jac, hess=p.hess).x.round(4)
    array([20.,  3.])
    """
    check_size("the number of variables", x.size, MAX_VARIABLES, "use l-bfgs")
    check_callable("direction", direction)
    if search is not None:
        check_callable("search", search)
    return plain.newton_method(f, x, direction=if_finite(direction), search=search)


def if_finite(direction: Function) -> Function:
    """`direction`, or the end of the run where the Hessian holds NaN or infinity."""

    def checked(H: Any, *rest: Any) -> Vector:
        if isinstance(H, np.ndarray) and not is_finite(H):
            raise Stop(Status.NON_FINITE, NO_HESSIAN)
        return direction(H, *rest)

    return checked


@minimizer
def subspace_newton(
    f: Objective, x: Vector, *, basis: Any, search: Search = tight_wolfe
) -> Iterates:
    """A Newton step within a subspace, then a step of steepest descent.

    If the subspace holds the directions of high curvature, the rate is that of
    steepest descent on the others alone.

    Parameters
    ----------
    basis : array_like
        An n × m matrix whose columns span the subspace. Without `hess`, the
        curvature there costs m gradients.
    search : callable
        The line search. By default `linesearch.wolfe` with ``curvature=0.1``.

    Examples
    --------
    >>> fun = lambda x: (x - 1) @ (x - 1) + 1e4 * (x[0] - 1) ** 2
    >>> subspace_newton(fun, [0, 0, 0], basis=[[1], [0], [0]]).x.round(5)
    array([1., 1., 1.])
    """
    V = range_space(as_matrix("basis", basis, x.size))
    if not V.size:
        raise ValueError("basis spans nothing; expected a column that is not zero")
    descend, shorten = or_zero(guessing(search)), or_zero(search)

    def step_length(phi: Line, newton_step: float | None = None) -> float:
        if newton_step is None:
            return descend(phi)
        # If its gain is too small for a search to see, Newton's step is still needed.
        # Skipping it would leave a steep slope for the next gradient step to amplify.
        unseen = 100 * phi.rounding
        if abs(phi.slope0) <= unseen and phi(newton_step) <= phi.value0 + unseen:
            return newton_step
        return shorten(phi, newton_step)

    # Only VᵀHV is used, and without `hess` it costs one gradient for each column.
    F = Adapted(f, hessian=lambda x: Operator(lambda V: V @ f.hessian(x, basis=V)))
    newton = if_finite(flipped_direction)
    return quasi_newton.subspace_newton(F, x, V, direction=newton, search=step_length)
