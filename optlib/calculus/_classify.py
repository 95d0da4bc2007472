"""The first- and second-order conditions, applied to one point."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from optlib.calculus._hessian import derivatives_at
from optlib.core._arrays import Matrix, Vector, norm
from optlib.core._checks import (
    as_bounds,
    as_positive,
    as_vector,
    check_size,
)
from optlib.core._differences import beside
from optlib.core._functions import Function, Objective
from optlib.core._hessian import Measured
from optlib.core._method import solves_with
from optlib.core._result import brief
from optlib.core._verdict import principal_axes

_REASONS = {
    "minimizer": "every other feasible point nearby is higher",
    "maximizer": "every other feasible point nearby is lower",
    "saddle": "no slope, and f curves up along one direction and down along another",
    "neither": "f has a slope, rising along one direction and falling along another",
    "undecided": "first and second derivatives cannot settle it",
}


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

    def __repr__(self) -> str:
        way = "" if self.descent is None else f"\nway down: {brief(self.descent)}"
        return f"{self.kind}: {_REASONS[self.kind]}{way}"


def apply_conditions(f: Expansion) -> tuple[str, list[Vector]]:
    """Look at the slopes, and then at the curvature wherever there is no slope."""
    up = [d for d, slope in f.slopes if slope > 0]
    up += [d for d, curvature in f.curvatures if curvature > 0]
    down = [d for d, slope in f.slopes if slope < 0]
    down += [d for d, curvature in f.curvatures if curvature < 0]
    if up and down:  # A necessary condition fails, for f and for −f.
        return ("neither" if f.slopes else "saddle"), down
    if not down and all(f.eigenvalues > 0):  # The sufficient condition holds.
        return "minimizer", down
    if not up and all(f.eigenvalues < 0):
        return "maximizer", down
    return "undecided", down


@solves_with(apply_conditions)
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
        counts as zero if so small a move would remove it, whatever the units of f.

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
    lower, upper = as_bounds(bounds, x.size)
    slack = tol * np.maximum(np.abs(x), 1.0)
    if ((x < lower - slack) | (x > upper + slack)).any():
        raise ValueError(f"x is {brief(x)}; expected a point within the bounds")
    x = x.clip(lower, upper)
    objective = Objective(fun, x, jac=jac, hess=hess, lower=lower, upper=upper)
    with np.errstate(all="ignore"):
        f = Expansion(objective, x, slack)
    kind, down = apply_conditions(f)
    descent = down[0] / norm(down[0]) + 0.0 if down else None
    return Classification(kind, f.g, f.H, descent)


class Expansion:
    """f to second order at x, with whatever could be error taken as zero.

    `slopes` pairs feasible directions with the slopes along them that are not zero.
    `eigenvalues` are those of the scaled Hessian in the variables that no slope holds
    against a bound, and `curvatures` pairs feasible directions among those variables
    with the second derivatives along them.
    """

    def __init__(self, f: Objective, x: Vector, slack: Vector) -> None:
        lower, upper = f.lower, f.upper
        assert lower is not None and upper is not None
        self._rises, self._falls = x < upper - slack, x > lower + slack
        self._movable = np.flatnonzero(self._rises | self._falls)
        at = derivatives_at(f, x)
        self.g, g_error = at.first.copy(), at.first_error
        self.H, H_error = at.hessian(precise=True)
        g, H = self._clean(self.g), self._clean(self.H)
        if not f.has_hessian:  # How H changes nearby shows what differences leave out.
            change = self._clean(f.hessian(beside(x, 3 * at.steps, lower, upper))) - H
            H_error = H_error + np.abs(change) / 4
            g_error = g_error + np.abs(change) @ at.steps * at.by_values
        g_error, self._error = 4 * self._clean(g_error), 4 * self._clean(H_error)
        self._H, self.slopes = H, []

        inward = self._rises.astype(float) - self._falls
        held = (inward != 0) & (np.abs(g) > np.abs(H) @ slack + g_error)
        for i in np.flatnonzero(held).tolist():
            self.slopes.append((inward[i] * np.eye(1, x.size, i)[0], inward[i] * g[i]))
        free = self._movable[~held[self._movable]]

        values, axes = self._principal_axes(free)
        slopes, step = g @ axes, np.zeros(x.size)
        for value, v, slope in zip(values, axes.T, slopes, strict=True):
            reach = 1 / np.max(np.abs(v) / slack)
            blur = (g_error + self._error @ np.abs(x)) @ np.abs(v)
            if abs(slope) > abs(value) * reach + blur:
                moves = filter(np.any, map(self._feasible, (v, -v)))
                self.slopes += [(d, g @ d) for d in moves]
            elif value and abs(slope) <= abs(value) * reach:
                step -= slope / value * v
        if step.any():  # The curvature must keep its sign where the slope truly ends.
            beyond = f.hessian((x + 2 * step).clip(lower, upper))
            self._error += 2 * np.abs(self._clean(beyond) - H)

        self.eigenvalues, axes = self._principal_axes(free)
        candidates = np.vstack([axes.T, -axes.T, np.diag(inward)[free]])
        moves = filter(np.any, map(self._feasible, candidates))
        self.curvatures = [(d, self._curvature(d)) for d in moves]

    def _clean(self, derivative: Vector) -> Vector:
        """Zero for the variables that the bounds fix. The rest must be finite."""
        kept, index = np.zeros_like(derivative), (self._movable,) * derivative.ndim
        kept[np.ix_(*index)] = derivative[np.ix_(*index)]
        if not np.isfinite(kept).all():
            raise ValueError(
                "fun is NaN or infinite beside x; expected a function that is smooth "
                "there, or bounds that keep to its domain"
            )
        return kept

    def _feasible(self, d: Vector) -> Vector:
        """d without the entries that would cross a bound."""
        return np.where(np.where(d > 0, self._rises, self._falls), d, 0.0)

    def _curvature(self, d: Vector) -> float:
        value = float(d @ self._H @ d)
        return value if abs(value) > np.abs(d) @ self._error @ np.abs(d) else 0.0

    def _principal_axes(self, free: Vector) -> tuple[Vector, Matrix]:
        """Eigenvalues and directions in the `free` variables, whatever their units."""
        axes = principal_axes(
            Measured(self._H, self._error), np.eye(len(self._H))[:, free]
        )
        return axes.curvatures * np.abs(axes.signs), axes.directions
