"""The one second-order test: which curvatures of a Hessian exceed their error."""

from typing import NamedTuple

import numpy as np

from optlib.core._arrays import EPS, Matrix, Vector
from optlib.core._hessian import Measured

# The errors of the entries add like independent ones. This many deviations are allowed.
DEVIATIONS = 3.0
# Errors weigh this many deviations in the scaling, so that it cannot magnify them.
IN_SCALING = 10 * DEVIATIONS
# An eigenvalue is computed to about this part of the largest one.
EIGENVALUE_ERROR = 10 * EPS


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
    coupling = (H * H + IN_SCALING**2 * spread) / np.maximum.outer(diagonal, diagonal)
    scale = np.maximum(coupling.max(axis=1), diagonal) ** -0.5
    values, vectors = np.linalg.eigh(H * scale * scale[:, None])
    V, sizes = Z @ (vectors * scale[:, None]), np.abs(values)
    # To first order an eigenvalue errs as its own entry does, and to second order by
    # the coupling to each larger one.
    squares = DEVIATIONS**2 * _variances(variance, V)
    errors = np.sqrt(squares.diagonal()) + EIGENVALUE_ERROR * sizes.max()
    errors += (squares / (sizes + errors + 1e-300) * (sizes > sizes[:, None])).sum(
        axis=1
    )
    lengths = (V * V).sum(axis=0)
    return Axes(V / np.sqrt(lengths), unit * values / lengths, unit * errors / lengths)


def _variances(variance: Matrix, V: Matrix) -> Matrix:
    """The variance of each entry of VᵀHV."""
    return (V * V).T @ variance @ (V * V)
