"""The homework of "Linear programming"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import Answer, array, close, parts, problem, require

# Far above the rounding of a few pivots, and far below a typical entry of a tableau.
ZERO = 1e-8


@problem
def dual_simplex(answer: Answer, rng: Generator) -> None:
    m, n = int(rng.integers(4, 7)), int(rng.integers(4, 7))
    c, A, b = rng.uniform(1, 3, n), rng.normal(size=(m, n)), rng.normal(size=m)
    value, feasible = parts(answer(c, A, b, 100), "the points", "a truth value")
    X = array(value, (None, n), "The array of points, without their slacks,")
    require(len(X) and close(X[0], 0 * c, scale=1), "The first row is not the origin.")
    columns, costs = np.hstack([A, np.eye(m)]), np.append(c, np.zeros(m))
    points = np.hstack([X, b - X @ A.T])
    bases = np.argsort(abs(points), axis=1)[:, n:]
    for k, (z, basis) in enumerate(zip(points, bases, strict=True)):
        require(
            close(np.delete(z, basis), 0 * c, ZERO, scale=abs(z).max()),
            f"Point {k} is not a basic solution: fewer than {n} of its variables and "
            "slacks are zero. Does the pivot update every row, and the basis?",
        )
        tableau = np.linalg.solve(columns[:, basis], columns)
        if k:
            left = set(bases[k - 1]) - set(basis)
            require(len(left) == 1, f"Pivot {k} does not exchange just two variables.")
            require(points[k - 1].min() < 0, f"Pivot {k} leaves a feasible point.")
            require(
                left == {points[k - 1].argmin()},
                f"In pivot {k}, the variable that leaves is not the most negative.",
            )
            require(
                (costs - costs[basis] @ tableau).min() >= -ZERO,
                f"After pivot {k} a reduced cost is negative, so the wrong variable "
                "entered. Which reduced cost is the first to reach zero?",
            )
    holds = bool(z.min() >= -ZERO * abs(z).max())
    require(
        holds or (tableau[z[basis] < 0].min(axis=1) >= -ZERO).any(),
        "It stops too soon: a basic variable is negative, and another can enter.",
    )
    require(
        np.array_equal(feasible, holds),
        f"The program is {'feasible' if holds else 'infeasible'}, "
        f"but the second result is {feasible}.",
    )
