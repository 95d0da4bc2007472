"""What all closed convex sets can do, given orthogonal projection."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from optlib.core._arrays import EPS, Matrix, Vector, norm
from optlib.core._checks import as_positive, as_symmetric, as_vector

if TYPE_CHECKING:
    from optlib.sets._flat import Hyperplane


class Description(NamedTuple):
    """A set as h = 0 and g ≤ 0: the values and the Jacobians at one point."""

    h: Vector
    h_jac: Matrix
    g: Vector
    g_jac: Matrix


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
        R = _square_root(as_symmetric("Q", Q, self.n))
        if self._contains(x, 0.0):
            return x
        # A second pass, from nearby, removes what an ill-conditioned Q cost the first.
        y = oblique_projection(self, R, R @ x, np.zeros(self.n))
        return oblique_projection(self, R, R @ (x - y), y)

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
        from optlib.sets._flat import Hyperplane

        a = as_normal("normal", normal, self.n)
        return Hyperplane(a, a @ self.support_point(a))

    def separating_plane(self, x: Any) -> "Hyperplane":
        """A plane aᵀy = b with aᵀx > b, and aᵀy < b all over the set.

        It lies halfway between x and its projection, and ‖a‖ = 1.
        """
        from optlib.sets._flat import Hyperplane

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
    def _describe(self, x: Vector) -> Description: ...

    @abstractmethod
    def _in_coordinates(self, T: Matrix, origin: Vector) -> "ConvexSet":
        """The set of z for which origin + T z lies in this set."""


def describe(S: ConvexSet, x: Vector) -> Description:
    """The constraints that define S, and their Jacobians, at x."""
    return S._describe(x)


def oblique_projection(S: ConvexSet, R: Matrix, r: Vector, origin: Vector) -> Vector:
    """The x in S that minimizes ‖R(x − origin) − r‖, for a triangular R."""
    T = solve_triangular(R, np.eye(S.n))
    stretched = S._in_coordinates(T, origin)  # S in the coordinates z = R(x − origin).
    z = stretched._project(r)  # There the projection is orthogonal.
    return moved(origin, T @ z)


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


def _square_root(Q: Matrix) -> Matrix:
    """The upper triangular R with RᵀR = Q."""
    try:
        return np.linalg.cholesky(Q).T
    except np.linalg.LinAlgError:
        least = np.linalg.eigvalsh(Q)[0]
        raise ValueError(
            f"Q has the eigenvalue {least:.3g}; expected a positive definite matrix"
        ) from None
