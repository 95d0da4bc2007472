"""The homework of "Interior-point methods"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    Wrong,
    along,
    close,
    iterates,
    problem,
    require,
)


@problem
def affine_scaling(answer: Answer, rng: Generator, case: int) -> None:
    n, steps = int(rng.integers(3, 6)), int(rng.integers(3, 6))
    G = np.vstack([rng.normal(size=(n, n)), np.eye(n), -np.eye(n)])
    q, x0, share = rng.normal(size=n), rng.normal(size=n), rng.uniform(0.4, 0.7)
    slacks = rng.uniform(0.5, 3, 3 * n)
    # The nearest wall is behind x, so the slack that changes fastest is one that grows.
    G[0], slacks[0] = q / np.linalg.norm(q), 0.05
    q, h = q * (1, 0.01, 100)[case % 3], G @ x0 + slacks
    value = answer(q, G, h, x0, share, steps, rows=steps + 1)
    X = iterates(value, x0, steps)

    for k, (x, p) in enumerate(zip(X, np.diff(X, axis=0), strict=False)):
        s = h - G @ x
        used = G @ p / s  # The share of each slack that the step uses up.
        require(q @ p < 0, f"Step {k} does not go downhill.")
        require(not along(p, -q), f"Step {k} is along -q, whatever the slacks.")
        require(
            not along(used @ G, -q),
            f"Step {k} weights the rows by 1/s. The ellipsoid has the squares.",
        )
        require(
            along(used / s @ G, -q),
            f"Step {k} does not point to the best point of the ellipsoid, for the "
            "slacks where that step starts.",
        )
        if not close(used.max(), share, 1e-6):
            require(
                not close(np.linalg.norm(used), share, 1e-6),
                f"Step {k} goes that share of the way to the edge of the ellipsoid, "
                "and not of the feasible set.",
            )
            raise Wrong(
                f"Step {k} goes {used.max():.3g} of the way to the boundary, and not "
                f"{share:.3g}. Only a slack that falls can end the ray."
            )
