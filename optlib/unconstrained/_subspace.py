"""Newton's method on a subspace, and steepest descent for the rest."""

from typing import Any

import numpy as np
from scipy.linalg import orth

from optlib.core._arrays import EPS, Matrix, Vector, norm
from optlib.core._checks import as_matrix
from optlib.core._differences import RELATIVE_STEP
from optlib.core._driver import Iterates
from optlib.core._functions import Line, Objective, non_finite
from optlib.core._method import minimizer
from optlib.linesearch._first_step import Search, guessing
from optlib.linesearch._wolfe import tight_wolfe
from optlib.unconstrained._conjugate_gradient import either_way


@minimizer
def subspace_newton(
    f: Objective, x: Vector, *, basis: Any, search: Search = tight_wolfe
) -> Iterates:
    """A Newton step within a subspace, then a step of steepest descent.

    If the subspace holds the directions of high curvature, the rate is that of
    steepest descent on the others alone.

    Parameters
    ----------
    basis : array_like
        An n × m matrix whose columns span the subspace. Without `hess`, the
        curvature there costs m gradients.
    search : callable
        The line search. By default `linesearch.wolfe` with ``curvature=0.1``.

    Examples
    --------
    >>> fun = lambda x: (x - 1) @ (x - 1) + 1e4 * (x[0] - 1) ** 2
    >>> subspace_newton(fun, [0, 0, 0], basis=[[1], [0], [0]]).x.round(5)
    array([1., 1., 1.])
    """
    V = orthonormal(basis, x.size)
    descend = guessing(search)
    while True:
        yield x
        u = downhill_solve(reduced_hessian(f, x, V), -V.T @ f.gradient(x))
        d = V @ u
        x = x + newton_length(search, f.along(x, d)) * d
        g = f.gradient(x)
        x = x - either_way(descend, f.along(x, -g), None) * g


def newton_length(search: Search, phi: Line) -> float:
    """The length of the Newton step: 1, if its gain is too small for a search to see.

    Skipping it would leave a steep slope for the next gradient step to amplify.
    """
    unseen = 100 * phi.rounding
    if abs(phi.slope0) <= unseen and phi(1.0) <= phi.value0 + unseen:
        return 1.0
    return either_way(search, phi)


def orthonormal(basis: Any, n: int) -> Matrix:
    """Orthonormal columns with the same span as those of `basis`."""
    columns = as_matrix("basis", basis, n)
    columns = columns[:, columns.any(axis=0)]
    if not columns.size:
        raise ValueError("basis spans nothing; expected a column that is not zero")
    return orth(columns / np.abs(columns).max(axis=0))


def reduced_hessian(f: Objective, x: Vector, V: Matrix) -> Matrix:
    """Vᵀ ∇²f V, from the Hessian if there is one and otherwise from m gradients."""
    if f.has_hessian:
        H = V.T @ f.hessian(x) @ V
    else:
        size, g = np.maximum(np.abs(x), f.size), f.gradient(x)
        steps = [RELATIVE_STEP / norm(v / size) for v in V.T]
        changes = [f.gradient(x + h * v) - g for h, v in zip(steps, V.T, strict=True)]
        H = V.T @ np.transpose(changes) / steps
    if not np.isfinite(H).all():
        raise non_finite("The Hessian", x)
    return (H + H.T) / 2


def downhill_solve(H: Matrix, b: Vector) -> Vector:
    """H⁻¹b, with each eigenvalue made positive so that the step points downhill."""
    values, vectors = np.linalg.eigh(H)
    sizes = np.abs(values)
    return vectors @ (b @ vectors / np.maximum(sizes, EPS * sizes.max() or 1.0))
