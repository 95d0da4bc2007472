"""The homework of "Solving equations by iteration"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    Array,
    close,
    iterates,
    problem,
    require,
)


@problem
def kaczmarz_sweeps(answer: Answer, rng: Generator, case: int) -> None:
    n, sweeps = int(rng.integers(4, 7)), int(rng.integers(2, 5))
    m = n + (2, -1, 0)[case % 3]
    A, x0 = rng.normal(size=(m, n)), rng.normal(size=n)
    b = A @ rng.normal(size=n)
    omega = rng.uniform(0.5, 0.9) + 0.7 * (case % 2)
    value = answer(A, b, x0, omega, sweeps, rows=sweeps + 1)
    X = iterates(value, x0, sweeps)

    # A sweep is a splitting for A Aᵀ y = b − A x, followed by the move Aᵀ y.
    G = A @ A.T
    L, D = np.tril(G, -1), np.diag(np.diag(G))

    def swept(x: Array, K: Array) -> Array:
        return np.array(x + A.T @ np.linalg.solve(K, b - A @ x))

    for K, words in [
        (L + D, "omega was not used."),
        (
            D / omega,
            "Each residual must come from the newest x, not the sweep's first.",
        ),
        (L.T + D / omega, "It takes the equations from last to first."),
        (L + np.sqrt(D) / omega, "Divide by the squared length of the row."),
    ]:
        require(not close(X[1], swept(x0, K)), words)
    for k in range(sweeps):
        require(
            close(X[k + 1], swept(X[k], L + D / omega)),
            f"Row {k + 1} is not one sweep on from row {k}. For each equation in turn, "
            "x moves along that row of A, omega times the way to the hyperplane.",
        )
