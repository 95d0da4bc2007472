"""The method of feasible directions, which finds each by a linear program."""

import numpy as np

from optlib.constrained._arc import FeasibleSearch
from optlib.constrained._face import Face, feasible_start, nearly_active
from optlib.constrained._method import constrained_minimizer
from optlib.core._arrays import Matrix, Vector, norm
from optlib.core._checks import as_number
from optlib.core._constraints import CountedConstraints
from optlib.core._driver import Iterates, Stop
from optlib.core._functions import Objective
from optlib.core._method import with_restarts
from optlib.core._result import Status
from optlib.programs._subproblem import solve_subproblem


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
    push, margin = _not_negative("push", push), _not_negative("margin", margin)
    x, search = feasible_start(con, x), FeasibleSearch(f)
    while True:
        yield x
        distance, epsilon = distances(con, x), margin
        while True:
            seen = distance <= epsilon
            d, sigma = steepest_direction(f.gradient(x), con, x, seen, push)
            epsilon = distance[seen].max(initial=0.0)
            if sigma <= -epsilon or epsilon == 0:
                break
            epsilon /= 2  # At least one constraint drops out of sight.
        x = search(face_along(con, x, d), d)


def distances(con: CountedConstraints, x: Vector) -> Vector:
    """The relative distance to each inequality and bound, to first order."""
    lengths = np.hypot.reduce(con.g.jacobian(x), axis=1)
    absolute = np.concatenate([-con.g(x) / lengths, x - con.lower, con.upper - x])
    active = nearly_active(con, x)[con.h.m :]
    relative = np.where(active, 0.0, absolute / con.sizes.typical.max())
    relative[: con.g.m][lengths == 0] = np.inf
    return relative


def steepest_direction(
    gradient: Vector, con: CountedConstraints, x: Vector, seen: Vector, push: float
) -> tuple[Vector, float]:
    """Solve the linear program for d and σ. A bound is flat, and needs no push."""
    general, below, above = np.split(seen, [con.g.m, con.g.m + x.size])
    rows = _unit_rows(np.vstack([gradient, con.g.jacobian(x)[general]]))
    program = solve_subproblem(
        None,
        np.append(np.zeros(x.size), 1.0),
        np.column_stack([rows, -np.append(1.0, np.full(general.sum(), push))]),
        np.zeros(len(rows)),
        np.column_stack([_unit_rows(con.h.jacobian(x)), np.zeros(con.h.m)]),
        np.zeros(con.h.m),
        np.append(np.where(below, 0.0, -1.0), -np.inf),
        np.append(np.where(above, 0.0, 1.0), np.inf),
    )
    if program.status is not Status.CONVERGED:
        raise Stop(Status.STALLED, "The linear program failed. Try active_set.")
    return program.x[:-1], float(program.x[-1])


def face_along(con: CountedConstraints, x: Vector, d: Vector) -> Face:
    """The equalities, and the active inequalities along which d slides."""
    active = Face(con, x)
    held = (active.working < con.h.m) | (active.cosines(d) > -1e-9)
    return Face(con, x, active.working[held])


def _unit_rows(rows: Matrix) -> Matrix:
    return rows / np.reshape([norm(row) or 1.0 for row in rows], (-1, 1))


def _not_negative(name: str, value: float) -> float:
    number = as_number(name, value)
    if number < 0:
        raise ValueError(f"{name} is {value!r}; expected a number ≥ 0")
    return number
