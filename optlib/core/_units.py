"""Run a method in variables of one size, when it has stalled in the user's."""

from collections.abc import Callable

import numpy as np

from optlib.core._arrays import Matrix, Vector
from optlib.core._driver import Iterates
from optlib.core._functions import Objective, unbounded

# Sizes within this factor of one another are left as they are.
ALIKE = 100.0


def in_natural_units(
    steps: Callable[[Objective, Vector], Iterates], f: Objective, x: Vector
) -> Iterates:
    """The points of `steps` in variables divided by powers of 2 near their sizes."""
    units = np.exp2(np.round(np.log2(np.maximum(np.abs(x), f.size))))
    if units.max() <= ALIKE * units.min():
        return steps(f, x)
    return (units * np.asarray(y) for y in steps(_Rescaled(f, units), x / units))


class _Rescaled(Objective):
    """The function y ↦ f(units · y), which leaves all counting to f."""

    def __init__(self, f: Objective, units: Vector) -> None:
        self._f, self._units, self.n = f, units, f.n
        self.by_differences, self.size = f.by_differences, f.size / units

    def __call__(self, x: Vector) -> float:
        return self._f(x * self._units)

    def gradient(self, x: Vector) -> Vector:
        return self._f.gradient(x * self._units) * self._units

    def hessian(self, x: Vector) -> Matrix:
        return self._f.hessian(x * self._units) * self._units * self._units[:, None]

    def _value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        return self(x), self.gradient(x)

    def runs_away(self, x: Vector, value: float) -> bool:
        """False, or else the end of the run, reported in the user's variables."""
        if self._f.runs_away(x * self._units, value):
            raise unbounded(x * self._units, value)
        return False
