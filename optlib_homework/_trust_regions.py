"""The homework of "Trust regions"."""

import numpy as np
from numpy.random import Generator
from scipy.linalg import orth

from optlib_homework._problem import (
    Answer,
    array,
    close,
    noting,
    positive_definite,
    problem,
    require,
)


@problem
def subspace_step(answer: Answer, rng: Generator, case: int) -> None:
    n = int(rng.integers(4, 8))
    H, g = positive_definite(rng, n, 50), rng.normal(size=n)
    ratio = rng.uniform(1.2, 2) if case % 2 else rng.uniform(0.3, 0.7)
    if case % 4 < 2:
        _best_in_span(answer, H, g, ratio)
        return
    # Powers of 2 on a diagonal make the two directions parallel even in floating point.
    H = np.diag(2.0 ** rng.permutation(n))
    g = rng.choice([-3, -2, 2, 3]) * np.eye(n)[rng.integers(n)]
    with noting("Here g is an eigenvector, and the span is a line."):
        _best_in_span(answer, H, g, ratio)


def _best_in_span(answer: Answer, H: np.ndarray, g: np.ndarray, ratio: float) -> None:
    """Try a radius of `ratio` times the length of Newton's step."""
    newton = -np.linalg.solve(H, g)
    radius = float(ratio * np.linalg.norm(newton))
    Z = orth(np.column_stack([g, newton]))
    p = array(answer(H, g, radius), g.shape, "The step")
    require(g @ p < 0, "The step does not go downhill.")
    require(close(Z @ (p @ Z), p, 1e-5), "The step is not in the span of g and H^-1 g.")
    if ratio > 1:
        require(close(p, newton, 1e-4), "The step is not Newton's, although that fits.")
        return
    length = np.linalg.norm(p) / radius
    require(
        abs(length - 1) <= 1e-5,
        f"The step is {length:.6g} times as long as the radius, and should end on the "
        "edge. Do your coordinates in the plane keep lengths?",
    )
    # At the best point of the edge, the model's slope in the plane points along −p.
    slope = Z @ ((g + H @ p) @ Z)
    size = float(np.linalg.norm(Z.T @ H @ Z, 2) * radius + np.linalg.norm(g))
    require(
        close(slope, -np.linalg.norm(slope) * p / radius, 1e-5, scale=size),
        "The step ends on the edge, but the model is lower at another point of the "
        "edge, in the same plane. The dogleg is seldom the best step.",
    )
