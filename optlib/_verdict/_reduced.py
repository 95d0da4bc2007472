"""The reduced function: f on the feasible set near x, and the errors in its values."""

import math
from typing import NamedTuple

import numpy as np

from optlib._verdict._model import HIGH_SNR, ROUNDING, Model
from optlib._verdict._projection import FEASIBLE_TOL, STALLED_TOL, Projector
from optlib.core._arrays import EPS, Matrix, Vector, generic_direction, norm

# An inner minimization has this many steps, and two more for each axis: BFGS needs
# about one for each on a quadratic, and more in a valley that bends.
INNER_STEPS = 20
# It quarters a step that fails, at most this often: down to about 1e-4 of its length.
MAX_BACKTRACKS = 8
# It has converged when its model promises less than this part of the fall asked for.
# Near 1 it would give up wherever the model understates the fall.
DECREMENT_RTOL = 0.01
# After this many gradients, and two for each variable, a search begins nothing new. So
# on a large problem its cost stays near that of two Hessians.
GRADIENT_BUDGET = 60
# Before a new direction, this many steps back onto the constraints count as a gradient.
# A step often keeps its Jacobian, and then costs only one value of the constraints.
STEPS_PER_GRADIENT = 5
# This many Newton steps take x down a valley's wall, whose height hides its slope. x is
# already close, so a few suffice, and any gain that is left widens the margin.
POLISH_STEPS = 6
# The margin is this many times the errors, each of which is only an estimate.
SAFETY_FACTOR = 10.0
# An f within this many margins of zero is as good as zero: at most two of its digits
# are known.
ZERO_MARGINS = 100.0
# A margin above this part of f leaves a search for lower values without meaning: half
# of the digits of f are then lost.
MARGIN_RTOL = 1e-8
# So does a slope that promises this part of f, and that the search could not follow: a
# fall of that size would change the first digit of f.
MAX_FLAT_SLOPE = 0.1
# A run has travelled if it moved by the first part of x, a change in its first digit.
# It has diverged if it ends the second many times farther out, where its start is lost.
MIN_TRAVEL, DIVERGENCE_RATIO = 0.1, 1e12
# Axes beyond this many earn an inner minimization no more steps, to bound its cost.
MAX_INNER_AXES = 100


class Sample(NamedTuple):
    """A feasible point and the value of f there, which is infinite if there is none."""

    z: Vector
    value: float
    converged: bool = True  # False where an inner iteration gave up.


class ReducedFunction:
    """Moves are projected onto the constraints, which keeps them in the critical cone.

    Attributes
    ----------
    base : Sample
        x, moved down to the floor of its valley. `slope` is the gradient there.
    lowest : Sample
        The lowest so far.
    """

    def __init__(self, model: Model) -> None:
        self.model, self._project, self._gradients = model, Projector(model), 0
        self.lowest = self.base = Sample(model.x, model.value)
        active = model.active
        self.slope = model.gradient if active is None else active.residual / model.size
        # How far above the floor a point is left by an error in the gradient.
        self._error = norm(model.gradient_error @ np.abs(model.positive)) ** 2
        # What is left to gain on the way to the minimizer must not count as a fall.
        self._slack = model.flat_gain + self._polish()
        z, value, *_ = self.base
        if model.by_values and abs(value) < model.gain < HIGH_SNR**2 * abs(value):
            self._slack += abs(value)  # Differences may have stopped it short of zero.
        move = model.inside(z + z * generic_direction(z.size) / HIGH_SNR) - z
        self.noise = model.noise_at(z, value, move)
        self._error += min(model.grain, HIGH_SNR**2 * self.noise or math.inf)
        self._error += STALLED_TOL / FEASIBLE_TOL * model.constraint_noise
        self.is_zero = abs(value) <= ZERO_MARGINS * self.margin(0.0)

    def __call__(self, z: Vector, *, nearby: bool = False) -> Sample:
        if (found := self._project(z, nearby=nearby)) is None:
            return Sample(z, math.inf, converged=False)
        value = self.model.f.sample(found[0]) + found[1]
        sample = Sample(found[0], value if math.isfinite(value) else math.inf)
        if sample.value < self.lowest.value:
            self.lowest = sample
        return sample

    def gradient(self, at: Sample) -> Vector:
        self._gradients += 1
        return self._project.gradient(at.z)

    def height(self, sample: Sample) -> float:
        return sample.value - self.base.value

    def margin(self, t: float) -> float:
        """A change in f that means nothing, at the relative distance t."""
        errors = (self.noise + self._error) * (1 + t) ** 2 + self._slack
        return SAFETY_FACTOR * errors + ROUNDING * abs(self.base.value) + 1e-300

    def clear(self, t: float) -> float:
        """A rise that is beyond doubt, at the relative distance t."""
        # With f at zero, every rounding in a direction would show as a rise.
        tilt = self.is_zero * EPS * self.model.terms * t * t
        return HIGH_SNR * (self.margin(t) + tilt)

    def is_spent(self, *, all_work: bool = False) -> bool:
        """Whether the search has had its share of gradients, or of `all_work`."""
        work = self._gradients + all_work * self._project.steps / STEPS_PER_GRADIENT
        return work > GRADIENT_BUDGET + 2 * self.model.x.size

    def is_blind(self, rise: float, open_ended: bool) -> bool:
        """Whether a fall that matters could have gone unseen, given a `rise` nearby."""
        model, value, margin = self.model, abs(self.base.value), self.margin(0.0)
        start, first = model.problem.start, abs(model.problem.start_value)
        if value <= ZERO_MARGINS * margin:
            # Only a run that has fallen from far above the margin shows f to be zero.
            travelled = not model.y.size and model.length(model.x - start) > MIN_TRAVEL
            return travelled and margin > ZERO_MARGINS * MARGIN_RTOL * first > 0
        # A valley without end falls ever less, the farther a run follows it.
        far = max(norm(self.base.z) / max(norm(start), 1.0), 1.0)
        hidden = margin * far ** (open_ended / 2) > MARGIN_RTOL * value and value > rise
        unexplained = MAX_FLAT_SLOPE * value < model.flat_slope < HIGH_SNR * value
        return hidden or unexplained or far > DIVERGENCE_RATIO

    def minimize(self, here: Sample, B: Matrix, target: float, radius: float) -> Sample:
        """BFGS over here + B u, until f is at most `target` or cannot be.

        The columns of B should have about unit curvature.
        """
        start, S, p, g = here.z, np.eye(B.shape[1]), np.zeros(B.shape[1]), None
        for _ in range(INNER_STEPS + 2 * min(p.size, MAX_INNER_AXES)):
            if not (target < here.value < math.inf and p.size):
                return here
            g, g_old = self.gradient(here) @ B, g
            convex = g_old is not None and p @ (g - g_old) > 0
            if g_old is not None:
                S = _bfgs_update(S, p, g - g_old) if convex else 4 * S
            p = -S @ g
            promise = -(g @ p) / (here.value - target)
            # The first step is tried on a faint promise, since B may be far out.
            if promise < (DECREMENT_RTOL if convex else DECREMENT_RTOL**3):
                return here
            p *= min(1.0, radius / self.model.length(B @ p))
            for _ in range(MAX_BACKTRACKS):
                if (trial := self(here.z + B @ p, nearby=True)).value < here.value:
                    break
                p /= 4
            else:
                return here._replace(converged=promise < DECREMENT_RTOL)
            if self.model.length((here := trial).z - start) > 2 * radius:
                break
        return here._replace(converged=here.value <= target)

    def _polish(self) -> float:
        """Move the base down the walls of its valley. Return the gain that is left."""
        P = self.model.positive
        for k in range(POLISH_STEPS + 1):
            slopes, (z, value, *_) = self.slope @ P, self.base
            gain = float(slopes @ slopes) / 2
            if k == POLISH_STEPS or not gain > self._error + ROUNDING * abs(value):
                break
            if not (trial := self(z - P @ slopes)).value < value:
                break
            self.base, self.slope = trial, self.gradient(trial)
        return gain if math.isfinite(gain) else self.model.gain


def _bfgs_update(S: Matrix, p: Vector, q: Vector) -> Matrix:
    Sq, pq = S @ q, p @ q
    change = np.outer(p, (1 + q @ Sq / pq) * p / 2 - Sq) / pq
    return S + change + change.T
