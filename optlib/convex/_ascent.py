"""Solve a problem through its dual: maximize q, and minimize the Lagrangian there."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from optlib.convex._dual_judge import DualJudge
from optlib.convex._functions import DualFunction
from optlib.core._arrays import EPS, Vector
from optlib.core._checks import as_vector
from optlib.core._constraints import Constraints
from optlib.core._driver import Callback, Iterates, Stop, drive
from optlib.core._functions import Function, non_finite
from optlib.core._history import Iterate
from optlib.core._method import solves_with
from optlib.core._result import Result, Status
from optlib.programs._calls import solve_qp

KINK = (
    "The dual function rises no further along its gradient, yet x does not solve the "
    "problem. Either there is a duality gap, or the Lagrangian has several minimizers. "
    "The bound holds if those minimizers are global. For x, use constrained.sqp."
)


def ascent_steps(q: DualFunction, nu: Vector) -> Iterates:
    """Climb the dual function, whose gradient is the value of the constraints."""
    while True:
        x = q.minimizer(nu)
        yield Iterate(x, multipliers=nu, dual=q(nu))
        d = newton_direction(q, nu, x)  # It keeps μ + d ≥ 0.
        nu = nu + climb(q, nu, d) * d


def newton_direction(q: DualFunction, nu: Vector, x: Vector) -> Vector:
    """Maximize the quadratic model of q, whose Hessian is −J (∇²L)⁻¹ Jᵀ."""
    f, con = q._f, q._con
    c, J, size = con.values(x), con.jacobian(x), con.sizes(x)
    M = J @ q._inverse_hessian(nu, x) @ J.T
    # Where q has no curvature, aim at a multiplier that can outweigh f.
    reach = np.abs(J) @ size + np.abs(c)
    reach[reach == 0] = 1.0
    height = float(np.abs(f.gradient(x)) @ size + np.abs(nu) @ reach) or 1.0
    M += np.diag(np.where(M.diagonal() > 0, 0.0, reach**2 / height / 10))
    root = np.sqrt(M.diagonal())
    unit = np.abs(c / root)[con.is_equality | (nu > 0) | (c > 0)].max(initial=0.0)
    if not 0 < unit < math.inf:
        raise Stop(Status.STALLED, KINK)
    least = np.where(con.is_equality, -np.inf, -nu)
    # Dependent constraints make M singular. The damping fades as the steps shrink.
    damping = max(0.01 * unit / (unit + np.abs(nu * root).max()), 1e-11)
    P = (M + M.T) / (2 * np.outer(root, root)) + damping * np.eye(nu.size)
    qp = solve_qp(P, -c / root / unit, lb=least * root / unit)
    on_bound = qp.x <= least * root / unit * (1 - 1e-12)
    return np.where(on_bound, least, qp.x * unit / root)


def climb(q: DualFunction, nu: Vector, d: Vector) -> float:
    """A step a ≤ 1 that raises q. Trials go where two tangents meet, as kinks do."""

    def tangent(a: float) -> tuple[float, float, float]:
        return a, q(nu + a * d), float(q.gradient(nu + a * d) @ d)

    _, value0, slope0 = low = high = tangent(0.0)
    x = q.minimizer(nu)
    rounding = (
        100 * EPS * (abs(q._f(x)) + abs(value0) + abs(q._slope(0 * nu, x)) @ abs(x))
    )
    a = 1.0
    for _ in range(60 if slope0 > 0 else 0):
        _, value, slope = trial = tangent(a)
        if abs(slope) <= 0.9 * slope0 and value >= value0 - rounding:
            return a
        if slope > 0 and a == 1 and value > value0:
            return a
        low, high = (trial, high) if slope > 0 else (low, trial)
        (a0, q0, s0), (a1, q1, s1) = low, high
        a = a0 + (q1 - q0 - s1 * (a1 - a0)) / (s0 - s1) if s1 < s0 else (a0 + a1) / 2
        if s0 * (a - a0) <= rounding or not a < a1:
            break
    a, value, _ = high if high[1] > low[1] else low
    if value <= value0 + rounding:
        raise Stop(Status.STALLED, KINK)
    return a


@solves_with(ascent_steps)
def dual_ascent(
    fun: Function,
    x0: Any,
    constraints: Constraints,
    *,
    jac: Function | bool | None = None,
    multipliers: Any = None,
    starts: Iterable[Any] = (),
    tol: float | None = None,
    maxiter: int = 100,
    history: bool = True,
    callback: Callback | None = None,
) -> Result:
    """Maximize the dual function by Newton's method, and recover x.

    This works when the Lagrangian has one minimizer at the best multipliers, as it
    does for a strictly convex f and convex constraints. Otherwise q has a kink, and
    the run ends as `STALLED` with a bound but no solution.

    Parameters
    ----------
    fun, x0, constraints, jac, starts
        As for `DualFunction`.
    multipliers : array_like, optional
        Where to begin, λ followed by μ ≥ 0. By default zeros, or ones if q is not
        finite at zero.
    tol : float, optional
        The relative change in x that may be needed to meet a constraint. By default
        the run aims at 1e-10, and settles for 1e-7 if it can get no closer.
    maxiter, history, callback
        As in `optlib.core.minimizer`.

    Returns
    -------
    Result
        `x` minimizes the Lagrangian at `multipliers`, and `bound` is q there. Success
        means that x is also feasible, with complementary slackness. For a Lagrangian
        that is not convex, the bound is only as good as the `starts`. The history has
        the notes ``"multipliers"`` and ``"dual"``.

    Examples
    --------
    >>> line = Constraints(h=lambda x: x[0] + x[1] - 2)
    >>> result = dual_ascent(lambda x: x @ x, [0, 0], line)
    >>> result.x.round(6), result.multipliers.eq.round(6), round(result.bound, 6)
    (array([1., 1.]), array([-2.]), 2.0)
    """
    q = DualFunction(fun, x0, constraints, jac=jac, starts=starts)
    m = q._con.m
    guesses = [np.zeros(m), np.ones(m)]
    if multipliers is not None:
        guesses = [as_vector("multipliers", multipliers, m)]
    return drive(
        _from_first_finite(q, guesses),
        DualJudge(q, constraints, tol),
        name="dual_ascent",
        maxiter=maxiter,
        history=history,
        callback=callback,
    )


def _from_first_finite(q: DualFunction, guesses: list[Vector]) -> Iterates:
    for nu in guesses:
        if math.isfinite(q(nu)):
            yield from ascent_steps(q, nu)
    start = q._con.start
    yield Iterate(start, multipliers=guesses[0], dual=-math.inf)
    if not math.isfinite(q._f(start)):
        raise non_finite("fun", start)
    raise Stop(
        Status.NON_FINITE,
        "No minimum of the Lagrangian was found at the first multipliers, so the dual "
        "function is not finite there. Give multipliers at which it has one, test the "
        "derivatives with optlib.check_derivatives, or use constrained.sqp.",
    )
