"""The judge of methods that have no derivatives, and the decorator that calls it.

A small simplex proves nothing: it can collapse on a slope. It only tells the judge
when to look. The verdict rests on values of f that the judge takes for itself.
"""

import math
from typing import Any

import numpy as np

from optlib.core._arrays import EPS, Vector, norm
from optlib.core._checks import as_positive, check_size
from optlib.core._driver import Judge, Stop
from optlib.core._functions import Objective, non_finite, unbounded
from optlib.core._history import Iterate
from optlib.core._method import Minimizer, Plan, Steps, default_maxiter, with_judge
from optlib.core._result import Status
from optlib.unconstrained._poll import Inconclusive, LowerPoint, Poll

DEFAULT_TOL = 1e-7
MAX_VARIABLES = 200
# The poll begins this many tolerances away from x.
POLL_RADIUS = 10


def direct_search(steps: Steps) -> Minimizer:
    """Like `minimizer`, for a generator ``steps(f, x, tol)`` of a simplex's moves."""
    return with_judge(steps, _by_values)


def _by_values(
    steps: Steps, f: Objective, x: Vector, tol: float | None, gtol: float | None
) -> Plan:
    check_size("the length of x0", x.size, MAX_VARIABLES, "use bfgs or l-bfgs")
    judge = ValueJudge(f, x, tol, gtol)
    # A move costs one or two values of f, where a gradient would cost n.
    return steps(f, x, judge.tol), judge, 2 * default_maxiter(x.size**2)


class ValueJudge(Judge):
    """Success is a point around which every value of f that is sampled is higher."""

    def __init__(
        self, f: Objective, x0: Vector, tol: float | None, gtol: float | None
    ) -> None:
        self.f, self.x0 = f, x0
        self.tol = DEFAULT_TOL if tol is None else max(as_positive("tol", tol), 8 * EPS)
        self.gtol = None if gtol is None else as_positive("gtol", gtol)

    def measure(self, point: Iterate) -> None:
        point.optimality = point.notes.pop("slope")

    def verdict(self, point: Iterate) -> Stop | None:
        move = point.notes["move"]
        if move == "start":
            return None if math.isfinite(point.fun) else non_finite("fun", point.x)
        if self.f.runs_away(point.x, point.fun):
            return unbounded(point.x, point.fun)
        return self._examine(point.x) if move == "collapse" else None

    def review(self, best: Iterate, stop: Stop) -> tuple[Iterate, Stop]:
        if stop.status is Status.STALLED:
            verdict = self._examine(best.x)
            if verdict is not None and verdict.status is Status.CONVERGED:
                stop = verdict
            return best, stop
        value, x = self.f.lowest  # The poll may have gone lower than any vertex.
        return (Iterate(x, value) if value < best.fun else best), stop

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        return {"nfev": self.f.nfev, "njev": self.f.njev}

    def _examine(self, x: Vector) -> Stop | None:
        """Poll around x. None if there is a lower point to go on from."""
        size = np.abs(x)
        size = np.where(size > self.tol * self.f.size, size, self.f.size)
        distance = POLL_RADIUS * max(self.tol, 1e-10)
        limit = np.maximum(np.maximum(size, np.abs(self.x0)), 1.0) * max(distance, 0.1)
        try:
            Poll(self.f, x).surround(distance * size, limit)
        except LowerPoint:
            return None
        except Inconclusive as reason:
            return Stop(Status.STALLED, str(reason))
        if self.gtol is not None and not norm(self.f.gradient(x)) <= self.gtol:
            message = "‖∇f‖ is still above gtol. Lower tol, or use bfgs."
            return Stop(Status.STALLED, message)
        return Stop(
            Status.CONVERGED,
            "f is higher at every point sampled around x. No derivatives were used, "
            "so this is evidence of a local minimizer and not a proof.",
        )
