"""Robust losses, as least squares in residuals that grow more slowly.

With z = (r/C)², the cost ½C²ρ(z) is half the square of r √(ρ(z)/z).
"""

from dataclasses import replace
from typing import Any

import numpy as np

from optlib.core import Result
from optlib.core._arrays import EPS, Matrix, Vector
from optlib.core._checks import as_matrix, as_positive, as_vector, choose
from optlib.core._counted import Function


def _soft_l1(z: Vector) -> list[Vector]:
    root = np.sqrt(1 + z)
    return [2 * z / (root + 1), 1 / root, -0.5 / root**3]


def _huber(z: Vector) -> list[Vector]:
    root = np.sqrt(np.maximum(z, 1))
    return [np.where(z > 1, 2 * root - 1, z), 1 / root, -0.5 / root**3 * (z > 1)]


#: Each gives ρ(z), ρ′(z) and ρ″(z).
LOSSES: dict[str, Any] = {
    "linear": None,
    "soft_l1": _soft_l1,
    "huber": _huber,
    "cauchy": lambda z: [np.log1p(z), 1 / (1 + z), -1 / (1 + z) ** 2],
    "arctan": lambda z: [np.arctan(z), 1 / (1 + z * z), -2 * z / (1 + z * z) ** 2],
}


class RobustFit:
    """`fun` and `jac` are those of the problem that a method solves."""

    def __init__(self, fun: Function, jac: Any, loss: Any, scale: float) -> None:
        self._loss = loss if callable(loss) else LOSSES[choose("loss", loss, LOSSES)]
        self._fun, self._jac, self._scale = fun, jac, as_positive("f_scale", scale)
        self.fun = self._residuals if self._loss else fun
        self.jac = self._jacobian if self._loss and jac else jac
        self._calls = 0  # Those that the run does not count.

    def cost(self, x: Vector) -> float:
        self._calls += 1
        r = as_vector("fun(x)", self.fun(x), finite=False)
        return float(r @ r) / 2

    def tangent(self, x: Vector) -> Function:
        """Residuals with the Jacobian of `fun` at x, and none of the loss's bend."""
        self._calls += 1
        slope = self._weights(x)[2]

        def weighted(z: Vector) -> Vector:
            self._calls += 1
            return slope * as_vector("fun(x)", self._fun(z), slope.size, finite=False)

        return weighted

    @np.errstate(all="ignore")
    def restated(self, result: Result) -> Result:
        """With the user's residuals, and a Jacobian for which JᵀJ is about ∇²cost."""
        details = dict(result.details)
        if self._loss:
            self._calls += 1
            details["residuals"], _, slope, curvature = self._weights(result.x)
            if "jacobian" in details:
                weights = np.sqrt(np.maximum(curvature, EPS)) / slope
                details["jacobian"] = details["jacobian"] * weights[:, None]
        return replace(result, nfev=result.nfev + self._calls, details=details)

    def _residuals(self, x: Vector) -> Vector:
        return self._weights(x)[1]

    def _jacobian(self, x: Vector) -> Matrix:
        self._calls += 1
        slope, J = self._weights(x)[2], self._jac(x)
        J = as_matrix("the Jacobian of fun", J, slope.size, x.size, finite=False)
        return slope[:, None] * J

    def _weights(self, x: Vector) -> tuple[Vector, ...]:
        """r, the new residuals, their slopes in r, and the cost's curvatures in r."""
        r = as_vector("fun(x)", self._fun(x.copy()), finite=False)
        rows = self._loss(z := (r / self._scale) ** 2)
        rho, first, second = as_matrix("loss(z)", rows, 3, r.size, finite=False)
        factor = np.sqrt(np.where(z > EPS, rho / z, first))
        return r, factor * r, first / factor, first + 2 * z * second
