"""Random searches for a counter-example to the theorem on oblique projection."""

import numpy as np
from scipy.optimize import lsq_linear


def fit(A, b):
    """The least squares fit in the box |xᵢ| ≤ 1."""
    return lsq_linear(A, b, bounds=(-1, 1), method="bvls", tol=1e-14).x


def corners(n):
    return 2 * np.array(list(np.ndindex(*[2] * n))) - 1


def test_oblique_projection():
    """thm-oblique-projection on a box, and the nonexpansiveness that follows."""
    rng, clipping_fails = np.random.default_rng(0), 0
    for _ in range(100):
        n = rng.integers(1, 4)
        A = rng.normal(size=(n + rng.integers(3), n))
        b, other = 3 * rng.normal(size=(2, len(A)))
        c, x, Q = np.linalg.pinv(A) @ b, fit(A, b), A.T @ A
        assert np.max((corners(n) - x) @ Q @ (c - x)) < 1e-8
        for y in (np.clip(c, -1, 1), rng.uniform(-1, 1, n)):
            if np.linalg.norm(A @ (y - x)) > 0.01:  # No other point passes the test.
                assert np.max((corners(n) - y) @ Q @ (c - y)) > 1e-5
        clipping_fails += np.linalg.norm(np.clip(c, -1, 1) - x) > 0.1
        apart = np.linalg.norm(A @ (c - np.linalg.pinv(A) @ other))
        assert np.linalg.norm(A @ (x - fit(A, other))) <= apart + 1e-8
    assert clipping_fails > 10


def test_oblique_projection_needs_its_hypotheses():
    """thm-oblique-projection fails for dependent columns, or if S is not convex."""
    rng, ties, acute = np.random.default_rng(0), 0, 0
    for _ in range(50):
        A, b = rng.normal(size=(3, 2)), rng.normal(size=3)
        twice = A[:, [0, 0]]
        x = fit(twice, b)
        moved = x + np.array([0.1, -0.1])
        ties += abs(moved).max() <= 1 and np.allclose(twice @ moved, twice @ x)
        S, c = corners(2), np.linalg.pinv(A) @ b  # The corners alone.
        x = S[np.argmin(np.linalg.norm(S @ A.T - b, axis=1))]
        acute += np.max((S - x) @ A.T @ A @ (c - x)) > 0.01
    assert ties > 10 and acute > 10
