"""The nearest and the farthest point of an ellipsoid.

Along the ellipsoid's axes, with semi-axes σ and the target at y, the Lagrangian of
‖x − y‖² is stationary at xᵢ = σᵢ²yᵢ / (σᵢ² + μ). That point is on the surface when the
vector with entries σᵢyᵢ / (σᵢ² + μ) has length one. The nearest point has the root
μ ≥ 0, and the farthest has the root μ ≤ −max σ². With t for the distance of μ from
the end of its range, both are the one equation ‖w / (gaps + t)‖ = 1 for t ≥ 0.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from optlib.core._arrays import EPS, Vector, norm
from optlib.core._checks import as_number, as_positive, as_vector
from optlib.core._driver import Callback, Iterates, Judge, Stop, drive
from optlib.core._history import Iterate
from optlib.core._kuhn_tucker import KuhnTucker, Linearization, Multipliers, residuals
from optlib.core._method import solves_with
from optlib.core._result import Result, Status, brief
from optlib.sets._ellipsoid import Ellipsoid


def safeguarded_newton(w: Vector, gaps: Vector, t: float) -> Iterator[float]:
    """Solve 1/‖s(t)‖ = 1 for t ≥ 0, where s(t) = w / (gaps + t)."""
    floor = np.max(np.abs(w) - gaps, initial=0.0)  # The root is no lower than this.
    while True:
        yield t
        s = w / (gaps + t)
        length = norm(s)
        step = (length - 1) / np.sum((s / length) ** 2 / (gaps + t))
        t = np.fmax(t + step, floor)


@solves_with(safeguarded_newton)
def nearest_point(
    ellipsoid: Ellipsoid,
    target: Any,
    *,
    mu0: float = 0.0,
    tol: float = 1e-12,
    maxiter: int = 200,
    history: bool = True,
    callback: Callback | None = None,
) -> Result:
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
        As in `optlib.core.minimizer`.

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
    if as_number("mu0", mu0) < 0:
        raise ValueError(f"mu0 is {mu0!r}; expected a number ≥ 0")
    return drive(
        _polished(_nearest_steps(ellipsoid, judge.target, float(mu0)), judge),
        judge,
        name="nearest_point",
        maxiter=maxiter,
        history=history,
        callback=callback,
    )


@solves_with(safeguarded_newton)
def farthest_point(
    ellipsoid: Ellipsoid,
    target: Any,
    *,
    tol: float = 1e-12,
    maxiter: int = 200,
    history: bool = True,
    callback: Callback | None = None,
) -> Result:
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
    return drive(
        _polished(_farthest_steps(ellipsoid, judge.target), judge),
        judge,
        name="farthest_point",
        maxiter=maxiter,
        history=history,
        callback=callback,
    )


def _nearest_steps(E: Ellipsoid, target: Vector, mu: float) -> Iterator[Iterate]:
    y, ends = (target - E.center) @ E.axes, np.isfinite(E.semi_axes)
    sigma = E.semi_axes[ends]
    for t in safeguarded_newton(sigma * y[ends], sigma**2, mu):
        x = E.center + E.axes @ (y / (1 + t / E.semi_axes**2)) if t else target
        yield Iterate(x, mu=float(t))


def _farthest_steps(E: Ellipsoid, target: Vector) -> Iterator[Iterate]:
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
    for t in safeguarded_newton(w, gaps, np.max(np.abs(w) - gaps, initial=0.0)):
        s[used] = w / (gaps + t)
        yield Iterate(E.center - E.axes @ (sigma * s), mu=float(longest**2 + t))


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
        none, far = np.zeros(E.n), np.full(E.n, np.inf)
        mu = np.array([point.notes["mu"]])
        multipliers = Multipliers(eq=x[:0], ineq=mu, lower=none, upper=none.copy())
        at = Linearization(
            x=x,
            gradient=2 * self.sense * (x - self.target),
            lower=-far,
            upper=far,
            **E._describe(x)._asdict(),
        )
        size = np.full(E.n, norm(x) + norm(E.center) or 1.0)
        terms = 2 * (np.abs(x) + np.abs(self.target))
        return multipliers, residuals(at, multipliers, x_size=size, gradient_size=terms)
