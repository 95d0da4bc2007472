"""Differences and verdicts, on problems that are shifted, rescaled and rotated."""

import math
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

from optlib import calculus

seeds = pytest.mark.parametrize("seed", range(12))

# A function, a point, and the first two derivatives there.
SHARP = {
    "steep": (lambda x: np.exp(1e6 * x), 1e-6, 1e6 * math.e, 1e12 * math.e),
    "log": (np.log, 1e-6, 1e6, -1e12),
    "math.log": (lambda x: math.log(x[0]), 1e-9, 1e9, -1e18),
    "steep at zero": (lambda x: np.exp(1e6 * x), 0, 1e6, 1e12),
    "small, but not steep": (np.exp, 1e-4, math.exp(1e-4), math.exp(1e-4)),
    "tiny, but not steep": (np.exp, 1e-30, 1, 1),
    "peak at an offset": (
        lambda x: np.exp(-((x - 1e6) ** 2)),
        1e6 + 1,
        -2 / math.e,
        2 / math.e,
    ),
}


@pytest.mark.parametrize("name", SHARP)
def test_the_step_suits_the_function(name):
    fun, x, slope, curvature = SHARP[name]
    for scheme in ("central", "forward"):
        assert_allclose(calculus.gradient(fun, x, scheme=scheme), slope, rtol=1e-8)
    rounding = np.spacing(max(x, 1.0))  # A second difference keeps half its digits.
    assert_allclose(calculus.hessian(fun, x), curvature, rtol=10 * rounding**0.5)
    assert calculus.check_derivatives(fun, x, hess=lambda x: curvature)
    assert not calculus.check_derivatives(fun, x, hess=lambda x: 1.01 * curvature)


def test_each_entry_of_a_jacobian_gets_its_own_step():
    J = calculus.jacobian(lambda x: [1e12 * np.exp(x[0]), np.sin(1e8 * x[0])], 0)
    assert_allclose(J, [[1e12], [1e8]], rtol=1e-8)


def test_the_edge_of_the_domain():
    assert np.isnan(calculus.gradient(np.sqrt, 0))
    assert_allclose(calculus.gradient(lambda x: np.log(x - 1), 1 + 2**-20), 2**20)
    seen = []
    calculus.gradient(lambda x: seen.append(x[0]) or x * x, 0, scheme="forward")
    assert min(seen) == 0


@seeds
def test_derivatives_and_their_check(seed):
    rng = np.random.default_rng(seed)
    unit, height = 10 ** rng.uniform(-12, 9, 3), 10 ** rng.uniform(-12, 12)
    A, z = rng.normal(size=(4, 3)) / 2, rng.normal(size=3)
    x = unit * [z, z * (unit > 1), 1e3 * z][seed % 3]

    def terms(y):
        return height * np.exp(A @ ((y - x) / unit + z))

    def fun(y):
        return terms(y).sum()

    J = terms(x)[:, None] * A
    H, size = A.T @ J, fun(x)
    assert_allclose(calculus.jacobian(terms, x) * unit, J, atol=1e-7 * size)
    assert_allclose(calculus.gradient(fun, x) * unit, J.sum(0), atol=1e-7 * size)
    found = calculus.hessian(fun, x) * np.outer(unit, unit)
    assert_allclose(found, H, atol=1e-5 * size)
    for slip in (1, 1.01):
        jac, hess = slip * J / unit, slip * H / np.outer(unit, unit)
        first = calculus.check_derivatives(terms, x, lambda y, J=jac: J)
        second = calculus.check_derivatives(fun, x, hess=lambda y, H=hess: H)
        assert first.ok == second.ok == (slip == 1)


@seeds
def test_an_offset_hides_no_slope(seed):
    rng = np.random.default_rng(seed)
    turn = np.linalg.qr(rng.normal(size=(3, 3)))[0]
    signs, kind = [(1, "minimizer"), (-1, "maximizer"), ([1, -1, 1], "saddle")][
        seed % 3
    ]
    weights, unit = signs * rng.uniform(0.5, 2, 3), 10 ** rng.uniform(-2, 6, 3)
    center = 1e3 * unit * rng.normal(size=3)

    def fun(x):
        z = turn @ ((x - center) / unit)
        return weights @ (np.exp(z) - z)

    assert calculus.classify_point(fun, center).kind == kind
    assert calculus.classify_point(fun, center + 0.3 * unit).kind == "neither"


@seeds
def test_minors_and_definiteness_against_exact_pivots(seed):
    rng = np.random.default_rng(seed)
    B, unit = rng.integers(-9, 10, (4, 4)), 2.0 ** rng.integers(-40, 40, 4)
    A = (B @ B.T + (seed % 2 * -40 + 1) * np.eye(4)) * np.outer(unit, unit)
    left, pivots = np.vectorize(Fraction)(A), []
    while left.size:
        pivots.append(left[0, 0])
        left = left[1:, 1:] - np.outer(left[1:, 0], left[0, 1:]) / left[0, 0]
    assert_allclose(calculus.leading_minors(A), np.cumprod(pivots).astype(float), 1e-9)
    assert max(pivots) > 0
    kind = "positive definite" if min(pivots) > 0 else "indefinite"
    for method in ("eigenvalues", "minors"):
        assert calculus.definiteness(A, method=method) == kind
