"""Problems that are built around a known answer, then rotated, shifted and rescaled."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from scipy.special import xlogy

from optlib import constrained, minimize, sets, unconstrained
from optlib.constrained import Constraints

FAST = ("sqp", "augmented_lagrangian")


class OnASphere:
    """Minimize a quadratic on a sphere, in the variables z = units · (Q x + shift).

    At the pole e₁ the multiplier is 1, and the reduced Hessian is diag(`bends`).
    """

    def __init__(self, seed, bends, kind):
        rng, n = np.random.default_rng(seed), len(bends) + 1
        self.Q = np.linalg.qr(rng.normal(size=(n, n)))[0]
        self.shift, self.units = 3 * rng.normal(size=n), 10 ** rng.uniform(-3, 3, n)
        self.f_unit, self.c_unit = 10 ** rng.uniform(-8, 8, 2)
        self.bends, self.pole = np.array(bends), self.z(np.eye(n)[0])
        self.sphere = Constraints(**{kind: self.level})

    def z(self, x):
        return self.units * (self.Q @ x + self.shift)

    def x(self, z):
        return (z / self.units - self.shift) @ self.Q

    def fun(self, z):
        x = self.x(z)
        return self.f_unit * (-x[0] + (self.bends - 1) @ x[1:] ** 2 / 2)

    def level(self, z):
        return self.c_unit * (self.x(z) @ self.x(z) - 1) / 2


@pytest.mark.parametrize("seed", range(8))
def test_the_checks_of_a_point(seed):
    kind = "hg"[seed % 2]
    low, saddle = OnASphere(seed, [2, 5], kind), OnASphere(seed, [2, -0.5], kind)
    for p, is_minimizer in [(low, True), (saddle, False)]:
        check = constrained.check_kuhn_tucker(p.fun, p.pole, p.sphere)
        assert check.holds and check.is_minimizer == is_minimizer
        y = np.append(check.multipliers.eq, check.multipliers.ineq)
        assert_allclose(y * p.c_unit / p.f_unit, 1, rtol=1e-5)
        test = constrained.second_order_test(p.fun, p.pole, p.sphere)
        assert test.kind == ("minimizer" if is_minimizer else "not a minimizer")
    aside = low.z(np.array([0.96, 0.28, 0]))
    assert not constrained.check_kuhn_tucker(low.fun, aside, low.sphere).holds
    # The radius is √(1 + 2c), and the minimizer stays at the pole.
    rates = constrained.sensitivity(low.fun, low.pole, low.sphere)
    assert_allclose(rates.fun * low.c_unit / low.f_unit, -1, rtol=1e-5)
    assert_allclose(rates.x[:, 0] * low.c_unit / low.units, low.Q[:, 0], atol=1e-3)


@pytest.mark.parametrize(
    "name",
    [
        *("sqp", "textbook_sqp", "augmented_lagrangian", "penalty_method"),
        *("barrier_method", "gradient_projection", "active_set"),
        *("feasible_directions", "lagrange_newton"),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_a_constrained_success_is_at_the_minimizer(name, seed):
    p = OnASphere(seed, [2, 5], "h" if name == "lagrange_newton" else "g")
    start = p.z(np.array([0.9, 0.2, -0.1]))
    result = getattr(constrained, name)(
        p.fun, start, p.sphere, maxiter=60 if name in FAST else 12
    )
    assert result.success or name not in FAST
    assert not result.success or np.abs(p.x(result.x) - [1, 0, 0]).max() < 1e-4


@pytest.mark.parametrize(
    "name",
    [
        *("steepest_descent", "coordinate_descent", "newton", "conjugate_gradient"),
        *("hessian_conjugate_gradient", "partan", "dfp", "bfgs", "broyden", "lbfgs"),
        *("nelder_mead", "trust_region", "newton_cg"),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_an_unconstrained_success_is_at_the_minimizer(name, seed):
    p = OnASphere(seed, [2, 5], "h")

    def fun(z):
        return p.f_unit * np.cosh(p.x(z) * [1, 2, 3]).sum()

    result = getattr(unconstrained, name)(
        fun, p.z(np.ones(3) / 2), maxiter=400 if name == "nelder_mead" else 60
    )
    assert result.success or name not in ("newton", "bfgs", "nelder_mead")
    assert not result.success or np.abs(p.x(result.x)).max() < 1e-4


@pytest.mark.parametrize("side", ["lower", "upper"])
def test_the_sensitivity_to_a_bound(side):
    # The radius is held, so the height is V/πr² and the metal is 2πr² + 2V/r.
    r, V = (3.3 if side == "upper" else 4.2), 330
    can = Constraints(h=lambda x: np.pi * x[0] ** 2 * x[1] - V, **{side: [r, None]})
    rates = constrained.sensitivity(
        lambda x: 2 * np.pi * x[0] * x.sum(), [r, V / np.pi / r**2], can
    )
    held, idle = rates.upper, rates.lower
    held, idle = (held, idle) if side == "upper" else (idle, held)
    assert_allclose(held.fun, [4 * np.pi * r - 2 * V / r**2, 0], rtol=1e-6)
    assert_allclose(held.x, [[1, 0], [-2 * V / np.pi / r**3, 0]], rtol=1e-6)
    assert not idle.fun.any() and not idle.x.any()
    assert_allclose(rates.fun, [2 / r], rtol=1e-6)


@pytest.mark.parametrize("times", [2, 5, 10, 30])
@pytest.mark.parametrize("seed", range(2))
def test_a_weak_multiplier_supplies_the_curvature(times, seed):
    t = np.linspace(0, 1, 40)
    blur = np.exp(-(((t[:, None] - t) / 0.06) ** 2))
    blur /= blur.sum(axis=1, keepdims=True)
    signal = np.exp(-(((t - 0.4) / 0.06) ** 2)) + np.exp(-(((t - 0.6) / 0.06) ** 2))
    seen = blur @ signal + 0.01 * np.random.default_rng(seed).normal(size=40)
    radius, (U, s, Vt) = times * np.linalg.norm(signal), np.linalg.svd(blur)

    def ridge(exponent):
        return s / (s**2 + 10**exponent) * (seen @ U) @ Vt

    exact = ridge(brentq(lambda e: np.linalg.norm(ridge(e)) - radius, -20, 2))
    ball = sets.Ellipsoid(np.eye(40) / radius**2)
    result = constrained.constrained_lstsq(blur, seen, ball)
    assert result.success, result
    assert_allclose(result.x, exact, atol=1e-5 * radius)


@pytest.mark.parametrize(("n", "mean"), [(25, 2), (20, 2), (14, 1.5)])
@pytest.mark.parametrize("exact", [True, False])
def test_maximum_entropy_with_probabilities_near_their_bound(n, mean, exact):
    k = np.arange(1, n + 1)
    q = brentq(lambda q: (k - mean) @ q**k, 0.01, 0.99, xtol=1e-15)
    result = minimize(
        lambda p: xlogy(p, p).sum(),
        np.ones(n) / n,
        jac=(lambda p: np.log(p) + 1) if exact else None,
        bounds=(0, None),
        constraints={"type": "eq", "fun": lambda p: [p.sum() - 1, p @ k - mean]},
    )
    assert result.success, result
    assert_allclose(result.x, q**k / (q**k).sum(), atol=1e-6)


@pytest.mark.parametrize("method", [*FAST, "penalty_method", "gradient_projection"])
@pytest.mark.parametrize("spare", [3, -1])
def test_an_offset_in_x_excuses_no_missed_deadline(method, spare):
    """Jobs of lengths 4, 7 and 2 in a row, as early as can be, in Unix seconds."""
    now = 1.7e9
    G = np.vstack([np.eye(3, 4) - np.eye(3, 4, 1), [-1, 0, 0, 0], [0, 0, 0, 1]])
    h = np.array([-4, -7, -2, -now, now + 13 + spare])
    result = getattr(constrained, method)(
        lambda x: (x - now) @ (x - now) / 2,
        np.full(4, now + 1),
        Constraints(g=lambda x: G @ x - h, g_jac=lambda x: G),
        jac=lambda x: x - now,
    )
    assert result.success == (spare > 0)
    assert spare < 0 or np.allclose(result.x - now, [0, 4, 11, 13], atol=1e-3)
