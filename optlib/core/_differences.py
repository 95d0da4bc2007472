"""Finite differences that stay inside the bounds and inside the domain."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from optlib.core._arrays import EPS, Vector

# A second-order formula errs by about h² + EPS / h, which is least here.
RELATIVE_STEP = EPS ** (1 / 3)


def typical_size(x0: Vector) -> Vector:
    """The size below which a variable counts as small: its start, but at most 1."""
    return np.minimum(np.abs(x0), 1.0) + (x0 == 0)


class _Estimate(NamedTuple):
    slope: Any
    change: Any  # The largest change in the function that the slope rests on.
    bend: Any  # How much of that change is not linear.


def differentiate(
    fun: Callable[[Vector], Any],
    x: Vector,
    value: Any,
    *,
    size: Vector,
    lower: Vector | None = None,
    upper: Vector | None = None,
) -> Vector:
    """The gradient or the Jacobian of `fun` at `x`, where it equals `value`.

    Variable i moves by `RELATIVE_STEP` times its size, or by more where so short a
    move would be lost in the rounding of `fun`. A size far from 1 may mislead: a
    year is large only by its offset, and 1e-12 may stand for zero. Then other steps
    are tried for as long as they agree better and better. So they are near a minimum
    that is far narrower than the variable's size, where the error counts most.
    """
    columns, scalar = [], np.ndim(value) == 0
    rounding = 1e4 * EPS * np.abs(value)
    for i, entry in enumerate(np.abs(x).tolist()):
        room = (
            np.inf if lower is None else x[i] - lower[i],
            np.inf if upper is None else upper[i] - x[i],
        )
        estimate = partial(_partial, fun, x, value, i, room)
        scale = max(entry, size[i])
        h = RELATIVE_STEP * scale
        found = estimate(h)
        while (found.change <= rounding).all() and 0 < h < 1e-4 * max(entry, 1.0):
            h *= _growth(found, rounding)
            found = estimate(h)
        if scale < 1e-5 and h < RELATIVE_STEP / 100:
            # At a whole factor, two rounded slopes can agree exactly by accident.
            found = _settle(estimate, found, h, 10 * math.pi)
        elif entry > 100 or 0 < entry < 1e-3 * scale:
            if _is_curved(found, value):
                found = _settle(estimate, found, h, 0.1)
        elif scalar and _is_narrow(estimate, found, h, value):
            found = _settle(estimate, found, h, 0.1)
        columns.append(found.slope)
    return np.stack(columns, axis=-1)


def _growth(found: _Estimate, rounding: Any) -> float:
    """The factor that lifts a parabola clear of rounding. More only adds truncation."""
    seen = float(np.max(found.change / (rounding + 1e-300)))
    return 2 / math.sqrt(max(seen, 4e-4))


def _is_curved(found: _Estimate, value: Any) -> bool:
    """Whether the function bends so much over the step that it may be too long."""
    return bool((found.bend > 1e-4 * found.change + 1e-8 * np.abs(value)).any())


def _is_narrow(
    estimate: Callable[[float], _Estimate], found: _Estimate, h: float, value: float
) -> bool:
    """Whether the step spans a minimum, across which f is not a parabola."""
    if not found.bend > found.change / 10 + 1e-8 * abs(value):
        return False
    closer = estimate(h / 10)
    smooth = 0 < closer.bend < found.bend / 10  # Noise would not shrink so.
    return bool(smooth and abs(closer.slope - found.slope) * h > 1e-5 * found.bend)


def _settle(
    estimate: Callable[[float], _Estimate], found: _Estimate, h: float, factor: float
) -> _Estimate:
    """Multiply the step by `factor` until the slopes agree, or begin to drift apart."""
    best, least = found, math.inf
    for _ in range(7):
        h *= factor
        other = estimate(h)
        gap = np.abs(other.slope - found.slope).max()
        # Steps so long that the function is far from linear may agree by accident.
        wild = factor < 1 and other.bend.max() > found.bend.max() / 10 > 0
        if gap < least / 2 and not wild:
            best, least = found, gap
        elif not gap < max(factor, 0.5) * least:  # Noise may excuse one poor rung.
            break
        if not wild and gap * h <= 1e-8 * other.change.max() + 1e-5 * other.bend.max():
            break
        found = other
    return best


def _partial(
    fun: Callable[[Vector], Any],
    x: Vector,
    value: Any,
    i: int,
    room: tuple[float, float],
    h: float,
) -> _Estimate:
    """The slope along axis i, from a step of h.

    It is the slope at x of the parabola through three points: one on each side of
    x if both are allowed and finite, and otherwise two on the same side.
    """
    below, above = room
    if max(room) <= 0:  # The bounds fix this variable, so it has no slope to measure.
        return _without_evidence(value, 0.0)
    h = min(h, max(room) / 4)
    for a, b in ((h, -h), (h, 2 * h), (-h, -2 * h)):
        if max(a, b) >= above or min(a, b) <= -below:
            continue
        xa, xb = x.copy(), x.copy()
        xa[i] += a
        xb[i] += b
        a, b = xa[i] - x[i], xb[i] - x[i]  # The steps as rounding left them.
        da, db = fun(xa) - value, fun(xb) - value
        slope = (da * (b / a) - db * (a / b)) / (b - a)
        if np.isfinite(slope).all():
            change = np.maximum(np.abs(da), np.abs(db))
            return _Estimate(slope, change, np.abs(da - slope * a))
    return _without_evidence(value, math.nan)


def _without_evidence(value: Any, slope: float) -> _Estimate:
    return _Estimate(*(np.full_like(value, v) for v in (slope, math.inf, 0.0)))
