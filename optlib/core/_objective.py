"""The objective as a method sees it, and its restriction to a line."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg.blas import ddot, dnrm2

from optlib.algorithms.basics import Restriction, Smooth
from optlib.core._arrays import EPS, Matrix, Vector, is_finite, largest
from optlib.core._checks import as_matrix, as_number, as_pair, as_vector, check_callable
from optlib.core._counted import Counted, Function
from optlib.core._differences import FORWARD_STEP, RELATIVE_STEP
from optlib.core._driver import Stop
from optlib.core._hessian import Derivatives
from optlib.core._result import Status, brief

# A point this many times farther out than the start has left every sane problem.
RUNAWAY = 1e20


class Operator(NamedTuple):
    """A matrix that is known only by its products ``H @ v``."""

    times: Callable[[Vector], Vector]

    def __matmul__(self, v: Vector) -> Vector:
        return self.times(v)


class Products(NamedTuple):
    """Given as `hess`, it makes the Hessian from the products of `hessp`."""

    hessp: Function

    def __call__(self, x: Vector) -> list[Vector]:
        return [self.hessp(x.copy(), v) for v in np.eye(x.size)]


class Objective(Counted, Smooth):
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
        if self._paired:
            self(x)  # The gradient comes with the value.
        return self._derivative(x)

    def hessian(self, x: Vector, *, basis: Matrix | None = None) -> Matrix:
        """∇²f(x), made symmetric, or Vᵀ∇²f(x)V for the columns V of a `basis`.

        Without `hess`, that costs only one gradient for each column.
        """
        if (H := self._given_hessian(x)) is not None:
            return H if basis is None else basis.T @ H @ basis
        size = np.maximum(np.abs(x), self.size)
        if basis is None:
            self._differencer.end_thrift()
            return Derivatives(self, x, size).hessian(precise=True).value
        g = self.gradient(x)
        steps = RELATIVE_STEP / np.linalg.norm(basis.T / size, axis=1)
        H = np.array([self.gradient(x + d) - g for d in (steps * basis).T]) @ basis
        return (H.T / steps + H / steps[:, None]) / 2

    def hessian_operator(self, x: Vector) -> Operator:
        """∇²f(x) for products ``H @ v`` alone, so that no dense matrix is formed.

        They come from `hessp`, from `hess`, or else from differences of the gradient.
        """
        hess, g = self._hess, self.gradient(x)
        size, H = np.maximum(np.abs(x), self.size), None
        if hess is not None and not isinstance(hess, Products):
            self.nhev += 1
            H = hess(x.copy())
            if not (hasattr(H, "toarray") or hasattr(H, "matmat")):
                H = as_matrix("hess(x)", H, self.n, self.n, finite=False)

        def times(v: Vector) -> Vector:
            if isinstance(hess, Products):
                self.nhev += 1
                product = hess.hessp(x.copy(), v.copy())
            elif H is not None:
                product = H @ v
            else:
                h = RELATIVE_STEP if self.by_differences else FORWARD_STEP
                h /= largest(v / size) or 1.0
                product = (self._sample_derivative(x + h * v) - g) / h
            product = as_vector("the Hessian's product", product, self.n, finite=False)
            if hess is not None and not is_finite(product):
                raise non_finite("The Hessian (hess or hessp)", x)
            return product

        if self.by_differences:  # The differences at both ends must be of one kind.
            self._differencer.end_thrift()
            g = self._sample_derivative(x)
        return Operator(times)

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
        if isinstance(value := self._call(self._fun, x, ()), float):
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
        return value, self.gradient(x) if math.isfinite(value) else x * math.nan

    def _given_derivative(self, x: Vector) -> Vector:
        if self._jac is None:
            return self._evaluate_pair(x)[1]
        self.njev += 1
        answer = self._call(self._jac, x, self.n)
        return as_vector("the gradient jac(x)", answer, self.n, finite=False)

    def _evaluate_pair(self, x: Vector) -> tuple[float, Vector]:
        self.nfev += 1
        self.njev += 1
        pair = self._call(lambda x: as_pair(self._fun(x)), x, (2, self.n))
        if isinstance(pair, np.ndarray):  # f is undefined.
            return math.nan, pair[1]
        gradient = as_vector("the gradient jac(x)", pair[1], self.n, finite=False)
        gradient.setflags(write=False)
        return as_number("fun(x)", pair[0], finite=False), gradient


class Rescaled(Objective):
    """The function y ↦ f(units · y), which leaves all counting to f."""

    def __init__(self, f: Objective, units: Vector) -> None:
        self._f, self._units, self.n = f, units, f.n
        self.by_differences, self.size = f.by_differences, f.size / units
        self.lower, self.upper = (b if b is None else b / units for b in f._box)

    def __call__(self, x: Vector) -> float:
        return self._f(x * self._units)

    def gradient(self, x: Vector) -> Vector:
        return self._f.gradient(x * self._units) * self._units

    def hessian(self, x: Vector, *, basis: Matrix | None = None) -> Matrix:
        H = self._f.hessian(x * self._units) * self._units * self._units[:, None]
        return H if basis is None else basis.T @ H @ basis

    def hessian_operator(self, x: Vector) -> Operator:
        H = self._f.hessian_operator(x * self._units)
        return Operator(lambda v: H @ (v * self._units) * self._units)

    def _value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        return self(x), self.gradient(x)

    def runs_away(self, x: Vector, value: float) -> bool:
        """False, or else the end of the run, reported in the user's variables."""
        if self._f.runs_away(x * self._units, value):
            raise unbounded(x * self._units, value)
        return False


class Adapted(Smooth):
    """f for a listing, with another `gradient` or `hessian` in place of its own."""

    def __init__(self, f: Objective, **methods: Function) -> None:
        super().__init__(f)
        vars(self).update({"gradient": f.gradient, "along": f.along} | methods)


class Line(Restriction):
    """φ(a) = f(x + a d), with its slope.

    Where f is undefined φ is +∞, so every test for a decrease fails there and a
    search steps back without a special case.

    Attributes
    ----------
    value0, slope0 : float
        φ(0) and φ′(0).
    """

    __slots__ = ("_a", "_x", "d", "f", "slope0", "value0", "x")
    f: Objective

    def __init__(self, f: Objective, x: Vector, d: Vector) -> None:
        self.f, self.x, self.d = f, x, d
        self.value0, g = f._value_and_gradient(x)
        if (n := len(d)) != f.n:
            raise ValueError(f"the direction has length {n}; expected length {f.n}")
        self.slope0 = ddot(g, d)
        self._a = math.nan

    def move(self, a: float) -> tuple[Vector, Vector]:
        """The point x + a d and the step a d."""
        return self._point(a), a * self.d

    def _point(self, a: float) -> Vector:
        if a != self._a:
            self._a, self._x = a, self.x + (self.d if a == 1 else a * self.d)
        return self._x

    def __call__(self, a: float) -> float:
        """φ(a). A search that runs away ends the run as unbounded."""
        longer = a > self._a  # Otherwise the search will end, and the judge will look.
        value = self.f(x := self._point(a))
        suspect = value < self.value0 if longer else value == -math.inf
        if suspect and self.f.runs_away(x, value):
            raise unbounded(x, value)
        return math.inf if math.isnan(value) else value

    def slope(self, a: float) -> float:
        """φ′(a)."""
        return ddot(self.f.gradient(self._point(a)), self.d)

    @property
    def rounding(self) -> float:
        """A change in φ smaller than this may be nothing but rounding."""
        return 8 * EPS * abs(self.value0)


class Arc(Line):
    """φ(a) = f(P(x + a d)), where P clips a point to the bounds of f."""

    def __init__(self, f: Objective, x: Vector, d: Vector) -> None:
        super().__init__(f, x, d * self._moves(f, x, d))

    def _point(self, a: float) -> Vector:
        if a != self._a:
            self._a, self._x = a, self.x + a * self.d
            np.clip(self._x, self.f.lower, self.f.upper, out=self._x)
        return self._x

    def slope(self, a: float) -> float:
        z = self._point(a)
        return ddot(self.f.gradient(z), self.d * self._moves(self.f, z, self.d))

    @staticmethod
    def _moves(f: Objective, x: Vector, d: Vector) -> Vector:
        return ((d > 0) & (x < f.upper)) | ((d < 0) & (x > f.lower))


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
