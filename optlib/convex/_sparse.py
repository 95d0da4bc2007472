"""Fits with a 1-norm penalty, and the duality gap that judges them."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from optlib.convex._proximal import admm_steps, proximal_steps, soft_threshold
from optlib.core import Iterate, Status, Stop
from optlib.core._arrays import EPS, Matrix, Vector, largest
from optlib.core._checks import (
    as_count,
    as_matrix,
    as_positive,
    as_vector,
    check_size,
    choose,
)
from optlib.core._driver import Judge, Run
from optlib.core._method import solver, solves_with
from optlib.core._objective import non_finite
from optlib.linalg import lstsq

# ADMM inverts a dense matrix of this order.
MAX_VARIABLES = 5000
MAXITER = 20_000


class GapJudge(Judge):
    """Succeeds when a value of the dual is within `tol` of f, relative to f.

    `bounds` gives the two values. A gap below `rounding` counts as closed.
    """

    def __init__(
        self, bounds: Callable[[Iterate], Any], tol: float, rounding: float = 0.0
    ) -> None:
        self._bounds, self._rounding = bounds, rounding
        self._tol, self._bound = as_positive("tol", tol), -math.inf

    def measure(self, point: Iterate) -> None:
        point.fun, bound = map(float, self._bounds(point))
        point.optimality, self._bound = point.fun - bound, max(self._bound, bound)

    def verdict(self, point: Iterate) -> Stop | None:
        if not math.isfinite(point.optimality):
            return non_finite("The cost", point.x)
        if point.optimality <= self._tol * point.fun + self._rounding:
            return Stop(Status.CONVERGED, "The duality gap shows that f is within tol.")
        return None

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        return {"bound": min(self._bound, point.fun)}


def lasso_bounds(A: Matrix, b: Vector, weight: float, x: Vector) -> tuple[float, float]:
    """The value at x, and a value of the dual, with the minimum between them."""
    r = b - A @ x
    nu = r / max(1, np.abs(A.T @ r).max() / weight)  # Shrink r until it is feasible.
    return r @ r / 2 + weight * np.abs(x).sum(), nu @ b - nu @ nu / 2


@solves_with(lasso_bounds)
@solver
def lasso(
    A: Any,
    b: Any,
    weight: float,
    *,
    method: str = "fista",
    x0: Any = None,
    tol: float = 1e-8,
) -> Run:
    """Minimize ½‖Ax − b‖² + weight ‖x‖₁, which sets many entries of x to zero.

    Parameters
    ----------
    A, b : array_like
        The data. Give the columns one size, since the penalty treats them alike. There
        is no intercept: subtract the means first.
    weight : float
        Positive. From the largest entry of ``abs(A.T @ b)`` up, the answer is zero.
    method : {"fista", "ista", "admm"}
        ADMM takes at most 5,000 variables, and no start.
    x0 : array_like, optional
        The start, such as the answer for a nearby weight. By default zero.
    tol : float
        The duality gap to allow, relative to f. It is `optimality` in the result, whose
        `bound` is the best value of the dual.
    maxiter, history, callback
        As in `optlib.core.minimizer`. By default `maxiter` is 20,000.

    Examples
    --------
    >>> lasso(np.eye(3), [3, 0.5, -2], 1).x
    array([ 2.,  0., -1.])
    """
    b, weight = as_vector("b", b), as_positive("weight", weight)
    A = as_matrix("A", A, b.size)
    n, method = A.shape[1], choose("method", method, ("fista", "ista", "admm"))
    judge = GapJudge(lambda point: lasso_bounds(A, b, weight, point.x), tol)

    def prox(v: Vector, a: float) -> Vector:
        return soft_threshold(v, a * weight)

    if method == "admm":
        if x0 is not None:
            raise ValueError("x0 is given with admm; expected 'fista' or 'ista'")
        check_size("the number of variables", n, MAX_VARIABLES, "use fista")
        # A smaller weight leaves a softer problem, and wants a softer penalty.
        c = np.sum(A * A) / n * math.sqrt(weight / max(largest(b @ A), weight)) or 1.0
        points = admm_steps(A, b, np.eye(n), prox, c)
        return Run((point.notes["z"] for point in points), judge, MAXITER)
    x = np.zeros(n) if x0 is None else as_vector("x0", x0, n)
    rate = 1 / (float(np.linalg.norm(A, 2)) ** 2 or 1.0)
    steps = proximal_steps(
        lambda x: (A @ x - b) @ A, prox, x, rate, fast=method == "fista"
    )
    return Run(steps, judge, MAXITER)


@solver
def trend_filter(y: Any, weight: float, *, order: int = 2, tol: float = 1e-6) -> Run:
    """Minimize ½‖x − y‖² + weight ‖Dx‖₁ by ADMM, where D takes differences.

    Parameters
    ----------
    y : array_like
        At most 5,000 evenly spaced values, with none missing. Beyond about a hundred,
        ADMM can be slow, and may need a larger `maxiter`.
    weight : float
        Positive. A larger one leaves fewer jumps or bends.
    order : int
        Of the differences: 1 gives a staircase, and 2 a broken line.
    tol, maxiter, history, callback
        As in `lasso`. ``history["z"]`` holds the estimates of Dx, with exact zeros.

    Examples
    --------
    >>> trend_filter([0, 0, 4, 4], 1, order=1).x.round(3)
    array([0.5, 0.5, 3.5, 3.5])
    """
    y, weight = as_vector("y", y), as_positive("weight", weight)
    check_size("the length of y", y.size, MAX_VARIABLES, "average it in groups")
    if (order := as_count("order", order, 1)) >= y.size:
        raise ValueError(
            f"y has length {y.size}; expected more than the order, {order}"
        )
    D = np.diff(np.eye(y.size), order, axis=0)
    Dy = D @ y

    def bounds(point: Iterate) -> tuple[float, float]:
        lam, r = point.notes["multipliers"].clip(-weight, weight), point.x - y
        value = r @ r / 2 + weight * np.abs(D @ point.x).sum()
        return value, lam @ Dy - (lam @ D) @ (lam @ D) / 2

    # The multipliers, at most `weight`, move by c times differences of this size.
    # Beyond the inverse of D's least singular value, a larger c only costs digits.
    c = np.clip(weight / (np.abs(Dy).mean() + 1e-300), 1.0, y.size**order)
    # The polynomial that D does not see passes through unchanged, and costs none.
    powers = np.vander(np.linspace(-1, 1, y.size), order)
    base = powers @ lstsq(powers, y)
    steps = admm_steps(
        np.eye(y.size), y - base, D, lambda v, a: soft_threshold(v, a * weight), c
    )
    points = (Iterate(base + point.x, **point.notes) for point in steps)
    rounding = EPS * weight * np.sum(np.abs(D) @ np.abs(y))
    return Run(points, GapJudge(bounds, tol, rounding), MAXITER)
