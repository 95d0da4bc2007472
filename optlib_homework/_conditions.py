"""The homework of "Conditions for a minimum"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import Answer, Array, array, problem, require

ROUNDING = 1e-7
NONE = "It found no point, but by Weierstrass's theorem there is a minimizer."


@problem
def box_minimizers(answer: Answer, rng: Generator) -> None:
    n = int(rng.integers(2, 5))
    noise = rng.normal(size=(n, n))
    Q, b = (noise + noise.T) / 2 + rng.uniform(-1, 2) * np.eye(n), rng.normal(size=n)
    lower, upper = -rng.uniform(1, 3, n), rng.uniform(1, 3, n)
    value = answer(Q, b, lower, upper)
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
    for x in _ends_of_descent(Q, b, lower, upper, rng):
        require(_matches(X, x, 1e-3), f"It misses the minimizer {x.round(3)}.")


def _matches(X: Array, x: Array, distance: float) -> int:
    return int(np.sum(abs(X - x).max(axis=1) <= distance))


def _ends_of_descent(
    Q: Array, b: Array, lower: Array, upper: Array, rng: Generator
) -> Array:
    """Where steps against the gradient, clipped to the box, come to rest."""
    X, a = rng.uniform(lower, upper, (100, b.size)), 1 / np.linalg.norm(Q, 2)
    for _ in range(150):
        before, X = X, np.clip(X - a * (X @ Q - b), lower, upper)
    return np.unique(X[abs(X - before).max(axis=1) < 1e-11].round(5), axis=0)
