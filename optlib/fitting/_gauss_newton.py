"""Three ways to turn linear least squares into nonlinear least squares."""

import itertools
from functools import partial
from typing import Any

import numpy as np

from optlib.core import Iterate, Status, Stop
from optlib.core._arrays import EPS, Vector, norm
from optlib.core._checks import as_lengths, as_positive, as_vector
from optlib.core._constraints import Constraints, as_box
from optlib.core._counted import Function
from optlib.core._driver import Iterates, Run
from optlib.core._method import (
    MAX_RESTARTS,
    Steps,
    default_maxiter,
    solver,
    solves_with,
)
from optlib.fitting._judge import FitJudge, Goal
from optlib.fitting._residuals import (
    DampedSystem,
    LinearModel,
    Residuals,
    fall,
    fall_between,
)
from optlib.linalg import lstsq


def set_up(
    steps: Steps,
    fun: Function,
    x0: Any,
    jac: Any,
    goal: Goal,
    bounds: Constraints | None = None,
    tangent: Function | None = None,
) -> Run:
    """The run of the generator ``steps(r, x)`` under the judge of fits."""
    box = as_box(bounds, x := as_vector("x0", x0))
    x = box.start if box else x
    r = Residuals(fun, x, jac, box, tangent)
    judge, limit = FitJudge(r, x, goal), default_maxiter(x.size)
    return Run(steps(r, x), judge, limit, partial(steps, r), MAX_RESTARTS)


def _to_tolerance(
    steps: Steps,
    fun: Function,
    x0: Any,
    *,
    jac: Function | None = None,
    tol: float | None = None,
) -> Run:
    goal = Goal() if tol is None else Goal(xtol=as_positive("tol", tol))
    return set_up(steps, fun, x0, jac, goal)


#: Makes ``method(fun, x0, ...)`` from the generator ``steps(r, x, ...)``.
fitter = partial(solver, _to_tolerance)


def gauss_newton_steps(r: Function, J: Function, x: Vector) -> Iterates:
    """Replace r by its tangent at x, and solve that least-squares problem."""
    while True:
        yield x
        r_k, J_k = r(x), J(x)  # 1. The tangent.
        p = lstsq(J_k, -r_k, rtol=1e-10)  # 2. The p that minimizes ‖r + J p‖.
        x = x + p  # 3. Move.


@solves_with(gauss_newton_steps)
@fitter
def gauss_newton(r: Residuals, x: Vector) -> Iterates:
    """Replace r by its tangent at x, and solve that least-squares problem.

    Every step is taken in full, so this converges only from a good start. The
    arguments and the result are those of `least_squares`, with `tol` for `xtol`.

    Examples
    --------
    >>> gauss_newton(lambda x: [x[0] ** 2 - 4, x[0] - 2], 3.0).x.round(6)
    array([2.])
    """
    return gauss_newton_steps(r, r.jacobian, x)


def modified_steps(
    r: Function, J: Function, x: Vector, floor: float = 1e-12
) -> Iterates:
    """Raise the small eigenvalues of JᵀJ, and search along the direction."""
    yield x
    while True:
        r_k, J_k = r(x), J(x)
        D = np.linalg.norm(J_k, axis=0)
        D[D == 0] = 1.0  # In the variables D x, the columns of J have length 1.
        U, s, Vt = np.linalg.svd(J_k / D, full_matrices=False)
        eigenvalues = np.maximum(s**2, floor * max(s[0] ** 2, 1))  # 1. Those of H.
        d = -(r_k @ U * s / eigenvalues) @ Vt / D  # 2. Solve H d = −Jᵀr.
        a, slope = 1.0, r_k @ J_k @ d  # 3. Backtrack.
        while not fall(r_k, r(x + a * d)) > -1e-4 * a * slope:
            a /= 2
            if np.array_equal(x + a * d, x):
                return  # No step lowers f.
        x = x + a * d
        yield Iterate(x, step=a)


@solves_with(fall, modified_steps)
@fitter
def modified_gauss_newton(r: Residuals, x: Vector, *, floor: float = 1e-12) -> Iterates:
    """Raise the small eigenvalues of JᵀJ, and search along the direction.

    With the columns of J scaled to unit length, no eigenvalue is left below `floor`
    times the largest. The other arguments and the result are those of
    `least_squares`, with `tol` for `xtol`.

    Examples
    --------
    >>> modified_gauss_newton(np.arctan, 3.0).success  # Full steps diverge from here.
    True
    """
    return modified_steps(r, r.jacobian, x, as_positive("floor", floor))


def trust_region_steps(r: Function, J: Function, x: Vector, radius: Any) -> Iterates:
    """Minimize ‖r + J p‖ within ‖D p‖ ≤ radius, and let the outcome set the radius."""
    D = np.full(x.size, 1e-150)  # The greatest length that each column of J has had.
    least = 1e-16 * radius
    yield x
    while radius > least:
        r_k, J_k = r(x), J(x)
        D = np.maximum(D, np.linalg.norm(J_k, axis=0))
        U, s, Vt = np.linalg.svd(J_k / D, full_matrices=False)
        # 1. Raise δ until the step fits. Its length ‖D p‖ is that of z.
        delta, z = 0.0, r_k @ U / s
        while not np.linalg.norm(z) <= radius:
            delta = max(1.2 * delta, 1e-16)
            z = r_k @ U * s / (s**2 + delta)
        p, length = -z @ Vt / D, np.linalg.norm(z)
        # 2. The true fall, over the promised one.
        ratio = fall(r_k, r(x + p)) / fall(r_k, r_k + J_k @ p)
        if ratio > 0.75:  # 3. Grow or shrink the region.
            radius = max(radius, 2 * length)
        elif not ratio > 0.25:
            radius = length / 4
        if ratio > 1e-4:  # 4. Move.
            x = x + p
            yield Iterate(x, damping=delta)


@solves_with(fall, trust_region_steps)
@fitter
def textbook_levenberg_marquardt(r: Residuals, x: Vector) -> Iterates:
    """The plain trust-region iteration, without the care of `levenberg_marquardt`.

    It never bends a step, and it judges one by values alone, which rounding spoils
    near the minimizer. The arguments and the result are the same.

    Examples
    --------
    >>> textbook_levenberg_marquardt(lambda x: [x[0] ** 2 - 4, x[0] - 2], 3).x.round(6)
    array([2.])
    """
    yield x
    radius = first_region(r.linearize(x))[1]
    yield from itertools.islice(trust_region_steps(r, r.jacobian, x, radius), 1, None)


@fitter
def levenberg_marquardt(
    r: Residuals, x: Vector, *, bend: bool = True, x_scale: Any = None
) -> Iterates:
    """Minimize ‖r + J p‖ within the region ‖D p‖ ≤ radius, where it can be trusted.

    D holds the greatest length that each column of J has had, or else 1 / `x_scale`.
    With `bend`, a step that falls short of its promise is corrected for the curvature
    that it met. The other arguments and the result are those of `least_squares`, with
    `tol` for `xtol`. The history notes the `damping` δ of each step.

    Examples
    --------
    >>> def valley(x):
    ...     return [10 * (x[1] - x[0] ** 2), 1 - x[0]]
    >>> levenberg_marquardt(valley, [-1.9, 2]).x.round(6)
    array([1., 1.])
    """
    yield x
    D, radius = first_region(r.linearize(x))
    if x_scale is not None:
        D = 1 / as_lengths("x_scale", x_scale, x.size)
        radius = norm(D * x) or 1.0
    while True:
        model = r.on_face(x)
        D = np.maximum(D, model.lengths) if x_scale is None else D
        system, ratio = DampedSystem(model, D), 0.0
        while not ratio > 1e-4:
            delta = system.damping_for(radius)
            p = system.solve(model.r, delta)  # (JᵀJ + δD²) p = −Jᵀr.
            length = system.length(p)
            if r.box:
                p = system.within(p, r.box.lower - x, r.box.upper - x, delta)
            give_up_if_tiny(model, p)
            promised = model.decrease(p)
            if bend and r.decrease(model, p) < 0.75 * promised:
                p = bent(r, system, p, delta)
            ratio = r.decrease(model, p) / promised
            if ratio > 0.75:
                radius = max(radius, 2 * length)
            elif not ratio > 0.25:
                radius = length / (2 if ratio > 0 else 4)
        x = r.box.snap(x + p, 4 * EPS * (abs(x + p) + abs(p))) if r.box else x + p
        yield Iterate(x, damping=delta)


def first_region(model: LinearModel) -> tuple[Vector, float]:
    """D and a radius that let x change by about its own size, and no more.

    A bolder first step often lands where a parameter has lost all effect.
    """
    D, misfit = model.lengths, norm(model.r)
    return D, max(norm(D * model.x) or misfit, 1e-3 * misfit)


def bent(r: Residuals, system: DampedSystem, p: Vector, delta: float) -> Vector:
    """p, with a second solve to cancel the part of r(x + p) that J did not predict.

    A straight step soon leaves a curved valley. This one follows it.
    """
    model = system.model
    reached = r(model.x + p)
    correction = system.solve(reached - model.r - model.J @ p, delta)
    if not system.length(correction) < system.length(p) / 2:
        return p
    better = fall_between(reached, r(model.x + (p + correction))) > model.rounding
    return p + correction if better else p


def give_up_if_tiny(model: LinearModel, p: Vector) -> None:
    """End the run once shorter steps cannot help. This bounds every inner loop."""
    moves = (np.abs(p) > EPS * np.abs(model.x)).any()
    promised = model.decrease(p)
    if not (moves and EPS**2 * model.explained**2 < promised < np.inf):
        raise Stop(Status.STALLED, FitJudge.exhausted)
