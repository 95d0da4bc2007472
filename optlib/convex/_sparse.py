"""Fits with a 1-norm penalty, and the duality gap that judges them."""

import math
from collections.abc import Callable
from functools import partial
from itertools import chain, count, islice
from typing import Any

import numpy as np
from scipy.linalg.lapack import dgbtrf, dgbtrs

from optlib.algorithms.interior_point import predictor_corrector
from optlib.algorithms.proximal import lasso_gap
from optlib.convex._proximal import admm_steps, proximal_steps, soft_threshold
from optlib.core import Iterate, Status, Stop
from optlib.core._arrays import EPS, Matrix, Vector, largest, norm, or_one, row_lengths
from optlib.core._checks import (
    as_count,
    as_matrix,
    as_positive,
    as_vector,
    check_size,
    choose,
)
from optlib.core._driver import Iterates, Judge, Run
from optlib.core._method import solver
from optlib.core._objective import non_finite
from optlib.programs._program import Program
from optlib.programs._subproblem import pivot_to_end

# ADMM inverts a dense matrix of this order.
MAX_VARIABLES = 5000
MAXITER = 20_000
_PROOF = "A global minimum: f is within tol of `bound`, a dual value that no x beats."
PROVED = Stop(Status.CONVERGED, _PROOF)


class FitJudge(Judge):
    """Succeeds when the duality gap is within `tol` of f, relative to f.

    `terms` gives the misfit, the penalty and the gap. One huge coefficient inflates
    the penalty, so the run aims at `tol` of the misfit, and settles for `tol` of f.
    """

    exhausted = "Rounding keeps the duality gap above tol. Raise tol or the weight."

    def __init__(self, terms: Callable[[Iterate], Any], tol: float, y: Vector) -> None:
        if 0 < largest(y) < 1e-140:
            raise ValueError("the squares of the data underflow; expected larger units")
        self._terms, self._tol, self._bound = terms, as_positive("tol", tol), 0.0

    def measure(self, point: Iterate) -> None:
        self._misfit, penalty, point.optimality = map(float, self._terms(point))
        point.fun = self._misfit + penalty
        self._bound = max(self._bound, (1 - 4 * EPS) * point.fun - point.optimality)

    def is_better(self, point: Iterate, best: Iterate) -> bool:
        if best.optimality <= self._tol * best.fun:
            return point.optimality <= best.optimality
        return point.optimality <= self._tol * point.fun or point.fun <= best.fun

    def verdict(self, point: Iterate) -> Stop | None:
        if not math.isfinite(point.fun):
            return non_finite("The cost", point.x)
        return PROVED if point.optimality <= self._tol * self._misfit else None

    def review(self, best: Iterate, stop: Stop) -> tuple[Iterate, Stop]:
        return best, PROVED if best.optimality <= self._tol * best.fun else stop

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        return {"bound": min(self._bound, point.fun)}


def _finish(A: Matrix, b: Vector, weight: float, lengths: Vector) -> Iterates:
    """Project b on |Aᵀν| ≤ weight by the active-set method. The multipliers are x."""
    Q, R = np.linalg.qr(A / lengths)
    unit = max(weight / lengths.max(), EPS**2 * norm(b))
    G, h = np.vstack([R.T, -R.T]), np.tile(weight / lengths / unit, 2)
    P, free = np.eye(len(R)), np.full(len(R), np.inf)
    last = pivot_to_end(Program(P, -b @ Q / unit, G, h, h.size, -free, free))
    x = unit * np.subtract(*np.split(last.w[: h.size], 2)) / lengths
    rest = b * (len(R) < b.size)  # The part of b that no column reaches.
    for _ in range(2):  # The second pass removes the rounding of the first.
        rest = rest - Q @ (rest @ Q)
    yield Iterate(x, multipliers=rest + unit * Q @ last.x)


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

    If 1000 + 10 min(m, n) steps of the method leave a gap, as they do on columns that
    are unlike in size or much correlated, one last step solves the dual by active sets.

    Parameters
    ----------
    A, b : array_like
        The data, with A of shape (m, n). The penalty treats all columns alike, whatever
        their size. There is no intercept: subtract the means first.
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
    lengths = or_one(row_lengths(A.T))

    def terms(point: Iterate) -> tuple[float, float, float]:
        x, r = point.x, b - A @ point.x
        nu = point.notes.get("multipliers", r)
        gap = lasso_gap(A, weight, x, r, nu, rounding=10 * EPS * lengths * norm(nu))
        blur = EPS * float(lengths @ np.abs(x))  # The rounding in r widens the gap.
        return r @ r / 2, weight * np.abs(x).sum(), gap + blur**2

    def prox(v: Vector, a: float) -> Vector:
        return soft_threshold(v, a * weight)

    if method == "admm":
        if x0 is not None:
            raise ValueError("x0 is given with admm; expected 'fista' or 'ista'")
        check_size("the number of variables", n, MAX_VARIABLES, "use fista")
        # A smaller weight leaves a softer problem, and wants a softer penalty.
        share = max(weight / max(largest(b @ A), weight), EPS)
        c = np.sum(A * A) / n * math.sqrt(share) or 1.0
        steps: Iterates = (p.notes["z"] for p in admm_steps(A, b, np.eye(n), prox, c))
    else:
        x = np.zeros(n) if x0 is None else as_vector("x0", x0, n)
        rate, fast = 1 / (float(np.linalg.norm(A, 2)) ** 2 or 1.0), method == "fista"
        steps = proximal_steps(lambda x: (A @ x - b) @ A, prox, x, rate, fast=fast)
    patience = 1000 + 10 * min(A.shape)  # These steps cost about what the finish does.
    points = chain(islice(steps, patience), _finish(A, b, weight, lengths))
    return Run(points, FitJudge(terms, tol, b), MAXITER)


def _spread(lam: Vector, order: int) -> Vector:
    """Dᵀλ."""
    return (-1) ** order * np.diff(np.pad(lam, order), order)


def _solve(order: int, give: Vector, u: Vector, v: Vector) -> tuple[Vector, Vector]:
    """Solve r − Dᵀλ = u and Dr + give·λ = v. With r and λ in turn, that is a band.

    Eliminating r would square a condition number that is already n to the order.
    """
    width, at = 2 * order - 1, 2 * np.arange(v.size) + 1
    band, mid = np.zeros((3 * width + 1, 2 * u.size)), 2 * width
    band[mid], band[mid, at] = 1.0, give
    for offset, entry in zip(count(-1, 2), _spread(np.ones(1), order)):
        band[mid + offset, at], band[mid - offset, at + offset] = -entry, entry
    factors, pivots, _ = dgbtrf(band, width, width)
    side, r, lam = np.zeros(2 * u.size), 0 * u, 0 * v
    for _ in range(3):  # The later passes remove the rounding of the first.
        side[::2] = u - r + _spread(lam, order)
        side[at] = v - np.diff(r, order) - give * lam
        step = dgbtrs(factors, width, width, side, pivots)[0]
        r, lam = r + step[::2], lam + step[at]
    return r, lam


def _newton(order: int, Dy: Vector, lam: Vector, s: Vector, mu: Vector) -> Callable:
    """As `primal_dual_system`, for the limits λ ≤ weight and then −λ ≤ weight."""
    give, r = np.add(*np.split(mu / s, 2)), _spread(lam, order)

    def solve(t: Vector) -> tuple[Vector, ...]:
        _, d = _solve(order, give, r, Dy - np.subtract(*np.split(t / s, 2)))
        ds = np.append(-d, d)
        return d, ds, (t - mu * ds) / s - mu

    return solve


def _trends(y: Vector, Dy: Vector, weight: float, order: int) -> Iterates:
    """For each interior point λ, the best fit with the corners that it points to.

    The dual is to minimize ‖y − Dᵀλ‖ subject to |λ| ≤ weight. It is worked in
    r = y − x = Dᵀλ and in Dy, so an offset or a slope in y costs no digits.
    """
    s, mu = np.full(2 * Dy.size, weight), np.full(2 * Dy.size, largest(Dy))
    tau = s @ mu / s.size
    for step in predictor_corrector(partial(_newton, order, Dy), 0 * Dy, s, mu):
        # At a corner, μ keeps its size while the product of μ and its slack falls.
        kept = step.notes["mu"] / mu > np.sqrt(step.notes["tau"] / tau)
        mu, tau = step.notes["mu"], step.notes["tau"]
        corners = np.where(step.x > 0, *np.split(kept, 2))
        held = weight * np.sign(step.x) * corners
        r, lam = _solve(order, corners / EPS**4, _spread(held, order), Dy)
        lam = np.where(corners, held, lam).clip(-weight, weight)
        z = (Dy - np.diff(r, order)) * corners
        yield Iterate(y - r, residual=r, z=z, multipliers=lam)
        if not tau > (EPS**2 * norm(r)) ** 2:  # Nothing is left to tell apart.
            return


@solver
def trend_filter(y: Any, weight: float, *, order: int = 2, tol: float = 1e-6) -> Run:
    """Minimize ½‖x − y‖² + weight ‖Dx‖₁, where D takes differences.

    It takes a few dozen steps of the interior-point method, each at a cost of O(n).

    Parameters
    ----------
    y : array_like
        Evenly spaced values, with none missing: at most 500,000 / order² of them.
    weight : float
        Positive. A larger one leaves fewer jumps or bends.
    order : int
        Of the differences: 1 gives a staircase, and 2 a broken line.
    tol, maxiter, history, callback
        As in `lasso`, but `maxiter` is 200. ``history["z"]`` holds Dx, with exact
        zeros where the rounding of x would blur them, and `fun` is computed from it.

    Examples
    --------
    >>> trend_filter([0, 0, 4, 4], 1, order=1).x.round(3)
    array([0.5, 0.5, 3.5, 3.5])
    """
    y, weight = as_vector("y", y), as_positive("weight", weight)
    if (order := as_count("order", order, 1)) >= y.size:
        raise ValueError(f"y has length {y.size}; expected more than the order {order}")
    check_size("len(y) * order**2", y.size * order**2, 500_000, "average y in groups")
    Dy = np.diff(y, order)

    def terms(point: Iterate) -> tuple[float, float, float]:
        r, z, lam = (point.notes[name] for name in ("residual", "z", "multipliers"))
        # What z leaves out of Dx is paid for: in the penalty, or by moving x.
        drift = left = Dy - np.diff(r, order) - z
        for _ in range(order):
            drift = drift.cumsum()
        off, moved = norm(r - _spread(lam, order)), norm(drift)
        price = min(2 * weight * np.abs(left).sum(), moved * (moved + off))
        gap = off * off / 2 + np.sum(weight * np.abs(z) - lam * z) + price
        return r @ r / 2, weight * np.abs(z).sum() + price, gap

    return Run(_trends(y, Dy, weight, order), FitJudge(terms, tol, Dy), 200)
