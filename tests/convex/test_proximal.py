"""The rates of the proximal methods, and the certificates of the sparse fits."""

from itertools import islice

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from optlib import Status, convex

each_method = pytest.mark.parametrize("method", ["ista", "fista", "admm"])


def problem(seed):
    """Simulated data, tall or wide, in units far from 1."""
    rng = np.random.default_rng(seed)
    m, n = (30, 12) if seed % 2 else (15, 40)
    A = rng.normal(size=(m, n)) * 10.0 ** rng.integers(-5, 6)
    b = rng.normal(size=m) * 10.0 ** rng.integers(-5, 6)
    return A, b, np.abs(b @ A).max() * rng.uniform(0.05, 0.8)


@each_method
@pytest.mark.parametrize("seed", range(8))
def test_the_lasso_meets_its_optimality_conditions(method, seed):
    A, b, weight = problem(seed)
    result = convex.lasso(A, b, weight, method=method, tol=1e-12)
    pulls, used = (b - A @ result.x) @ A / weight, result.x != 0
    assert result.success and 0 < used.sum() < result.x.size
    assert_allclose(pulls[used], np.sign(result.x[used]), atol=1e-5)
    assert np.abs(pulls[~used]).max() <= 1 + 1e-5
    assert 0 <= result.fun - result.bound <= 1e-12 * result.fun


@each_method
def test_a_run_that_is_cut_short_has_an_honest_bound(method):
    short = convex.lasso(*problem(0), method=method, maxiter=4)
    assert short.status is Status.MAX_ITERATIONS
    assert short.bound < convex.lasso(*problem(0)).fun < short.fun


@each_method
def test_the_answer_is_zero_from_the_largest_correlation_up(method):
    A, b, _ = problem(1)
    for given in [(A, b, np.abs(b @ A).max() * 1.001), (A, 0 * b, 1), (0 * A, b, 1)]:
        result = convex.lasso(*given, method=method)
        assert result.success and not result.x.any()


@pytest.mark.parametrize("fast", [False, True])
def test_the_bounds_hold_and_are_nearly_met_on_a_chain(fast):
    n = 200  # News of the first equation travels one entry in each step.
    A, b = np.eye(n + 1, n) - np.eye(n + 1, n, k=-1), np.eye(n + 1)[0]
    best = np.linalg.lstsq(A, b, rcond=None)[0]  # Positive, so the projection keeps it.
    steps = convex.proximal_steps(
        lambda x: (A @ x - b) @ A, lambda v, a: v.clip(0), 0 * best, 1 / 4, fast=fast
    )
    X, k = np.array([*islice(steps, 1, 2001)]), np.arange(1, 2001)
    errors = np.sum(((X - best) @ A.T) ** 2, axis=1) / 2
    bound = 4 * best @ best * (2 / (k + 1) ** 2 if fast else 1 / (2 * k))
    assert 0.02 < (errors / bound).max() <= 1
    assert fast or (errors > 8 * best @ best / (k + 1) ** 2).any()


@pytest.mark.parametrize("seed", range(6))
def test_fistas_bound_on_the_lasso(seed):
    A, b, weight = problem(seed)
    result = convex.lasso(A, b, weight)
    scale = 2 * np.linalg.norm(A, 2) ** 2 * result.x @ result.x
    errors = result.history.fun[1:] - result.bound
    assert (errors <= scale / np.arange(2, errors.size + 2) ** 2).all()


def test_the_subgradient_method_finds_a_median():
    y = np.array([1, 2, 7, 20, 40])
    steps = convex.subgradient_steps(lambda x: np.sign(x - y).sum(), np.zeros(1), 0.77)
    assert abs(next(islice(steps, 2500, None))[0] - 7) < 0.03


@pytest.mark.parametrize("order", [1, 2, 3])
@pytest.mark.parametrize("weight", [0.1, 3, 100])
@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_trend_filtering_against_its_dual_by_scipy(order, weight, unit):
    y = np.random.default_rng(order).normal(size=30).cumsum()
    D = np.diff(np.eye(30), order, axis=0)
    dual = optimize.lsq_linear(D.T, y, (-weight, weight), method="bvls", max_iter=999).x
    result = convex.trend_filter(unit * y, unit * weight, order=order)
    assert result.success
    assert_allclose(result.x / unit, y - dual @ D, atol=5e-3)


def test_a_straight_line_is_its_own_trend():
    y = 0.1 * np.arange(20) + 300
    result = convex.trend_filter(y, 5)
    assert result.success and np.allclose(result.x, y)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: convex.lasso(np.eye(2), [1, 2], 0), "weight is 0"),
        (lambda: convex.lasso(np.eye(2), [1, 2, 3], 1), "A has shape"),
        (lambda: convex.lasso(np.eye(2), [1, 2], 1, method="fist"), "'fista'"),
        (lambda: convex.lasso([[1]], [1], 1, method="admm", x0=[1]), "x0"),
        (lambda: convex.trend_filter([1, np.nan, 3], 1), r"y\[1\] is nan"),
        (lambda: convex.trend_filter([1, 2], 1), "more than the order"),
        (lambda: convex.trend_filter(np.ones(10**6), 1), "limit of 500,000"),
        (lambda: convex.trend_filter([0, 1e-170, 0], 1e-171), "underflow"),
        (lambda: convex.lasso([[1]], [1e-170], 1e-171), "underflow"),
    ],
)
def test_wrong_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()
