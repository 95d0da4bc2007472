from itertools import product

import numpy as np


def least_on_the_cube(P, q):
    """The minimum on |xᵢ| ≤ 1, from the stationary points of all its faces."""
    values = []
    for face in product([-1.0, 0.0, 1.0], repeat=len(q)):
        x = np.array(face)
        free = x == 0
        x[free] = np.linalg.pinv(P[free][:, free]) @ -(P @ x + q)[free]
        if abs(x).max() <= 1:
            values.append(x @ P @ x / 2 + q @ x)
    return min(values)


def gaps(rng, sign):
    """(f − f*)/mτ at central points. We choose x and τ, and then the q that fits."""
    for n in rng.integers(1, 4, 50):
        root = rng.normal(size=(rng.integers(n + 1), n))  # P has any rank, or is 0.
        P, x = sign * root.T @ root, rng.uniform(-1, 1, n)
        G = np.vstack([np.eye(n), -np.eye(n), np.eye(n)[: rng.integers(2)]])
        tau = 10 ** rng.uniform(-4, 1)
        q = -P @ x - G.T @ (tau / (1 - G @ x))
        yield (x @ P @ x / 2 + q @ x - least_on_the_cube(P, q)) / (len(G) * tau)


def test_a_central_point_is_within_m_tau_if_the_program_is_convex():
    """thm-central-gap, with singular P and repeated rows."""
    rng = np.random.default_rng(0)
    assert all(-1e-8 <= gap <= 1 for gap in gaps(rng, 1))
    assert any(gap > 2 for gap in gaps(rng, -1))
