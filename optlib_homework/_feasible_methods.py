"""The homework of "Staying feasible"."""

import numpy as np
from numpy.random import Generator
from scipy.linalg import null_space

from optlib_homework._problem import (
    Answer,
    Wrong,
    along,
    array,
    close,
    positive_definite,
    problem,
    require,
)


@problem
def reduced_gradient_step(answer: Answer, rng: Generator, case: int) -> None:
    # What ends the step. In every other round of these, the step length exceeds 1.
    end = ("minimum", "nonbasic", "basic", "no bound")[case % 4]
    size = (3, 0.1)[case // 4 % 2]
    m = 1 + case % 3
    n = m + int(rng.integers(4, 7))
    order = rng.permutation(n)
    basic, others = order[:m], order[m:]
    x = rng.uniform(0.2, 0.9, n)
    x[basic], x[others[:2]] = rng.uniform(1.5, 3, m), 0
    # Choose r, with each sign both on a bound and off it. Build A, Q and b to suit.
    r = np.zeros(n)
    r[others] = size * rng.uniform(1, 2, n - m) * (-1) ** np.arange(n - m)
    if end == "no bound":
        r[others[2:]] = -abs(r[others[2:]])
    d = -r * x ** (r > 0)
    # The basic variables fall slowly, or faster than all the others, or rise.
    d[basic] = -x[basic] * size * rng.uniform(0.2, 0.5, m)
    d[basic] *= {"basic": 15, "no bound": -1}.get(end, 1)
    A = rng.normal(size=(m, n))
    A[:, basic] = positive_definite(rng, m, 3) @ np.linalg.qr(A[:, basic])[0]
    A[:, others[1]] -= A @ d / d[others[1]]
    best = rng.uniform(0.2, 0.4) / size * (1 if end == "minimum" else 10)
    Q = positive_definite(rng, n, 5)
    Q *= -(r @ d) / (best * d @ Q @ d)
    g = r + A.T @ rng.normal(size=m)
    y = array(answer(Q, Q @ x - g, A, x), (n,), "The new point")

    p, tol = y - x, 1e-9
    require(np.linalg.norm(p) > tol, "It did not move, although x is no KKT point.")
    Z = null_space(A)
    require(close(Z @ (Z.T @ p), p, 1e-7), "The step changes A x: A d is not zero.")
    require(g @ p < 0, "The step does not go downhill.")

    def follows(direction: np.ndarray) -> bool:
        return along(p[others], direction[others])

    if not follows(d):
        require(
            not follows(-r) and not follows(-r * ((r < 0) | (x > 0))),
            "Where r is positive, d should be scaled by x.",
        )
        require(
            not follows(-r * x), "Where r is negative, d should not be scaled by x."
        )
        raise Wrong(
            "The direction is wrong. The basic variables are the largest entries of "
            "x, and the reduced gradient is zero in them."
        )
    require(
        y.min() >= -tol,
        "The new point has a negative entry. Use the ratio test, on every variable.",
    )
    slope = (g + Q @ p) @ p / abs(g @ p)
    require(slope <= 1e-6, "The step goes past the minimum of f on its line.")
    require(
        slope >= -1e-6 or (y[p < -tol] <= tol).any(),
        "The step stops short: f is still falling, and no bound is in the way.",
    )
