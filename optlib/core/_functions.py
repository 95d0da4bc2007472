"""The objective as a method sees it, and its restriction to a line."""

import math
from typing import Any

import numpy as np
from scipy.linalg.blas import ddot, dnrm2

from optlib.core._arrays import EPS, Matrix, Vector
from optlib.core._checks import as_matrix, as_number, as_vector, check_callable
from optlib.core._counted import Counted, Function
from optlib.core._driver import Stop
from optlib.core._hessian import Derivatives
from optlib.core._result import Status, brief

# A point this many times farther out than the start has left every sane problem.
RUNAWAY = 1e20
FLOAT = np.dtype(float)


def _no_value() -> float:
    return math.nan


class Objective(Counted):
    """A function to minimize, as a method sees it.

    ``f(x)``, ``f.gradient(x)`` and ``f.hessian(x)`` always work: a derivative that
    was not given comes from finite differences. ``f.along(x, d)`` is f on a line.

    Parameters
    ----------
    fun : callable
        The function, which returns a number.
    x0 : array
        The start, which gives the number of variables and their typical size.
    jac, hess : callable, optional
        The gradient and the Hessian. ``jac=True`` says that `fun` returns the pair
        (value, gradient).
    lower, upper : array, optional
        Bounds that finite differences must not cross.

    Examples
    --------
    >>> f = Objective(lambda x: x @ x, [1.0, 2.0])
    >>> f.gradient(np.array([1.0, 2.0])).round(6)
    array([2., 4.])
    """

    # Methods of the first release may read these. Restarts are the driver's.
    takes_detours, detour = False, None

    def __init__(
        self,
        fun: Function,
        x0: Any,
        *,
        jac: Function | bool | None = None,
        hess: Function | None = None,
        lower: Vector | None = None,
        upper: Vector | None = None,
    ) -> None:
        check_callable("fun", fun)
        if hess is not None:
            check_callable("hess", hess)
        x0 = as_vector("x0", x0)
        super().__init__(fun, x0, jac, lower, upper)
        self._hess = hess
        self._far = RUNAWAY * max(dnrm2(x0), 1.0)
        self.has_hessian = hess is not None
        self.nhev = 0
        self._least, self._least_key = math.inf, x0.tobytes()

    @property
    def lowest(self) -> tuple[float, Vector]:
        """The lowest value that a method has asked for, and where."""
        return self._least, np.frombuffer(self._least_key)

    def __call__(self, x: Vector) -> float:
        """f(x). NaN stands for any value that a method must step back from."""
        known = self._known(x)
        if known.value is None:
            if self._paired:
                known.value, known.derivative = self._evaluate_pair(x)
            else:
                known.value = self.sample(x)
            if known.value < self._least:
                self._least, self._least_key = known.value, known.key
        return known.value

    def gradient(self, x: Vector) -> Vector:
        """∇f(x), read-only because it is remembered."""
        known = self._known(x)
        if self._paired:
            self(x)  # The gradient comes with the value.
        elif known.derivative is None:
            known.derivative = self._differentiate(x)
            known.derivative.setflags(False)  # Not writeable.
        return known.derivative

    _derivative = gradient

    def hessian(self, x: Vector) -> Matrix:
        """∇²f(x), made symmetric."""
        if (given := self._given_hessian(x)) is not None:
            return given
        self._differencer.end_thrift()
        size = np.maximum(np.abs(x), self.size)
        return Derivatives(self, x, size).hessian(precise=True).value

    def _given_hessian(self, x: Vector) -> Matrix | None:
        """The user's ∇²f(x), made symmetric, if there is one."""
        if self._hess is None:
            return None
        self.nhev += 1
        H = as_matrix("hess(x)", self._hess(x.copy()), self.n, self.n, finite=False)
        return (H + H.T) / 2

    def along(self, x: Vector, d: Vector) -> "Line":
        """The function φ(a) = f(x + a d) that a line search works on."""
        return Line(self, x, d)

    def sample(self, x: Vector) -> float:
        """f(x) for a measurement: counted, but neither remembered nor a candidate."""
        if self._paired:
            return self._evaluate_pair(x)[0]
        self.nfev += 1
        value = self._call(self._fun, x, _no_value)
        if isinstance(value, float):
            return float(value)
        return as_number("fun(x)", value, finite=False)

    def runs_away(self, x: Vector, value: float) -> bool:
        """Whether f has reached −∞, or is still falling absurdly far from x0."""
        return value <= self._least and (value == -math.inf or dnrm2(x) > self._far)

    def _value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        """Both at once, in one look-up. Where f is not finite, nor is its gradient."""
        known = self._known(x)
        if known.value is not None and known.derivative is not None:
            return known.value, known.derivative
        value = self(x)
        return value, self.gradient(x) if math.isfinite(value) else self._no_gradient()

    def _given_derivative(self, x: Vector) -> Vector:
        if self._jac is None:
            return self._evaluate_pair(x)[1]
        self.njev += 1
        return self._as_gradient(self._call(self._jac, x, self._no_gradient))

    def _evaluate_pair(self, x: Vector) -> tuple[float, Vector]:
        self.nfev += 1
        self.njev += 1
        pair = self._call(self._fun, x, lambda: (math.nan, self._no_gradient()))
        if not (isinstance(pair, tuple | list) and len(pair) == 2):
            raise TypeError(
                f"fun(x) is {pair!r:.60}; with jac=True expected (value, gradient)"
            )
        value, gradient = pair[0], self._as_gradient(pair[1])
        gradient.setflags(write=False)
        if isinstance(value, float):
            return float(value), gradient
        return as_number("fun(x)", value, finite=False), gradient

    def _as_gradient(self, answer: Any) -> Vector:
        clean = type(answer) is np.ndarray and answer.dtype is FLOAT
        if clean and answer.shape == (self.n,):
            return answer.copy()
        return as_vector("the gradient jac(x)", answer, self.n, finite=False)

    def _no_gradient(self) -> Vector:
        return np.full(self.n, np.nan)


class Line:
    """φ(a) = f(x + a d), with its slope.

    Where f is undefined φ is +∞, so every test for a decrease fails there and a
    search steps back without a special case.

    Attributes
    ----------
    value0, slope0 : float
        φ(0) and φ′(0).
    """

    __slots__ = ("_a", "_point", "_step", "d", "f", "slope0", "value0", "x")

    def __init__(self, f: Objective, x: Vector, d: Vector) -> None:
        self.f, self.x, self.d = f, x, d
        self.value0, g = f._value_and_gradient(x)
        self.slope0 = ddot(g, d) if len(d) == f.n else _wrong_length(d, f.n)
        self._a = math.nan

    def move(self, a: float) -> tuple[Vector, Vector]:
        """The point x + a d and the step a d, which are free after a trial at a."""
        if a != self._a:
            self._a, self._step = a, self.d if a == 1 else a * self.d
            self._point = self.x + self._step
        return self._point, self._step

    def __call__(self, a: float) -> float:
        """φ(a). A search that runs away ends the run as unbounded."""
        longer = a > self._a  # Otherwise the search will end, and the judge will look.
        x, _ = self.move(a)
        value = self.f(x)
        suspect = value < self.value0 if longer else value == -math.inf
        if suspect and self.f.runs_away(x, value):
            raise unbounded(x, value)
        return math.inf if math.isnan(value) else value

    def slope(self, a: float) -> float:
        """φ′(a)."""
        return ddot(self.f.gradient(self.move(a)[0]), self.d)

    @property
    def rounding(self) -> float:
        """A change in φ smaller than this may be nothing but rounding."""
        return 8 * EPS * abs(self.value0)


def _wrong_length(d: Vector, n: int) -> float:
    raise ValueError(f"the direction has length {len(d)}; expected length {n}")


def unbounded(x: Vector, value: float) -> Stop:
    """The end of a run in which f falls without end."""
    return Stop(
        Status.UNBOUNDED,
        f"f has fallen to {value:.3g} at x = {brief(x)} with no minimum in sight. "
        "Check the sign of f, and look for a missing constraint.",
    )


def non_finite(name: str, x: Vector) -> Stop:
    """The end of a run at a point where a function is NaN or infinite."""
    return Stop(
        Status.NON_FINITE,
        f"{name} is NaN or infinite at x = {brief(x)}. Start inside its domain, "
        "or use a method that shortens its steps.",
    )
