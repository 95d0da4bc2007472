"""Random searches for a counter-example to the theorem of Chapter 5."""

import numpy as np
from scipy.linalg import orth


def test_projection():
    """thm-projection: for a subspace of any dimension, and not for a segment in it."""
    rng = np.random.default_rng(0)
    oblique = 0
    for _ in range(200):
        m = rng.integers(1, 5)
        rank = rng.integers(0, m + 1)
        A = rng.integers(-2, 3, (m, rank)) @ rng.integers(-2, 3, (rank, 4))
        b = A[:, 0] if rng.random() < 0.2 else rng.normal(size=m)
        basis = orth(A, rcond=1e-10)
        p = A @ np.linalg.lstsq(A, b, rcond=1e-10)[0]
        assert np.allclose(basis.T @ (b - p), 0)
        for move in rng.normal(size=(5, basis.shape[1])) if basis.size else []:
            v = p + basis @ move / np.linalg.norm(move)
            assert np.linalg.norm(b - v) > np.linalg.norm(b - p) + 1e-3
            assert np.linalg.norm(basis.T @ (b - v)) > 0.5
        segment = np.linspace(0, 0.1, 11)[:, None] * A[:, 0]
        nearest = min(segment, key=lambda v, b=b: np.linalg.norm(b - v))
        oblique += abs((b - nearest) @ A[:, 0]) > 0.5
    assert oblique > 20
