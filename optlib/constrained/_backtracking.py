"""Backtracking on a merit function, along an arc that follows the constraints."""

from collections.abc import Callable

import numpy as np

from optlib.core import Objective
from optlib.core._arrays import Vector, norm, or_one, row_lengths
from optlib.core._bounded_lstsq import shortest_solution
from optlib.core._constraints import CountedConstraints

# No first trial changes a variable by more than this many times its size.
LONGEST = 2.0
MAX_TRIALS = 60


class ViolationLimit:
    """A limit on the violation, for a merit function that f can drag down outside.

    The violation is measured against each constraint's change over a typical step,
    and that change is learned only at the start and at points that are nearly feasible.
    """

    def __init__(self, con: CountedConstraints, x: Vector, width: float) -> None:
        self.con, self._width, self._row_scale = con, width, con.row_scale(x)
        self._limit = max(2 * self._distance(x), width)

    def move(self, x: Vector) -> None:
        """Learn from an iterate."""
        if self.con.infeasibility(x) <= 1e-2 * min(self._width, 1.0):
            self._row_scale = np.maximum(self._row_scale, self.con.row_scale(x))

    def holds(self, x: Vector) -> bool:
        """Whether x is inside."""
        return self._distance(x) <= self._limit

    def _distance(self, x: Vector) -> float:
        return norm(self.con.signed(self.con.values(x)) / self._row_scale)


def backtrack(
    f: Objective,
    con: CountedConstraints,
    merit: Callable[[Vector], float],
    x: Vector,
    d: Vector,
    slope: float,
    rounding: float,
    active: Vector,
) -> tuple[Vector, float] | None:
    """The first point x + a d + a² e with a low enough merit, and its a.

    The correction e is zero until a trial fails, and is used only if it helps.
    None says that there is no such point.
    """
    start, J, values = merit(x), con.jacobian(x), con.values(x)
    scale = con.sizes.of_step(x)
    length = np.abs(d / scale).max()
    if not 0 < length < np.inf:
        return None
    a, e = min(1.0, LONGEST / length), np.zeros_like(d)
    for trial in range(MAX_TRIALS):
        z = con.clip(x + a * d + a * a * e)
        rise, allowed = merit(z) - start, 1e-4 * a * min(slope, 0.0) + rounding
        if trial < 3 and not rise <= allowed and active.any():
            missed = (con.values(z) - values - a * (J @ d))[active]
            back = _correction(con, z, J[active], missed, scale)
            if norm(back / scale) < a * norm(d / scale):
                corrected = merit(con.clip(z + back)) - start
                if corrected < rise or (np.isnan(rise) and corrected < np.inf):
                    z, rise, e = con.clip(z + back), corrected, e + back / (a * a)
        if rise <= allowed:
            if _has_slopes(f, con, z):
                return z, a
            rise = np.inf
        # The minimizer of the parabola through what is known, kept off both ends.
        share = -a * slope / (2 * (rise - a * slope))
        a *= min(max(share, 0.1), 0.5) if np.isfinite(rise) else 0.3
        if -a * slope <= rounding:  # So short a step could pass by luck alone.
            break
    return None


def _has_slopes(f: Objective, con: CountedConstraints, z: Vector) -> bool:
    """Whether a method can go on from z. At a bound of 0, x log x has no slope."""
    if not con.bounded or not np.isfinite(f(z)):
        return True
    return bool(np.isfinite(f.gradient(z).sum() + con.jacobian(z).sum()))


def _correction(
    con: CountedConstraints, z: Vector, J: Vector, missed: Vector, scale: Vector
) -> Vector:
    """The shortest move that undoes what the linearized constraints `missed`."""
    if not np.isfinite(missed).all():
        return np.full_like(z, np.inf)
    free = np.where((z > con.lower) & (z < con.upper), scale, 0.0)
    rows = J * free
    lengths = or_one(row_lengths(rows))
    return -free * shortest_solution(rows / lengths[:, None], missed / lengths, 1e-8)
