"""Affine subspaces, hyperplanes and half-spaces."""

from typing import Any

import numpy as np
from scipy.linalg import qr, solve_triangular

from optlib.core._arrays import EPS, Matrix, Vector, norm
from optlib.core._checks import as_matrix, as_number, as_vector
from optlib.sets._convex_set import ConvexSet, Description, as_normal, frozen, moved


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
        self._rows = RowSpace(self.A)
        if not self._rows.reaches(self.b):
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
            x = moved(x, self._rows.shortest(self.b - self.A @ x))
        return x

    def _support_point(self, a: Vector) -> Vector | None:
        along = a - self._rows.basis @ (a @ self._rows.basis)
        return self._project(0 * a) if norm(along) <= 1e-12 * norm(a) else None

    def _describe(self, x: Vector) -> Description:
        return Description(self.A @ x - self.b, self.A, x[:0], self.A[:0])

    def _in_coordinates(self, T: Matrix, origin: Vector) -> ConvexSet:
        A, b = self.A[self._rows.kept], self.b[self._rows.kept]
        return AffineSubspace(A @ T, b - A @ origin)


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

    def _describe(self, x: Vector) -> Description:
        A, b = self._edge.A, self._edge.b
        return Description(x[:0], A[:0], A @ x - b, A)

    def _in_coordinates(self, T: Matrix, origin: Vector) -> ConvexSet:
        return HalfSpace(self.normal @ T, self.offset - self.normal @ origin)


def excess(A: Matrix, b: Vector, x: Vector) -> Vector:
    """Ax − b, each row relative to the size of its terms."""
    terms = np.hypot.reduce(A, axis=1) * norm(x) + np.abs(b)
    return (A @ x - b) / np.where(terms > 0, terms, 1.0)


class RowSpace:
    """The independent rows of a matrix A, and an orthonormal basis of their span.

    Independence is decided with rows and columns brought to one size, so it does
    not depend on the units of an equation or of a variable.
    """

    def __init__(self, A: Matrix) -> None:
        self._A = A
        self._row_size = _or_one(np.abs(A).max(axis=1, initial=0.0))
        level = A / self._row_size[:, None]
        column_size = np.abs(level).max(axis=0, initial=0.0)
        self.kept = _independent_rows(level / _or_one(column_size))
        self.rank = self.kept.size
        self.basis, self._R = np.zeros((A.shape[1], 0)), np.zeros((0, 0))
        if self.rank:
            # With the large variables first, QR keeps the digits of the small ones.
            order = np.argsort(-column_size, kind="stable")
            tall = level[self.kept].T[order]
            Q, self._R, pivots = qr(tall, mode="economic", pivoting=True)
            self.basis, self.kept = Q[np.argsort(order)], self.kept[pivots]

    def shortest(self, b: Vector) -> Vector:
        """The shortest x that satisfies the independent rows of Ax = b."""
        if not self.rank:
            return np.zeros(len(self.basis))
        wanted = (b / self._row_size)[self.kept]
        return self.basis @ solve_triangular(self._R, wanted, 1, check_finite=False)

    def weights(self, v: Vector) -> Vector:
        """The w, zero on the dependent rows, that brings Aᵀw nearest to v."""
        w = np.zeros(len(self._A))
        if self.rank:
            w[self.kept] = solve_triangular(self._R, v @ self.basis, check_finite=False)
        return w / self._row_size

    def reaches(self, b: Vector) -> bool:
        """Whether Ax = b has a solution."""
        if self.rank == len(b):
            return True
        x = self.shortest(b)
        x += self.shortest(b - self._A @ x)
        terms = np.abs(self._A) @ np.abs(x) + np.abs(b)
        slack = 1e-9 * terms + 8 * EPS * np.abs(self._A).sum(axis=1) * norm(x)
        return bool((np.abs(self._A @ x - b) <= slack).all())


def _independent_rows(A: Matrix) -> Vector:
    """The indices of a largest set of independent rows."""
    if not A.any():
        return np.zeros(0, dtype=int)
    A = A / _or_one(np.abs(A).max(axis=1))[:, None]
    R, order = qr(A.T, mode="raw", pivoting=True)[1:]
    pivots = np.abs(R.diagonal())
    return order[: np.count_nonzero(pivots > 8 * min(A.shape) * EPS * pivots[0])]


def _or_one(sizes: Vector) -> Vector:
    return np.where(sizes > 0, sizes, 1.0)
