"""A user's vector of residuals, equations or constraints, made safe to call."""

import numpy as np

from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import as_matrix, as_vector, check_callable
from optlib.core._counted import Counted, Function


class VectorFunction(Counted):
    """Residuals, equations or constraints: ``r(x)`` and ``r.jacobian(x)``.

    The length `m` is fixed by the value at `x0`. Answers are read-only.
    """

    def __init__(
        self,
        fun: Function,
        x0: Vector,
        *,
        jac: Function | None = None,
        lower: Vector | None = None,
        upper: Vector | None = None,
        name: str = "fun",
    ) -> None:
        check_callable(name, fun)
        if jac is not None:
            check_callable(f"the Jacobian of {name}", jac)
        super().__init__(fun, x0, jac, lower, upper)
        self.name = name
        self.nfev = 1
        with np.errstate(all="ignore"):
            first = as_vector(f"{name}(x)", fun(x0.copy()), finite=False)
        first.setflags(write=False)
        self._known(x0).value = first
        self.m = first.size

    def __call__(self, x: Vector) -> Vector:
        """The m values at x."""
        known = self._known(x)
        if known.value is None:
            known.value = self.sample(x)
            known.value.setflags(write=False)
        return known.value

    def jacobian(self, x: Vector) -> Matrix:
        """The m × n matrix whose rows are the gradients."""
        known = self._known(x)
        if known.derivative is None:
            known.derivative = self._differentiate(x)
            known.derivative.setflags(write=False)
        return known.derivative

    _derivative = jacobian

    def sample(self, x: Vector) -> Vector:
        """The values for a measurement: counted, but not remembered."""
        self.nfev += 1
        answer = self._call(self._fun, x, lambda: np.full(self.m, np.nan))
        return as_vector(f"{self.name}(x)", answer, self.m, finite=False)

    def _given_derivative(self, x: Vector) -> Matrix:
        assert self._jac is not None
        self.njev += 1
        name, shape = f"the Jacobian of {self.name}", (self.m, self.n)
        answer = self._call(self._jac, x, lambda: np.full(shape, np.nan))
        return as_matrix(name, answer, *shape, finite=False)
