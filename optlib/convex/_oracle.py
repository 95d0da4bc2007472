"""A convex problem as a cutting method sees it: ask at a point, and get a cut."""

import math
from collections import deque
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optlib.core._arrays import EPS, Matrix, Vector
from optlib.core._checks import as_real, as_vector, check_size
from optlib.core._constraints import Constraints, CountedConstraints
from optlib.core._counted import Function
from optlib.core._differences import RELATIVE_STEP
from optlib.core._objective import non_finite
from optlib.core._scale import Scale, near

MAX_VARIABLES = 100
MAX_REMEMBERED = 50_000

# The sources of a cut that are not a row of `Oracle.values`.
OBJECTIVE, BOUND = -1, -2


@dataclass(frozen=True, eq=False, slots=True)
class Cut:
    """The tangent of f or of a constraint at `point`. Convexity keeps it below."""

    source: int
    point: Vector
    value: float
    slope: Vector
    noise: Vector  # The error that each entry of the slope may have.

    def __call__(self, x: Vector) -> float:
        return self.value + float(self.slope.dot(x - self.point))


class Oracle:
    """Answers with cuts, and remembers them and the best feasible point.

    The constraints are numbered through g, h and −h, so that all are inequalities.
    One counts as met if a relative change of `slack` in x would mend it.

    Attributes
    ----------
    center, radius : array
        Where the minimizer is being looked for.
    best, upper : array, float
        The lowest feasible point and f there. Until there is one, `upper` is
        infinite and `best` is the point that came nearest.
    """

    def __init__(
        self,
        fun: Function,
        x0: Any,
        constraints: Constraints | None,
        jac: Function | bool | None,
        radius: Any,
        slack: float,
    ) -> None:
        x0 = as_vector("x0", x0)
        check_size("the length of x0", x0.size, MAX_VARIABLES, "use constrained.sqp")
        self.con = con = CountedConstraints(constraints, x0)
        self.f = con.objective(fun, jac, None)
        self.center = self.best = con.start
        self.radius = _as_radius(radius, con)
        self.upper = self.miss = math.inf
        self.leeway = 0.0
        self.latest: dict[int, Cut] = {}
        self.cuts: deque[Cut] = deque(maxlen=min(1000 * x0.size, MAX_REMEMBERED))
        floor = np.maximum(Scale(con.start).floor, 1e-3 * self.radius)
        self._floor = np.minimum(floor, 1.0)
        self._slack = np.repeat([slack, max(slack, 1e-10)], [con.g.m, 2 * con.h.m])
        # Long steps make the differences of an affine function exact.
        vars(con.h)["size"] = 1e4 * self.radius

    def size(self, x: Vector) -> Vector:
        """The size of each variable, against which tolerances are measured."""
        return np.minimum(np.maximum(np.abs(x), self._floor), self.radius)

    def box(self, center: Vector, radius: Vector) -> tuple[Vector, Vector]:
        """The part of center ± radius that lies within the bounds."""
        return self.con.clip(center - radius), self.con.clip(center + radius)

    def values(self, x: Vector) -> Vector:
        """g, h and −h."""
        g, h = self.con.g(x), self.con.h(x)
        return np.concatenate([g, h, -h]) if h.size else g

    def slopes(self, x: Vector) -> Matrix:
        """The subgradients of `values`, as rows."""
        g, h = self.con.g.jacobian(x), self.con.h.jacobian(x)
        return np.concatenate([g, h, -h]) if h.size else g

    def separate(self, x: Vector) -> Cut:
        """The cut of the constraint that x breaks most, or of f if x is feasible."""
        beyond = np.maximum(self.con.lower - x, x - self.con.upper)
        if (beyond > 0).any():
            i = int((beyond / self.radius).argmax())
            side = 1.0 if x[i] > self.con.upper[i] else -1.0
            return Cut(BOUND, x, beyond[i], side * (np.arange(x.size) == i), 0 * x)
        source = self.visit(x)
        cut = self.tangent(source, x) or self._from_inside(source, x)
        self.cuts.append(cut)
        if self.leeway and source != OBJECTIVE:
            reach = float(np.abs(cut.slope) @ self.size(x))
            return replace(cut, value=cut.value - self.leeway * reach)
        return cut

    def relax(self, slack: float) -> None:
        """Give a feasible set that has no interior a thickness for cuts to spare."""
        self._slack = np.maximum(self._slack, slack)
        self.leeway = slack / 2

    def cuts_at(self, x: Vector) -> list[Cut]:
        """The cut of the constraint that x breaks most, if any, and that of f."""
        cut = self.separate(x)
        other = None if cut.source == OBJECTIVE else self.tangent(OBJECTIVE, x)
        if other is None:
            return [cut]
        self.cuts.append(other)
        return [cut, other]

    def visit(self, x: Vector) -> int:
        """Weigh x against the best point, and say which function should cut there."""
        source, miss = self.most_violated(x)
        if source == OBJECTIVE:
            if -math.inf < self.f(x) < self.upper:
                self.best, self.upper, self.miss = x, self.f(x), 0.0
        elif miss < self.miss:
            self.best, self.miss = x, miss
        return source

    def most_violated(self, x: Vector) -> tuple[int, float]:
        """The worst constraint, and the relative change in x that would mend it."""
        values = self.values(x)
        if (values <= 0).all():
            return OBJECTIVE, 0.0
        size = self.size(x) if self.leeway else near(self.size(x), x, self.con.start)
        reach = np.abs(self.slopes(x)) @ (size + 1e4 * EPS * np.abs(x))
        misses = np.where(values <= 0, 0.0, values / reach)
        misses = np.where(misses <= self._slack, 0.0, misses)
        worst = int(misses.argmax())  # NaN counts as the largest.
        return (OBJECTIVE, 0.0) if misses[worst] == 0 else (worst, misses[worst])

    def tangent(self, source: int, x: Vector) -> Cut | None:
        """The cut of one function at x, or None where that is not finite."""
        value = self.f(x) if source == OBJECTIVE else float(self.values(x)[source])
        if not math.isfinite(value):
            return None
        slope = self.f.gradient(x) if source == OBJECTIVE else self.slopes(x)[source]
        if not np.isfinite(slope).all():
            return None
        noise = self._noise(source, x, value, slope)
        self.latest[source] = Cut(source, x, value, slope.copy(), noise)
        return self.latest[source]

    def _noise(self, source: int, x: Vector, value: float, slope: Vector) -> Vector:
        f, con = self.f, self.con
        function = f if source == OBJECTIVE else con.g if source < con.g.m else con.h
        if not function.by_differences:
            return 1e-11 * np.abs(slope)
        steps = RELATIVE_STEP * np.maximum(np.abs(x), f.size)
        terms = abs(value) + np.abs(slope) @ np.abs(x)
        return 1e-8 * np.abs(slope) + 20 * EPS * terms / steps

    def _from_inside(self, source: int, x: Vector) -> Cut:
        """Bisect back from outside the domain, to a tangent that still rules x out."""
        inside, outside = self.best, x
        for _ in range(60):
            middle = (inside + outside) / 2
            self.visit(middle)
            cut = self.tangent(source, middle)
            if cut is None:
                outside = middle
            elif cut(x) > (self.upper if source == OBJECTIVE else 0.0):
                return cut
            else:
                inside = middle
        name = "fun" if source == OBJECTIVE else "A constraint"
        raise non_finite(f"{name} or its subgradient", x)


def _as_radius(radius: Any, con: CountedConstraints) -> Vector:
    """One radius for each variable. By default the ellipsoid holds finite bounds."""
    x = con.start
    if radius is None:
        to_bound = np.maximum(x - con.lower, con.upper - x) * math.sqrt(x.size)
        guess = 10 * np.where(x == 0, 1.0, np.abs(x))
        return np.where((to_bound > 0) & (to_bound < np.inf), to_bound, guess)
    given = as_real("radius", radius)
    given = as_vector("radius", np.full(x.size, given) if given.size == 1 else given)
    if given.size != x.size or (given <= 0).any():
        raise ValueError(
            f"radius is {radius!r:.60}; expected a positive number, or {x.size} of them"
        )
    return given
