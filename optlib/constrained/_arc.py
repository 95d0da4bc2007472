"""A line search that bends with a face and stops at the next constraint."""

import math

import numpy as np

from optlib.constrained._face import Face
from optlib.core._arrays import EPS, Vector
from optlib.core._driver import Stop
from optlib.core._functions import Line, Objective, unbounded
from optlib.core._result import Status
from optlib.linesearch._exact import exact
from optlib.linesearch._first_step import first_step


class FeasibleSearch:
    """Exact searches along faces. Each first trial is learned from the last search."""

    def __init__(self, f: Objective) -> None:
        self._f, self._gain = f, 0.0

    def __call__(self, face: Face, d: Vector, a: float | None = None) -> Vector:
        """The lowest point of the arc that leaves ``face.x`` along the tangent d."""
        arc = Arc(self._f, face, d)
        if not arc.slope0 < 0:
            raise Stop(Status.STALLED, "No feasible direction leads downhill.")
        if a is None:
            a = min(self._gain / arc.slope0 or math.inf, 4 * first_step(face.x, d))
        limit = _longest_step(arc, a)
        if limit == 0:
            raise Stop(Status.STALLED, "Every step along the face breaks a constraint.")
        a = exact(arc, min(a, limit), limit=limit)
        self._gain = a * arc.slope0 if a < limit else 0.0
        return _onto_bounds(face, arc.point(a))


class Arc(Line):
    """φ(a) = f(x(a)), where x(a) is x + a d brought back to the face.

    φ is +∞ where the return fails or x(a) is not feasible, and f is not called there.
    """

    def __init__(self, f: Objective, face: Face, d: Vector) -> None:
        super().__init__(f, face.x, d)
        self.face = face
        self._points: dict[float, Vector | None] = {0.0: face.x}
        self._start = face.values(face.x)
        self._others = np.isfinite(self._start)
        self._others[face.working] = False
        self._blur = (
            8 * EPS * float(np.abs(f.gradient(face.x)) @ face.con.sizes(face.x))
        )

    def __call__(self, a: float) -> float:
        excess = self.excess(a)
        if excess is None or (excess > self.allowance(a)).any():
            return math.inf
        x = self.point(a)
        value = self.f(x)
        if value < self.value0 and self.f.runs_away(x, value):
            raise unbounded(x, value)
        return math.inf if math.isnan(value) else value

    def slope(self, a: float) -> float:
        """φ′(a), by the chain rule."""
        x = self.point(a)
        return float(self.f.gradient(x) @ self.face.velocity(x, self.d))

    @property
    def rounding(self) -> float:
        """The rounding of f, and what the rounding of the return is worth."""
        return super().rounding + self._blur

    def point(self, a: float) -> Vector:
        """x(a), for an `a` at which the return succeeds."""
        x = self._returned(a)
        assert x is not None
        return self.face.con.clip(x)

    def excess(self, a: float) -> Vector | None:
        """How far x(a) has broken each constraint that is not held, if it exists."""
        x = self._returned(a)
        if x is None:
            return None
        values = (self.face.values(x) - np.maximum(self._start, 0.0))[self._others]
        return values if np.isfinite(values).all() else None

    def allowance(self, a: float) -> Vector:
        """The `excess` that is only rounding."""
        terms = self.face.terms(self.point(a)) + np.abs(self._start)
        return 8 * EPS * terms[self._others]

    def _returned(self, a: float) -> Vector | None:
        if a not in self._points:
            self._points[a] = self.face.return_from(self.x + a * self.d)
        return self._points[a]


def _longest_step(arc: Arc, a: float) -> float:
    """The step to the first constraint in the way, or to where φ has turned up."""
    low, lowest = 0.0, arc.value0
    for _ in range(200):
        excess = arc.excess(a)
        if excess is None and low > 0:
            break
        if excess is None:
            a /= 4
        elif (excess > arc.allowance(a)).any():
            return _boundary(arc, low, a, excess)
        elif (value := arc(a)) <= lowest + arc.rounding and arc.slope(a) < 0:
            low, lowest, a = a, value, 4 * a
        else:
            return a
    return low


def _boundary(arc: Arc, low: float, high: float, excess: Vector) -> float:
    """Where the arc leaves the feasible set, between a feasible and a failed step.

    Each broken constraint proposes the root of its secant, and the shortest is
    tried. For linear constraints that is the ratio test, and it is exact.
    """
    broken = excess > arc.allowance(high)
    (s, before), (t, now) = (low, arc.excess(low)), (high, excess)
    assert before is not None
    for trial in range(200):
        a = float(np.min((t - now * (t - s) / (now - before))[broken]))
        if not low < a < high or (trial > 10 and trial % 2):
            a = (low + high) / 2
        found = arc.excess(a)
        if found is None:
            high = a
        elif (over := found > arc.allowance(a)).any():
            high, broken = a, over
        elif (found >= -arc.allowance(a))[broken].any():
            return a
        else:
            low = a
        if found is not None:
            (s, before), (t, now) = (t, now), (a, found)
        if high - low <= 4 * EPS * high:
            break
    return low


def _onto_bounds(face: Face, x: Vector) -> Vector:
    """x, with every entry that is a rounding error away from a bound put on it."""
    con, blur = face.con, 16 * EPS * np.maximum(np.abs(x), np.abs(face.x))
    x = np.where(x - con.lower <= blur, con.lower, x)
    return np.where(con.upper - x <= blur, con.upper, x)
