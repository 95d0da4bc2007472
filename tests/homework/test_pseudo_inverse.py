from itertools import combinations

import numpy as np
import pytest
from scipy.linalg import null_space

from tests.homework.marking import accepts, rejects


def test_hw_pseudo_inverse_penrose():
    rng = np.random.default_rng(0)
    for _ in range(30):
        r = rng.integers(1, 4)
        m, n = r + rng.integers(0, 3, 2)
        B, C = rng.normal(size=(m, r)), rng.normal(size=(r, n))
        A, X = B @ C, np.linalg.pinv(C) @ np.linalg.pinv(B)
        assert np.allclose(X, np.linalg.pinv(A, 1e-12))
        # Any change N that keeps the three linear conditions breaks X A X = X.
        changes = np.eye(n * m).reshape(-1, n, m)
        images = [
            np.r_[(A @ N @ A).flat, (A @ N - N.T @ A.T).flat, (N @ A - A.T @ N.T).flat]
            for N in changes
        ]
        free = null_space(np.transpose(images), 1e-10).T.reshape(-1, n, m)
        assert len(free) == (m - r) * (n - r)
        for N in free:
            assert np.allclose((X + N) @ A @ (X + N), X, atol=1e-6)


def one_sided_jacobi(A, sweeps):
    V = np.eye(A.shape[1])
    for _ in range(sweeps):
        for i, j in combinations(range(len(V)), 2):
            u, v = A @ V[:, i], A @ V[:, j]
            angle = np.arctan(2 * (u @ v) / (u @ u - v @ v)) / 2 if u @ v else 0
            c, s = np.cos(angle), np.sin(angle)
            V[:, i], V[:, j] = c * V[:, i] + s * V[:, j], c * V[:, j] - s * V[:, i]
    return V


def by_tangents(A, sweeps):
    n = A.shape[1]
    G, V = A.T @ A, np.eye(n)
    for i, j in sweeps * list(zip(*np.triu_indices(n, 1), strict=True)):
        if abs(G[i, j]) > 1e-12:
            z = (G[j, j] - G[i, i]) / (2 * G[i, j])
            t, R = np.copysign(1, z) / (abs(z) + np.hypot(1, z)), np.eye(n)
            R[np.ix_([i, j], [i, j])] = np.array([[1, t], [-t, 1]]) / np.hypot(1, t)
            G, V = R.T @ G @ R, V @ R
    return V.tolist()


def test_hw_pseudo_inverse_jacobi():
    accepts(one_sided_jacobi, by_tangents)
    A = np.random.default_rng(0).normal(size=(7, 5))
    lengths = np.linalg.norm(A @ one_sided_jacobi(A, 8), axis=0)
    assert np.allclose(np.sort(lengths)[::-1], np.linalg.svd(A, compute_uv=False))


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("V[:, j] - s *", "V[:, j] + s *", "V is not orthogonal"),
        ("(u @ u - v @ v)", "(v @ v - u @ u)", "its sign"),
        ("A @ V[:, i], A @ V[:, j]", "A[:, i], A[:, j]", "the current A V"),
        ("arctan(2 * (u @ v) / (", "arctan2(2 * (u @ v), (", "45 degrees"),
        ("return V", "return np.linalg.svd(A)[2].T", "product of the rotations"),
        (" if u @ v else 0", "", "orthogonal already"),
        ("if u @ v else", "if u @ u != v @ v else", "either way"),
        ("range(sweeps)", "range(1)", "product of the rotations"),
        ("np.eye(A.shape[1])", "np.eye(len(A))", "raised ValueError"),
    ],
)
def test_mistakes_in_one_sided_jacobi(old, new, says):
    rejects(one_sided_jacobi, old, new, says)


def test_hw_pseudo_inverse_schulz():
    """Xₖ has (1 − (1 − σ²/100)^(2^k))/σ for 1/σ. Rounding that maps the left null space
    to the null space is doubled by each step, and the product X A X removes it."""

    def run(A):
        X = [A.T / 100]
        for _ in range(50):
            X.append(2 * X[-1] - X[-1] @ A @ X[-1])
        return np.array(X), abs(X - np.linalg.pinv(A, 1e-12)).max(axis=(1, 2))

    A = np.array([[1, 2, 3], [2, 1, 3], [2, -1, 1], [4, 2, 6]])
    X, errors = run(A)
    U, sigma, Vt = np.linalg.svd(A)
    for k in range(12):
        gains = (1 - (1 - sigma[:2] ** 2 / 100) ** 2**k) / sigma[:2]
        assert np.allclose(X[k], Vt[:2].T * gains @ U[:, :2].T)
    assert errors.argmin() in (9, 10) and errors.min() < 1e-13
    assert np.allclose(errors[21:] / errors[20:-1], 2, rtol=0.01)
    assert np.allclose(X[40] @ A @ X[40], X[10], rtol=0, atol=1e-12)
    assert run(A[:, :2])[1][12:].max() < 1e-13
