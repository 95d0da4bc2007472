"""A walk out from x along one flat direction, until f clearly rises.

The steps grow geometrically. At each stop the walk minimizes over the directions of
positive curvature, so that it follows the floor of a valley that bends. Those least
values are the *profile* of f. Where the profile first rises it can also minimize
across the other flat directions, since f may be lower only between them.
"""

import math
from typing import NamedTuple

import numpy as np

from optlib._verdict._confirm import KINK_GROWTH
from optlib._verdict._growth import LOCAL_RADIUS, bisect
from optlib._verdict._model import HIGH_SNR, NOISE_FACTOR, ROUNDING
from optlib._verdict._reduced import ReducedFunction, Sample
from optlib.core._arrays import EPS, Matrix, Vector

# The relative distances of the stops. Values place a singular minimizer no better than
# the first: x⁴ is lost beside 1 at 3e-4. Far out they land in any well that is half as
# wide as it is distant.
DISTANCES = (10 ** np.r_[-3:-1:0.5, -1:3.1:0.25]).tolist()
# The nearest of them, where a walk starts unless f is steep.
FIRST_STOP = DISTANCES[0]
# A walk starts closer in if f has risen there by this part of all the run's gain. With
# much more, the first stop could lie beyond a small dip beside x.
RISE_RTOL = 1e-7
# It never starts closer than this, ten times the default aim, since it must reach past
# the minimizer.
MIN_STOP = 1e-6
# Ten times as far out a parabola is 100 times as high, and x³ 1000. This parts them.
MAX_PARABOLA_GROWTH = 300.0
# A stop that gets less than this part of its distance from the last one is blocked. The
# usual stops, if nothing is in the way, advance by 0.4 of it or more.
MIN_ADVANCE = 0.01
# A fall below this part of f, on a level step, may be the rounding of single precision,
# whose ε is 1.2e-7.
FLOAT32_RTOL = 1e-6
# A fall across the walk counts from this many margins, since many points are tried.
MIN_MARGINS = 10
# The foot of a sudden rise is where f has climbed this many times its last rise: above
# the flat ground, and well below the wall, which is over 1000 times as high.
FOOT_FACTOR = 10
# A walk goes this many times past its first lower point, so that a restart gets clear.
OVERSHOOT = 10


class End(NamedTuple):
    """The last sample on flat ground, and the first above it, at the distance t."""

    t: float = math.inf
    flat: Sample | None = None
    high: Sample | None = None
    bowl: bool = False  # Whether f rose soon, and in every direction across the walk.


class Walker:
    """Takes the walks, and notes the first and the lowest points below the base."""

    def __init__(self, F: ReducedFunction) -> None:
        self.F, self.model = F, F.model
        self.first: Sample | None = None
        self.lower: Sample | None = None
        #: At the first stops: the largest rise, and whether some walk could not regain
        #: the floor of the valley, or the constraints, or has left the domain of f.
        self.first_rise, self.off_floor, self.off_constraints = 0.0, False, False
        self.off_domain = False
        self.kinked = False  #: Whether f rises on both sides in proportion to the move.

    def look_inward(self, v: Vector) -> float:
        """The distance at which to start. On the way in, note any hump around x.

        A variable's size may far exceed the scale of f's features: by an offset, or
        because it is zero and its size is a guess.
        """
        model, F = self.model, self.F
        rounding = ROUNDING * abs(F.base.value)
        steep = HIGH_SNR * ROUNDING * model.terms if model.positive.size else math.inf
        if model.value != model.problem.start_value:
            steep = min(steep, RISE_RTOL * model.height)
        guessed = bool((v * (model.extent == 0)).any())  # The margin is then no guide.
        closest = min(NOISE_FACTOR * model.length(model.steps) + MIN_STOP, FIRST_STOP)
        start, t, before = FIRST_STOP, FIRST_STOP, math.inf
        while t > EPS:
            sides = sorted((F(F.base.z + d) for d in (t * v, -t * v)), key=F.height)
            low, high = map(F.height, sides)
            if high < -rounding and self.is_lower(sides[1], any_fall=guessed):
                return t
            self.kinked |= low > F.clear(t) and before < KINK_GROWTH * high < math.inf
            parabola = before <= MAX_PARABOLA_GROWTH * max(high, rounding) < math.inf
            if max(steep, F.clear(t)) < low < math.inf:
                start = max(t / 10, closest)
            elif low < -rounding or parabola:
                break  # Neither a slope nor a parabola hides a hump.
            t, before = t / 10, high
        return start

    def stops(self, v: Vector, start: float, *, brief: bool = False) -> list[float]:
        """The distances, with those to the origin and to the start of the run."""
        model, u = self.model, v / self.model.size
        ends = (-model.x, model.problem.start - model.x)
        landmarks = [float(end / model.size @ u / (u @ u)) for end in ends]
        usual = [1.0] if brief else DISTANCES
        closer = start * 10 ** np.arange(0, math.log10(FIRST_STOP / start), 0.5)
        stops = sorted(t for t in {start, *closer, *usual, *landmarks} if t >= start)
        pairs = zip([0.0, *stops], stops, strict=False)
        return [t for before, t in pairs if t - before > 2 * MIN_ADVANCE * t]

    def walk(self, v: Vector, stops: list[float], *, across: bool = False) -> End:
        """Follow the profile until it clearly rises, or is blocked or lost."""
        model, F = self.model, self.F
        last, heading, level, before = F.base, v, F.base.value, math.inf
        for t in stops:
            sample, first = F(F.base.z + t * heading), t == stops[0]
            rise, clear = sample.value - level, F.clear(t)
            if t > LOCAL_RADIUS and rise > HIGH_SNR * max(before, clear):
                wall = self._wall(last, sample, max(FOOT_FACTOR * before, clear))
                if wall is None:
                    return End()
                sample = wall
            blocked = model.length(sample.z - last.z) < MIN_ADVANCE * t
            if blocked or sample.value == math.inf:
                self.off_constraints |= first and not sample.converged
                self.off_domain |= first and sample.value == math.inf
                return End(0.0) if first else End()
            if (before := rise) > clear:
                if t > LOCAL_RADIUS and F.is_spent():
                    return End()  # The valley winds on and on.
                sample = F.minimize(sample, model.positive, level + F.margin(t), t)
                if first:
                    self.off_floor |= not sample.converged
                    self.first_rise = max(self.first_rise, F.height(sample))
            if sample.value - level > clear:
                other = self._across(v, t, sample, level) if across else sample
                if other.value > level - MIN_MARGINS * F.margin(t):
                    stays = HIGH_SNR * (other.value - level) > sample.value - level
                    bowl = across and t < LOCAL_RADIUS and stays and other.converged
                    return End(t, last, sample, bowl) if sample.converged else End()
                sample = other
            if sample.value < level and self.is_lower(sample):
                level = sample.value
            if self.first and t >= max(1.0, OVERSHOOT * self.distance(self.first)):
                break  # That is far enough for a restart.
            last, heading = sample, (sample.z - F.base.z) / t
        return End()

    def distance(self, sample: Sample) -> float:
        return self.model.length(sample.z - self.F.base.z)

    def is_lower(self, sample: Sample, *, any_fall: bool = False) -> bool:
        """Whether f is below the base by more than its noise there. If so, note it."""
        F, fall, t = self.F, -self.F.height(sample), self.distance(sample)
        if not (any_fall or fall > F.margin(t)):
            return False
        if self.lower is None:
            noise = self.model.noise_at(sample.z, sample.value, F.base.z - sample.z)
            if not noise and fall < FLOAT32_RTOL * abs(F.base.value):
                noise = fall
            if fall < NOISE_FACTOR * noise:
                F.noise = max(F.noise, noise / (1 + t) ** 2)
                return False
            self.first = sample
        if self.lower is None or sample.value < self.lower.value:
            self.lower = sample
        return True

    def passed_lower(self, beyond: float) -> bool:
        """Whether the lowest of all samples is lower, and at least that far off."""
        return self.distance(self.F.lowest) >= beyond and self.is_lower(self.F.lowest)

    def _wall(self, last: Sample, sample: Sample, height: float) -> Sample | None:
        """Search a leap from flat ground to a wall for a dip. None ends the walk.

        A term that has underflowed comes back in such a dip, and then overflows.
        """
        infinite = sample.value == math.inf
        if infinite and sample.converged and self.model.f.sample(sample.z) < 0:
            return None  # f has underflowed to −∞, and would fake a dip on its way.
        foot = bisect(self.F, last, sample, height)[1]
        return None if self.passed_lower(LOCAL_RADIUS) else foot if infinite else sample

    def _across(self, v: Vector, t: float, sample: Sample, level: float) -> Sample:
        """Minimize over all tangent directions but v, with the curvature that v has."""
        model, size = self.model, self.model.size[:, None]
        Q: Matrix = np.linalg.qr(model.flat / size)[0]
        Q = Q @ np.linalg.qr(Q.T @ (v[:, None] / size), mode="complete")[0][:, 1:]
        others = size * Q * t / math.sqrt(2 * (sample.value - level))
        B = np.hstack([model.positive, others])
        return self.F.minimize(sample, B, level - MIN_MARGINS * self.F.margin(t), 3 * t)
