"""Finite differences that stay inside the bounds and inside the domain.

One variable moves at a time, at one of three levels of care. A one-sided difference
takes one value, a central one two, and an extrapolated one four for each step that
it tries. The last estimates its own error, so it is also the cure for a central
difference whose step looks wrong.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from optlib.core._arrays import EPS, Vector, generic_direction, is_finite, largest, norm

Sampler: TypeAlias = Callable[[Vector], Any]
Limits: TypeAlias = tuple[Vector | None, Vector | None]

# Each relative step balances its formula's error, h, h² or h⁴, against EPS / h.
FORWARD_STEP, RELATIVE_STEP, EXTRAPOLATED_STEP = EPS ** (1 / 2), EPS ** (1 / 3), 3e-4
# A change below this part of a value keeps fewer than four digits.
LOST_IN_ROUNDING = 1e4 * EPS
# A bend below this part of a value may be a step of single precision.
SINGLE_PRECISION = 5e-7
# Outside this range a size may mislead: 1e-12 may stand for zero, and a calendar year
# is large only by its offset.
SMALL, LARGE = 1e-5, 100.0
# A step that is lost in rounding grows, until it is this many times below |x| or 1.
BELOW_SIZE = 1e4
# It grows as if at least this part of the rounding had shown: 100-fold at a time.
LEAST_SEEN = 4e-4
# A variable this many times below its size may have features on its own scale.
FAR_BELOW = 1000
# Where the size may mislead, a bend above this part of the change marks a long step.
TOO_BENT = 1e-4
# Elsewhere it takes a fifth of the change, and under a hundredth of the value.
OF_CHANGE, OF_VALUE = 5, 100
# Extrapolation ends at the first relative error, and trusts nothing above the second.
GOOD_ENOUGH, USELESS = 1e-10, 0.1
# It moves the step by this factor, at most this often: 17 powers of ten each way.
STRIDE, MOST_STRIDES = 30.0, 12

# Forward differences err by about 1e-8 of the function's terms. They serve while the
# relative moves of x, and the slopes beside those terms, are thousands of times more.
FAR_FROM_SOLUTION = 3e-5
# Within this many of its own steps, the curvature from a central difference holds.
NEARBY = 5.0
# A step within this part of the usual one was not adapted, and needs no more care.
UNADAPTED = 0.01


class Difference(NamedTuple):
    """The first two derivatives along one axis, from the changes at two `steps`."""

    slope: Any
    curvature: Any
    steps: tuple[float, float]
    changes: tuple[Any, Any]
    error: float = math.inf  # Relative. Only extrapolation knows it.

    @property
    def step(self) -> float:
        return abs(self.steps[0])


class Axis:
    """`fun`, which equals `value` at x, as variable i moves between its limits."""

    def __init__(
        self, fun: Sampler, x: Vector, value: Any, i: int, box: Limits
    ) -> None:
        self.fun, self.x, self.value, self.i = fun, x, value, i
        self.below = math.inf if box[0] is None else float(x[i] - box[0][i])
        self.above = math.inf if box[1] is None else float(box[1][i] - x[i])

    def change(self, h: float) -> tuple[float, Any]:
        """The step as rounding leaves it, and the change that it makes in `fun`."""
        moved = self.x.copy()
        moved[self.i] += h
        return moved[self.i] - self.x[self.i], self.fun(moved) - self.value

    def forward(self, h: float) -> Any:
        """The slope from one more value, taken on a side where there is one."""
        slope, h = 0.0 * self.value, min(h, max(self.below, self.above) / 2)
        for side in (h, -h):
            if -self.below < side < self.above:
                step, change = self.change(side)
                if is_finite(np.asarray(slope := change / step)):
                    break
        return slope

    def three_points(self, h: float) -> Difference:
        """The parabola through x and a point on each side, or else two on one side."""
        h, zero = min(h, max(self.below, self.above) / 4), np.zeros_like(self.value)
        if h <= 0:  # The bounds fix this variable, so it has no slope to measure.
            return Difference(zero, zero, (0.0, 0.0), (zero, zero), 0.0)
        for pair in ((h, -h), (h, 2 * h), (-h, -2 * h)):
            if -self.below < min(pair) and max(pair) < self.above:
                (a, da), (b, db) = map(self.change, pair)
                slope = (da * (b / a) - db * (a / b)) / (b - a)
                if is_finite(np.asarray(slope)):
                    return Difference(slope, 2 * (da / a - slope) / a, (a, b), (da, db))
        return Difference(zero + np.nan, zero + np.nan, (h, -h), (zero, zero))

    def corrected(self, nearby: Difference) -> Difference:
        """One more value, and the curvature that was measured close by."""
        if not -self.below < min(nearby.steps) <= max(nearby.steps) < self.above:
            return self.three_points(nearby.step)
        (a, da), b = self.change(nearby.steps[0]), nearby.steps[1]
        slope = da / a - nearby.curvature * a / 2
        db = (slope + nearby.curvature * b / 2) * b
        return Difference(slope, nearby.curvature, (a, b), (da, db))

    def central(self, size: float) -> Difference:
        """Three points, at a step that suits a variable of this size."""
        if size < SMALL:
            # The step that suits a zero is safe. The short one may do as well.
            long = self.extrapolated(RELATIVE_STEP)
            short = self.three_points(RELATIVE_STEP * size)
            terms = _norm(long.slope) + _norm(long.curvature) * size
            agree = _norm(short.slope - long.slope) < FORWARD_STEP * terms
            return short if agree else long
        entry = abs(float(self.x[self.i]))
        found = self.three_points(h := RELATIVE_STEP * size)
        rounding = LOST_IN_ROUNDING * np.abs(self.value)
        change = np.maximum(*np.abs(found.changes))
        longest = max(entry, 1.0) / BELOW_SIZE
        while (seen := _share(change, rounding)) <= 1 and h < longest:
            h *= 2 / math.sqrt(max(seen, LEAST_SEEN))  # That lifts a parabola clear.
            found = self.three_points(h)
            change = np.maximum(*np.abs(found.changes))
        # Beside a bound f is often singular, as x log x is, and a faint bend counts.
        near_bound = 0 < min(self.below, self.above) < size / FAR_BELOW
        grain = LOST_IN_ROUNDING if near_bound else SINGLE_PRECISION
        bend = np.abs(found.curvature) * h * h - grain * np.abs(self.value)
        one_sided = found.steps[0] * found.steps[1] > 0
        if entry > LARGE or (0 if one_sided else h) < entry < size / FAR_BELOW:
            too_long = (bend > TOO_BENT * change).any()
        else:  # The step spans a minimum that is narrow, and not just one near f = 0.
            least, most = change / OF_CHANGE, abs(self.value) / OF_VALUE
            too_long = np.ndim(bend) == 0 and least < bend < most
        return self.extrapolated(h, found) if too_long else found

    def extrapolated(self, h: float, known: Difference | None = None) -> Difference:
        """Five points, at h and then at shorter or longer steps while they improve."""
        longest = max(self.below, self.above) / 8  # So that 2h fits too.
        h, known = (longest, None) if h > longest else (h, known)
        best = first = self._five_points(h, known)
        for factor in (1 / STRIDE, STRIDE):
            last, step = first, h
            for _ in range(MOST_STRIDES):
                too_short = factor < 1 and not np.any(last.changes)
                if best.error <= GOOD_ENOUGH or too_short:
                    break
                step *= factor
                last, before = self._five_points(min(step, longest)), last
                if last.error < min(best.error, USELESS):
                    best = last
                elif best.error < USELESS:
                    break
                in_vain = last.step < step / 2 or last.error > before.error / 2
                if factor > 1 and in_vain:
                    break  # A longer step cures only rounding.
            if best is not first:
                break
        return best

    def _five_points(self, h: float, known: Difference | None = None) -> Difference:
        """Richardson's extrapolation from h and 2h, whose gap estimates the error."""
        near, far = known or self.three_points(h), self.three_points(2 * h)
        slope, h = (4 * near.slope - far.slope) / 3, near.step
        rise, bend = _norm(slope) * h, _norm(near.curvature) * h * h
        if not 0 < rise + bend < math.inf:
            return near
        third = _norm(far.slope - near.slope) * h
        fourth = _norm(far.curvature - near.curvature) * h * h / 2
        rounding = EPS * _norm(self.value * np.any(far.changes, axis=0))
        error = third * third / (rise + bend) + fourth + rounding
        if far.steps[1] * far.steps[0] > 0:  # From one side there is less to cancel.
            error += third
        return near._replace(slope=slope, error=error / (rise + bend) + EPS)


def differentiate(
    fun: Sampler, x: Vector, value: Any, size: Vector, box: Limits = (None, None)
) -> list[Difference]:
    """Central differences of `fun` at x, for variables of at least this `size`."""
    sizes = np.maximum(np.abs(x), size).tolist()
    return [Axis(fun, x, value, i, box).central(s) for i, s in enumerate(sizes)]


def slopes(columns: list[Difference]) -> Vector:
    """The gradient or the Jacobian."""
    return np.array([column.slope for column in columns]).T.copy()


def curvatures(columns: list[Difference]) -> Vector:
    """The second derivatives along the axes, arranged like the `slopes`."""
    return np.array([column.curvature for column in columns]).T


# Uneven steps, so that rounding cannot repeat itself, and the matrix that leaves of
# the changes there only what no parabola explains.
_NODES = np.array([0.37, 1.0, 1.61, 2.93])
_MISFIT = np.linalg.svd(np.array([_NODES, _NODES**2]))[2][2:]


def measure_noise(fun: Sampler, x: Vector, value: Any, d: Vector) -> Any:
    """The noise in each entry of `fun`, from four values along a very short move d.

    It can be far above rounding, as when terms cancel or come from an ODE solver.
    It is exactly zero if `fun` does not change at all.
    """
    changes = np.array([fun(x + t * d) - value for t in _NODES])
    noise = np.abs(_MISFIT @ changes).max(axis=0) + EPS * np.abs(changes).max(axis=0)
    return np.nan_to_num(noise, nan=0.0, posinf=0.0)


def beside(x: Vector, distance: Vector, lower: Vector, upper: Vector) -> Vector:
    """A point inside the bounds with every entry about that far from x."""
    move = distance * generic_direction(x.size)
    fits = (lower <= x + move) & (x + move <= upper)
    return np.where(fits, x + move, x - move).clip(lower, upper)


def _share(change: Any, rounding: Any) -> float:
    """The largest change over its rounding. Zeros that stay zero lose nothing."""
    return np.max(change / (rounding + 1e-300)) if np.any(rounding) else math.inf


def _norm(values: Any) -> float:
    return norm(np.atleast_1d(values))


def _forward(axes: list[Axis], steps: Vector) -> Vector:
    return np.array([axis.forward(steps[axis.i]) for axis in axes]).T.copy()


class Step(NamedTuple):
    """Given as `jac`, it asks that a method begin with these forward differences."""

    lengths: Vector


class Differencer:
    """Central differences, at 2n values each. If `thrifty`, it mostly takes n.

    Far from a solution it takes forward differences. Close to the last central ones
    it takes one side only, and corrects that by the curvature which they showed. With
    the user's `step` it takes forward differences of that length, and no others.
    """

    def __init__(
        self, fun: Sampler, box: Limits, thrifty: bool, step: Step | None = None
    ) -> None:
        self.fun, self.box, self.thrifty, self._step = fun, box, thrifty, step
        self._center: Vector | None = None  # Of the last central differences.
        self._columns: list[Difference] = []
        self._columns_at = b""
        self._stretch = np.ones(0)  # Their steps, over the usual ones.
        self._steep_at: Vector | None = None  # The last point, if its slope was large.

    def __call__(self, x: Vector, value: Any, size: Vector) -> Vector:
        """The gradient or the Jacobian at x, where the function equals `value`."""
        axes = [Axis(self.fun, x, value, i, self.box) for i in range(x.size)]
        if self._step:
            return _forward(axes, self._step.lengths)
        last, derivative = self._steep_at, None
        if self._is_nearby(x):
            usual = np.isclose(self._stretch, 1, atol=UNADAPTED)
            columns = [
                axis.corrected(old) if usual[axis.i] else axis.central(size[axis.i])
                for axis, old in zip(axes, self._columns, strict=True)
            ]
            derivative = self._keep(x, columns)
        elif last is not None and largest((x - last) / size) > FAR_FROM_SOLUTION:
            derivative = _forward(axes, FORWARD_STEP * size * self._stretch)
        if derivative is None or not is_finite(derivative):
            columns = differentiate(self.fun, x, value, size, self.box)
            derivative, self._center = self._keep(x, columns), x.copy()
            self._stretch = self._steps() / (RELATIVE_STEP * size)
        if self.thrifty:
            terms = largest(value) + largest(curvatures(self._columns) * size**2)
            steep = largest(derivative * size) > FAR_FROM_SOLUTION * terms
            self._steep_at = x.copy() if steep else None
        return derivative

    def end_thrift(self) -> None:
        """For a method that measures Hessians, and would show the errors of thrift."""
        self.thrifty, self._steep_at = False, None

    def columns_at(self, x: Vector) -> list[Difference] | None:
        """The latest differences of second order, if they were taken at x."""
        return self._columns if self._columns_at == x.tobytes() else None

    def _keep(self, x: Vector, columns: list[Difference]) -> Vector:
        self._columns, self._columns_at = columns, x.tobytes()
        return slopes(columns)

    def _steps(self) -> Vector:
        return np.array([column.step for column in self._columns])

    def _is_nearby(self, x: Vector) -> bool:
        if not self.thrifty or self._center is None:
            return False
        return bool((np.abs(x - self._center) <= NEARBY * self._steps()).all())
