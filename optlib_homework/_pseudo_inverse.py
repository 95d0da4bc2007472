"""The homework of "The pseudo-inverse"."""

from itertools import combinations

import numpy as np
from numpy.random import Generator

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
def one_sided_jacobi(answer: Answer, rng: Generator) -> None:
    n, sweeps = int(rng.integers(3, 6)), int(rng.integers(1, 3))
    A = rng.normal(size=(n + int(rng.integers(0, 3)), n))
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
    done = np.diag(rng.permutation(n) + 1.0)
    try:
        V = array(answer(done, 1), (n, n), "V")
        require(close(V, np.eye(n)), "Between -45 and 45 degrees, each angle is 0.")
    except Wrong as fault:
        raise Wrong(f"These columns are orthogonal already. {fault}") from None


def _product(A: Array, sweeps: int) -> Array:
    """Each rotation holds a pair's right singular vectors, nearest to the axes."""
    V = np.eye(A.shape[1])
    for i, j in sweeps * list(combinations(range(len(V)), 2)):
        G = np.linalg.svd(A @ V[:, [i, j]])[2].T
        G = G if abs(G[0, 0]) >= abs(G[0, 1]) else G[:, ::-1]
        V[:, [i, j]] = V[:, [i, j]] @ (G * np.sign(np.diag(G)))
    return V
