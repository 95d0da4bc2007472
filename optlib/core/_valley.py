"""Follow a valley whose floor is too flat for the measured Hessian to describe."""

import math
from collections.abc import Callable

import numpy as np

from optlib.core._arrays import EPS, Vector
from optlib.core._curvature import Model
from optlib.core._functions import Objective


class Valley:
    """The weak directions of a singular model are the floor, and the rest are walls.

    ``rise(move)`` is f(x + move) − f(x).
    """

    def __init__(
        self, f: Objective, model: Model, rise: Callable[[Vector], float]
    ) -> None:
        assert model.walls is not None
        self.f, self.model, self.rise, self.walls = f, model, rise, model.walls

    def floor(self, move: Vector, level: float) -> float:
        """The rise after Newton steps down the walls, or NaN if they lose their way.

        They end as soon as the rise is no more than `level`.
        """
        rise = self.rise(move)
        for _ in range(5):
            if not level < rise < math.inf:
                return rise
            slopes = self.f.gradient(self.model.x + move) @ self.walls
            if slopes @ slopes < abs(rise - level) / 10:
                return rise
            move, before = move - self.walls @ slopes, rise
            if not (np.isfinite(move).all() and (rise := self.rise(move)) < before):
                break
        return math.nan

    def descends(self, value: float) -> bool:
        """Whether the floor leads on to a lower point that is far away.

        Rounding can fake a lower value, so the fall must be the one foretold.
        """
        step, gain = self._newton_step(value)
        length = self.model.length(step)
        if not 1e-4 < length < math.inf:
            return False
        for share in (min(1.0, 1 / length), min(0.1, 0.01 / length)):
            fall = gain * share * (2 - share)
            visible = fall > 1e4 * EPS * abs(value) + 10 * self.model.gain
            if visible and -2 * fall < self.floor(share * step, -fall / 2) <= -fall / 2:
                return True
        return False

    def _newton_step(self, value: float) -> tuple[Vector, float]:
        """Newton's step and its gain, with the floor measured by longer differences."""
        x, g, W = self.model.x, self.model.g, self.walls
        V = np.transpose([v for v, _ in self.model.weak])
        if np.abs(g @ V).sum() <= 1e-9 * abs(value):
            return 0 * x, 0.0
        HV = np.transpose([self.f.gradient(x + 1e-4 * v) - g for v in V.T]) / 1e-4
        coupling = W.T @ HV
        B = V.T @ HV - coupling.T @ coupling  # The curvature once the walls give way.
        if not (np.isfinite(B).all() and B.any()):
            return 0 * x, 0.0
        values, axes = np.linalg.eigh((B + B.T) / 2)
        slopes = (g @ V - g @ W @ coupling) @ axes
        u = -slopes / np.maximum(np.abs(values), 1e-10 * np.abs(values).max())
        step = V @ (axes @ u) - W @ (g @ W + coupling @ (axes @ u))
        return step, -float(slopes @ u) / 2
