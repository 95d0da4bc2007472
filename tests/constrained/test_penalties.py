"""The theorems on penalties, barriers and the multiplier method."""

import numpy as np
import pytest
from scipy.optimize import brentq

from optlib import Status, constrained, problems
from optlib.constrained import Constraints

P = problems.ellipsoid_projection()
DIAGONAL = np.array([1.0, 2.0])


def solve(method, **options):
    return method(P.fun, P.x0, P.constraints, jac=P.jac, **options)


def point(mu):
    """The minimizer of the Lagrangian."""
    return 1 / (1 + mu * DIAGONAL)


def g(x):
    return x**2 @ DIAGONAL - 1


@pytest.mark.parametrize("power", [1.2, 1.5, 2, 4])
def test_penalties_arrive_from_outside(power):
    result = solve(constrained.penalty_method, weight=0.1, power=power)
    x, f, c = result.history.x[1:], result.history.fun[1:], result.history["weight"]
    assert result.success and np.allclose(result.x, P.solution, atol=1e-8)
    clear = g(x) > 1e-9
    assert clear.sum() >= 3 and (g(x) > -1e-12).all()
    assert (np.diff(g(x[clear])) < 0).all() and (np.diff(f[clear]) > 0).all()
    assert ((f + c / power * abs(g(x)) ** power)[clear] < P.minimum).all()
    for k in range(3):
        mu = brentq(lambda m, k=k: m - c[k] * max(g(point(m)), 0) ** (power - 1), 0, 1)
        np.testing.assert_allclose(x[k], point(mu), atol=1e-7)


@pytest.mark.parametrize(("barrier", "order"), [("log", 1), ("inverse", 2)])
def test_barriers_arrive_from_inside(barrier, order):
    result = solve(constrained.barrier_method, weight=1, barrier=barrier)
    x, f, c = result.history.x[1:], result.history.fun[1:], result.history["weight"]
    assert result.success and np.allclose(result.x, P.solution, atol=1e-7)
    assert (g(x) < 0).all() and (np.diff(f) < 0).all() and (f > P.minimum).all()
    for k in range(5):
        mu = brentq(
            lambda m, k=k: m * c[k] * abs(g(point(m))) ** order - 1, P.multiplier, 50
        )
        np.testing.assert_allclose(x[k], point(mu), atol=1e-7)
        assert result.history["multipliers"][k] == pytest.approx(mu, rel=1e-5)
    if barrier == "log":
        assert (f - P.minimum <= (1 + 1e-6) / c).all()


def test_a_barrier_finds_an_inside_start_or_says_that_there_is_none():
    result = constrained.barrier_method(P.fun, [3, 3], P.constraints)
    assert result.success and (g(result.history.x[1:]) < 0).all()
    flat = Constraints(g=lambda x: [x[0], -x[0]])
    result = constrained.barrier_method(P.fun, [3, 3], flat)
    assert result.status is Status.STALLED and "g(x) < 0" in result.message


@pytest.mark.parametrize("c", [0.5, 2, 10])
def test_the_multiplier_method_converges_at_a_fixed_weight(c):
    result = solve(constrained.augmented_lagrangian, weight=c, growth=1)
    assert result.success and (result.history["weight"] == c).all()
    errors = abs(result.history["multipliers"][:, 0] - P.multiplier)
    errors = errors[errors > 1e-6]
    normal, W = 2 * DIAGONAL * P.solution, 2 + 2 * P.multiplier * DIAGONAL
    assert errors[-1] / errors[-2] == pytest.approx(
        1 / (1 + c * normal**2 @ (1 / W)), 0.01
    )


def test_the_weight_stays_bounded_where_a_penalty_needs_it_huge():
    multipliers = solve(constrained.augmented_lagrangian, weight=1)
    penalty = solve(constrained.penalty_method, weight=1)
    assert multipliers.success and multipliers.history["weight"].max() <= 10
    assert penalty.history["weight"].max() >= 1e11


def test_the_weight_rises_until_the_augmented_lagrangian_is_convex():
    def fun(x):
        return x[0] ** 2 - 10 * x[1] ** 2

    level = Constraints(h=lambda x: x[1] - 1)
    result = constrained.augmented_lagrangian(fun, [1, 0.5], level, weight=1)
    assert result.success and result.multipliers.eq == pytest.approx(20)
    assert 20 < result.history["weight"][-1] <= 1000
    fixed = constrained.augmented_lagrangian(fun, [1, 0.5], level, weight=1, growth=1)
    assert not fixed.success and fixed.status is not Status.UNBOUNDED


def test_a_slack_inequality_loses_its_multiplier():
    two = Constraints(g=lambda x: [g(x), x[0] - 0.75])
    result = constrained.augmented_lagrangian(P.fun, P.x0, two, weight=0.2, growth=1)
    estimates = result.history["multipliers"]
    assert result.success and estimates[0, 1] > 0 and estimates[-1, 1] == 0
