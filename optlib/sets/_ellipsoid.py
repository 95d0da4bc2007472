"""The ellipsoid, shifted or degenerate."""

import copy
import functools
from typing import Any

import numpy as np
from scipy.linalg.lapack import dgejsv

from optlib.core._arrays import EPS, Matrix, Vector, norm
from optlib.core._checks import as_count, as_symmetric, as_vector
from optlib.sets._convex_set import ConvexSet, Description, frozen


class Ellipsoid(ConvexSet):
    """The points with (x − center)ᵀP(x − center) ≤ 1.

    Parameters
    ----------
    P : array_like
        Symmetric and positive semidefinite. If it is singular the ellipsoid is
        degenerate: a cylinder or a slab, without end along the null space of P.
    center : array_like, optional
        By default the origin.

    Examples
    --------
    >>> egg = Ellipsoid([[1, 0], [0, 2]])
    >>> egg.project([1, 1]).round(6)
    array([0.681831, 0.517256])
    >>> egg.semi_axes.round(4)
    array([1.    , 0.7071])
    """

    def __init__(self, P: Any, center: Any = None) -> None:
        self.P = frozen(as_symmetric("P", P))
        self.n = len(self.P)
        middle = np.zeros(self.n) if center is None else center
        self.center = frozen(as_vector("center", middle, self.n))
        self._factor = _factor(self.P)

    def __repr__(self) -> str:
        return f"Ellipsoid(P={self.P.tolist()}, center={self.center.tolist()})"

    @property
    def semi_axes(self) -> Vector:
        """The half-lengths 1/√eigenvalue, longest first; infinite where degenerate."""
        return self._principal[0]

    @property
    def axes(self) -> Matrix:
        """The directions of the `semi_axes`, as orthonormal columns."""
        return self._principal[1]

    def boundary(self, count: int = 200) -> Matrix:
        """Points around an ellipse in the plane, one in each row, for drawing it."""
        if self.n != 2 or len(self._factor) != 2:
            raise ValueError(
                f"P has size {self.n} and rank {len(self._factor)}; expected 2 and 2"
            )
        angle = np.linspace(0, 2 * np.pi, as_count("count", count, 2))
        circle = np.column_stack([np.cos(angle), np.sin(angle)])
        return self.center + (circle * self.semi_axes) @ self.axes.T

    @functools.cached_property
    def _principal(self) -> tuple[Vector, Matrix]:
        lengths, axes = np.full(self.n, np.inf), np.eye(self.n)
        if len(self._factor):
            # Jacobi's SVD finds a short axis beside a long one to full precision.
            values, axes, _, scale, _, _ = dgejsv(self._factor.T, 2, 1, 3, 0, 0, 1)
            lengths[: values.size] = scale[1] / scale[0] / values
        return frozen(lengths[::-1].copy()), frozen(axes[:, ::-1].copy())

    def _rounding(self, x: Vector) -> float:
        """How much of ‖F(x − center)‖, where FᵀF = P, may be rounding."""
        terms = np.abs(self._factor) @ (np.abs(x) + np.abs(self.center))
        return 4 * (self.n + 4) * EPS * norm(terms)

    def _contains(self, x: Vector, tol: float) -> bool:
        slack = tol + self._rounding(x) if tol else 0.0
        return norm(self._factor @ (x - self.center)) <= 1 + slack

    def _project(self, x: Vector) -> Vector:
        from optlib.sets._extremes import nearest_point

        result = nearest_point(self, x, history=False)
        if not result.success:
            raise ArithmeticError(f"nearest_point failed: {result.message}")
        return result.x

    def _support_point(self, a: Vector) -> Vector | None:
        along, ends = a @ self.axes / norm(a), np.isfinite(self.semi_axes)
        if norm(along[~ends]) > 1e-12:
            return None
        lengths = self.semi_axes[ends]
        pull = lengths * along[ends]
        return self.center + self.axes[:, ends] @ (lengths * (pull / norm(pull)))

    def _describe(self, x: Vector) -> Description:
        s = self._factor @ (x - self.center)
        gradient = 2 * s @ self._factor
        return Description(x[:0], self.P[:0], np.array([s @ s - 1]), gradient[None])

    def _in_coordinates(self, T: Matrix, origin: Vector) -> ConvexSet:
        # Transforming the factor, and not P, keeps the condition number unsquared.
        other = copy.copy(self)
        vars(other).pop("_principal", None)
        other._factor = self._factor @ T
        other.P = other._factor.T @ other._factor
        other.center = np.linalg.solve(T, self.center - origin)
        return other


def _factor(P: Matrix) -> Matrix:
    """The F with independent rows and FᵀF = P, whatever the units of the variables."""
    size = np.sqrt(np.abs(P.diagonal()))
    divisor = np.where(size > 0, size, size.max() or 1.0)
    values, vectors = np.linalg.eigh(P / divisor / divisor[:, None])
    if values[0] < -1e-10 * values[-1] or values[-1] < 0:
        raise ValueError(
            f"P has the eigenvalue {np.linalg.eigvalsh(P)[0]:.3g}; "
            "expected a positive semidefinite matrix"
        )
    kept = values > 4 * len(P) * EPS * values[-1]
    return (vectors[:, kept] * np.sqrt(values[kept])).T * size
