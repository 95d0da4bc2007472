"""The homework of "Constrained least squares"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    Array,
    array,
    close,
    positive_definite,
    problem,
    require,
)


@problem
def dykstra_half_spaces(answer: Answer, rng: Generator, case: int) -> None:
    n, m, sweeps = (int(k) for k in rng.integers([2, 5, 6], [5, 9, 11]))
    Q, inside = positive_definite(rng, n, 10), rng.normal(size=n)
    # The first wall faces away from c. The others face it, at so nearly one angle
    # that some are pressed for a few sweeps and then let go.
    away = rng.normal(size=n)
    away /= np.linalg.norm(away)
    c, D = inside + 5 * away, away + 0.3 * rng.normal(size=(m, n))
    D[0] = 0.1 * rng.normal(size=n) - away
    e = D @ inside + rng.uniform(0.1, 1, m)
    # This one barely cuts c off, so the second sweep lets it go.
    D[1], e[1] = away, away @ c - 0.5
    value = answer(Q, c, D, e, sweeps, rows=sweeps + 1)
    X = array(value, (sweeps + 1, n), "The array of points, c included,")
    require(close(X[0], c), "The first row is not c.")
    right = _by_multipliers(Q, c, D, e, sweeps)
    if close(X, right):
        return
    require(
        not close(X, _by_multipliers(np.eye(n), c, D, e, sweeps)),
        "The projections are orthogonal: Q was not used.",
    )
    require(
        close(X[1], right[1]),
        "The first sweep is wrong, although every correction is still zero in it. "
        "Each projection moves along Q⁻¹p, and only if its constraint is broken.",
    )
    require(
        not close(X, _by_multipliers(Q, c, D, e, sweeps, remember=False)),
        "These are plain alternating projections: the corrections were not used.",
    )
    require(
        close(X, right),
        "The first sweep is right, and a later one is not. Each half-space keeps its "
        "own correction, which is the point projected minus its projection.",
    )


def _by_multipliers(
    Q: Array, c: Array, D: Array, e: Array, sweeps: int, *, remember: bool = True
) -> Array:
    """The same points, from Gauss–Seidel on the multipliers, kept above a floor."""
    moves = np.linalg.solve(Q, D.T)
    S, excess, mu, X = D @ moves, D @ c - e, np.zeros(e.size), [c]
    for _ in range(sweeps):
        for i in range(e.size):
            floor = 0.0 if remember else mu[i]
            mu[i] = max(floor, mu[i] + (excess[i] - S[i] @ mu) / S[i, i])
        X.append(c - moves @ mu)
    return np.array(X)
