"""A user's residuals, as the fitting methods see them."""

import math
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from optlib.core._arrays import EPS, Vector, generic_direction, norm
from optlib.core._checks import check_dense, check_size
from optlib.core._differences import (
    EXTRAPOLATED_STEP,
    SMALL,
    USELESS,
    Axis,
    Difference,
    slopes,
)
from optlib.core._functions import Function, non_finite
from optlib.core._vector_function import VectorFunction
from optlib.fitting._linear_model import LinearModel

MAX_PARAMETERS = 2000
MAX_WITHOUT_JACOBIAN = 500


class Residuals:
    """``r(x)``, its linear model at a point, and the true worth of a step."""

    def __init__(self, fun: Function, x0: Vector, jac: Function | None) -> None:
        instead = "use scipy.optimize.least_squares with a sparse Jacobian"
        check_size("the length of x0", x0.size, MAX_PARAMETERS, instead)
        if jac is None:
            what = "without a Jacobian, the length of x0"
            check_size(what, x0.size, MAX_WITHOUT_JACOBIAN, "pass jac")
        self.function = VectorFunction(fun, x0, jac=jac)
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
        return r @ (
            self._jacobian(x) if self._jacobian else slopes(self._columns(x, r))
        )

    @property
    def trials(self) -> int:
        """The number of calls of the residuals, less those for measurements."""
        return self.function.nfev - self._samples

    def linearize(self, x: Vector) -> LinearModel:
        """The linear model at x. The run ends if the Jacobian is not finite there."""
        model = self.model_at(x)
        if model is None:
            raise non_finite("The Jacobian", x)
        return model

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
        self._models.append(LinearModel(x.copy(), r, J, errors, columns))
        return self._models[-1]

    def _columns(self, x: Vector, r: Vector) -> list[Difference]:
        """The Jacobian by extrapolated differences.

        A fit ends where Jᵀr = 0, and r is not small there. An error in J therefore
        moves the answer, by that error times the square of J's condition number.
        """
        columns = []
        for i, size in enumerate(np.where(np.abs(x) < SMALL, 1.0, np.abs(x)).tolist()):
            axis = Axis(self.sample, x, r, i, (None, None))
            found = axis.extrapolated(EXTRAPOLATED_STEP * size)
            rounding = norm(found.slope) * found.step <= 100 * EPS * norm(r)
            if found.error >= USELESS and rounding:
                found = found._replace(slope=0 * r, curvature=0 * r, error=0.0)
            columns.append(found)
        return columns

    def contradicts_jacobian(self, x: Vector, size: Vector) -> bool:
        """Whether the user's Jacobian clearly misses the slope along some line."""
        if self._jacobian is None:
            return False
        d, J, zero = size * generic_direction(x.size), self._jacobian(x), np.zeros(1)
        line = Axis(lambda t: self.sample(x + t * d), zero, self(x), 0, (None, None))
        found = line.extrapolated(EXTRAPOLATED_STEP)
        terms = norm(np.abs(J) @ np.abs(d)) + norm(found.curvature) * found.step
        return norm(found.slope - J @ d) > (1e-6 + 100 * found.error) * terms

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


def fall_between(before: Vector, after: Vector) -> float:
    """½‖before‖² − ½‖after‖², without cancellation. −∞ if it is not a number."""
    fall = float((before - after) @ (before + after)) / 2
    return fall if math.isfinite(fall) else -math.inf
