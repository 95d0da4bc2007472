"""The homework of "Derivatives and convexity"."""

import numpy as np
from numpy.polynomial.polynomial import polyfit
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    Array,
    array,
    close,
    limited,
    problem,
    require,
)


@problem
def richardson_gradient(answer: Answer, rng: Generator, case: int) -> None:
    n, h = int(rng.integers(2, 6)), rng.uniform(0.2, 0.4)
    W, x = rng.uniform(0.5, 1.5, (3, n)), rng.uniform(-0.5, 0.5, n)
    W[:, 0] *= -1  # The gradient has both signs.

    def f(x: Array) -> float:
        shape = np.shape(x)
        require(shape == (n,), f"It gives f an array of shape {shape}, not a point.")
        return float(np.exp(W @ x).sum())

    def slopes(*nodes: float) -> Array:
        """On each axis, the slope of the polynomial through f at these moves."""
        values = [[f(x + t * h * e) for e in np.eye(n)] for t in nodes]
        return np.array(polyfit(nodes, values, len(nodes) - 1)[1] / h)

    costly = f"It needs more than {4 * n} values of f for {n} variables."
    g = array(answer(limited(f, 4 * n, costly), x, h), (n,), "The gradient")
    long, short = slopes(-1, 1), slopes(-0.5, 0.5)
    for mistake, words in [
        (long, "This is the plain central difference with step h."),
        (short, "This is the plain central difference with step h/2."),
        (2 * short - long, "These weights cancel an error in h. This one is in h²."),
        (slopes(-2, -1, 1, 2), "It uses the steps 2h and h, instead of h and h/2."),
    ]:
        require(not close(g, mistake, 1e-9), words)
    right = slopes(-1, -0.5, 0.5, 1)
    require(
        close(g, right, 0.2),
        "This is far from the gradient. Divide each difference by the distance "
        "between its points, and use weights that add up to 1.",
    )
    require(
        close(g, right, 1e-9),
        "This is near the gradient, but is not the combination of the two central "
        "differences in which the errors in h² cancel.",
    )
