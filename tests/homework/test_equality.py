import numpy as np
import pytest
from scipy.linalg import eigh, null_space
from scipy.optimize import minimize

from tests.homework.marking import accepts, rejects


def test_hw_equality_hadamard():
    rng = np.random.default_rng(0)
    for n in (2, 3, 4):
        for X in rng.normal(size=(100, n, n)):
            assert abs(np.linalg.det(X)) <= np.linalg.norm(X, axis=0).prod()
        X[:, 0] *= np.sign(np.linalg.det(X))
        steps = 1e-6 * np.eye(n * n).reshape(-1, n, n)
        slopes = (np.linalg.det(X + steps) - np.linalg.det(X - steps)) / 2e-6
        assert np.allclose(slopes, np.linalg.det(X) * np.linalg.inv(X).T.ravel())

        def lengths(x, n=n):
            return np.sum(x.reshape(n, n) ** 2, axis=0) - 1

        best = minimize(
            lambda x, n=n: -np.linalg.det(x.reshape(n, n)),
            (X / np.linalg.norm(X, axis=0)).ravel(),
            constraints={"type": "eq", "fun": lengths},
            tol=1e-12,
        ).x.reshape(n, n)
        assert np.allclose(best.T @ best, np.eye(n), atol=1e-5)


def reduced_hessian_eigenvalues(grad_f, hess_f, grad_h, hess_h):
    lam = np.linalg.lstsq(grad_h, -grad_f, rcond=None)[0]
    W = hess_f + sum(weight * H for weight, H in zip(lam, hess_h, strict=True))
    Z = np.linalg.qr(grad_h, mode="complete")[0][:, len(lam) :]
    return lam, np.linalg.eigvalsh(Z.T @ W @ Z)


def test_hw_equality_curvature():
    def another(grad_f, hess_f, grad_h, hess_h):
        lam = -np.linalg.solve(grad_h.T @ grad_h, grad_h.T @ grad_f)
        W = hess_f + np.einsum("i,ijk->jk", lam, hess_h)
        Z = null_space(grad_h.T) @ np.tri(len(grad_f) - len(lam))
        return list(lam), list(eigh(Z.T @ W @ Z, Z.T @ Z)[0][::-1])

    accepts(reduced_hessian_eigenvalues, another)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("-grad_f", "grad_f", "wrong sign"),
        ("weight * H", "0 * H", "f alone"),
        ("hess_f + sum", "hess_f - sum", "subtracted"),
        ("weight * H", "H", "weighted by its multiplier"),
        ("Z.T @ W @ Z", "W", "tangent subspace has dimension"),
        ("len(lam) :]", "len(lam) :] @ np.tri(len(W) - len(lam))", "orthonormal"),
        (
            "np.linalg.eigvalsh(Z.T @ W @ Z)",
            "np.linalg.svd(Z.T @ W @ Z)[1]",
            "not those of the reduced",
        ),
        (
            "np.linalg.eigvalsh(Z.T @ W @ Z)",
            "[e for e in eigh(Z @ Z.T @ W @ Z @ Z.T)[0] if abs(e) > 1e-9]",
            "tangent subspace has dimension",
        ),
        (
            "np.linalg.eigvalsh(Z.T @ W @ Z)",
            "eigh(Z @ Z.T @ W @ Z @ Z.T)[0][len(lam) :]",
            "not those of the reduced",
        ),
        (
            "np.linalg.lstsq(grad_h, -grad_f, rcond=None)[0]",
            "-grad_f @ grad_h / np.sum(grad_h**2, axis=0)",
            "gradient of L",
        ),
    ],
)
def test_mistakes_in_reduced_hessian_eigenvalues(old, new, says):
    rejects(reduced_hessian_eigenvalues, old, new, says)


def test_hw_equality_squared():
    """h has a double root, and halves. So u = 2λh obeys u ← 5/4 + u/4 and tends to 5/3.
    The tangential curvature is then 2u, not 5, so the ratio there is 1 − 5/(2u)."""
    w, x, lam, rows = np.array([3.0, 4.0]), np.array([-1.0, -1.0]), 2.0, []
    for _ in range(16):
        h = x @ x - 1
        rows.append((h, lam, 4 * x[0] - 3 * x[1]))
        W = 4 * lam * (h * np.eye(2) + 2 * np.outer(x, x))
        K = np.block([[W, 4 * h * x[:, None]], [4 * h * x, 0]])
        step = np.linalg.solve(K, -np.append(w + 4 * lam * h * x, h**2))
        x, lam = x + step[:2], lam + step[2]
    assert np.allclose(np.divide(rows[-1], rows[-2]), [0.5, 2, -0.5], rtol=0.01)
    assert np.isclose(2 * rows[-1][0] * rows[-1][1], 5 / 3, rtol=0.01)
    assert np.allclose(x, -w / 5, atol=1e-4)
