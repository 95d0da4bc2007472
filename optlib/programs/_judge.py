"""The verdict on a linear or quadratic program, and the run that leads to it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from optlib.core import Iterate, Status, Stop
from optlib.core._arrays import Vector
from optlib.core._bounded_lstsq import shortest_solution
from optlib.core._driver import Judge, Run
from optlib.core._kuhn_tucker import Linearization, residuals
from optlib.programs._program import Program
from optlib.programs._proofs import (
    TOLERANCE,
    infeasibility_proof,
    is_descent_ray,
    optimality_error,
    violation,
    with_signs,
)
from optlib.programs._scaling import Scaled


@dataclass(eq=False, slots=True)
class Point:
    """What a method has reached, in the units that it works in.

    `w` holds its multipliers, or the weights that it offers as proof of infeasibility.
    `ray` is a direction that it offers as proof that there is no minimum. A method
    whose points do not steadily improve gives each one's `error`.
    """

    x: Vector
    w: Vector
    notes: dict[str, Any] = field(default_factory=dict)
    ray: Vector | None = None
    error: float = 0.0
    scaled: Scaled | None = None  # Its units, if they are not those of the run.


Points: TypeAlias = Iterator[Point]


def judged(scaled: Scaled, points: Points, maxiter: int | None = None) -> Run:
    """The run that follows a method to its end, and judges its last point."""
    judge, limit = _ProgramJudge(scaled), maxiter or pivot_limit(scaled.program)
    return Run(map(judge.iterate, points), judge, limit)


def as_points(p: Program, iterates: Iterator[Iterate]) -> Points:
    """The iterates of a method that sees `Program.dense`, and notes its μ."""
    for iterate in iterates:
        x, w = iterate.x, np.zeros(p.rhs.size)
        w[p.unequal] = iterate.notes.pop("mu")
        normals, left = p.normals(np.flatnonzero(p.equal)), p.gradient(x) + p.combine(w)
        w[p.equal] = shortest_solution(normals.T, -left, 1e-14)
        yield Point(x, w, iterate.notes)


def pivot_limit(p: Program) -> int:
    """The limit on iterations when the user sets none."""
    return 1000 + 50 * sum(p.A.shape)


def proven_status(p: Program, point: Point) -> Status | None:
    """What the point proves about the program, if anything."""
    if point.ray is not None and is_descent_ray(p, point.ray):
        feasible = violation(p, point.x) <= TOLERANCE
        return Status.UNBOUNDED if feasible else None
    if optimality_error(p, point.x, point.w) <= TOLERANCE:
        return Status.CONVERGED
    if infeasibility_proof(p, point.w) is not None:
        return Status.INFEASIBLE
    return None


_MESSAGES = {
    Status.CONVERGED: "A global minimum: x is feasible, and the multipliers prove "
    "that no feasible point gives less than `bound`, which f meets.",
    Status.INFEASIBLE: "No point is feasible: with the weights in "
    "details['certificate'], the constraints add up to 0 <= -1.",
    Status.UNBOUNDED: "There is no minimum: from x, the objective falls for ever "
    "along details['ray']. Is a constraint or a bound missing?",
    Status.STALLED: "Rounding error stopped the method short of a proof. Try "
    "another method, or look for constraints that are nearly dependent.",
}


class _ProgramJudge(Judge):
    def __init__(self, scaled: Scaled) -> None:
        self._scaled = scaled
        self._latest: Point
        self._best: Point

    def iterate(self, point: Point) -> Iterate:
        """The point in the user's units."""
        self._latest, self._scaled = point, point.scaled or self._scaled
        x = self._scaled.origin + point.x * self._scaled.x_unit
        x = self._scaled.original.clip(x) if point.scaled else x
        iterate = Iterate(x, **point.notes)
        if "tau" in iterate.notes:
            iterate.notes["tau"] *= self._scaled.f_unit
        return iterate

    def measure(self, point: Iterate) -> None:
        p = self._scaled.original
        point.fun = p.value(point.x)
        if not hasattr(self, "_best"):
            self._best = self._latest
        w, slack = self._multipliers(self._latest), p.slack(point.x)
        slope, products = p.gradient(point.x) + p.combine(w), abs(w * slack) * p.unequal
        parts = [np.abs(slope), -slack, slack[p.equal], products]
        point.optimality = float(np.concatenate(parts).max())

    def is_better(self, point: Iterate, best: Iterate) -> bool:
        if self._latest.error <= self._best.error:
            self._best = self._latest
        return self._best is self._latest

    def verdict(self, point: Iterate) -> Stop | None:
        return None  # These methods end by themselves, and `review` judges the end.

    def review(self, best: Iterate, stop: Stop) -> tuple[Iterate, Stop]:
        status = proven_status(self._scaled.program, self._best)
        if status is None and stop.status is Status.STALLED:
            status = Status.STALLED
        return best, stop if status is None else Stop(status, _MESSAGES[status])

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        scaled, p, x = self._scaled, self._scaled.original, point.x
        w, details, bound = self._multipliers(self._best), {}, None
        if stop.status is Status.CONVERGED:
            w = w * (p.P is not None or p.q.any())  # No objective, so no forces.
            bound = point.fun - max(float(w @ p.slack(x)), 0.0)
        elif stop.status is Status.INFEASIBLE:
            proof = infeasibility_proof(scaled.program, self._best.w)
            weights = proof * scaled.w_unit
            weights /= -(weights @ p.slack(np.zeros_like(x)))
            w, details = np.zeros_like(w), {"certificate": p.split(weights)}
        elif stop.status is Status.UNBOUNDED:
            ray = self._best.ray * scaled.x_unit
            w, details = np.zeros_like(w), {"ray": ray / np.abs(ray).max() + 0.0}

        slack = p.split(p.slack(x))
        details["slack"] = replace(slack, lower=x - p.lower, upper=p.upper - x)
        order = np.roll(np.arange(p.b.size), -p.inequalities)  # The equalities first.
        rows = (p.A @ x - p.b)[order], p.A[order], p.b.size - p.inequalities
        at = Linearization(x, p.gradient(x), *rows, p.lower, p.upper)
        multipliers, size = p.split(w), np.maximum(np.abs(x), scaled.x_unit)
        check = residuals(at, multipliers, size, p.gradient_terms(size))
        return {
            "x": x + 0.0,
            "multipliers": multipliers,
            "kuhn_tucker": check,
            "optimality": check.largest,
            "bound": bound,
            "details": details,
        }

    def _multipliers(self, point: Point) -> Vector:
        return with_signs(self._scaled.program, point.w) * self._scaled.w_unit
