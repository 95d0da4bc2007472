"""Hold a model against values of f, which no wrong derivative can fool."""

import enum
import math
from typing import NamedTuple

import numpy as np

from optlib._verdict._model import HIGH_SNR, NOISE_FACTOR, Model
from optlib.core._arrays import Vector, generic_direction, largest
from optlib.core._bounded_lstsq import shortest_solution
from optlib.core._hessian import LONGEST_STEP, OFFSET

# Values confirm a curvature over this many of the steps that measured it, from the
# gradient or from values: on the scale of one step, a kink and x⁴ are both parabolas.
GRADIENT_SPAN_FACTOR, VALUE_SPAN_FACTOR = 100.0, 20.0
# They also reach this many times past the minimizer, so that x³ is no parabola either.
REACH_FACTOR = 10.0
# They confirm the model if they miss it by less than this part of its bend. That leaves
# room for higher terms, and is short of the ½ or more by which a hinge misses.
MODEL_RTOL = 0.3
# Below this part of that bend they may show a kink: one gives 2 / 20, and a hinge ½.
KINK_RATIO = 0.15
# A curvature that is only the error in x times a third derivative is below this part
# of the largest one. So each of those is confirmed by itself.
WEAK_CURVATURE_RATIO = 1e-4
# A span that is lost in noise is lengthened, in at most this many tries. Each fits the
# span to the noise just measured, so few are needed.
MAX_SPAN_TRIES = 4
# The relative move off the inequalities: far above rounding, and still linear.
OFF_STEP = 1e-6
# Ten times as far out a kink is 10 times as high and a parabola 100. This parts them.
KINK_SPAN_FACTOR, KINK_GROWTH = 10, 30
# An axis is part of a mixture if its share is within this factor of the largest. The
# span is divided by each such share, so a slight one would make it far too long.
MAX_SHARE_RATIO = 10
# The curvature off the inequalities is taken to be at most this many times the model's
# terms. With much less, a second-order fall would pass for a wrong slope.
MAX_BEND = 10


class _Outcome(enum.Enum):
    CONFIRMED = enum.auto()
    NOT_A_PARABOLA = enum.auto()
    KINK = enum.auto()
    WRONG_SLOPE = enum.auto()


class _Center(NamedTuple):
    z: Vector
    value: float
    gradient: Vector


def confirm(model: Model) -> bool:
    """Count as flat each positive curvature that values of f do not bear out.

    False says that they contradict the derivatives: they fall far short of a large
    curvature, as at a kink, or they have another slope.
    """
    P = model.positive
    lengths = np.abs(P / model.size[:, None]).max(axis=0, initial=0.0)
    weak = lengths**2 * WEAK_CURVATURE_RATIO > lengths.min(initial=math.inf) ** 2
    # At x a weak curvature may be positive only by the error in x.
    here = model.newton_point if weak.any() else (model.x, model.value, model.gradient)
    center, alone = _Center(*here), weak.copy()
    # One mixture serves for the rest, unless the steps may have been too long for them.
    if (~weak).sum() <= 1 or (model.by_values and largest(model.x) > OFFSET):
        alone[:] = True
    else:
        mixture = P @ (generic_direction(weak.size) * ~weak)
        alone |= _compare(model, mixture, center) is not _Outcome.CONFIRMED
    if not alone.any():
        return _rises_off_constraints(model)
    outcomes = np.full(weak.size, _Outcome.CONFIRMED)
    outcomes[alone] = [_compare(model, v, center) for v in P.T[alone]]
    model.distrust(outcomes != _Outcome.CONFIRMED)
    if _Outcome.KINK in outcomes[~weak] or _Outcome.WRONG_SLOPE in outcomes:
        return False
    return _rises_off_constraints(model)


def _compare(model: Model, v: Vector, center: _Center) -> _Outcome:
    """Set two values, along v and −v, beside the model's."""
    z, level, gradient = center
    v, noise = v / math.sqrt(abs(model.curvature(v)) or 1.0), model.noise
    for _ in range(MAX_SPAN_TRIES):
        move = _span(model, v, noise) * v
        moves = [model.inside(z + side) - z for side in (move, -move)]
        bends = np.array([model.curvature(d) / 2 for d in moves])
        values = np.array([model.lagrangian(z + d) for d in moves])
        misses = values - level - np.dot(moves, gradient) - bends
        if largest(misses) <= MODEL_RTOL * bends.max():
            return _Outcome.CONFIRMED
        if not np.isfinite(misses).all():
            return _Outcome.NOT_A_PARABOLA
        k = np.abs(misses).argmax()
        # Values that do not move at all may have been rounded by the whole miss.
        found = model.noise_at(z + moves[k], values[k], -moves[k]) or abs(misses[k])
        noise = max(noise, found)
        if NOISE_FACTOR * noise < abs(misses[k]) or model.length(move) > LONGEST_STEP:
            break
    share = 1 + misses.sum() / bends.sum()
    if share < KINK_RATIO:
        ends = (model.inside(z + KINK_SPAN_FACTOR * d) for d in moves)
        far = sum(model.lagrangian(end) - level for end in ends)
        if far < KINK_GROWTH * (values - level).sum():
            return _Outcome.KINK
    falls = values.min() < level - NOISE_FACTOR * noise
    if falls and abs(share - 1) < MODEL_RTOL and not model.by_values:
        return _Outcome.WRONG_SLOPE
    return _Outcome.NOT_A_PARABOLA


def _span(model: Model, v: Vector, noise: float) -> float:
    """For a direction of curvature 1, the multiple at which to compare values."""
    beyond = VALUE_SPAN_FACTOR if model.by_values else GRADIENT_SPAN_FACTOR
    span = beyond / largest(v / np.where(model.steps > 0, model.steps, np.inf))
    shares = np.abs(model.times(v) @ model.positive)
    # The axes that make up v dilute a miss.
    mixed = shares > shares.max() / MAX_SHARE_RATIO
    to_minimizer = largest((model.gradient @ model.positive)[mixed] / shares[mixed])
    return max(
        span, math.sqrt(2 * HIGH_SNR * noise), REACH_FACTOR * mixed.sum() * to_minimizer
    )


def _rises_off_constraints(model: Model) -> bool:
    """Whether f does not fall on a short move off the binding inequalities.

    At a vertex nothing else holds given derivatives against values.
    """
    active, con = model.active, model.con
    if con is None or all(f.by_differences for f in (model.f, *con.functions)):
        return True
    if active is None:  # A matrix-free model has bounds alone.
        away = np.sign(model.gradient) * ~model.free
    elif (model.binding & ~active.is_equality).any():
        inward = -1.0 * ~active.is_equality
        away = shortest_solution(active.normals, inward, con.dependence)
    else:
        return True
    if largest(away) < OFF_STEP:  # The inequalities leave no inside.
        return True
    z = con.clip(model.x + OFF_STEP * model.size * away / largest(away))
    changes = con.sample(z) - model.levels
    if (changes[model.held & ~con.is_equality] > 0).any():
        return True
    rise = model.f.sample(z) - model.value + (model.y * con.is_equality) @ changes
    return not rise < -NOISE_FACTOR * model.noise - MAX_BEND * OFF_STEP**2 * model.terms
