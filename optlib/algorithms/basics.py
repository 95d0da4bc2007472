"""What the algorithms are given, and the loop that stops them.

An iterative algorithm is a generator: it yields its start and then one point after
another, perhaps for ever. Loop over it and `break`, or hand it to `run`.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# Both hold floats. The names tell the reader the number of dimensions.
Vector: TypeAlias = NDArray[Any]
Matrix: TypeAlias = NDArray[Any]
Function: TypeAlias = Callable[..., Any]
# search(phi) gives the length of a step, and search(phi, a) tries a first.
Search: TypeAlias = Callable[..., float]


def finite_differences(
    f: Function, x: Vector, steps: Any, scheme: str = "central"
) -> Vector:
    """Move one variable at a time, and divide the rise by the run."""
    value, slopes = f(x), []
    for i, h in enumerate(steps):
        move = np.zeros(len(x))
        move[i] = h
        if scheme == "forward":
            slopes.append((f(x + move) - value) / h)
        else:
            slopes.append((f(x + move) - f(x - move)) / (2 * h))
    return np.stack(slopes, axis=-1)


class Smooth:
    """A function f of a vector, with its gradient and its Hessian.

    Where `jac` or `hess` is left out, central differences stand in for it.
    """

    def __init__(
        self, fun: Function, jac: Function | None = None, hess: Function | None = None
    ) -> None:
        self._fun, self._jac, self._hess = fun, jac, hess

    def __call__(self, x: Vector) -> float:
        return self._fun(x)

    def gradient(self, x: Vector) -> Vector:
        """∇f(x)."""
        if self._jac is None:
            return finite_differences(self, x, 1e-5 * np.maximum(np.abs(x), 1))
        return np.array(self._jac(x), dtype=float)

    def hessian(self, x: Vector) -> Matrix:
        """∇²f(x)."""
        if self._hess is None:
            H = finite_differences(self.gradient, x, 1e-4 * np.maximum(np.abs(x), 1))
            return (H + H.T) / 2
        return np.array(self._hess(x), dtype=float)

    def along(self, x: Vector, d: Vector) -> "Restriction":
        """The function φ(a) = f(x + a d), on which a line search works."""
        return Restriction(self, x, d)


class Restriction:
    """φ(a) = f(x + a d), with φ(0) as `value0` and φ′(0) as `slope0`."""

    def __init__(self, f: Smooth, x: Vector, d: Vector) -> None:
        self.f, self.x, self.d = f, x, d
        self.value0, self.slope0 = self(0.0), self.slope(0.0)

    def __call__(self, a: float) -> float:
        return self.f(self.x + a * self.d)

    def slope(self, a: float) -> float:
        """φ′(a)."""
        return float(self.f.gradient(self.x + a * self.d) @ self.d)


class SmoothMap:
    """A function with several values, such as constraints, and its Jacobian."""

    def __init__(self, fun: Function, jac: Function | None = None) -> None:
        self._fun, self._jac = fun, jac

    def __call__(self, x: Vector) -> Vector:
        return np.array(self._fun(x), dtype=float, ndmin=1)

    def jacobian(self, x: Vector) -> Matrix:
        """The gradient of each value, as a row."""
        return Smooth(self, self._jac).gradient(x).reshape(-1, len(x))


class FeasibleSet:
    """The points with h(x) = 0 and g(x) ≤ 0. A bound on x is one more entry of g."""

    def __init__(
        self,
        *,
        h: Function | None = None,
        h_jac: Function | None = None,
        g: Function | None = None,
        g_jac: Function | None = None,
    ) -> None:
        self.h = SmoothMap(h or (lambda x: []), h_jac)
        self.g = SmoothMap(g or (lambda x: []), g_jac)

    def values(self, x: Vector) -> Vector:
        """h(x), followed by g(x). The multipliers y = (λ, μ) have the same order."""
        return np.append(self.h(x), self.g(x))

    def jacobian(self, x: Vector) -> Matrix:
        """The Jacobian of `values`."""
        return np.vstack([self.h.jacobian(x), self.g.jacobian(x)])

    def lagrangian_hessian(self, f: Smooth, x: Vector, y: Vector) -> Matrix:
        """The Hessian in x of the Lagrangian f + λᵀh + μᵀg."""
        terms = Smooth(lambda x: y @ self.values(x), lambda x: y @ self.jacobian(x))
        return f.hessian(x) + terms.hessian(x)


class Iterate:
    """A point that a method has reached, with anything it wants remembered.

    A method with nothing to add yields the bare point.

    Parameters
    ----------
    x : array
        The point.
    fun : float, optional
        The objective there, if the method knows it.
    **notes
        Anything else, such as ``step=a``. Read it back as ``point.notes["step"]``, or
        from a solver's result as ``history["step"]``.
    """

    __slots__ = ("fun", "notes", "optimality", "x")

    def __init__(self, x: Any, fun: float = np.nan, **notes: Any) -> None:
        self.x, self.fun, self.notes = x, fun, notes
        self.optimality = np.nan  # Whoever runs the method measures this.

    def __repr__(self) -> str:
        return f"Iterate(x={self.x!r}, fun={self.fun!r})"


Iterates: TypeAlias = Iterator[Vector | Iterate]


def as_iterate(point: Any) -> Iterate:
    """What a method has yielded, as an `Iterate` even if it was a bare point."""
    return point if isinstance(point, Iterate) else Iterate(point)


@np.errstate(all="ignore")
def run(
    iterates: Iterable[Any],
    residual: Function | str | None = None,
    *,
    tol: float = 1e-6,
    maxiter: int = 1000,
) -> list[Iterate]:
    """The iterates, up to the first whose residual has a length of at most `tol`.

    `residual` is a function of x, such as ``f.gradient``, or the name of a note. Its
    length is kept as each point's `optimality`, so look at the last one: the list also
    ends after `maxiter` steps, with the method, or before a point that is not finite.
    """
    path = []
    for point in map(as_iterate, itertools.islice(iterates, maxiter + 1)):
        if not np.isfinite(point.x).all():
            break
        path.append(point)
        if callable(residual):
            point.optimality = float(np.linalg.norm(residual(point.x)))
        elif residual and point.notes:  # The start may have no notes.
            point.optimality = float(np.linalg.norm(point.notes[residual]))
        if point.optimality <= tol:
            break
    return path
