"""The homework of "Search without gradients"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    Array,
    array,
    close,
    limited,
    positive_definite,
    problem,
    require,
)


@problem
def compass_search(answer: Answer, rng: Generator, case: int) -> None:
    n, steps = int(rng.integers(3, 6)), int(rng.integers(15, 25))
    # In half the cases f ignores its last variable, so that a poll can tie with x.
    m = n - case % 2
    Q, center = positive_definite(rng, m, 10), rng.normal(size=m)

    def f(x: Array) -> float:
        require(np.shape(x) == (n,), "It calls f on something other than one point.")
        error = np.asarray(x)[:m] - center
        return float(error @ Q @ error)

    # So near a start leaves time for failed polls, and for moves after them.
    x0, h = np.resize(center, n) + rng.uniform(-1, 1, n), rng.uniform(0.5, 1)
    if case % 4 > 1:  # At first both ways along several axes are worth comparing.
        x0, h = x0 + 2 * h * (-1) ** np.arange(n), h / 2
    counted = limited(
        f,
        1 + 2 * n * steps,
        f"It takes more than {2 * n} values in a step. Remember the value at x, and "
        "that of the point to which you move.",
    )
    value = answer(counted, x0, h, steps, rows=steps + 1)
    X = array(value, (steps + 1, n), "The array of iterates, one for each step and x,")
    require(close(X[0], x0), "The first row is not the start.")
    axes = np.vstack([np.eye(n), -np.eye(n)])
    for k, (x, new) in enumerate(zip(X, X[1:], strict=False)):
        lowest = min(map(f, x + h * axes))
        if close(new, x, 1e-12):
            require(
                lowest >= f(x),
                f"Step {k} stays, although a point x ± h e_i with h = {h:.3g} is "
                "lower. Try both ways, and halve h only after a failed poll.",
            )
            h /= 2
            continue
        require(f(new) < f(x), f"Step {k} moves to a point that is not strictly lower.")
        require(
            any(close((new - x) / h, axis, 1e-6) for axis in axes),
            f"Step {k} is not a move of h = {h:.3g} along one axis. Keep h after a "
            "move, and halve it after a failure.",
        )
        require(
            f(new) - lowest <= 1e-6 * (f(x) - lowest),
            f"Step {k} moves to a lower point, but not to the lowest of the poll.",
        )
