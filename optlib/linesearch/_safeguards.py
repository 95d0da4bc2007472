"""What every line search needs in floating point, kept out of the listings."""

import math
from collections.abc import Iterator

import numpy as np

from optlib.core._arrays import EPS
from optlib.core._checks import as_number
from optlib.core._differences import RELATIVE_STEP
from optlib.core._driver import Stop
from optlib.core._functions import Line
from optlib.core._result import Status

# Enough to cross forty orders of magnitude by factors of 0.8.
MAX_TRIALS = 500


def check_start(phi: Line, a: float) -> None:
    """Refuse a first trial that is no step, and a direction that is not downhill."""
    if not phi.slope0 < 0:
        raise Stop(
            Status.STALLED,
            f"The search direction does not point downhill: the slope along it is "
            f"{phi.slope0:.3g}. Test the derivatives with optlib.check_derivatives, "
            "or use a method whose direction always descends.",
        )
    if not 0 < a < math.inf:
        raise ValueError(f"the first trial a is {a!r}; expected a positive number")


def check_between(name: str, value: float, low: float, high: float) -> None:
    """Refuse an option that lies outside the open interval (low, high)."""
    number = value if type(value) is float else as_number(name, value)
    if not low < number < high:
        raise ValueError(
            f"{name} is {value!r}; expected a number above {low:g} and below {high:g}"
        )


def no_decrease() -> Stop:
    """The end of a run whose line search finds nothing lower."""
    return Stop(
        Status.STALLED,
        "The gradient promises a decrease that the line search cannot find. Test "
        "the gradient with optlib.check_derivatives; if f is noisy or not smooth, "
        "try nelder-mead.",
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


def geometric(phi: Line, a: float, factor: float) -> Iterator[float]:
    """The trials a, factor·a, factor²·a, … for as long as they move x."""
    yield a
    shortest = resolution(phi)
    for _ in range(MAX_TRIALS):
        a *= factor
        if not shortest < a < math.inf:
            return
        yield a
