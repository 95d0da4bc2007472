"""A simplex of n + 1 points, kept in order of their values."""

import math
from bisect import insort
from operator import itemgetter
from typing import Any, TypeAlias

import numpy as np

from optlib.core._arrays import EPS, Matrix, Vector, norm
from optlib.core._checks import as_matrix
from optlib.core._functions import RUNAWAY, Objective
from optlib.core._history import Iterate

Vertex: TypeAlias = tuple[float, Vector]  # The value of f, and the point.

_value = itemgetter(0)


class Simplex:
    """The vertices from best to worst. Of two equals, the older comes first."""

    def __init__(self, f: Objective, points: Matrix) -> None:
        self.f = f
        vertices = [self.evaluate(x) for x in points]
        self.first = vertices[0]
        self.vertices = sorted(vertices, key=_value)

    def evaluate(self, x: Vector) -> Vertex:
        """x with its value. Where f is undefined, x is worse than any other point."""
        value = self.f.sample(x)
        return (math.inf if math.isnan(value) else value), x

    def centroid(self) -> Vector:
        """The mean of all the vertices but the worst."""
        total = self.vertices[0][1]
        for _, x in self.vertices[1:-1]:
            total = total + x
        return total / (len(self.vertices) - 1.0)

    def replace_worst(self, vertex: Vertex) -> None:
        self.vertices.pop()
        insort(self.vertices, vertex, key=_value)

    def shrink(self, factor: float) -> None:
        """Pull every vertex toward the best one."""
        best = self.vertices[0][1]
        moved = [best + factor * (x - best) for _, x in self.vertices[1:]]
        self.vertices[1:] = map(self.evaluate, moved)
        self.vertices.sort(key=_value)

    def iterate(self, move: str) -> Iterate:
        """The best vertex, with the simplex and the move that led to it."""
        (low, best), (high, worst) = self.vertices[0], self.vertices[-1]
        edge = norm(worst - best)
        slope = (high - low) / edge if edge else 0.0
        if move == "start":  # A history begins at x0, even if a neighbor is better.
            low, best = self.first
        points = [x for _, x in self.vertices]
        return Iterate(best, low, simplex=points, move=move, slope=slope)

    def has_collapsed(self, tol: float, f0: float) -> bool:
        """Whether the vertices agree to `tol` in each variable, or f cannot part them.

        A variable that heads for zero has no size of its own. It is measured against
        its start, once the values of f agree closely against their fall from `f0`.
        """
        (low, best), (high, worst) = self.vertices[0], self.vertices[-1]
        if high - low <= 2 * EPS * abs(low):
            return True
        zero = tol if high - low <= tol**2 * abs(f0 - low) else 1 / RUNAWAY
        for i in range(best.size):
            center = best.item(i)
            room = max(tol * abs(center), zero * self.f.size.item(i) - abs(center))
            if abs(worst.item(i) - center) > room:  # Nearly always enough to say no.
                return False
            if any(abs(x.item(i) - center) > room for _, x in self.vertices):
                return False
        return True


def corner_simplex(x: Vector, size: Vector) -> Matrix:
    """x, and a step along each axis of a tenth of that variable's size."""
    return np.vstack([x, x + np.diag(np.maximum(np.abs(x), size) / 10)])


def regular_simplex(x: Vector, edge: float) -> Matrix:
    """x, and n more points, all `edge` apart."""
    n = x.size
    shift = (math.sqrt(n + 1) - 1) / n
    return np.vstack([x, x + edge / math.sqrt(2) * (np.eye(n) + shift)])


def as_simplex(points: Any, n: int) -> Matrix:
    """A user's n + 1 vertices, which must not lie in one hyperplane."""
    points = as_matrix("initial_simplex", points, n + 1, n)
    edges = points[1:] - points[0]
    widths = np.abs(edges).max(axis=0)
    if not widths.all() or np.linalg.matrix_rank(edges / widths) < n:
        raise ValueError(
            f"initial_simplex is flat; expected vertices that span all {n} dimensions"
        )
    return points
