"""The judge of smooth problems, for runs whose iterates may be infeasible.

It estimates the multipliers itself, so no method's own figures enter the verdict.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from optlib._verdict import ActiveSet, Finding, Problem, SmoothJudge, Tolerances
from optlib.constrained._restoration import restore
from optlib.core import Iterate, Objective, Status, Stop
from optlib.core._arrays import Vector, is_finite, largest, norm
from optlib.core._constraints import FEASIBLE_FAR_OUT, CountedConstraints
from optlib.core._driver import Restart
from optlib.core._objective import non_finite, unbounded

# Constraints within this relative distance may carry a multiplier, at the price of
# its product with their value. So the residuals fall smoothly along a run.
ACTIVE_RADIUS = 0.1
# A least violation above this relative size is no accident of rounding. It is ten times
# what a run may settle for by default.
INFEASIBILITY_TOL = 1e-9
# A point is examined once it seems within this many times the aim. To be early costs
# little: if it fails, its Hessian serves the next.
TRIGGER_FACTOR = 10.0
# The merit charges a violation this many times its gain. An exact penalty needs more
# than 1, and the rest is room for multipliers that are only estimates.
PENALTY_FACTOR = 10
# A feasible point this many times nearer than a runaway shows nothing unbounded. Near
# 1, the mere return to the constraints could hide a problem that is unbounded.
RUNAWAY_RATIO = 1000


@dataclass(frozen=True, eq=False)
class _Visit:
    """The measurements at one iterate. Without an active set, one is not finite."""

    point: Iterate
    active: ActiveSet | None = None
    infeasibility: float = math.inf
    residual: float = math.inf  # Stationarity and complementarity, in units of f.
    merit: float = math.inf  # f, plus what it may have gained by small violations.


class KuhnTuckerJudge(SmoothJudge):
    """Adds multipliers, the restoration of feasibility, and `INFEASIBLE`."""

    tolerances = Tolerances(aim=1e-8)

    def __init__(
        self, f: Objective, con: CountedConstraints, tol: float | None, **aims: Any
    ) -> None:
        super().__init__(f, con.start, tol, **aims)
        self.con, self._scale = con, con.sizes
        self._now = self._before = self._best = _Visit(Iterate(con.start))
        self._restored = cache(lambda key: restore(con, np.frombuffer(key).copy()))

    def problem(self) -> Problem:
        return Problem(self.f, self.con, self.start, self.first.fun, self._scale)

    def is_given_derivatives(self) -> bool:
        given = any(not c.by_differences for c in self.con.functions)
        return given or super().is_given_derivatives()

    def measure(self, point: Iterate) -> None:
        point.x = self.con.clip(point.x)
        if self._now.active is None:
            self._scale = self.con.sizes
        self._before, self._now = self._now, self._visit(point)
        now, best = self._now, self._best
        self.infeasibility = now.infeasibility
        # Among feasible points the lower wins, and otherwise the less infeasible.
        if self._is_feasible(now) and self._is_feasible(best):
            self._best = now if now.merit <= best.merit else best
        elif now.infeasibility <= best.infeasibility:
            self._best = now

    def is_better(self, point: Iterate, best: Iterate) -> bool:
        return self._best.point is point

    def lost(self, point: Iterate) -> Stop | None:
        if self._now.active is None or self.con.is_far(point.x):
            raise self._end_of_runaway(self._now)
        return None

    def looks_close(self, point: Iterate) -> bool:
        now, before = self._now.active, self._before.active
        assert now is not None
        unit = norm(now.gradient)
        if before is not None and (moved := norm((point.x - before.at.x) / now.size)):
            unit = max(unit, norm(now.gradient - before.at.gradient * now.size) / moved)
        return self._now.residual <= TRIGGER_FACTOR * self.tol.aim * unit

    def candidates(self, best: Iterate) -> list[Iterate]:
        visits = dict.fromkeys([self._now, self._best])
        return [*(v.point for v in visits if self._is_feasible(v)), self._best.point]

    def review(self, best: Iterate, stop: Stop) -> tuple[Iterate, Stop]:
        if self._now.active is not None and stop.status is Status.UNBOUNDED:
            # Far out every violation looks small, so look for a feasible point here.
            return self._infeasible(self.first) or (self._now.point, stop)
        outside = self._best.active is not None and not self._is_feasible(self._best)
        if not (outside and stop.status is Status.STALLED):
            return super().review(best, stop)
        stop = Stop(Status.STALLED, f"{Finding.INFEASIBLE.value} {stop.message}")
        for visit in (self._now, self._best):
            if (x := self._feasible_point(visit)) is not None:
                return best, Restart(stop, x, "restoration")
        return self._infeasible(best) or (best, stop)

    def final_gradient(self, point: Iterate) -> Vector | None:
        active = self._active_at(point)
        return active.at.gradient if active else None

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        fields = super().report(point, stop)
        active = self._active_at(point)
        if active is None:
            return fields
        model = self.found.model if self.found else None
        if model and model.x is point.x and model.active:
            active, residuals = model.active, model.residuals()
        else:
            residuals = active.residuals()
        fields |= {"multipliers": active.multipliers, "kuhn_tucker": residuals}
        return fields | {"optimality": residuals.largest}

    def _active_at(self, point: Iterate) -> ActiveSet | None:
        """At the point that a run returns, which is its latest or its best."""
        return (self._now if point is self._now.point else self._best).active

    def _visit(self, point: Iterate) -> _Visit:
        """Measure `point`, and fill in its value and its largest residual."""
        f, con, x = self.f, self.con, point.x
        point.fun, values = f(x), con.values(x)
        if not (math.isfinite(point.fun) and is_finite(values)):
            return _Visit(point)
        at = con.linearize(f, x)
        if not (is_finite(at.gradient) and is_finite(at.jacobian)):
            return _Visit(point)
        active = ActiveSet(at, con.sizes(x), ACTIVE_RADIUS, con.dependence)
        products = np.abs(active.y * active.values)
        slackness = largest(products[~active.is_equality])
        stationarity = largest(active.residual / active.size)
        point.optimality = max(stationarity, slackness, largest(con.signed(values)))
        gained = products @ (active.is_equality | (active.values > 0))
        residual = max(norm(active.residual), slackness)
        merit = point.fun + PENALTY_FACTOR * gained
        return _Visit(point, active, con.infeasibility(x), residual, merit)

    def _is_feasible(self, visit: _Visit) -> bool:
        return visit.infeasibility <= self.tol.nearly_feasible

    def _restore(self, x: Vector) -> tuple[Vector, bool]:
        return self._restored(x.tobytes())

    def _feasible_point(self, visit: _Visit) -> Vector | None:
        """The visit's point if it is feasible, or else one that is found from it."""
        if visit.active is None:
            return None
        if self._is_feasible(visit):
            return visit.point.x
        x = self._restore(visit.point.x)[0]
        return x if self.con.infeasibility(x) <= self.tol.nearly_feasible else None

    def _infeasible(self, point: Iterate) -> tuple[Iterate, Stop] | None:
        """The verdict, if a search from `point` ends at a least violation above 0."""
        x, settled = self._restore(point.x)
        limit = max(self.tol.nearly_feasible, INFEASIBILITY_TOL)
        if not settled or self.con.infeasibility(x) <= limit:
            return None
        self._now = self._visit(Iterate(x))
        least = self.con.violations(self.con.values(x)).max()
        return (self._now if self._now.active else self._best).point, Stop(
            Status.INFEASIBLE,
            f"No feasible point was found: the violation is locally least at about "
            f"{least:.3g}. Look for constraints that contradict each other; if they "
            "are not convex, start elsewhere.",
        )

    def _end_of_runaway(self, now: _Visit) -> Stop:
        """The end of a run that has left the domain, or gone absurdly far."""
        x, value = now.point.x, now.point.fun
        started = self._before.active is not None
        if now.active is None and not (started and value == -math.inf):
            return non_finite(self.con.non_finite_part(self.f, x) or "fun", x)
        if now.active is not None and now.infeasibility > FEASIBLE_FAR_OUT:
            self._now = self._visit(Iterate(self._restore(x)[0]))
        inside = self._now.point
        still_far = norm(inside.x) > norm(x) / RUNAWAY_RATIO
        if still_far and self.con.falls_away(self.f, inside.x, self.first.fun):
            return unbounded(inside.x, inside.fun)
        self._now = now
        return Stop(
            Status.STALLED,
            f"The iterates ran away, to a distance of {norm(x):.1e}. Add bounds, or "
            "start closer to the feasible set.",
        )
