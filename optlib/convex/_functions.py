"""The perturbation function and the dual function. Each value is a minimization."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from optlib.constrained._sqp import sqp
from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import as_vector
from optlib.core._constraints import Constraints, CountedConstraints, lagrangian_hessian
from optlib.core._functions import Function
from optlib.core._result import Result, Status, brief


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
        with np.errstate(all="ignore"):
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
        con, p = self._con, self._con.h.m
        parts: dict[str, Any] = {"lower": con.lower, "upper": con.upper}
        if con.h.m:
            parts |= {"h": lambda x: con.h(x) - v[:p], "h_jac": con.h.jacobian}
        if con.g.m:
            parts |= {"g": lambda x: con.g(x) - v[p:], "g_jac": con.g.jacobian}
        run = self._least(self._f, self._f.gradient, Constraints(**parts))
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
            raise ValueError(f"multipliers is {brief(v)}; expected μ ≥ 0 for each g")
        run = self._least(
            lambda x: f(x) + v @ con.values(x),
            lambda x: self._slope(v, x),
            Constraints(lower=con.lower, upper=con.upper),
        )
        # A Lagrangian that is constant, as that of an LP can be, is least anywhere.
        if not (run.success or run.nit == run.optimality == 0):
            endless = run.status is Status.UNBOUNDED
            return self._unattained(-math.inf if endless else math.nan)
        x = self._polished(v, run.x)
        return Evaluation(float(f(x) + v @ con.values(x)), x, con.values(x).copy())

    def _slope(self, v: Vector, x: Vector) -> Vector:
        """The gradient of the Lagrangian."""
        return self._f.gradient(x) + v @ self._con.jacobian(x)

    def _inverse_hessian(self, v: Vector, x: Vector) -> Matrix:
        """That of the Lagrangian, with zeros for the variables that sit on a bound."""
        con, inverse = self._con, np.zeros((x.size, x.size))
        size = np.maximum(np.abs(x), self._f.size)
        H = lagrangian_hessian(self._f, con, x, v)
        terms = np.abs(self._f.gradient(x)) + np.abs(v) @ np.abs(con.jacobian(x))
        free = np.minimum(x - con.lower, con.upper - x) > 1e-9 * size
        free &= H.diagonal() * size > 1e-5 * terms  # Less may be noise.
        if free.any() and np.isfinite(H).all():
            block, root = np.ix_(free, free), np.sqrt(H.diagonal()[free])
            units = np.outer(root, root)
            scaled = (H + H.T)[block] / (2 * units)
            values, vectors = np.linalg.eigh(scaled)
            kept = values > 1e-10
            inverse[block] = vectors[:, kept] / values[kept] @ vectors.T[kept] / units
        return inverse

    def _polished(self, v: Vector, x: Vector) -> Vector:
        """One Newton step more, because an error in x is an error in q's gradient."""
        step = -self._inverse_hessian(v, x) @ self._slope(v, x)
        small = np.abs(step) <= 1e-4 * np.maximum(np.abs(x), self._f.size)
        return self._con.clip(x + step) if small.all() else x
