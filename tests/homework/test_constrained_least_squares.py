import numpy as np
import pytest
from scipy.linalg import null_space

from optlib import constrained, sets
from optlib_homework._problem import positive_definite
from tests.homework.marking import accepts, rejects


def test_hw_constrained_least_squares_variance():
    rng = np.random.default_rng(0)
    for n, m in [(2, 1), (5, 2), (6, 5)]:
        A, D, y = rng.normal(size=(9, n)), rng.normal(size=(m, n)), rng.normal(size=n)
        sigma, Z = 0.3, null_space(D)
        # Eighteen equally likely noises, of mean zero and covariance σ²I.
        noise = 3 * sigma * np.hstack([np.eye(9), -np.eye(9)])
        free = np.linalg.lstsq(A, (A @ y)[:, None] + noise, rcond=None)[0].T
        tied = y + (Z @ np.linalg.lstsq(A @ Z, noise, rcond=None)[0]).T
        plane = sets.AffineSubspace(D, D @ y)
        assert np.allclose(tied, [plane.project(c, Q=A.T @ A) for c in free])
        for fits, count in [(free, n), (tied, n - m)]:
            errors = np.sum(((fits - y) @ A.T) ** 2, axis=1)
            assert np.isclose(errors.mean(), count * sigma**2)


def dykstra_half_spaces(Q, c, D, e, sweeps):
    x, X, u = c, [c], np.zeros(D.shape)
    for _ in range(sweeps):
        for i, p in enumerate(D):
            y, lean = x + u[i], np.linalg.solve(Q, p)
            x = y - max(0, p @ y - e[i]) / (p @ lean) * lean
            u[i] = y - x
        X.append(x)
    return np.array(X)


def test_hw_constrained_least_squares_dykstra():

    def another(Q, c, D, e, sweeps):
        R = np.linalg.cholesky(Q).T
        normals, w, u, X = D @ np.linalg.inv(R), R @ c, [0] * len(e), [list(c)]
        for _ in range(sweeps):
            for i, p in enumerate(normals):
                w = w + u[i]
                u[i] = p * (p @ w - e[i]) / (p @ p) if p @ w > e[i] else 0
                w = w - u[i]
            X.append(list(np.linalg.solve(R, w)))
        return X

    accepts(dykstra_half_spaces, another)
    rng = np.random.default_rng(0)
    for _ in range(5):
        Q, c = positive_definite(rng, 3, 10), 4 * rng.normal(size=3)
        D, e = rng.normal(size=(5, 3)), rng.uniform(0.1, 1, 5)
        nearest = sets.Polytope(D, e).project(c, Q=Q)
        assert np.allclose(dykstra_half_spaces(Q, c, D, e, 500)[-1], nearest, atol=1e-6)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("np.linalg.solve(Q, p)", "p", "Q was not used"),
        ("np.linalg.solve(Q, p)", "Q @ p", "moves along Q⁻¹p"),
        ("max(0, p @ y - e[i])", "(p @ y - e[i])", "only if its constraint is broken"),
        ("x + u[i]", "x", "plain alternating projections"),
        ("u[i] = y - x", "u[i] = x - y", "the point projected minus"),
        ("u[i] = y - x", "u[i] += y - x", "the point projected minus"),
        ("[c], ", "[], ", "c included"),
        (
            "u[i] = y - x",
            "u[i] = y - x if p @ y > e[i] else u[i]",
            "the point projected minus",
        ),
        (
            "            y, lean",
            "            if p @ x <= e[i]: continue\n            y, lean",
            "corrections",
        ),
        ("u[i] = y - x", "u[:] = y - x", "sweep"),
    ],
)
def test_mistakes_in_dykstra_half_spaces(old, new, says):
    rejects(dykstra_half_spaces, old, new, says)


def test_hw_constrained_least_squares_radius():
    """A ball too small shrinks the signal, by about 1 − s. Spare room fills with rapid
    wiggles that the blur hides, orthogonal to the signal: the error is √(s² − 1)."""
    t = np.linspace(0, 1, 40)
    blur = np.exp(-(((t[:, None] - t) / 0.06) ** 2))
    blur /= blur.sum(axis=1, keepdims=True)
    signal = np.exp(-(((t - 0.4) / 0.06) ** 2)) + np.exp(-(((t - 0.6) / 0.06) ** 2))
    seen = blur @ signal + 0.01 * np.random.default_rng(0).normal(size=40)
    size, errors, residuals = np.linalg.norm(signal), {}, {}
    for s in (0.5, 0.9, 1, 1.1, 1.5, 2):
        ball = sets.Ellipsoid(np.eye(40) / (s * size) ** 2)
        fit = constrained.constrained_lstsq(blur, seen, ball)
        assert fit.success
        errors[s] = np.linalg.norm(fit.x - signal) / size
        residuals[s] = np.linalg.norm(blur @ fit.x - seen)
    assert all(
        np.isclose(errors[s], (s**2 - 1) ** 0.5, rtol=0.02) for s in (1.1, 1.5, 2)
    )
    assert all(1 - s < errors[s] < 1.05 - s for s in (0.5, 0.9))
    assert errors[1.1] > 3 * errors[0.9] > 3 * errors[1]
    assert (np.diff(list(residuals.values())) < 0).all()
    assert residuals[0.9] > 5 * residuals[1] and residuals[2] > 0.75 * residuals[1]
