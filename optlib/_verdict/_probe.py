"""The one probe: a search for lower values where the Hessian decides nothing.

It chooses a few flat directions, has `_walk` follow each of them both ways, and says
what the ends of those walks show. Where they show nothing for sure, it says so.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optlib._verdict._findings import Finding
from optlib._verdict._growth import LOCAL_RADIUS, growth
from optlib._verdict._model import ROUNDING, Model
from optlib._verdict._reduced import ReducedFunction
from optlib._verdict._walk import FIRST_STOP, MIN_STOP, End, Walker
from optlib.core._arrays import Vector, generic_direction, norm
from optlib.core._bounded_lstsq import shortest_solution

# A slope that promises this part of f at the first stop is followed before all else.
# Much less would spend a walk on slopes that are only rounding.
MIN_SLOPE_GAIN = 1e-9
# At most this many flat axes get a walk of their own, to bound the cost. The generic
# direction has a share of every one.
MAX_WALKED_AXES = 10
# A profile is lopsided if it stays flat for this many times as far on one side. Far out
# the stops are a factor of 1.8 apart, so that takes two of them.
ASYMMETRY_RATIO = 3.0
# The slope at x explains a fall unless it predicts this many times less. It only names
# the way down, and a ratio near 1 would call a valley that steepens a saddle.
MAX_FALL_RATIO = 10


class Direction(NamedTuple):
    v: Vector
    across: bool = False  # Whether to minimize over the other flat directions too.
    optional: bool = False  # Whether to skip it if f has not risen anywhere.


class Probe:
    """`run` gives a finding, and `walker.lower` is then the point that refutes x."""

    def __init__(self, model: Model) -> None:
        self.model, self.F = model, ReducedFunction(model)
        self.walker = Walker(self.F)
        # Whether the flat directions may hide curvatures of very different sizes.
        self._doubtful = False
        self._open_ended = False  # Whether no rise has been seen to enclose x.

    def run(self) -> Finding:
        model, walker = self.model, self.walker
        finding = self._search()
        if finding is Finding.NOT_STRICT and walker.off_floor:
            # The positive curvatures do not even hold as far as the first stop.
            model.distrust(np.ones(model.positive.shape[1], dtype=bool))
            finding = self._search()
        if finding is not Finding.NOT_STRICT:
            return finding
        if walker.off_constraints:
            return Finding.NOT_SMOOTH
        blind = self.F.is_blind(walker.first_rise, self._open_ended)
        # Beside a pole no curvature is confirmed, and then any of them rises along each
        # walk, and hides a direction that is truly flat.
        blind |= walker.off_domain and self._doubtful and not self.F.is_zero
        return Finding.UNDECIDED if blind else finding

    def _search(self) -> Finding:
        """Walk both ways along one direction after another, until one decides."""
        model, walker, several = self.model, self.walker, self.model.flat.shape[1] > 1
        if several:
            self._walk_downhill()
        rose, bowls = False, 0
        for k, (v, across, optional) in enumerate(self._directions()):
            spent = k and self.F.is_spent(all_work=True)
            if walker.lower or (optional and not rose) or spent:
                break
            v = v / model.length(v)
            start = walker.look_inward(v)
            hump = walker.lower is not None
            # If f ignores a generic direction, the others need only their landmarks.
            brief = self._open_ended and not (rose or across)
            ends = [
                walker.walk(d, walker.stops(d, start, brief=brief), across=across)
                for d in (v, -v)
            ]
            near, far = sorted(ends, key=lambda end: end.t)
            objection = None if walker.lower else self._objection(near, far, not k)
            if walker.lower or walker.passed_lower(start):
                return Finding.SADDLE if hump else self._way_down()
            self._open_ended |= far.t >= 1
            bowls += near.bowl and far.bowl and bool(model.binding.all())
            # Without a curvature the sizes are a guess, and one bowl is not enough.
            if objection or bowls > (model.concave or not model.positive.size):
                return objection or Finding.NOT_STRICT
            rose |= near.high is not None or far.high is not None
        if walker.lower:
            return self._way_down()
        self._doubtful = rose and several
        self._open_ended |= self._doubtful
        # A constant f with constraints only asks for a feasible point.
        posed = model.y.size and model.value == model.problem.start_value
        curved = rose or model.positive.size or model.binding.any()
        return Finding.NOT_STRICT if curved or posed else Finding.FLAT

    def _walk_downhill(self) -> None:
        """A bowl around x shows nothing of a minimizer inside the first stop."""
        model, walker = self.model, self.walker
        downhill = self._along_flat(-self.F.slope * model.size)
        slope = model.length(downhill)
        if MIN_SLOPE_GAIN < FIRST_STOP * slope / abs(self.F.base.value or 1) < 1:
            # Within their own step, differences cannot tell on which side f is least.
            start = max(MIN_STOP, model.length(model.steps) * model.by_values)
            v = downhill / slope
            walker.walk(v, walker.stops(v, min(start, FIRST_STOP)))

    def _directions(self) -> Iterator[Direction]:
        model, V, size = self.model, self.model.flat, self.model.size
        if V.shape[1] == 1:
            yield Direction(V[:, 0])
            return
        if model.concave:
            yield Direction(V[:, 0], across=True)
        shares = generic_direction(V.shape[1])
        yield Direction(V @ shares, across=True)
        if not model.positive.size:
            shares[::2] *= -1
            yield Direction(V @ shares, across=True)
        if (active := model.active) is not None and not model.binding.all():
            Q = np.linalg.qr(V / size[:, None])[0]
            weak = active.normals[~model.binding] @ Q
            inward = shortest_solution(weak, -np.ones(len(weak)), active.dependence)
            if inward.any():  # The middle of the critical cone.
                yield Direction(size * (Q @ inward), across=True)
        for outward in (model.x, model.x - model.problem.start):
            if (v := self._along_flat(outward / size)).any():
                yield Direction(v)
        for v in V.T[:MAX_WALKED_AXES]:
            yield Direction(v, optional=True)

    def _objection(self, near: End, far: End, first: bool) -> Finding | None:
        """What is wrong with the way that f rises on the nearer side, if anything."""
        lopsided = far.t > ASYMMETRY_RATIO * near.t
        wide = first and LOCAL_RADIUS < near.t <= far.t < math.inf
        wide &= not self.model.positive.size
        if not ((lopsided or wide) and near.flat and near.high):
            return None
        finding = growth(self.F, near.flat, near.high, near.t)
        return finding if (wide if finding is Finding.FLAT else lopsided) else None

    def _way_down(self) -> Finding:
        """Name it. If the slope at x explains it, see how far that slope leads."""
        model, F, first = self.model, self.F, self.walker.first
        assert first is not None
        if model.concave:
            return Finding.SADDLE
        if F.slope @ (first.z - F.base.z) > F.height(first) / MAX_FALL_RATIO:
            far = self.walker.distance(first) > LOCAL_RADIUS
            return Finding.PLATEAU if far else Finding.SADDLE
        return Finding.VALLEY

    def _along_flat(self, move: Vector) -> Vector:
        """The part of a relative move in the flat directions, unless it is rounding."""
        size = self.model.size
        Q = np.linalg.qr(self.model.flat / size[:, None])[0]
        return size * (Q @ (move @ Q)) * (norm(move @ Q) > ROUNDING * norm(move))
