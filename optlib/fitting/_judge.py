"""The judge of smooth problems, for f = ½‖r‖².

A fit supplies JᵀJ and its remainder as the Hessian, and knows from the Gauss–Newton
step when a point is worth examining.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optlib._verdict import Finding, Problem, SmoothJudge, Tolerances, Verdict
from optlib.core import Iterate, Status, Stop
from optlib.core._arrays import EPS, Vector, largest, norm
from optlib.core._constraints import boxed
from optlib.core._differences import FORWARD_STEP
from optlib.core._driver import Restart
from optlib.core._hessian import Derivatives, Measured
from optlib.core._objective import non_finite
from optlib.core._scale import Scale, relative_distance
from optlib.fitting._residuals import LinearModel, Residuals
from optlib.fitting._whitened import is_strict_minimizer

# The relative distance that is enough once a method can get no closer. Values of f
# place a minimizer to about √ε at best, and this leaves two digits for conditioning.
ACCEPTABLE_XTOL = 1e-6


@dataclass(frozen=True)
class Goal:
    """What a run aims at, and what it may spend. `least_squares` explains each."""

    xtol: float = 1e-9
    ftol: float = math.inf
    gtol: float = math.inf
    max_nfev: float = math.inf


class FitJudge(SmoothJudge):
    """Decides from the residuals and their derivatives, never from a method's state."""

    exhausted = "No step lowers the sum of squares. Start elsewhere."

    def __init__(self, r: Residuals, x0: Vector, goal: Goal) -> None:
        f, _ = boxed(r.box, r.half_square, x0, r.gradient, None)
        super().__init__(f, x0.copy(), None, box=r.box)
        self.r, self.goal, enough = r, goal, max(goal.xtol, ACCEPTABLE_XTOL)
        self.tol = Tolerances(enough, enough, max(enough, self.tol.invisible))
        self._model: LinearModel | None = None  # At the latest iterate.

    def problem(self) -> Problem:
        def derivatives(f: Any, x: Vector, size: Vector) -> Derivatives:
            return _SumOfSquares(self.r, x, size)

        return Problem(self.f, self.box, self.start, self.first.fun, None, derivatives)

    def is_given_derivatives(self) -> bool:
        return not self.r.function.by_differences

    def measure(self, point: Iterate) -> None:
        r = self.r(point.x)
        point.fun = float(r @ r) / 2
        finite = math.isfinite(point.fun) and self.r.model_at(point.x)
        self._model = self.r.on_face(point.x) if finite else None
        if self._model:
            point.optimality = norm(self._model.gradient)

    def is_better(self, point: Iterate, best: Iterate) -> bool:
        """Of two points whose values differ only by rounding, prefer the later."""
        return point.fun <= best.fun + (self._model.rounding if self._model else 0.0)

    def lost(self, point: Iterate) -> Stop | None:
        if self._model is not None:
            return None
        if point.fun == 0 and not self.r(point.x).any():
            return Stop(Status.CONVERGED, "Every residual is exactly zero.")
        culprit = "The Jacobian" if math.isfinite(point.fun) else "fun, or its square,"
        return non_finite(culprit, point.x)

    def looks_close(self, point: Iterate) -> bool:
        model, goal, x = self._model, self.goal, point.x
        assert model is not None
        extent, value = np.maximum(np.abs(x), np.abs(self.start)), np.array([point.fun])
        size = Scale(extent, value, 0 * x[None], model.lengths[None] ** 2)(x)
        return (
            relative_distance(x, model.step(), size, lenient=False) <= goal.xtol
            and model.explained <= math.sqrt(goal.ftol) * norm(model.r)
            and largest(model.gradient) <= goal.gtol
        ) or not model.r.any()

    def rounding(self, value: float) -> float:
        return super().rounding(value) + (self._model.rounding if self._model else 0.0)

    def candidates(self, best: Iterate) -> list[Iterate]:
        return [best, best]

    def verdict(self, point: Iterate) -> Stop | None:
        stop = super().verdict(point)
        if stop is None and self.r.trials >= self.goal.max_nfev:
            message = f"Not converged after {self.r.trials} trials. Raise max_nfev."
            return Stop(Status.MAX_ITERATIONS, message)
        return stop

    def review(self, best: Iterate, stop: Stop) -> tuple[Iterate, Stop]:
        stalled = stop.status is Status.STALLED
        return super().review(best, stop) if stalled else (best, stop)

    def examine(self, x: Vector, *, final: bool) -> Verdict:
        found = super().examine(x, final=final)
        if found.finding is not Finding.STRICT and found.model.finite:
            self.found = found = self._whitened(found, final) or found
        if found.stationary and self.r.contradicts_jacobian(x, found.model.size):
            # x may be right by luck, but the standard errors would not be.
            self.found = found = replace(found, finding=Finding.NOT_SMOOTH, lower=None)
        elif found.finding is Finding.NOT_STRICT and self.r.on_face(x).may_hide_a_fall:
            self.found = found = found.with_finding(Finding.UNDECIDED)
        return found

    def _whitened(self, found: Verdict, final: bool) -> Verdict | None:
        """A success, if J itself shows what was lost in forming JᵀJ."""
        x, size = found.model.x, found.model.size
        model, held = self.r.linearize(x), self.r.active_mask(x) != 0
        distance = relative_distance(x, model.without(held).step(), size, lenient=final)
        close = distance <= (self.tol.invisible if final else self.tol.aim)
        if close and is_strict_minimizer(self.r.sample, model, held):
            return Verdict(Finding.STRICT, found.model, distance, 0.0)
        return None

    def conclusion(self, found: Verdict) -> Stop:
        stop, model = super().conclusion(found), self.r.model_at(found.model.x)
        if isinstance(stop, Restart) and found.finding is Finding.PLATEAU:
            return Stop(stop.status, stop.message)  # The start is the user's to mend.
        free = self.r.active_mask(found.model.x) == 0
        if found.success and model and (rank := model.without(~free).rank) < free.sum():
            stop.message += (
                f" The Jacobian has rank {rank} for {free.sum()} parameters: "
                "see optlib.fitting.uncertainty."
            )
        return stop

    def final_gradient(self, point: Iterate) -> Vector | None:
        model = self.r.model_at(point.x)
        return model.gradient if model else None

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        fields, model = super().report(point, stop), self.r.model_at(point.x)
        details = fields["details"] | {"residuals": self.r(point.x).copy()}
        details["active_mask"] = self.r.active_mask(point.x)
        if model:
            details |= {"jacobian": model.J.copy(), "jacobian_error": model.errors}
        counts = {"nfev": self.r.function.nfev, "njev": self.r.function.njev}
        return fields | counts | {"details": details}


class _SumOfSquares(Derivatives):
    """Jᵀr, and JᵀJ + Σ rᵢ∇²rᵢ. Only the sum needs to be measured."""

    def __init__(self, r: Residuals, x: Vector, size: Vector) -> None:
        self._r, self._linear = r, r.linearize(x)
        with r.measuring():
            self._parts = Derivatives(r.function, x, size, self._linear.columns)
            noise = np.maximum(self._parts.noise, self._linear.noise)
        self.noise = float(noise @ (np.abs(self._linear.r) + noise))
        self.by_values, self.steps = False, FORWARD_STEP * size
        self.first = self._linear.gradient

    def hessian(
        self, weights: Any = 1.0, *, free: Vector | None = None, precise: bool = False
    ) -> Measured:
        model = self._linear
        error = np.outer(model.lengths * (4 * EPS + model.errors), model.lengths)
        H, error = model.J.T @ model.J, error + error.T
        if (np.abs(model.r) <= model.noise).all():
            return Measured(H, error)
        with self._r.measuring():
            rest = self._parts.hessian(model.r, precise=True)
        return Measured(H + rest.value, error + rest.error)
