"""The ellipsoid, shifted or degenerate, and its nearest and farthest points.

Along the ellipsoid's axes, with semi-axes σ and the target at y, the Lagrangian of
‖x − y‖² is stationary at xᵢ = σᵢ²yᵢ / (σᵢ² + μ). That point is on the surface when the
vector s with entries σᵢyᵢ / (σᵢ² + μ) has length one. The nearest point has the root
μ ≥ 0, and the farthest has the root μ ≤ −max σ².
"""

import copy
import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.linalg.lapack import dgejsv

from optlib.algorithms import projections as plain
from optlib.core import Iterate, KuhnTucker, Multipliers, Status, Stop
from optlib.core._arrays import EPS, Matrix, Vector, balanced_eigh, norm
from optlib.core._checks import (
    as_count,
    as_nonnegative,
    as_positive,
    as_symmetric,
    as_vector,
    check_size,
    not_definite,
)
from optlib.core._driver import Iterates, Judge, Run
from optlib.core._kuhn_tucker import Linearization, residuals
from optlib.core._method import solver
from optlib.core._result import brief
from optlib.sets._convex_set import ConvexSet, frozen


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
        check_size("count", count := as_count("count", count, 2), 10**7, "use fewer")
        angle = np.linspace(0, 2 * np.pi, count)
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

    def _describe(self, x: Vector) -> tuple[Vector, Matrix]:
        s = self._factor @ (x - self.center)
        return np.array([s @ s - 1]), 2 * s[None] @ self._factor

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
    values, V = balanced_eigh(P)
    if values[0] < -1e-10 * values[-1] or values[-1] < 0:
        raise not_definite("P", P, "semidefinite")
    kept = values > 4 * len(P) * EPS * values[-1]
    return (V[:, kept] * np.sqrt(values[kept])).T


def farthest_point_steps(E: Ellipsoid, target: Vector) -> Iterator[Iterate]:
    """The same equation, in the distance t ≥ 0 of μ from the end of its range."""
    sigma, longest = E.semi_axes, E.semi_axes[0]
    if np.isinf(longest):
        yield Iterate(E.center, mu=0.0)
        raise Stop(
            Status.UNBOUNDED,
            f"P is singular, so the ellipsoid has no end along {brief(E.axes[:, 0])} "
            "and no farthest point.",
        )
    w = sigma * ((target - E.center) @ E.axes)
    gaps = (longest - sigma) * (longest + sigma)
    used = np.abs(w) > EPS**2 * longest**2
    s = np.zeros(E.n)
    s[used] = w[used] / gaps[used]
    if norm(s) <= 1:
        # The hard case: the equation has no root, and the longest axis fills the gap.
        s[0] = np.sqrt(1 - norm(s) ** 2)
        yield Iterate(E.center - E.axes @ (sigma * s), mu=longest**2)
        return
    w, gaps = w[used], gaps[used]
    t = np.max(np.abs(w) - gaps, initial=0.0)  # From here Newton's steps only rise.
    while True:
        s[used] = u = w / (gaps + t)
        yield Iterate(E.center - E.axes @ (sigma * s), mu=float(longest**2 + t))
        t += (norm(u) - 1) / np.sum((u / norm(u)) ** 2 / (gaps + t))


@solver
def nearest_point(
    ellipsoid: Ellipsoid, target: Any, *, mu0: float = 0.0, tol: float = 1e-12
) -> Run:
    """Minimize ‖x − target‖² over an ellipsoid, by Newton's method on the multiplier.

    Parameters
    ----------
    ellipsoid : Ellipsoid
        It may be shifted or degenerate.
    target : array_like
        A target inside the ellipsoid is its own nearest point, with multiplier zero.
    mu0 : float
        The first guess of the multiplier, which is not negative.
    tol : float
        The relative residual to allow in the Kuhn–Tucker conditions.
    maxiter, history, callback
        As in `optlib.core.minimizer`. By default `maxiter` is 200.

    Returns
    -------
    Result
        `fun` is the squared distance, and ``history["mu"]`` holds the multiplier
        of each iterate.

    Examples
    --------
    >>> result = nearest_point(Ellipsoid([[1, 0], [0, 2]]), [1, 1])
    >>> result.x.round(6), result.multipliers.ineq.round(6)
    (array([0.681831, 0.517256]), array([0.46664]))
    """
    judge = _ExtremeJudge(ellipsoid, target, tol, sense=1.0)
    E, z, mu = ellipsoid, judge.target, as_nonnegative("mu0", mu0)
    steps = plain.nearest_point(E.axes, E.semi_axes, z, center=E.center, mu=mu)
    return Run(_polished(steps, judge), judge, 200)


@solver
def farthest_point(ellipsoid: Ellipsoid, target: Any, *, tol: float = 1e-12) -> Run:
    """Minimize −‖x − target‖² over an ellipsoid. The minimum found is global.

    The arguments are those of `nearest_point`. Where several points are equally
    far, one is returned. A degenerate ellipsoid gives the status `UNBOUNDED`.

    Returns
    -------
    Result
        `fun` is minus the squared distance. The multiplier, also in
        ``history["mu"]``, belongs to that objective and is positive. The multiplier
        of +‖x − target‖² at the same point is its negative.

    Examples
    --------
    >>> result = farthest_point(Ellipsoid([[1, 0], [0, 2]]), [1, 1])
    >>> result.x.round(6), result.multipliers.ineq.round(6)
    (array([-0.898745, -0.310046]), array([2.112663]))
    """
    judge = _ExtremeJudge(ellipsoid, target, tol, sense=-1.0)
    steps = farthest_point_steps(ellipsoid, judge.target)
    return Run(_polished(steps, judge), judge, 200)


def _polished(steps: Iterator[Iterate], judge: "_ExtremeJudge") -> Iterates:
    """The steps until they settle, then Newton's on the conditions for x and μ.

    Turning to the axes spreads the rounding of the large variables over the small
    ones. A correction from residuals in the original variables takes it out again.
    """
    E, sense, mu = judge.E, judge.sense, np.nan
    for point in steps:
        yield point
        x, last, mu = point.x, mu, point.notes["mu"]
        if abs(mu - last) <= 1e-13 * mu:
            break
    for _ in range(8):
        s = E._factor @ (x - E.center)
        normal = s @ E._factor
        residual = (sense * (x - judge.target) + mu * normal) @ E.axes
        normal, curvature = normal @ E.axes, sense + mu / E.semi_axes**2
        curvature = np.maximum(curvature, EPS)
        change = (s @ s - 1) / 2 - normal @ (residual / curvature)
        change /= normal @ (normal / curvature)
        x, mu = x - E.axes @ ((residual + change * normal) / curvature), mu + change
        yield Iterate(x, mu=float(mu))


class _ExtremeJudge(Judge):
    """Checks the conditions for a global minimum of ±‖x − target‖² on an ellipsoid.

    They are the Kuhn–Tucker conditions, with a Lagrangian that is convex.
    """

    def __init__(self, E: Ellipsoid, target: Any, tol: float, *, sense: float) -> None:
        if not isinstance(E, Ellipsoid):
            raise TypeError(f"ellipsoid is {E!r:.60}; expected an Ellipsoid")
        self.E, self.sense = E, sense
        self.target = as_vector("target", target, E.n)
        self.tol = as_positive("tol", tol)

    def measure(self, point: Iterate) -> None:
        away = point.x - self.target
        point.fun = self.sense * float(away @ away)
        point.optimality = self._conditions(point)[1].largest

    def verdict(self, point: Iterate) -> Stop | None:
        E, x, mu = self.E, point.x, point.notes["mu"]
        if not np.isfinite([point.fun, mu]).all():
            return Stop(Status.NON_FINITE, "The squared distance overflows. Rescale x.")
        F, away = E._factor, x - self.target
        s = F @ (x - E.center)
        slack = self.tol + E._rounding(x)
        placed = norm(s) <= 1 + slack and (mu == 0 or norm(s) >= 1 - slack)
        sizes = np.abs(x) + np.abs(E.center)
        terms = sizes + np.abs(self.target) + mu * (np.abs(F) @ sizes) @ np.abs(F)
        allowed = self.tol * norm(away) + 4 * (E.n + 4) * EPS * norm(terms)
        balanced = norm(self.sense * away + mu * s @ F) <= allowed
        convex = mu >= (0.0 if self.sense > 0 else E.semi_axes[0] ** 2)
        if not (placed and balanced and convex):
            return None
        return Stop(
            Status.CONVERGED,
            "A global minimizer: the Kuhn–Tucker conditions hold, and the Lagrangian "
            "is convex.",
        )

    def is_better(self, point: Iterate, best: Iterate) -> bool:
        return point.optimality <= best.optimality

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        multipliers, conditions = self._conditions(point)
        return {"multipliers": multipliers, "kuhn_tucker": conditions}

    def _conditions(self, point: Iterate) -> tuple[Multipliers, KuhnTucker]:
        E, x = self.E, point.x
        at = Linearization(x, 2 * self.sense * (x - self.target), *E._describe(x), 0)
        multipliers = at.multipliers(np.array([point.notes["mu"]]))
        size = np.full(E.n, norm(x) + norm(E.center) or 1.0)
        terms = 2 * (np.abs(x) + np.abs(self.target))
        return multipliers, residuals(at, multipliers, size, terms)
