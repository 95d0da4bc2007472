"""Directions from a Hessian H and a gradient g, for `newton`.

Each is ``direction(H, g) -> d``. They agree where H is safely positive definite, and
differ in what they do where it is not.
"""

from typing import Any

import numpy as np
from scipy.linalg import cho_solve
from scipy.linalg.lapack import dpotrf

from optlib.core._arrays import EPS, Matrix, Vector, norm
from optlib.core._checks import as_positive, as_symmetric, as_vector
from optlib.core._driver import Stop
from optlib.core._result import Status
from optlib.linalg._lstsq import lstsq

# Beside a unit diagonal, an eigenvalue below this is mostly rounding.
NEGLIGIBLE = 1e-13


def newton_direction(H: Matrix, g: Vector) -> Vector:
    """Solve H d = −g. Unless H is positive definite, d may point uphill.

    Examples
    --------
    >>> newton_direction([[2, 0], [0, -4]], [2, 2])
    array([-1. ,  0.5])
    """
    H, g = checked(H, g)
    try:
        return np.linalg.solve(H, -g)
    except np.linalg.LinAlgError:
        raise singular() from None


def shifted_direction(H: Matrix, g: Vector, *, delta: float = 0.01) -> Vector:
    """Solve (H + εI) d = −g, with the least ε ≥ 0 that lifts each eigenvalue to δ.

    `delta` has the units of H. If it exceeds the least eigenvalue at the minimizer,
    the shift never vanishes and the convergence is only linear.

    Examples
    --------
    >>> shifted_direction([[2, 0], [0, -1]], [2, 2], delta=1)
    array([-0.5, -2. ])
    """
    H, g = checked(H, g)
    values, V = np.linalg.eigh(H)
    # This is λ + max(0, δ − λ_min), in a form that rounding cannot bring below δ.
    lifted = values - values[0] + max(values[0], as_positive("delta", delta))
    return -V @ (V.T @ g / lifted)


def cholesky_direction(H: Matrix, g: Vector, *, delta: float = 0.01) -> Vector:
    """Solve (H + εI) d = −g, for the first ε of 0, δ, 4δ, … that Cholesky accepts.

    This is the Levenberg–Marquardt shift. It needs no eigenvalues, and never alters
    a positive definite H. A `delta` too small to change H is raised until it does.

    Examples
    --------
    >>> cholesky_direction([[4, 0], [0, -3]], [2, 2], delta=1).round(12)  # ε = 4
    array([-0.25, -2.  ])
    """
    H, g = checked(H, g)
    least = max(as_positive("delta", delta), EPS * np.abs(H).max())
    shift = 0.0
    # The loop ends, at the latest, when the shift passes ‖H‖.
    while (G := cholesky(H + shift * np.eye(len(g)))) is None:
        shift = max(4 * shift, least)
    return -cho_solve((G, True), g)


def replaced_direction(H: Matrix, g: Vector, *, delta: float = 0.01) -> Vector:
    """Newton's direction, after each eigenvalue of H below δ is replaced by δ.

    `delta` has the units of H. The other eigenvalues are left alone.

    Examples
    --------
    >>> replaced_direction([[2, 0], [0, -1]], [2, 2], delta=1)
    array([-1., -2.])
    """
    H, g = checked(H, g)
    values, V = np.linalg.eigh(H)
    return -V @ (V.T @ g / np.maximum(values, as_positive("delta", delta)))


def flipped_direction(H: Matrix, g: Vector) -> Vector:
    """Newton's direction, after each eigenvalue is replaced by its absolute value.

    The eigenvalues are those of H scaled to a unit diagonal, so there is no δ to
    choose, and the units of f and of the variables do not matter.

    Examples
    --------
    >>> flipped_direction([[2, 0], [0, -4]], [2, 2]).round(12)
    array([-1. , -0.5])
    """
    H, g = checked(H, g)
    s = natural_units(H, g)
    H, g = s[:, None] * H * s, s * g
    G = cholesky(H)
    if G is not None and G.diagonal().min() ** 2 > NEGLIGIBLE:
        return -s * cho_solve((G, True), g)
    values, V = np.linalg.eigh(H)
    return -s * (V @ (V.T @ g / np.maximum(np.abs(values), NEGLIGIBLE)))


def pseudo_inverse_direction(H: Matrix, g: Vector, *, rtol: float = 1e-10) -> Vector:
    """−H⁺g: the shortest step to a minimizer of a model with a semidefinite H.

    The model has a minimizer only if g lies in the range of H. Any other part of g
    is ignored. Eigenvalues up to `rtol` times the largest count as zero.

    Examples
    --------
    >>> pseudo_inverse_direction([[1, 1], [1, 1]], [2, 2]).round(12)
    array([-1., -1.])
    """
    H, g = checked(H, g)
    return lstsq(H, -g, rtol=rtol, scale=False)


def checked(H: Any, g: Any) -> tuple[Matrix, Vector]:
    """A finite symmetric matrix, and a vector to match."""
    H = as_symmetric("H", H)
    return H, as_vector("g", g, len(H))


def cholesky(H: Matrix) -> Matrix | None:
    """The lower triangular G with G Gᵀ = H, or None if H is not positive definite."""
    G, failed = dpotrf(H, lower=True)
    return None if failed else G


def natural_units(H: Matrix, g: Vector) -> Vector:
    """For each variable, the unit s that makes its curvature s²|Hᵢᵢ| equal to 1.

    A variable with no curvature of its own is measured by its coupling to the others.
    One with neither gets a unit in which its step is at most 1.
    """
    size = np.abs(H)
    root = np.sqrt(size.diagonal())
    if not root.all():
        coupling = (size[:, root > 0] / root[root > 0]).max(axis=1, initial=0.0)
        flat = np.sqrt((norm(g) or 1.0) / NEGLIGIBLE)
        for substitute in (coupling, np.sqrt(size.max(axis=1)), flat):
            root = np.where(root > 0, root, substitute)
    return 1 / root


def singular() -> Stop:
    """The end of a run whose Hessian has no inverse."""
    return Stop(
        Status.STALLED,
        "The Hessian is singular, so Newton's direction does not exist. Use the "
        "default direction, or pseudo_inverse_direction.",
    )
