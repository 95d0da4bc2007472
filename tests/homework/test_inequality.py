import numpy as np
import pytest
from scipy.optimize import brentq, linprog

from tests.homework.marking import accepts, rejects, variant


def test_hw_inequality_bounded():
    rng = np.random.default_rng(0)
    for _ in range(20):
        independent = rng.normal(size=(3, 4))  # A row for each active gradient.
        assert np.all(independent @ np.linalg.pinv(independent) @ -np.ones(3) < 0)
        G, d = rng.normal(size=(5, 2)), rng.normal(size=2)
        G = -G * np.sign(G @ d)[:, None]
        d = d / np.min(-G @ d)
        gradient = -G.T @ rng.uniform(size=5)
        most, least = (
            linprog(sign * np.ones(5), A_eq=G.T, b_eq=-gradient).x for sign in (-1, 1)
        )
        assert least.sum() < most.sum() <= gradient @ d * (1 + 1e-9)


def water_filling(a, c):
    levels = (c + np.cumsum(np.sort(a))) / np.arange(1, a.size + 1)
    level = levels.min()
    x = np.maximum(level - a, 0)
    lam = 1 / level
    return x, lam, lam - 1 / (a + x)


def by_dropping(a, c):
    on = set(range(len(a)))
    while True:
        lam = len(on) / (c + sum(a[i] for i in on))
        if not (dry := {i for i in on if lam * a[i] > 1}):
            x = [1 / lam - noise if i in on else 0 for i, noise in enumerate(a)]
            return [x, lam, [max(0, lam - 1 / noise) for noise in a]]
        on -= dry


def by_root(a, c):
    return brentq(lambda level: np.maximum(level - a, 0).sum() - c, 0, a.max() + c)


def test_hw_inequality_water():
    accepts(water_filling, by_dropping)
    accepts(variant(water_filling, "levels.min()", "by_root(a, c)"))


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("levels.min()", "levels[-1]", "changes the level"),
        ("np.maximum(level - a, 0)", "levels[-1] - a", "negative power"),
        ("1 / level", "-1 / level", "wrong sign"),
        ("lam - 1 / (a + x)", "1 / (a + x) - lam", "Dual feasibility"),
        ("lam - 1 / (a + x)", "0 * x", "Stationarity"),
        ("lam - 1 / (a + x)", "1 / (a + x)", "Complementary slackness"),
        ("levels.min()", "levels[np.sum(a < levels[-1]) - 1]", "changes the level"),
        ("levels.min()", "levels[:-1].min()", "changes the level"),
        ("np.sort(a)", "a", "changes the level"),
        ("level - a, 0", "level - np.sort(a), 0", "fails"),
        (
            "levels.min()",
            "levels[np.argmax(levels[:-1] < np.sort(a)[1:])]",
            "changes the level",
        ),
    ],
)
def test_mistakes_in_water_filling(old, new, says):
    rejects(water_filling, old, new, says)


def test_hw_inequality_evolute():
    """The border is the evolute |2 z₁|^⅔ + |√2 z₂|^⅔ = 1, where the least of ψ between
    its poles is zero. The reduced Hessian vanishes at that double root.
    """
    t = np.polynomial.Polynomial([0, 1])
    u, v = (1 + t) ** 2, (1 + 2 * t) ** 2
    for z in np.random.default_rng(0).uniform(-1, 1, (300, 2)):
        roots = (z[0] ** 2 * v + 2 * z[1] ** 2 * u - u * v).roots()
        inside = np.sum(abs([2, 2**0.5] * z) ** (2 / 3)) < 1
        assert np.isreal(roots).sum() == (4 if inside else 2)
    for angle in np.linspace(0.2, 1.3, 5):
        z = np.array([np.cos(angle) ** 3 / 2, np.sin(angle) ** 3 / 2**0.5])
        mu = np.sort((z[0] ** 2 * v + 2 * z[1] ** 2 * u - u * v).roots().real)[1:3]
        curvatures = 1 + mu.mean() * np.array([1, 2])
        tangent = (z / curvatures)[::-1] * [-2, 1]
        assert np.ptp(mu) < 1e-5 and abs(curvatures @ tangent**2) < 1e-5
