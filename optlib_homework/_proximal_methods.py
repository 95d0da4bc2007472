"""The homework of "Proximal methods and sparsity"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import Answer, Array, Wrong, array, problem, require


@problem
def lasso_sweep(answer: Answer, rng: Generator, case: int) -> None:
    A, b, tau, old = _every_change_of_sign(rng)
    if case % 2:  # Fewer rows than columns.
        A, b = A[:5], b[:5]
    n = old.size
    new = array(answer(A, b, tau, old), (n,), "The array of coefficients")

    def unsettled(points: Array, weight: float | Array) -> Array:
        """For each j, whether x[j] breaks the lasso's condition at x = points[j]."""
        pulls = np.sum(A.T * (b - points @ A.T), axis=1)
        allowed = np.where(new, weight * np.sign(new), np.clip(pulls, -weight, weight))
        return np.asarray(abs(pulls - allowed) > 1e-6)

    visited, stale = np.where(np.tri(n), new, old), np.where(np.eye(n), new, old)
    if not (wrong := unsettled(visited, tau)).any():
        return
    j = wrong.argmax()
    require(not 0 < abs(new[j]) < 1e-6, f"x[{j}] is tiny, but not exactly zero.")
    require(unsettled(visited, 0).any(), "It sweeps as if there were no penalty.")
    require(
        unsettled(stale, tau).any(),
        "It sets each coefficient from the old values of the others. Use the newest.",
    )
    require(
        unsettled(visited, tau * np.sum(A**2, axis=0)).any(),
        "It shrinks each coefficient by tau, which suits only a column of length 1.",
    )
    raise Wrong(
        f"x[{j}] is not the best value, given the new coefficients before it and the "
        "old ones after it."
    )


def _every_change_of_sign(rng: Generator) -> tuple[Array, Array, float, Array]:
    """A, b, tau and x, whose sweep takes each of the signs −, 0 and + to each."""
    signs = np.array(np.divmod(rng.permutation(9), 3)) - 1
    old, new = signs * rng.uniform(1, 4, (2, 9))
    A, tau = rng.normal(size=(12, 9)) * rng.uniform(0.2, 0.8, 9), rng.uniform(1, 2)
    pulls = tau * np.where(new, np.sign(new), rng.uniform(-0.9, 0.9, 9))
    fitted = np.sum(A.T @ A * np.where(np.tri(9), new, old), axis=1)
    return A, np.linalg.lstsq(A.T, pulls + fitted, rcond=None)[0], tau, old
