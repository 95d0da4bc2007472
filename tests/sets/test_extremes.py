"""The nearest and the farthest point of an ellipsoid."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from optlib import Status, problems
from optlib.sets import Ellipsoid, farthest_point, nearest_point

EGG = Ellipsoid([[1, 0], [0, 2]])


def random_ellipsoid(rng, n, *, rank=None, spread=2.0):
    axes = np.linalg.qr(rng.normal(size=(n, n)))[0][:, :rank]
    values = 10 ** rng.uniform(-spread, spread, axes.shape[1])
    return Ellipsoid((axes * values) @ axes.T, rng.normal(size=n))


def surface(E, rng, count=2000):
    u = rng.normal(size=(count, E.n))
    u /= np.linalg.norm(u, axis=1)[:, None]
    return E.center + np.linalg.solve(np.linalg.cholesky(E.P).T, u.T).T


def test_multipliers_are_the_real_roots_of_the_quartic():
    roots = np.roots([4, 12, 7, -2, -2])
    low, high = np.sort(roots[np.abs(roots.imag) < 1e-12].real)
    near, far = nearest_point(EGG, [1, 1]), farthest_point(EGG, [1, 1])
    assert near.success and far.success
    assert_allclose([near.multipliers.ineq[0], far.multipliers.ineq[0]], [high, -low])
    assert_allclose(near.x, 1 / (1 + high * np.array([1, 2])))
    assert_allclose(far.x, 1 / (1 + low * np.array([1, 2])))
    assert max(near.kuhn_tucker.error, far.kuhn_tucker.error) < 1e-11


@pytest.mark.parametrize("seed", range(30))
def test_no_point_of_the_surface_is_nearer_or_farther(seed):
    rng = np.random.default_rng(seed)
    E = random_ellipsoid(rng, 2 + seed % 4)
    target = E.center + rng.normal(size=E.n) * 10 ** rng.uniform(-2, 3)
    squares = ((surface(E, rng) - target) ** 2).sum(axis=1)
    near, far = nearest_point(E, target), farthest_point(E, target)
    assert near.success and far.success and max(near.nit, far.nit) < 20
    assert E.contains(near.x) and E.contains(far.x)
    assert near.fun <= squares.min() and squares.max() <= -far.fun * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(20))
def test_degenerate_ellipsoids_are_projected_on_across_their_open_axes(seed):
    rng = np.random.default_rng(seed)
    E = random_ellipsoid(rng, 4, rank=1 + seed % 3, spread=1.0)
    target = 1e3 * rng.normal(size=4)
    near = nearest_point(E, target)
    y = near.x - E.center
    assert near.success and np.isinf(E.semi_axes).sum() == 3 - seed % 3
    assert_allclose(y @ E.P @ y, 1, atol=1e-7)
    assert_allclose(near.multipliers.ineq[0] * E.P @ y, target - near.x, atol=1e-5)
    assert farthest_point(E, target).status is Status.UNBOUNDED


@pytest.mark.parametrize("unit", [1e-30, 1e-9, 1e9, 1e30])
@pytest.mark.parametrize("method", [nearest_point, farthest_point])
def test_the_unit_of_length_does_not_matter(method, unit):
    result = method(Ellipsoid(EGG.P / unit**2), [unit, unit])
    assert result.success
    assert_allclose(result.x / unit, method(EGG, [1, 1]).x, rtol=1e-10)


@pytest.mark.parametrize("seed", range(20))
def test_variables_of_very_different_sizes_each_keep_their_digits(seed):
    rng = np.random.default_rng(seed)
    P, units = random_ellipsoid(rng, 4).P, 10 ** rng.uniform(-6, 6, 4)
    E, target = Ellipsoid(P / units / units[:, None]), 1e3 * units * rng.normal(size=4)
    for result in (nearest_point(E, target), farthest_point(E, target)):
        y = result.x / units
        assert result.success and y @ P @ y == pytest.approx(1, abs=1e-9)


def test_a_needle_keeps_its_short_axis():
    result = nearest_point(Ellipsoid(np.diag([1e-12, 1e12])), [0, 1])
    assert result.success
    assert_allclose(result.x, [0, 1e-6], rtol=1e-9)


@pytest.mark.parametrize("mu0", [0, 1e-9, 5, 1e6])
def test_after_one_step_the_multiplier_rises_to_its_root(mu0):
    result = nearest_point(EGG, [1, 1], mu0=mu0)
    mu = result.history["mu"]
    assert result.success and mu.min() >= 0 and (np.diff(mu[1:]) > 0).all()


@pytest.mark.parametrize("target", [[0, 0], [0.2, 0.1], [1, 0]])
@pytest.mark.parametrize("mu0", [0, 3])
def test_a_target_in_the_set_is_its_own_nearest_point(target, mu0):
    result = nearest_point(EGG, target, mu0=mu0)
    assert result.success and result.multipliers.ineq[0] < 1e-12
    assert_allclose(result.x, target)


@pytest.mark.parametrize("off_axis", [0, 1e-300, 1e-17, 1e-12])
def test_the_farthest_point_from_the_short_axis_is_off_that_axis(off_axis):
    # On the ellipse, ‖x − (0, t)‖² = 1 − x₂² − 2t x₂ + t², greatest at x₂ = −t.
    result = farthest_point(EGG, [off_axis, 0.3])
    assert result.success
    assert_allclose([abs(result.x[0]), result.x[1]], [np.sqrt(0.82), -0.3])


def test_every_point_of_a_sphere_is_farthest_from_its_center():
    result = farthest_point(Ellipsoid(np.eye(3) / 4, [1, 2, 3]), [1, 2, 3])
    assert result.success and result.fun == pytest.approx(-4)


@pytest.mark.parametrize("method", [nearest_point, farthest_point])
def test_the_multiplier_is_the_sensitivity(method):
    up, down = (method(Ellipsoid(EGG.P / (1 + d)), [1, 1]).fun for d in (1e-5, -1e-5))
    assert_allclose((down - up) / 2e-5, method(EGG, [1, 1]).multipliers.ineq[0])


def test_a_run_that_is_cut_short_is_no_success():
    assert nearest_point(EGG, [1, 1], maxiter=1).status is Status.MAX_ITERATIONS


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: nearest_point(np.eye(2), [1, 1]), "expected an Ellipsoid"),
        (lambda: nearest_point(EGG, [1, 1, 1]), "target has length 3"),
        (lambda: nearest_point(EGG, [1, 1], mu0=-1), "mu0 is -1"),
        (lambda: farthest_point(EGG, [1, np.nan]), "target"),
    ],
)
def test_wrong_input_is_named(call, words):
    with pytest.raises((TypeError, ValueError), match=words):
        call()


def test_the_example_problem_meets_its_own_conditions():
    p = problems.ellipsoid_projection([-2, 0.5])
    x, con = p.solution, p.constraints
    assert_allclose(p.jac(x), -p.multiplier * con.g_jac(x)[0])
    assert abs(con.g(x)[0]) < 1e-11 and con.g(p.x0)[0] < 0 < p.multiplier
