"""The central path, and the barrier method that follows it by Newton's method."""

from typing import Any

import numpy as np

from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import as_number, as_positive, as_vector
from optlib.core._driver import Callback
from optlib.core._method import solves_with
from optlib.core._result import Result
from optlib.programs import _proofs
from optlib.programs._finish import until_proven, until_settled
from optlib.programs._interior_point import State, linearize, safe_length, starts
from optlib.programs._judge import Point, Points, run
from optlib.programs._program import Program, quadratic_program
from optlib.programs._scaling import equilibrate


def barrier_steps(p: Program, x: Vector, tau: float, shrink: float) -> Points:
    """Minimize f − τ Σ log sᵢ by Newton's method, and lower τ whenever that is done."""
    while True:
        d, w, decrement = _newton_step(p, x, tau)
        yield Point(x, w, {"tau": tau})
        if decrement < 0.5:  # x is close to the central path.
            tau /= shrink
            d, w, decrement = _newton_step(p, x, tau)
        x = x + _backtrack(p, x, d, tau, decrement) * d


def _newton_step(p: Program, x: Vector, tau: float) -> tuple[Vector, Vector, float]:
    """The step, the multipliers that it predicts, and Newton's decrement."""
    s = p.slack(x)[p.unequal]
    z = State(x, s, tau / s, np.zeros(np.count_nonzero(p.equal)))
    step = linearize(p, z)(tau)
    decrement = np.sqrt(np.sum((step.s / s) ** 2) + _curvature(p, step.x) / tau)
    return step.x, z.plus(1.0, step).multipliers(p), decrement


def _backtrack(p: Program, x: Vector, d: Vector, tau: float, decrement: float) -> float:
    """A step that stays inside and passes Armijo's test."""
    rates = p.apply(d)[p.unequal] / p.slack(x)[p.unequal]
    a, curvature = 0.99 / rates.max(initial=0.99), _curvature(p, d) / tau
    for _ in range(60):
        # The rise over the tangent, formed without subtracting nearly equal values.
        rise = a * a * curvature / 2 - np.sum(a * rates + np.log1p(-a * rates))
        if rise <= 0.9 * a * decrement**2:
            break
        a /= 2
    return a


def _curvature(p: Program, d: Vector) -> float:
    return 0.0 if p.P is None else max(float(d @ p.P @ d), 0.0)


@solves_with(barrier_steps)
def log_barrier(
    P: Any,
    q: Any,
    x0: Any,
    *,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
    tau: float | None = None,
    shrink: float = 10.0,
    maxiter: int = 1000,
    history: bool = True,
    callback: Callback | None = None,
) -> Result:
    """Solve a convex quadratic or a linear program by the barrier method.

    The central path must exist, as it does if the set of minimizers is bounded.
    `interior_point` needs neither that nor a start, and is several times faster.

    Parameters
    ----------
    P, q, G, h, A, b, lb, ub, maxiter, history, callback
        As in `solve_qp`. For a linear program, `P` is None.
    x0 : array_like
        A start that meets the equalities, and meets the inequalities strictly.
    tau : float, optional
        The first weight of the barrier. By default it is of the size of the change
        in the objective between `x0` and the constraints.
    shrink : float
        What the weight is divided by at each stage; more than 1.

    Returns
    -------
    Result
        As from `solve_qp`. `nit` counts Newton steps, and ``history["tau"]`` holds
        the weight that led to each point.

    Examples
    --------
    >>> log_barrier(None, [-3, -2], [1, 1], G=[[1, 1], [1, 0]], h=[4, 3]).x.round(9)
    array([3., 1.])
    """
    scaled = equilibrate(quadratic_program(P, q, G, h, A, b, lb, ub))
    p = scaled.program
    x = as_vector("x0", x0, p.q.size) / scaled.x_unit
    s = p.slack(x)[p.unequal]
    if (s <= 0).any() or _proofs.violation(p, x) > _proofs.TOLERANCE:
        raise ValueError(
            "x0 is not strictly feasible; expected a point that meets the equalities "
            "and touches no inequality. interior_point needs no such start"
        )
    if as_number("shrink", shrink) <= 1:
        raise ValueError(f"shrink is {shrink}; expected a number above 1")
    if tau is None:
        first = max(np.abs(p.gradient(x)).max(), 1.0) * (np.median(s) if s.size else 1)
    else:
        first = as_positive("tau", tau) / scaled.f_unit
    steps = until_settled(p, barrier_steps(p, x, first, shrink), patience=100)
    return run(
        scaled,
        until_proven(p, [steps]),
        name="log_barrier",
        maxiter=maxiter,
        history=history,
        callback=callback,
    )


def central_path(
    P: Any,
    q: Any,
    tau: Any,
    *,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
) -> Matrix:
    """The minimizer of f(x) − τ Σ log sᵢ(x) for each weight τ, one in each row.

    The sᵢ are the slacks of the inequalities and the bounds. The multiplier of each is
    τ/sᵢ, and the duality gap is τ times their number.

    Parameters
    ----------
    P, q, G, h, A, b, lb, ub
        As in `solve_qp`. For a linear program, `P` is None.
    tau : float or array_like
        Positive weights, in any order.

    Raises
    ------
    ValueError
        If there is no such minimizer, or rounding hides its distance to the boundary.

    Examples
    --------
    >>> central_path(None, [1], [1, 0.1, 0.01], lb=0).round(9)
    array([[1.  ],
           [0.1 ],
           [0.01]])
    """
    scaled = equilibrate(quadratic_program(P, q, G, h, A, b, lb, ub))
    p, weights = scaled.program, as_vector("tau", tau)
    as_positive("the least tau", weights.min().item())
    path, z = np.empty((weights.size, p.q.size)), None
    for i in np.argsort(-weights):
        with np.errstate(all="ignore"):
            target = weights[i] / scaled.f_unit
            tries = (_center(p, start, target) for start in ([z] if z else starts(p)))
            z = next(filter(None, tries), None)
        if z is None:
            raise ValueError(
                f"found no central point for tau = {weights[i]:.3g}; expected a "
                "program with a strictly feasible point and a bounded set of "
                "minimizers, and a weight above the level of rounding"
            )
        path[i] = z.x * scaled.x_unit
    return path


def _center(p: Program, z: State, tau: float) -> State | None:
    """Newton's method on sᵢμᵢ = τ, asking for one factor of ten at a time."""
    for _ in range(100):
        step = linearize(p, z)(max(tau, z.mean_product() / 10))
        a = safe_length(z, step)
        z = z.plus(a, step)
        moved = np.abs(step.x).max() > 1e4 * p.resolution(z.x)
        if a == 1 and not moved and np.allclose(z.s * z.mu, tau, rtol=1e-9, atol=0):
            inside = np.allclose(p.slack(z.x)[p.unequal], z.s, rtol=1e-2, atol=0)
            return z if inside else None
    return None
