"""A line search that meets the strong Wolfe conditions."""

import math

from optlib.core import Line
from optlib.core._arrays import EPS
from optlib.linesearch._safeguards import Trial, check_start, no_decrease

MAX_TRIALS = 80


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
    low, high = Trial(0.0, phi.value0, phi.slope0), None
    for tried in range(MAX_TRIALS):
        value, previous = phi(a), low
        enough = value <= phi.value0 + decrease * a * phi.slope0 and value < low.value
        slope = phi.slope(a) if enough or _lost_in_rounding(phi, value) else math.nan
        if abs(slope) <= -curvature * phi.slope0:
            return a
        if not math.isfinite(slope):  # Too far.
            high = Trial(a, value, math.nan)
        else:  # The best so far. A good step lies downhill from it.
            low = Trial(a, value, slope)
            if slope * (a - previous.a) > 0:
                high = previous
        if high is None:
            a = _beyond(previous, low, tried)
        elif _can_divide(phi, low, high, tried):
            a = _between(low, high)
        else:
            break
    if low.value < phi.value0:
        return low.a
    raise no_decrease()


def tight_wolfe(phi: Line, a: float = 1.0) -> float:
    """`wolfe` for methods that count on nearly reaching the minimizer of φ."""
    return wolfe(phi, a, curvature=0.1)


def _lost_in_rounding(phi: Line, value: float) -> bool:
    """Whether `value` is too close to φ(0) to overrule a slope.

    An f may lose many digits to cancellation. A slope by differences loses them too.
    """
    doubt = 100 if phi.f.by_differences else 1e5
    return abs(value - phi.value0) <= doubt * phi.rounding


def _can_divide(phi: Line, low: Trial, high: Trial, tried: int) -> bool:
    """Whether the interval still holds points that differ from its ends."""
    width = abs(high.a - low.a)
    if width <= 1e-6 * low.a:
        return False
    return tried < 3 or bool((width * abs(phi.d) > EPS * abs(phi.x)).any())


def _beyond(previous: Trial, low: Trial, tried: int) -> float:
    """Where the slope, extrapolated, vanishes. The limit on growth itself grows."""
    gained = low.slope - previous.slope
    ahead = -low.slope * (low.a - previous.a) / gained if gained > 0 else math.inf
    most = low.a * 4.0 ** min(tried + 1, 5)
    return min(max(low.a + ahead, 1.1 * low.a), most, 1e300)


def _between(low: Trial, high: Trial) -> float:
    """The minimizer of the cubic or parabola through both ends, kept off them.

    A parabola through a value far up a steep wall falls well short of the minimizer,
    so the wider margin is on the side of `low`.
    """
    width = high.a - low.a
    fall = -low.slope * width
    if not fall > 0:
        return low.a + width / 2
    # In units of `width` and `fall`, the fit is −t + b t² + c t³.
    excess = (high.value - low.value) / fall + 1
    c = high.slope * width / fall + 1 - 2 * excess
    b = excess - c
    if b * b + 3 * c > 0 and abs(high.value - low.value) > 1e3 * EPS * abs(low.value):
        t = 1 / max(b + math.sqrt(b * b + 3 * c), 1.0)
    elif math.isfinite(high.slope):
        t = low.slope / (low.slope - high.slope)
    else:
        t = 1 / max(2 * excess, 2.0)
    return low.a + min(max(t, 0.2), 0.9) * width
