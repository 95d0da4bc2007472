"""Methods whose iterates are all feasible: by linear programs, and by working sets."""

from functools import partial

import numpy as np

from optlib.algorithms import feasible_methods as plain
from optlib.constrained._face import Face
from optlib.constrained._method import constrained_minimizer
from optlib.constrained._restoration import restore
from optlib.core import Iterate, Objective, Status, Stop
from optlib.core._arrays import EPS, Vector
from optlib.core._checks import as_nonnegative, as_positive
from optlib.core._constraints import CountedConstraints
from optlib.core._driver import Iterates
from optlib.core._method import with_restarts
from optlib.core._objective import Rescaled
from optlib.programs._calls import lp_solution
from optlib.unconstrained import flipped_direction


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
    theta = np.append(np.full(con.m, push), np.zeros(2 * x.size))  # Bounds are flat.
    direction = partial(plain.best_direction, solve=lp_solution)
    steps = partial(plain.feasible_directions, boundary=Face, direction=direction)
    yield from steps(f, con, _feasible(con, x), push=theta, margin=margin)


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
    ratio, x = as_positive("release", release), _feasible(con, x)
    yield from plain.gradient_projection(f, con, x, ratio=ratio, boundary=Face)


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
    steps = partial(plain.active_set_strategy, direction=flipped_direction)
    for point in steps(F, scaled, x / units, boundary=Face):
        yield Iterate(units * point.x, working=point.notes["working"])


def _feasible(con: CountedConstraints, x: Vector) -> Vector:
    """x if it is feasible, and otherwise a point found by minimizing the violation."""
    if con.infeasibility(x) > 4 * EPS:
        x = restore(con, x)[0]
    if con.infeasibility(x) > 1e-8:
        raise Stop(Status.STALLED, "The method needs a feasible start, and found none.")
    return x
