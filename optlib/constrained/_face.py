"""The constraints around a feasible point, and the search that stays on them."""

import math
from functools import cache

import numpy as np

from optlib._verdict import tangent_basis
from optlib.core import Line, Objective, Status, Stop
from optlib.core._arrays import (
    EPS,
    Matrix,
    Vector,
    is_finite,
    largest,
    norm,
    or_one,
    row_lengths,
)
from optlib.core._bounded_lstsq import bounded_lstsq, shortest_solution
from optlib.core._constraints import CountedConstraints
from optlib.core._objective import unbounded
from optlib.linalg import pinv
from optlib.linesearch import exact
from optlib.linesearch._safeguards import first_step

# A constraint is active if a relative change this small in x would make it so.
ACTIVE = 1e-10
# A direction slides along a constraint if their cosine is no more than this in size.
SLIDES = 1e-9


class Face:
    """What a feasible method sees at x. `f` and `con` are those of its generator.

    Constraints are numbered through h, g, the lower bounds and the upper bounds.

    Attributes
    ----------
    normals : array
        Their gradients, as rows of length 1.
    is_inequality : array of bool
        False for an equality, and for the bounds of a variable that they fix.
    distances : array
        The relative change in x that would make each active.
    working : array of int
        The active ones. If their normals are dependent, the multipliers are not
        unique and dropping one at a time can cycle. It then holds only those that
        block the steepest feasible direction.

    Examples
    --------
    >>> from optlib.constrained import Constraints, constrained_minimizer
    >>> @constrained_minimizer
    ... def downhill(f, con, x):
    ...     yield Face(f, con, x).search(-f.gradient(x))
    >>> downhill(lambda x: x[0], 3, Constraints(lower=1)).x
    array([1.])
    """

    def __init__(self, f: Objective, con: CountedConstraints, x: Vector) -> None:
        self._f, self._con, self._x = f, con, x
        rows, fixed = con.normals(x), con.lower == con.upper
        lengths, self.distances = row_lengths(rows), con.distances(x)
        self.distances[self.distances <= ACTIVE] = 0.0
        self.distances[lengths == 0] = np.inf
        self.normals = rows / or_one(lengths)[:, None]
        self.is_inequality = ~np.concatenate([con.is_equality, fixed, fixed])
        W = self.working = np.flatnonzero(self.distances == 0)
        if len(W) + tangent_basis(self.normals[W], con.dependence).shape[1] > x.size:
            g, lower = f.gradient(x), np.where(self.is_inequality[W], 0.0, -np.inf)
            N, upper = self.normals[W], np.full(W.size, np.inf)
            y = bounded_lstsq(N.T, -g / (norm(g) or 1.0), lower, upper, con.dependence)
            self.working = W[y > lower]

    def allows(self, d: Vector) -> bool:
        """Whether d points out through no active constraint."""
        return all(self.normals[self.distances == 0] @ d <= 10 * SLIDES * norm(d))

    def reduced_hessian(self, W: Vector, mu: Vector, Z: Matrix) -> Matrix:
        """Zᵀ∇²L Z, for multipliers μ of the `normals` W. Zero if it is not finite."""
        f, con, x, y = self._f, self._con, self._x, np.zeros(len(self.normals))
        y[W] = mu / row_lengths(con.normals(x)[W])
        H = Z.T @ con.lagrangian_hessian(f, x, y[: con.m]) @ Z
        return (H + H.T) / 2 if is_finite(H) else np.zeros_like(H)

    def search(self, d: Vector) -> Vector:
        """The lowest point along d, no farther than the next constraint.

        The search stays on each active constraint that d does not clearly leave.
        """
        cosines = self.normals @ d / (norm(d) or 1.0)
        held = (self.distances == 0) & ((cosines > -SLIDES) | ~self.is_inequality)
        arc, limit = _Arc(self._f, self._con, self._x, d, held), math.inf
        while limit > 0:  # Each round lowers it to the edge of the feasible set.
            try:
                return arc.point(exact(arc, first_step(self._x, d), limit=limit))
            except _Blocked as blocked:
                limit = arc.last_feasible(*blocked.args)
        raise Stop(Status.STALLED, "Every step along the face breaks a constraint.")


class _Blocked(Exception):
    """A trial step, at which some constraint that is not held is broken."""


class _Arc(Line):
    """φ(a) = f(x(a)), where x(a) is x + a d, returned to the constraints `held`.

    The return is along their normals at x. Where it fails, φ is +∞.
    """

    def __init__(
        self, f: Objective, con: CountedConstraints, x: Vector, d: Vector, held: Vector
    ) -> None:
        super().__init__(f, x, d)
        self._con, self._held, self._normals = con, held, con.normals(x)
        self._terms = np.abs(self._normals) @ con.sizes(x) + 1e-300
        self._inverse = pinv(self._normals[held], rtol=con.dependence)
        self._start, self._returned = self._values(x), cache(self._return)

    def __call__(self, a: float) -> float:
        if self._returned(a) is None:
            return math.inf
        if not self._is_feasible(a):
            raise _Blocked(a)
        value = self.f(x := self.point(a))
        if value < self.value0 and self.f.runs_away(x, value):
            raise unbounded(x, value)
        return math.inf if math.isnan(value) else value

    def slope(self, a: float) -> float:
        """φ′(a). The velocity is d, plus the return that makes it tangent at x(a)."""
        N = self._con.normals(x := self.point(a))[self._held]
        N = N / or_one(row_lengths(N))[:, None]
        back = self._inverse * self._terms[self._held]
        velocity = self.d - back @ shortest_solution(N @ back, N @ self.d, 1e-8)
        return float(self.f.gradient(x) @ velocity)

    @property
    def rounding(self) -> float:
        """The rounding of f, and what the rounding of the return is worth."""
        worth = np.abs(self.f.gradient(self.x)) @ self._con.sizes(self.x)
        return super().rounding + 8 * EPS * float(worth)

    def point(self, a: float) -> Vector:
        """x(a), for an `a` at which the return succeeds."""
        y = np.asarray(self._returned(a))
        return self._con.snap(y, 16 * EPS * np.maximum(np.abs(y), np.abs(self.x)))

    def last_feasible(self, high: float) -> float:
        """Bisect for the step at which the arc leaves the feasible set."""
        low = 0.0
        for _ in range(200):
            if not low < (a := (low + high) / 2) < high:
                break
            low, high = (a, high) if self._is_feasible(a) else (low, a)
        return low

    def _is_feasible(self, a: float) -> bool:
        if (y := self._returned(a)) is None:
            return False
        allowed = np.maximum(self._start, 0.0) + 8 * EPS * self._terms
        return bool((self._held | (self._values(y) <= allowed)).all())

    def _values(self, y: Vector) -> Vector:
        """Every constraint at y. Beyond the bounds, h and g are continued linearly."""
        con, inside = self._con, self._con.clip(y)
        general = con.values(inside) + self._normals[: con.m] @ (y - inside)
        return np.concatenate([general, con.lower - y, y - con.upper])

    def _return(self, a: float) -> Vector | None:
        y, held, last = self.x + a * self.d, self._held, math.inf
        terms = self._terms[held] + np.abs(self._normals[held]) @ np.abs(a * self.d)
        for _ in range(100):
            # A tiny slack is kept as it is. Closing it could break a dependent row.
            errors = self._values(y)[held] - np.minimum(self._start[held], 0.0)
            error = largest(errors / terms)
            if error <= EPS or not error < last * (0.9 if error < ACTIVE else 0.5):
                break
            y, last = y - self._inverse @ errors, error
        return y if error < ACTIVE else None
