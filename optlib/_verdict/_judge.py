"""The judge of smooth problems: when to examine a point, and what to do then.

An examination costs about n gradients, so it waits until a free estimate from the
last step says that it is likely to pass. The judges of constrained runs, of fits and
of direct searches are this one, with their own ways to measure an iterate.
"""

import math
from collections import deque
from contextlib import suppress
from typing import Any

import numpy as np

from optlib._verdict._dense import DenseModel
from optlib._verdict._examine import Tolerances, Verdict, examine
from optlib._verdict._findings import ADVICE, Finding
from optlib._verdict._model import Problem
from optlib.core._arrays import EPS, Vector, is_finite, norm
from optlib.core._checks import as_positive
from optlib.core._constraints import CountedConstraints
from optlib.core._driver import Judge, Restart, Stop
from optlib.core._history import Iterate
from optlib.core._kuhn_tucker import Linearization, residuals
from optlib.core._objective import Objective, non_finite, unbounded
from optlib.core._result import Status

# The rounding of an f that loses three digits to cancellation.
VALUE_RTOL = 1000 * EPS
# A step this short, relative to every variable, leaves x where it was: it takes a
# thousand of them to cover the default aim.
STEP_RTOL = 1e-10
# A method whose last step gained this part of a known fall may get there by itself. At
# a slower pace it would need over a million steps.
MIN_GAIN_RATIO = 1e-6
# A run stagnates if it only repeats its last 12 values, for 9 steps and 4 more for each
# variable, up to 2000 more: conjugate directions may need n to take effect.
MAX_CYCLE, PATIENCE, MAX_EXTRA_PATIENCE = 12, 9, 2000
# A residual below this part of the least so far is progress, whatever f does. At 1,
# rounding alone could set a record and keep a stalled run going.
STAGNATION_RATIO = 0.99
# Violations that differ by less than this part count as repeated. At that pace one
# would take millions of steps to halve.
VIOLATION_RTOL = 1e-7
# After a failure the residual must fall in proportion, but never to less than this part
# of itself. A much lower target could lie below its rounding, and never be met.
MIN_RETRY_RATIO = 1e-4
# A large problem's examination can cost as much as its run, so a near miss is dear.
# There the residual must fall this many times further.
LARGE_RETRY_FACTOR = 10
# Values of f within this relative distance differ only in their last bits.
TIE_RTOL = 8 * EPS

CHECK_DERIVATIVES = "Test the derivatives with optlib.check_derivatives."

# The ends of a run that a wrong derivative could have caused.
_DOUBTS_DERIVATIVES = (Status.STALLED, Status.NOT_A_MINIMUM)
# Stands for an iterate until there is one.
_NOWHERE = Iterate(np.empty(0))
# These do not end a run at a stationary point, since a closer one may settle them.
_MAY_PASS_LATER = (Finding.NOT_SMOOTH, Finding.UNDECIDED)
# What the history calls the restart after each finding that has a lower point.
_REASONS = {
    Finding.SADDLE: "saddle",
    Finding.VALLEY: "valley",
    Finding.PLATEAU: "plateau",
}


class SmoothJudge(Judge):
    """Decides from the problem and its derivatives, never from a method's estimates.

    With a `box` of bounds, which the iterates keep to, its work for each is still O(n).
    """

    tolerances = Tolerances()

    def __init__(
        self,
        f: Objective,
        start: Vector,
        tol: float | None,
        *,
        gtol: float | None = None,
        ftol: float | None = None,
        box: CountedConstraints | None = None,
    ) -> None:
        self.f, self.start, self.box = f, start, box
        self.tol = self.tolerances.unless(tol, ftol)
        self.gtol = as_positive("gtol", gtol) if gtol else math.inf  # As in SciPy.
        self.first = self._last = self._record = _NOWHERE
        #: At the latest iterate: the Lagrangian's gradient, and the relative violation.
        self.gradient, self.infeasibility = _NOWHERE.x, 0.0
        self.found: Verdict | None = None
        self._last_gradient, self._stalled_at = self.gradient, math.inf
        self._visited: deque[tuple[float, float]] = deque(maxlen=MAX_CYCLE)
        self._begin()

    def _begin(self) -> None:
        self._idle, self._waited, self._least = 0, 0, math.inf
        self._wait_for = math.inf
        # A lower point is known, down a slope that the method may yet follow itself.
        self._valley: Verdict | None = None
        self._failures = 0

    # What a kind of problem may change.

    def problem(self) -> Problem:
        return Problem(self.f, self.box, self.start, self.first.fun)

    def is_given_derivatives(self) -> bool:
        return not self.f.by_differences or self.f.has_hessian

    def measure(self, point: Iterate) -> None:
        point.fun, g = self.f._value_and_gradient(point.x)
        if math.isfinite(point.fun):
            self.gradient = g * ~self.box.blocks(point.x, g) if self.box else g
            point.optimality = norm(self.gradient)

    def final_gradient(self, point: Iterate) -> Vector | None:
        """∇f at the point that is returned, if the result is to have it."""
        if point is self._last and not self.box:
            return self._last_gradient
        return self.f.gradient(point.x) if math.isfinite(point.optimality) else None

    def lost(self, point: Iterate) -> Stop | None:
        """The end of a run that has run away, or has left the domain."""
        if point.optimality < math.inf and norm(point.x) <= self.f._far:
            return None
        if point is not self.first and self.f.runs_away(point.x, point.fun):
            return unbounded(point.x, point.fun)
        if not math.isfinite(point.fun):
            return non_finite("fun", point.x)
        if not math.isfinite(point.optimality):
            return non_finite("The gradient (jac)", point.x)
        return None

    def looks_close(self, point: Iterate) -> bool:
        """Estimate Newton's step for free, from the curvature along the last step."""
        x, slope, last = point.x, point.optimality, self._last
        if slope == 0 or last is _NOWHERE:
            return slope == 0
        aim, both = self.tol.aim * max(norm(x), 1.0), slope + last.optimality
        if slope * (last.fun - point.fun) > aim * both * both:
            return False  # So large a fall took too long a step.
        turn = norm(self.gradient - self._last_gradient)
        return slope * norm(x - last.x) < aim * turn

    def candidates(self, best: Iterate) -> list[Iterate]:
        """The points worth a last look, ending with the one that a failure returns."""
        value, x = self.f.lowest
        if -math.inf < value < best.fun - TIE_RTOL * abs(best.fun) and is_finite(x):
            self.measure(best := Iterate(x))  # A line search went lower.
        # Among values that differ by rounding alone, the gradient picks the best.
        tied = self._record.fun <= best.fun + VALUE_RTOL * abs(best.fun)
        return [self._record if tied and self._record is not _NOWHERE else best, best]

    # What all share.

    def verdict(self, point: Iterate) -> Stop | None:
        if self.first is _NOWHERE:
            self.first = point
        if "restart" in point.notes:
            self._begin()
        if stop := self.lost(point):
            return stop
        close = self.looks_close(point) and self._is_due(point)
        stagnates, gained = self._stagnates(point), self._last.fun - point.fun
        self._last, self._last_gradient = point, self.gradient
        if close and (stop := self._rule(point)):
            return stop
        if valley := self._valley:
            if (fall := point.fun - valley.lower_value) <= 0:
                self._valley = None
            elif not abs(gained) > MIN_GAIN_RATIO * fall:
                return self.conclusion(valley)
        if stagnates:
            raise Stop(Status.STALLED, "The steps no longer lower f. " + ADVICE)
        return None

    def review(self, best: Iterate, stop: Stop) -> tuple[Iterate, Stop]:
        *points, best = self.candidates(best)
        stalled = stop.status is Status.STALLED
        if not stalled and stop.status is not Status.MAX_ITERATIONS:
            return best, stop
        # Another attempt is worth it only if the last one lowered f.
        again = stalled and best.fun < self._stalled_at - self.rounding(best.fun)
        self._stalled_at = min(self._stalled_at, best.fun)
        for point in points:
            if not point.optimality <= self.gtol or point.optimality == math.inf:
                continue
            found = self.examine(point.x, final=stalled)
            if found.success and again and found.could_improve(self.tol):
                return point, Restart(self.conclusion(found), point.x, "stall")
            if found.stationary and (stalled or found.finding is not Finding.VALLEY):
                return point if found.success else best, self.conclusion(found)
            stop = self.explain(found, stop) if stalled else stop
        return best, Restart(stop, best.x, "stall") if again else stop

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        found = self.found if stop.status is Status.CONVERGED else None
        model = found.model if found and found.finding is Finding.STRICT else None
        details: dict[str, Any] = {}
        fields: dict[str, Any] = {"second_order": model is not None, "details": details}
        if stop.status in _DOUBTS_DERIVATIVES and self.is_given_derivatives():
            fields["message"] = f"{stop.message} {CHECK_DERIVATIVES}"
        if isinstance(model, DenseModel) and not model.y.size:
            details["hessian"] = model.hessian.value * model.free * model.free[:, None]
        with suppress(Stop):  # The limit on calls may leave none for it.
            if (g := self.final_gradient(point)) is not None:
                details["gradient"] = g.copy()
                fields |= self._on_bounds(self.box, point.x, g) if self.box else {}
        return fields | {"nfev": self.f.nfev, "njev": self.f.njev, "nhev": self.f.nhev}

    def _on_bounds(
        self, box: CountedConstraints, x: Vector, g: Vector
    ) -> dict[str, Any]:
        """The multipliers of the bounds, and the residuals that they leave."""
        model = self.found.model if self.found else None
        size, terms = (model.size, model.gradient_size) if model else (box.sizes(x), 0)
        at = Linearization(x, g, x[:0], np.zeros((0, x.size)), 0, box.lower, box.upper)
        load = g * box.blocks(x, g, self.tol.acceptable * size)
        y = at.multipliers(np.append(load, -load).clip(0.0) + 0.0)
        check = residuals(at, y, size, terms)
        return {"multipliers": y, "kuhn_tucker": check, "optimality": check.largest}

    def examine(self, x: Vector, *, final: bool) -> Verdict:
        earlier = self.found.model if self.found else None
        self.found = examine(self.problem(), x, self.tol, final=final, earlier=earlier)
        return self.found

    def conclusion(self, found: Verdict) -> Stop:
        """The end of a run at a stationary point, or its restart from a lower one."""
        if found.success:
            return Stop(Status.CONVERGED, found.message)
        saddle = found.finding is Finding.SADDLE
        stop = Stop(Status.NOT_A_MINIMUM if saddle else Status.STALLED, found.message)
        if found.lower is None:
            return stop
        return Restart(stop, found.lower, _REASONS[found.finding])

    def explain(self, found: Verdict, stop: Stop) -> Stop:
        """What to say of a stall at a point that is not stationary."""
        if found.finding is Finding.IRREGULAR:
            return Stop(Status.STALLED, found.message)
        if self.tol.acceptable < found.distance < self.tolerances.acceptable:
            return Stop(
                Status.STALLED,
                f"The method stalled about {found.distance:.0e} from a stationary "
                "point, short of tol. Raise tol.",
            )
        return stop

    def _is_due(self, point: Iterate) -> bool:
        """Whether x could pass, and has improved enough on the last failure."""
        small = point.optimality <= min(self._wait_for, self.gtol)
        return small and not self._valley and self.infeasibility <= self.tol.feasible

    def _rule(self, point: Iterate) -> Stop | None:
        """Examine a point that looks close. If it fails, say when to look again."""
        found = self.examine(point.x, final=point.optimality == 0)
        if found.finding is Finding.VALLEY:
            self._valley = found
        elif found.stationary and found.finding not in _MAY_PASS_LATER:
            return self.conclusion(found)
        elif found.finding is Finding.IRREGULAR and found.distance <= self.tol.aim:
            return Stop(Status.STALLED, found.message)
        self._failures += 1
        power = min(self._failures, 3)
        share = min(1 / found.excess, 0.5) ** power if found.excess else 0.5
        if not isinstance(found.model, DenseModel):
            share /= LARGE_RETRY_FACTOR
        self._wait_for = point.optimality * max(share, MIN_RETRY_RATIO)
        return None

    def _stagnates(self, point: Iterate) -> bool:
        """Whether the run has long stood still, or gone round in a short cycle."""
        value, outside, record = point.fun, self.infeasibility, self._record
        level = abs(value - record.fun) <= VALUE_RTOL * abs(value)
        if not level or point.optimality < record.optimality:
            self._record = point
        if point.optimality < STAGNATION_RATIO * self._least:
            self._least, self._waited, self._idle = point.optimality, 0, 0
        self._waited += 1
        if self._waited <= MAX_CYCLE:
            self._visited.append((value, outside))
            return False
        slight, error = self.rounding(value), VALUE_RTOL + VIOLATION_RTOL * outside
        repeats = any(
            abs(value - old_value) <= slight and abs(outside - old) <= error
            for old_value, old in self._visited
        )
        x, move = point.x, point.x - self._last.x
        short = norm(move) <= STEP_RTOL * norm(x)
        repeats = repeats or (short and all(np.abs(move) <= STEP_RTOL * np.abs(x)))
        self._idle = self._idle + 1 if repeats else 0
        self._visited.append((value, outside))
        return self._idle > PATIENCE + min(4 * point.x.size, MAX_EXTRA_PATIENCE)

    def rounding(self, value: float) -> float:
        """A change in f that is nothing beside f, and beside the fall of the run."""
        fall = abs(self.first.fun - value)
        return VALUE_RTOL * (abs(value) + EPS * fall)
