import numpy as np
import pytest

from optlib import linalg
from tests.homework.marking import accepts, rejects


def test_hw_iterative_equations_dominant():
    rng = np.random.default_rng(0)
    for _ in range(50):
        n = rng.integers(2, 7)
        A = rng.normal(size=(n, n)) * (1 - np.eye(n))
        A += np.diag(abs(A).sum(axis=1) * rng.uniform(1, 2, n) * rng.choice([-1, 1], n))
        jacobi, seidel = (
            np.linalg.norm(linalg.iteration_matrix(A, method), np.inf)
            for method in ("jacobi", "gauss-seidel")
        )
        assert seidel <= jacobi + 1e-12 and jacobi < 1


def kaczmarz_sweeps(A, b, x, omega, sweeps):
    X = [x]
    for _ in range(sweeps):
        for i in range(len(b)):
            x = x + omega * (b[i] - A[i] @ x) / (A[i] @ A[i]) * A[i]
        X.append(x)
    return np.array(X)


def with_unit_normals(A, b, x, omega, sweeps):
    lengths, X = np.linalg.norm(A, axis=1), [list(x)]
    for _ in range(sweeps):
        for u, offset in zip(A / lengths[:, None], b / lengths, strict=True):
            foot = x - np.outer(u, u) @ x + offset * u
            x = (1 - omega) * x + omega * foot
        X.append(list(x))
    return X


def test_hw_iterative_equations_kaczmarz():
    accepts(kaczmarz_sweeps, with_unit_normals)
    swapped = np.array([[-2, 3], [2, -1]])
    assert np.allclose(kaczmarz_sweeps(swapped, np.ones(2), np.zeros(2), 1, 99)[-1], 1)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("omega * ", "", "omega was not used"),
        ("A[i] @ x", "A[i] @ X[-1]", "the newest x"),
        ("(A[i] @ A[i])", "np.linalg.norm(A[i])", "squared length"),
        ("range(len(b))", "reversed(range(len(b)))", "last to first"),
        ("x + omega", "x - omega", "not one sweep on"),
        ("X.append(x)", "X.append(np.linalg.pinv(A) @ b)", "not one sweep on"),
        ("x = x + ", "x += ", "overwrote"),
        ("range(len(b))", "range(min(A.shape))", "not one sweep on"),
        ("omega * ", "min(omega, 1) * ", "omega was not used"),
        ("        X.append(x)", "            X.append(x)", "has shape"),
    ],
)
def test_mistakes_in_kaczmarz_sweeps(old, new, says):
    rejects(kaczmarz_sweeps, old, new, says)


def test_hw_iterative_equations_weighted():
    """An eigenvalue λ of Jacobi becomes 1 − ω(1 − λ). With ω = 0.8 only smooth waves
    last, and the checkerboard grows once ω passes 2/(1 + μ), which is 1.01."""
    line = 2 * np.eye(15) - np.eye(15, k=1) - np.eye(15, k=-1)
    A, mu = np.kron(line, np.eye(15)) + np.kron(np.eye(15), line), np.cos(np.pi / 16)
    smooth = np.kron(*2 * [np.sin(np.pi * np.arange(1, 16) / 16)])
    checkerboard = smooth * (-1) ** np.arange(225)
    for omega, rate in [(0.8, 0.2 + 0.8 * mu), (1, mu), (1.1, 0.1 + 1.1 * mu)]:
        X = [np.eye(225)[112]]
        for _ in range(300):
            X.append(X[-1] - omega * A @ X[-1] / 4)
        assert np.isclose(np.linalg.norm(X[300]) / np.linalg.norm(X[299]), rate)
        share = (checkerboard @ X[20]) / (smooth @ X[20])
        factors = 1 - omega * (1 + mu), 1 - omega * (1 - mu)
        assert np.isclose(share, (factors[0] / factors[1]) ** 20)
