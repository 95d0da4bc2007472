"""Kelley's method and the ellipsoid method: their theorems, and SciPy as the check."""

import numpy as np
import pytest
import scipy.optimize

from optlib import Status, convex, problems
from optlib.constrained import Constraints

both = pytest.mark.parametrize("method", [convex.kelley, convex.ellipsoid_method])


def balls(seed, n):
    """A strictly convex quadratic on three overlapping balls, and SLSQP's answer."""
    rng = np.random.default_rng(seed)
    M, z = rng.normal(size=(n, n)), rng.normal(size=n)
    Q, z = M @ M.T + np.eye(n), 5 * z / np.linalg.norm(z)
    centers = rng.normal(size=(3, n)) / np.sqrt(n)
    squares = (centers**2).sum(axis=1) + 1

    def f(x):
        return (x - z) @ Q @ (x - z), 2 * Q @ (x - z)

    def g(x):
        return ((x - centers) ** 2).sum(axis=1) - squares

    peer = scipy.optimize.minimize(
        f,
        np.zeros(n),
        jac=True,
        constraints={"type": "ineq", "fun": lambda x: -g(x)},
        tol=1e-13,
    )
    return f, Constraints(g=g, g_jac=lambda x: 2 * (x - centers)), peer


@both
@pytest.mark.parametrize("n", [1, 2, 3, 5])
def test_the_bounds_enclose_the_minimum_and_close(method, n):
    f, constraints, peer = balls(n, n)
    result = method(f, np.ones(n), constraints, jac=True)
    slack = 1e-7 * peer.fun
    assert result.success and constraints.violation(result.x) < 1e-6
    assert result.bound <= peer.fun + slack and abs(result.fun - peer.fun) < slack
    assert result.history["lower"].max() <= peer.fun + slack
    assert result.history["upper"].min() >= peer.fun - slack
    assert np.allclose(result.multipliers.ineq, peer.multipliers, atol=0.05, rtol=0.01)
    assert result.kuhn_tucker.error < 1e-2


@pytest.mark.parametrize("deep", [True, False])
@pytest.mark.parametrize("n", [1, 2, 4])
def test_the_ellipsoid_keeps_the_minimizer_and_shrinks_at_its_rate(n, deep):
    f, constraints, peer = balls(7, n)
    history = convex.ellipsoid_method(
        f, np.ones(n), constraints, jac=True, radius=9, deep=deep, tol=1e-5
    ).history
    for point in history:
        u = np.linalg.solve(point.notes["factor"], peer.x - point.x)
        assert np.linalg.norm(u) <= 1 + 1e-3
    ratios = np.exp(np.diff(np.linalg.slogdet(history["factor"])[1]))
    central = n / (n + 1) * (n * n / max(n * n - 1, 1)) ** ((n - 1) / 2)
    assert ratios.max() <= central + 1e-6 < np.exp(-1 / (2 * n))
    assert np.allclose(ratios, central) != deep


@both
@pytest.mark.parametrize("seed", range(3))
def test_a_minimax_fit_agrees_with_its_linear_program(method, seed):
    rng = np.random.default_rng(seed)
    A, b = rng.normal(size=(20, 3)), rng.normal(size=20)
    A, b = np.vstack([A, -A]), np.append(b, -b)
    f, subgradient = convex.pointwise_maximum(lambda x: A @ x - b, lambda x: A)
    lp = scipy.optimize.linprog(
        [0, 0, 0, 1], np.column_stack([A, -np.ones(40)]), b, bounds=(None, None)
    )
    result = method(f, np.zeros(3), jac=subgradient)
    assert result.success and np.allclose(result.x, lp.x[:3], atol=1e-5)
    assert result.bound - 1e-12 <= lp.fun <= result.fun + 1e-12


@both
@pytest.mark.parametrize("seed", range(3))
def test_signed_multipliers_are_those_of_the_linear_program(method, seed):
    rng = np.random.default_rng(seed)
    c, G, A = rng.normal(size=4), rng.normal(size=(5, 4)), rng.normal(size=(1, 4))
    lp = scipy.optimize.linprog(c, G, np.ones(5), A, [0.1], bounds=(-1, 1))
    constraints = Constraints(
        g=lambda x: G @ x - 1, h=lambda x: A @ x - 0.1, lower=-1, upper=1
    )
    result = method(lambda x: c @ x, np.zeros(4), constraints)
    ours = result.multipliers
    assert result.success and np.allclose(result.x, lp.x, atol=1e-5)
    assert np.allclose(ours.eq, -lp.eqlin.marginals, atol=1e-6)
    assert np.allclose(ours.ineq, -lp.ineqlin.marginals, atol=1e-6)
    assert np.allclose(ours.lower, lp.lower.marginals, atol=1e-6)
    assert np.allclose(ours.upper, -lp.upper.marginals, atol=1e-6)


@pytest.mark.parametrize("keep", [0, 3])
def test_dropping_cuts_bounds_the_linear_program(keep):
    p = problems.ellipsoid_projection()
    result = convex.kelley(p.fun, p.x0, p.constraints, jac=p.jac, keep=keep)
    assert result.success and result.fun == pytest.approx(p.minimum, rel=1e-6)
    assert (np.diff(result.history["lower"][1:]) >= 0).all()
    assert result.history["cuts"][-5:].min() <= 3 + keep + 2 < result.nit


@both
def test_the_canonical_form_has_the_same_answer(method):
    p = problems.ellipsoid_projection()
    c, z0, lifted = convex.canonical_form(p.fun, p.x0, p.constraints, jac=p.jac)
    result = method(lambda z: c @ z, z0, lifted, jac=lambda z: c)
    assert result.success
    assert np.allclose(result.x, [p.minimum, *p.solution], atol=1e-3)
    assert np.allclose(result.multipliers.ineq, [1, p.multiplier], atol=1e-3)


@both
@pytest.mark.parametrize("seed", range(4))
def test_units_order_and_repeats_do_not_matter(method, seed):
    f, plain, peer = balls(seed, 2)
    rng = np.random.default_rng(seed)
    rows = rng.permutation([0, 1, 2, 0, 1, 2])
    a, s, w = (10 ** rng.uniform(-9, 9, size) for size in (None, 2, 6))
    constraints = Constraints(
        g=lambda y: w * plain.g(y / s)[rows],
        g_jac=lambda y: w[:, None] * plain.g_jac(y / s)[rows] / s,
    )
    result = method(
        lambda y: (a * f(y / s)[0], a * f(y / s)[1] / s), s, constraints, jac=True
    )
    assert result.success and np.allclose(result.x / s, peer.x, atol=1e-3)


@both
def test_a_run_cut_short_still_has_a_true_bound(method):
    f, constraints, peer = balls(0, 2)
    result = method(f, [0, 0], constraints, jac=True, maxiter=10)
    assert result.status is Status.MAX_ITERATIONS
    assert result.bound < peer.fun < result.fun


@both
def test_a_region_that_misses_the_minimizer_is_widened(method):
    z = np.array([300.0, -40.0])
    result = method(lambda x: (x - z) @ (x - z) + 1, [0, 0], radius=1)
    assert result.history["lower"].max() > 1e4
    assert result.success and np.allclose(result.x, z, atol=1e-3)
    assert result.bound <= 1 + 1e-9


def test_overflow_at_a_center_is_cut_away():
    result = convex.ellipsoid_method(lambda x: np.cosh(x - 1).sum(), [0, 0], radius=1e4)
    assert result.success and np.allclose(result.x, 1, atol=1e-3)


def test_optimality_shows_a_violation_that_the_tolerance_forgave():
    ball = Constraints(g=lambda x: x @ x - 1, g_jac=lambda x: 2 * x)
    slope = np.array([1.0, 2.0, 3.0])
    result = convex.kelley(
        lambda x: (slope @ x, slope), np.zeros(3), ball, jac=True, radius=3, tol=1e-3
    )
    assert result.success and result.optimality >= ball.violation(result.x) > 0
