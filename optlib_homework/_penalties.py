"""The homework of "Penalties, barriers and multipliers"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    array,
    close,
    positive_definite,
    problem,
    require,
    two_runs,
)

# The problem's 1e-5, and room for a solver that measures its gradient by differences.
TOL = 2e-5


@problem
def exponential_multipliers(answer: Answer, rng: Generator, case: int) -> None:
    n, m, steps = (int(k) for k in rng.integers([2, 2, 3], [5, 5, 5]))
    Q, b = positive_definite(rng, n, 5), rng.normal(size=n)
    A, e = rng.normal(size=(m, n)) / np.sqrt(n), rng.uniform(0.1, 0.5, m)
    c = float(rng.uniform(1.5, 3))
    value = answer(Q, b, A, e, c, steps, rows=steps)
    first, second = two_runs(value, "the points", "the multipliers")
    X = array(first, (steps, n), "The array of points, one for each step,")
    M = array(second, (steps, m), "The array of multipliers, one row for each step,")
    for k, (x, old, new) in enumerate(zip(X, [np.ones(m), *M], M, strict=False), 1):
        slope, g = Q @ x - b, A @ x - e
        force = old * np.exp(np.minimum(c * g, 50))
        left = abs(slope + A.T @ force).max()
        require(
            left <= TOL or abs(slope + c * A.T @ force).max() > TOL,
            f"Point {k} minimizes a function in which the sum is not divided by c.",
        )
        require(
            left <= TOL,
            f"Point {k} does not minimize the inner function, with the latest "
            "multipliers, until no entry of the gradient exceeds 1e-5 in size.",
        )
        require(
            close(new, force, 1e-6),
            f"The multipliers of step {k} are not the forces at its point. Multiply "
            "each old one by exp(c g), and record them after that.",
        )
