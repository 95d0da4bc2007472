"""Random searches for a counter-example to the theorems of Chapter 7."""

from itertools import islice

import numpy as np

from optlib.algorithms.equations import newton_raphson, splitting_method


def test_splitting():
    """thm-splitting: the rate is ρ, also with no basis of eigenvectors."""
    rng = np.random.default_rng(0)
    for _ in range(25):
        n, rho = rng.integers(1, 4), rng.choice([0.5, 0.9, 1.1])
        V = np.linalg.qr(rng.normal(size=(n, n)))[0]
        spectrum = rho * np.r_[rng.choice([-1, 1]), rng.choice([-1, 0, 1], n - 1)]
        M = V @ (np.diag(spectrum) + np.eye(n, k=1)) @ V.T
        K = np.diag(rng.uniform(1, 2, n))
        sweeps = splitting_method(K - K @ M, np.zeros(n), rng.normal(size=n), K)
        error = np.linalg.norm(next(islice(sweeps, 300, None)))
        assert np.isclose(error ** (1 / 300), rho, rtol=0.06)
        assert (error < 1e-6) == (rho < 1)


def test_splitting_needs_each_hypothesis():
    """thm-splitting: a special start beats ρ, and a singular A converges with ρ = 1."""
    rng = np.random.default_rng(0)
    for c in rng.uniform(0.1, 0.5, 10):
        zero, K = np.zeros(2), np.eye(2)
        sweeps = splitting_method(np.diag([1 - c, 3]), zero, np.array([1.0, 0]), K)
        assert np.linalg.norm(next(islice(sweeps, 50, None))) < 1e-9  # Yet ρ = 2.
        A, start = c * np.array([[1, -1], [-1, 1]]), rng.normal(size=2)
        sweeps = splitting_method(A, zero, start, K)
        assert np.allclose(next(islice(sweeps, 200, None)), start.mean())


def newton_errors(r, J, start):
    """The errors of three steps toward a root at the origin."""
    return np.linalg.norm(list(islice(newton_raphson(r, J, start), 4)), axis=1)


def test_newton_system():
    """thm-newton-system: r(x) = Ax + B(x²), near its root at the origin."""
    rng = np.random.default_rng(0)
    for _ in range(50):
        n = rng.integers(1, 4)
        A, B = (np.linalg.qr(rng.normal(size=(n, n)))[0] for _ in range(2))
        start = rng.uniform(0.01, 0.05, n)

        def errors(A, power, B=B, start=start):
            return newton_errors(
                lambda x: A @ x + B @ abs(x) ** power,
                lambda x: A + B * power * np.sign(x) * abs(x) ** (power - 1),
                start,
            )

        e = errors(A, 2)
        assert np.all(e[1:] <= 2 * e[:-1] ** 2 + 1e-15)
        e = errors(0 * A, 2)  # A singular Jacobian: the error only halves.
        assert np.allclose(e[1:], e[:-1] / 2)
        e = errors(A, 1.5)  # No second derivative: no constant bounds the quotients.
        assert e[3] > 10 * e[2] ** 2
        far = 100 * start + 1
        e = newton_errors(np.arctan, lambda x: np.diag(1 / (1 + x**2)), far)
        assert np.all(np.diff(e) > 0)
