"""Second derivatives of the Lagrangian, and what they say along the constraints."""

import numpy as np

from optlib.constrained._balance import Balance
from optlib.constrained._bounded_lstsq import shortest_solution
from optlib.constrained._constraints import CountedConstraints
from optlib.core._arrays import EPS, Matrix, Vector, largest
from optlib.core._curvature import generic_direction
from optlib.core._differences import RELATIVE_STEP
from optlib.core._functions import Objective

# Differences of differences need this long a step to rise above rounding.
ROUGH_STEP = 1e-4


def hessians(
    f: Objective, con: CountedConstraints, x: Vector, y: Vector
) -> tuple[Matrix, Matrix]:
    """∇²f and ∇²(f + yᵀ(h, g)), by differences of gradients inside the bounds."""

    def gradients(z: Vector) -> Matrix:
        objective = np.zeros_like(z) if f.has_hessian else f.gradient(z)
        constraints = y @ con.jacobian(z) if y.any() else np.zeros_like(z)
        return np.array([objective, constraints])

    rough = f.by_differences or con.h.by_differences or con.g.by_differences
    steps = (ROUGH_STEP if rough else 1e-7) * con.sizes(x)
    here, both = gradients(x), np.zeros((2, x.size, x.size))
    for i in np.flatnonzero(con.lower < con.upper):
        above, below = con.upper[i] - x[i], x[i] - con.lower[i]
        moves = [min(steps[i], above), -min(steps[i], below)]
        for move in sorted(filter(None, moves), key=abs, reverse=True):
            z = x.copy()
            z[i] += move
            both[:, i] = (gradients(z) - here) / (z[i] - x[i])
            if np.isfinite(both[:, i]).all():
                break
    both = (both + both.transpose(0, 2, 1)) / 2
    F = f.hessian(x) if f.has_hessian else both[0]
    return F, F + both[1]


def tangent_basis(normals: Matrix, dependence: float) -> Matrix:
    """Orthonormal columns that span the directions orthogonal to every row."""
    if normals.shape[0] == 0:
        return np.eye(normals.shape[1])
    _, singular, rows = np.linalg.svd(normals)
    return rows[(singular > dependence * singular[0]).sum() :].T


def _jitter(f: Objective, con: CountedConstraints, x: Vector, size: Vector) -> float:
    """The rounding in f, measured by moves too small to change it otherwise."""
    wiggle = 3e-14 * size * generic_direction(x.size)
    points = [con.clip(x + k * wiggle) for k in (-1.7, -1.0, 0.6, 1.3)]
    misses = np.array([f.sample(z) - f(x) - f.gradient(x) @ (z - x) for z in points])
    return largest(misses[np.isfinite(misses)])


class TangentModel:
    """The quadratic model of a problem on its active constraints.

    Everything is in the scaled variables of `balance`, and in the units of f.
    """

    def __init__(self, f: Objective, con: CountedConstraints, balance: Balance) -> None:
        self.balance, size, x = balance, balance.size, balance.at.x
        self.value = f(x)
        self.jitter = _jitter(f, con, x, size)
        F, W = hessians(f, con, x, balance.general)
        self.W = W * size * size[:, None]
        self.finite = bool(np.isfinite(self.W).all())
        #: The size of the terms that cancel in ∇f, even where ∇f itself vanishes.
        self.gradient_size = np.abs(F) @ size if self.finite else np.zeros(x.size)
        self.terms = np.abs(balance.gradient) + self.gradient_size * size
        general = ~balance.is_bound
        self.loads = np.abs(balance.y[general]) @ np.abs(balance.normals[general])
        # How far the computed gradient of the Lagrangian may be from the true one.
        self.noise = 10 * EPS * (self.terms + self.loads)
        self._slope_jitter = 3 * self.jitter / RELATIVE_STEP * f.by_differences
        if f.by_differences:
            self.noise += EPS / RELATIVE_STEP * abs(self.value) + self._slope_jitter
        if con.h.by_differences or con.g.by_differences:
            self.noise += EPS / RELATIVE_STEP * self.loads

    def curvatures(self, held: Vector) -> tuple[Vector, Matrix]:
        """Eigenvalues and eigenvectors of W on the tangent space of rows `held`."""
        Z = tangent_basis(self.balance.normals[held], self.balance.dependence)
        values, vectors = np.linalg.eigh(Z.T @ self.W @ Z)
        return values, Z @ vectors

    def newton_step(self) -> tuple[float, float]:
        """The length of Newton's step for the conditions, and what it would gain.

        Along a direction with no curvature, as on a face of minimizers, there is no
        step if the slope is lost among the terms that cancel in it.
        """
        b = self.balance
        held = b.is_equality | (b.y > 0)
        across = shortest_solution(b.normals[held], -b.values[held], b.dependence)
        values, V = self.curvatures(held)
        absolute = np.abs(V)
        doubt = 1e-7 * (absolute * (np.abs(self.W) @ absolute)).sum(axis=0)
        lost = (1e-9 * np.abs(b.gradient) + 10 * EPS * self.terms) @ absolute
        flat = np.abs(values) <= doubt + self._slope_jitter / ROUGH_STEP
        lost += flat * self._slope_jitter * absolute.sum(axis=0)
        slopes = np.maximum(np.abs(b.residual @ V) - lost, 0.0)
        along = np.where(slopes > 0, slopes / np.maximum(np.abs(values), doubt), 0.0)
        length = max(along.max(initial=0.0), np.abs(across).max())
        gain = slopes @ along / 2 + np.abs(b.y * b.values).sum()
        return float(length), float(gain)

    def valley(self) -> tuple[Matrix, Vector, Matrix]:
        """The stiff directions, their curvatures, and those too flat to measure."""
        values, V = self.curvatures(self.binding())
        stiff = values > 1e-7 * largest(values)
        return V[:, stiff], values[stiff], V[:, ~stiff]

    def binding(self) -> Vector:
        """The active constraints that it would cost something to leave."""
        b = self.balance
        slight = 1e-6 * self.terms + 1e-9 * self.terms.max() + 10 * self.noise
        pushes = b.y[:, None] * np.abs(b.normals) > slight
        return b.is_equality | (pushes & (np.abs(b.normals) > 1e-6)).any(axis=1)

    def blows_up(self) -> bool:
        """Whether the multipliers are so large that they balance only by accident."""
        limit = min(1e7, 1e-2 / self.balance.dependence)
        return bool(self.loads.max() > limit * self.terms.max())
