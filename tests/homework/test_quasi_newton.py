import numpy as np
import pytest

from optlib.unconstrained import bfgs_update, dfp_update
from optlib_homework._problem import positive_definite
from tests.homework.marking import accepts, rejects


def test_hw_quasi_newton_error():
    """The new error is P E P, where P = I − uuᵀ."""
    rng = np.random.default_rng(0)
    for _ in range(200):
        n = rng.integers(2, 6)
        root, S = positive_definite(rng, n, 4), rng.normal(size=(n, n))
        S, p = S + S.T, rng.normal(size=n)
        q, length = root @ root @ p, np.linalg.norm(root @ p)
        E, new = (root @ T @ root - np.eye(n) for T in (S, bfgs_update(S, p, q)))
        u = root @ p / length
        P = np.eye(n) - np.outer(u, u)
        assert np.allclose(new, P @ E @ P)
        assert np.sum(new**2) <= np.sum(E**2) - np.sum((E @ u) ** 2)
        assert np.allclose(length * E @ u, root @ (S @ q - p))


def factored_bfgs(K, p, q):
    if p @ q <= 0:
        return K
    w = K.T @ p
    v = np.sqrt(p @ q / (w @ w)) * w
    return K + np.outer(q - K @ v, v) / (v @ v)


def by_a_unit_vector(K, p, q):
    """Replace what K does along u, and keep what it does across."""
    curvature = sum(a * b for a, b in zip(p, q, strict=True))
    if curvature > 0:
        u = p @ K / np.linalg.norm(p @ K)
        K = K @ (np.eye(len(u)) - u[:, None] * u) + q[:, None] * u / curvature**0.5
    return K.tolist()


def test_hw_quasi_newton_factor():
    accepts(factored_bfgs, by_a_unit_vector)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("K.T @ p", "K @ p", "multiples of v"),
        ("np.sqrt(p @ q / (w @ w))", "p @ q / (w @ w)", "length of v"),
        ("np.sqrt", "-np.sqrt", "negative multiple"),
        ("p @ q <= 0", "False", "return K as it was"),
        ("p @ q <= 0", "p @ q < 0", "return K as it was"),
        ("return K +", "return np.linalg.cholesky(K @ K.T) +", "rank one"),
        ("p @ q <= 0", "p @ q < 0 or not q.any()", "return K as it was"),
        ("p @ q <= 0", "p @ q <= 1e-10", "K is unchanged"),
        ("        return K\n", "        return np.eye(len(K))\n", "return K as it was"),
    ],
)
def test_mistakes_in_factored_bfgs(old, new, says):
    rejects(factored_bfgs, old, new, says)


def recovery(update, size):
    """Before each step, the large eigenvalue of B and sin² of the angle between the
    step and the eigenvector of 1."""
    S, x, rows = np.diag([1, 1 / size]), np.array([1, np.sqrt(size)]), []
    while np.linalg.norm(x) > 1e-4 * np.sqrt(1 + size):
        p, (values, vectors) = -S @ x, np.linalg.eigh(S)
        assert abs(values[1] - 1) < 1e-8
        rows.append((1 / values[0], (vectors[:, 0] @ p) ** 2 / (p @ p)))
        x, S = x + p, update(S, p, p)
    return np.transpose(rows)


@pytest.mark.parametrize("size", [10, 100, 1000, 10_000])
def test_hw_quasi_newton_recovery(size):
    """One eigenvalue stays 1, and t = (λ − 1) sin² is of order 1 while λ is large.
    BFGS divides λ by 1 + t and DFP subtracts t: about log λ steps, against λ."""
    large, sine2 = recovery(bfgs_update, size)
    t = (large - 1) * sine2
    assert np.allclose(large[1:], (large / (1 + t))[:-1])
    assert np.all((t[large > 5] > 0.5) & (t[large > 5] < 2))
    assert abs(large.size - np.log(size) - 5.5) < 1
    large, sine2 = recovery(dfp_update, size)
    t = (large - 1) * sine2
    assert np.allclose(large[1:], (large - t)[:-1])
    assert np.allclose(t[large > 20], 1, atol=0.15)
    assert abs(large.size - size) < 8 + size / 100
