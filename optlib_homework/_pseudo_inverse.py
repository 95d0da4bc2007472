"""The homework of "The pseudo-inverse"."""

from itertools import combinations

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    Array,
    array,
    close,
    noting,
    problem,
    require,
)


@problem
def one_sided_jacobi(answer: Answer, rng: Generator, case: int) -> None:
    if case % 5 == 3:
        with noting("These columns are orthogonal already, and two are equally long."):
            V = array(answer(np.diag(rng.permutation([1.0, 2, 2, 3])), 1), (4, 4), "V")
            require(close(V, np.eye(4)), "Between -45 and 45 degrees, each angle is 0.")
        return
    if case % 5 == 4:
        a, b = rng.choice(np.arange(1.0, 9), 2, replace=False)
        with noting("These two columns are equally long."):
            V = array(answer(np.array([[a, b], [b, a]]), 1), (2, 2), "V")
            turn = np.array([[1, -1], [1, 1]]) / np.sqrt(2)
            turned = close(V, turn, 1e-6) or close(V, turn.T, 1e-6)
            require(turned, "They should turn by 45 degrees, either way.")
        return
    n, sweeps = 3 + case % 3, 2 - case % 2
    A = rng.normal(size=(n + case % 5, n))
    # The first rotation must leave the shorter column first.
    A[:, 1] *= 1.5 * np.linalg.norm(A[:, 0]) / np.linalg.norm(A[:, 1])
    V = array(answer(A, sweeps), (n, n), "V")
    require(
        close(V.T @ V, np.eye(n), 1e-6),
        "V is not orthogonal. Compute both new columns from the two old ones.",
    )
    B = A @ V
    require(
        abs(B[:, -2] @ B[:, -1]) <= 1e-6 * np.sum(A**2),
        "The last two columns of A V are not orthogonal, though they were rotated "
        "last. Check the angle and its sign, and that it comes from the current A V.",
    )
    require(
        close(V, _product(A, sweeps), 1e-6),
        f"V is not the product of the rotations of {sweeps} sweep(s). Take the pairs "
        "in the order given, and keep each angle between -45 and 45 degrees.",
    )


def _product(A: Array, sweeps: int) -> Array:
    """Each rotation holds a pair's right singular vectors, nearest to the axes."""
    V = np.eye(A.shape[1])
    for i, j in sweeps * list(combinations(range(len(V)), 2)):
        G = np.linalg.svd(A @ V[:, [i, j]])[2].T
        G = G if abs(G[0, 0]) >= abs(G[0, 1]) else G[:, ::-1]
        V[:, [i, j]] = V[:, [i, j]] @ (G * np.sign(np.diag(G)))
    return V
