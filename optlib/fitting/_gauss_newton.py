"""Three ways to turn linear least squares into nonlinear least squares."""

import itertools
from functools import partial
from typing import Any

import numpy as np

from optlib.algorithms import nonlinear_least_squares as plain
from optlib.core import Iterate, Status, Stop
from optlib.core._arrays import EPS, Matrix, Vector, norm, or_one
from optlib.core._checks import as_lengths, as_positive, as_vector
from optlib.core._constraints import Constraints, as_box
from optlib.core._counted import Function
from optlib.core._driver import Iterates, Run
from optlib.core._method import (
    MAX_RESTARTS,
    Steps,
    default_maxiter,
    solver,
)
from optlib.fitting._judge import FitJudge, Goal
from optlib.fitting._residuals import DampedSystem, LinearModel, Residuals, fall_between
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
    return plain.gauss_newton(r, r.jacobian, x, solve=partial(lstsq, rtol=1e-10))


def _scaled_direction(J: Matrix, r: Vector, floor: float) -> Vector:
    """`floored_direction` for columns of length 1, without forming JᵀJ."""
    D = or_one(np.linalg.norm(J, axis=0))
    U, s, Vt = np.linalg.svd(J / D, full_matrices=False)
    return -(r @ U * s / np.maximum(s**2, floor * max(s[0] ** 2, 1))) @ Vt / D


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
    steps = partial(plain.modified_gauss_newton, direction=_scaled_direction)
    return steps(r, r.jacobian, x, delta=as_positive("floor", floor))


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
    steps = plain.levenberg_marquardt(r, r.jacobian, x, first_region(r.linearize(x))[1])
    yield from itertools.islice(steps, 1, None)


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
