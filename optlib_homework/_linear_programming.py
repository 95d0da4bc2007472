"""The homework of "Linear programming"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    Array,
    array,
    close,
    noting,
    parts,
    problem,
    require,
)

# Far above the rounding of a few pivots, and far below a typical entry of a tableau.
ZERO = 1e-8
# The c, A and b of a run in which each simpler rule would choose another pivot, and in
# which a slack leaves and comes back. A change of one percent alters none of that.
WINDING = (
    np.array([5, 4, 2]),
    np.array([[1, -3, -1], [-4, -1, 1], [-2, -1, -4], [3, -4, -4]]),
    np.array([-3, -3, -1, -5]),
)


@problem
def dual_simplex(answer: Answer, rng: Generator, case: int) -> None:
    c, A, b = _program(rng, case)
    pivots = _pivots(answer, c, A, b, 100)
    for maxiter in range(max(pivots - 1, 1), pivots + 1):
        with noting(f"Here maxiter is {maxiter}, and the method needs {pivots}."):
            _pivots(answer, c, A, b, maxiter)


def _program(rng: Generator, case: int) -> tuple[Array, Array, Array]:
    if case % 5 == 0:
        c, A, b = (data * rng.uniform(0.99, 1.01, data.shape) for data in WINDING)
        order = rng.permutation(c.size)
        return c[order], A[:, order], b
    m, n = int(rng.integers(4, 7)), int(rng.integers(4, 7))
    c, A, b = rng.uniform(1, 3, n), rng.normal(size=(m, n)), rng.normal(size=m)
    if case % 5 == 1:  # Infeasible: the rows add up to one that no x ≥ 0 obeys.
        A[-1] += rng.uniform(0.1, 1, n) - A.sum(axis=0)
        b[-1] -= 1 + b.sum()
    elif case % 5 == 2:  # The origin is the answer.
        b = abs(b)
    elif case % 5 == 3:  # Infeasible, as the first row shows before any pivot.
        A[0], b[0] = abs(A[0]), -1 - abs(b).max()
    return c, A, b


def _pivots(answer: Answer, c: Array, A: Array, b: Array, maxiter: int) -> int:
    """Check a run, and count its pivots."""
    m, n = A.shape
    result = answer(c, A, b, maxiter, rows=maxiter + 2)
    value, feasible = parts(result, "the points", "a truth value")
    X = array(value, (None, n), "The array of points, without their slacks,")
    require(len(X) and close(X[0], 0 * c, scale=1), "The first row is not the origin.")
    require(len(X) <= maxiter + 1, "It takes more than maxiter pivots.")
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
    hopeless = (tableau[z[basis] < 0].min(axis=1) >= -ZERO).any()
    require(
        holds or hopeless or len(X) == maxiter + 1,
        "It stops too soon: a basic variable is negative, and another can enter.",
    )
    require(
        np.array_equal(feasible, holds),
        f"The last point is {'feasible' if holds else 'infeasible'}, "
        f"but the second result is {feasible}.",
    )
    return len(X) - 1
