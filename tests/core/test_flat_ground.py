"""Verdicts where f is flat in some direction: on ledges, tails, plateaus and floors."""

import numpy as np
import pytest
from scipy.special import expit

from optlib import minimize, problems
from optlib.core import minimizer

METHODS = ["bfgs", "l-bfgs", "cg"]


@minimizer
def stay(f, x):
    yield x


@pytest.mark.parametrize("power", [2, 3])
@pytest.mark.parametrize("floor", [0, 3])
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_flat_ground_beyond_an_edge_is_a_minimum(unit, floor, power):
    result = stay(lambda x: unit * (floor + max(0, 1 - x[0]) ** power), 1.01)
    assert result.success and "flat" in result.message


@pytest.mark.parametrize("floor", [0, 3])
@pytest.mark.parametrize(
    "tail", [lambda t: np.exp(-t), lambda t: np.exp(-t * t), lambda t: expit(-t)]
)
def test_a_tail_that_is_flat_only_by_rounding_is_not(tail, floor):
    assert not stay(lambda x: floor + tail(x[0]) + (x[1] - 1) ** 2, [900, 1]).success


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("method", METHODS)
def test_a_squared_hinge_loss_separates_separable_classes(method, exact):
    points = np.random.default_rng(0).normal(size=(60, 4))
    A = points * np.sign(points[:, :1])

    def misses(w):
        return np.maximum(0, 1 - A @ w)

    jac = (lambda w: -2 * misses(w) @ A) if exact else None
    result = minimize(lambda w: misses(w) @ misses(w), np.zeros(4), (), method, jac)
    margin = (A @ result.x).min()
    if exact or method != "cg":
        assert result.success and margin > 1 - 1e-6
    else:
        # It creeps up to the hinge, which differences blur over their own step.
        assert margin > 1 - 1e-4


@pytest.mark.parametrize("method", [*METHODS, "newton"])
def test_no_success_where_a_growth_curve_is_saturated(method):
    years = np.linspace(1900, 2000, 40)
    y = 300 * expit(0.08 * (years - 1960))

    def misfit(p):
        return np.sum((p[0] * expit(p[1] * (years - p[2])) - y) ** 2)

    result = minimize(misfit, [1, 1, 1], method=method, options={"maxiter": 100})
    assert not result.success or result.fun < 1e-6


@pytest.mark.parametrize("far", [1e3, 1e5, 1e7])
def test_no_success_where_a_term_of_the_deal_grove_fit_has_underflowed(far):
    p = problems.deal_grove()
    result = minimize(p.fun, [29, 29, far, -far], jac=p.jac)
    assert not result.success or result.fun < 1e-8


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(3))
def test_differences_do_not_wander_along_a_ray_of_minimizers(method, seed):
    S = np.cov(np.random.default_rng(seed).normal(size=(4, 200)))
    result = minimize(lambda v: -(v @ S @ v) / (v @ v), np.ones(4), method=method)
    assert result.success and result.nit < 200
    assert -result.fun == pytest.approx(np.linalg.eigvalsh(S)[-1], rel=1e-9)
