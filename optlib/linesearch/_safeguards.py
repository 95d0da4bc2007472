"""What goes around a line search: its first trial, and care in floating point."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from optlib.algorithms.basics import Search
from optlib.core import Line, Status, Stop
from optlib.core._arrays import EPS, Vector, norm
from optlib.core._checks import check_callable
from optlib.core._differences import RELATIVE_STEP

# Enough to cross forty orders of magnitude by factors of 0.8.
MAX_TRIALS = 500


@dataclass(slots=True)
class Trial:
    """A step a, with φ(a) and φ′(a). A slope that was not worth a gradient is NaN."""

    a: float
    value: float
    slope: float


def check_start(phi: Line, a: float) -> None:
    """Refuse a first trial that is no step, and a direction that is not downhill."""
    if not phi.slope0 < 0:
        raise Stop(
            Status.STALLED,
            f"The search direction does not point downhill: the slope along it is "
            f"{phi.slope0:.3g}. Use a method whose direction always descends.",
        )
    if not 0 < a < math.inf:
        raise ValueError(f"the first trial a is {a!r}; expected a positive number")


def no_decrease() -> Stop:
    """The end of a run whose line search finds nothing lower."""
    return Stop(
        Status.STALLED,
        "The gradient promises a decrease that the line search cannot find. If f is "
        "noisy or not smooth, try nelder-mead.",
    )


def rise(phi: Line, a: float) -> float:
    """φ(a) − φ(0), from the slopes where the values are too close to tell.

    Near a minimizer the values agree to every digit long before the slopes do. The
    slopes are believed only if they show φ curving upward and the values do not
    contradict them, so a wrong gradient cannot pass off a tiny step as progress.
    """
    change = phi(a) - phi.value0
    if abs(change) > phi.rounding:
        return change
    slope = phi.slope(a)
    trapezoid = a * (phi.slope0 + slope) / 2
    curved = slope - phi.slope0 > -1e-4 * phi.slope0
    credible = trapezoid >= -2 * phi.rounding and -phi.slope0 > slope_noise(phi)
    return trapezoid if curved and credible else change


def slope_noise(phi: Line) -> float:
    """The rounding error of a slope that comes from finite differences."""
    if not phi.f.by_differences:
        return 0.0
    steps = RELATIVE_STEP * np.maximum(np.abs(phi.x), phi.f.size)
    return EPS * abs(phi.value0) * float(np.abs(phi.d / steps).sum()) / 4


def resolution(phi: Line) -> float:
    """A step shorter than this leaves every entry of x + a d as it was."""
    moving = phi.d != 0
    return EPS / 4 * float(np.abs(phi.x[moving] / phi.d[moving]).min())


def visible(phi: Line, a: float) -> float:
    """`a`, lengthened if need be until its effect on φ stands clear of rounding."""
    return max(a, 16 * phi.rounding / -phi.slope0, 16 * resolution(phi))


def first_step(x: Vector, d: Vector) -> float:
    """A step a for which the move a d is half as long as x.

    The gradient has the units of f over those of x, so a = 1 along it may be any
    distance at all. This trial is the same move whatever the units of f, and scales
    with x. From the origin it is a move of length 1.

    Examples
    --------
    >>> import numpy as np
    >>> first_step(np.array([3.0, 4.0]), np.array([0.0, -100.0]))
    0.025
    """
    length = norm(d)
    return min((norm(x) / 2 or 1.0) / length, 1e300) if length > 0 else 1.0


def doubling(search: Search) -> Search:
    """`search`, with twice the last step as its first trial."""
    check_callable("search", search)
    a = 0.0

    def search_from_last(phi: Line) -> float:
        nonlocal a
        return (a := search(phi, 2 * a or first_step(phi.x, phi.d)))

    return search_from_last


def guessing(search: Search) -> Search:
    """`search`, able to choose its own first trial when it is given none."""
    check_callable("search", search)
    last: tuple[Line, float] | None = None

    def guess_and_search(phi: Line, a: float | None = None) -> float:
        nonlocal last
        if a is None:
            a = first_step(phi.x, phi.d)
            if last is not None and phi.slope0 < 0:
                a = _like_the_last(phi, a, *last)
        last = phi, search(phi, a)
        return last[1]

    return guess_and_search


def _like_the_last(phi: Line, fresh: float, before: Line, a: float) -> float:
    """The minimizer of a parabola that gains as much as the last step did.

    Where the slope has all but vanished that is a leap, so it is cut to the step
    `fresh`, or to twice the last move if that is longer.
    """
    change = 2 * (phi.value0 - before.value0)
    if not 4 * a * before.slope0 < change < -phi.rounding:
        change = a * before.slope0
    longest = max(fresh, 2 * a * norm(before.d) / norm(phi.d))
    guess = min(change / phi.slope0, longest)
    return guess if 0 < guess < math.inf else fresh


def of_a_vector(name: str, fun: Any) -> Any:
    """A function of a number, as a function of an array that holds the number."""
    check_callable(name, fun)
    return lambda x: fun(x[0])


def or_zero(search: Search) -> Search:
    """`search`, but with the step 0 where it would end the run for want of progress."""

    def lenient_search(phi: Line, *trial: float) -> float:
        try:
            return search(phi, *trial)
        except Stop as stop:
            if stop.status is not Status.STALLED:
                raise
            return 0.0

    return lenient_search
