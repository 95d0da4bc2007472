"""The homework of "Conditions for a minimum"."""

from itertools import product

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    Array,
    array,
    positive_definite,
    problem,
    require,
)

ROUNDING = 1e-7
NONE = "It found no point, but by Weierstrass's theorem there is a minimizer."


@problem
def box_minimizers(answer: Answer, rng: Generator, case: int) -> None:
    Q, place = _curvature_and_place(rng, case)
    n = place.size
    middle, half = 3 * rng.normal(size=n), rng.uniform(1.5, 2, n)
    lower, upper, planted = middle - half, middle + half, middle + place * half
    # At the planted point, f is level in the free variables and rises off each bound.
    b = Q @ planted + place * (abs(place) == 1) * rng.uniform(0.5, 2, n)
    if case // 7 == 1:  # A gentle slope or curvature counts as much as a steep one.
        Q, b = Q / 100, b / 100
    value = answer(Q, b, lower, upper, rows=2 * 3**n)
    require(not isinstance(value, list | tuple) or value, NONE)
    require(not isinstance(value, np.ndarray) or value.size, NONE)
    X = array(value, (None, n), "The array of minimizers")
    for x in X:
        g, point = Q @ x - b, f"The point {x.round(3)}"
        room = np.minimum(x - lower, upper - x)
        require(room.min() >= -ROUNDING, f"{point} is outside the box.")
        free = room > ROUNDING
        require(
            np.all(abs(g[free]) <= 1e-5),
            f"{point} has a slope in a free variable. The variables at their bounds "
            "also enter the equations for the free ones.",
        )
        inward = np.sign(lower + upper - 2 * x)
        require(
            np.all((g * inward)[~free] >= -1e-5),
            f"{point} is no minimizer: f falls as a variable leaves its bound.",
        )
        require(
            np.all(np.linalg.eigvalsh(Q[free][:, free]) > 0),
            f"{point} is no minimizer: f curves down in the free variables.",
        )
        require(_matches(X, x, ROUNDING) == 1, f"{point} is listed more than once.")
    corners = list(product(*zip(lower, upper, strict=True)))
    beside = planted + 0.01 * rng.normal(size=n)
    starts = np.vstack([beside, corners, rng.uniform(lower, upper, (30, n))])
    for x in _ends_of_descent(Q, b, lower, upper, starts):
        require(_matches(X, x, 1e-3), f"It misses the minimizer {x.round(3)}.")


def _curvature_and_place(rng: Generator, case: int) -> tuple[Array, Array]:
    """Q, and a stationary point. In its coordinates, the bounds are −1 and 1."""
    kind, n = case % 7, 2 + case % 3
    if kind in (1, 2):
        n = 2 + kind
    Q, place = positive_definite(rng, n, 3), rng.uniform(-0.2, 0.2, n)
    if kind == 0:  # A maximizer, so that every corner is a minimizer.
        Q = -positive_definite(rng, n, 1.3)
    elif kind == 1:  # A saddle, though the diagonal and the determinant are positive.
        Q = 4 - Q
    elif kind == 2:  # A minimizer on a face, across which f curves down.
        Q[:2, :2] *= -1
        place[:2] = -1, 1
    elif kind in (3, 4):  # A minimizer beyond one upper bound, or one lower bound.
        place[0] = 1.5 if kind == 3 else -1.5
    elif kind == 5:  # Any curvature. In the last kind, the minimizer is inside.
        noise = rng.normal(size=(n, n))
        Q = noise + noise.T
    order = rng.permutation(n)
    return Q[order][:, order], place[order]


def _matches(X: Array, x: Array, distance: float) -> int:
    return int(np.sum(abs(X - x).max(axis=1) <= distance))


def _ends_of_descent(Q: Array, b: Array, lower: Array, upper: Array, X: Array) -> Array:
    """Where steps from X against the gradient, clipped to the box, come to rest."""
    a = 1 / np.linalg.norm(Q, 2)
    for _ in range(150):
        before, X = X, np.clip(X - a * (X @ Q - b), lower, upper)
    return np.unique(X[abs(X - before).max(axis=1) < 1e-11].round(5), axis=0)
