"""The judge of unconstrained minimization: is this point a local minimizer?

A small gradient proves nothing, because it is small or large with the units of f.
Newton's step −H⁻¹g has the units of x and none of f, and it estimates the distance
to the minimizer. A run succeeds when that step is within `tol` of x's own size,
and values of f around x confirm that the point lies at the bottom of a bowl.

Measuring H costs about n gradients, so it waits until a free estimate from the
last step says that the test is likely to pass, and is kept while it stays true.

The verdict is only as good as double precision. Where the condition number of H is
above about 1e25, rounding x changes f by more than the floor of a valley falls, and
a point on that floor passes. The message then says that f is almost flat.
"""

import math
from typing import Any

import numpy as np
from scipy.linalg.blas import dnrm2 as norm

from optlib.core._arrays import EPS, largest
from optlib.core._checks import as_positive
from optlib.core._curvature import Model, quadratic_model
from optlib.core._driver import Judge, Stop
from optlib.core._functions import Objective, non_finite, unbounded
from optlib.core._history import Iterate
from optlib.core._probes import Shape, Survey
from optlib.core._result import Status
from optlib.core._rulings import ADVICE, converged, fault, short_of_tol

DEFAULT_TOL = 1e-7
# Without a tol from the user, this is enough once the method can get no closer.
ACCEPTABLE = 1e-5
# A run that has stalled may be a hundred times farther off, if the gain left is less
# than this part of f.
INVISIBLE = 1e-12
# The rounding of an f that loses three digits to cancellation.
BLUR = 1000 * EPS


class MinimumJudge(Judge):
    """Decides from f and its derivatives alone, never from a method's estimates."""

    def __init__(self, f: Objective, tol: float | None, gtol: float | None) -> None:
        self.f = f
        self.tol = DEFAULT_TOL if tol is None else as_positive("tol", tol)
        self.acceptable = ACCEPTABLE if tol is None else self.tol
        self.gtol = math.inf if gtol is None else as_positive("gtol", gtol)
        self._start = self._record = self._last = _NOWHERE
        self._g = self._last_g = _NOWHERE.x
        self._model: Model | None = None
        self._measure_below = math.inf
        self._idle = 0

    def measure(self, point: Iterate) -> None:
        point.fun, g = self.f._value_and_gradient(point.x)
        if math.isfinite(point.fun):
            self._g, point.optimality = g, norm(g)
        if self._start is _NOWHERE:
            self._start = point

    def verdict(self, point: Iterate) -> Stop | None:
        x, length = point.x, norm(point.x)
        in_order = length <= self.f._far and point.optimality < math.inf
        if not in_order and (stop := self._lost(point)):
            return stop
        self._watch_progress(point)
        if not self._looks_close(point, length) or point.optimality > self.gtol:
            return None
        if point.optimality == 0:
            return self._examine(point, self._measured(point), final=True)
        model = self._model and self._model.moved_to(x, self._g)
        if model is None and point.optimality <= self._measure_below:
            model = self._measured(point)
        return self._examine(point, model, final=False)

    def review(self, best: Iterate, stop: Stop) -> tuple[Iterate, Stop]:
        self.f.takes_detours = False  # The method has ended.
        value, x = self.f.lowest
        if -math.inf < value < best.fun - 8 * EPS * abs(best.fun):
            best = Iterate(x)
            self.measure(best)
        if stop.status not in (Status.STALLED, Status.MAX_ITERATIONS):
            return best, stop
        # Among values that differ by rounding alone, the gradient picks the best.
        tied = self._record.fun <= best.fun + BLUR * abs(best.fun)
        point = self._record if tied else best
        if not (math.isfinite(point.optimality) and point.optimality <= self.gtol):
            return best, stop
        final = stop.status is Status.STALLED
        ruling = self._examine(point, self._measured(point), final=final, aim=False)
        if ruling is not None and ruling.status is Status.CONVERGED:
            return point, ruling
        return best, ruling or stop

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        return {"nfev": self.f.nfev, "njev": self.f.njev, "nhev": self.f.nhev}

    def _lost(self, point: Iterate) -> Stop | None:
        """The end of a run that has run away, or has left the domain of f."""
        if point is not self._start and self.f.runs_away(point.x, point.fun):
            return unbounded(point.x, point.fun)
        if not math.isfinite(point.fun):
            return non_finite("fun", point.x)
        if not math.isfinite(point.optimality):
            return non_finite("The gradient (jac)", point.x)
        return None

    def _watch_progress(self, point: Iterate) -> None:
        """End a run that has long changed neither f nor the gradient for the better."""
        record = self._record
        level = abs(point.fun - record.fun) <= BLUR * abs(point.fun)
        if not level or point.optimality < record.optimality:
            self._record, self._idle = point, 0
            return
        self._idle += 1
        patience = min(4 * point.x.size, 2000) + 20
        if self._idle == patience // 2 and self.f.takes_detours:
            self.f.detour = point.x.copy()  # A fresh start may help.
        if self._idle > patience:
            raise Stop(Status.STALLED, "The steps no longer lower f. " + ADVICE)

    def _looks_close(self, point: Iterate, length: float) -> bool:
        """Estimate Newton's step for free, from the curvature along the last step."""
        x, g, last, last_g = point.x, self._g, self._last, self._last_g
        self._last, self._last_g = point, g
        if point is self._start or point.optimality == 0:
            return point.optimality == 0
        # A move this long, for each unit of change in the gradient, puts x within tol.
        allowed = self.tol * max(length, 1.0) / point.optimality
        most = allowed * (point.optimality + last.optimality)
        if abs(x.item(0) - last.x.item(0)) > most:
            return False  # One entry settles most cases, with no vector arithmetic.
        return norm(x - last.x) <= allowed * norm(g - last_g)

    def _measured(self, point: Iterate) -> Model | None:
        self._model = quadratic_model(self.f, point.x, self._start.x)
        self._measure_below = point.optimality / 2
        return self._model

    def _examine(
        self, point: Iterate, model: Model | None, *, final: bool, aim: bool = True
    ) -> Stop | None:
        """The full test. `final` says that the method can get no closer.

        With `aim` the method can still go on, and is asked for a little more.
        """
        if model is None:
            return None
        distance = _distance(model, final)
        if final:
            invisible = model.gain <= INVISIBLE * abs(point.fun)
            excess = distance / (self.acceptable * (100 if invisible else 1))
        else:
            excess = max(distance, self._shortfall(point, model, aim)) / self.tol
            if self._lost_in_differences(point, model):
                excess = min(excess, _distance(model, True) / (100 * self.acceptable))
        if excess <= 1:
            return self._confirm(point, model, distance, final)
        if model is self._model:  # Measure again when the gradient has fallen enough.
            self._measure_below = point.optimality * max(min(1 / excess, 0.5), 1e-4)
        return short_of_tol(distance) if final and distance < ACCEPTABLE else None

    def _lost_in_differences(self, point: Iterate, model: Model) -> bool:
        """Whether Newton's step is only the error of differences, along a flat floor.

        A method wanders on such a floor without ever stalling.
        """
        flat = self.f.by_differences and model.singular
        return flat and model.gain <= INVISIBLE * abs(point.fun)

    def _shortfall(self, point: Iterate, model: Model, aim: bool) -> float:
        """Two more measures of distance, for an x that is large only by an offset.

        One sets the gain left against that of the whole run. The other holds a
        variable far above 1 to more digits.
        """
        height = abs(point.fun) + abs(self._start.fun - point.fun)
        by_gain = math.sqrt(max(model.gain, 0) / height) / 100 if height else math.inf
        if not aim:
            return by_gain
        return max(by_gain, largest(model.step / (100 + 1e-5 * model.size)))

    def _confirm(
        self, point: Iterate, model: Model, distance: float, final: bool
    ) -> Stop | None:
        """Newton's step is short. Values of f have the last word."""
        survey = Survey(self.f, model, point.fun, self._start.x)
        shape = survey.shape()
        if shape in (Shape.BOWL, Shape.LEDGE):
            return converged(distance, singular=model.singular or shape is Shape.LEDGE)
        self._model = None
        lower = shape in (Shape.FALLS, Shape.VALLEY, Shape.PLATEAU)
        if lower and self.f.takes_detours and point is not self._start:
            self.f.detour, self._measure_below = survey.lowest[1], math.inf
            return None
        if shape in (Shape.KINK, Shape.SLOPES, Shape.VALLEY) and not final:
            self._measure_below = point.optimality / 2
            return None
        return fault(shape, point.x)


_NOWHERE = Iterate(np.empty(0))


def _distance(model: Model, final: bool) -> float:
    """The length of Newton's step relative to x, variable by variable.

    A variable whose best value is zero has no size of its own. It passes when both
    it and its step are small against the size that the model gives it.
    """
    x, step = np.abs(model.x), np.abs(model.step)
    near_zero = (step if final else np.maximum(x, step)) / model.size
    distance = largest(np.fmin(step / x, near_zero))
    return math.inf if math.isnan(distance) else distance
