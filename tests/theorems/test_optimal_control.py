from itertools import product

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import minimize

from optlib.algorithms.optimal_control import (
    adjoint_gradient,
    minimum_energy,
    riccati_recursion,
)


def systems(rng, count):
    """Small whole numbers, so that A is often singular or the pair uncontrollable."""
    for n, m, N in rng.integers(1, [4, 3, 5], (count, 3)):
        yield rng.integers(-1, 2, (n, n)), rng.integers(-1, 2, (n, m)), N


def responses(A, B, N):
    """For k = 0 to N, the matrix that takes (x_0, u_0, …, u_N−1) to x_k."""
    n, m = B.shape
    x, *inputs = np.split(np.eye(n + m * N), n + m * np.arange(N))
    states = [x]
    for u in inputs:
        states.append(A @ states[-1] + B @ u)
    return states


def test_the_gramian_decides_what_is_reached_and_with_what_energy():
    """thm-minimum-energy, in both directions."""
    rng, seen = np.random.default_rng(0), set()
    for A, B, N in systems(rng, 100):
        powers = [np.linalg.matrix_power(A, k) @ B for k in range(N)]
        W, (x0, target) = sum(M @ M.T for M in powers), rng.normal(size=(2, len(A)))
        u, last = minimum_energy(A, B, x0, target, N), responses(A, B, N)[-1]
        regular = abs(np.linalg.det(W)) > 0.5  # It is a whole number.
        assert np.allclose(last @ np.append(x0, u), target) == regular
        seen.add(regular)
        if regular:
            d, C = target - last[:, : len(A)] @ x0, last[:, len(A) :]
            assert np.allclose(u, np.linalg.lstsq(C, d, rcond=None)[0])
            assert np.allclose(u, C.T @ np.linalg.solve(W, d))
            assert np.isclose(u @ u, d @ np.linalg.solve(W, d))
    assert seen == {True, False}


def feedback_is_optimal(A, B, N, Q, R, Q_N):
    """Compare with one minimization of the cost over all the inputs."""
    n, m = B.shape
    *states, last = responses(A, B, N)
    H = sum(X.T @ Q @ X for X in states) + last.T @ Q_N @ last
    H += block_diag(np.zeros((n, n)), *[R] * N)
    if np.linalg.eigvalsh(H[n:, n:])[0] < 1e-9:
        return False  # The minimizer is not unique, or there is none.
    gains = np.linalg.solve(H[n:, n:], H[n:, :n])
    K, P = riccati_recursion(A, B, Q, R, Q_N, N)
    cost = H[:n, :n] - H[:n, n:] @ gains
    return np.allclose(K[0], gains[:m]) and np.allclose(P[0], cost)


def test_the_riccati_gains_are_optimal_for_convex_costs():
    """thm-riccati, with weights of any rank. No sign condition can be dropped."""
    rng, dropped = np.random.default_rng(0), []
    for A, B, N in systems(rng, 60):
        n, m = B.shape
        roots = [rng.normal(size=(rng.integers(n + 1), n)) for _ in range(2)]
        (Q, Q_N), R = (S.T @ S for S in roots), np.diag(rng.uniform(0.1, 2, m))
        assert feedback_is_optimal(A, B, N, Q, R, Q_N)
        changes = [(-Q, R, Q_N), (Q, 0 * R, 0 * Q_N), (Q, R, -Q_N)]
        dropped.append([feedback_is_optimal(A, B, N, *each) for each in changes])
    assert not np.all(dropped, axis=0).any()


def principle(rng, r, choices=None):
    """At a minimizer of J, the least ∇H·(v − u) and the least H(v) − H(u).

    F = sin x + bu, ℓ = ru²/2 and ℓ_N = 2(x − target)². U is [−1, 1], or `choices`.
    """
    b, target, x0 = rng.uniform(0.7, 1.5), rng.normal(), rng.normal(size=1)

    def F(x, u):
        return np.sin(x) + b * u

    def J(u):
        return r * (u @ u) / 2 + 2 * (F(F(x0[0], u[0]), u[1]) - target) ** 2

    if choices:
        u = min(map(np.array, product(choices, repeat=2)), key=J)
    else:
        u = minimize(J, rng.uniform(-1, 1, 2), bounds=[(-1, 1)] * 2, tol=1e-12).x
    u, v = u[:, None], np.array(choices or np.linspace(-1, 1, 21))
    costates, gradient = adjoint_gradient(
        F,
        lambda x, u: (np.cos(x)[None], np.array([[b]])),
        lambda x, u: (0 * x, r * u),
        lambda x: 4 * (x - target),
        x0,
        u,
    )
    rise = r * (v**2 - u**2) / 2 + costates[1:] * b * (v - u)
    return (gradient * (v - u)).min(), rise.min()


def test_the_minimum_principle_needs_each_convexity():
    """thm-minimum-principle, for convex, linear and concave Hamiltonians."""
    rng = np.random.default_rng(0)
    for r in (1, 0, -1):
        slopes, rises = np.transpose([principle(rng, r) for _ in range(8)])
        assert slopes.min() > -1e-4
        assert rises.min() > -1e-4 if r >= 0 else rises.min() < -0.01
    assert min(principle(rng, 1, [-1.0, 1.0])[0] for _ in range(8)) < -0.1
