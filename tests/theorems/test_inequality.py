"""Random searches for a counter-example to each theorem of "Inequality constraints"."""

import numpy as np
import pytest
from scipy.optimize import nnls


def symmetric(rng, n):
    B = rng.normal(size=(n, n))
    return B + B.T


def test_kuhn_tucker():
    """thm-kuhn-tucker, on the lens between two unit disks, unless they only touch."""
    rng, t, sizes = np.random.default_rng(0), np.linspace(-1, 1, 2001), set()
    failures = 0
    for _ in range(100):
        H, w = symmetric(rng, 2) + 3 * np.eye(2), rng.normal(size=2)
        a = rng.uniform(0.1, 0.9)
        centers = np.array([[-a, 0], [a, 0]])
        arc = np.c_[np.cos(t * np.arccos(a)) - a, np.sin(t * np.arccos(a))]
        X = np.vstack([arc, -arc, np.linalg.solve(H, -w)])
        g = np.sum((X[:, None] - centers) ** 2, axis=2) - 1
        f = np.sum(X @ H * X, axis=1) / 2 + X @ w
        best = np.argmin(np.where(g.max(axis=1) < 1e-9, f, np.inf))
        x, active = X[best], g[best] > -1e-9
        assert nnls(2 * (x - centers).T * active, -(H @ x + w))[1] < 0.02
        sizes.add(active.sum())
        failures += (
            nnls(2 * centers.T / a, -w)[1] > 0.1
        )  # If a = 1, only 0 is feasible.
    assert sizes == {0, 1, 2} and failures > 50


@pytest.mark.parametrize("dropped", [None, "f", "g", "h"])
def test_kuhn_tucker_convex(dropped):
    """thm-kuhn-tucker-convex, with singular Hessians and weakly active constraints."""
    rng, beaten, feasible = np.random.default_rng(0), 0, 0
    for _ in range(100):
        # h = x₃ + βx₁², g = Ax + κ(vᵀx)² and f = wᵀx + ρ(uᵀx)² have a KKT point at 0.
        rho, kappa = (-1 if dropped == k else rng.integers(2) for k in "fg")
        beta = rng.normal() if dropped == "h" else 0
        A, (u, v) = rng.integers(-1, 2, (2, 3)), rng.normal(size=(2, 3))
        w = -rng.integers(2, size=2) @ A - [0, 0, rng.normal()]
        X = rng.normal(size=(300, 3))
        X[:, 2] = -beta * X[:, 0] ** 2
        X = X[(X @ A.T + kappa * (X @ v)[:, None] ** 2 <= 0).all(axis=1)]
        beaten += (X @ w + rho * (X @ u) ** 2 < -1e-9).any()
        feasible += len(X) > 0
    assert feasible > 50 and (beaten > 5 if dropped else beaten == 0)


def test_second_order():
    """thm-inequality-second-order, at the corner of x₁ ≥ 0 and x₂ ≥ ½βx₁²."""
    rng, t = np.random.default_rng(0), np.linspace(0, np.pi / 2, 91)
    rays, verdicts = np.c_[np.cos(t), np.sin(t)].round(12), set()
    for _ in range(300):
        H, beta, mu = symmetric(rng, 2), rng.normal(), rng.integers(2, size=2)
        X = 1e-4 * rays
        X[:, 1] += beta * X[:, 0] ** 2 / 2
        is_minimizer = np.min(np.sum(X @ H * X, axis=1) / 2 + X @ mu) > 0
        W, cone = H + np.diag([mu[1] * beta, 0]), rays[rays @ mu == 0]
        least = np.min(np.sum(cone @ W * cone, axis=1), initial=np.inf)
        if abs(least) > 0.01:
            assert is_minimizer == (least > 0)
            verdicts.add(is_minimizer)
    assert verdicts == {True, False}


def test_second_order_needs_its_hypotheses():
    """thm-inequality-second-order: part 1 needs regularity, and part 2 its strict >."""
    rng, t, irregular, flat = np.random.default_rng(0), np.r_[-1e-3, 1e-3], 0, 0
    for _ in range(50):
        # x₂⁴ ≤ 0 leaves the first axis, but the critical cone is the whole plane.
        H = symmetric(rng, 2)
        irregular += (H[0, 0] * t**2 > 0).all() and np.linalg.eigvalsh(H)[0] < -0.01
        # On x₂ ≥ βx₁², f = x₂ − βx₁² + kx₁⁴ has μ = 1, and ∇²L = 0.
        beta, k = rng.normal(size=2)
        x2 = beta * t**2
        flat += min(x2 - beta * t**2 + k * t**4) < 0
    assert irregular > 5 and flat > 5


def test_slater_needs_convexity():
    """thm-kuhn-tucker fails at the tip of 0 ≤ x₂ ≤ kx₁³, which has points inside."""
    rng = np.random.default_rng(0)
    for k, slope in rng.uniform(0.5, 2, (10, 2)):
        X = rng.uniform(-1, 1, (500, 2))
        inside = X[(X[:, 1] > 0) & (X[:, 1] < k * X[:, 0] ** 3)]
        assert len(inside) and (slope * inside[:, 0] > 0).all()  # f is least at 0.
        assert nnls([[0, 0], [-1, 1]], [-slope, 0])[1] > 0.4
