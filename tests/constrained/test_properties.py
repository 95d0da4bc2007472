"""The same problem in other units, or with its rows shuffled, has the same answer."""

import numpy as np
import pytest
from scipy.optimize import minimize

from optlib import constrained
from optlib.constrained import Constraints

METHODS = [
    constrained.sqp,
    constrained.augmented_lagrangian,
    constrained.penalty_method,
    constrained.barrier_method,
]
every_method = pytest.mark.parametrize("method", METHODS, ids=lambda m: m.__name__)


class Convex:
    """A seeded, strictly convex problem with a plane, three balls and lower bounds."""

    def __init__(self, seed, n=5):
        self.rng = rng = np.random.default_rng(seed)
        self.target, self.normal = 3 * rng.normal(size=(2, n))
        self.centers = rng.normal(size=(3, n))
        self.radii = (self.centers**2).sum(axis=1) + 1
        self.x0, self.lower = rng.normal(size=n), np.full(n, -0.3)

    def fun(self, x):
        return ((x - self.target) ** 2).sum() + np.log(np.exp(x).sum())

    def jac(self, x):
        return 2 * (x - self.target) + np.exp(x) / np.exp(x).sum()

    def g(self, x):
        return ((x - self.centers) ** 2).sum(axis=1) - self.radii

    def constraints(self, shift=(0, 0, 0, 0, 0)):
        return Constraints(
            h=lambda x: self.normal @ x - shift[0],
            h_jac=lambda x: self.normal,
            g=lambda x: self.g(x) - shift[1:4],
            g_jac=lambda x: 2 * (x - self.centers),
            lower=self.lower - shift[4],
        )

    def by_scipy(self):
        rows = [
            {"type": "eq", "fun": lambda x: self.normal @ x},
            {"type": "ineq", "fun": lambda x: -self.g(x)},
        ]
        bounds = [(low, None) for low in self.lower]
        return minimize(
            self.fun,
            0 * self.x0,
            jac=self.jac,
            bounds=bounds,
            constraints=rows,
            tol=1e-13,
        ).x


@every_method
@pytest.mark.parametrize("seed", range(6))
def test_rescaled_permuted_and_repeated(method, seed):
    p = Convex(seed)
    rng, exact = p.rng, seed % 2 == 0
    f_unit, h_unit = 10 ** rng.uniform(-9, 9, 2)
    x_unit = 10 ** rng.uniform(-5, 5, p.x0.size)
    rows = rng.permutation([0, 1, 2, 0, 2])
    g_unit = 10 ** rng.uniform(-6, 6, rows.size)
    h_units = h_unit * np.array([1, -7.0])

    def g_jac(z):
        return g_unit[:, None] * 2 * (z / x_unit - p.centers[rows]) / x_unit

    disguised = Constraints(
        h=lambda z: h_units * (p.normal @ (z / x_unit)),
        h_jac=(lambda z: np.outer(h_units, p.normal / x_unit)) if exact else None,
        g=lambda z: g_unit * p.g(z / x_unit)[rows],
        g_jac=g_jac if exact else None,
        lower=p.lower * x_unit,
    )
    result = method(
        lambda z: f_unit * p.fun(z / x_unit),
        p.x0 * x_unit,
        disguised,
        jac=(lambda z: f_unit * p.jac(z / x_unit) / x_unit) if exact else None,
    )
    assert result.success, result
    np.testing.assert_allclose(result.x / x_unit, p.by_scipy(), atol=2e-6)
    # The multipliers of the copies add up to that of the original.
    plain = constrained.sqp(p.fun, p.x0, p.constraints(), jac=p.jac).multipliers
    shared = np.bincount(rows, result.multipliers.ineq * g_unit / f_unit)
    np.testing.assert_allclose(shared, plain.ineq, atol=1e-5)
    assert result.multipliers.eq @ h_units / f_unit == pytest.approx(plain.eq[0], 1e-4)


@every_method
def test_multipliers_are_the_sensitivities(method):
    p = Convex(1)
    result = method(p.fun, p.x0, p.constraints(), jac=p.jac)
    m = result.multipliers
    assert m.ineq.max() > 0.1 and m.lower.max() > 0.1

    def minimum(shift):
        return constrained.sqp(p.fun, result.x, p.constraints(shift), jac=p.jac).fun

    slopes = [(minimum(d) - minimum(-d)) / 2e-5 for d in 1e-5 * np.eye(5)]
    np.testing.assert_allclose(slopes, -np.r_[m.eq, m.ineq, m.lower.sum()], atol=1e-5)


@every_method
def test_the_residuals_are_those_of_the_point_returned(method):
    p = Convex(3)
    for maxiter in (1, 1000):
        result = method(p.fun, p.x0, p.constraints(), jac=p.jac, maxiter=maxiter)
        x, m = result.x, result.multipliers
        pull = p.jac(x) + m.eq * p.normal + m.ineq @ (2 * (x - p.centers)) - m.lower
        assert result.kuhn_tucker.stationarity == pytest.approx(
            abs(pull).max(), abs=1e-12
        )
        assert result.kuhn_tucker.feasibility == p.constraints().violation(x)
        assert result.fun == p.fun(x) and min(m.ineq.min(), m.lower.min()) >= 0
    assert result.success and result.optimality < 1e-6


def test_tol_trades_accuracy_for_iterations():
    p = Convex(4)
    rough, fine = (
        constrained.penalty_method(p.fun, p.x0, p.constraints(), jac=p.jac, tol=tol)
        for tol in (1e-3, 1e-10)
    )
    assert rough.success and fine.success and rough.nit < fine.nit - 4
    assert 1e-8 < abs(rough.x - fine.x).max() < 1e-2
