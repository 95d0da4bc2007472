"""The tools of the optimality conditions: multipliers, and the inertia of a Hessian."""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dsyevd

from optlib.core._arrays import EPS, Matrix, Vector, largest, row_lengths
from optlib.core._bounded_lstsq import bounded_lstsq
from optlib.core._hessian import Measured
from optlib.core._kuhn_tucker import KuhnTucker, Linearization, residuals

# A multiplier below this part of the gradient's terms counts as zero: an error in x of
# ten times the default aim could produce it.
MULTIPLIER_RTOL = 1e-6
# Each entry of the gradient shares in the error of the largest, this many times less.
# With a ratio near 1, one large entry would hide the multipliers of the others.
MAX_TERM_RATIO = 1000

# The errors of the entries add like independent ones. A curvature has a sign beyond
# this many standard deviations, which a normal error exceeds 0.3% of the time.
ERROR_SIGMAS = 3.0
# Errors weigh this many deviations in the scaling, so that it cannot magnify them.
SCALE_SIGMAS = 10 * ERROR_SIGMAS
# An eigenvalue is computed to about this part of the largest one.
EIGENVALUE_ERROR = 10 * EPS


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
        n, p, m = at.x.size, at.equalities, at.values.size
        rows, values = at.jacobian * size, at.all_values
        row_scale = np.concatenate([row_lengths(rows), size, size])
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
        self.general, self.multipliers = full[:m], at.multipliers(full)

    def residuals(self, gradient_size: Vector | float = 0.0) -> KuhnTucker:
        """The Kuhn–Tucker residuals that these multipliers leave."""
        return residuals(self.at, self.multipliers, self.size, gradient_size)

    def binding(self, terms: Vector) -> Vector:
        """The constraints that it costs something to leave: the strongly active ones.

        `terms` is the size of what cancels in each entry of the scaled gradient.
        """
        slight = MULTIPLIER_RTOL * (terms + terms.max() / MAX_TERM_RATIO)
        loads = self.y[:, None] * np.abs(self.normals)
        pushes = (loads > slight) & (np.abs(self.normals) > MULTIPLIER_RTOL)
        return self.is_equality | pushes.any(axis=1)

    def _estimate(self, any_sign: Vector) -> Vector:
        if self.index.size == 0:
            return np.zeros(0)
        slack = np.where(self.is_equality, 0.0, np.minimum(self.values, 0.0))
        loose = np.flatnonzero(slack)
        products = np.zeros((loose.size, slack.size))
        products[np.arange(loose.size), loose] = slack[loose]
        unit = largest(self.gradient) or 1.0
        A = np.concatenate([self.normals.T, products])
        b = np.concatenate([-self.gradient / unit, np.zeros(loose.size)])
        lower, upper = np.where(any_sign, -np.inf, 0.0), np.full(slack.size, np.inf)
        return unit * bounded_lstsq(A, b, lower, upper, self.dependence)


class Axes(NamedTuple):
    """Conjugate unit directions as columns, the curvature along each, and its error."""

    directions: Matrix
    curvatures: Vector
    errors: Vector

    @property
    def signs(self) -> Vector:
        """1 or −1 where the sign of the curvature is beyond doubt, and otherwise 0."""
        return np.sign(self.curvatures) * (np.abs(self.curvatures) > self.errors)


def tangent_basis(normals: Matrix, dependence: float) -> Matrix:
    """Orthonormal columns that span the directions orthogonal to every row."""
    if normals.shape[0] == 0:
        return np.eye(normals.shape[1])
    _, singular, rows = np.linalg.svd(normals)
    return rows[(singular > dependence * singular[0]).sum() :].T


def principal_axes(hessian: Measured, Z: Matrix) -> Axes:
    """Diagonalize the reduced Hessian ZᵀHZ, whose inertia the `signs` then give.

    It is first scaled to a unit diagonal, which leaves the inertia as it is and keeps
    a large curvature from drowning a small one.
    """
    if Z.shape[1] == 0:
        return Axes(Z, np.zeros(0), np.zeros(0))
    unit = np.abs(hessian.value).max() + hessian.error.max() or 1.0
    H, variance = Z.T @ (hessian.value / unit) @ Z, (hessian.error / unit) ** 2
    spread = _variances(variance, Z)
    diagonal = np.abs(H.diagonal()) + np.sqrt(spread.diagonal())
    diagonal = np.maximum(diagonal, EPS * (diagonal.max() or 1.0))
    # The large entries, or the large errors, may lie off the diagonal.
    coupling = (H * H + SCALE_SIGMAS**2 * spread) / np.maximum.outer(diagonal, diagonal)
    scale = np.maximum(coupling.max(axis=1), diagonal) ** -0.5
    values, vectors = dsyevd(H * scale * scale[:, None], lower=1)[:2]
    V, sizes = Z @ (vectors * scale[:, None]), np.abs(values)
    # To first order an eigenvalue errs as its own entry does, and to second order by
    # the coupling to each larger one.
    squares = ERROR_SIGMAS**2 * _variances(variance, V)
    errors = np.sqrt(squares.diagonal()) + EIGENVALUE_ERROR * sizes.max()
    larger = sizes > sizes[:, None]
    errors += (squares / (sizes + errors + 1e-300) * larger).sum(axis=1)
    lengths = (V * V).sum(axis=0)
    return Axes(V / np.sqrt(lengths), unit * values / lengths, unit * errors / lengths)


def _variances(variance: Matrix, V: Matrix) -> Matrix:
    """The variance of each entry of VᵀHV."""
    return (V * V).T @ variance @ (V * V)
