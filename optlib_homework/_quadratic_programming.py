"""The homework of "Quadratic programming"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    Array,
    Wrong,
    array,
    close,
    parts,
    positive_definite,
    problem,
    require,
)


@problem
def hildreth_sweeps(answer: Answer, rng: Generator, case: int) -> None:
    n, m, sweeps = int(rng.integers(3, 6)), int(rng.integers(6, 9)), 4 - case % 4
    P, q = positive_definite(rng, n, 10), 10 * rng.normal(size=n)
    G, h = rng.normal(size=(m, n)), rng.uniform(0.5, 1, m)
    # The first row barely cuts off x(0), and the last cuts deeper in the same
    # direction. So the first multiplier rises in one sweep, and the next takes it to 0.
    reach = -G[0] @ np.linalg.solve(P, q)
    G[[0, -1]], h[[0, -1]] = np.sign(reach) * G[0], abs(reach) * np.array([0.9, 0.1])
    result = answer(P, q, G, h, sweeps, rows=sweeps + 1)
    value, x = parts(result, "the multipliers", "x")
    rows = array(value, (sweeps + 1, m), "The array of μ, the start included,")
    require(not rows[0].any(), "The first row is not zero. Is each row a copy of μ?")
    require(rows.min() >= -1e-12, "A multiplier is negative. The dual has μ ≥ 0.")

    def is_best(mu: Array, i: int) -> bool:
        """The slope of the dual function in μᵢ is minus the slack of row i."""
        slack = h[i] + G[i] @ np.linalg.solve(P, q + mu @ G)
        return bool(abs(min(mu[i], slack)) <= 1e-8 * (1 + mu.max()))

    for k, (old, new) in enumerate(zip(rows, rows[1:], strict=False), 1):
        for i in range(m):
            if is_best(np.where(np.arange(m) <= i, new, old), i):
                continue
            require(
                not is_best(np.where(np.arange(m) == i, new, old), i),
                f"In sweep {k}, mu[{i}] is best for the old values of the entries "
                "before it. Use their newest values.",
            )
            raise Wrong(
                f"In sweep {k}, mu[{i}] does not maximize the dual function. Check "
                "the sign of its slope, and divide by its curvature in that entry."
            )
    require(
        close(P @ array(x, (n,), "x") + rows[-1] @ G, -q),
        "The multipliers are right, but x does not minimize the Lagrangian for the "
        "last of them.",
    )
