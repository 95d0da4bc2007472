"""The perturbation function, the dual function, and the ascent of the dual."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from optlib._verdict import CHECK_DERIVATIVES
from optlib.algorithms import duality as plain
from optlib.constrained import sqp
from optlib.core import (
    Iterate,
    KuhnTucker,
    Multipliers,
    Objective,
    Result,
    Status,
    Stop,
)
from optlib.core._arrays import Matrix, Vector, balanced_eigh, largest, or_one
from optlib.core._checks import as_positive, as_vector
from optlib.core._constraints import Constraints, CountedConstraints
from optlib.core._counted import Function
from optlib.core._driver import Iterates, Judge, Run
from optlib.core._kuhn_tucker import residuals
from optlib.core._method import solver
from optlib.core._objective import non_finite
from optlib.core._result import brief
from optlib.core._scale import near
from optlib.linesearch import exact
from optlib.programs import solve_qp

KINK = (
    "The dual function rises no further along its gradient, yet x does not solve the "
    "problem. Either there is a duality gap, or the Lagrangian has several minimizers. "
    "The bound holds if those minimizers are global. For x, use constrained.sqp."
)

# The relative violation to aim at, below which q is level to rounding; and to accept.
AIM, ACCEPTABLE = 1e-8, 1e-7


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The value and the gradient at one argument, and the x that gives them."""

    value: float
    x: Vector
    gradient: Vector


class _OptimalValue(ABC):
    """A function of a vector that has an entry for each constraint, h first."""

    _argument: str

    def __init__(
        self,
        fun: Function,
        x0: Any,
        constraints: Constraints,
        *,
        jac: Function | bool | None = None,
        starts: Iterable[Any] = (),
    ) -> None:
        self._con = con = CountedConstraints(constraints, as_vector("x0", x0))
        if con.m == 0:
            raise ValueError("constraints has only bounds or is empty; expected h or g")
        self._f = con.objective(fun, jac, None)
        others = [as_vector("an entry of starts", x, con.start.size) for x in starts]
        self._starts = [con.start, *others]
        con.rescale(self._f, con.start)
        self._last: tuple[bytes, Evaluation] | None = None

    def __call__(self, argument: Any) -> float:
        """The value. It is NaN if the minimization behind it fails."""
        return self._at(argument).value

    def gradient(self, argument: Any) -> Vector:
        """The gradient, or at a kink the slope of one side. NaN if there is none."""
        return self._at(argument).gradient.copy()

    def minimizer(self, argument: Any) -> Vector:
        """An x at which the value is reached. NaN if there is none."""
        return self._at(argument).x.copy()

    def _at(self, argument: Any) -> Evaluation:
        v = as_vector(self._argument, argument, self._con.m)
        if self._last is None or self._last[0] != v.tobytes():
            with np.errstate(all="ignore"):
                self._last = v.tobytes(), self._evaluate(v)
        return self._last[1]

    @abstractmethod
    def _evaluate(self, v: Vector) -> Evaluation: ...

    def _unattained(self, value: float) -> Evaluation:
        return Evaluation(value, self._con.start * np.nan, np.full(self._con.m, np.nan))

    def _least(self, fun: Function, jac: Function, subject_to: Constraints) -> Result:
        """The run that speaks for all the starts."""
        runs = [sqp(fun, x, subject_to, jac=jac, history=False) for x in self._starts]
        rank = {Status.UNBOUNDED: 0, Status.CONVERGED: 1, Status.INFEASIBLE: 3}
        return min(runs, key=lambda run: (rank.get(run.status, 2), run.fun))


class PerturbationFunction(_OptimalValue):
    """p(y), the least f subject to h(x) = y_h and g(x) ≤ y_g, within the bounds.

    ``p(y)`` is +∞ where nothing is feasible. ``p.gradient(y)`` is minus the
    multipliers, and ``p.minimizer(y)`` is the solution. y has an entry for each
    constraint, the equalities first.

    Parameters
    ----------
    fun, x0, constraints, jac
        The problem, as for `optlib.constrained.sqp`, which finds each value.
    starts : sequence of array_like
        More starts to try beside x0. A problem that is not convex needs one in every
        valley, or the value may be that of a minimizer which is only local.

    Examples
    --------
    >>> p = PerturbationFunction(lambda x: x @ x, 0, Constraints(g=lambda x: 1 - x))
    >>> round(p(-1), 6), p.gradient(0).round(6)
    (4.0, array([-2.]))
    """

    _argument = "y"

    def _evaluate(self, v: Vector) -> Evaluation:
        run = self._least(self._f, self._f.gradient, self._con.restated(levels=v))
        if not run.success or run.multipliers is None:
            ends = {Status.INFEASIBLE: math.inf, Status.UNBOUNDED: -math.inf}
            return self._unattained(ends.get(run.status, math.nan))
        slope = -np.concatenate([run.multipliers.eq, run.multipliers.ineq])
        return Evaluation(run.fun, run.x, slope)


class DualFunction(_OptimalValue):
    """q(λ, μ), the least value of f + λᵀh + μᵀg over all x within the bounds.

    The argument is one vector, λ followed by μ ≥ 0. ``q(multipliers)`` is −∞ where
    the Lagrangian has no lower limit. ``q.minimizer(multipliers)`` minimizes it, and
    ``q.gradient(multipliers)`` is h and g at that point.

    Parameters
    ----------
    fun, x0, constraints, jac
        The problem, as for `optlib.constrained.sqp`. It must be smooth.
    starts : sequence of array_like
        More starts to try beside x0. A Lagrangian that is not convex needs one in
        every valley, or the value may be too high, and then it bounds nothing.

    Examples
    --------
    >>> q = DualFunction(lambda x: x @ x, 0, Constraints(g=lambda x: 1 - x))
    >>> round(q(1), 6), q.minimizer(1).round(6), q.gradient(1).round(6)
    (0.75, array([0.5]), array([0.5]))
    """

    _argument = "multipliers"

    def _evaluate(self, v: Vector) -> Evaluation:
        f, con = self._f, self._con
        if (v[con.h.m :] < 0).any():
            raise ValueError(f"multipliers is {brief(v)}; expected mu >= 0 for each g")
        run = self._least(
            lambda x: f(x) + v @ con.values(x),
            lambda x: self._slope(v, x),
            Constraints(lower=con.lower, upper=con.upper),
        )
        # A Lagrangian that is constant, as that of an LP can be, is least anywhere.
        if not (run.success or run.nit == run.optimality == 0):
            endless = run.status is Status.UNBOUNDED
            return self._unattained(-math.inf if endless else math.nan)
        x = run.x
        return Evaluation(float(f(x) + v @ con.values(x)), x, con.values(x).copy())

    @property
    def lower(self) -> Vector:
        """The least value of each multiplier: −∞ for λ, and 0 for μ."""
        return np.where(self._con.is_equality, -np.inf, 0.0)

    def hessian(self, multipliers: Any) -> Matrix:
        """−J (∇²L)⁻¹ Jᵀ, made negative definite for Newton's method.

        Where q has no curvature, it is given enough for a step to a multiplier that
        can outweigh f. For dependent constraints it has a damping that fades as the
        gradient does.
        """
        nu, x = as_vector("multipliers", multipliers), self.minimizer(multipliers)
        f, con, size = self._f, self._con, self._con.sizes(x)
        c, J = con.values(x), con.jacobian(x)
        M, rows = J @ self._inverse_hessian(nu, x) @ J.T, or_one(abs(J) @ size + abs(c))
        height = float(np.abs(f.gradient(x)) @ size + np.abs(nu) @ rows) or 1.0
        M += np.diag(np.where(M.diagonal() > 0, 0.0, rows**2 / height / 10))
        root = np.sqrt(M.diagonal())
        step = largest((c / root)[(nu > self.lower) | (c > 0)])
        damping = max(0.01 * step / (step + largest(nu * root) or 1.0), 1e-11)
        return -(M + M.T) / 2 - damping * np.diag(M.diagonal())

    def _slope(self, v: Vector, x: Vector) -> Vector:
        """The gradient of the Lagrangian."""
        return self._f.gradient(x) + v @ self._con.jacobian(x)

    def _inverse_hessian(self, v: Vector, x: Vector) -> Matrix:
        """That of the Lagrangian, with zeros for the variables that sit on a bound."""
        con, inverse = self._con, np.zeros((x.size, x.size))
        size = np.maximum(np.abs(x), self._f.size)
        H = con.lagrangian_hessian(self._f, x, v)
        terms = np.abs(self._f.gradient(x)) + np.abs(v) @ np.abs(con.jacobian(x))
        free = np.minimum(x - con.lower, con.upper - x) > 1e-9 * size
        free &= H.diagonal() * size > 1e-5 * terms  # Less may be noise.
        if free.any() and np.isfinite(H).all():
            values, V = balanced_eigh((H + H.T)[block := np.ix_(free, free)] / 2)
            V = V[:, kept := values > 1e-10] / H.diagonal()[free, None]
            inverse[block] = V / values[kept] @ V.T
        return inverse


def _ascent(q: DualFunction, nu: Vector) -> Iterates:
    """The listing, with `solve_qp` for its step, and the solvers' exact search."""
    minus_q = Objective(lambda nu: -q(nu), nu, jac=lambda nu: -q.gradient(nu))

    def search(phi: Any, limit: float) -> float:
        return exact(minus_q.along(phi.x, phi.d), limit=limit)

    steps = partial(plain.dual_ascent, subproblem=lambda *qp: [solve_qp(*qp).x])
    return steps(q, nu, search=search)


@solver
def dual_ascent(
    fun: Function,
    x0: Any,
    constraints: Constraints,
    *,
    jac: Function | bool | None = None,
    multipliers: Any = None,
    starts: Iterable[Any] = (),
    tol: float | None = None,
) -> Run:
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
        the run aims at 1e-8, and settles for 1e-7 if it can get no closer.
    maxiter, history, callback
        As in `optlib.core.minimizer`. By default `maxiter` is 100.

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
    return Run(_from_first_finite(q, guesses), DualJudge(q, constraints, tol), 100)


def _from_first_finite(q: DualFunction, guesses: list[Vector]) -> Iterates:
    for nu in guesses:
        if math.isfinite(q(nu)):
            yield from _ascent(q, nu)
    start = q._con.start
    yield Iterate(start, multipliers=guesses[0], dual=-math.inf)
    if not math.isfinite(q._f(start)):
        raise non_finite("fun", start)
    raise Stop(
        Status.NON_FINITE,
        "No minimum of the Lagrangian was found at the first multipliers, so the dual "
        "function is not finite there. Give multipliers at which it has one, or use "
        "constrained.sqp." + f" {CHECK_DERIVATIVES}" * (not q._f.by_differences),
    )


class DualJudge(Judge):
    """A minimizer of the Lagrangian solves the problem if it is feasible and only
    active constraints have multipliers. The minimization has a judge of its own, so
    those two conditions are what is left to check.
    """

    latest_is_best = True  # The dual value never falls by more than rounding.

    def __init__(
        self, q: DualFunction, constraints: Constraints, tol: float | None
    ) -> None:
        self.constraints = constraints
        self._residuals: list[float] = []
        self._searched = False
        self.q, self.f, self.con = q, q._f, q._con
        self.tol = AIM if tol is None else as_positive("tol", tol)
        self.acceptable = ACCEPTABLE if tol is None else self.tol

    def measure(self, point: Iterate) -> None:
        point.fun = self.f(point.x)
        if math.isfinite(point.notes["dual"]):
            point.optimality = self._check(point)[1].largest

    def verdict(self, point: Iterate) -> Stop | None:
        if not math.isfinite(point.notes["dual"]):
            return None
        self._residuals.append(point.optimality)
        stop = self._solved(point, self.tol)
        if len(self._residuals) > 2 and point.optimality > self._residuals[-3] / 4:
            return stop or self._infeasible(point.x)
        return stop

    def review(self, best: Iterate, stop: Stop) -> tuple[Iterate, Stop]:
        if stop.status is Status.STALLED:
            found = self._solved(best, self.acceptable)
            stop = found or self._infeasible(best.x) or Stop(Status.STALLED, KINK)
        return best, stop

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        fields: dict[str, Any] = {"nfev": self.f.nfev, "njev": self.f.njev}
        if math.isfinite(point.notes["dual"]):
            fields["multipliers"], fields["kuhn_tucker"] = self._check(point)
            fields["bound"] = point.notes["dual"]
        return fields

    def _solved(self, point: Iterate, tol: float) -> Stop | None:
        con, x = self.con, point.x
        move = tol * near(con.sizes(x), x, con.start)
        c, binding = con.values(x), con.is_equality | (point.notes["multipliers"] > 0)
        if not (np.where(binding, np.abs(c), c) <= abs(con.jacobian(x)) @ move).all():
            return None
        return Stop(
            Status.CONVERGED,
            "x is feasible and minimizes the Lagrangian, so f equals the dual value. "
            "In a convex problem that proves a global minimum.",
        )

    def _infeasible(self, x: Vector) -> Stop | None:
        """Look, once, for any feasible point. Without one q would rise for ever."""
        if self._searched:
            return None
        self._searched = True
        found = sqp(lambda x: 0.0, x, self.constraints, jac=np.zeros_like)
        empty = found.status is Status.INFEASIBLE
        return Stop(Status.INFEASIBLE, found.message) if empty else None

    def _check(self, point: Iterate) -> tuple[Multipliers, KuhnTucker]:
        con, x, nu = self.con, point.x, point.notes["multipliers"]
        slope, size = self.q._slope(nu, x), con.sizes(x)
        at, on_bounds = con.linearize(self.f, x), con.distances(x)[con.m :] <= 1e-9
        held = np.maximum(np.append(slope, -slope), 0.0) * on_bounds
        multipliers = at.multipliers(np.append(nu, held))
        # How much ∇f changes when x changes by its own size.
        change = 1e3 * np.abs(self.f.gradient(con.clip(x + 1e-3 * size)) - at.gradient)
        terms = np.nan_to_num(change, posinf=0.0)
        return multipliers, residuals(at, multipliers, size, terms)
