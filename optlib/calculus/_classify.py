"""Whether a quadratic form keeps one sign, and the conditions at one point."""

import contextlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optlib._verdict import principal_axes
from optlib.algorithms.conditions import classify, is_minimizer
from optlib.calculus._differences import derivatives_at
from optlib.core import Objective
from optlib.core._arrays import EPS, Matrix, Vector, is_finite, norm, or_one
from optlib.core._checks import (
    as_bounds,
    as_positive,
    as_symmetric,
    as_vector,
    check_size,
    choose,
)
from optlib.core._counted import Function
from optlib.core._differences import beside
from optlib.core._hessian import Measured
from optlib.core._result import brief

MAX_MINORS = 200
# The accuracy of an answer that was rounded to three or four digits, or to two.
ROUNDED_TOLS = 1e-3, 1e-2

_REASONS = {
    "minimizer": "every other feasible point nearby is higher",
    "maximizer": "every other feasible point nearby is lower",
    "saddle": "no slope, and f curves up along one direction and down along another",
    "neither": "f has a slope, rising along one direction and falling along another",
    "undecided": "first and second derivatives cannot settle it",
}


def leading_minors(A: Any) -> Vector:
    """The determinants of the top left 1×1, 2×2, … corners of a symmetric matrix.

    It may have up to 200 rows.

    Examples
    --------
    >>> leading_minors([[802, -400], [-400, 200]]).round(6)
    array([802., 400.])
    """
    return np.array([np.linalg.det(C) for C in _corners(as_symmetric("A", A))])


def definiteness(
    A: Any, *, method: str = "eigenvalues", tol: float | None = None
) -> str:
    """Which signs xᵀAx takes, for a symmetric matrix A.

    A is first scaled to a unit diagonal. That changes the units of x and leaves
    the answer alone, so diag(1, 1e-20) is rightly found to be positive definite.

    Parameters
    ----------
    A : array_like
        A symmetric matrix.
    method : {"eigenvalues", "minors"}
        Leading minors alone cannot show that a matrix is semidefinite. So they are
        taken of A + tol·I, which is definite if A is semidefinite.
    tol : float, optional
        An eigenvalue of the scaled matrix counts as zero below this. The default
        allows only for rounding. For measured entries, give their accuracy.

    Returns
    -------
    str
        "positive definite", "positive semidefinite", "negative definite",
        "negative semidefinite", "indefinite", or "zero".

    Examples
    --------
    >>> definiteness([[1, 2], [2, 4]])
    'positive semidefinite'
    >>> definiteness([[0, 0], [0, -1]], method="minors")
    'negative semidefinite'
    """
    tests = {"eigenvalues": _by_eigenvalues, "minors": _by_minors}
    is_positive = tests[choose("method", method, tests)]
    A = as_symmetric("A", A)
    n, diagonal = len(A), np.abs(A.diagonal())
    margin = (16 * n * EPS if tol is None else as_positive("tol", tol)) * np.eye(n)
    if not A.any():
        return "zero"
    if A[diagonal == 0].any():  # Some 2×2 principal minor is negative.
        return "indefinite"
    scale = np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
    for word, sign in (("positive", 1), ("negative", -1)):
        S = sign * A / scale / scale[:, None]
        if is_positive(S - margin):
            return f"{word} definite"
        if is_positive(S + margin):
            return f"{word} semidefinite"
    return "indefinite"


def _by_eigenvalues(A: Matrix) -> bool:
    return bool(np.linalg.eigvalsh(A)[0] > 0)


def _by_minors(A: Matrix) -> bool:
    return all(np.linalg.slogdet(corner)[0] > 0 for corner in _corners(A))


def _corners(A: Matrix) -> list[Matrix]:
    check_size("the number of rows of A", len(A), MAX_MINORS, "use its eigenvalues")
    return [A[:k, :k] for k in range(1, len(A) + 1)]


@dataclass(frozen=True, eq=False, repr=False)
class Classification:
    """What `classify_point` found.

    Attributes
    ----------
    kind : str
        "minimizer" or "maximizer" (strict and local), "saddle", "neither" (for a
        point on a slope), or "undecided".
    gradient, hessian : array
        The derivatives at the point.
    descent : array or None
        A feasible unit direction along which f falls, if one was found. It proves
        that the point is not a minimizer.

    Examples
    --------
    >>> classify_point(lambda x: 3 * x, 0.0).descent
    array([-1.])
    """

    kind: str
    gradient: Vector
    hessian: Matrix
    descent: Vector | None
    _hint: str = ""

    def __repr__(self) -> str:
        d = self.descent
        way = "" if d is None else f"\nf falls along {brief(d)}"
        return f"{self.kind}: {_REASONS[self.kind]}{way}{self._hint}"


def classify_point(
    fun: Function,
    x: Any,
    *,
    jac: Function | None = None,
    hess: Function | None = None,
    bounds: Any = None,
    tol: float = 1e-6,
) -> Classification:
    """Whether x is a local minimizer of `fun`, a maximizer, a saddle or none of these.

    For constraints other than bounds, see `optlib.constrained.check_kuhn_tucker`.

    Parameters
    ----------
    fun : callable
        The function, which must be twice continuously differentiable near x.
    x : array_like
        The point, with at most 2,000 entries (100 if no derivative is given).
    jac, hess : callable, optional
        The gradient and the Hessian. By default they are measured, with error bars.
    bounds : sequence of pairs, optional
        Lower and upper bounds on the variables. None stands for no bound.
    tol : float
        The accuracy of x: relative for entries above 1, and absolute below. A slope
        counts as zero if so small a move would remove it, whatever the units of f. If
        x is "neither", but near a point of another kind, the printed result says so.

    Examples
    --------
    >>> classify_point(lambda x: x[0] ** 2 - x[1] ** 2, [0, 0]).kind
    'saddle'
    >>> classify_point(lambda x: x**3, 0).kind
    'undecided'
    >>> classify_point(lambda x: x**3, 1, bounds=(1, 2))
    minimizer: every other feasible point nearby is higher
    """
    x, tol = as_vector("x", x), as_positive("tol", tol)
    check_size("the length of x", x.size, 2000, "let optlib.minimize judge the point")
    found = _classify(fun, x, jac, hess, bounds, tol)
    for coarse in (t for t in ROUNDED_TOLS if t > tol and found.kind == "neither"):
        with contextlib.suppress(ValueError):  # So far out, fun may be undefined.
            kind = _classify(fun, x, jac, hess, bounds, coarse).kind
            if kind not in ("neither", "undecided"):
                hint = f"\nx is near a {kind}: if it was rounded, pass tol={coarse}"
                return replace(found, _hint=hint)
    return found


def _classify(
    fun: Function, x: Vector, jac: Any, hess: Any, bounds: Any, tol: float
) -> Classification:
    lower, upper = as_bounds(bounds, x.size)
    slack = tol * np.maximum(np.abs(x), 1.0)
    if ((x < lower - slack) | (x > upper + slack)).any():
        raise ValueError(f"x is {brief(x)}; expected a point within the bounds")
    x = x.clip(lower, upper)
    f = Objective(fun, x, jac=jac, hess=hess, lower=lower, upper=upper)
    rises, falls = x < upper - slack, x > lower + slack
    inward, movable = 1.0 * rises - falls, rises | falls
    g, H, slopes, error = _measure(f, x, slack, inward, movable)
    # A unit diagonal keeps a large curvature from drowning a small one.
    Z = np.diag(or_one(np.abs(H.diagonal()) + error.diagonal()) ** -0.5)[:, movable]
    H_z, error_z = (Z.T @ _finite_part(M, movable) @ Z for M in (H, error))
    kind = classify(slopes @ Z, H_z, inward[movable], error=error_z)
    down = is_minimizer(slopes @ Z, H_z, inward[movable], error=error_z)[1]
    d = None if down is None else Z @ down
    return Classification(kind, g, H, None if d is None else d / norm(d) + 0.0)


@np.errstate(all="ignore")
def _measure(
    f: Objective, x: Vector, slack: Vector, inward: Vector, movable: Vector
) -> tuple[Vector, Matrix, Vector, Matrix]:
    """∇f, ∇²f, the slopes that no move within `slack` removes, and the error in ∇²f."""
    lower, upper = f.lower, f.upper
    assert lower is not None and upper is not None
    at = derivatives_at(f, x)
    parts = at.first, at.first_error, *(measured := at.hessian(precise=True))
    g, g_error, H, error = (_finite_part(part, movable) for part in parts)

    def change(z: Vector) -> Matrix:
        return np.abs(_finite_part(f.hessian(z), movable) - H)

    g_error, error = 4 * g_error, 4 * error
    if not f.has_hessian:  # How H changes nearby shows what differences leave out.
        nearby = change(beside(x, 3 * at.steps, lower, upper))
        g_error, error = g_error + 4 * nearby @ at.steps * at.by_values, error + nearby
    held = (inward != 0) & (np.abs(g) > np.abs(H) @ slack + g_error)
    axes = principal_axes(Measured(H, error), np.eye(x.size)[:, movable & ~held])
    V, curvatures = axes.directions, axes.curvatures * np.abs(axes.signs)
    removable = np.abs(curvatures) / np.abs(V.T / slack).max(axis=1, initial=0.0)
    sloped = np.abs(g @ V) > removable + (g_error + 64 * EPS * abs(H) @ abs(x)) @ abs(V)
    near = (curvatures != 0) & (np.abs(g @ V) <= removable)
    if (step := V[:, near] @ ((g @ V)[near] / curvatures[near])).any():
        # The curvature must keep its sign where the slope truly ends.
        error = error + 2 * change((x - 2 * step).clip(lower, upper))
    return at.first.copy(), measured.value, g * (held | sloped.any()), error


def _finite_part(derivative: Vector, movable: Vector) -> Vector:
    """Zero for the variables that the bounds fix. The rest must be finite."""
    kept = movable if derivative.ndim == 1 else np.outer(movable, movable)
    if not is_finite(derivative := np.where(kept, derivative, 0.0)):
        raise ValueError(
            "fun is NaN or infinite beside x; expected a function that is smooth "
            "there, or bounds that keep to its domain"
        )
    return derivative
