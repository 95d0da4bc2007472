"""Least squares over a convex set."""

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose

from optlib import Status
from optlib.constrained import constrained_lstsq
from optlib.sets import AffineSubspace, Ellipsoid, HalfSpace, Hyperplane, Polytope


def data(seed, m=9, n=4):
    rng = np.random.default_rng(seed)
    return rng, rng.normal(size=(m, n)), 5 * rng.normal(size=m)


@pytest.mark.parametrize("seed", range(10))
def test_a_subspace_agrees_with_the_lagrange_system_in_any_units(seed):
    rng, A, b = data(seed)
    D, e = rng.normal(size=(2, 4)), rng.normal(size=2)
    system = np.block([[2 * A.T @ A, D.T], [D, np.zeros((2, 2))]])
    exact = np.linalg.solve(system, [*(2 * b @ A), *e])
    w, units = 10 ** rng.uniform(-8, 8), 10 ** rng.uniform(-5, 5, 4)
    result = constrained_lstsq(w * A / units, w * b, AffineSubspace(D / units, e))
    assert result.success
    assert_allclose(result.x / units, exact[:4], atol=1e-8)
    assert_allclose(result.multipliers.eq / w**2, exact[4:], rtol=1e-5)


@pytest.mark.parametrize("m", [9, 2])
@pytest.mark.parametrize("seed", range(6))
def test_a_ball_gives_the_ridge_fit_of_its_multiplier(seed, m):
    _, A, b = data(seed, m)
    radius = np.linalg.norm(np.linalg.pinv(A) @ b) / 3
    result = constrained_lstsq(A, b, Ellipsoid(np.eye(4) / radius**2))
    ridge = result.multipliers.ineq[0] / radius**2
    assert result.success and np.linalg.norm(result.x) == pytest.approx(radius)
    fit = np.linalg.solve(A.T @ A + ridge * np.eye(4), b @ A)
    assert_allclose(result.x, fit, atol=1e-6 * radius)


@pytest.mark.parametrize("m", [9, 3])
@pytest.mark.parametrize("seed", range(6))
def test_the_orthant_agrees_with_scipy(seed, m):
    _, A, b = data(seed, m)
    result = constrained_lstsq(A, b, Polytope(-np.eye(4), np.zeros(4)))
    assert result.success and result.x.min() > -1e-12
    assert_allclose(result.fun, scipy.optimize.nnls(A, b)[1] ** 2, atol=1e-9)


def test_a_fit_that_is_already_feasible_is_kept():
    _, A, b = data(0)
    result = constrained_lstsq(A, b, HalfSpace(np.ones(4), 1e3))
    assert result.success and result.multipliers.ineq[0] == 0
    assert_allclose(result.x, np.linalg.pinv(A) @ b)


def test_digits_survive_where_the_normal_equations_lose_all():
    A, exact = np.vander(np.linspace(0, 1, 40), 12), np.ones(12)
    assert np.linalg.cond(A) > 1e8
    result = constrained_lstsq(A, A @ exact, Hyperplane(np.arange(12), 66))
    assert result.success
    assert_allclose(result.x, exact, atol=1e-6)


@pytest.mark.parametrize("width", [0.05, 0.07, 0.15])
def test_a_ball_tames_a_blur_that_is_nearly_or_wholly_singular(width):
    t = np.linspace(0, 1, 40)
    A = np.exp(-(((t[:, None] - t) / width) ** 2))
    b = A @ np.sin(3 * t) + 0.1 * np.random.default_rng(0).normal(size=40)
    result = constrained_lstsq(A, b, Ellipsoid(np.eye(40) / 20))
    ridge = A.T @ A + result.multipliers.ineq[0] / 20 * np.eye(40)
    assert result.success and result.x @ result.x == pytest.approx(20)
    assert_allclose(result.x, np.linalg.solve(ridge, b @ A), atol=1e-5)


def test_an_empty_set_is_infeasible():
    result = constrained_lstsq([[1], [1]], [1, 2], Polytope([[1], [-1]], [0, -1]))
    assert result.status is Status.INFEASIBLE


def test_wrong_input_is_named():
    with pytest.raises(TypeError, match="optlib.sets"):
        constrained_lstsq(np.eye(2), [1, 1], [(0, 1), (0, 1)])
    with pytest.raises(ValueError, match="A has shape"):
        constrained_lstsq(np.eye(3), [1, 1, 1], HalfSpace([1, 1]))
