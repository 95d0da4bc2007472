"""The homework of "Trust regions"."""

import numpy as np
from numpy.random import Generator
from scipy.linalg import orth

from optlib_homework._problem import (
    Answer,
    Wrong,
    array,
    close,
    positive_definite,
    problem,
    require,
)


@problem
def subspace_step(answer: Answer, rng: Generator) -> None:
    n = int(rng.integers(4, 8))
    H, g = positive_definite(rng, n, 50), rng.normal(size=n)
    ratios = rng.uniform(0.2, 0.8), rng.uniform(1.2, 2)
    for ratio in ratios:
        _best_in_span(answer, H, g, ratio)
    # A diagonal H makes the two directions parallel even in floating point.
    axis = rng.normal() * np.eye(n)[rng.integers(n)]
    try:
        _best_in_span(answer, np.diag(np.diag(H)), axis, rng.choice(ratios))
    except Wrong as fault:
        raise Wrong(
            f"Here g is an eigenvector, and the span is a line. {fault}"
        ) from None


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
    angles = np.linspace(0, 2 * np.pi, 721)
    rivals = radius * (Z @ [np.cos(angles), np.sin(angles)][: Z.shape[1]]).T
    best = np.min(rivals @ g + np.sum(rivals @ H * rivals, axis=1) / 2)
    require(
        g @ p + p @ H @ p / 2 <= best + 1e-4 * abs(best),
        "The step ends on the edge, but the model is lower at another point of the "
        "edge, in the same plane. The dogleg is seldom the best step.",
    )
