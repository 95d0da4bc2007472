"""Methods whose iterates are all feasible: by linear programs, and by working sets."""

import math
from collections.abc import Iterator

import numpy as np

from optlib.constrained._face import Face
from optlib.constrained._method import constrained_minimizer
from optlib.constrained._restoration import restore
from optlib.core import Iterate, Objective, Status, Stop
from optlib.core._arrays import EPS, Matrix, Vector
from optlib.core._checks import as_nonnegative, as_positive
from optlib.core._constraints import CountedConstraints
from optlib.core._driver import Iterates
from optlib.core._method import solves_with, with_restarts
from optlib.core._objective import Rescaled
from optlib.linalg import lstsq, null_space
from optlib.programs import linprog
from optlib.unconstrained import flipped_direction


def best_direction(
    g: Vector, G: Matrix, A: Matrix, theta: Vector
) -> tuple[Vector, float]:
    """Minimize σ subject to gᵀd ≤ σ, G d ≤ θσ, A d = 0 and −1 ≤ d ≤ 1."""
    A_ub = np.column_stack([np.vstack([g, G]), -np.append(1, theta)])  # Times (d, σ).
    A_eq = np.column_stack([A, np.zeros(len(A))])
    cost = np.append(np.zeros(g.size), 1)
    bounds = [(-1, 1)] * g.size + [(None, None)]
    lp = linprog(cost, A_ub, np.zeros(len(A_ub)), A_eq, np.zeros(len(A)), bounds)
    return lp.x[:-1], lp.x[-1]


def feasible_direction_steps(
    f: Objective,
    con: CountedConstraints,
    x: Vector,
    *,
    push: float = 1.0,
    margin: float = 0.5,
) -> Iterates:
    """Search along the feasible direction that a linear program finds steepest."""
    yield x
    while f.gradient(x).any():
        face, epsilon = Face(f, con, x), margin
        g = f.gradient(x) / math.hypot(*f.gradient(x))
        A = face.normals[~face.is_inequality]
        while True:
            seen = np.flatnonzero(face.is_inequality & (face.distances <= epsilon))
            epsilon = face.distances[seen].max(initial=0.0)  # 1. Look around.
            theta = np.where(seen < con.m, push, 0.0)  # Bounds are flat: no push.
            d, sigma = best_direction(g, face.normals[seen], A, theta)  # 2. The LP.
            if sigma <= -epsilon or epsilon == 0:
                break
            epsilon /= 2  # 3. Look less far.
        x = face.search(d)  # 4. Search.
        yield x


@solves_with(best_direction, feasible_direction_steps)
@constrained_minimizer
@with_restarts
def feasible_directions(
    f: Objective,
    con: CountedConstraints,
    x: Vector,
    *,
    push: float = 1.0,
    margin: float = 0.5,
) -> Iterates:
    """Search along the feasible direction that a linear program finds steepest.

    With gradients scaled to length 1, the program minimizes σ subject to ∇fᵀd ≤ σ,
    ∇hᵀd = 0, −1 ≤ dⱼ ≤ 1, and ∇gᵢᵀd ≤ push · σ for each inequality within a distance
    ε. An infeasible start is first made feasible, and every later iterate is
    feasible. The convergence is linear at best.

    Parameters
    ----------
    push : float
        How strongly d must point into the feasible set. With zero it may slide
        along the boundary, which suits linear constraints.
    margin : float
        The first ε of each iteration, relative to the size of x. With zero the
        program sees only the active constraints, and the method can jam.

    Examples
    --------
    >>> from optlib.problems import ellipsoid_projection
    >>> p = ellipsoid_projection()
    >>> feasible_directions(p.fun, p.x0, p.constraints, jac=p.jac).x.round(4)
    array([0.6818, 0.5173])
    """
    push, margin = as_nonnegative("push", push), as_nonnegative("margin", margin)
    x = _feasible(con, x)
    yield from feasible_direction_steps(f, con, x, push=push, margin=margin)


def projected_gradient(face: Face, g: Vector, release: float) -> tuple[Vector, ...]:
    """The working set, its multipliers and the direction. One constraint may go."""

    def project(N: Matrix) -> tuple[Vector, Vector]:  # The rows of N have length 1.
        mu = lstsq(N.T, -g, rtol=1e-8, scale=False)
        return mu, -g - N.T @ mu

    W = face.working
    mu, d = project(face.normals[W])  # 1. Multipliers and direction.
    pull = np.where(face.is_inequality[W], -mu, 0.0)
    if release * pull.max(initial=0.0) > np.linalg.norm(d):
        W = np.delete(W, pull.argmax())  # 2. Drop, and project again.
        mu, d = project(face.normals[W])
    return W, mu, d


def projection_steps(
    f: Objective, con: CountedConstraints, x: Vector, *, release: float = 1.0
) -> Iterates:
    """Steepest descent along the active constraints."""
    while True:
        face = Face(f, con, x)
        W, _, d = projected_gradient(face, f.gradient(x), release)
        yield Iterate(x, working=W)
        x = face.search(d)  # 3. Search.


@solves_with(projected_gradient, projection_steps)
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
    yield from projection_steps(f, con, _feasible(con, x), release=release)


def reduced_newton_steps(
    f: Objective, con: CountedConstraints, x: Vector
) -> Iterator[Iterate]:
    """Newton's method on one face after another."""
    while True:
        face, g = Face(f, con, x), f.gradient(x)
        # 1. The multipliers. 2. Drop a constraint, if f is about least on the face.
        W, mu, d = projected_gradient(face, g, release=1e-4)
        yield Iterate(x, working=W)
        # 3. Move on the face. A constraint that blocks the way will be active next.
        Z = null_space(face.normals[W], rtol=1e-8)
        if Z.size:
            newton = Z @ flipped_direction(face.reduced_hessian(W, mu, Z), Z.T @ g)
            if face.allows(newton):  # If not, the projected gradient leaves the corner.
                d = newton
        x = face.search(d)


@solves_with(reduced_newton_steps)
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
    # The method works in variables of one size. Powers of two add no rounding.
    x = _feasible(con, x)
    units = np.exp2(np.round(np.log2(con.sizes.of_step(x))))
    scaled = CountedConstraints(con.restated(units=units), x / units)
    view = Rescaled(f, units)
    jac = None if f.by_differences else view.gradient
    F = scaled.objective(view, jac, view.hessian if f.has_hessian else None)
    for point in reduced_newton_steps(F, scaled, x / units):
        yield Iterate(units * point.x, **point.notes)


def _feasible(con: CountedConstraints, x: Vector) -> Vector:
    """x if it is feasible, and otherwise a point found by minimizing the violation."""
    if con.infeasibility(x) > 4 * EPS:
        x = restore(con, x)[0]
    if con.infeasibility(x) > 1e-8:
        raise Stop(Status.STALLED, "The method needs a feasible start, and found none.")
    return x
