"""The nearest point of an ellipse: the example that every constrained method meets."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from optlib.core._arrays import Vector
from optlib.core._checks import as_vector
from optlib.core._constraints import Constraints
from optlib.problems._unconstrained import Problem
from optlib.sets._ellipsoid import Ellipsoid
from optlib.sets._extremes import nearest_point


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
