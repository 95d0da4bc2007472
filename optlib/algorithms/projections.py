"""The nearest point of an ellipsoid, and a fit within a set (Chapters 16 and 17)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from . import linear_algebra
from .basics import Function, Iterate, Matrix, Vector


def ellipsoid_axes(P: Matrix) -> tuple[Matrix, Vector]:
    """The axes of the ellipsoid xᵀPx ≤ 1, as columns, and its semi-axes σ."""
    values, axes = np.linalg.eigh(P)
    with np.errstate(divide="ignore"):  # A singular P has infinite semi-axes.
        return axes, 1 / np.sqrt(np.where(values > 0, values, 0.0))


def nearest_point(
    axes: Matrix, sigma: Vector, z: Vector, *, center: Any = 0.0, mu: float = 0.0
) -> Iterator[Iterate]:
    """Newton's method on 1/‖s(μ)‖ = 1, for the point of an ellipsoid nearest to z."""
    y = (z - center) @ axes  # 1. Turn to the axes.
    mu_min = np.max(sigma * (abs(y) - sigma), initial=0.0)  # 2. The root is no lower.
    while True:
        x = y / (1 + mu / sigma**2)  # 3. x(μ), along the axes.
        yield Iterate(center + axes @ x if mu > 0 else z, mu=mu)
        s = x / sigma
        length = np.linalg.norm(s)
        if mu == 0 and length <= 1:
            return  # z is inside.
        step = (length - 1) / np.sum((s / length) ** 2 / (sigma**2 + mu))
        mu = np.fmax(mu + step, mu_min)  # 4. Newton's step, kept above μ_min.


def projected_fit(A: Matrix, b: Vector, project: Function) -> Vector:
    """Minimize ‖Ax − b‖ over S, where project(R, w) is nearest to w in the set R S."""
    U, R = np.linalg.qr(A)  # 1. In w = R x, the unconstrained fit is Uᵀb.
    w = project(R, U.T @ b)  # 2. Project it onto the stretched set.
    return linear_algebra.back_substitution(R, w)  # 3. Go back to x.
