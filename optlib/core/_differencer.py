"""The differences that a method gets: as cheap as its progress allows."""

from collections.abc import Callable
from typing import Any

import numpy as np

from optlib.core._arrays import Vector, is_finite, largest
from optlib.core._differences import (
    FORWARD_STEP,
    RELATIVE_STEP,
    Axis,
    Difference,
    Limits,
    curvatures,
    differentiate,
    slopes,
)

# Forward differences err by about 1e-8 of the function's terms. They serve while the
# relative moves of x, and the slopes beside those terms, are thousands of times more.
FAR_FROM_SOLUTION = 3e-5
# Within this many of its own steps, the curvature from a central difference holds.
NEARBY = 5.0
# A step within this part of the usual one was not adapted, and needs no more care.
UNADAPTED = 0.01


class Differencer:
    """Central differences, at 2n values each. If `thrifty`, it mostly takes n.

    Far from a solution it takes forward differences. Close to the last central ones
    it takes one side only, and corrects that by the curvature which they showed.
    """

    def __init__(
        self, fun: Callable[[Vector], Any], box: Limits, *, thrifty: bool
    ) -> None:
        self.fun, self.box, self.thrifty = fun, box, thrifty
        self._center: Vector | None = None  # Of the last central differences.
        self._columns: list[Difference] = []
        self._columns_at = b""
        self._stretch = np.ones(0)  # Their steps, over the usual ones.
        self._steep_at: Vector | None = None  # The last point, if its slope was large.

    def __call__(self, x: Vector, value: Any, size: Vector) -> Vector:
        """The gradient or the Jacobian at x, where the function equals `value`."""
        axes = [Axis(self.fun, x, value, i, self.box) for i in range(x.size)]
        last, derivative = self._steep_at, None
        if self._is_nearby(x):
            usual = np.isclose(self._stretch, 1, atol=UNADAPTED)
            columns = [
                axis.corrected(old) if usual[axis.i] else axis.central(size[axis.i])
                for axis, old in zip(axes, self._columns, strict=True)
            ]
            derivative = self._keep(x, columns)
        elif last is not None and largest((x - last) / size) > FAR_FROM_SOLUTION:
            steps = FORWARD_STEP * size * self._stretch
            derivative = np.array(
                [axis.forward(steps[axis.i]) for axis in axes]
            ).T.copy()
        if derivative is None or not is_finite(derivative):
            derivative = self._keep(
                x, differentiate(self.fun, x, value, size, self.box)
            )
            self._center, self._stretch = (
                x.copy(),
                self._steps() / (RELATIVE_STEP * size),
            )
        if self.thrifty:
            terms = largest(value) + largest(curvatures(self._columns) * size**2)
            steep = largest(derivative * size) > FAR_FROM_SOLUTION * terms
            self._steep_at = x.copy() if steep else None
        return derivative

    def end_thrift(self) -> None:
        """For a method that measures Hessians, and would show the errors of thrift."""
        self.thrifty, self._steep_at = False, None

    def columns_at(self, x: Vector) -> list[Difference] | None:
        """The latest differences of second order, if they were taken at x."""
        return self._columns if self._columns_at == x.tobytes() else None

    def _keep(self, x: Vector, columns: list[Difference]) -> Vector:
        self._columns, self._columns_at = columns, x.tobytes()
        return slopes(columns)

    def _steps(self) -> Vector:
        return np.array([column.step for column in self._columns])

    def _is_nearby(self, x: Vector) -> bool:
        if not self.thrifty or self._center is None:
            return False
        return bool((np.abs(x - self._center) <= NEARBY * self._steps()).all())
