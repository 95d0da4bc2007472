"""The judge that every constrained method shares.

It estimates the multipliers itself, so no method's own figures enter the verdict.
The full test costs about n gradients, and waits until it is likely to pass.
"""

import math
from collections import deque
from typing import Any

from optlib.constrained._constraints import CountedConstraints
from optlib.constrained._examination import Examination, Finding, examine
from optlib.constrained._reading import Reading, non_finite_part, read, survey
from optlib.constrained._restoration import restore
from optlib.core._arrays import EPS, Vector, norm
from optlib.core._checks import as_positive
from optlib.core._driver import Judge, Stop
from optlib.core._functions import Objective, non_finite, unbounded
from optlib.core._history import Iterate
from optlib.core._result import Status

# Relative distances to the minimizer and to the feasible set: those to aim at, and
# those that are enough once the method can get no closer.
AIM = (1e-8, 1e-13)
ACCEPTABLE = (1e-5, 1e-10)
# A run has stalled after this many iterations in a row that change nothing.
PATIENCE = 25
LONGEST_CYCLE = 12

FLAT = (
    " The curvature in some direction is too slight to measure, so x may be one of "
    "many minimizers. If you expect just one, rescale or restate the problem."
)
ADVICE = "Test the derivatives with optlib.check_derivatives, or start elsewhere."


class KuhnTuckerJudge(Judge):
    """Decides from f, the constraints and their derivatives alone.

    When going on is pointless it sets `impasse`. A method that is allowed
    `restarts` may then ask for a `way_out`, and begin again from there.
    """

    def __init__(
        self,
        f: Objective,
        con: CountedConstraints,
        tol: float | None,
        *,
        restarts: int = 0,
    ) -> None:
        self.f, self.con, self.restarts = f, con, restarts
        self.aim, self.acceptable = AIM, ACCEPTABLE
        if tol is not None:
            tol = as_positive("tol", tol)
            self.aim = self.acceptable = (tol, max(tol, 1e-14))
        self.impasse: Stop | None = None
        self._last = self._previous = self._best = Reading(Iterate(con.start))
        self._examined: dict[tuple[bytes, bool], Examination] = {}
        self._restored: dict[bytes, tuple[Vector, bool]] = {}
        self._found: Examination | None = None
        self._check_below = self._record = self._stalled_at = math.inf
        self._first, self._idle = self._last, 0
        self._visited: deque[tuple[float, float]] = deque(maxlen=LONGEST_CYCLE)

    def survey(self, x: Vector) -> bool:
        """Learn the sizes of the variables at x. False if a value is not finite."""
        return survey(self.f, self.con, x)

    def measure(self, point: Iterate) -> None:
        point.x = self.con.clip(point.x)
        now = read(self.f, self.con, point)
        self._previous, self._last = self._last, now
        if self._best.balance is None:
            self._first = now
        if self._best.balance is None or now.beats(self._best, self.acceptable[1]):
            self._best = now

    def is_better(self, point: Iterate, best: Iterate) -> bool:
        return self._best.point is point

    def verdict(self, point: Iterate) -> Stop | None:
        now = self._last
        if now.balance is None or self.con.is_far(point.x):
            raise self._lost(now)
        if self._looks_close():
            found = self._examine(now, final=False)
            if found.finding is Finding.MINIMUM:
                self._found = found
                return _conclusion(found)
            if found.lower is not None:
                self.impasse = Stop(Status.STALLED, found.finding.value)
        if self._is_idle():
            self.impasse = Stop(Status.STALLED, "The steps no longer help. " + ADVICE)
        return None

    def way_out(self) -> Vector | None:
        """Where a stalled method should start again, if anywhere."""
        last, self.impasse = self._last, None
        if self.restarts == 0 or last.balance is None:
            return None
        self.restarts -= 1
        self._check_below, self._record, self._idle = math.inf, math.inf, 0
        if self._best.infeasibility <= self.acceptable[1]:
            # Another attempt is worth it only if the last one lowered f.
            value, before = self._best.point.fun, self._stalled_at
            self._stalled_at = value
            if not value + 100 * self._slight(value) < before:
                return self._examine(self._best, final=True).lower
        if last.infeasibility > self.acceptable[1]:
            for reading in (last, self._best):
                x, _ = self._restore(reading)
                if self.con.infeasibility(x) <= self.acceptable[1]:
                    return x
            last = self._best
            if last.infeasibility > self.acceptable[1]:
                return None
        found = self._examine(last, final=True)
        if found.finding is Finding.MINIMUM or found.lower is not None:
            return found.lower
        return last.point.x  # The same point, with the method's memory cleared.

    def review(self, best: Iterate, stop: Stop) -> tuple[Iterate, Stop]:
        if self._last.balance is not None and stop.status is Status.UNBOUNDED:
            # Far out every violation looks small, so look for a feasible point here.
            return self._infeasible(self._first) or (self._last.point, stop)
        stalled = stop.status is Status.STALLED
        if self._best.balance is None or not (
            stalled or stop.status is Status.MAX_ITERATIONS
        ):
            return self._best.point, stop
        for reading in (self._last, self._best):
            if reading.infeasibility <= self.acceptable[1]:
                found = self._examine(reading, final=stalled)
                if found.finding is Finding.MINIMUM or found.lower is not None:
                    self._found = found
                    return reading.point, _conclusion(found)
        if stalled and self._best.infeasibility > self.acceptable[1]:
            outside = Stop(Status.STALLED, f"{Finding.OUTSIDE.value} {stop.message}")
            return self._infeasible(self._best) or (self._best.point, outside)
        if stalled:
            finding = self._examine(self._best, final=True).finding
            stop = Stop(Status.STALLED, f"{finding.value} {stop.message}")
        return self._best.point, stop

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        fields: dict[str, Any] = {}
        reading = self._last if point is self._last.point else self._best
        if reading.balance is not None:
            balance, kuhn_tucker = reading.balance, None
            if self._found is not None:
                balance, kuhn_tucker = self._found.model.balance, self._found.residuals
            kuhn_tucker = kuhn_tucker or balance.residuals()
            fields = {"multipliers": balance.multipliers, "kuhn_tucker": kuhn_tucker}
            fields["optimality"] = kuhn_tucker.largest
        return fields | {"nfev": self.f.nfev, "njev": self.f.njev, "nhev": self.f.nhev}

    def _looks_close(self) -> bool:
        """Guess for free whether the full test will pass. Failures make it wait."""
        now, (tol, feasible) = self._last, self.aim
        if now.infeasibility > feasible or now.imbalance >= self._check_below:
            return False
        if now.distance_guess(self._previous) > 3 * tol:
            return False
        self._check_below = now.imbalance / 3
        return True

    def _is_idle(self) -> bool:
        """Whether the run has long stood still, or gone round in a short cycle."""
        now = self._last
        value, outside = now.point.fun, now.infeasibility
        slight, blur = self._slight(value), 1e-13 + 1e-7 * outside
        moving = not any(
            abs(value - old_value) <= slight and abs(outside - old_outside) <= blur
            for old_value, old_outside in self._visited
        )
        self._visited.append((value, outside))
        if now.point.optimality < 0.9 * self._record:
            self._record, moving = now.point.optimality, True
        self._idle = 0 if moving else self._idle + 1
        return self._idle >= PATIENCE

    def _slight(self, value: float) -> float:
        """A change in f that is nothing beside f, and beside the run's progress."""
        progress = abs(self._first.point.fun - value)
        return 100 * EPS * abs(value) + 1e-8 * min(abs(value), progress)

    def _examine(self, reading: Reading, *, final: bool) -> Examination:
        x, tolerances = reading.point.x, self.acceptable if final else self.aim
        key = (x.tobytes(), final)
        if key not in self._examined:
            if len(self._examined) > 3:
                self._examined.clear()
            self._examined[key] = examine(self.f, self.con, x, *tolerances, final=final)
        return self._examined[key]

    def _restore(self, reading: Reading) -> tuple[Vector, bool]:
        key = reading.point.x.tobytes()
        if key not in self._restored:
            self._restored[key] = restore(self.con, reading.point.x)
        return self._restored[key]

    def _infeasible(self, reading: Reading) -> tuple[Iterate, Stop] | None:
        """The verdict, if a search from `reading` ends at a least violation above 0."""
        self.con.sizes.forget()
        self.survey(reading.point.x)
        x, settled = self._restore(reading)
        if not settled or self.con.infeasibility(x) <= max(self.acceptable[1], 1e-9):
            return None
        self._last = read(self.f, self.con, Iterate(x))
        least = self.con.violations(self.con.values(x)).max()
        return (self._last if self._last.balance else self._best).point, Stop(
            Status.INFEASIBLE,
            f"No feasible point was found: the violation is locally least at about "
            f"{least:.3g}. Look for constraints that contradict each other; if they "
            "are not convex, start elsewhere.",
        )

    def _lost(self, now: Reading) -> Stop:
        """The end of a run that has left the domain, or gone absurdly far."""
        x, value = now.point.x, now.point.fun
        started = self._previous.balance is not None
        if now.balance is None and not (started and value == -math.inf):
            return non_finite(non_finite_part(self.f, self.con, x), x)
        if now.balance is not None and now.infeasibility > 1e-6:
            self._last = read(self.f, self.con, Iterate(self._restore(now)[0]))
        inside = self._last.point
        if norm(inside.x) > 1e-3 * norm(x) and self.con.falls_away(
            self.f, inside.x, self._first.point.fun
        ):
            return unbounded(inside.x, inside.fun)
        self._last = now
        return Stop(
            Status.STALLED,
            f"The iterates ran away, to a distance of {norm(x):.1e}. Add bounds, or "
            "start closer to the feasible set.",
        )


def _conclusion(found: Examination) -> Stop:
    if found.finding is Finding.MINIMUM:
        stiff, _, flat = found.model.valley()
        caveat = FLAT if stiff.size and flat.size else ""
        return Stop(Status.CONVERGED, found.finding.value + caveat)
    status = Status.NOT_A_MINIMUM if found.finding is Finding.SADDLE else Status.STALLED
    return Stop(status, f"{found.finding.value} {ADVICE}")
