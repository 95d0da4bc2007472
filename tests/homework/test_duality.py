import numpy as np
import pytest
from scipy.optimize import brentq, linprog

from optlib_homework._problem import positive_definite
from tests.homework.marking import accepts, rejects


def test_hw_duality_uzawa():
    rng = np.random.default_rng(0)
    for _ in range(30):
        m, A = rng.uniform(0.5, 2), rng.normal(size=(4, 3))
        Q, x_star = m * positive_definite(rng, 3, 3), rng.normal(size=3)
        active = rng.random(4) < 0.5
        mu_star, b = active * rng.uniform(0.1, 2, 4), A @ x_star + ~active
        c, size = -Q @ x_star - A.T @ mu_star, np.linalg.norm(A, 2) ** 2
        a, mu = rng.uniform(0.5, 0.99) * 2 * m / size, rng.uniform(0, 3, 4)
        for _ in range(40):
            x, before = np.linalg.solve(Q, -c - A.T @ mu), np.sum((mu - mu_star) ** 2)
            mu = np.maximum(0, mu + a * (A @ x - b))
            gain = a * (2 * m - a * size) * np.sum((x - x_star) ** 2)
            assert np.sum((mu - mu_star) ** 2) <= before - gain + 1e-12


def knapsack_dual(v, w, capacity):
    x, mu = np.zeros(len(v)), 0.0
    for i in np.argsort(-v / w):
        if w @ x + w[i] > capacity:
            mu = v[i] / w[i]
            break
        x[i] = 1
    return mu, np.minimum(0, mu * w - v).sum() - mu * capacity, x


def by_breakpoints(v, w, capacity):
    """It takes the best of the kinks of q, and packs what gains at it."""

    def q(mu):
        return -sum(max(0, gain) for gain in v - mu * w) - mu * capacity

    mu = max([*v / w, 0], key=q)
    return mu, q(mu), v - mu * w > 0


def test_hw_duality_knapsack():
    def another(v, w, capacity):
        relaxed = linprog(-v, A_ub=[w], b_ub=[capacity], bounds=(0, 1))
        packing = [share > 1 - 1e-9 for share in relaxed.x]
        return abs(relaxed.ineqlin.marginals[0]), relaxed.fun, packing

    accepts(knapsack_dual, another, by_breakpoints)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("mu = v[i] / w[i]", "mu = -v[i] / w[i]", "cannot be negative"),
        ("mu = v[i] / w[i]", "mu = 0.99 * v[i] / w[i]", "too low"),
        ("mu = v[i] / w[i]", "mu = 1.01 * v[i] / w[i]", "too high"),
        ("(v)), 0.0", "(v)), min(v / w)", "when everything fits"),
        (" - mu * capacity", "", "the term in the capacity"),
        ("capacity, x", "capacity, v >= mu * w", "one item may tie"),
        ("capacity, x", "capacity, 0 * x", "falls short"),
        ("break", "x[i] = (capacity - w @ x) / w[i]; break", "zeros and ones"),
        ("np.argsort(-v / w)", "np.argsort(v / w)", "the price is too"),
        ("mu = v[i] / w[i]", "mu = min((v / w)[x > 0], default=4)", "too high"),
        ("            break", "            continue", "too low"),
        (
            "x, mu = np.zeros(len(v)), 0.0",
            "x, mu = np.zeros(len(v)), 0.0 if w.sum() < capacity else 9",
            "too high",
        ),
        ("np.argsort(-v / w)", "np.argsort(-v)", "the price is too"),
        ("np.argsort(-v / w)", "np.argsort(w)", "the price is too"),
    ],
)
def test_mistakes_in_knapsack_dual(old, new, says):
    rejects(knapsack_dual, old, new, says)


def test_hw_duality_step():
    """The ratio is 1 + a q″(μ*), with q″(μ*) = −1.741. It passes −1 at a = 1.149, and
    beyond that the prices settle on a cycle of two."""

    def slope(mu):
        return (1 + mu) ** -2 + 2 * (1 + 2 * mu) ** -2 - 1

    def errors(a):
        prices = [0.0]
        for _ in range(200):
            prices.append(max(0, prices[-1] + a * slope(prices[-1])))
        return np.array(prices) - best

    best = brentq(slope, 0, 1, xtol=1e-15)
    curvature = -2 / (1 + best) ** 3 - 8 / (1 + 2 * best) ** 3
    assert round(curvature, 3) == -1.741 and round(-2 / curvature, 3) == 1.149
    for a in (0.2, 0.5, 1):
        found = errors(a)
        k = np.argmax(abs(found) < 1e-7)
        assert k and np.isclose(found[k] / found[k - 1], 1 + a * curvature, rtol=1e-3)
    cycle = errors(1.2)
    assert np.isclose(cycle[-1], cycle[-3]) and abs(cycle[-1] - cycle[-2]) > 0.3
