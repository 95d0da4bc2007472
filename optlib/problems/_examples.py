"""The courses' small examples, with their derivatives and answers."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import as_symmetric, as_vector
from optlib.core._constraints import Constraints
from optlib.sets import Ellipsoid, nearest_point


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """A function to minimize, where to start, and the answer.

    Attributes
    ----------
    fun, jac, hess : callable
        The function, its gradient and its Hessian.
    x0, solution : array
        The usual start, and the minimizer.
    """

    fun: Callable[[Any], Any]
    jac: Callable[[Vector], Vector]
    hess: Callable[[Vector], Matrix]
    x0: Vector
    solution: Vector

    @property
    def minimum(self) -> float:
        """The value at the minimizer."""
        return float(self.fun(self.solution))


def cubic() -> Problem:
    """x³ − 10x² − 2x + 1, from 5. Its functions take a number or an array."""
    return Problem(
        fun=lambda x: x**3 - 10 * x**2 - 2 * x + 1,
        jac=lambda x: 3 * x**2 - 20 * x - 2,
        hess=lambda x: 6 * x - 20,
        x0=np.array([5.0]),
        solution=np.array([(10 + np.sqrt(106)) / 3]),
    )


def quartic() -> Problem:
    """x₁² + x₂⁴ − 5x₁x₂ − 25x₁ − 8x₂, from the origin."""
    return Problem(
        fun=lambda x: x[0] ** 2 + x[1] ** 4 - 5 * x[0] * x[1] - 25 * x[0] - 8 * x[1],
        jac=lambda x: np.array(
            [2 * x[0] - 5 * x[1] - 25, 4 * x[1] ** 3 - 5 * x[0] - 8]
        ),
        hess=lambda x: np.array([[2.0, -5.0], [-5.0, 12 * x[1] ** 2]]),
        x0=np.zeros(2),
        solution=np.array([20.0, 3.0]),
    )


def rosenbrock() -> Problem:
    """100(x₂ − x₁²)² + (1 − x₁)², from (−1.9, 2)."""

    def jac(x: Vector) -> Vector:
        valley = x[1] - x[0] ** 2
        return np.array([-400 * x[0] * valley - 2 * (1 - x[0]), 200 * valley])

    def hess(x: Vector) -> Matrix:
        corner = 1200 * x[0] ** 2 - 400 * x[1] + 2
        return np.array([[corner, -400 * x[0]], [-400 * x[0], 200.0]])

    return Problem(
        fun=lambda x: 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2,
        jac=jac,
        hess=hess,
        x0=np.array([-1.9, 2.0]),
        solution=np.ones(2),
    )


def quadratic(Q: Any, b: Any) -> Problem:
    """½xᵀQx − bᵀx for a positive definite Q, from the origin.

    Examples
    --------
    >>> quadratic([[2, 0], [0, 4]], [2, 2]).solution
    array([1. , 0.5])
    """
    Q = as_symmetric("Q", Q)
    b = as_vector("b", b, len(Q))
    least = np.linalg.eigvalsh(Q)[0]
    if least <= 0:
        raise ValueError(f"Q has the eigenvalue {least:.3g}; expected all positive")
    return Problem(
        fun=lambda x: x @ Q @ x / 2 - b @ x,
        jac=lambda x: Q @ x - b,
        hess=lambda x: Q.copy(),
        x0=np.zeros(b.size),
        solution=np.linalg.solve(Q, b),
    )


@dataclass(frozen=True, kw_only=True, eq=False)
class EllipsoidProblem(Problem):
    """A `Problem` whose feasible set is an ellipse, from `ellipsoid_projection`.

    Attributes
    ----------
    constraints : Constraints
        The one inequality g(x) = xᵀPx − 1 ≤ 0, with its Jacobian.
    ellipsoid : Ellipsoid
        The same set, with its matrix `P` and its projections.
    target : array
        The point whose distance is minimized.
    multiplier : float
        The constraint's multiplier μ at the solution.

    Examples
    --------
    >>> ellipsoid_projection().constraints.violation([1, 1])
    2.0
    """

    constraints: Constraints
    ellipsoid: Ellipsoid
    target: Vector
    multiplier: float


def ellipsoid_projection(target: Any = (1.0, 1.0)) -> EllipsoidProblem:
    """Minimize ‖x − target‖² subject to x₁² + 2x₂² ≤ 1.

    The start (−0.8, 0.3) is strictly feasible, so it suits every method.

    Examples
    --------
    >>> problem = ellipsoid_projection()
    >>> problem.solution.round(6), round(problem.multiplier, 6)
    (array([0.681831, 0.517256]), 0.46664)
    """
    z = as_vector("target", target, 2)
    ellipsoid = Ellipsoid(np.diag([1.0, 2.0]))
    nearest = nearest_point(ellipsoid, z)
    return EllipsoidProblem(
        fun=lambda x: (x[0] - z[0]) ** 2 + (x[1] - z[1]) ** 2,
        jac=lambda x: 2 * (x - z),
        hess=lambda x: 2 * np.eye(2),
        constraints=Constraints(
            g=lambda x: np.array([x[0] ** 2 + 2 * x[1] ** 2 - 1]),
            g_jac=lambda x: np.array([[2 * x[0], 4 * x[1]]]),
        ),
        x0=np.array([-0.8, 0.3]),
        solution=nearest.x,
        ellipsoid=ellipsoid,
        target=z.copy(),
        multiplier=float(nearest.history["mu"][-1]),
    )
