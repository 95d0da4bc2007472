"""Tell flat ground that f has reached from a level that it only approaches.

Both look flat in floating point. But max(0, 1 − x)² rises from its minimizers like a
power of the distance, and exp(−x), whose infimum is not attained, does not.
"""

import math

import numpy as np

from optlib._verdict._findings import Finding
from optlib._verdict._model import ROUNDING
from optlib._verdict._reduced import ReducedFunction, Sample
from optlib.core._arrays import EPS, Matrix, Vector, largest

# When f rises 30-fold, the slope of its logarithm falls by 30^(1/p) for a power p. For
# exp(−x) it stays, and for exp(−1/x) it falls by less than these, twice in a row.
RISE_FACTOR, MAX_RATE_DROP = 30.0, np.array([1.6, 2.2])
# A tail that is invisible at x has grown by more than e to this power once it is clear:
# that is 150-fold, and a clear rise is 1000 margins.
MIN_EXPONENT = 5.0
# Ground that stays flat for this relative distance is not the bottom of a bowl. Even
# x⁸ has risen there by 4e-11, far above the rounding of 1.
LOCAL_RADIUS = 0.05
# Within that radius, log f rising at more than this rate is a cluster of edges and not
# a tail. A tail at this rate would fit inside a walk's first stop.
MAX_TAIL_RATE = 1e4
# The search uphill lengthens its stride by this factor, for at most 17 powers of ten.
STRIDE_FACTOR, MAX_STRIDES = 1.4, 120
# It ends at this relative distance, beyond that of any walk.
MAX_DISTANCE = 1e4
# If f needs this relative distance to rise 30-fold, its values place no minimizer: they
# leave even the first digit of x in doubt.
MAX_WIDTH = 0.3
# This many halvings reach the rounding of x.
MAX_BISECTIONS = 50
# A bisection should leave half of the gap. If one leaves this part, its ends lie on the
# floors of different valleys.
MAX_GAP_RATIO = 0.9


def bisect(
    F: ReducedFunction, low: Sample, high: Sample, height: float, t: float = 0.0
) -> tuple[Sample, Sample]:
    """Close in on where f has just risen by `height`: on the profile, if t is given."""
    gap = math.inf
    for _ in range(MAX_BISECTIONS):
        gap, before = F.model.length(high.z - low.z), gap
        if F.height(high) < RISE_FACTOR * height or (t and not high.converged):
            break
        if gap > MAX_GAP_RATIO * before:
            break
        middle = _profile(F, (low.z + high.z) / 2, height, t)
        low, high = (middle, high) if F.height(middle) < height else (low, middle)
    return low, high


def growth(F: ReducedFunction, low: Sample, high: Sample, t: float) -> Finding | None:
    """The objection, if any, to a profile that is flat at `low` and rises to `high`."""
    model, d = F.model, high.z - low.z
    least = max(F.clear(t), ROUNDING * max(F.height(high), model.terms))
    for _ in range(MAX_STRIDES):
        if F.height(high) >= least or model.length(high.z - model.x) > MAX_DISTANCE:
            break
        low, high = high, _profile(F, high.z + (high.z - model.x) / 4, least, t)
    if max(t, model.length(high.z - F.base.z)) < MIN_EXPONENT / MAX_TAIL_RATE:
        return None  # No tail fits into so short a distance.
    low, high = bisect(F, low, high, least, t)
    if not least <= F.height(high) < RISE_FACTOR * least:
        return None  # An error in the direction, a jump, or the end of the valley.
    distance, d = model.length(high.z - F.base.z), d / model.length(d)
    at, heights = _marks(F, high, d, model.length(high.z - low.z) / RISE_FACTOR, t)
    rates = np.diff(np.log(heights)) / np.diff(at)
    steady = rates.size == 3 and (rates[:-1] < MAX_RATE_DROP * rates[1:]).all()
    steepest = math.inf if distance > LOCAL_RADIUS else MAX_TAIL_RATE
    if steady and MIN_EXPONENT / distance < rates[0] < steepest:
        return Finding.ASYMPTOTE
    width = largest(at[:2].max() * d / np.maximum(model.extent, model.size))
    return Finding.FLAT if min(t, width) > MAX_WIDTH else None


def _marks(
    F: ReducedFunction, high: Sample, d: Vector, stride: float, t: float
) -> Matrix:
    """Up to four distances along d and their heights, each 30 times the last."""
    marks, s, stride = [(0.0, F.height(high))], 0.0, max(stride, EPS)
    for _ in range(MAX_STRIDES):
        if len(marks) == 4 or s > MAX_DISTANCE or not high.converged:
            break
        ahead = _profile(F, high.z + stride * d, marks[0][1], t)
        if F.height(ahead) < marks[-1][1] - F.margin(t):
            break  # It falls again, which no tail does.
        if not 0.5 < (ratio := F.height(ahead) / F.height(high)) < RISE_FACTOR:
            stride /= 4  # It has leapt up a wall, or over a pole.
            continue
        s, high = s + stride, ahead
        stride *= STRIDE_FACTOR / max(math.log(ratio), 1.0)
        if F.height(high) > RISE_FACTOR * marks[-1][1]:
            marks.append((s, F.height(high)))
    return np.transpose(marks)


def _profile(F: ReducedFunction, z: Vector, height: float, t: float) -> Sample:
    """The floor of the valley beside z, unless f is below `height` anyway."""
    sample = F(z)
    if not t or F.height(sample) < height:
        return sample
    return F.minimize(sample, F.model.positive, F.base.value + F.margin(t), t)
