"""Interior-point methods: predictor–corrector, the barrier, and the central path."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from optlib.algorithms import interior_point as plain
from optlib.core import Iterate
from optlib.core._arrays import Matrix, Vector, largest
from optlib.core._checks import as_between, as_positive, as_vector
from optlib.core._counted import Function
from optlib.core._driver import Run
from optlib.core._method import solver
from optlib.linalg import lstsq, null_space
from optlib.programs._finish import finished, until_settled
from optlib.programs._judge import Point, Points, as_points
from optlib.programs._newton_system import NewtonSystem
from optlib.programs._program import Program, quadratic_program
from optlib.programs._proofs import TOLERANCE, violation
from optlib.programs._scaling import equilibrate

MAX_ITERATIONS = 200
State: TypeAlias = tuple[Vector, Vector, Vector]  # z = (x, λ), s and μ.


def sparing_newton_system(p: Program, z: Vector, s: Vector, mu: Vector) -> Function:
    """`primal_dual_system` with equalities, z = (x, λ), and no rows for the bounds."""
    give = np.where(p.equal, 0.0, np.inf)
    give[p.unequal] = s / mu
    system, (x, w) = NewtonSystem(p, give), _unpack(p, z, mu)
    unbalanced, slack = -p.gradient(x) - p.combine(w), p.slack(x)

    def solve(t: Vector | float) -> tuple[Vector, ...]:
        side = slack.copy()
        side[p.unequal] -= t / mu
        dx, dw = system.solve(unbalanced, side)
        dmu = dw[p.unequal]
        return np.append(dx, dw[p.equal]), (t - s * dmu) / mu - s, dmu

    return solve


def _unpack(p: Program, z: Vector, mu: Vector) -> tuple[Vector, Vector]:
    w = np.zeros(p.rhs.size)
    w[p.unequal], w[p.equal] = mu, z[p.q.size :]
    return z[: p.q.size], w


def _points(p: Program, start: State) -> Points:
    for step in plain.predictor_corrector(partial(sparing_newton_system, p), *start):
        yield Point(*_unpack(p, step.x, step.notes["mu"]), {"tau": step.notes["tau"]})


def starts(p: Program) -> Iterator[State]:
    """Points that roughly fit the constraints, with equal products sᵢμᵢ.

    Each is deeper than the last: a start that is far too small allows only tiny steps.
    """
    x = p.clip(np.zeros(p.q.size))
    slack = p.slack(x)
    give = np.where(p.equal | (slack < 0), 1e-2, np.inf)
    # A give of 1 on one bound of each variable, met at x, keeps the change small.
    m, n = p.A.shape
    give[m : m + n], slack[m : m + n] = 1.0, 0.0
    nearest = NewtonSystem(replace(p, P=None), give)
    x = x + nearest.solve(np.zeros_like(x), slack, passes=0)[0]
    slack = p.slack(x)
    for margin in (1, 1e4, 1e8, 1e12):
        length = margin * max(1.0, np.abs(x).max(), -slack.min())
        force = margin * max(1.0, np.abs(p.gradient(x)).max())
        s = np.maximum(slack[p.unequal], length)
        yield np.append(x, np.zeros(p.equal.sum())), s, length * force / s


def interior_run(p: Program) -> Run:
    """The run of the method on a program that has been checked."""
    p = (scaled := equilibrate(p)).program
    points = until_settled(p, _points(p, next(starts(p))))
    return finished(scaled, points, MAX_ITERATIONS)


@solver
def interior_point(
    P: Any,
    q: Any,
    *,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
) -> Run:
    """Solve a convex quadratic or a linear program by the predictor–corrector method.

    The iterates need not be feasible. The last one is moved onto the constraints that
    appear active, if that makes it better. If the iterates do not converge, a
    pivoting method gives the last one, which has the note ``"pivoted"``.

    Parameters
    ----------
    P, q, G, h, A, b, lb, ub, maxiter, history, callback
        As in `solve_qp`. For a linear program, `P` is None.

    Returns
    -------
    Result
        As from `solve_qp`. Where there are many minimizers, `x` lies among them and
        is not an extreme point. ``history["tau"]`` is the mean product of a slack and
        its multiplier.

    Examples
    --------
    >>> result = interior_point(None, [-3, -2], G=[[1, 1], [1, 0]], h=[4, 3], lb=0)
    >>> result.x.round(9)
    array([3., 1.])
    """
    return interior_run(quadratic_program(P, q, G, h, A, b, lb, ub))


@solver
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
) -> Run:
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
    if (s <= 0).any() or violation(p, x) > TOLERANCE:
        raise ValueError(
            "x0 is not strictly feasible; expected a point that meets the equalities "
            "and touches no inequality. interior_point needs no such start"
        )
    if tau is None:
        first = max(np.abs(p.gradient(x)).max(), 1.0) * (np.median(s) if s.size else 1)
    else:
        first = as_positive("tau", tau) / scaled.f_unit
    P, _, G, _, A, _ = p.dense()
    Z = null_space(A)  # The method moves by Zθ, which keeps the equalities.
    reduced = Z.T @ P @ Z, p.gradient(x) @ Z, G @ Z, s, np.zeros(Z.shape[1])
    rho = as_between("shrink", shrink, 1)
    steps = plain.log_barrier_method(*reduced, tau=first, rho=rho, solve=lstsq)
    points = as_points(p, (Iterate(x + Z @ theta.x, **theta.notes) for theta in steps))
    return finished(scaled, until_settled(p, points, patience=100), 1000)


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
        path[i] = z[0][: p.q.size] * scaled.x_unit
    return path


def _center(p: Program, start: State, tau: float) -> State | None:
    """Newton's method on sᵢμᵢ = τ, asking for one factor of ten at a time."""
    (z, s, mu), n = start, p.q.size
    for _ in range(100):
        target = max(tau, s @ mu / max(s.size, 1) / 10)
        dz, ds, dmu = sparing_newton_system(p, z, s, mu)(target)
        a = min(1.0, 0.995 * plain.longest_step(s, ds, mu, dmu))
        z, s, mu = z + a * dz, s + a * ds, mu + a * dmu
        moved = largest(dz[:n]) > 1e4 * p.resolution(z[:n]) + 1e-10 * largest(z[:n])
        if a == 1 and not moved and np.allclose(s * mu, tau, rtol=1e-9, atol=0):
            inside = np.allclose(p.slack(z[:n])[p.unequal], s, rtol=1e-2, atol=0)
            return (z, s, mu) if inside else None
    return None
