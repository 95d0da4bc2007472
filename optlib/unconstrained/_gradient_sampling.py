"""The test of a point at which f is not smooth: do the slopes around it enclose it?

The slope at a higher point rules out half of all directions. The most open of the rest
is opposite to the shortest mean of the slopes, and if that mean is zero, none is left.
Only a lower value of f counts against the point.
"""

import math

import numpy as np

from optlib.core import Objective, Status, Stop
from optlib.core._arrays import EPS, Vector, generic_direction, largest, norm
from optlib.core._bounded_lstsq import bounded_lstsq

EDGE = (
    "x is at the edge of the region where f is finite, and the way down may follow "
    "that edge. State the region as bounds or constraints."
)
ROUGH = (
    "f jumps or is noisy around x, so its values prove nothing. Raise tol above the "
    "noise, and state any jump as a constraint."
)
# A mean of unit slopes that is this short is zero, to the accuracy of differences.
STATIONARITY_TOL = 1e-7
# The search is drawn to creases, where differences mislead. It steps aside by about
# this part of the radius: 50 steps of a difference, and still in nearly its direction.
JITTER = 0.05
# Its differences are this many times shorter than the radius, to miss the crease.
FD_RATIO = 1000
# A bend that grows less than this over ten times the distance is no parabola's 100.
CREASE_GROWTH = 50
# Below these parts of f, a bend at that distance and a fall may be rounding.
BEND_RTOL, FALL_RTOL = 1e5 * EPS, 100 * EPS
# This many doublings take a move from the rounding of x to beyond its size.
MAX_DOUBLINGS = 60
# It takes n + 1 slopes to enclose x. The search may sample this many for each, since it
# drops many. With too few it would give up on a true minimizer.
MAX_SAMPLES = 20
# Beyond a bound f is made to rise this many times as fast as it does along any axis. An
# exact penalty needs more than 1, and the rest is room for slopes between the axes.
BOUND_PENALTY = 10


def is_creased(f: Objective, x: Vector, radius: Vector) -> bool:
    """Whether f bends too little for a parabola along some axis, or is not finite.

    Ten times as far out, a bowl is 100 times as high and a crease 10 times.
    """
    value = f(x)
    room = np.inf if f.lower is None else np.minimum(x - f.lower, f.upper - x)
    for d in np.diag(radius)[10 * radius <= room]:
        near, far = (f.sample(x + e) + f.sample(x - e) - 2 * value for e in (d, 10 * d))
        bend = max(far, BEND_RTOL * abs(value))
        if not math.isfinite(far) or bend < CREASE_GROWTH * near:
            return True
    return False


def penalized(f: Objective, x: Vector, radius: Vector) -> Objective:
    """f, continued beyond its bounds by a slope that is steeper than any around x."""
    if f.lower is None:
        return f
    moves = np.vstack([np.diag(radius), -np.diag(radius)])
    changes = np.array([f.sample(x + d) - f(x) for d in moves])
    steep = BOUND_PENALTY * largest(changes[np.isfinite(changes)]) / radius
    return Objective(
        lambda z: f.sample(z) + steep @ abs(z - z.clip(f.lower, f.upper)), x
    )


def way_down(f: Objective, x: Vector, radius: Vector) -> Vector | Stop | None:
    """A lower point near x, or the reason why none can be ruled out, or else None."""
    n, value, moves = x.size, f(x), np.diag(radius)
    d, slopes = generic_direction(n), np.empty((0, n))
    for aside in np.random.default_rng(0).normal(0, JITTER, (MAX_SAMPLES * (n + 1), n)):
        d = d / norm(d)
        there = f.sample(x + d * radius)
        if there < value - FALL_RTOL * abs(value):
            return _farther(f, x, d * radius, there)
        if not there < math.inf:
            return Stop(Status.STALLED, EDGE)
        y = x + (d + aside) * radius
        slope = np.array([f.sample(y + e) - f.sample(y - e) for e in moves / FD_RATIO])
        if not 0 < norm(slope) < math.inf or slope @ d < 0:
            continue
        # Non-negative least squares, with a row that asks for weights of sum 1.
        slopes = np.vstack([slopes, slope / norm(slope)])
        A, zeros = np.vstack([slopes.T, np.ones(len(slopes))]), np.zeros(len(slopes))
        weights = bounded_lstsq(A, np.eye(n + 1)[n], zeros, zeros + np.inf)
        d, slopes = -weights @ slopes / weights.sum(), slopes[weights > 0]
        if norm(d) <= STATIONARITY_TOL:
            return None
    return Stop(Status.STALLED, ROUGH)


def _farther(f: Objective, x: Vector, move: Vector, value: float) -> Vector:
    """x + move, with the move doubled for as long as f falls."""
    for _ in range(MAX_DOUBLINGS):
        if not (further := f.sample(x + 2 * move)) < value:
            break
        move, value = 2 * move, further
    return x + move
