"""What the judges of equations share."""

import math
from typing import Any

import numpy as np

from optlib.core import Iterate, Status, Stop
from optlib.core._arrays import EPS, Vector, norm
from optlib.core._checks import as_positive
from optlib.core._counted import VectorFunction
from optlib.core._driver import Judge
from optlib.core._objective import non_finite


class EquationJudge(Judge):
    """Measures the residual, and holds an estimate of the error against `tol`."""

    def __init__(self, fun: VectorFunction, x0: Vector, tol: float) -> None:
        if fun.m != x0.size:
            raise ValueError(
                f"{fun.name}(x) has length {fun.m}; expected length {x0.size}, one "
                "for each unknown. For more equations use optlib.least_squares"
            )
        self.fun, self._x0 = fun, x0
        self.tol = max(as_positive("tol", tol), 2 * EPS)
        self._small, self.travel = min(norm(x0), 1.0) or 1.0, np.zeros(x0.size)

    def residual(self, x: Vector) -> Vector:
        """What must vanish at a solution."""
        return self.fun(x)

    def measure(self, point: Iterate) -> None:
        point.fun = point.optimality = norm(self.residual(point.x))
        self.travel = np.maximum(self.travel, np.abs(point.x - self._x0))

    def verdict(self, point: Iterate) -> Stop | None:
        if not math.isfinite(point.fun):
            return non_finite(self.fun.name, point.x)
        if point.fun == 0:
            return Stop(Status.CONVERGED, "The equation holds exactly.")
        return None

    def is_small(self, error: float, x: Vector, tol: float) -> bool:
        """Whether `error` is small against x, or both are small against the start."""
        return error <= tol * norm(x) or max(error, norm(x)) <= tol * self._small

    def unsettled(self, errors: Vector, x: Vector) -> Vector:
        """Which unknowns fail that test alone, with the way they came as the start."""
        errors, x, small = np.abs(errors), np.abs(x), np.minimum(self.travel, 1.0)
        return (errors > self.tol * x) & (np.maximum(errors, x) > self.tol * small)

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        return {"nfev": self.fun.nfev, "njev": self.fun.njev}
