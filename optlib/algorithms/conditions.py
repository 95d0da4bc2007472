"""The first- and second-order conditions at one point (Chapter 3).

`inward` is 1 for a variable at its lower bound, −1 at its upper bound, and otherwise 0.
"""

from typing import Any

import numpy as np

from .basics import Matrix, Vector


def feasible_moves(directions: Matrix, inward: Any) -> Matrix:
    """Each row and its opposite, with 0 for any entry that would cross a bound."""
    both_ways = np.vstack([directions, -directions])
    return np.where(both_ways * inward < 0, 0.0, both_ways)


def curvature(H: Matrix, d: Vector, *, error: Matrix | None = None) -> float:
    """dᵀHd, or 0 if the error in the entries of H could explain it."""
    error = 1e-12 * abs(H) if error is None else error
    return float(d @ H @ d) if abs(d @ H @ d) > abs(d) @ error @ abs(d) else 0.0


def is_minimizer(
    g: Vector, H: Matrix, inward: Any = 0, *, error: Matrix | None = None
) -> tuple[str, Vector | None]:
    """Answer "yes", "undecided", or "no" with a direction along which f falls."""
    axes = np.eye(len(g))
    downhill = [d for d in feasible_moves(axes, inward) if g @ d < 0]
    if downhill:  # 1. The first-order condition fails.
        return "no", min(downhill, key=g.dot)
    free = axes[g == 0]  # 2. Keep the variables that have no slope.
    eigenvectors = np.linalg.eigh(free @ H @ free.T)[1].T @ free
    if all(curvature(H, v, error=error) > 0 for v in eigenvectors):
        return "yes", None  # The sufficient condition holds.
    for d in feasible_moves(np.vstack([eigenvectors, free]), inward):
        if curvature(H, d, error=error) < 0:  # 3. The second-order condition fails.
            return "no", d
    return "undecided", None  # 4. The tests cannot tell.


def classify(
    g: Vector, H: Matrix, inward: Any = 0, *, error: Matrix | None = None
) -> str:
    """The kind of a point, from the test for a minimizer of f and of −f."""
    lowest, _ = is_minimizer(g, H, inward, error=error)
    highest, _ = is_minimizer(-g, -H, inward, error=error)
    if lowest == "yes":
        return "minimizer"
    if highest == "yes":
        return "maximizer"
    if lowest == highest == "no":
        return "neither" if g.any() else "saddle"
    return "undecided"
