"""The judge of methods that have no derivatives, and the decorator that calls it.

A small simplex proves nothing: it can collapse on a slope. It only tells the judge
when to look. The verdict is that of smooth problems, from values of f alone. Where
that finds f not to be smooth, the slopes around x must enclose it.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from optlib.core import Iterate, Objective, Status, Stop
from optlib.core._arrays import EPS, Vector, norm
from optlib.core._checks import as_positive, as_vector, check_size
from optlib.core._counted import Function
from optlib.core._driver import Restart, Run
from optlib.core._method import Solver, Steps, default_maxiter, default_restarts, solver
from optlib.core._objective import non_finite, unbounded
from optlib.core._verdict import Finding, SmoothJudge, Tolerances, Verdict
from optlib.unconstrained._gradient_sampling import is_creased, way_down

DEFAULT_TOL = 1e-7
MAX_VARIABLES = 200
# A simplex that has collapsed may be this many of its widths from the minimizer.
WIDTHS = 100
# Below this relative width, differences within the simplex are mostly rounding.
LEAST_WIDTH = 1e-10
# Rounding keeps a simplex from shrinking below this relative size.
LEAST_TOL = 8 * EPS

_SILENT_ON_CREASES = (
    Finding.NOT_SMOOTH,
    Finding.NOT_STRICT,
    Finding.NOT_STATIONARY,
    Finding.UNDECIDED,
    Finding.FLAT,
)
NO_DERIVATIVES = " No derivatives were used."
ENCLOSED = (
    "f is not smooth at x, and the slopes sampled around x leave no way down. That is "
    "evidence of a local minimizer, and not a proof."
)


def direct_search(steps: Steps) -> Solver:
    """Like `minimizer`, for a generator ``steps(f, x, tol)`` of a simplex's moves."""
    return solver(_by_values, steps)


def _by_values(
    steps: Any,
    fun: Function,
    x0: Any,
    *,
    jac: Function | bool | None = None,
    hess: Function | None = None,
    tol: float | None = None,
    gtol: float | None = None,
) -> Run:
    x = as_vector("x0", x0)
    check_size("the length of x0", x.size, MAX_VARIABLES, "use bfgs or l-bfgs")
    f = Objective(fun, x, jac=jac, hess=hess)
    tol = DEFAULT_TOL if tol is None else max(as_positive("tol", tol), LEAST_TOL)
    # A move costs one or two values of f, where a gradient would cost n. The options
    # describe the first simplex, so a restart does without them.
    limit, restart = 2 * default_maxiter(x.size**2), partial(steps.func, f, tol=tol)
    judge = ValueJudge(f, x, tol, gtol)
    return Run(steps(f, x, tol), judge, limit, restart, default_restarts(steps))


class ValueJudge(SmoothJudge):
    """Examines the best vertex when the method has ended."""

    def __init__(
        self, f: Objective, x0: Vector, tol: float, gtol: float | None
    ) -> None:
        super().__init__(Objective(f, x0), x0, None, gtol=gtol)
        self._collapsed_at = math.inf
        self.counted, self.radius = f, WIDTHS * max(tol, LEAST_WIDTH)
        self.tol = Tolerances(*np.maximum(self.radius, self.tol[:3]))

    def measure(self, point: Iterate) -> None:
        X, values = point.notes["simplex"], point.notes["values"]
        point.optimality = (values[-1] - values[0]) / (norm(X[-1] - X[0]) or math.inf)
        if "restart" in point.notes:
            point.notes["move"] = "restart"

    def verdict(self, point: Iterate) -> Stop | None:
        if point.notes["move"] == "start":
            self.first = point
            return None if math.isfinite(point.fun) else non_finite("fun", point.x)
        if self.counted.runs_away(point.x, point.fun):
            return unbounded(point.x, point.fun)
        return None

    def review(self, best: Iterate, stop: Stop) -> tuple[Iterate, Stop]:
        if stop.status is not Status.STALLED:
            return best, stop
        found = self.examine(best.x, final=True)
        radius = self.radius * found.model.size
        ruling = self._ruling(found, radius, stop)
        if ruling.status is not Status.CONVERGED:
            return best, ruling
        value, x = self.counted.lowest
        if value < best.fun and (np.abs(x - best.x) <= radius).all():
            best = Iterate(x, value)  # The examination has bettered the last digits.
            best.optimality = norm(found.model.gradient)
        slope = norm(self.counted.gradient(best.x)) if self.gtol < math.inf else 0.0
        if not slope <= self.gtol:
            message = "The gradient is still above gtol. Lower tol, or use bfgs."
            return best, Stop(Status.STALLED, message)
        return best, Stop(Status.CONVERGED, ruling.message + NO_DERIVATIVES)

    def _ruling(self, found: Verdict, radius: Vector, stop: Stop) -> Stop:
        model = found.model
        if found.finding in _SILENT_ON_CREASES and is_creased(self.f, model.x, radius):
            way = way_down(self.f, model.x, radius)
            if isinstance(way, np.ndarray):
                return Restart(stop, way, "collapse")
            return way or Stop(Status.CONVERGED, ENCLOSED)
        if found.stationary:
            return self.conclusion(found)
        if model.finite and model.newton_point[1] < model.value:
            return Restart(stop, model.newton_point[0], "collapse")
        again = model.value < self._collapsed_at
        self._collapsed_at = model.value
        return Restart(stop, model.x, "collapse") if again else stop

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        counts = {"nfev": self.counted.nfev, "njev": self.counted.njev}
        return super().report(point, stop) | counts
