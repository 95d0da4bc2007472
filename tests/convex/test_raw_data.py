"""The sparse fits on simulated data that nobody has centered or scaled."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

from optlib import Status, convex

exact = np.vectorize(Fraction, otypes=[object])


def solve_exactly(M, v):
    """Gauss–Jordan elimination in fractions, for a positive definite M."""
    T = np.column_stack([M, v])
    for i in range(len(T)):
        row = T[i] / T[i, i]
        T = T - np.outer(T[:, i], row)
        T[i] = row
    return T[:, -1]


def assert_solves_the_lasso(A, b, weight, result):
    """Solve for the entries in use in exact arithmetic, and check every condition."""
    used, signs = result.x != 0, np.sign(result.x).astype(int)
    A, b, weight = exact(A), exact(b), Fraction(weight)
    S = A[:, used]
    x = solve_exactly(S.T @ S, b @ S - weight * signs[used])
    r = b - S @ x
    assert (x * signs[used] > 0).all() and abs(r @ A).max() <= weight
    least = float(r @ r / 2 + weight * abs(x).sum())
    assert result.success and result.fun == pytest.approx(least, rel=1e-8)
    assert result.bound <= least * (1 + 1e-9)


def raw(kind, m, n):
    rng = np.random.default_rng(m)
    A = rng.normal(size=(m, n))
    if "correlated" in kind:
        A = 0.1 * A + np.sqrt(0.99) * rng.normal(size=(m, 1))
    if "sizes" in kind:
        A *= np.logspace(0, 4, n)
    return A, A[:, ::3].sum(axis=1) + 0.1 * rng.normal(size=m)


@pytest.mark.parametrize(
    ("kind", "m", "n", "weight", "method"),
    [
        ("sizes", 30, 6, 1, "fista"),
        ("sizes", 30, 6, 1e-9, "ista"),
        ("correlated", 30, 6, 0.01, "ista"),
        ("correlated sizes", 6, 9, 1e-3, "admm"),
        ("plain", 6, 9, 1e-6, "fista"),
    ],
)
def test_the_lasso_agrees_with_exact_arithmetic(kind, m, n, weight, method):
    A, b = raw(kind, m, n)
    assert_solves_the_lasso(A, b, weight, convex.lasso(A, b, weight, method=method))


@pytest.mark.parametrize(
    ("kind", "m", "n", "weight"),
    [("sizes", 100, 20, 1), ("correlated", 100, 20, 0.1), ("plain", 60, 80, 1e-6)],
)
def test_the_lasso_succeeds_by_default_in_any_units_and_frame(kind, m, n, weight):
    A, b = raw(kind, m, n)
    result = convex.lasso(A, b, weight)
    pulls, used = (b - A @ result.x) @ A / weight, result.x != 0
    assert result.success and np.abs(pulls).max() < 1 + 1e-3
    assert_allclose(pulls[used], np.sign(result.x[used]), atol=1e-3)
    Q = np.linalg.qr(np.random.default_rng(0).normal(size=(m, m)))[0]
    turned = convex.lasso(1e-7 * Q @ A, 1e3 * Q @ b, 1e-4 * weight)
    assert turned.success and turned.fun == pytest.approx(1e6 * result.fun, rel=2e-8)


def test_a_huge_coefficient_does_not_hide_the_others():
    A, b = raw("correlated", 30, 6)
    A[:, 0] = 1.0
    near, far = (convex.lasso(A, b + offset, 0.5) for offset in (1e2, 1e9))
    assert far.success
    assert_allclose(far.x[1:], near.x[1:], atol=1e-3)


def test_a_minimum_below_the_rounding_of_the_data_is_not_claimed():
    assert convex.lasso(*raw("plain", 6, 9), 1e-30).status is Status.STALLED


@pytest.mark.parametrize("order", [1, 2, 3, 4])
@pytest.mark.parametrize("weight", [0.3, 30, 1e20])
def test_trend_filtering_agrees_with_exact_arithmetic(order, weight):
    y = np.random.default_rng(order).integers(-9, 10, 18).cumsum() + 10**15
    result = convex.trend_filter(y, weight, order=order, tol=1e-12)
    signs = np.sign(result.history[-1].notes["z"]).astype(int)
    D, free = exact(np.diff(np.eye(y.size), order, axis=0)), signs == 0
    lam, y = Fraction(weight) * signs, exact(y.astype(float))
    lam[free] = solve_exactly(D[free] @ D[free].T, D[free] @ (y - lam @ D))
    x = y - lam @ D
    assert abs(lam).max() <= weight and (D @ x * signs >= 0).all()
    least = (x - y) @ (x - y) / 2 + Fraction(weight) * abs(D @ x).sum()
    assert result.success and result.fun == pytest.approx(float(least), rel=1e-11)
    assert abs(exact(result.x) - x).max() <= np.spacing(1e15)


@pytest.mark.parametrize("order", [1, 2, 3])
def test_a_polynomial_that_the_penalty_cannot_see_passes_through(order):
    y = np.random.default_rng(0).normal(size=200).cumsum()
    unseen = 1e9 + 1e4 * np.arange(200.0) ** (order - 1)
    plain, far = (convex.trend_filter(v, 100, order=order) for v in (y, y + unseen))
    assert far.success and far.fun == pytest.approx(plain.fun, rel=2e-6)
    assert_allclose(far.x - unseen, plain.x, atol=2e-3 * np.linalg.norm(plain.x - y))


def test_a_huge_jump_does_not_hide_the_small_ones():
    y, after = np.random.default_rng(0).normal(size=100), np.arange(100) >= 50
    near, far = (
        convex.trend_filter(y + jump * after, 2, order=1).x - jump * after
        for jump in (1e2, 1e10)
    )
    assert_allclose(far, near, atol=2e-2)


@pytest.mark.parametrize(("order", "weight"), [(1, 10), (2, 1e4), (3, 1e6)])
def test_two_thousand_points_take_a_few_dozen_steps(order, weight):
    y = np.random.default_rng(0).normal(size=2000).cumsum()
    result = convex.trend_filter(y, weight, order=order)
    assert result.success and result.nit < 50
    lam = y - result.x  # This is Dᵀλ, so running sums give back λ.
    for _ in range(order):
        lam = -lam.cumsum()
    lam = lam[:-order] * min(1, weight / np.abs(lam).max())
    nu = np.convolve(lam, np.diff(np.eye(order + 1), order, axis=0)[0])
    misfit, bends = result.x - y, np.diff(result.x, order)
    value = misfit @ misfit / 2 + weight * np.abs(bends).sum()
    assert value - (nu @ y - nu @ nu / 2) < 1e-5 * value
