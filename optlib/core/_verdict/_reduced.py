"""The reduced function: f on the feasible set near x, and the errors in its values."""

import math
from typing import NamedTuple

import numpy as np

from optlib.core._arrays import (
    EPS,
    Matrix,
    Vector,
    generic_direction,
    is_finite,
    largest,
    norm,
)
from optlib.core._bounded_lstsq import shortest_solution
from optlib.core._verdict._conditions import ActiveSet
from optlib.core._verdict._model import CLEAR, ROUNDING, Model

# An inner minimization has this many steps, and two more for each axis.
INNER_STEPS = 20
# It quarters a step that fails, at most this often.
BACKTRACKS = 8
# It has converged when its model promises less than this part of the fall asked for.
HOPELESS = 0.01
# After this many gradients, and two for each variable, a search begins nothing new.
BUDGET = 60
# This many Newton steps take x down a valley's wall, whose height hides its slope.
POLISH_STEPS = 6
# The margin is this many times the errors, each of which is only an estimate.
SAFETY = 10.0
# An f within this many margins of zero is as good as zero.
AS_GOOD_AS_ZERO = 100.0
# A margin above this part of f leaves a search for lower values without meaning.
BLIND = 1e-8
# So does a slope that promises this part of f, and that the search could not follow.
UNEXPLAINED = 0.1
# A run has travelled if it has moved by the first part of x, and has diverged if it
# ends on flat ground the second many times farther out than it began.
TRAVELLED, DIVERGED = 0.1, 1e12
# Axes beyond this many earn an inner minimization no more steps, to bound its cost.
COUNTED_AXES = 100

# Newton's method returns to the constraints within this many steps, or not at all.
RETURN_STEPS = 12
# It is done at the first relative violation, or at the second if it gains no more.
EXACT, LOOSE = 10 * EPS, 500 * EPS
# It keeps its Jacobian while each step cuts the violation by this factor.
FAST = 100.0
# A projected point is on each constraint that it has met, well within this distance.
TOUCHING = 1e-5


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
        self.model, self._gradients = model, 0
        self.lowest = self.base = Sample(model.x, model.value)
        active = model.active
        self.slope = model.gradient if active is None else active.residual / model.size
        # How far above the floor a point is left by an error in the gradient.
        self._error = norm(model.gradient_error @ np.abs(model.positive)) ** 2
        # What is left to gain on the way to the minimizer must not count as a fall.
        self._slack = model.flat_gain + self._polish()
        z, value, *_ = self.base
        if model.by_values and abs(value) < model.gain < CLEAR**2 * abs(value):
            self._slack += abs(value)  # Differences may have stopped it short of zero.
        move = model.inside(z + z * generic_direction(z.size) / CLEAR) - z
        self.noise = model.noise_at(z, value, move)
        self._error += min(model.grain, CLEAR**2 * self.noise or math.inf)
        self._error += LOOSE / EXACT * model.constraint_noise
        self.is_zero = abs(value) <= AS_GOOD_AS_ZERO * self.margin(0.0)

    def __call__(self, z: Vector) -> Sample:
        if (found := project(self.model, z)) is None:
            return Sample(z, math.inf, converged=False)
        value = self.model.lagrangian(found.z, found.y)
        sample = Sample(found.z, value)
        if sample.value < self.lowest.value:
            self.lowest = sample
        return sample

    def gradient(self, at: Sample) -> Vector:
        self._gradients += 1
        return projected_gradient(self.model, at.z)

    def height(self, sample: Sample) -> float:
        return sample.value - self.base.value

    def margin(self, t: float) -> float:
        """A change in f that means nothing, at the relative distance t."""
        errors = (self.noise + self._error) * (1 + t) ** 2 + self._slack
        return SAFETY * errors + ROUNDING * abs(self.base.value) + 1e-300

    def clear(self, t: float) -> float:
        """A rise that is beyond doubt, at the relative distance t."""
        # With f at zero, every rounding in a direction would show as a rise.
        tilt = self.is_zero * EPS * self.model.terms * t * t
        return CLEAR * (self.margin(t) + tilt)

    def is_spent(self) -> bool:
        """Whether the search has had its share of gradients."""
        return self._gradients > BUDGET + 2 * self.model.x.size

    def is_blind(self, rise: float, open_ended: bool) -> bool:
        """Whether a fall that matters could have gone unseen, given a `rise` nearby."""
        model, value, margin = self.model, abs(self.base.value), self.margin(0.0)
        start, first = model.problem.start, abs(model.problem.start_value)
        if value <= AS_GOOD_AS_ZERO * margin:
            # Only a run that has fallen from far above the margin shows f to be zero.
            travelled = not model.y.size and model.length(model.x - start) > TRAVELLED
            return travelled and margin > AS_GOOD_AS_ZERO * BLIND * first > 0
        # A valley without end falls ever less, the farther a run follows it.
        far = max(norm(self.base.z) / max(norm(start), 1.0), 1.0)
        hidden = margin * far ** (open_ended / 2) > BLIND * value and value > rise
        unexplained = UNEXPLAINED * value < model.flat_slope < CLEAR * value
        return hidden or unexplained or far > DIVERGED

    def minimize(self, here: Sample, B: Matrix, target: float, radius: float) -> Sample:
        """BFGS over here + B u, until f is at most `target` or cannot be.

        The columns of B should have about unit curvature.
        """
        start, S, p, g = here.z, np.eye(B.shape[1]), np.zeros(B.shape[1]), None
        for _ in range(INNER_STEPS + 2 * min(p.size, COUNTED_AXES)):
            if not (target < here.value < math.inf and p.size):
                return here
            g, g_old = self.gradient(here) @ B, g
            convex = g_old is not None and p @ (g - g_old) > 0
            if g_old is not None:
                S = _bfgs_update(S, p, g - g_old) if convex else 4 * S
            p = -S @ g
            promise = -(g @ p) / (here.value - target)
            # The first step is tried on a faint promise, since B may be far out.
            if promise < (HOPELESS if convex else HOPELESS**3):
                return here
            p *= min(1.0, radius / self.model.length(B @ p))
            for _ in range(BACKTRACKS):
                if (trial := self(here.z + B @ p)).value < here.value:
                    break
                p /= 4
            else:
                return here._replace(converged=promise < HOPELESS)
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


class Projection(NamedTuple):
    z: Vector
    y: Vector  # The multipliers of the constraints that were held.


def project(model: Model, z: Vector) -> Projection | None:
    """The feasible point beside z, if one is found."""
    if model.con is None or not is_finite(z):
        return Projection(z, model.y) if is_finite(z) else None
    if model.active is None:  # A matrix-free model has bounds alone.
        return Projection(model.inside(z), model.y)
    found, equalities = _newton(model, z, model.y), model.y * model.con.is_equality
    undone = not found or 2 * model.length(found.z - z) > model.length(z - model.x)
    if undone and (equalities != model.y).any():
        # Dependent inequalities may share a load, and yet not all stay active.
        return _newton(model, z, equalities)
    return found


def projected_gradient(model: Model, z: Vector) -> Vector:
    """∇f at z, less what the constraints that are active there can bear."""
    con, gradient = model.con, model.f._sample_derivative(z)
    if con is None or model.active is None or not is_finite(gradient):
        return gradient
    c, J = con.sample(z) - con.signed(model.levels), con.sample_jacobian(z)
    if not is_finite(J):
        return gradient
    there = model.active.at._replace(x=z, gradient=gradient, values=c, jacobian=J)
    return ActiveSet(there, model.size, TOUCHING, con.dependence).residual / model.size


def _newton(model: Model, z: Vector, y: Vector) -> Projection | None:
    """Step to where each constraint is as it is at x, or else better if y lets it."""
    con, active = model.con, model.active
    assert con is not None and active is not None
    held = con.is_equality | (y != 0)
    levels = np.where(held, model.levels, np.maximum(model.levels, 0.0))
    J = active.at.jacobian
    z, free, last = con.clip(z), model.size * model.free, math.inf
    for _ in range(RETURN_STEPS):
        values = con.sample(z) - levels
        held |= ~(values <= 0)
        rows = np.abs(J[held]) @ np.maximum(model.size, np.abs(z)) + 1e-300
        error = largest(values[held] / rows)
        if error <= EXACT or LOOSE > error > last / 2:
            return Projection(z, y)
        if not error < last / FAST:
            J = con.sample_jacobian(z)
        if not (math.isfinite(error) and is_finite(J)):
            break
        A, b = J[held] * free / rows[:, None], values[held] / rows
        moved = z - free * shortest_solution(A, b, con.dependence)
        z, last = con.clip(moved), error
        free = np.where(z == moved, free, 0.0)
    return None
