"""The homework of "Cutting planes and ellipsoids"."""

import numpy as np
from numpy.random import Generator
from scipy.optimize import nnls

from optlib_homework._problem import (
    Answer,
    Array,
    Wrong,
    array,
    close,
    limited,
    positive_definite,
    problem,
    require,
    two_runs,
)


@problem
def supporting_hyperplanes(answer: Answer, rng: Generator, case: int) -> None:
    # In a long run the LP's answer rests on several cuts at once.
    n, steps = 3 + case % 2, 8 if case % 10 == 0 else 3
    c, radius = rng.normal(size=n), rng.uniform(2, 3)
    c[:2] = abs(c[:2]) * [1, -1]  # The first LP meets a lower and an upper bound.
    # Two ellipsoids that hold the origin, and lie well inside the box.
    shapes = np.array([positive_definite(rng, n, 6) for _ in range(2)])
    centers = rng.uniform(-0.15, 0.15, (2, n))

    def levels(x: Array) -> Array:
        return np.array(np.einsum("ki,kij,kj->k", x - centers, shapes, x - centers) - 1)

    def g(x: Array) -> float:
        return float(levels(x).max())

    def subgradient(x: Array) -> Array:
        worst = levels(x).argmax()
        return np.array(2 * shapes[worst] @ (x - centers[worst]))

    def solves(x: Array, cut_at: Array) -> bool:
        """The KKT conditions of the LP that has the cuts made at those points."""
        A = np.vstack([np.eye(n), -np.eye(n), *map(subgradient, cut_at)])
        cuts = [-g(w) - subgradient(w) @ (x - w) for w in cut_at]
        slacks = np.concatenate([radius - x, radius + x, cuts])
        active = A[slacks < 1e-6]
        return bool(
            slacks.min() > -1e-6 and len(active) and nnls(active.T, -c)[1] < 1e-6
        )

    endless = "It calls g or subgradient without end. Does the search for y stop?"
    given = (limited(function, 1000 * steps, endless) for function in (g, subgradient))
    value = answer(c, *given, radius, steps, rows=steps)
    xs, ys = two_runs(value, "the x_k", "the y_k")
    X = array(xs, (steps, n), "The array of the x_k")
    Y = array(ys, (steps, n), "The array of the y_k")
    signs = " Without `bounds`, `linprog` assumes x ≥ 0." if X.min() > -1e-9 else ""
    for k, (x, y) in enumerate(zip(X, Y, strict=True)):
        if not solves(x, Y[:k]):
            require(
                not solves(x, X[:k]),
                f"x_{k} comes from Kelley's cuts, made at the x_k. Cut at the y_k.",
            )
            require(
                not solves(x, Y[k - 1 : k]),
                f"x_{k} obeys only the newest cut. Keep all of them.",
            )
            raise Wrong(f"x_{k} does not solve the LP of the box and the cuts.{signs}")
        share = x @ y / (x @ x)
        require(
            0 < share <= 1 and close(y, share * x, 1e-6),
            f"y_{k} is not on the segment from the origin to x_{k}.",
        )
        require(abs(g(y)) < 1e-7, f"y_{k} is not on the boundary: g is {g(y):.1e}.")
