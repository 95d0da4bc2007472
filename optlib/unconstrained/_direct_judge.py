"""The judge of methods that have no derivatives, and the decorator that calls it.

A small simplex proves nothing: it can collapse on a slope. It only tells the judge
when to look. The verdict is that of smooth problems, from values of f alone. Where
that finds f not to be smooth, the slopes around x must enclose it.
"""

import math
from functools import partial
from typing import Any

import numpy as np

from optlib._verdict import Finding, SmoothJudge, Tolerances, Verdict
from optlib.core import Iterate, Objective, Status, Stop
from optlib.core._arrays import EPS, Vector, largest, norm
from optlib.core._checks import (
    as_bounds,
    as_nonnegative,
    as_positive,
    as_vector,
    check_size,
)
from optlib.core._constraints import Constraints, CountedConstraints, as_box, boxed
from optlib.core._counted import Function
from optlib.core._driver import Restart, Run
from optlib.core._method import Solver, Steps, default_maxiter, default_restarts, solver
from optlib.core._objective import non_finite, unbounded
from optlib.unconstrained._gradient_sampling import is_creased, penalized, way_down

# The relative size of the last simplex: a little above the √ε to which values of f can
# place a minimizer.
DEFAULT_TOL = 1e-7
# Most moves change one vertex of n + 1, so a much larger simplex would hardly advance.
MAX_VARIABLES = 200
# A simplex that has collapsed may be this many of its widths from the minimizer. With
# the default tol, that gives the 1e-5 that other methods settle for.
WIDTH_RATIO = 100
# Below this relative width, differences within the simplex are mostly rounding.
MIN_WIDTH = 1e-10
# Rounding keeps a simplex from shrinking below this relative size.
MIN_TOL = 8 * EPS
# Whatever tol or xatol allows, Newton's step must be within this relative distance.
# Much farther out, the model at x says little about the minimizer.
MAX_TOL = 1e-2

# The findings that assume a smooth f. At a crease, sampled slopes overrule them.
_SILENT_ON_CREASES = (
    Finding.NOT_SMOOTH,
    Finding.NOT_STRICT,
    Finding.NOT_STATIONARY,
    Finding.UNDECIDED,
    Finding.FLAT,
)
# The options that hold after a restart. The others describe the first simplex.
_KEPT = ("xatol", "fatol", "adaptive")
NO_DERIVATIVES = " No derivatives were used."
ENCLOSED = (
    "f is not smooth at x, and the slopes sampled around x leave no way down. That is "
    "evidence of a local minimizer, and no certificate."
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
    options = {k: v for k, v in steps.keywords.items() if k in _KEPT and v is not None}
    box = None
    if (bounds := steps.keywords.get("bounds")) is not None:
        lower, upper = as_bounds(bounds, x.size)
        box = as_box(Constraints(lower=lower, upper=upper), x)
    f, x = boxed(box, fun, x, jac, hess)
    tol = DEFAULT_TOL if tol is None else max(as_positive("tol", tol), MIN_TOL)
    # A move costs one or two values of f, where a gradient would cost n.
    limit = 2 * default_maxiter(x.size**2)
    judge = ValueJudge(f, x, tol, gtol, box, options.get("xatol", 0.0))
    if "xatol" in options:  # A simplex that wide has already stopped short once.
        options["xatol"] /= WIDTH_RATIO
    restart = partial(steps.func, f, tol=min(tol, MAX_TOL / WIDTH_RATIO), **options)
    return Run(steps(f, x, tol), judge, limit, restart, default_restarts(steps))


class ValueJudge(SmoothJudge):
    """Examines the best vertex when the method has ended."""

    def __init__(
        self,
        f: Objective,
        x0: Vector,
        tol: float,
        gtol: float | None,
        box: CountedConstraints | None,
        xatol: float,
    ) -> None:
        super().__init__(boxed(box, f, x0, None, None)[0], x0, None, gtol=gtol, box=box)
        self._collapsed_at, self._xatol = math.inf, as_nonnegative("xatol", xatol)
        self.counted, self._width = f, max(tol, MIN_WIDTH)

    def final_gradient(self, point: Iterate) -> Vector | None:
        wanted = self.box and math.isfinite(point.fun)  # For the multipliers.
        return self.f.gradient(point.x) if wanted else None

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
        allowed = self._xatol / largest(np.maximum(np.abs(best.x), self.f.size))
        distance, eased = min(WIDTH_RATIO * self._width, MAX_TOL), min(allowed, MAX_TOL)
        least = np.maximum(self.tolerances[:3], [eased, eased, 0.0])
        self.tol = Tolerances(*np.maximum(distance, least))
        found = self.examine(best.x, final=True)
        radius = max(distance, min(WIDTH_RATIO * allowed, MAX_TOL)) * found.model.size
        ruling = self._ruling(found, radius, stop)
        if ruling.status is not Status.CONVERGED:
            return best, ruling
        value, x = self.counted.lowest  # The examination may better the last digits.
        if value < best.fun and (np.abs(x - best.x) <= radius).all():
            best = Iterate(found.model.inside(x), value)
            best.optimality = norm(found.model.gradient)
        slope = self.counted.gradient(best.x) if self.gtol < math.inf else 0 * best.x
        if self.box:
            slope = slope * ~self.box.blocks(best.x, slope, radius)
        if not norm(slope) <= self.gtol:
            message = "The gradient is still above gtol. Lower tol, or use bfgs."
            return best, Stop(Status.STALLED, message)
        return best, Stop(Status.CONVERGED, ruling.message + NO_DERIVATIVES)

    def _ruling(self, found: Verdict, radius: Vector, stop: Stop) -> Stop:
        model = found.model
        if found.finding in _SILENT_ON_CREASES and is_creased(self.f, model.x, radius):
            way = way_down(penalized(self.f, model.x, radius), model.x, radius)
            if isinstance(way, np.ndarray):
                return Restart(stop, model.inside(way), "collapse")
            return way or Stop(Status.CONVERGED, ENCLOSED)
        if found.stationary:
            return self.conclusion(found)
        if model.finite and model.newton_point[1] < model.value:
            return Restart(stop, model.newton_point[0], "collapse")
        again = model.value < self._collapsed_at
        self._collapsed_at = model.value
        return Restart(stop, model.x, "collapse") if again else stop

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        fields = super().report(point, stop)
        return fields | {"nfev": self.counted.nfev, "njev": self.counted.njev}
