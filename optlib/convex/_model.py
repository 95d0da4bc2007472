"""The linear program that a set of cuts defines."""

from collections.abc import Sequence

import numpy as np

from optlib.convex._oracle import OBJECTIVE, Cut
from optlib.core._arrays import EPS, Matrix, Vector
from optlib.core._result import Status
from optlib.programs._subproblem import solve_subproblem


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
        lp = solve_subproblem(
            None,
            np.eye(G.shape[1])[-1],
            G,
            room,
            G[:0],
            lift[:0],
            np.append(box[0] - self.x, -np.inf),
            np.append(box[1] - self.x, np.inf),
        )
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
