"""Hold a quadratic model against values of f, which no wrong derivative can fool."""

import enum
import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from optlib.core._arrays import EPS, Vector
from optlib.core._curvature import Axis, Model, accuracy, generic_direction
from optlib.core._functions import Objective
from optlib.core._ledge import has_edge
from optlib.core._valley import Valley

# The first probes go this far, relative to the size of each variable.
RADIUS = 1e-3
# The factor by which a probe is lengthened or shortened.
STRIDE = 30


class Shape(enum.Enum):
    """What f looks like around a point where Newton's step is short."""

    BOWL = enum.auto()  # It rises as the model says.
    FLAT = enum.auto()  # It does not change.
    LEDGE = enum.auto()  # It is flat on one side, and rises from an edge on the other.
    SHELF = enum.auto()  # It has leveled off: it rises on one side, from no edge.
    PLATEAU = enum.auto()  # It is flat on a line, but lower far along it.
    FALLS = enum.auto()  # It is lower on some side.
    VALLEY = enum.auto()  # It falls on, along a floor that is almost flat.
    SLOPES = enum.auto()  # Its values have a slope that the gradient lacks.
    KINK = enum.auto()  # It rises far less than the model says.


class Survey:
    """The values of f on a few lines through the center of a model."""

    def __init__(self, f: Objective, model: Model, value: float, start: Vector) -> None:
        self.f, self.model, self.value, self.start = f, model, value, start
        #: The lowest point probed.
        self.lowest = (value, model.x)
        # A change in f means nothing if it is rounding, or the gain still to be had.
        self.rounding = 100 * EPS * abs(value) + 10 * model.gain + 1e-300
        # An f that is small because its terms cancel is only as exact as they are.
        terms = float(model.diagonal.dot(model.x * model.x))
        self.slack = self.rounding + 10 * EPS * terms
        self.valley = None if model.walls is None else Valley(f, model, self._rise)
        # A shorter probe would not reach past the minimizer.
        self.past = 10 * model.length(model.step)

    def shape(self) -> Shape:
        """The first fault found along the suspect directions and a generic one."""
        model = self.model
        v = generic_direction(model.x.size) * model.size
        generic = (v, 0.0 if model.hessian is None else v.dot(model.hessian.dot(v)))
        suspects = [model.concave] if model.concave else []
        if len(model.weak) < 3 or not self._all_flat():
            suspects += model.weak
        seen = set()
        for v, curvature in [*suspects, *self._untried_axes(), generic]:
            shape = self._along(v, curvature)
            if shape not in (Shape.BOWL, Shape.FLAT, Shape.LEDGE):
                return shape
            seen.add(shape)
        if self.valley is not None and self.valley.descends(self.value):
            return Shape.VALLEY
        if seen == {Shape.FLAT}:
            return Shape.FLAT
        if Shape.LEDGE in seen:
            return Shape.LEDGE
        return self._revived() if model.singular else Shape.BOWL

    def _revived(self) -> Shape:
        """Shrink the variables that f ignores here, in case they have saturated it."""
        x = self.model.x
        blur = self.slack + accuracy(self.f) * abs(self.value)  # That of the Hessian.
        ignored = x * (self.model.diagonal * x * x <= blur)
        if not ignored.any():
            return Shape.BOWL
        for left in (0.5, 0.1, 1e-2, 1e-3, 1e-5, 0.0):
            move = (left - 1) * ignored
            rise = self._rise(move)
            if rise < -self.slack:
                return Shape.PLATEAU
            if rise > 1e3 * self.slack:
                flat = self._rise(move / 100) <= self.rounding and rise < math.inf
                return self._level_ground(move, self._rise) if flat else Shape.BOWL
        return Shape.BOWL

    def _level_ground(self, uphill: Vector, rise: Callable[[Vector], float]) -> Shape:
        """What it means that f is flat at x, and higher at x + uphill."""
        edge = has_edge(lambda t: rise(t * uphill), self.slack)
        if self.lowest[0] < self.value - self.slack:  # It dips before it rises.
            return Shape.PLATEAU
        return Shape.LEDGE if edge else Shape.SHELF

    def _untried_axes(self) -> list[Axis]:
        """The variables that have stayed at 0, so that their scale is a guess."""
        x, H = self.model.x, self.model.hessian
        if H is None or np.count_nonzero(x) == x.size:
            return []
        untried = np.flatnonzero((x == 0) & (self.start == 0) & (H.diagonal() > 0))
        return [(np.eye(1, x.size, i)[0], H[i, i]) for i in untried.tolist()]

    def _all_flat(self) -> bool:
        """Whether f ignores every weak direction, which one mixture of them shows."""
        weak = np.array([v for v, _ in self.model.weak])
        return self._along(generic_direction(len(weak)) @ weak, 0.0) is Shape.FLAT

    def _along(self, v: Vector, curvature: float) -> Shape:
        """Probe at x ± t v: farther if nothing shows, closer if the model fails."""
        length = self.model.length(v)
        v, curvature = v / length, float(curvature) / length / length
        rise: Callable[[Vector], float] = self._rise
        if self.valley is not None and not curvature:
            rise = partial(self.valley.floor, level=self.slack)
        for t in self._outward(v):
            up, down = rise(move := t * v), rise(-move)
            if math.isnan(up + down):  # The valley has curved out of reach.
                return Shape.FALLS if np.fmin(up, down) < -self.slack else Shape.BOWL
            shape = self._classify(up, down, curvature * t * t)
            if shape is Shape.FALLS or max(up, down) > self.slack:
                break
        if shape is Shape.SHELF:
            ground = self._level_ground(move if up > down else -move, rise)
            if ground is not Shape.SHELF:
                return ground
        expected = Shape.FALLS if curvature < 0 else Shape.BOWL
        while shape is not expected or up + down == math.inf:
            t_new = t / STRIDE
            if t_new < self._shortest(v) or abs(curvature) * t_new**2 < self.rounding:
                break
            t, up, down = t_new, rise(move := t_new * v), rise(-move)
            shape = self._classify(up, down, curvature * t * t)
        if shape is Shape.BOWL and self._slopes(move, up, down):
            return Shape.SLOPES
        steep = shape is Shape.BOWL and up + down > 3 * curvature * t * t
        if steep and self._dips(move, up + down):
            return Shape.FALLS
        return shape

    def _outward(self, v: Vector) -> Iterator[float]:
        """Longer and longer probes, out to the size of x and then back to the start."""
        t, size = max(RADIUS, self.past), self.model.size
        yield t
        while STRIDE * t < 1 or STRIDE * t * np.abs(v).max() < RADIUS:
            t *= STRIDE
            yield t
        u = v / size
        if (back := abs(u.dot((self.model.x - self.start) / size)) / u.dot(u)) > t:
            yield back

    def _shortest(self, v: Vector) -> float:
        """The least t: on the scale of the steps that measured H, a kink is a bowl."""
        steps = accuracy(self.f)
        if self.f.by_differences:  # Those steps adapt to a large variable.
            steps /= max(np.abs(v).max() / 10, 1.0)
        return max(self.past, STRIDE * steps)

    def _classify(self, up: float, down: float, bend: float) -> Shape:
        """The shape that two probes show, if the model expects up + down = bend."""
        low, high = min(up, down), max(up, down)
        foretold = 3 * bend < up + down < bend / 3
        if low < -(self.rounding if foretold else self.slack):
            return Shape.FALLS
        if up + down + 2 * self.slack < 0.3 * bend:
            return Shape.KINK
        if low <= self.rounding and high > 1e3 * self.slack:
            return Shape.SHELF
        return Shape.BOWL if high > self.rounding else Shape.FLAT

    def _dips(self, move: Vector, bend: float) -> bool:
        """Whether walls that are steeper than a parabola hide a hump between them."""
        for _ in range(8):
            move = move / STRIDE
            if self.model.length(move) < self.past or bend < STRIDE**2 * self.slack:
                break
            up, down = self._rise(move), self._rise(-move)
            if min(up, down) < -self.slack:
                return True
            if 3 * STRIDE**2 * (up + down) > bend:
                break
            bend = up + down
        return False

    def _slopes(self, move: Vector, up: float, down: float) -> bool:
        """Whether f follows the parabola through the three values to a lower point."""
        if not 0 < up + down < math.inf:
            return False
        t = (down - up) / (2 * (up + down))
        fall = t * t * (up + down) / 2
        if abs(t) < 0.01 or fall <= self.slack:
            return False
        return abs(self._rise(t * move) + fall) < fall / 2

    def _rise(self, move: Vector) -> float:
        x = self.model.x + move
        value = self.f.sample(x)
        if value < self.lowest[0]:
            self.lowest = (value, x)
        return math.inf if math.isnan(value) else value - self.value
