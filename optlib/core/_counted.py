"""A user's function, made safe to call: checked, counted and remembered.

The user's code gets a copy of x and its answers are copied, so it may overwrite
its argument or reuse a buffer. Asking again for a recent value costs nothing, so
a method can be written as the textbook writes it, without carrying values around.
A judge takes *samples*, which are counted and leave no other trace.
"""

from collections import deque
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import check_callable
from optlib.core._differencer import Differencer
from optlib.core._differences import (
    Difference,
    differentiate,
    slopes,
)
from optlib.core._scale import Scale

Function: TypeAlias = Callable[..., Any]


class _Known:
    """What has been computed at one point."""

    __slots__ = ("derivative", "key", "value")

    def __init__(self, key: bytes) -> None:
        self.key = key
        self.value: Any = None
        self.derivative: Any = None


class Counted:
    """What scalar and vector functions share."""

    def __init__(
        self,
        fun: Function,
        x0: Vector,
        jac: Function | bool | None,
        lower: Vector | None,
        upper: Vector | None,
    ) -> None:
        if not (jac is None or isinstance(jac, bool)):
            check_callable("jac", jac)
        self._fun = fun
        self._jac = jac if callable(jac) else None
        self._paired = jac is True
        self.by_differences = self._jac is None and not self._paired
        self.n = x0.size
        self.size = Scale(x0).floor
        self.lower, self.upper = self._box = lower, upper
        self.nfev = self.njev = 0
        self._recent: deque[_Known] = deque(maxlen=4)
        self._keys: deque[bytes] = deque(maxlen=4)  # Theirs, for a quick search.
        self._last = _Known(b"")
        self._differencer = Differencer(self.sample, self._box, thrifty=False)

    def __call__(self, x: Vector) -> Any:
        """The value at x."""
        raise NotImplementedError

    def _derivative(self, x: Vector) -> Vector:
        """The gradient or the Jacobian at x."""
        raise NotImplementedError

    def sample(self, x: Vector) -> Any:
        """The value for a measurement."""
        raise NotImplementedError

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
            self._differencer = Differencer(self.sample, self._box, thrifty=thrifty)
            for known in self._recent:
                known.derivative = None

    def _known(self, x: Vector) -> _Known:
        key = x.tobytes()
        if self._last.key == key:
            return self._last
        if key in self._keys:
            known = self._recent[self._keys.index(key)]
        else:
            known = _Known(key)
            self._recent.appendleft(known)
            self._keys.appendleft(key)
        self._last = known
        return known

    def _call(self, function: Function, x: Vector, undefined: Any) -> Any:
        """Call user code. Where `math` raises and NumPy would not, be undefined."""
        try:
            return function(x.copy())
        except (OverflowError, ZeroDivisionError, ValueError) as error:
            domain = str(error).startswith(("math domain", "expected a "))
            if self.nfev <= 1 or (isinstance(error, ValueError) and not domain):
                raise
            return undefined()

    def _given_derivative(self, x: Vector) -> Vector:
        raise NotImplementedError

    def _differentiate(self, x: Vector) -> Vector:
        """The derivative that a method gets."""
        if not self.by_differences:
            return self._given_derivative(x)
        return self._differencer(x, self(x), np.maximum(np.abs(x), self.size))
