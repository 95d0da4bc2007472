"""The multipliers that best balance the gradients at a point."""

import numpy as np

from optlib.constrained._bounded_lstsq import bounded_lstsq
from optlib.core._arrays import Vector, largest
from optlib.core._kuhn_tucker import KuhnTucker, Linearization, Multipliers, residuals


class Balance:
    """The constraints that are active at a point, and their multipliers.

    Bounds are constraints like the others here. Variables are measured in units of
    `size`, and each constraint in units of its change over such a distance, so the
    arrays below do not depend on the units of x or of the constraints.

    A constraint is active if it is within a distance `within`. The multipliers
    minimize the squares of the Lagrangian's gradient and of the products μᵢgᵢ, with
    μ ≥ 0. Dependent constraints share the load.

    Attributes
    ----------
    index : array
        Which constraints are active, counting through h, g, lower and upper.
    normals, values, is_equality : array
        Their gradients (rows of length 1), their values and their kind.
    y : array
        Their multipliers, in the units of f.
    gradient, residual : array
        The gradient of f, and that of the Lagrangian.
    multipliers : Multipliers
        All the multipliers, in the problem's own units.
    """

    def __init__(
        self, at: Linearization, size: Vector, within: float, dependence: float
    ) -> None:
        n, p, m = at.x.size, at.h.size, at.h.size + at.g.size
        rows = np.concatenate([at.h_jac, at.g_jac]) * size
        reach = np.concatenate([np.sqrt((rows * rows).sum(axis=1)), size, size])
        values = np.concatenate([at.h, at.g, at.lower - at.x, at.x - at.upper])
        active = values >= -within * reach
        active[:p] = True
        index = np.flatnonzero(active & (reach > 0))
        general, bounds = index[index < m], index[index >= m] - m
        normals = np.zeros((index.size, n))
        normals[: general.size] = rows[general] / reach[general, None]
        sides = np.where(bounds < n, -1.0, 1.0)
        normals[np.arange(general.size, index.size), bounds % n] = sides

        self.at, self.size, self.dependence = at, size, dependence
        self.index, self.normals, self.reach = index, normals, reach[index]
        self.values = values[index] / self.reach
        self.is_equality, self.is_bound = index < p, index >= m
        self.gradient = at.gradient * size
        self.y = self._estimate()
        self.residual = self.gradient + self.y @ normals
        full = np.zeros(values.size)
        full[index] = self.y / self.reach
        self.general = full[:m]
        self.multipliers = Multipliers(
            eq=full[:p], ineq=full[p:m], lower=full[m : m + n], upper=full[m + n :]
        )

    def residuals(self, gradient_size: Vector | float = 0.0) -> KuhnTucker:
        """The Kuhn–Tucker residuals that these multipliers leave."""
        return residuals(
            self.at, self.multipliers, x_size=self.size, gradient_size=gradient_size
        )

    def _estimate(self) -> Vector:
        if self.index.size == 0:
            return np.zeros(0)
        slack = np.where(self.is_equality, 0.0, np.minimum(self.values, 0.0))
        loose = np.flatnonzero(slack)
        products = np.zeros((loose.size, slack.size))
        products[np.arange(loose.size), loose] = slack[loose]
        unit = largest(self.gradient) or 1.0
        return unit * bounded_lstsq(
            np.concatenate([self.normals.T, products]),
            np.concatenate([-self.gradient / unit, np.zeros(loose.size)]),
            np.where(self.is_equality, -np.inf, 0.0),
            np.full(slack.size, np.inf),
            self.dependence,
        )
