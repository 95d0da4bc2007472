"""Methods that move along the surface of a working set of constraints."""

import numpy as np

from optlib.constrained._arc import FeasibleSearch
from optlib.constrained._face import Face, feasible_start
from optlib.constrained._method import constrained_minimizer
from optlib.core._arrays import Vector
from optlib.core._checks import as_positive
from optlib.core._constraints import CountedConstraints, lagrangian_hessian
from optlib.core._driver import Iterates
from optlib.core._functions import Objective
from optlib.core._history import Iterate
from optlib.core._method import with_restarts
from optlib.unconstrained._newton_directions import flipped_direction

# A face is exhausted when the slope along it is this small a part of the slope off it.
EXHAUSTED = 1e-4


@constrained_minimizer
@with_restarts
def gradient_projection(
    f: Objective, con: CountedConstraints, x: Vector, *, release: float = 1.0
) -> Iterates:
    """Steepest descent along the active constraints, linear or not.

    Each step follows the projected gradient, returns to the constraints, and ends
    at a minimum or at a new constraint. An infeasible start is first made feasible,
    and every later iterate is feasible. The convergence is linear, at a rate set by
    the condition number of the reduced Hessian.

    ``history["working"]`` lists the constraints held in the step from each feasible
    iterate, counting through h, g, the lower bounds and the upper bounds.

    Parameters
    ----------
    release : float
        An inequality with a negative multiplier μ is dropped when the projected
        gradient is no longer than `release` times ``|μ|``‖∇g‖. A small value waits for
        the minimum on each face.

    Examples
    --------
    >>> from optlib.problems import ellipsoid_projection
    >>> p = ellipsoid_projection()
    >>> gradient_projection(p.fun, p.x0, p.constraints, jac=p.jac).x.round(5)
    array([0.68183, 0.51726])
    """
    release = as_positive("release", release)
    x, search = feasible_start(con, x), FeasibleSearch(f)
    while True:
        face, gradient = Face(con, x), f.gradient(x)
        if face.should_release(gradient, release):
            face = face.released(gradient)
        yield Iterate(x, working=face.working)
        x = search(face, -face.project(gradient))


@constrained_minimizer
@with_restarts
def active_set(f: Objective, con: CountedConstraints, x: Vector) -> Iterates:
    """Minimize on one face after another, by Newton's method.

    A constraint joins the working set when a step runs into it, and leaves when f
    is least on the face and its multiplier is negative. The iterates are feasible,
    and ``history["working"]`` is kept, as in `gradient_projection`. The Hessian of
    the Lagrangian comes from differences, at n gradients for each iteration.

    Examples
    --------
    >>> from optlib.constrained import Constraints
    >>> simplex = Constraints(h=lambda x: x.sum() - 1, lower=0)
    >>> active_set(lambda x: x @ x + 3 * x[0], [1, 0, 0], simplex).x.round(6)
    array([0. , 0.5, 0.5])
    """
    x, search = feasible_start(con, x), FeasibleSearch(f)
    while True:
        face = active = Face(con, x, units=con.sizes.of_step(x))
        gradient = f.gradient(x)
        if face.should_release(gradient, EXHAUSTED):
            face = face.released(gradient)
        yield Iterate(x, working=face.working)
        d = reduced_newton_direction(f, face)
        if d is None or active.is_crossed_by(d):
            x = search(face, -face.project(gradient))
        else:
            x = search(face, d, 1.0)


def reduced_newton_direction(f: Objective, face: Face) -> Vector | None:
    """−Z (Zᵀ∇²L Z)⁻¹ Zᵀ∇f, with any negative curvature turned positive."""
    x, con, Z = face.x, face.con, face.tangent_basis()
    gradient = f.gradient(x)
    if not face.project(gradient).any():
        return None
    W = lagrangian_hessian(f, con, x, face.multipliers(gradient)[: con.m])
    if not np.isfinite(W).all():
        return None
    reduced = Z.T @ W @ Z
    return Z @ flipped_direction((reduced + reduced.T) / 2, Z.T @ gradient)
