"""Random searches for a counter-example to each theorem of "Equality constraints"."""

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import minimize_scalar


def symmetric(rng, n):
    B = rng.normal(size=(n, n))
    return B + B.T


def imbalance(gradient, normals):
    """The least length of ∇f + ∇h λ."""
    lam = np.linalg.lstsq(normals, -gradient, rcond=1e-10)[0]
    return np.linalg.norm(gradient + normals @ lam)


def minimum_on_circle(H, w, near, radius=1.0, height=()):
    """The value and place of a local minimum of ½xᵀHx + wᵀx near an angle."""

    def point(t):
        return np.array([radius * np.cos(t), radius * np.sin(t), *height])

    found = minimize_scalar(
        lambda t: point(t) @ (H @ point(t) / 2 + w),
        bounds=(near - 0.05, near + 0.05),
        options={"xatol": 1e-10},
    )
    return found.fun, point(found.x)


def angles_of_minima(H, w, radius=1.0, height=()):
    t = np.linspace(0, 2 * np.pi, 720, endpoint=False)
    rows = [radius * np.cos(t), radius * np.sin(t), *(z + 0 * t for z in height)]
    X = np.transpose(rows)
    f = np.sum(X @ H * X, axis=1) / 2 + X @ w
    return t[(f < np.roll(f, 1)) & (f < np.roll(f, -1))]


def test_linear_feasible():
    """thm-linear-feasible, for every shape and rank, the zero matrix included."""
    rng, verdicts = np.random.default_rng(0), set()
    for _ in range(200):
        m, n, rank = rng.integers([1, 1, 0], 5)
        A = rng.integers(-2, 3, (m, rank)) @ rng.integers(-2, 3, (rank, n))
        x = rng.integers(-3, 4, n)
        inverse, Z = np.linalg.pinv(A, 1e-10), null_space(A, 1e-10)
        p = inverse @ A @ x
        assert np.allclose(p + Z @ Z.T @ (x - p), x)
        assert np.allclose(A @ (p + Z @ rng.normal(size=Z.shape[1])), A @ x)
        b = rng.integers(-2, 3, m)
        ranks = [np.linalg.matrix_rank(M, 1e-8) for M in (A, np.c_[A, b])]
        assert np.allclose(A @ inverse @ b, b) == (ranks[0] == ranks[1])
        verdicts.add(ranks[0] == ranks[1])
    assert verdicts == {True, False}


def test_lagrange():
    """thm-lagrange, where a plane cuts the unit sphere, and not where it touches."""
    rng, up, failures = np.random.default_rng(0), np.array([0.0, 0, 1]), 0
    for _ in range(30):
        H, w, z = symmetric(rng, 3), rng.normal(size=3), rng.uniform(-0.95, 0.95)
        circle = np.sqrt(1 - z**2), [z]
        for t in angles_of_minima(H, w, *circle):
            _, x = minimum_on_circle(H, w, t, *circle)
            assert imbalance(H @ x + w, np.c_[2 * x, up]) < 1e-4
        failures += imbalance(H @ up + w, np.c_[2 * up, up]) > 0.1  # The only point.
    assert failures > 20


def test_second_order():
    """thm-equality-second-order, at the origin of the surface x₃ + ½uᵀBu = 0."""
    rng, t, kinds = np.random.default_rng(0), np.linspace(0, 2 * np.pi, 360), set()
    u = 1e-4 * np.c_[np.cos(t), np.sin(t)]
    for _ in range(200):
        H, B, lam = symmetric(rng, 3), symmetric(rng, 2), rng.integers(-1, 2)
        X = np.c_[u, -np.sum(u @ B * u, axis=1) / 2]
        lowest = np.min(np.sum(X @ H * X, axis=1) / 2 - lam * X[:, 2])
        least = np.linalg.eigvalsh(H[:2, :2] + lam * B)[0]
        if abs(least) > 0.01:
            assert (lowest > 0) == (least > 0)
            kinds.add((lowest > 0, np.linalg.eigvalsh(H[:2, :2])[0] > 0))
    assert len(kinds) == 4  # The Hessian of f alone errs both ways.


def test_second_order_needs_its_hypotheses():
    """thm-equality-second-order: part 1 needs regularity, and part 2 definiteness."""
    rng, t, irregular, flat = np.random.default_rng(0), np.r_[-1e-3, 1e-3], 0, 0
    for _ in range(50):
        # On x₂³ = 0, ∇h and ∇²h vanish: the reduced Hessian of ½xᵀHx is H, for any λ.
        H = symmetric(rng, 2)
        irregular += (H[0, 0] * t**2 > 0).all() and np.linalg.eigvalsh(H)[0] < -0.01
        # On x₂ + βx₁² = 0, f = x₂ + βx₁² + kx₁³ has λ = −1 and the reduced Hessian 0.
        beta, k = rng.normal(size=2)
        x2 = -beta * t**2
        flat += min(x2 + beta * t**2 + k * t**3) < 0
    assert irregular > 5 and flat > 5


def test_sensitivity():
    """thm-sensitivity, for each local minimizer on a circle, global or not."""
    rng, c, misled = np.random.default_rng(0), 1e-4, 0
    for _ in range(25):
        H, w = symmetric(rng, 2), rng.normal(size=2) / 2
        found = []
        for t in angles_of_minima(H, w):
            value, x = minimum_on_circle(H, w, t)
            lam = -x @ (H @ x + w) / 2
            v = [minimum_on_circle(H, w, t, np.sqrt(1 + e))[0] for e in (-c, c)]
            assert abs((v[1] - v[0]) / (2 * c) + lam) < 1e-4
            found.append((value, lam))
        misled += abs(max(found)[1] - min(found)[1]) > 0.01
    assert misled > 5  # A local minimizer's λ is not the global minimum's rate.


def test_sensitivity_needs_a_definite_reduced_hessian():
    """thm-sensitivity: on x₂ = c, ½ax₁² + kx₁x₂ keeps a minimizer only if a > 0."""
    rng, x1, c = np.random.default_rng(0), np.linspace(-1, 1, 201), 1e-2
    for a in [0, 1] * 10:
        f = a * x1**2 / 2 + rng.uniform(-2, 2) * x1 * c
        assert (abs(x1[f.argmin()]) < 0.5) == (a > 0)
