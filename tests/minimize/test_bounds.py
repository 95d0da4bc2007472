"""Bounds in L-BFGS, Nelder–Mead and fits: one verdict, and no call outside them."""

import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import optlib
from optlib import Status

WAYS = ["l-bfgs", "l-bfgs, no jac", "nelder-mead", "lm", "lm, no jac"]
# Above 100 variables the Hessian is not formed.
SIZES = pytest.mark.parametrize("n", [3, 150, 3000])


def guarded(function, lower, upper):
    def call(x):
        assert (lower <= x).all() and (x <= upper).all()
        return function(x)

    return call


def solve(way, r, J, x0, lower, upper):
    method, _, estimate = way.partition(", ")
    r, J = guarded(r, lower, upper), guarded(J, lower, upper)
    if method == "lm":
        return optlib.least_squares(r, x0, None if estimate else J, (lower, upper))
    jac = (lambda x: r(x) @ J(x)) if way == "l-bfgs" else None
    bounds = optimize.Bounds(lower, upper)
    return optlib.minimize(
        lambda x: r(x) @ r(x) / 2, x0, (), method, jac, bounds=bounds
    )


def large(fun, jac, x0, lower, upper, **options):
    fun, jac = guarded(fun, lower, upper), jac and guarded(jac, lower, upper)
    bounds = optimize.Bounds(lower, upper)
    return optlib.minimize(fun, x0, (), "L-BFGS-B", jac, bounds=bounds, options=options)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(12))
def test_bounded_linear_least_squares_against_scipy(way, seed):
    rng = np.random.default_rng(seed)
    n, unit = 1 + seed % 5, 10.0 ** rng.integers(-6, 7)
    A, b = unit * rng.normal(size=(9, n)), 3 * unit * rng.normal(size=9)
    lower = rng.choice([-np.inf, -0.7, 0.0], n)
    upper = rng.choice([np.inf, 0.1, 0.9], n)
    result = solve(
        way, lambda x: A @ x - b, lambda x: A, rng.normal(size=n), lower, upper
    )
    x = optimize.lsq_linear(A / unit, b / unit, (lower, upper), method="bvls").x
    assert result.success, result.message
    assert_allclose(result.x, x, atol=1e-5)
    y, g = result.multipliers, (A @ x - b) @ A
    assert_allclose(y.lower - y.upper, g, atol=1e-3 * unit**2)
    assert min(*y.lower, *y.upper) >= 0 and result.kuhn_tucker.error < 1e-4
    assert all(((lower <= z) & (z <= upper)).all() for z in result.history.x)


@pytest.mark.parametrize("way", WAYS)
def test_a_fixed_variable_and_a_narrow_box(way):
    lower, upper = np.array([2, 0, -5]), np.array([2, 1e-9, 5])
    result = solve(way, lambda x: x - 1, lambda x: np.eye(3), [0, 0, 0], lower, upper)
    assert result.success
    assert_allclose(result.x, [2, 1e-9, 1], atol=1e-6)


@pytest.mark.parametrize("way", WAYS)
def test_a_maximum_on_a_bound_is_no_success(way):
    r, J = lambda x: x**2 - 1, lambda x: np.diag(2 * x)
    result = solve(way, r, J, [0, 0.5], np.zeros(2), np.full(2, 3))
    assert result.success and np.allclose(result.x, 1)


@pytest.mark.parametrize("way", ["l-bfgs", "lm"])
def test_wrong_derivatives_that_point_at_a_corner_earn_no_success(way):
    r, J = lambda x: x - 1, lambda x: -np.eye(2)
    assert not solve(way, r, J, [0, 0], np.zeros(2), np.full(2, 3)).success


@pytest.mark.parametrize("start", [[0, 0], [0, 3], [4, -4], [2, 1]])
@pytest.mark.parametrize("kink", [-1, 0, 1e-3, 1])
def test_nelder_mead_with_a_kink_beside_a_bound(start, kink):
    def fun(x):
        return abs(x[0] - kink) + 2 * abs(x[1] - x[0] / 2)

    bounds = [(0, 4), (-4, 4)]
    result = optlib.minimize(fun, start, method="nelder-mead", bounds=bounds)
    assert result.success
    assert_allclose(result.x, np.array([1, 0.5]) * max(kink, 0), atol=1e-4)


@SIZES
def test_many_variables_with_weak_and_strong_bounds(n):
    c = np.resize([-1, 0, 0.4, 1, 2, 1e-9], n)  # Beyond, on and inside the bounds.
    w = np.geomspace(1, 20, n)
    fun, jac = lambda x: w @ np.cosh(x - c), lambda x: w * np.sinh(x - c)
    for given in [jac, None][: 1 + (n < 1000)]:
        result = large(fun, given, np.full(n, 0.7), 0, 1)
        assert result.success, result.message
        assert_allclose(result.x, c.clip(0, 1), atol=1e-5)
        y = result.multipliers
        assert_allclose(y.lower - y.upper, jac(c.clip(0, 1)), atol=1e-3)


@SIZES
def test_a_corner_is_judged_by_values_too(n):
    assert large(np.sum, np.ones_like, np.ones(n), 0, 2).fun == 0
    assert large(np.sum, np.ones_like, np.zeros(n), 0, 2).success
    assert not large(lambda x: -x.sum(), np.ones_like, np.zeros(n), 0, 2).success


@SIZES
def test_a_saddle_on_a_bound_is_left(n):
    def fun(x):
        return (x[0] ** 2 - 1) ** 2 + np.sum((x[1:] - 1) ** 2)

    def jac(x):
        return np.append(4 * x[0] * (x[0] ** 2 - 1), 2 * (x[1:] - 1))

    assert (
        large(fun, jac, np.zeros(n), 0, 5, max_restarts=0).status
        is Status.NOT_A_MINIMUM
    )
    result = large(fun, jac, np.zeros(n), 0, 5)
    assert result.success and np.allclose(result.x, 1)


@SIZES
def test_no_minimum_and_no_value_within_bounds(n):
    falls = large(lambda x: -x.sum(), lambda x: -np.ones(n), np.ones(n), 0, np.inf)
    assert falls.status is Status.UNBOUNDED
    fun, jac = lambda x: np.sum(x - np.log(x)), lambda x: 1 - 1 / x
    assert large(fun, jac, np.zeros(n), 0, 99).status is Status.NON_FINITE
    inside = large(fun, jac, np.linspace(5, 50, n), 0, 99)
    assert inside.success and np.allclose(inside.x, 1)
    fun, jac = lambda x: np.exp(-x).sum(), lambda x: -np.exp(-x)
    assert not large(fun, jac, np.zeros(n), 0, np.inf).success


def test_a_hundred_thousand_variables_need_no_method_and_little_memory():
    c = np.sin(np.arange(100_000.0))
    fun, jac = lambda x: np.cosh(x - c).sum(), lambda x: np.sinh(x - c)
    tracemalloc.start()
    result = optlib.minimize(
        fun, c * 0, jac=jac, bounds=(0, 0.5), options={"history": False}
    )
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.success and result.method == "projected_lbfgs"
    assert_allclose(result.x, c.clip(0, 0.5), atol=1e-6)
    assert peak < 100 * c.nbytes


def test_a_fit_of_many_parameters():
    c = np.linspace(-1, 2, 150)
    r, J = lambda x: np.sinh(x - c), lambda x: np.diag(np.cosh(x - c))
    result = solve("lm", r, J, np.zeros(150), 0, 1)
    assert result.success and np.allclose(result.x, c.clip(0, 1))


def test_the_other_fitters_refuse_bounds():
    with pytest.raises(ValueError, match="cannot honor bounds; expected 'lm'"):
        optlib.least_squares(np.sin, 1, bounds=(0, 2), method="gauss-newton")


@pytest.mark.parametrize("method", ["l-bfgs", "nelder-mead", "sqp"])
@pytest.mark.parametrize("start", [[0, 0], [0.9, 0.1], [0.2, 1]])
def test_minimizers_that_run_into_a_bound_are_owed_a_success(method, start):
    for fun in (
        lambda x: (x[0] + x[1] - 1) ** 2,
        lambda x: (x[0] * x[1] - 0.3) ** 2,
        lambda x: (x @ x - 1) ** 2 + 1,
    ):
        result = optlib.minimize(fun, start, method=method, bounds=[(0.1, 1), (0, 1.1)])
        assert result.success and result.fun % 1 < 1e-10
