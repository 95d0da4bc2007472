"""The homework of "Momentum and stochastic gradients"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    Array,
    Wrong,
    close,
    iterates,
    limited,
    problem,
)


@problem
def saga_iterates(answer: Answer, rng: Generator, case: int) -> None:
    N, n = int(rng.integers(4, 8)), int(rng.integers(2, 4))
    A, b, x0 = rng.normal(size=(N, n)), rng.normal(size=N), rng.normal(size=n)
    a, draws = rng.uniform(0.05, 0.15), rng.integers(N, size=3 * N).tolist()

    def gradient(x: Array, i: int) -> Array:
        return np.asarray(np.tanh(A[i] @ x - b[i]) * A[i] + np.divide(x, 2))

    term_gradient = limited(
        gradient,
        N + len(draws),
        f"It needs more than {N} gradients for the table and one for each step. "
        "Store the old gradients, and do not compute them again.",
    )
    value = answer(term_gradient, N, x0, a, draws, rows=len(draws) + 1)
    X = iterates(value, x0, len(draws))
    first = np.array([gradient(x0, i) for i in range(N)])
    table = first.copy()
    for k, i in enumerate(draws):
        g, mean = gradient(X[k], i), table.mean(axis=0)
        news, used = g - table[i], (X[k] - X[k + 1]) / a
        mistakes = {
            "is a plain stochastic gradient step. Is the table filled, and used?": g,
            "uses the mean of the table after t_i was replaced.": mean + news / N,
            "subtracts the old t_i, but adds the new mean.": mean + news + news / N,
            "uses the table as it was at the start.": g - first[i] + first.mean(axis=0),
        }
        if not close(used, news + mean, scale=1):
            found = (s for s, d in mistakes.items() if close(used, d, scale=1))
            otherwise = "is not -a (g - t_i + the mean of the table)."
            raise Wrong(f"Step {k} {next(found, otherwise)}")
        table[i] = g
