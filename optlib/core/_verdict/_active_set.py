"""The active constraints at a point, and the estimates of their multipliers."""

import numpy as np

from optlib.core._arrays import Vector, largest
from optlib.core._bounded_lstsq import bounded_lstsq
from optlib.core._kuhn_tucker import KuhnTucker, Linearization, Multipliers, residuals

# A multiplier below this part of the gradient's terms could come from the error in x.
WEAK = 1e-6
# Each entry of the gradient shares in the error of the largest, this many times less.
SPILL = 1000


class ActiveSet:
    """The constraints that are active at a point, and their multipliers.

    Bounds are constraints like the others here. Variables are measured in units of
    `size`, and each constraint in units of its change over such a distance, so the
    arrays below do not depend on the units of x or of the constraints.

    A constraint is active if it is within a distance `within`. The multipliers
    minimize the squares of the Lagrangian's gradient and of the products μᵢgᵢ, with
    μ ≥ 0 if they are `signed`. Dependent constraints share the load.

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
        self,
        at: Linearization,
        size: Vector,
        within: float,
        dependence: float,
        *,
        signed: bool = True,
    ) -> None:
        n, p, m = at.x.size, at.h.size, at.h.size + at.g.size
        rows = np.concatenate([at.h_jac, at.g_jac]) * size
        row_scale = np.concatenate([np.sqrt((rows * rows).sum(axis=1)), size, size])
        values = np.concatenate([at.h, at.g, at.lower - at.x, at.x - at.upper])
        active = values >= -within * row_scale
        active[:p] = True
        index = np.flatnonzero(active & (row_scale > 0))
        general, bounds = index[index < m], index[index >= m] - m
        normals = np.zeros((index.size, n))
        normals[: general.size] = rows[general] / row_scale[general, None]
        sides = np.where(bounds < n, -1.0, 1.0)
        normals[np.arange(general.size, index.size), bounds % n] = sides

        self.at, self.size, self.dependence = at, size, dependence
        self.index, self.normals, self.row_scale = index, normals, row_scale[index]
        self.values = values[index] / self.row_scale
        self.is_equality, self.is_bound = index < p, index >= m
        self.gradient = at.gradient * size
        self.y = self._estimate(self.is_equality | (not signed))
        self.residual = self.gradient + self.y @ normals
        full = np.zeros(values.size)
        full[index] = self.y / self.row_scale
        self.general = full[:m]
        self.multipliers = Multipliers(
            eq=full[:p], ineq=full[p:m], lower=full[m : m + n], upper=full[m + n :]
        )

    def residuals(self, gradient_size: Vector | float = 0.0) -> KuhnTucker:
        """The Kuhn–Tucker residuals that these multipliers leave."""
        return residuals(
            self.at, self.multipliers, x_size=self.size, gradient_size=gradient_size
        )

    def binding(self, terms: Vector) -> Vector:
        """The constraints that it costs something to leave: the strongly active ones.

        `terms` is the size of what cancels in each entry of the scaled gradient.
        """
        slight = WEAK * (terms + terms.max() / SPILL)
        loads = self.y[:, None] * np.abs(self.normals)
        pushes = (loads > slight) & (np.abs(self.normals) > WEAK)
        return self.is_equality | pushes.any(axis=1)

    def _estimate(self, any_sign: Vector) -> Vector:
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
            np.where(any_sign, -np.inf, 0.0),
            np.full(slack.size, np.inf),
            self.dependence,
        )
