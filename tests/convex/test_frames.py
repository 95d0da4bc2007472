"""The general convex solvers on one problem, moved and turned."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from optlib import convex
from optlib.constrained import Constraints


@pytest.mark.parametrize("method", ["kelley", "ellipsoid_method", "dual_ascent"])
@pytest.mark.parametrize("shift", [(1e6, -2e6), (1e8, 0)])
def test_a_disk_far_from_zero(method, shift):
    angle = np.random.default_rng(int(shift[0])).uniform(0, 2 * np.pi)
    s, u = np.array(shift), np.array([np.cos(angle), np.sin(angle)])
    result = getattr(convex, method)(
        lambda x: np.sum((x - s - 3 * u) ** 2),
        s + 0.3,
        Constraints(g=lambda x: (x - s) @ (x - s) - 1, g_jac=lambda x: 2 * (x - s)),
        jac=lambda x: 2 * (x - s - 3 * u),
    )
    assert result.success
    assert result.fun == pytest.approx(4, abs=2e-12 * np.abs(s).max())


def test_the_derivatives_of_the_dual_function_are_those_of_a_quadratic():
    rng = np.random.default_rng(0)
    F, A, b = rng.normal(size=(6, 4)), rng.normal(size=(2, 4)), rng.normal(size=2)
    s, lam, M = 1e3 * rng.normal(size=4), rng.normal(size=2), np.linalg.inv(F.T @ F)
    q = convex.DualFunction(
        lambda x: np.sum((F @ (x - s)) ** 2) / 2,
        s + 1,
        Constraints(h=lambda x: A @ (x - s) - b, h_jac=lambda x: A),
        jac=lambda x: F.T @ F @ (x - s),
    )
    assert q(lam) == pytest.approx(-lam @ A @ M @ A.T @ lam / 2 - lam @ b, rel=1e-6)
    assert_allclose(q.gradient(lam), -A @ M @ A.T @ lam - b, atol=1e-3)
    assert_allclose(q.hessian(lam), -A @ M @ A.T, rtol=0.011)  # It is damped by 1 %.


@pytest.mark.slow
def test_maximum_entropy_with_a_mean_of_two_is_geometric():
    k = np.arange(1, 26.0)
    p = optimize.brentq(lambda t: (k - 2) @ t**k, 0.1, 0.9) ** k
    result = convex.dual_ascent(
        lambda x: x @ np.log(x),
        np.full(25, 0.04),
        Constraints(h=lambda x: [x.sum() - 1, k @ x - 2], lower=1e-12),
        jac=lambda x: np.log(x) + 1,
    )
    assert result.success
    assert_allclose(result.x, p / p.sum(), atol=1e-7)
