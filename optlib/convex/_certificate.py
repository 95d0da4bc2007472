"""Proofs made of cuts: a lower bound on the minimum, or that nothing is feasible.

Weight the cuts of f by numbers that sum to 1, and those of the constraints by any
numbers that are not negative. The sum is a linear function that lies below f on the
feasible set. If its slope is zero, its height is a lower bound. A linear program
proposes the weights, and the sum is taken here, so no solver has to be believed.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from optlib.convex._oracle import OBJECTIVE, Cut, Oracle
from optlib.core import Multipliers, Status
from optlib.core._arrays import EPS, Matrix, Vector
from optlib.programs._subproblem import solve_subproblem

PROBE = 0.01


class Model:
    """Cuts stacked into arrays, and measured from a point x close to the action."""

    def __init__(self, cuts: Sequence[Cut], x: Vector) -> None:
        self.x = x
        self.sources = np.array([cut.source for cut in cuts])
        self.points: Matrix = np.array([cut.point for cut in cuts])
        self.values: Vector = np.array([cut.value for cut in cuts])
        self.slopes: Matrix = np.array([cut.slope for cut in cuts])
        rises = self.slopes * (x - self.points)
        self.at_x = self.values + rises.sum(axis=1)
        self.rounding = 4 * EPS * (np.abs(self.values) + np.abs(rises).sum(axis=1))
        #: The LP demands cut(x) ≤ lift × r + leeway of each cut.
        self.lift = (self.sources == OBJECTIVE).astype(float)
        self.leeway = np.zeros(len(cuts))

    def lowest(
        self, box: tuple[Vector, Vector], rows: Vector | slice = slice(None)
    ) -> tuple[Vector, float, Vector] | None:
        """Minimize r over the box: the point, r, and a multiplier for each cut.

        Only the cuts in `rows` take part. None if they leave nothing of the box.
        """
        lift, heights = self.lift[rows], (self.at_x - self.leeway)[rows]
        level = (heights[lift > 0] / lift[lift > 0]).max()
        G, room = np.column_stack([self.slopes[rows], -lift]), lift * level - heights
        # The LP takes its units from the data, so rounding must not pose as a length.
        room[np.abs(room) <= self.rounding[rows]] = 0.0
        lower = np.append(box[0] - self.x, -np.inf)
        upper, cost = np.append(box[1] - self.x, np.inf), np.eye(G.shape[1])[-1]
        lp = solve_subproblem(None, cost, G, room, G[:0], lift[:0], lower, upper)
        weights = np.zeros(self.lift.size)
        weights[rows] = np.maximum(lp.multipliers.ineq, 0.0)
        # Nearly parallel cuts can stall the LP a rounding short of its own standard.
        # Its answer will do, since a certificate checks the weights afresh.
        if lp.status is Status.INFEASIBLE or not 0 < weights @ self.lift < np.inf:
            return None
        x = np.clip(self.x + lp.x[:-1], *box)
        return x, level + lp.x[-1], weights / (weights @ self.lift)

    def best_weights(self, box: tuple[Vector, Vector], size: Vector) -> Vector | None:
        """The multipliers of `lowest`, from only the cuts that turn out to matter."""
        batch = 2 * size.size + 2
        newest = np.arange(self.lift.size)[-2 * batch :]
        rows = np.union1d(newest, np.flatnonzero(self.lift)[-1:])
        reach, weights = np.abs(self.slopes) @ size, None
        for _ in range(50):
            found = self.lowest(box, rows)
            if found is None:
                break
            x, r, weights = found
            heights = self.at_x - self.leeway + self.slopes @ (x - self.x)
            depth = (heights - self.lift * r) / reach
            depth[rows] = 0.0
            broken = np.flatnonzero(depth > 1e-13)
            if broken.size == 0:
                break
            rows = np.union1d(rows, broken[np.argsort(-depth[broken])[:batch]])
        return weights


class Probes:
    """Values of f and the constraints around x, a hundredth of its size away."""

    def __init__(self, oracle: Oracle, x: Vector) -> None:
        mixed = np.random.default_rng(0).uniform(-1, 1, (x.size + 2, x.size))
        moves = PROBE * oracle.size(x) * np.vstack([np.eye(x.size), mixed])
        self.points = oracle.con.clip(np.vstack([x, x + moves, x - moves]))
        # The last column is f, so that the source of a cut is its column.
        rows = [[*oracle.values(z), oracle.f.sample(z)] for z in self.points]
        self.values = np.array(rows)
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

    def _overshoot(self, j: Any, points: Matrix, values: Vector) -> float:
        """The most that the cuts `j` exceed `values` at `points`, beyond rounding."""
        model = self.model
        slopes, moves = model.slopes[j], points - model.points[j]
        over = model.values[j] + (slopes * moves).sum(axis=-1) - values
        terms = abs(model.values[j]) + abs(values) + abs(slopes * points).sum(axis=-1)
        over -= 100 * EPS * terms + (self._noise[j] * abs(moves)).sum(axis=-1)
        return float(over[np.isfinite(over)].max(initial=0.0))
