"""The exact line search: a zero of φ′, to nearly every digit."""

import math

from optlib.core import Line
from optlib.linesearch._safeguards import (
    MAX_TRIALS,
    Trial,
    check_start,
    no_decrease,
    resolution,
    rise,
    slope_noise,
)

# The search ends when its next correction to a would be this small a part of a.
PRECISION = 1e-12


def exact(phi: Line, a: float = 1.0, *, limit: float = math.inf) -> float:
    """The step to a local minimizer of φ that lies below φ(0).

    The search goes outward until it has a minimizer between two trials, and closes
    in by cubic and secant fits, bisecting whenever a fit misbehaves. It works on the
    slope, which places a minimizer to twice as many digits as values can. A
    quadratic takes two or three trials.

    Parameters
    ----------
    phi : Line
        The function along the direction, from ``f.along(x, d)``.
    a : float
        The first trial. It affects the cost, and which minimizer is found if φ has
        several.
    limit : float
        The longest step allowed. It is returned if φ is still falling there.

    Examples
    --------
    >>> import numpy as np
    >>> from optlib.core import Objective
    >>> f = Objective(lambda x: (x[0] - 3) ** 2, [0.0], jac=lambda x: 2 * (x - 3))
    >>> phi = f.along(np.zeros(1), np.ones(1))
    >>> round(exact(phi), 12), exact(phi, limit=2.0)
    (3.0, 2.0)
    """
    check_start(phi, a)
    if not limit >= 0:
        raise ValueError(f"limit is {limit!r}; expected a number that is not negative")
    bracket = _Bracket(phi)
    a = float(min(a, limit))
    for _ in range(MAX_TRIALS):
        bracket.probe(a)
        if bracket.low.a == limit:
            return float(limit)
        a = min(bracket.next_trial(), limit)
        if math.isnan(a):
            break
    if not rise(phi, bracket.best.a) < 0:
        raise no_decrease()
    return bracket.best.a


class _Bracket:
    """φ is falling at `low`, and rising, too high or undefined at `high`."""

    def __init__(self, phi: Line) -> None:
        self.phi = phi
        self.low = self.best = self.other = Trial(0.0, phi.value0, phi.slope0)
        self.high = math.inf
        self.resolution = 4 * resolution(phi)
        self.noise = slope_noise(phi)
        self.moves = (math.inf, math.inf)
        self.growth = 4.0
        self.improved = True

    def probe(self, a: float) -> None:
        """Evaluate φ at `a`, which becomes one end of the bracket."""
        phi = self.phi
        value = phi(a)
        new = Trial(a, value, phi.slope(a) if value < math.inf else math.nan)
        # A rise that is small beside the descent so far is left for the slope to judge.
        ceiling = self.low.value + (phi.value0 - self.low.value) / 1000 + phi.rounding
        acceptable = value <= ceiling and math.isfinite(new.slope)
        if acceptable and new.slope < 0:
            self.low = new
        else:
            self.high = a
        self.improved = acceptable and abs(new.slope) < abs(self.best.slope)
        if self.improved or (acceptable and not self._is_end(self.best)):
            self.best, self.other = new, self.best
        else:
            self.other = new

    def next_trial(self) -> float:
        """Where to look next, or NaN if `best` cannot be bettered."""
        low, high, best = self.low.a, self.high, self.best
        size = max(abs(best.value), abs(self.phi.value0))
        fit = _fitted_minimizer(self.other, best, size)
        move = abs(fit - best.a)
        enough = PRECISION * best.a + self.resolution
        if abs(best.slope) <= self.noise and best.a > 0 or high - low <= enough:
            return math.nan
        if abs(best.slope) < -self.phi.slope0 / 100:
            # Close by, a fit that fails to flatten the slope has met its rounding.
            close = abs(self.other.a - best.a) < 1e-5 * best.a
            if move <= enough or (close and not self.improved):
                return math.nan
        if not (low < fit < high and enough < move < self.moves[0] / 2):
            fit = self._fallback()
        if high == math.inf:
            self.growth *= 2
            fit = min(fit, self.growth * low)
        self.moves = (self.moves[1], abs(fit - best.a))
        return fit if low < fit < high else math.nan

    def _fallback(self) -> float:
        """The middle of the bracket, on a logarithmic scale if it is very wide."""
        low, high = self.low.a, self.high
        if low == 0:
            return high / 10
        return math.sqrt(low) * math.sqrt(high) if high > 4 * low else (low + high) / 2

    def _is_end(self, sample: Trial) -> bool:
        return sample.a in (self.low.a, self.high)


def _fitted_minimizer(p: Trial, q: Trial, size: float) -> float:
    """The local minimizer of the cubic through two trials, or NaN if there is none.

    Once the rounding of a function of this `size` would spoil the values, it is the
    zero of the secant through the slopes.
    """
    width, turn = q.a - p.a, q.slope - p.slope
    if not abs(turn * width) > 1e-9 * size:
        return q.a - width * (q.slope / turn) if turn * width > 0 else math.nan
    bend = p.slope + q.slope - 3 * (q.value - p.value) / width
    unit = max(abs(bend), abs(p.slope), abs(q.slope))  # So that no square overflows.
    u, sp, sq = bend / unit, p.slope / unit, q.slope / unit
    if not u * u > sp * sq:
        return math.nan
    root = math.copysign(math.sqrt(u * u - sp * sq), width)
    return q.a - width * (sq + root - u) / (sq - sp + 2 * root or math.nan)
