import numpy as np
import pytest
from scipy.linalg import null_space

from optlib.programs import central_path
from tests.homework.marking import accepts, rejects


def test_hw_interior_point_short():
    rng, norm = np.random.default_rng(0), np.linalg.norm

    def newton(x, tau):
        scaled = G / (h - G @ x)[:, None]
        d = -np.linalg.solve(scaled.T @ scaled, q / tau + scaled.sum(axis=0))
        return d, norm(scaled @ d)

    for _ in range(10):
        m, x, tau = rng.integers(5, 20), np.zeros(3), 1.0
        G, h, error = rng.normal(size=(m, 3)), rng.uniform(1, 2, m), rng.normal(size=m)
        mu = (1 + 0.5 * error / norm(error)) / h
        q, theta = -mu @ G, 1 / (6 * np.sqrt(m))
        free = h[:, None] * null_space(G.T)
        least = norm(h * mu - 1 - free @ np.linalg.lstsq(free, h * mu - 1)[0])
        assert np.isclose(newton(x, tau)[1], least)
        for _ in range(int(np.ceil(6 * np.sqrt(m) * np.log(10)))):
            d, delta = newton(x, tau)
            x = x + d
            after = newton(x, tau)[1]
            assert delta <= 0.5 and (G @ x < h).all() and after <= delta**2 + 1e-12
            for cut in (theta, rng.random()):
                bound = (after + cut * np.sqrt(m)) / (1 - cut)
                assert newton(x, (1 - cut) * tau)[1] <= bound
            tau *= 1 - theta
        assert tau <= 0.1


def affine_scaling(q, G, h, x, share, steps):
    X = [x]
    for _ in range(steps):
        s = h - G @ x
        d = -np.linalg.solve(G.T / s**2 @ G, q)
        x = x + share * d / (G @ d / s).max()
        X.append(x)
    return np.array(X)


def test_hw_interior_point_dikin():
    def by_factors(q, G, h, x, share, steps):
        if steps == 0:
            return [list(x)]
        s = h - G @ x
        inverse = np.linalg.pinv(G / s[:, None])
        d = -inverse @ (q @ inverse)
        a = min(slack / rate for slack, rate in zip(s, G @ d, strict=True) if rate > 0)
        return [list(x), *by_factors(q, G, h, x + share * a * d, share, steps - 1)]

    accepts(affine_scaling, by_factors)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("-np.linalg.solve(G.T / s**2 @ G, q)", "-q", "along -q"),
        ("-np.linalg.solve", "np.linalg.solve", "downhill"),
        ("s**2", "s", "has the squares"),
        ("s**2", "(h - G @ X[0]) ** 2", "where that step starts"),
        ("(G @ d / s).max()", "np.linalg.norm(G @ d / s)", "edge of the ellipsoid"),
        ("(G @ d / s).max()", "abs(G @ d / s).max()", "a slack that falls"),
        (
            "(G @ d / s).max()",
            "max(1, (G @ d / s).max())",
            "of the way to the boundary",
        ),
        ("share * d", "0.99 * d", "of the way to the boundary"),
    ],
)
def test_mistakes_in_affine_scaling(old, new, says):
    rejects(affine_scaling, old, new, says)


def test_hw_interior_point_error():
    """f − f* is μᵀ(s − s*), to which each row that is active at the path's end adds τ,
    and the others O(τ²). Equal rows have equal slacks, and share their price."""
    G = np.array([[1, 2], [1, 1], [2, 1], [-1, 0], [0, -1]])
    h = np.array([16, 9, 14, 0, 0])
    once, often = np.arange(5), np.r_[:5, [2] * 199]
    for q, rows in [([-40, -30], once), ([-40, -40], once), ([-40, -30], often)]:
        x = central_path(None, q, [1, 0.1, 0.01, 0.001], G=G[rows], h=h[rows])[-1]
        s = (h - G @ x)[rows]
        active = np.sum(s < 0.1)
        assert active < len(rows)
        assert np.isclose((x - [5, 4]) @ q / 0.001, active, rtol=1e-3)
    assert active == 201 and np.isclose(0.001 / s[2], 10 / 200, rtol=1e-2)
