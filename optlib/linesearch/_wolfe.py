"""A line search that meets the strong Wolfe conditions."""

import math
from typing import TypeAlias

from optlib.algorithms import line_search as plain
from optlib.algorithms.basics import Restriction
from optlib.core import Line
from optlib.core._arrays import EPS
from optlib.linesearch._safeguards import check_start, no_decrease

MAX_TRIALS = 80  # Fewer than the listing allows, so that `_Trials` ends the search.
# Values this many roundings from φ(0) cannot overrule a slope, since an f may lose
# many digits to cancellation. A slope by differences loses them too.
NOISE, NOISE_BY_DIFFERENCES = 1e5, 100
TINY = math.ulp(0)  # Where φ(0) = 0, only an equal value is within the noise.

End: TypeAlias = tuple[float, float, float]  # A step a, with φ(a) and φ′(a).


def wolfe(
    phi: Line, a: float = 1.0, *, decrease: float = 1e-4, curvature: float = 0.9
) -> float:
    """A step that lowers φ enough, to a place where φ is flat enough.

    The step satisfies φ(a) ≤ φ(0) + decrease · a φ′(0) and
    ``|φ′(a)| ≤ curvature · |φ′(0)|``. The search lengthens the trial until it has
    passed such a step, then closes in by interpolation. If there is none, as at a
    kink, it returns the lowest trial. Where changes in φ are lost in rounding, the
    slopes alone decide.

    Parameters
    ----------
    phi : Line
        The function along a descent direction, from ``f.along(x, d)``.
    a : float
        The first trial.
    decrease, curvature : float
        With 0 < decrease < curvature < 1. A curvature of 0.9 suits quasi-Newton
        methods, and 0.1 conjugate gradients.

    Examples
    --------
    >>> import numpy as np
    >>> from optlib.core import Objective
    >>> f = Objective(lambda x: x @ x, [3.0], jac=lambda x: 2 * x)
    >>> wolfe(f.along(np.array([3.0]), np.array([-1.0])), curvature=0.1)
    3.0
    """
    if not 0 < decrease < curvature < 1:
        raise ValueError(
            f"decrease is {decrease!r} and curvature is {curvature!r}; "
            "expected 0 < decrease < curvature < 1"
        )
    check_start(phi, a)
    t, rule = _Trials(phi), _Trials.too_long
    return plain.wolfe(t, a, c1=decrease, c2=curvature, too_long=rule, choose=t.next)


def tight_wolfe(phi: Line, a: float = 1.0) -> float:
    """`wolfe` for methods that count on nearly reaching the minimizer of φ."""
    return wolfe(phi, a, curvature=0.1)


class _Trials(Restriction):
    """The trials of one search: tested with care for noise, and chosen by a fit."""

    def __init__(self, phi: Line) -> None:
        self._phi, self.slope0, self._tried = phi, phi.slope0, 0
        self._previous = 0.0, phi.value0, phi.slope0
        self._seen = {0.0: self._previous}

    def too_long(self, a: float, low: float, c1: float) -> bool:
        """As the listing's test, but a value within the noise of φ(0) never fails."""
        phi, value = self._phi, self._phi(a)
        lower = value <= phi.value0 + c1 * a * phi.slope0 and value < self._seen[low][1]
        roundings = NOISE_BY_DIFFERENCES if phi.f.by_differences else NOISE
        kept = lower or abs(value - phi.value0) < (roundings * phi.rounding or TINY)
        kept = kept and math.isfinite(slope := phi.slope(a))
        self._seen[a] = a, value, slope if kept else math.nan
        return not kept

    def slope(self, a: float) -> float:
        return self._seen[a][2]

    def next(self, low: float, high: float) -> float:
        """The minimizer of a fitted curve, or `low` to end the search."""
        previous, self._previous = self._previous, (best := self._seen[low])
        self._tried += 1
        if self._tried < MAX_TRIALS:
            if high == math.inf:
                return _beyond(previous, best, self._tried)
            if _can_divide(self._phi, low, high, self._tried):
                return _between(best, self._seen[high])
        if not best[1] < self._phi.value0:
            raise no_decrease()
        return low


def _can_divide(phi: Line, low: float, high: float, tried: int) -> bool:
    """Whether the interval still holds points that differ from its ends."""
    width = abs(high - low)
    if width <= 1e-6 * low:
        return False
    return tried <= 3 or bool((width * abs(phi.d) > EPS * abs(phi.x)).any())


def _beyond(previous: End, low: End, tried: int) -> float:
    """Where the slope, extrapolated, vanishes. The limit on growth itself grows."""
    (old, _, old_slope), (a, _, slope) = previous, low
    gained = slope - old_slope
    ahead = -slope * (a - old) / gained if gained > 0 else math.inf
    most = a * 4.0 ** min(tried, 5)
    return min(max(a + ahead, 1.1 * a), most, 1e300)


def _between(low: End, high: End) -> float:
    """The minimizer of the cubic or parabola through both ends, kept off them.

    A parabola through a value far up a steep wall falls well short of the minimizer,
    so the wider margin is on the side of `low`.
    """
    (a, value, slope), (far, far_value, far_slope) = low, high
    width = far - a
    fall = -slope * width
    if not fall > 0:
        return a + width / 2
    # In units of `width` and `fall`, the fit is −t + b t² + c t³.
    excess = (far_value - value) / fall + 1
    c = far_slope * width / fall + 1 - 2 * excess
    b = excess - c
    if b * b + 3 * c > 0 and abs(far_value - value) > 1e3 * EPS * abs(value):
        t = 1 / max(b + math.sqrt(b * b + 3 * c), 1.0)
    elif math.isfinite(far_slope):
        t = slope / (slope - far_slope)
    else:
        t = 1 / max(2 * excess, 2.0)
    return a + min(max(t, 0.2), 0.9) * width
