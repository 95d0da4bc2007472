"""Three ways to turn linear least squares into nonlinear least squares."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from optlib.core._arrays import EPS, Vector, norm
from optlib.core._checks import as_positive, as_vector
from optlib.core._driver import Callback, Iterates, Stop, drive
from optlib.core._functions import Function
from optlib.core._history import Iterate
from optlib.core._method import MAX_RESTARTS, default_maxiter, present_as
from optlib.core._result import Result, Status
from optlib.fitting._judge import FitJudge, Goal
from optlib.fitting._linear_model import DampedSystem, LinearModel
from optlib.fitting._residuals import Residuals, fall_between

Steps: TypeAlias = Callable[[Residuals, Vector], Iterates]


def fit(
    steps: Steps,
    name: str,
    fun: Function,
    x0: Any,
    jac: Function | None,
    goal: Goal,
    maxiter: int | None,
    **options: Any,
) -> Result:
    """Run a generator of iterates under the judge of fits."""
    x = as_vector("x0", x0)
    r = Residuals(fun, x, jac)
    limit = default_maxiter(x.size) if maxiter is None else maxiter
    return drive(
        steps(r, x),
        FitJudge(r, x, goal),
        name=name,
        maxiter=limit,
        restart=partial(steps, r),
        **options,
    )


def fitter(steps: Callable[..., Iterates]) -> Callable[..., Result]:
    """Make ``method(fun, x0, ...)`` from the generator ``steps(r, x, ...)``."""

    def run(
        options: dict[str, Any],
        /,
        fun: Function,
        x0: Any,
        *,
        jac: Function | None = None,
        tol: float | None = None,
        maxiter: int | None = None,
        max_restarts: int = MAX_RESTARTS,
        history: bool = True,
        callback: Callback | None = None,
    ) -> Result:
        return fit(
            lambda r, x: steps(r, x, **options),
            steps.__name__,
            fun,
            x0,
            jac,
            Goal() if tol is None else Goal(xtol=as_positive("tol", tol)),
            maxiter,
            max_restarts=max_restarts,
            history=history,
            callback=callback,
        )

    return present_as(steps, run)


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
    while True:
        yield x
        x = x + r.linearize(x).step()  # The p that minimizes ‖r + J p‖.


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
    floor = as_positive("floor", floor)
    yield x
    while True:
        model = r.linearize(x)
        d, a = model.step(floor=floor), 1.0
        while not r.decrease(model, a * d) > -1e-4 * a * (model.gradient @ d):
            a /= 2
            give_up_if_tiny(model, a * d)
        x = x + a * d
        yield Iterate(x, step=a)


@fitter
def levenberg_marquardt(r: Residuals, x: Vector, *, bend: bool = True) -> Iterates:
    """Minimize ‖r + J p‖ within the region ‖D p‖ ≤ radius, where it can be trusted.

    D holds the greatest length that each column of J has had. With `bend`, a step
    that falls short of its promise is corrected for the curvature that it met. The
    other arguments and the result are those of `least_squares`, with `tol` for
    `xtol`. The history notes the `damping` δ of each step.

    Examples
    --------
    >>> def valley(x):
    ...     return [10 * (x[1] - x[0] ** 2), 1 - x[0]]
    >>> levenberg_marquardt(valley, [-1.9, 2]).x.round(6)
    array([1., 1.])
    """
    yield x
    D, radius = first_region(r.linearize(x))
    while True:
        model = r.linearize(x)
        D = np.maximum(D, model.lengths)
        system, ratio = DampedSystem(model, D), 0.0
        while not ratio > 1e-4:
            delta = system.damping_for(radius)
            p = system.solve(model.r, delta)  # (JᵀJ + δD²) p = −Jᵀr.
            give_up_if_tiny(model, p)
            promised, length = model.decrease(p), system.length(p)
            if bend and r.decrease(model, p) < 0.75 * promised:
                p = bent(r, system, p, delta)
            ratio = r.decrease(model, p) / promised
            if ratio > 0.75:
                radius = max(radius, 2 * length)
            elif not ratio > 0.25:
                radius = length / (2 if ratio > 0 else 4)
        x = x + p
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
        raise Stop(
            Status.STALLED,
            "No step lowers the sum of squares. Start elsewhere, and test the "
            "Jacobian with optlib.check_derivatives.",
        )
