"""The judge of dual ascent.

A minimizer of the Lagrangian solves the problem if it is feasible and only active
constraints have multipliers. The minimization has a judge of its own, so those two
conditions are what is left to check.
"""

import math
from typing import Any

import numpy as np

from optlib.constrained._sqp import sqp
from optlib.convex._functions import DualFunction
from optlib.core._arrays import Vector
from optlib.core._checks import as_positive
from optlib.core._constraints import Constraints
from optlib.core._driver import Judge, Stop
from optlib.core._history import Iterate
from optlib.core._kuhn_tucker import KuhnTucker, Multipliers, residuals
from optlib.core._result import Status

AIM, ACCEPTABLE = 1e-10, 1e-7


class DualJudge(Judge):
    """Reads x and its multipliers from each iterate."""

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

    def is_better(self, point: Iterate, best: Iterate) -> bool:
        return True  # The dual value never falls by more than rounding.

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
            stop = (
                self._solved(best, self.acceptable) or self._infeasible(best.x) or stop
            )
        return best, stop

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        fields: dict[str, Any] = {"nfev": self.f.nfev, "njev": self.f.njev}
        if math.isfinite(point.notes["dual"]):
            fields["multipliers"], fields["kuhn_tucker"] = self._check(point)
            fields["bound"] = point.notes["dual"]
        return fields

    def _solved(self, point: Iterate, tol: float) -> Stop | None:
        con, x = self.con, point.x
        c, binding = con.values(x), con.is_equality | (point.notes["multipliers"] > 0)
        reach = np.abs(con.jacobian(x)) @ con.sizes(x)
        if not (np.where(binding, np.abs(c), c) <= tol * reach).all():
            return None
        return Stop(
            Status.CONVERGED,
            "x minimizes the Lagrangian and is feasible, and f equals the dual value.",
        )

    def _infeasible(self, x: Vector) -> Stop | None:
        """Look, once, for any feasible point. Without one q would rise for ever."""
        if self._searched:
            return None
        self._searched = True
        found = sqp(lambda x: 0.0, x, self.constraints, jac=np.zeros_like)
        if found.status is Status.INFEASIBLE:
            return Stop(Status.INFEASIBLE, found.message)
        return None

    def _check(self, point: Iterate) -> tuple[Multipliers, KuhnTucker]:
        con, x, nu = self.con, point.x, point.notes["multipliers"]
        slope, size = self.q._slope(nu, x), con.sizes(x)
        near = 1e-9 * size
        multipliers = Multipliers(
            eq=nu[: con.h.m].copy(),
            ineq=nu[con.h.m :].copy(),
            lower=np.where(x <= con.lower + near, np.maximum(slope, 0.0), 0.0),
            upper=np.where(x >= con.upper - near, np.maximum(-slope, 0.0), 0.0),
        )
        at = con.linearize(self.f, x)
        return multipliers, residuals(
            at, multipliers, x_size=size, gradient_size=self._gradient_size(x, size)
        )

    def _gradient_size(self, x: Vector, size: Vector) -> Vector:
        """How much ∇f changes when x changes by its own size."""
        moved = self.f.gradient(self.con.clip(x + 1e-3 * size))
        return np.nan_to_num(1e3 * np.abs(moved - self.f.gradient(x)), posinf=0.0)
