"""Try to refute a supposed minimizer, by finding a lower value of f around it.

Looking along the axes is not enough: the way down may follow a narrow valley or a
crease that runs between them. So the values seen also choose further directions.
Whatever chose a point, only the value of f there counts against x.
"""

import itertools
import math

import numpy as np

from optlib.core._arrays import EPS, Matrix, Vector, norm
from optlib.core._curvature import generic_direction
from optlib.core._functions import Objective

EDGE = (
    "x is at the edge of the region where f is finite, and the way down may follow "
    "that edge. State the region as bounds or constraints."
)
FLAT = (
    "f is too flat around x to show whether x is a minimizer or lies on a plateau. "
    "Start where f has a slope, and take any large constant out of f."
)
ROUGH = (
    "f jumps or is noisy around x, so its values prove nothing. Raise tol above the "
    "noise, and state any jump as a constraint."
)


class LowerPoint(Exception):
    """The poll has found a lower point. It is now the `lowest` of the objective."""


class Inconclusive(Exception):
    """The poll has found no lower point, but could well have missed one."""


class Poll:
    """The values of f around x."""

    def __init__(self, f: Objective, x: Vector) -> None:
        self.f, self.x = f, x
        self.value = f(x)
        self.rounding = 100 * EPS * abs(self.value)

    def surround(self, radius: Vector, limit: Vector) -> None:
        """Return only if f rises all around x, from a distance of about `radius`.

        A radius grows if f hardly changes over it, but should stay below `limit`.
        """
        n = self.x.size
        radius, bowl = np.transpose([self._along_axis(i, radius[i]) for i in range(n)])
        used = bowl > 0  # A variable that f ignores is at its best anywhere.
        if not used.any() or (radius > limit)[used].any():
            raise Inconclusive(FLAT)
        moves, bowl = np.diag(radius)[used], bowl[used]
        # Ten times as far out, a bowl is 100 times as high and a crease 10 times.
        creased = any([self._both_ways(10 * move) for move in moves] < 50 * bowl)
        if len(moves) > 1:
            self._along_principal_axes(moves, bowl)
            if creased:
                self._between_creases(10 * moves)

    def rise(self, move: Vector) -> float:
        """f(x + move) − f(x). If that is negative, go on downhill and end the poll."""
        value = self.f.sample(self.x + move)
        if value < self.value - self.rounding:
            for doublings in range(60):
                further = self.f(self.x + 2.0**doublings * move)
                if not further <= value:
                    break
                value = further
            raise LowerPoint
        return math.inf if math.isnan(value) else value - self.value

    def _both_ways(self, move: Vector) -> float:
        return self.rise(move) + self.rise(-move)

    def _along_axis(self, i: int, radius: float) -> tuple[float, float]:
        """A radius at which f is clearly higher on both sides, and the two rises' sum.

        The sum is zero if f does not depend on this variable at all.
        """
        move, highest = np.zeros_like(self.x), 0.0
        for growth in range(28):
            move[i] = radius * 10.0**growth
            low, high = sorted([self.rise(move), self.rise(-move)])
            if high == math.inf:
                raise Inconclusive(FLAT if growth > 3 else EDGE)
            if low > 1000 * self.rounding:
                return move[i], low + high
            highest = max(highest, high)
        if highest > self.rounding:
            raise Inconclusive(FLAT)
        return radius, 0.0

    def _along_principal_axes(self, moves: Matrix, bowl: Vector) -> None:
        """Follow the axes of a quadratic fitted to the values: one is the valley."""
        H = np.diag(bowl)
        for i, j in itertools.combinations(range(len(moves)), 2):
            diagonal = self._both_ways(moves[i] + moves[j])
            H[i, j] = H[j, i] = (diagonal - bowl[i] - bowl[j]) / 2
        if not np.isfinite(H).all():
            raise Inconclusive(EDGE)
        scale = np.sqrt(bowl)
        axes = np.linalg.eigh(H / scale / scale[:, None])[1].T / scale
        for move in axes / np.abs(axes).max(axis=1, keepdims=True) @ moves:
            for multiple in (1, 10, 100, 1000):
                if self._both_ways(multiple * move) > 1e6 * self.rounding:
                    break

    def _between_creases(self, moves: Matrix) -> None:
        """Collect the slopes of f around x until they leave no direction open.

        The slope at a higher point rules out half of all directions. The most open
        of the rest is opposite to the shortest mean of the slopes. If that mean is
        zero, x is enclosed.
        """
        n = len(moves)
        d, slopes = generic_direction(n), np.empty((0, n))
        # The search is drawn to the creases, where differences mislead: step aside.
        for aside in np.random.default_rng(0).normal(0, 0.05, (20 * n + 20, n)):
            d = d / norm(d)
            if self.rise(d @ moves) == math.inf:
                raise Inconclusive(EDGE)
            y = self.x + (d + aside) @ moves
            slope = np.array([self._difference(y, move) for move in moves])
            if not 0 < norm(slope) < math.inf or slope @ d < 0:
                continue
            slopes = _shortest_mean_support(np.vstack([slopes, slope / norm(slope)]))
            d = -_affine_weights(slopes) @ slopes
            if norm(d) <= 1e-7:
                return
        raise Inconclusive(ROUGH)

    def _difference(self, y: Vector, move: Vector) -> float:
        return self.f.sample(y + move / 1000) - self.f.sample(y - move / 1000)


def _shortest_mean_support(rows: Matrix) -> Matrix:
    """Drop rows until the shortest point of their affine hull is a mean of them.

    All but the last row must have that property already. This is the inner loop of
    Wolfe's method for the point of a polytope nearest to the origin.
    """
    weights = np.append(_affine_weights(rows[:-1]), 0.0) if len(rows) > 1 else [1.0]
    while (target := _affine_weights(rows)).min() < 0:
        gap = np.where(target < 0, weights - target, 1.0)
        share = np.where(target < 0, weights / gap, np.inf)
        first = share.argmin()
        weights = np.delete(weights + share[first] * (target - weights), first)
        rows = np.delete(rows, first, axis=0)
    return rows


def _affine_weights(rows: Matrix) -> Vector:
    """The weights, of sum 1, that make the shortest combination of the rows."""
    rest = np.linalg.lstsq((rows[1:] - rows[0]).T, -rows[0], rcond=None)[0]
    return np.append(1 - rest.sum(), rest)
