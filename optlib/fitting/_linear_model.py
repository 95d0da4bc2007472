"""The residuals near a point, r(x + p) ≈ r + J p, and the steps that this suggests."""

from functools import cached_property

import numpy as np
import scipy.linalg

from optlib.core._arrays import EPS, Matrix, Vector, norm
from optlib.core._differences import Difference

MAX_CUTOFF = 1e-5


class LinearModel:
    """r and J at x, with J factored so that the units of x drop out.

    Attributes
    ----------
    errors : array
        The relative error of each column of J.
    columns : list or None
        The differences that gave J, unless it is the user's.
    lengths, scale : array
        The norm of each column, and the same with 1 in place of 0.
    noise : array
        The rounding in each residual, which is that of the terms it is made from.
    """

    def __init__(
        self,
        x: Vector,
        r: Vector,
        J: Matrix,
        errors: Vector,
        columns: list[Difference] | None = None,
    ) -> None:
        self.columns = columns
        self.x, self.r, self.J, self.errors = x, r, J, errors
        self.lengths = np.array([norm(column) for column in J.T])
        self.scale = np.where(self.lengths > 0, self.lengths, 1.0)
        self.noise = 2 * EPS * (np.abs(r) + np.abs(J) @ np.abs(x))
        #: A change in ½‖r‖² smaller than this may be nothing but rounding.
        self.rounding = float(self.noise @ np.abs(r))
        self.gradient = r @ J

    @cached_property
    def svd(self) -> tuple[Matrix, Vector, Matrix]:
        """U, s and Vᵀ of J with unit columns, less what J's own error could explain."""
        U, s, Vt = _svd(self.J / self.scale)
        cutoff = 4 * max(self.J.shape) ** 0.5 * EPS + 3 * norm(self.errors)
        keep = s > min(cutoff, MAX_CUTOFF)
        return U[:, keep], s[keep], Vt[keep]

    @property
    def rank(self) -> int:
        return self.svd[1].size

    @cached_property
    def explained(self) -> float:
        """The length of the part of r that a step can remove."""
        return norm(self.r @ self.svd[0])

    def step(self, *, floor: float = 0.0) -> Vector:
        """The p that minimizes ‖r + J p‖: the shortest, if J has dependent columns.

        Eigenvalues of the scaled JᵀJ are first raised to `floor` times the largest.
        """
        U, s, Vt = self.svd
        eigenvalues = np.maximum(s**2, floor * s.max(initial=0.0) ** 2)
        return -(self.r @ U * s / eigenvalues) @ Vt / self.scale

    def decrease(self, p: Vector) -> float:
        """The fall in ½‖r‖² that the model promises for the step p."""
        change = self.J @ p
        return -float(change @ (self.r + change / 2))


class DampedSystem:
    """Solves (JᵀJ + δD²) p = −Jᵀr for any δ and r, without ever forming JᵀJ."""

    def __init__(self, model: LinearModel, D: Vector) -> None:
        U, s, Vt = model.svd
        self.model, self.D = model, np.where(D > 0, D, 1.0)
        turn, self._s, self._Vt = _svd(s[:, None] * Vt * (model.lengths / self.D))
        self._s = np.maximum(self._s, EPS**4)
        self._U = U @ turn

    def length(self, p: Vector) -> float:
        """‖D p‖."""
        return norm(self.D * p)

    def solve(self, r: Vector, delta: float) -> Vector:
        return -(r @ self._U * self._s / (self._s**2 + delta)) @ self._Vt / self.D

    def damping_for(self, radius: float) -> float:
        """The least δ ≥ 0 that brings ‖D p‖ within about `radius`.

        1/‖D p‖ is concave in δ and nearly linear, so Newton's method on it rises to
        the root in a few steps.
        """
        s, delta = self._s, 0.0
        pull = self.model.r @ self._U * s / radius
        for _ in range(40):
            z = pull / (s**2 + delta)
            length = norm(z)
            if not length > 1.1:
                break
            delta += (length - 1) / np.sum((z / length) ** 2 / (s**2 + delta))
        return float(delta)


def _svd(A: Matrix) -> tuple[Matrix, Vector, Matrix]:
    try:
        return np.linalg.svd(A, full_matrices=False)
    except np.linalg.LinAlgError:  # The slower driver converges where this does not.
        return scipy.linalg.svd(A, full_matrices=False, lapack_driver="gesvd")
