"""The homework of "Steepest descent"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    along,
    iterates,
    limited,
    positive_definite,
    problem,
    require,
)


@problem
def scaled_descent(answer: Answer, rng: Generator, case: int) -> None:
    n, steps = int(rng.integers(3, 7)), int(rng.integers(3, 7))
    units = rng.permutation(np.geomspace(1, 10, n))
    Q = positive_definite(rng, n, 30) * np.outer(units, units)
    b, x0, D = rng.normal(size=n), rng.normal(size=n), np.diag(Q).copy()
    D *= (1, 100)[case % 2]  # Then the step lengths exceed 1.
    times_Q = limited(
        lambda v: Q @ v,
        steps + 1,
        f"It needs more than {steps + 1} products with Q for {steps} steps. The "
        "product Q d that gives the step length also gives the next gradient.",
    )
    value = answer(times_Q, b, D, x0, steps, rows=steps + 1)
    X = iterates(value, x0, steps)
    for k, (x, p) in enumerate(zip(X, np.diff(X, axis=0), strict=False)):
        g = Q @ x - b
        require(g @ p < 0, f"Step {k} does not go downhill.")
        require(not along(p, -g), f"Step {k} is along -g: D was not used.")
        require(not along(p, -g * D), f"Step {k} multiplies g by D. Divide by it.")
        require(
            along(p, -g / D), f"Step {k} is not along -g / D, for the gradient there."
        )
        require(
            abs((g + Q @ p) @ p) <= 1e-6 * abs(g @ p),
            f"Step {k} has the right direction, but f still slopes where it ends. "
            "The formula for the step along -g does not hold for another direction.",
        )
