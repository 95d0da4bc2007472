"""The way back onto the constraints, from a point that a search has moved off them."""

import math

import numpy as np

from optlib._verdict._conditions import ActiveSet
from optlib._verdict._model import Model
from optlib.core._arrays import EPS, Matrix, Vector, is_finite, largest
from optlib.core._bounded_lstsq import shortest_solution

# Newton's method returns to the constraints within this many steps, or not at all. Once
# it doubles its digits, four steps take it from one to sixteen.
MAX_PROJECTION_STEPS = 12
# It is done at the first relative violation, or at the second if it gains no more. They
# are the rounding of a constraint with few terms, and of one with many.
FEASIBLE_TOL, STALLED_TOL = 10 * EPS, 500 * EPS
# It keeps its Jacobian while each step cuts the violation by this factor. At two digits
# a step, it still reaches rounding within its limit.
CONTRACTION_FACTOR = 100.0
# A constraint within this relative distance of a projected point is active. That is far
# above what a projection leaves, and far below a walk's usual first stop.
GAP_RTOL = 1e-5


class Projector:
    """It counts its Newton `steps`. `nearby` means close to the last gradient."""

    def __init__(self, model: Model) -> None:
        self.model, self.steps = model, 0
        self._jacobian: Matrix | None = None

    def __call__(self, z: Vector, *, nearby: bool) -> tuple[Vector, float] | None:
        """The feasible point beside z, if one is found, and yᵀ(c − c(x)) there."""
        model, con = self.model, self.model.con
        if not is_finite(z):
            return None
        if con is None or model.active is None:  # There are at most bounds.
            return model.inside(z), 0.0
        J = model.active.at.jacobian
        J = self._jacobian if nearby and self._jacobian is not None else J
        y = model.y * model.held
        found, equalities = self._newton(z, y, J), y * con.is_equality
        undone = not found or 2 * model.length(found[0] - z) > model.length(z - model.x)
        if undone and (equalities != y).any():
            # Dependent inequalities may share a load, and yet not all stay active.
            return self._newton(z, equalities, J)
        return found

    def gradient(self, z: Vector) -> Vector:
        """∇f at z, less what the constraints that are active there can bear."""
        model, con = self.model, self.model.con
        gradient = model.f._sample_derivative(z)
        if con is None or model.active is None or not is_finite(gradient):
            return gradient
        c, J = con.sample(z) - con.signed(model.levels), con.sample_jacobian(z)
        if not is_finite(J):
            return gradient
        self._jacobian = J
        at = model.active.at._replace(x=z, gradient=gradient, values=c, jacobian=J)
        return ActiveSet(at, model.size, GAP_RTOL, con.dependence).residual / model.size

    def _newton(self, z: Vector, y: Vector, J: Matrix) -> tuple[Vector, float] | None:
        """Step to where each constraint is as at x, or else better if y lets it."""
        model, con = self.model, self.model.con
        assert con is not None
        held = con.is_equality | (y != 0)
        levels = np.where(held, model.levels, np.maximum(model.levels, 0.0))
        z, free, last = con.clip(z), model.size * model.free, math.inf
        for _ in range(MAX_PROJECTION_STEPS):
            values = con.sample(z) - levels
            held |= ~(values <= 0)
            rows = np.abs(J[held]) @ np.maximum(model.size, np.abs(z)) + 1e-300
            error = largest(values[held] / rows)
            if error <= FEASIBLE_TOL or STALLED_TOL > error > last / 2:
                return z, float(y[held] @ values[held])
            if not error < last / CONTRACTION_FACTOR:
                J = con.sample_jacobian(z)
            if not (math.isfinite(error) and is_finite(J)):
                break
            A, b = J[held] * free / rows[:, None], values[held] / rows
            moved = z - free * shortest_solution(A, b, con.dependence)
            z, last, self.steps = con.clip(moved), error, self.steps + 1
            free = np.where(z == moved, free, 0.0)
        return None
