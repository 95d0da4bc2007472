"""The judge of fits: does this point minimize f = ½‖r‖², at least locally?

The Gauss–Newton step has the units of x and none of r, and estimates the distance
to the minimizer. When it is short, the judge makes sure that the Jacobian is the
true one, that f does not curve downward, and that x is not on a plateau.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from optlib.core._arrays import EPS, Vector, norm
from optlib.core._driver import Judge, Stop
from optlib.core._functions import non_finite
from optlib.core._history import Iterate
from optlib.core._result import Status
from optlib.fitting._linear_model import LinearModel
from optlib.fitting._neighborhood import (
    Curvature,
    beyond_the_rank,
    has_higher_rank_elsewhere,
    lower_point,
    measured_noise,
)
from optlib.fitting._residuals import Residuals, fall_between, stack

# Once a method can get no closer, the first distance is enough. So is the second,
# if noise in the residuals hides whatever is left to gain.
ACCEPTABLE, ACCEPTABLE_IN_NOISE = 1e-6, 1e-3
PATIENCE = 10  # Iterations without any progress.
MOST_SADDLES = 10


@dataclass(frozen=True)
class Goal:
    """What a run aims at, and what it may spend. `least_squares` explains each."""

    xtol: float = 1e-9
    ftol: float = math.inf
    gtol: float = math.inf
    max_nfev: float = math.inf


class FitJudge(Judge):
    """Decides from the residuals and their derivatives, never from a method's state."""

    def __init__(self, r: Residuals, x0: Vector, goal: Goal) -> None:
        self.r, self.x0, self.goal = r, x0.copy(), goal
        self._size = np.where(x0 == 0, 1.0, np.abs(x0))
        self._first_length = norm(r(x0))
        self._model: LinearModel | None = None  # At the latest iterate.
        self._best: LinearModel | None = None
        self._least_explained, self._idle = math.inf, 0
        self._saddles = 0
        #: A lower point beside the latest iterate, if that has proved to be a saddle.
        self.way_out: Vector | None = None

    def measure(self, point: Iterate) -> None:
        r, self.way_out = self.r(point.x), None
        point.fun = float(r @ r) / 2
        self._model = self.r.model_at(point.x) if math.isfinite(point.fun) else None
        if self._model:
            point.optimality = norm(self._model.gradient)

    def is_better(self, point: Iterate, best: Iterate) -> bool:
        """Of two points whose values differ only by rounding, prefer the later."""
        return point.fun <= best.fun + (self._model.rounding if self._model else 0.0)

    def verdict(self, point: Iterate) -> Stop | None:
        model, goal = self._model, self.goal
        if model is None:
            culprit = "The Jacobian" if math.isfinite(point.fun) else "‖fun‖²"
            if point.fun == 0 and not self.r(point.x).any():
                return Stop(Status.CONVERGED, _EXACT)
            return non_finite(culprit, point.x)
        if not model.r.any():
            return Stop(Status.CONVERGED, _EXACT)
        if (
            self._distance(model, model.step(), goal.xtol) <= goal.xtol
            and model.explained <= math.sqrt(goal.ftol) * norm(model.r)
            and np.abs(model.gradient).max() <= goal.gtol
            and self._zeros_hold(model, goal.xtol)
        ):
            return self._unless_escaped(self._examine(model, None))
        if self.r.trials >= goal.max_nfev:
            message = f"Not converged after {self.r.trials} trials. Raise max_nfev."
            return Stop(Status.MAX_ITERATIONS, message)
        if self._is_idle(model):
            stall = Stop(Status.STALLED, _NO_PROGRESS)
            if not self.is_at_saddle(stall):
                raise stall
        return None

    def is_at_saddle(self, stop: Stop) -> bool:
        """Whether a method that has stalled can go on from `way_out`."""
        if stop.status is not Status.STALLED or self._model is None:
            return False
        return self._unless_escaped(self._examine(self._model, stop)) is None

    def review(self, best: Iterate, stop: Stop) -> tuple[Iterate, Stop]:
        if stop.status is Status.STALLED and (model := self.r.model_at(best.x)):
            stop = self._examine(model, stop)
        return best, stop

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        model = self.r.model_at(point.x)
        details: dict[str, Any] = {"residuals": self.r(point.x).copy()}
        if model:
            details |= {"jacobian": model.J.copy(), "jacobian_error": model.errors}
        counted = self.r.function
        return {"nfev": counted.nfev, "njev": counted.njev, "details": details}

    def _unless_escaped(self, stop: Stop) -> Stop | None:
        if stop.status is not Status.NOT_A_MINIMUM:
            return stop
        self._saddles += 1
        return stop if self._saddles > MOST_SADDLES else None

    def _is_idle(self, model: LinearModel) -> bool:
        """Whether the run has long lowered neither f nor its slope."""
        self._idle += 1
        if not self._best or fall_between(self._best.r, model.r) > model.rounding:
            self._best, self._least_explained, self._idle = model, model.explained, 0
        elif model.explained < 0.9 * self._least_explained:
            self._least_explained, self._idle = model.explained, 0
        # Full steps may climb and come down again, so a high point gets more time.
        high = fall_between(model.r, self._best.r) > 1e3 * model.rounding
        return self._idle > (5 * PATIENCE if high else PATIENCE)

    def _zeros_hold(self, model: LinearModel, tol: float) -> bool:
        """Whether the parameters that pass only as having vanished are best at zero.

        Against a start that was bad enough, a parameter that matters looks like zero.
        """
        if self._distance(model, model.step(), tol, vanish=False) <= tol:
            return True
        kept = np.abs(model.x) > tol * self._size
        there = self.r.model_at(model.x * kept)
        return there is None or _needs_only(there, kept)

    def _distance(
        self, model: LinearModel, step: Vector, tol: float, *, vanish: bool = True
    ) -> float:
        """The length of `step` relative to x, in the worst of the parameters.

        A parameter whose best value is zero has no size of its own. It is measured
        against the change that would matter beside the residuals. Where those vanish
        too, it passes if rounding explains its step, or if it has all but vanished.
        """
        x, step = np.abs(model.x), np.abs(step)
        U, s, Vt = model.svd
        reach = np.abs(model.r) @ np.abs(model.J / model.scale) / model.scale
        reach = np.where(model.lengths > 0, reach, np.inf)
        size = np.maximum(x, np.minimum(reach, np.maximum(self._size, 1.0)))
        if vanish and model.explained <= tol**2 * self._first_length:
            size = np.where(x <= tol * self._size, self._size, size)
        if model.explained <= norm(model.noise):
            blur = np.abs(Vt.T / s @ U.T) @ model.noise / model.scale
            size = np.where(step <= blur, np.maximum(size, blur / tol), size)
        return float(np.max(step / size, where=step != 0, initial=0.0))

    def _examine(self, model: LinearModel, stalled: Stop | None) -> Stop:
        """The full test, of a point that looks close or that a method cannot leave."""
        tol = max(self.goal.xtol, ACCEPTABLE)
        columns = self.r.measure(model.x, model.r)
        steps = np.array([column.step for column in columns])
        true = _if_different(model, *stack(columns)) if self.r.has_jacobian else None
        if true:
            model, stalled = true, Stop(Status.STALLED, _WRONG_JACOBIAN)
        step = model.step()
        distance = self._distance(model, step, tol)
        if distance <= tol and _leaves_nothing(model, step):
            return _converged(model, distance)

        curvature = Curvature(self.r, model, steps)
        if curvature.newton is not None:
            step = curvature.newton
            distance = self._distance(model, step, tol)
        gain = abs(float(model.gradient @ step))
        noise = float(measured_noise(self.r, model, steps) @ np.abs(model.r))
        if gain <= 20 * noise:
            tol = max(tol, ACCEPTABLE_IN_NOISE)
        if stalled and not distance <= tol:
            return stalled
        margin = 100 * (noise + gain)
        self.way_out = lower_point(self.r, model, curvature.weakest, margin)
        if self.way_out is not None:
            return Stop(Status.NOT_A_MINIMUM, _SADDLE)
        if model.rank < model.x.size and curvature.newton is None:
            if model.rank == 0 or has_higher_rank_elsewhere(self.r, model, self.x0):
                return _plateau(model)
            if lower_point(self.r, model, beyond_the_rank(model), margin) is not None:
                return Stop(Status.STALLED, _ILL_CONDITIONED)
        return _converged(model, distance)


def _leaves_nothing(model: LinearModel, step: Vector) -> bool:
    """Whether the step would all but remove the residuals, which nothing can beat."""
    left = np.abs(model.r + model.J @ step)
    return model.rank > 0 and bool((left <= model.noise + 1e-3 * norm(model.r)).all())


def _needs_only(model: LinearModel, kept: Vector) -> bool:
    """Whether these parameters alone can remove as much of r as all of them can."""
    J = model.J / model.scale * kept
    left = model.r - J @ np.linalg.lstsq(J, model.r, rcond=1e-10)[0]
    return norm(left @ model.svd[0]) <= norm(model.noise) + 1e-3 * model.explained


def _if_different(model: LinearModel, J: Vector, errors: Vector) -> LinearModel | None:
    """The model with the measured Jacobian, if the given one clearly disagrees."""
    if not np.isfinite(J).all():
        return None
    measured = LinearModel(model.x, model.r, J, errors)
    gaps = np.array([norm(column) for column in (J - model.J).T])
    differs = gaps > (1e-7 + 100 * errors) * measured.lengths
    return measured if (differs & (measured.lengths > 0)).any() else None


def _converged(model: LinearModel, distance: float) -> Stop:
    distance = max(distance, EPS)
    message = f"A local minimizer, to a relative distance of about {distance:.0e}."
    if model.rank < model.x.size:
        message += (
            f" The Jacobian has rank {model.rank} for {model.x.size} parameters, so "
            "other values may fit as well: see optlib.fitting.uncertainty."
        )
    return Stop(Status.CONVERGED, message)


def _plateau(model: LinearModel) -> Stop:
    dead = ", ".join(f"x[{i}]" for i in np.flatnonzero(model.lengths == 0)[:5])
    return Stop(
        Status.STALLED,
        f"Here the residuals no longer respond to {dead or 'some change of x'}. That "
        "is a plateau or a valley without end, and proves no minimum. Start where "
        "every parameter has an effect.",
    )


_EXACT = "Every residual is exactly zero."
_NO_PROGRESS = (
    "The steps no longer lower the sum of squares. Start elsewhere, use method='lm', "
    "and test the Jacobian with optlib.check_derivatives."
)
_WRONG_JACOBIAN = (
    "jac disagrees with differences of fun. Test it with optlib.check_derivatives, or "
    "leave it out."
)
_ILL_CONDITIONED = (
    "The columns of the Jacobian are too nearly dependent for its accuracy. Pass an "
    "exact jac, use fewer parameters, or center and scale the data."
)
_SADDLE = (
    "The gradient vanishes here, but the sum of squares is lower nearby. Start "
    "elsewhere, with no two parameters equal and none zero."
)
