"""Proofs made of cuts: a lower bound on the minimum, or that nothing is feasible.

Weight the cuts of f by numbers that sum to 1, and those of the constraints by any
numbers that are not negative. The sum is a linear function that lies below f on the
feasible set. If its slope is zero, its height is a lower bound. A linear program
proposes the weights, and the sum is taken here, so no solver has to be believed.
"""

import math

import numpy as np

from optlib.convex._model import Model
from optlib.convex._oracle import OBJECTIVE, Cut, Oracle
from optlib.core._arrays import EPS, Matrix, Vector
from optlib.core._kuhn_tucker import Multipliers

PROBE = 0.01


class Probes:
    """Values of f and the constraints around x, a hundredth of its size away."""

    def __init__(self, oracle: Oracle, x: Vector) -> None:
        mixed = np.random.default_rng(0).uniform(-1, 1, (x.size + 2, x.size))
        moves = PROBE * oracle.size(x) * np.vstack([np.eye(x.size), mixed])
        self.points = oracle.con.clip(np.vstack([x, x + moves, x - moves]))
        # The last column is f, so that the source of a cut is its column.
        self.values = np.array(
            [[*oracle.values(z), oracle.f.sample(z)] for z in self.points]
        )
        change = np.abs(self.values[:, -1] - self.values[0, -1])
        #: How much f changes when x changes by its own size.
        self.unit = float(change[np.isfinite(change)].max(initial=0.0)) / PROBE

    def finds_lower(self, margin: float) -> bool:
        """Whether a feasible probe is lower than x by more than `margin`."""
        feasible = (self.values[:, :-1] <= 0).all(axis=1)
        return bool((self.values[feasible, -1] < self.values[0, -1] - margin).any())


class Certificate:
    """The best that the oracle's cuts prove, as seen from its best point.

    With a feasible point the claim is ``bound(far) ≤ f`` on the feasible set. Without
    one the objective is left out, and ``bound(far) > 0`` proves that there is none.
    """

    def __init__(self, oracle: Oracle) -> None:
        self.oracle, x = oracle, oracle.best
        self.feasible = oracle.upper < math.inf
        con, size = oracle.con, oracle.size(x)
        sources = {*oracle.latest, *range(con.g.m, con.g.m + 2 * con.h.m)}
        cuts = [*oracle.cuts, *filter(None, (oracle.tangent(s, x) for s in sources))]
        cuts = [cut for cut in cuts if self.feasible or cut.source != OBJECTIVE]
        cuts = cuts or [Cut(0, x, 0.0, 0 * x, 0 * x)]
        self.model = model = Model(cuts, x)
        self.span = oracle.radius + np.abs(x - oracle.center)
        self._noise = np.array([cut.noise for cut in cuts])
        reach = np.abs(model.slopes) @ size
        if self.feasible:
            box = oracle.box(x, self.span)
            drift = (self._noise * np.abs(model.points - x)).sum(axis=1)
            model.leeway = (1 - model.lift) * (oracle.leeway * reach + drift)
        else:
            box = oracle.box(x, 1e3 * self.span)
            model.lift = reach + np.abs(model.values)
        weights = model.best_weights(box, size) if model.lift.any() else None
        self.weights = np.zeros(model.lift.size) if weights is None else weights
        height, self.slope = self._sum(size)
        self.height = -math.inf if weights is None else height

    def bound(self, far: float) -> float:
        """The lowest value of the sum, within the bounds and `far` spans of x."""
        x, tilted = self.model.x, self.slope != 0
        low, high = self.oracle.box(x, far * self.span)
        downhill = np.where(self.slope > 0, low, high) - x
        return self.height + float(self.slope[tilted] @ downhill[tilted])

    def flaw(self, probes: Probes) -> float:
        """By how much the cuts rise above known values: zero in a convex problem."""
        model, total = self.model, 0.0
        for j in np.flatnonzero(self.weights):
            same = model.sources == model.sources[j]
            points = np.vstack([model.points[same], probes.points])
            values = np.append(model.values[same], probes.values[:, model.sources[j]])
            total += self.weights[j] * self._overshoot(j, points, values)
        of_f = np.flatnonzero(model.sources == OBJECTIVE)
        return max(total, self._overshoot(of_f, model.x, probes.values[0, -1]))

    def multipliers(self) -> Multipliers:
        """The total weight on each constraint, and the slope left for the bounds."""
        con, sources = self.oracle.con, self.model.sources
        totals = np.zeros(con.g.m + 2 * con.h.m + 1)
        np.add.at(totals, sources, self.weights)
        ineq, plus, minus = np.split(totals[:-1], [con.g.m, con.g.m + con.h.m])
        return Multipliers(
            eq=plus - minus,
            ineq=ineq,
            lower=np.where(con.lower > -np.inf, np.maximum(self.slope, 0.0), 0.0),
            upper=np.where(con.upper < np.inf, np.maximum(-self.slope, 0.0), 0.0),
        )

    def _sum(self, size: Vector) -> tuple[float, Vector]:
        """The height and the slope of the sum, allowing for the errors in the cuts."""
        model, w = self.model, self.weights
        height, slope = float(w @ (model.at_x - model.rounding)), w @ model.slopes
        # Huge weights on constraints that cancel each other magnify their errors.
        own = w * (model.sources == OBJECTIVE)
        distances = np.abs(model.points - model.x) + size
        doubt = float((w - own) @ (self._noise * distances).sum(axis=1))
        if doubt > 1e-5 * (own @ np.abs(model.slopes) @ size):
            height -= doubt
        return height, np.where(np.abs(slope) > w @ self._noise, slope, 0.0)

    def _overshoot(
        self, j: Vector | np.integer, points: Matrix, values: Vector
    ) -> float:
        """The most that the cuts `j` exceed `values` at `points`, beyond rounding."""
        model = self.model
        slopes, moves = model.slopes[j], points - model.points[j]
        over = model.values[j] + (slopes * moves).sum(axis=-1) - values
        terms = abs(model.values[j]) + abs(values) + abs(slopes * points).sum(axis=-1)
        over -= 100 * EPS * terms + (self._noise[j] * abs(moves)).sum(axis=-1)
        return float(over[np.isfinite(over)].max(initial=0.0))
