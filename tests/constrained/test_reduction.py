"""Elimination and the null-space method."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from optlib import Status, unconstrained
from optlib.constrained import elimination, null_space_method

pytestmark = pytest.mark.parametrize("solve", [elimination, null_space_method])


def distance(x):
    return (x[0] - 1) ** 2 + (x[1] - 2) ** 2


@pytest.mark.parametrize("seed", range(12))
def test_a_quadratic_agrees_with_its_linear_system_in_any_units(solve, seed):
    rng = np.random.default_rng(seed)
    n, m = 6, 1 + seed % 4
    M, A = rng.normal(size=(n, n)), rng.normal(size=(m, n))
    Q, c, b = M @ M.T + np.eye(n), rng.normal(size=n), rng.normal(size=m)
    exact = np.linalg.solve(np.block([[Q, A.T], [A, np.zeros((m, m))]]), [*c, *b])
    rows = rng.permutation([*range(m), 0])
    weight, length = 10 ** rng.uniform(-8, 8), 10 ** rng.uniform(-5, 5)
    units = 10 ** rng.uniform(-6, 6, m + 1)
    D, e = A[rows] * units[:, None] / length, b[rows] * units
    result = solve(
        lambda x: weight * (x @ Q @ x / 2 / length - c @ x) / length,
        length * rng.normal(size=n),
        D,
        e,
        jac=lambda x: weight * (Q @ x / length - c) / length,
    )
    assert result.success
    assert_allclose(result.x / length, exact[:n], atol=1e-5)
    shared = np.bincount(rows, result.multipliers.eq * units) / weight
    assert_allclose(shared, exact[n:], atol=1e-4)
    assert np.abs(result.history.x[1:] / length @ A.T - b).max() < 1e-11


@pytest.mark.parametrize("name", ["newton", "conjugate_gradient", "lbfgs"])
def test_any_method_finds_the_distribution_of_most_entropy(solve, name):
    faces = np.arange(1.0, 5.0)
    result = solve(
        lambda p: p @ np.log(p),
        np.full(4, 0.25),
        [np.ones(4), faces],
        [1, 3],
        method=getattr(unconstrained, name),
    )
    assert result.success
    ratios = result.x[1:] / result.x[:-1]  # The solution is geometric.
    assert_allclose(ratios, np.exp(-result.multipliers.eq[1]), rtol=1e-4)


@pytest.mark.parametrize(
    ("A", "b", "x"),
    [
        ([[1, 1], [1, 1]], [2, 2], [0.5, 1.5]),
        ([[1, 1], [0, 0]], [2, 0], [0.5, 1.5]),
        ([[0, 0]], [0], [1, 2]),
        ([[1, 1], [1, -1]], [2, 0], [1, 1]),
        ([[1, 1], [1, 1]], [2, 3], None),
        ([[1, 1], [1e-20, 1e-20]], [2, 3e-20], None),
        ([[1, 1], [0, 0]], [2, 1], None),
    ],
)
def test_dependent_rows_agree_or_contradict(solve, A, b, x):
    result = solve(distance, [0, 0], A, b)
    assert result.status is (Status.CONVERGED if x else Status.INFEASIBLE)
    if x:
        assert_allclose(result.x, x, atol=1e-6)


def test_a_slope_along_the_constraint_is_unbounded(solve):
    assert solve(lambda x: x[0] + x[1], [0, 0], [1, -1], 0).status is Status.UNBOUNDED


def test_a_maximum_along_the_constraint_is_left(solve):
    result = solve(lambda x: np.cos(x[0] + x[1]), [0, 0], [1, -1], 0)
    assert result.success and result.fun == pytest.approx(-1)


def test_nan_is_no_success(solve):
    assert solve(lambda x: np.nan, [0, 0], [1, 1], 1).status is Status.NON_FINITE
    outside = solve(lambda x: x[0] - np.log(x[0]), [1, 1], [1, 0], -1)
    assert outside.status is Status.NON_FINITE


def test_wrong_input_is_named(solve):
    with pytest.raises(ValueError, match="A has shape"):
        solve(distance, [0, 0], [1, 1, 1], 1)
    with pytest.raises(TypeError, match="method is 'bfgs'"):
        solve(distance, [0, 0], [1, 1], 1, method="bfgs")
    with pytest.raises(TypeError, match="maxiter"):
        solve(distance, [0, 0], [1, 1], 1, max_iter=3)
    with pytest.raises((TypeError, ValueError), match="basic"):
        solve(distance, [0, 0], [0, 1], 1, basic=[0])
