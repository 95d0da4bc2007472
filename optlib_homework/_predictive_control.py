"""The homework of "From data to model predictive control"."""

import numpy as np
from numpy.random import Generator
from scipy.linalg import null_space

from optlib_homework._problem import (
    Answer,
    Array,
    Wrong,
    array,
    close,
    problem,
    require,
)


@problem
def moving_horizon_estimate(answer: Answer, rng: Generator, case: int) -> None:
    n, m, N = 3 - case // 2 % 2, 2 - case % 2, int(rng.integers(5, 9))
    A, c = _observable(rng, n)
    B, inputs = rng.normal(size=(n, m)), rng.normal(size=(N, m))

    def trajectory(x: Array, inputs: Array) -> Array:
        states = [x]
        for u in inputs:
            states.append(A @ states[-1] + B @ u)
        return np.array(states)

    # Noise that is orthogonal to every free response leaves the truth the best fit.
    truth = trajectory(rng.normal(size=n), inputs)
    unseen = null_space([trajectory(e, 0 * inputs) @ c for e in np.eye(n)])
    readings = truth @ c + 0.3 * unseen @ rng.normal(size=N + 1 - n)
    x = array(answer(A, B, c, inputs, readings), (n,), "The estimate")

    def is_(state: Array) -> bool:
        return close(x, state, 1e-4, scale=1)

    if is_(truth[N]):
        return
    require(not is_(truth[0]), "That is the first state, x_0. Carry it forward to x_N.")
    require(not is_(truth[N - 1]), "That is x_(N-1), one step short of the present.")
    require(
        not is_(trajectory(truth[0], 0 * inputs)[N]),
        "It finds the right x_0, but carries it forward without the inputs.",
    )
    exact = array(answer(A, B, c, inputs, truth @ c), (n,), "The estimate")
    require(
        close(exact, truth[N], 1e-4, scale=1),
        "It misses the state even from readings with no noise. Each reading responds "
        "to x_0 and to all the inputs before it.",
    )
    answer(A, B, c, inputs, readings)  # The report holds the last call's arguments.
    raise Wrong(
        "It is right without noise, but with noise it is not the best fit. Use all "
        "N + 1 readings, with equal weights."
    )


def _observable(rng: Generator, n: int) -> tuple[Array, Array]:
    """A stable system whose state is well determined by n readings."""
    while True:
        A = np.linalg.qr(rng.normal(size=(n, n)))[0] * rng.uniform(0.8, 1, size=n)
        c = rng.normal(size=n)
        c /= np.linalg.norm(c)
        if np.linalg.cond([c @ np.linalg.matrix_power(A, k) for k in range(n)]) < 10:
            return A, c
