"""A user's residuals, as the fitting methods see them."""

import math
from collections import deque
from functools import partial

import numpy as np

from optlib.core._arrays import EPS, Matrix, Vector
from optlib.core._checks import check_dense, check_size
from optlib.core._functions import Function, non_finite
from optlib.core._vector_function import VectorFunction
from optlib.fitting._differences import Column, measure_column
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
        self.has_jacobian = jac is not None
        self._models: deque[LinearModel] = deque(maxlen=2)
        self._samples = 0

    def __call__(self, x: Vector) -> Vector:
        return self.function(x)

    def sample(self, x: Vector) -> Vector:
        """The residuals for a measurement: counted, but not remembered."""
        self._samples += 1
        return self.function.sample(x)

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
        if self.has_jacobian:
            J, errors = self.function.jacobian(x), np.full(x.size, EPS)
        else:
            J, errors = stack(self.measure(x, r))
        if not np.isfinite(J).all():
            return None
        self._models.append(LinearModel(x.copy(), r, J, errors))
        return self._models[-1]

    def measure(self, x: Vector, r: Vector) -> list[Column]:
        """The columns of the Jacobian by differences, even if a formula was given."""

        def change(i: int, h: float) -> Vector:
            moved = x.copy()
            moved[i] += h
            return self.sample(moved) - r

        return [measure_column(partial(change, i), r, x[i]) for i in range(x.size)]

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


def stack(columns: list[Column]) -> tuple[Matrix, Vector]:
    """The Jacobian, and the relative error of each column."""
    J = np.stack([column.slope for column in columns], axis=1)
    return J, np.array([min(column.error, 1.0) for column in columns])
