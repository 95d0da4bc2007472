"""A user's function, made safe to call: checked, counted and remembered.

The user's code gets a copy of x and its answers are copied, so it may overwrite
its argument or reuse a buffer. Asking again for a recent value costs nothing, so
a method can be written as the textbook writes it, without carrying values around.
A judge takes *samples*, which are counted and leave no other trace.
"""

from abc import ABC, abstractmethod
from collections import deque
from typing import Any

import numpy as np

from optlib.algorithms.basics import Function, SmoothMap
from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import as_matrix, as_vector, check_callable
from optlib.core._differences import (
    Difference,
    Differencer,
    Step,
    differentiate,
    slopes,
)
from optlib.core._scale import Scale


class _Known:
    """What has been computed at the point whose bytes are the `key`."""

    key: bytes
    value: Any = None
    derivative: Any = None


class Counted(ABC):
    """What scalar and vector functions share."""

    def __init__(
        self,
        fun: Function,
        x0: Vector,
        jac: Function | bool | None,
        lower: Vector | None,
        upper: Vector | None,
    ) -> None:
        if not (jac is None or isinstance(jac, bool | Step)):
            check_callable("jac", jac)
        self._fun = fun
        self._jac = jac if callable(jac) else None
        self._paired = jac is True
        self._step = jac if isinstance(jac, Step) else None
        self.by_differences = self._jac is None and not self._paired
        self.n = x0.size
        self.size = Scale(x0).floor
        self.lower, self.upper = self._box = lower, upper
        self.nfev = self.njev = 0
        self._recent: deque[_Known] = deque(maxlen=4)
        self._differencer = Differencer(self.sample, self._box, thrifty=False)

    def __call__(self, x: Vector) -> Any:
        """The value at x."""
        known = self._known(x)
        if known.value is None:
            known.value = self.sample(x)
            known.value.setflags(write=False)
        return known.value

    def _derivative(self, x: Vector) -> Vector:
        """The gradient or the Jacobian at x, read-only because it is remembered."""
        known = self._known(x)
        if known.derivative is None:
            if self.by_differences:
                size = np.maximum(np.abs(x), self.size)
                known.derivative = self._differencer(x, self(x), size)
            else:
                known.derivative = self._given_derivative(x)
            known.derivative.setflags(False)
        return known.derivative

    @abstractmethod
    def sample(self, x: Vector) -> Any:
        """The value for a measurement: counted, but not remembered."""

    @abstractmethod
    def _given_derivative(self, x: Vector) -> Vector:
        """The user's derivative."""

    def _sample_derivative(self, x: Vector) -> Vector:
        """The derivative for a measurement."""
        if not self.by_differences:
            return self._given_derivative(x)
        value = self.sample(x)
        return slopes(differentiate(self.sample, x, value, self.size, self._box))

    def _given_hessian(self, x: Vector) -> Matrix | None:
        """The user's second derivatives, if there are any."""
        return None

    def _central_differences(self, x: Vector, size: Vector) -> list[Difference]:
        """Those that the method has just paid for, if they suit, or else new ones."""
        usual = np.array_equal(size, np.maximum(np.abs(x), self.size))
        known = self._differencer.columns_at(x) if usual else None
        return known or differentiate(self.sample, x, self(x), size, self._box)

    def _begin_run(self, *, thrifty: bool) -> None:
        """Forget all differences, and allow or forbid the cheaper kinds."""
        if self.by_differences:
            step = self._step if thrifty else None
            self._differencer = Differencer(self.sample, self._box, thrifty, step)
            for known in self._recent:
                known.derivative = None

    def _known(self, x: Vector) -> _Known:
        key = x.tobytes()
        for known in self._recent:
            if known.key == key:
                return known
        self._recent.appendleft(known := _Known())
        known.key = key
        return known

    def _call(self, function: Function, x: Vector, shape: Any) -> Any:
        """Call user code. Where `math` raises and NumPy would not, give NaN."""
        try:
            return function(x.copy())
        except (OverflowError, ZeroDivisionError, ValueError) as error:
            domain = str(error).startswith(("math domain", "expected a "))
            if self.nfev <= 1 or (isinstance(error, ValueError) and not domain):
                raise
            return np.full(shape, np.nan)


class VectorFunction(Counted, SmoothMap):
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

    jacobian = Counted._derivative

    def sample(self, x: Vector) -> Vector:
        """The values for a measurement: counted, but not remembered."""
        self.nfev += 1
        answer = self._call(self._fun, x, self.m)
        return as_vector(f"{self.name}(x)", answer, self.m, finite=False)

    def _given_derivative(self, x: Vector) -> Matrix:
        assert self._jac is not None
        self.njev += 1
        name, shape = f"the Jacobian of {self.name}", (self.m, self.n)
        answer = self._call(self._jac, x, shape)
        return as_matrix(name, answer, *shape, finite=False)
