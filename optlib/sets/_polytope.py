"""The intersection of finitely many half-spaces."""

from typing import Any

import numpy as np

from optlib.core import Result, Status
from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import as_matrix, as_vector, check_size
from optlib.programs import extreme_points, linprog, solve_qp
from optlib.programs._program import MAX_SIZE
from optlib.sets._convex_set import ConvexSet, excess, frozen, moved


class Polytope(ConvexSet):
    """The points with Ax ≤ b. The set need not be bounded.

    Projection is a quadratic program and a support point is a linear program. Both
    raise `ValueError` if the set turns out to be empty.

    Examples
    --------
    >>> triangle = Polytope([[-1, 0], [0, -1], [1, 1]], [0, 0, 1])
    >>> triangle.project([1, 1])
    array([0.5, 0.5])
    >>> triangle.vertices()
    array([[0., 0.],
           [1., 0.],
           [0., 1.]])
    """

    def __init__(self, A: Any, b: Any) -> None:
        self.A = frozen(as_matrix("A", A))
        self.b = frozen(as_vector("b", b, len(self.A)))
        self.n = self.A.shape[1]

    def __repr__(self) -> str:
        return f"Polytope(A={self.A.tolist()}, b={self.b.tolist()})"

    def vertices(self) -> Matrix:
        """The extreme points, one in each row; counterclockwise in the plane.

        Every choice of n constraints is tried, up to the limit of `extreme_points`.
        """
        points = extreme_points(self.A, self.b, bounds=(None, None))
        if self.n != 2 or not points.size:
            return points
        across, up = (points - points.mean(axis=0)).T
        return points[np.argsort(np.arctan2(up, across))]

    def _contains(self, x: Vector, tol: float) -> bool:
        return bool((excess(self.A, self.b, x) <= tol).all())

    def _project(self, x: Vector) -> Vector:
        if self._contains(x, 0.0):
            return x
        check_size("the length of x", self.n, MAX_SIZE, "use a sparse QP solver")
        origin = x * self._contains(x, 1e-3)  # Solving for a short step keeps digits.
        result = solve_qp(np.eye(self.n), origin - x, self.A, self.b - self.A @ origin)
        return moved(x, origin - x + _solution(result))

    def _support_point(self, a: Vector) -> Vector | None:
        result = linprog(-a, self.A, self.b, bounds=(None, None))
        return None if result.status is Status.UNBOUNDED else _solution(result)

    def _describe(self, x: Vector) -> tuple[Vector, Matrix]:
        return self.A @ x - self.b, self.A

    def _in_coordinates(self, T: Matrix, origin: Vector) -> ConvexSet:
        return Polytope(self.A @ T, self.b - self.A @ origin)


def _solution(result: Result) -> Vector:
    if result.status is Status.INFEASIBLE:
        raise ValueError("no point satisfies Ax <= b; expected a set that is not empty")
    if not result.success:
        raise ArithmeticError(f"{result.method} failed: {result.message}")
    return result.x
