"""What all closed convex sets can do, and the flat sets: planes and half-spaces."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy.linalg import solve_triangular

from optlib.core._arrays import EPS, Matrix, Vector, norm, or_one
from optlib.core._checks import (
    as_matrix,
    as_number,
    as_positive,
    as_square,
    as_symmetric,
    as_vector,
    not_definite,
)
from optlib.core._constraints import Constraints
from optlib.linalg import pinv, range_space


class ConvexSet(ABC):
    """A closed convex set. Every set in `optlib.sets` has these methods.

    Attributes
    ----------
    n : int
        The number of variables.
    """

    n: int

    def contains(self, x: Any, *, tol: float = 1e-9) -> bool:
        """Whether x is in the set, to within the relative tolerance `tol`."""
        return self._contains(as_vector("x", x, self.n), as_positive("tol", tol))

    def project(self, x: Any, *, Q: Any = None) -> Vector:
        """The point y of the set that is nearest to x.

        With a positive definite `Q` the projection is oblique: it minimizes
        (y − x)ᵀQ(y − x).
        """
        x = as_vector("x", x, self.n)
        if Q is None:
            return self._project(x)
        try:
            R = np.linalg.cholesky(Q := as_symmetric("Q", Q, self.n)).T
        except np.linalg.LinAlgError:
            raise not_definite("Q", Q) from None
        if self._contains(x, 0.0):
            return x
        y = np.zeros(self.n)
        for _ in range(2):  # The second pass removes what a poor Q cost the first.
            w = self.image(R, origin=y)._project(R @ (x - y))
            y = moved(y, solve_triangular(R, w))
        return y

    def image(self, R: Any, *, origin: Any = None) -> "ConvexSet":
        """The set of all R (x − origin) with x in this set, for an invertible R."""
        at = np.zeros(self.n) if origin is None else as_vector("origin", origin, self.n)
        return self._in_coordinates(np.linalg.inv(as_square("R", R, self.n)), at)

    def support_point(self, direction: Any) -> Vector:
        """A point of the set that lies as far as possible along `direction`."""
        point = self._support_point(as_normal("direction", direction, self.n))
        if point is None:
            raise ValueError(
                f"the set is unbounded along {direction}; expected a direction in "
                "which it ends"
            )
        return point

    def supporting_plane(self, normal: Any) -> "Hyperplane":
        """The plane aᵀy = b that touches the set, with aᵀy ≤ b in it. a is `normal`."""

        a = as_normal("normal", normal, self.n)
        return Hyperplane(a, a @ self.support_point(a))

    def separating_plane(self, x: Any) -> "Hyperplane":
        """A plane aᵀy = b with aᵀx > b, and aᵀy < b all over the set.

        It lies halfway between x and its projection, and ‖a‖ = 1.
        """

        x = as_vector("x", x, self.n)
        if self._contains(x, 8 * EPS):
            raise ValueError(f"x = {x} is in the set; expected a point outside it")
        nearest = self._project(x)
        a = (x - nearest) / norm(x - nearest)
        return Hyperplane(a, a @ (x + nearest) / 2)

    @abstractmethod
    def _contains(self, x: Vector, tol: float) -> bool: ...

    @abstractmethod
    def _project(self, x: Vector) -> Vector: ...

    @abstractmethod
    def _support_point(self, a: Vector) -> Vector | None: ...

    @abstractmethod
    def _describe(self, x: Vector) -> tuple[Vector, Matrix]:
        """The constraints that define the set, and their Jacobian, at x."""

    @abstractmethod
    def _in_coordinates(self, T: Matrix, origin: Vector) -> "ConvexSet":
        """The set of z for which origin + T z lies in this set."""


def as_constraints(S: ConvexSet) -> Constraints:
    """The equalities or the inequalities that define S."""
    value, jacobian = lambda x: S._describe(x)[0], lambda x: S._describe(x)[1]
    if isinstance(S, AffineSubspace):
        return Constraints(h=value, h_jac=jacobian)
    return Constraints(g=value, g_jac=jacobian)


def moved(x: Vector, step: Vector) -> Vector:
    """x + step, with zero for an entry of which nothing is left but rounding."""
    y = x + step
    return np.where(np.abs(y) <= 16 * EPS * np.abs(x), 0.0, y)


def as_normal(name: str, value: Any, size: int | None = None) -> Vector:
    """A vector that is not zero."""
    a = as_vector(name, value, size)
    if not a.any():
        raise ValueError(f"{name} is zero; expected a vector with a direction")
    return a


def frozen(array: Vector) -> Vector:
    """The array, read-only, because a set keeps factors that depend on it."""
    array.setflags(write=False)
    return array


class AffineSubspace(ConvexSet):
    """The solutions of Ax = b. Rows may repeat, but must not contradict each other.

    Parameters
    ----------
    A : array_like
        One row for each equation.
    b : array_like, optional
        By default zero, which makes the set the null space of A.

    Examples
    --------
    >>> line = AffineSubspace([[1, 1, 0], [0, 0, 1]], [2, 5])
    >>> line.project([0, 0, 0])
    array([1., 1., 5.])
    """

    def __init__(self, A: Any, b: Any = None) -> None:
        self.A = frozen(as_matrix("A", A))
        m, self.n = self.A.shape
        self.b = frozen(np.zeros(m) if b is None else as_vector("b", b, m))
        self._inverse = pinv(self.A)
        x = self._project(np.zeros(self.n))
        terms = np.abs(self.A) @ np.abs(x) + np.abs(self.b)
        slack = 1e-9 * terms + 8 * EPS * np.abs(self.A).sum(axis=1) * norm(x)
        if (np.abs(self.A @ x - self.b) > slack).any():
            raise ValueError(
                "the rows of Ax = b contradict each other, so the set is empty; "
                "expected equations with a solution"
            )

    def __repr__(self) -> str:
        return f"AffineSubspace(A={self.A.tolist()}, b={self.b.tolist()})"

    def _contains(self, x: Vector, tol: float) -> bool:
        return bool((np.abs(excess(self.A, self.b, x)) <= tol).all())

    def _project(self, x: Vector) -> Vector:
        for _ in range(2):  # The second pass removes the rounding of the first.
            x = moved(x, self._inverse @ (self.b - self.A @ x))
        return x

    def _support_point(self, a: Vector) -> Vector | None:
        along = a - self._inverse @ (self.A @ a)
        return self._project(0 * a) if norm(along) <= 1e-12 * norm(a) else None

    def _describe(self, x: Vector) -> tuple[Vector, Matrix]:
        return self.A @ x - self.b, self.A

    def _in_coordinates(self, T: Matrix, origin: Vector) -> ConvexSet:
        A = range_space(self.A.T).T  # The same equations, with none repeated.
        return AffineSubspace(A @ T, A @ (self._project(origin) - origin))


class Hyperplane(AffineSubspace):
    """The points with aᵀx = b.

    Examples
    --------
    >>> plane = Hyperplane([2, 2, 1], 9)
    >>> plane.project([0, 0, 0])
    array([2., 2., 1.])
    >>> plane.normal, plane.offset
    (array([2., 2., 1.]), 9.0)
    """

    def __init__(self, normal: Any, offset: Any = 0.0) -> None:
        self.normal = frozen(as_normal("normal", normal))
        self.offset = as_number("offset", offset)
        super().__init__(self.normal[None], self.offset)

    def __repr__(self) -> str:
        return f"Hyperplane(normal={self.normal.tolist()}, offset={self.offset})"


class HalfSpace(ConvexSet):
    """The points with aᵀx ≤ b, where a is the outward `normal` and b the `offset`.

    Examples
    --------
    >>> below = HalfSpace([0, 1], 0)
    >>> below.project([3, 2])
    array([3., 0.])
    >>> below.project([3, 2], Q=[[2, 1], [1, 2]])
    array([4., 0.])
    """

    def __init__(self, normal: Any, offset: Any = 0.0) -> None:
        self._edge = edge = Hyperplane(normal, offset)
        self.normal, self.offset, self.n = edge.normal, edge.offset, edge.n

    def __repr__(self) -> str:
        return f"HalfSpace(normal={self.normal.tolist()}, offset={self.offset})"

    def _contains(self, x: Vector, tol: float) -> bool:
        return bool(excess(self._edge.A, self._edge.b, x)[0] <= tol)

    def _project(self, x: Vector) -> Vector:
        return x if self._contains(x, 0.0) else self._edge._project(x)

    def _support_point(self, a: Vector) -> Vector | None:
        return self._edge._support_point(a) if a @ self.normal > 0 else None

    def _describe(self, x: Vector) -> tuple[Vector, Matrix]:
        return self._edge._describe(x)

    def _in_coordinates(self, T: Matrix, origin: Vector) -> ConvexSet:
        return HalfSpace(self.normal @ T, self.offset - self.normal @ origin)


def excess(A: Matrix, b: Vector, x: Vector) -> Vector:
    """Ax − b, each row relative to its own terms and to the rounding of all of x."""
    terms = abs(A) @ abs(x) + abs(b) + 1e-6 * np.hypot.reduce(A, axis=1) * norm(x)
    return (A @ x - b) / or_one(terms)
