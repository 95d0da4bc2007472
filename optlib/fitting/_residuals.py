"""A user's residuals, their linear model r + J p, and the steps that it suggests."""

import math
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np

from optlib._verdict._model import HIGH_SNR
from optlib.algorithms.nonlinear_least_squares import decrease
from optlib.core._arrays import (
    EPS,
    Matrix,
    Vector,
    generic_direction,
    norm,
    or_one,
    row_lengths,
    svd,
)
from optlib.core._bounded_lstsq import bounded_lstsq
from optlib.core._checks import check_dense, check_size
from optlib.core._constraints import CountedConstraints
from optlib.core._counted import Function, VectorFunction
from optlib.core._differences import (
    EXTRAPOLATED_STEP,
    GOOD_ENOUGH,
    SMALL,
    USELESS,
    Axis,
    Difference,
    Limits,
    beside,
    slopes,
)
from optlib.core._hessian import OFFSET
from optlib.core._objective import non_finite

MAX_CUTOFF = 1e-5
# A numerical rank means something only at a gap in the singular values. Those of
# powers or of exponentials fall steadily, by a factor of up to about 30 each.
RANK_GAP = 100
# Removing this part of r would change only the seventh digit of the sum of squares.
NEGLIGIBLE = 1e-3
# The relative room that a test of the Jacobian needs: its steps, and some to spare.
ROOM_TO_TEST = 10 * EXTRAPOLATED_STEP

MAX_PARAMETERS = 2000
MAX_WITHOUT_JACOBIAN = 500


class LinearModel:
    """r and J at x, with J factored so that the units of x drop out.

    Attributes
    ----------
    errors : array
        The relative error of each column of J.
    columns : list or None
        The differences that gave J, unless it is the user's.
    lengths, scale : array
        The norm of each column, and the same with 1 in place of 0.
    noise : array
        The rounding in each residual, which is that of the terms it is made from.
    """

    def __init__(
        self,
        x: Vector,
        r: Vector,
        J: Matrix,
        errors: Vector,
        columns: list[Difference] | None = None,
    ) -> None:
        self.columns = columns
        self.x, self.r, self.J, self.errors = x, r, J, errors
        self.lengths = np.array([norm(column) for column in J.T])
        self.scale = or_one(self.lengths)
        self.noise = 2 * EPS * (np.abs(r) + np.abs(J) @ np.abs(x))
        #: A change in ½‖r‖² smaller than this may be nothing but rounding.
        self.rounding = float(self.noise @ np.abs(r))
        self.gradient = r @ J

    @cached_property
    def svd(self) -> tuple[Matrix, Vector, Matrix]:
        """U, s and Vᵀ of J with unit columns, less what J's own error could explain."""
        A = self.J / self.scale
        order = np.argsort(-row_lengths(A))  # Then heavy rows do not blur light ones.
        U, s, Vt = svd(A[order])
        keep = s > self.cutoff(np.abs(Vt) @ self.errors)
        if not keep.all():  # A row errs by its own size, and not by the heaviest one's.
            B = A / or_one(np.maximum(self.noise, np.median(self.noise)))[:, None]
            even = svd(B / or_one(row_lengths(B.T)))[1]
            keep |= (even > RANK_GAP * MAX_CUTOFF) & (s > 0)
        return U[np.argsort(order)][:, keep], s[keep], Vt[keep]

    def cutoff(self, error: Any) -> Any:
        """The singular value that such an error in the columns could explain."""
        rounding = 4 * max(self.J.shape) ** 0.5 * EPS
        return np.minimum(rounding + 3 * error, MAX_CUTOFF)

    @property
    def rank(self) -> int:
        return self.svd[1].size

    @property
    def may_hide_a_fall(self) -> bool:
        """Whether J sinks into its own error with no gap, and r could still shrink.

        The directions that it drops are then not redundant, but only unresolved.
        """
        kept, most = self.svd[1], min(self.J.shape[0], np.count_nonzero(self.lengths))
        fall = kept[-2] / kept[-1] if 1 < kept.size < most else 0.0
        cutoff = self.cutoff(norm(self.errors))
        if fall > RANK_GAP and kept[-1] / fall < cutoff:
            return True  # Those of powers far from zero fall steeply, but steadily.
        if not (kept.size and kept[-1] < RANK_GAP * cutoff):
            return False
        clear = norm(self.r[np.abs(self.r) > HIGH_SNR * self.noise])
        return (clear if kept.size < most else self.explained) > NEGLIGIBLE * clear > 0

    @cached_property
    def explained(self) -> float:
        """The length of the part of r that a step can remove."""
        return norm(self.r @ self.svd[0])

    def unexplained(self, v: Vector) -> Vector:
        """The part of v, or of each of its columns, that no step can remove."""
        U = self.svd[0]
        return v - U @ (U.T @ v)

    def without(self, held: Vector) -> "LinearModel":
        """The same, with a column of zeros for each variable that is `held`."""
        if not held.any():
            return self
        face = LinearModel(self.x, self.r, self.J * ~held, self.errors * ~held)
        face.noise = self.noise
        return face

    def step(self) -> Vector:
        """The p that minimizes ‖r + J p‖: the shortest, if J has dependent columns."""
        U, s, Vt = self.svd
        return -(self.r @ U / s) @ Vt / self.scale

    def decrease(self, p: Vector) -> float:
        """The fall in ½‖r‖² that the model promises for the step p."""
        change = self.J @ p
        return -float(change @ (self.r + change / 2))


class DampedSystem:
    """Solves (JᵀJ + δD²) p = −Jᵀr for any δ and r, without ever forming JᵀJ."""

    def __init__(self, model: LinearModel, D: Vector) -> None:
        U, s, Vt = model.svd
        self.model, self.D = model, or_one(D)
        turn, self._s, self._Vt = svd(s[:, None] * Vt * (model.lengths / self.D))
        self._s = np.maximum(self._s, EPS**4)
        self._U = U @ turn

    def length(self, p: Vector) -> float:
        """‖D p‖."""
        return norm(self.D * p)

    def solve(self, r: Vector, delta: float) -> Vector:
        return -(r @ self._U * self._s / (self._s**2 + delta)) @ self._Vt / self.D

    def within(self, p: Vector, lower: Vector, upper: Vector, delta: float) -> Vector:
        """The step p for this δ, or else the best one with lower ≤ p ≤ upper."""
        model = self.model
        p = p * (model.lengths > 0)
        if ((lower <= p) & (p <= upper)).all():
            return p
        U, s, Vt = model.svd
        A = np.vstack([s[:, None] * Vt * model.lengths, np.diag(delta**0.5 * self.D)])
        return bounded_lstsq(A, np.append(-model.r @ U, 0 * p), lower, upper)

    def damping_for(self, radius: float) -> float:
        """The least δ ≥ 0 that brings ‖D p‖ within about `radius`.

        1/‖D p‖ is concave in δ and nearly linear, so Newton's method on it rises to
        the root in a few steps.
        """
        s, delta = self._s, 0.0
        pull = self.model.r @ self._U * s / radius
        for _ in range(40):
            z = pull / (s**2 + delta)
            length = norm(z)
            if not length > 1.1:
                break
            delta += (length - 1) / np.sum((z / length) ** 2 / (s**2 + delta))
        return float(delta)


class Residuals:
    """``r(x)``, its linear model at a point, and the true worth of a step.

    ``tangent(x)``, if given, is a smoother function with the same Jacobian at x.
    """

    def __init__(
        self,
        fun: Function,
        x0: Vector,
        jac: Function | None,
        box: CountedConstraints | None = None,
        tangent: Function | None = None,
    ) -> None:
        instead = "use scipy.optimize.least_squares with a sparse Jacobian"
        check_size("the length of x0", x0.size, MAX_PARAMETERS, instead)
        if jac is None:
            what = "without a Jacobian, the length of x0"
            check_size(what, x0.size, MAX_WITHOUT_JACOBIAN, "pass jac")
        self.box, self._tangent = box, tangent
        inside = box and box.vector_function("fun", fun, jac)
        self.function: VectorFunction = inside or VectorFunction(fun, x0, jac=jac)
        check_dense("the Jacobian", self.function.m, x0.size)
        self._jacobian = None if jac is None else self.function.jacobian
        self._models: deque[LinearModel] = deque(maxlen=2)
        self._samples = 0

    def __call__(self, x: Vector) -> Vector:
        return self.function(x)

    @contextmanager
    def measuring(self) -> Iterator[None]:
        """Calls made in this block are not `trials`."""
        before = self.function.nfev
        yield
        self._samples += self.function.nfev - before

    def sample(self, x: Vector) -> Vector:
        """The residuals for a measurement: counted, but not remembered."""
        with self.measuring():
            return self.function.sample(x)

    def half_square(self, x: Vector) -> float:
        """½‖r‖² for a measurement."""
        r = self.sample(x)
        return float(r @ r) / 2

    def gradient(self, x: Vector) -> Vector:
        """Jᵀr for a measurement."""
        r = self.sample(x)
        J = self._jacobian(x) if self._jacobian else slopes(self._columns(x, r))
        return r @ J

    @property
    def trials(self) -> int:
        """The number of calls of the residuals, less those for measurements."""
        return self.function.nfev - self._samples

    def jacobian(self, x: Vector) -> Matrix:
        return self.linearize(x).J

    def linearize(self, x: Vector) -> LinearModel:
        """The linear model at x. The run ends if the Jacobian is not finite there."""
        model = self.model_at(x)
        if model is None:
            raise non_finite("The Jacobian", x)
        return model

    def on_face(self, x: Vector) -> LinearModel:
        """The same, with a column of zeros for each variable that a bound holds."""
        model = self.linearize(x)
        return model.without(self.box.blocks(x, model.gradient)) if self.box else model

    def active_mask(self, x: Vector) -> Vector:
        """−1 or 1 where a lower or an upper bound holds x beyond doubt, and else 0."""
        if (box := self.box) is None or (model := self.model_at(x)) is None:
            return np.zeros(x.size, int)
        side = np.where(x <= box.lower, -1, x >= box.upper)
        face = model.without(side != 0)
        left, J = face.unexplained(model.r), face.unexplained(model.J)
        error = model.cutoff(norm(model.errors)) * np.abs(model.J)
        doubt = model.noise @ np.abs(J) + np.abs(left) @ error
        return side * ((-side * (left @ J) > doubt) | (box.lower == box.upper))

    def model_at(self, x: Vector) -> LinearModel | None:
        """The linear model at x, or None where r or J is not finite."""
        for model in self._models:
            if np.array_equal(model.x, x):
                return model
        r = self(x)
        if not np.isfinite(r).all():
            return None
        columns = None if self._jacobian else self._columns(x, r)
        J = slopes(columns) if columns else self.function.jacobian(x)
        if not np.isfinite(J).all():
            return None
        errors = np.full(x.size, EPS)
        if columns:
            errors = np.array([min(column.error, 1.0) for column in columns])
        columns = None if self._tangent else columns  # They lack r's curvature.
        self._models.append(LinearModel(x.copy(), r, J, errors, columns))
        return self._models[-1]

    def _columns(self, x: Vector, r: Vector) -> list[Difference]:
        """The Jacobian by extrapolated differences.

        A fit ends where Jᵀr = 0, and r is not small there. An error in J therefore
        moves the answer, by that error times the square of J's condition number.
        """
        columns, sample = [], self.sample
        if self._tangent:
            x = self.box.clip(x) if self.box else x
            smoother = VectorFunction(self._tangent(x), x)
            sample, r = smoother.sample, smoother(x)
        for i, size in enumerate(_own_size(x).tolist()):
            axis = Axis(sample, x, r, i, (self.function.lower, self.function.upper))
            found = axis.extrapolated(EXTRAPOLATED_STEP * size)
            if size > OFFSET and found.error > GOOD_ENOUGH:  # It may have leapt a peak.
                short = axis.extrapolated(EXTRAPOLATED_STEP + HIGH_SNR * EPS * size)
                found = short if short.error < found.error else found
            rounding = norm(found.slope) * found.step <= 100 * EPS * norm(r)
            if found.error >= USELESS and rounding:
                found = found._replace(slope=0 * r, curvature=0 * r, error=0.0)
            columns.append(found)
        return columns

    def contradicts_jacobian(self, x: Vector, size: Vector) -> bool:
        """Whether the user's Jacobian clearly misses the slope along some line."""
        if self._jacobian is None:
            return False
        model, zero = self.linearize(x), np.zeros(1)
        # A variable that is large only by an offset must not drown the others.
        visible = HIGH_SNR * norm(model.noise) / EXTRAPOLATED_STEP
        effect = max((model.scale * _own_size(x)).min(), visible)
        size = np.minimum(size, effect / model.scale)
        d, J = size * generic_direction(x.size), model.J
        box, far = self.box, ROOM_TO_TEST
        ends: Limits = None, None
        if box and (np.minimum(x - box.lower, box.upper - x) < far * size).any():
            d = (beside(x, far * size, box.lower, box.upper) - x) / far
            ends = zero, zero + far  # Look inward only.
        line = Axis(lambda t: self.sample(x + t * d), zero, self(x), 0, ends)
        found = line.extrapolated(EXTRAPOLATED_STEP)
        terms = norm(np.abs(J) @ np.abs(d)) + norm(found.curvature) * found.step
        miss = norm(found.slope - J @ d) - norm(model.noise) / found.step
        return miss > (1e-6 + 100 * found.error) * terms

    def decrease(self, model: LinearModel, p: Vector) -> float:
        """The true fall in ½‖r‖² for the step p, and −∞ outside the domain.

        In the last few steps the fall is lost in rounding. The slopes at the two
        ends are not, and their mean measures it.
        """
        fall = fall_between(model.r, self(model.x + p))
        if abs(fall) <= model.rounding and model.explained**2 <= 1e4 * model.rounding:
            end = self.model_at(model.x + p)
            return -float((model.gradient + end.gradient) @ p) / 2 if end else -math.inf
        return fall


def _own_size(x: Vector) -> Vector:
    return np.where(np.abs(x) < SMALL, 1.0, np.abs(x))


def fall_between(before: Vector, after: Vector) -> float:
    """The listings' `decrease`, but −∞ if that is not a number."""
    found = float(decrease(before, after))
    return found if math.isfinite(found) else -math.inf
