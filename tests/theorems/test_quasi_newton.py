"""Random searches for a case that breaks a theorem of Chapter 13."""

import numpy as np

from optlib.algorithms.quasi_newton import broyden_update, dfp_update


def rotated(rng, values):
    V = np.linalg.qr(rng.normal(size=(len(values), len(values))))[0]
    return V * values @ V.T


def least(S):
    return np.linalg.eigvalsh(S)[0]


def test_dfp_inherits_definiteness():
    """thm-dfp-definite, with n = 1, q along p, and pᵀq near 0. It needs both parts."""
    rng, singular = np.random.default_rng(0), []
    for n in rng.integers(1, 6, 200):
        S, (p, q) = rotated(rng, rng.choice([0.01, 1, 50], n)), rng.normal(size=(2, n))
        q = rng.choice([0, 1]) * (q - (p @ q) / (p @ p) * p) + rng.choice([0.01, 1]) * p
        assert least(dfp_update(S, p, q)) > 0
        assert least(dfp_update(S, p, -q)) < 0
        singular.append(
            least(dfp_update(rotated(rng, np.r_[0, 0, 1]), *np.ones((2, 3))))
        )
    assert np.allclose(singular, 0)


def broyden_steps(Q, x, S, phi, steps, share=1.0):
    """Steps on ½xᵀQx, each a share of the exact one, as columns, and the last S."""
    moves = []
    for _ in range(steps):
        d = -S @ Q @ x
        p = -share * (x @ Q @ d) / (d @ Q @ d) * d
        x, S = x + p, broyden_update(S, p, Q @ p, phi=phi)
        moves.append(p)
    return np.transpose(moves), S


def test_the_family_takes_conjugate_steps_and_finds_the_inverse():
    """thm-broyden-quadratic, which fails if the searches fall short."""
    rng, misses = np.random.default_rng(1), []
    for n in rng.integers(1, 5, 100):
        Q, x = rotated(rng, 3.0 ** np.arange(n)), rng.normal(size=n)
        S0, phi = rotated(rng, rng.uniform(0.5, 2, n)), rng.choice([0, 0.5, 1, 10])
        P, S = broyden_steps(Q, x, S0, phi, n)
        assert np.allclose(np.triu(P.T @ Q @ P, 1), 0, atol=1e-6)
        assert np.allclose(S @ Q, np.eye(n), atol=1e-5)
        assert np.allclose(P.sum(axis=1), -x, atol=1e-6)
        misses.append(
            abs(broyden_steps(Q, x, S0, phi, n, 0.7)[1] @ Q - np.eye(n)).max()
        )
    assert max(misses) > 0.1


def test_only_the_identity_gives_the_iterates_of_cg():
    """thm-broyden-quadratic: x₂ is the best point of the Krylov subspace if S₀ = I."""
    rng, misses = np.random.default_rng(2), []
    for phi in rng.choice([0, 0.5, 1, 10], 50):
        Q, x = rotated(rng, [1, 3, 3, 9, 20]), rng.normal(size=5)
        K = np.transpose([Q @ x, Q @ Q @ x])
        move = -K @ np.linalg.solve(K.T @ Q @ K, K.T @ Q @ x)
        assert np.allclose(broyden_steps(Q, x, np.eye(5), phi, 2)[0].sum(axis=1), move)
        P, _ = broyden_steps(Q, x, np.diag([1, 2, 3, 4, 5]), phi, 2)
        misses.append(np.linalg.norm(P.sum(axis=1) - move))
    assert max(misses) > 0.1


def test_self_scaling_never_raises_the_condition_number():
    """The claim of sec-self-scaling, which fails without γ and for a large φ."""
    rng, unscaled, beyond = np.random.default_rng(3), [], []
    for phi in rng.choice([0, 0.5, 1], 100):
        S, p = rotated(rng, rng.uniform(10, 50, 3)), rng.normal(size=3)
        scaled, before = (
            (p @ p) / (p @ S @ p) * S,
            np.linalg.cond(S),
        )  # Q = I, so q = p.
        assert np.linalg.cond(broyden_update(scaled, p, p, phi=phi)) <= before + 1e-9
        unscaled.append(np.linalg.cond(broyden_update(S, p, p, phi=phi)) / before)
        beyond.append(np.linalg.cond(broyden_update(scaled, p, p, phi=100)) / before)
    assert max(unscaled) > 2 and max(beyond) > 2
