"""The homework of "Newton's method"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    Array,
    close,
    iterates,
    limited,
    positive_definite,
    problem,
    require,
)


@problem
def shamanskii(answer: Answer, rng: Generator, case: int) -> None:
    n, m = int(rng.integers(2, 5)), (2, 3, 1)[case % 3]
    steps = 3 * m if case % 2 else 2 * m + 1  # The last Hessian serves m steps, or one.
    Q, x0 = positive_definite(rng, n, 4), rng.uniform(3, 5, n)

    def jac(x: Array) -> Array:
        return Q @ x + np.power(x, 3)

    def hess(x: Array) -> Array:
        return Q + np.diag(3 * np.square(x))

    due = -(-steps // m)
    value = answer(
        limited(jac, steps + 1, "It calls jac more than once in a step."),
        limited(hess, due + 1, f"It calls hess too often: {due} are due, as m = {m}."),
        *(x0, m, steps),
        rows=steps + 1,
    )
    X = iterates(value, x0, steps)
    for k, d in enumerate(np.diff(X, axis=0)):
        last = k - k % m
        require(jac(X[k]) @ d < 0, f"Step {k} goes uphill. Solve H d = -g.")
        if k > last:
            require(
                not close(hess(X[last]) @ d, -jac(X[last])),
                f"Step {k} reuses the old gradient. Only the Hessian is kept.",
            )
        used = [j for j in range(k + 1) if close(hess(X[j]) @ d, -jac(X[k]))]
        require(used, f"Step {k} does not solve H d = -g for any iterate's Hessian.")
        require(
            last in used,
            f"With m = {m}, step {k} should use the Hessian at iterate {last}, and "
            f"uses that at iterate {used[0]}.",
        )
