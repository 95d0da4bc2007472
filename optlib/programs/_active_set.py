"""The primal active-set method for convex quadratic programs."""

from typing import Any

import numpy as np

from optlib.algorithms.quadratic_programs import active_set_method
from optlib.core._arrays import Vector, is_definite, norm
from optlib.core._checks import as_vector, not_definite
from optlib.core._driver import Run
from optlib.core._method import solver
from optlib.programs._judge import Point, Points, as_points, judged
from optlib.programs._program import Program, quadratic_program
from optlib.programs._proofs import (
    TOLERANCE,
    curvature_noise,
    is_descent_ray,
    violation,
)
from optlib.programs._refine import refined
from optlib.programs._scaling import equilibrate, unscaled
from optlib.programs._simplex import phase_one
from optlib.programs._tableau import CycleGuard, first_to_block
from optlib.programs._working_set import WorkingSet


@solver
def textbook_active_set(P: Any, q: Any, G: Any, h: Any, x0: Any) -> Run:
    """Minimize ½xᵀPx + qᵀx subject to Gx ≤ h, by the plain active-set method.

    `P` must be positive definite, `x0` feasible, and the data of moderate size. The
    options, the result and the history are those of `active_set`, which needs none
    of this.

    Examples
    --------
    >>> textbook_active_set([[2, 0], [0, 2]], [-4, -4], [[1, 0]], [1], [0, 0]).x
    array([1., 2.])
    """
    qp = quadratic_program(P, q, G, h, None, None, None, None)
    (P, q, G, h, _, _), x = qp.dense(), as_vector("x0", x0, qp.q.size)
    if not is_definite(P):
        raise not_definite("P", P)
    if violation(qp, x) > TOLERANCE:
        raise ValueError("x0 is not feasible; expected Gx <= h. Use active_set")
    points, scaled = as_points(qp, active_set_method(P, q, G, h, x)), unscaled(qp)
    return judged(scaled, refined(scaled, points, from_any_start))


def active_set_steps(qp: Program, x: Vector, working: WorkingSet) -> Points:
    """Minimize on the working set. Add what blocks the step, and drop what pulls."""
    guard, w = CycleGuard(), working.multipliers(x)
    while True:
        yield _point(x, w, working)
        d, reaches_minimum = working.direction(x)
        longest = 1.0 if reaches_minimum else _exact_step(qp, x, d)
        a, blocking = _ratio_test(qp, x, d, longest, working, guard)
        if a == np.inf:  # f falls for ever: the program is unbounded.
            yield _point(x, w, working, ray=d)
            return
        x = x + a * d
        if blocking is not None:
            working.add(blocking)
        elif reaches_minimum:
            x = working.restore(x)
            w = working.multipliers(x)
            pulling = _most_negative(qp, x, w, guard)
            if pulling is None:
                yield _point(qp.clip(x), w, working)
                return
            working.drop(pulling)
        guard.visit(working.members, moved=a * norm(d) > qp.resolution(x))


def from_any_start(qp: Program, x: Vector | None = None) -> Points:
    """Find a feasible point by phase one of the simplex method, and go on from it."""
    for point in phase_one(qp, x):
        if point.notes["phase"] == 2:
            active = np.flatnonzero(qp.slack(point.x) <= qp.resolution(point.x))
            yield from active_set_steps(qp, point.x, WorkingSet(qp, active))
            return
        yield Point(point.x, point.w, {"phase": 1, "working": np.zeros(0, dtype=int)})


def _point(x: Vector, w: Vector, held: WorkingSet, ray: Vector | None = None) -> Point:
    return Point(x, w, {"phase": 2, "working": np.sort(held.members)}, ray)


def _exact_step(qp: Program, x: Vector, d: Vector) -> float:
    """The step to the minimum along a direction that is flat, or very nearly."""
    if qp.P is None or d @ qp.P @ d <= curvature_noise(qp, d):
        return np.inf
    return float(-(qp.gradient(x) @ d) / (d @ qp.P @ d))


def _ratio_test(
    qp: Program,
    x: Vector,
    d: Vector,
    longest: float,
    working: WorkingSet,
    guard: CycleGuard,
) -> tuple[float, int | None]:
    """The longest feasible step, and the constraint that ends it if one does."""
    if longest == np.inf and is_descent_ray(qp, d):
        return np.inf, None  # Only rounding would block it, absurdly far away.
    room, speed = qp.rhs - qp.apply(x), qp.apply(d)
    room[~qp.unequal] = room[working.members] = np.inf
    for _ in range(room.size):
        ties = first_to_block(room, speed, qp.resolution(x), longest)
        if ties.size == 0:
            break
        first = int(ties[0] if guard.cycling else ties[speed[ties].argmax()])
        if speed[first] > 1e-6 * norm(d) or working.admits(first):
            return max(room[first] / speed[first], 0.0), first
        room[first] = np.inf  # The working set implies it: its speed is rounding.
    return longest, None


def _most_negative(qp: Program, x: Vector, w: Vector, guard: CycleGuard) -> int | None:
    """The inequality to drop. In a cycle it is the first one, by Bland's rule."""
    noise = 1e-14 * (qp.gradient_terms(x).max() + np.abs(w).max())
    negative = np.flatnonzero(qp.unequal & (w < -noise))
    if negative.size == 0:
        return None
    return int(negative[0] if guard.cycling else negative[w[negative].argmin()])


@solver
def active_set(
    P: Any,
    q: Any,
    *,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
    x0: Any = None,
    scale: bool = True,
) -> Run:
    """Solve a convex quadratic program by the active-set method.

    Parameters
    ----------
    P, q, G, h, A, b, lb, ub, maxiter, history, callback
        As in `solve_qp`.
    x0 : array_like, optional
        Where to start, such as the solution of a similar program; by default the
        origin. If it is not feasible, phase one of the simplex method runs first.
    scale : bool
        False keeps the given units, and so the choices of a calculation by hand. The
        tolerances then assume that the data are of moderate size.

    Returns
    -------
    Result
        As from `solve_qp`. ``history["phase"]`` is 1 until a point is feasible.
        ``history["working"]`` lists the working set that each point is left with. The
        constraints are numbered from 0: the rows of `G`, those of `A`, the n lower
        bounds and the n upper bounds.

    Examples
    --------
    >>> result = active_set([[2, 0], [0, 2]], [-4, -4], G=[[1, 0]], h=[1])
    >>> result.history.x.round(12)
    array([[0., 0.],
           [1., 1.],
           [1., 2.]])
    """
    qp = quadratic_program(P, q, G, h, A, b, lb, ub)
    scaled = equilibrate(qp) if scale else unscaled(qp)
    start = None if x0 is None else as_vector("x0", x0, qp.q.size) / scaled.x_unit
    points = from_any_start(scaled.program, start)
    return judged(scaled, refined(scaled, points, from_any_start))
