"""Weak duality always, strong duality where it should, and the recovery of x."""

import numpy as np
import pytest
import scipy.optimize

from optlib import Status, problems
from optlib.constrained import Constraints
from optlib.convex import DualFunction, PerturbationFunction, dual_ascent, kelley


def square(x):
    return x @ x


def convex_problem(seed):
    """A smooth convex f with an equality, a ball, three half-spaces and bounds."""
    rng = np.random.default_rng(seed)
    z, a, G = 2 * rng.normal(size=3), rng.normal(size=3), rng.normal(size=(3, 3))

    def f(x):
        return square(x - z) + np.exp(x).sum(), 2 * (x - z) + np.exp(x)

    constraints = Constraints(
        h=lambda x: a @ x - 0.05,
        h_jac=lambda x: a,
        g=lambda x: np.append(square(x) - 1, G @ x - 0.5),
        g_jac=lambda x: np.vstack([2 * x, G]),
        lower=-0.7,
    )
    peer = scipy.optimize.minimize(
        f,
        np.zeros(3),
        jac=True,
        bounds=[(-0.7, None)] * 3,
        constraints=[
            {"type": "eq", "fun": constraints.h},
            {"type": "ineq", "fun": lambda x: -constraints.g(x)},
        ],
        tol=1e-13,
    )
    return f, constraints, peer


@pytest.mark.parametrize("seed", range(5))
def test_strong_duality_and_the_recovery_of_x(seed):
    f, constraints, peer = convex_problem(seed)
    result = dual_ascent(f, np.zeros(3), constraints, jac=True)
    assert result.success and np.allclose(result.x, peer.x, atol=1e-5)
    assert result.bound == pytest.approx(peer.fun, rel=1e-9)
    assert result.kuhn_tucker.error < 1e-7 and result.multipliers.ineq.min() >= 0
    assert np.diff(result.history["dual"]).min() > -1e-12


@pytest.mark.parametrize("seed", range(2))
def test_the_dual_function_is_concave_and_below_the_minimum(seed):
    f, constraints, peer = convex_problem(seed)
    q = DualFunction(f, np.zeros(3), constraints, jac=True)
    points = np.random.default_rng(seed).uniform([-2, 0, 0, 0, 0], 2, (5, 5))
    values = np.array([q(nu) for nu in points])
    assert values.max() <= peer.fun
    for nu, value in zip(points, values, strict=True):
        assert (values <= value + (points - nu) @ q.gradient(nu) + 1e-9).all()


def test_the_best_multipliers_support_the_perturbation_function():
    f, constraints, _ = convex_problem(1)
    result = dual_ascent(f, np.zeros(3), constraints, jac=True)
    nu = np.append(result.multipliers.eq, result.multipliers.ineq)
    p = PerturbationFunction(f, np.zeros(3), constraints, jac=True)
    assert np.allclose(p.gradient(np.zeros(5)), -nu, atol=1e-5)
    for y in np.random.default_rng(0).uniform(-0.2, 0.2, (4, 5)):
        assert p(y) >= result.bound - nu @ y - 1e-9
        slope = (p(1e-4 * y) - p(-1e-4 * y)) / 2e-4
        assert slope == pytest.approx(-nu @ y, abs=1e-4)


def test_both_functions_against_their_formulas():
    e = problems.ellipsoid_projection()
    q = DualFunction(e.fun, e.x0, e.constraints)
    for mu in (0, 0.3, 4):
        assert q(mu) == pytest.approx(mu / (1 + mu) + 2 * mu / (1 + 2 * mu) - mu)
    p = PerturbationFunction(e.fun, e.x0, e.constraints, jac=e.jac)
    assert p(-1.5) == np.inf and np.isnan(p.minimizer(-1.5)).all()
    assert p(3) == pytest.approx(0) and p(0) == pytest.approx(e.minimum)
    line = DualFunction(np.sum, [0, 0], Constraints(h=lambda x: square(x) - 1))
    assert line(-1) == -np.inf and line(0.5) == pytest.approx(-1.5)


@pytest.mark.parametrize("level", [-0.4, 0.2, 0.6])
def test_a_gap_leaves_a_true_bound_and_no_success(level):
    """The dual of a double well sees only its convex hull, which is a line here."""

    def well(x):
        return (x[0] ** 2 - 1) ** 2 + x[0] / 2

    at_level = Constraints(h=lambda x: x - level)
    result = dual_ascent(well, -1, at_level, starts=[1])
    assert result.status is Status.STALLED and "gap" in result.message
    assert result.bound == pytest.approx(level / 2, abs=1e-8)
    assert result.bound < well([level]) - 0.4


def test_a_kink_is_no_success_though_there_is_no_gap():
    c, box = (
        np.array([1.0, 2.0]),
        Constraints(g=lambda x: 1.5 - x.sum(), lower=0, upper=1),
    )
    result = dual_ascent(lambda x: c @ x, [0, 0], box)
    assert result.status is Status.STALLED and result.bound == pytest.approx(2)
    q = DualFunction(lambda x: c @ x, [0, 0], box)
    top = kelley(
        lambda mu: (-q(mu), -q.gradient(mu)), 0, Constraints(lower=0), jac=True
    )
    assert top.success and top.fun == pytest.approx(-2)


def test_a_circle_has_no_gap_though_it_is_not_convex():
    c = np.array([3.0, 4.0])
    result = dual_ascent(
        lambda x: c @ x, [1, 1], Constraints(h=lambda x: square(x) - 1)
    )
    assert result.success and np.allclose(result.x, -c / 5)
    assert result.multipliers.eq == pytest.approx(2.5)


@pytest.mark.parametrize("seed", range(3))
def test_units_order_and_repeats_do_not_matter(seed):
    f, plain, peer = convex_problem(seed)
    rng = np.random.default_rng(seed)
    rows = rng.permutation([0, 1, 2, 3] * 2)
    a, s, w = (10 ** rng.uniform(-8, 8, size) for size in (None, 3, 8))
    constraints = Constraints(
        h=lambda y: w[:2] * plain.h(y / s),
        h_jac=lambda y: np.outer(w[:2], plain.h_jac(y / s) / s),
        g=lambda y: w * plain.g(y / s)[rows],
        g_jac=lambda y: w[:, None] * plain.g_jac(y / s)[rows] / s,
        lower=-0.7 * s,
    )
    result = dual_ascent(
        lambda y: (a * f(y / s)[0], a * f(y / s)[1] / s), s, constraints, jac=True
    )
    assert result.success and np.allclose(result.x / s, peer.x, atol=1e-5)


@pytest.mark.parametrize(
    "constraints",
    [
        {"h": lambda x: x.sum() - 1, "lower": [2, 0]},
        {"g": lambda x: [square(x) - 1, square(x - [3, 0]) - 1]},
        {"h": lambda x: [x[0] - 1, x[0] - 2]},
    ],
)
def test_an_unbounded_dual_is_an_infeasible_problem(constraints):
    result = dual_ascent(square, [1, 2], Constraints(**constraints))
    assert result.status is Status.INFEASIBLE


@pytest.mark.parametrize("fun", [lambda x: np.nan, np.sum])
def test_a_dual_that_is_not_finite(fun):
    result = dual_ascent(fun, [1, 2], Constraints(g=lambda x: x[0]))
    assert result.status is Status.NON_FINITE and result.bound is None


def test_bad_input_is_named():
    half = Constraints(g=lambda x: 1 - x[0])
    with pytest.raises(ValueError, match="expected mu >= 0"):
        dual_ascent(square, [1, 2], half, multipliers=-1)
    with pytest.raises(ValueError, match="y has length 2; expected length 1"):
        PerturbationFunction(square, [1, 2], half)([0, 0])
    with pytest.raises(ValueError, match="starts has length 1; expected length 2"):
        DualFunction(square, [1, 2], half, starts=[1, 2])
    with pytest.raises(ValueError, match="expected h or g"):
        DualFunction(square, [1, 2], Constraints(lower=0))
