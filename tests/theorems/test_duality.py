"""Random searches for a counter-example to each theorem of "Duality"."""

import numpy as np
from scipy.optimize import minimize, minimize_scalar


def greatest(q, low, high):
    """The maximum of a concave function of one variable, which may have kinks."""
    options = {"xatol": 1e-6}
    return -minimize_scalar(lambda t: -q(t), bounds=(low, high), options=options).fun


def test_weak_duality():
    """thm-weak-duality, for any values on a finite X. It needs μ ≥ 0."""
    rng, broken = np.random.default_rng(0), 0
    for _ in range(100):
        f, h, g = rng.integers([[-5], [-1], [-2]], [[6], [2], [3]], (3, 8))
        p = {
            (u, v): min(f[(h == u) & (g <= v)], default=np.inf)
            for u in range(-2, 3)
            for v in range(-3, 4)
        }
        ends = rng.uniform([-3, 0], 3, (2, 2)) * rng.integers(2, size=(2, 2))
        nus = [*ends, ends.mean(axis=0)]
        q = [min(f + lam * h + mu * g) for lam, mu in nus]
        for value, nu in zip(q, nus, strict=True):
            assert np.isclose(value, min(p[y] + nu @ y for y in p))
        assert max(q) <= p[0, 0] + 1e-12 and q[2] >= (q[0] + q[1]) / 2 - 1e-12
        broken += min(f - g) > p[0, 0]
    assert broken > 0


def extremes(a, c, total, room):
    """f* and q* for Σ(½aᵢxᵢ² + cᵢxᵢ), with Σxᵢ = total, ‖x‖² ≤ room and |xᵢ| ≤ 1."""

    def f(x):
        return x @ (a * x / 2 + c)

    def q(lam, mu):
        x = np.clip(-(c + lam) / (a + 2 * mu), -1, 1)
        return f(x) + lam * (x.sum() - total) + mu * (x @ x - room)

    constraints = [
        {"type": "eq", "fun": lambda x: x.sum() - total},
        {"type": "ineq", "fun": lambda x: room - x @ x},
    ]
    box = [(-1, 1)] * len(c)
    primal = minimize(f, 0 * c, bounds=box, constraints=constraints, tol=1e-9)
    return primal.fun, greatest(lambda mu: greatest(lambda t: q(t, mu), -9, 9), 0, 9)


def test_strong_duality():
    """thm-strong-duality on a box, with linear and quadratic terms in f."""
    rng = np.random.default_rng(0)
    for n in (1, 2, 3, 1, 2, 3):
        inside = rng.uniform(-0.5, 0.5, n)
        a, c = rng.integers(2, size=n), rng.normal(size=n)
        primal, dual = extremes(a, c, inside.sum(), inside @ inside + rng.uniform(0.1))
        assert abs(primal - dual) < 1e-3


def test_strong_duality_needs_its_hypotheses():
    """thm-strong-duality needs convexity, a strict inequality and an interior point."""
    rng = np.random.default_rng(0)
    x = np.r_[0, np.geomspace(1e-12, 1, 200)]
    for k, level in rng.uniform([0.5, 0.2], [2, 0.8], (10, 2)):
        # A concave f = −kx² on [0, 1], with x ≤ level.
        q = [min(-k * x**2 + mu * (x - level)) for mu in np.linspace(0, 4, 401)]
        assert max(q) < -k * level**2 - 0.05
        for nu in np.geomspace(1e-3, 1e3, 7):  # In both problems f* = 0.
            both = np.r_[-x, x]
            assert min(k * both + nu * both**2) < 0  # f = kx with x² ≤ 0.
            assert min(-k * np.sqrt(x) + nu * x) < 0  # f = −k√x with x = 0, at X's end.


def test_dual_recovery():
    """thm-dual-recovery, with many ties. Each condition is needed, and so is q = f*."""
    rng, needed, exact, missed = np.random.default_rng(0), np.zeros(3), 0, 0
    for _ in range(400):
        f, h, g = rng.integers([[0], [-1], [-1]], [[4], [2], [2]], (3, 8))
        feasible, (lam, mu) = (h == 0) & (g <= 0), rng.integers([-1, 0], 2)
        if not feasible.any():
            continue
        L, least = f + lam * h + mu * g, f[feasible].min()
        solves = feasible & (f == least)
        conditions = np.array([np.equal(L, L.min()), feasible, mu * g == 0])
        if L.min() < least:
            missed += (conditions.all(axis=0) != solves).any()
            continue
        exact += 1
        assert (conditions.all(axis=0) == solves).all()
        for i in range(3):
            needed[i] += (np.delete(conditions, i, 0).all(axis=0) != solves).any()
    assert exact > 20 and needed.all() and missed > 20
