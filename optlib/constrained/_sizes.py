"""How large each variable is, so that no tolerance depends on the units of x."""

import numpy as np

from optlib.core._arrays import Matrix, Vector, largest


class Sizes:
    """The size of each variable: its value, unless that is close to zero.

    A variable near zero has no size of its own. It gets the largest value that it
    has had in the run. If that is too small to matter, it gets a share of its
    *reach*: the distance that it would have to move to matter in f or a constraint.

    Attributes
    ----------
    typical : array
        Those stand-ins. Methods scale their steps by them.
    floor : array
        The same but seldom above 1, so that a distant start cannot loosen a
        tolerance. It is updated in place: finite differences take their steps from it.
    """

    def __init__(self, x0: Vector, width: Vector) -> None:
        self._width = np.where(width > 0, width, np.inf)
        self._start = self._seen = np.abs(x0)
        self._slopes: Matrix | float = 0.0
        self._values: Vector | None = None
        self.typical = np.where(x0 == 0, np.minimum(self._width, 1.0), self._seen)
        self._reach = self.typical
        self.floor = np.minimum(self.typical, 1.0)

    def __call__(self, x: Vector) -> Vector:
        """The sizes against which tolerances at x are measured."""
        return np.maximum(np.abs(x), self.floor)

    def scale(self, x: Vector) -> Vector:
        """The sizes by which a step from x is scaled."""
        return np.maximum(np.abs(x), self.typical)

    def observe(self, x: Vector, values: Vector, jacobian: Matrix) -> None:
        """Learn from the values and the gradients of f, h and g at an iterate."""
        self._seen = seen = np.maximum(self._seen, np.abs(x))
        self._slopes = slopes = np.maximum(self._slopes, np.abs(jacobian))
        if self._values is None:
            self._values = np.abs(values)
        reach = _reach(slopes, seen, self._values)
        # A slope may be slight just here, or be rounding, so it is trusted only so far.
        most = max(largest(seen), 1.0)
        if not largest(reach) < 1e6 * most:
            alone = np.isinf(reach) & (slopes * seen).any(axis=0)
            reach = np.where(reach < 1e6 * most, reach, np.where(alone, seen, 1.0))
        self._reach = reach = np.minimum(np.minimum(reach, most), self._width)
        own = np.where(seen > 1e-8 * reach, seen, reach)
        self.typical = np.maximum(own, reach / 3)
        np.minimum(np.maximum(own, 1e-3 * reach), 1.0, out=self.floor)
        if most > 100:
            # Large units, unlike a distant start, still show in the other variables.
            now = _reach(slopes, np.abs(x), np.zeros(values.size))
            now = np.minimum(np.where(np.isfinite(now), now, 0.0), self.typical)
            np.maximum(self.floor, now / 100, out=self.floor)

    def forget(self) -> None:
        """Drop what was learned since the start, which may have been far astray."""
        self._seen, self._slopes = self._start, 0.0

    def without_a_run(self, x: Vector) -> None:
        """With only x to go by, take an entry that is too small to matter as zero."""
        stand_in = np.minimum(self._reach, np.abs(x).max())
        negligible = np.abs(x) < 1e-4 * stand_in
        self.floor[negligible] = np.maximum(self.floor, stand_in)[negligible]


def _reach(slopes: Matrix, x: Vector, values: Vector) -> Vector:
    """How far each variable must go to match all else in some function."""
    own = slopes * x
    others = (own.sum(axis=1) + values)[:, None] - own
    return np.where(others > 1e-8 * own, others / slopes, np.inf).min(axis=0)
