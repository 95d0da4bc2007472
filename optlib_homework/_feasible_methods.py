"""The homework of "Staying feasible"."""

import numpy as np
from numpy.random import Generator
from scipy.linalg import null_space

from optlib_homework._problem import (
    Answer,
    along,
    array,
    close,
    positive_definite,
    problem,
    require,
)


@problem
def reduced_gradient_step(answer: Answer, rng: Generator) -> None:
    m = int(rng.integers(1, 4))
    n = m + int(rng.integers(3, 6))
    order = rng.permutation(n)
    basic, others = order[:m], order[m:]
    A, x = rng.normal(size=(m, n)), rng.uniform(0.2, 0.9, n)
    A[:, basic] = positive_definite(rng, m, 3) @ np.linalg.qr(A[:, basic])[0]
    x[basic], x[others[0]] = rng.uniform(1.5, 3, m), 0
    # Choose the reduced gradient, with both signs in it, and build b to suit.
    r = np.zeros(n)
    r[others] = rng.uniform(0.5, 2, n - m) * rng.choice([-1, 1], n - m)
    r[others[1:3]] = abs(r[others[1:3]]) * [1, -1]
    Q = positive_definite(rng, n, 5) * 10 ** rng.uniform(-2, 1)
    g = r + A.T @ rng.normal(size=m)
    y = array(answer(Q, Q @ x - g, A, x), (n,), "The new point")

    p, tol = y - x, 1e-9
    require(np.linalg.norm(p) > tol, "It did not move, although x is no KKT point.")
    Z = null_space(A)
    require(close(Z @ (Z.T @ p), p, 1e-7), "The step changes A x: A d is not zero.")
    require(g @ p < 0, "The step does not go downhill.")

    def follows(d: np.ndarray) -> bool:
        return along(p[others], d[others])

    require(
        not follows(-r) and not follows(-r * ((r < 0) | (x > 0))),
        "Where r is positive, d should be scaled by x.",
    )
    require(not follows(-r * x), "Where r is negative, d should not be scaled by x.")
    require(
        follows(-r * x ** (r > 0)),
        "The direction is wrong. The basic variables are the largest entries of x, "
        "and the reduced gradient is zero in them.",
    )
    require(y.min() >= -tol, "The new point has a negative entry. Use the ratio test.")
    slope = (g + Q @ p) @ p / abs(g @ p)
    require(slope <= 1e-6, "The step goes past the minimum of f on its line.")
    require(
        slope >= -1e-6 or (y[p < -tol] <= tol).any(),
        "The step stops short: f is still falling, and no bound is in the way.",
    )
