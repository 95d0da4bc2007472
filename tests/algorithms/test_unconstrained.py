"""Searches and methods without constraints, against closed forms and SciPy."""

import math
from functools import partial

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose

from optlib import problems
from optlib.algorithms import (
    conditions,
    conjugate_gradients,
    direct_search,
    line_search,
    momentum,
    nonlinear_least_squares,
    one_variable,
    quasi_newton,
)
from optlib.algorithms.basics import Smooth, run
from optlib.algorithms.one_variable import cubic_fit
from tests.algorithms.cases import BETAS, METHODS, SEARCHES, bowl, points, qp_data

seeds = pytest.mark.parametrize("seed", range(5))
ROSENBROCK = Smooth(scipy.optimize.rosen, scipy.optimize.rosen_der)


def test_differences_stand_in_for_missing_derivatives():
    f, x = Smooth(scipy.optimize.rosen), np.array([-1.2, 1, 30])
    assert_allclose(f.gradient(x), scipy.optimize.rosen_der(x), rtol=1e-6)
    assert_allclose(f.hessian(x), scipy.optimize.rosen_hess(x), rtol=1e-4, atol=0.1)


@pytest.mark.parametrize("name", METHODS)
def test_each_method_finds_the_minimizer_of_a_convex_function(name):
    P, _, G, _ = qp_data(0)
    best = np.array([0.3, -0.2, 0.5])
    f = Smooth(
        lambda x: (x - best) @ P @ (x - best) + np.sum((G @ (x - best)) ** 4),
        lambda x: 2 * P @ (x - best) + 4 * (G @ (x - best)) ** 3 @ G,
    )
    last = run(METHODS[name](f, np.zeros(3, dtype=int)), f.gradient)[-1]
    assert last.optimality <= 1e-6
    assert_allclose(last.x, best, atol=1e-6)


@pytest.mark.parametrize("first", [1e-6, 1, 1e6])
@seeds
def test_each_search_meets_its_own_conditions(seed, first):
    x = np.random.default_rng(seed).normal(size=2)
    phi = ROSENBROCK.along(x, -ROSENBROCK.gradient(x))

    def share(a):
        return (phi(a) - phi.value0) / (a * phi.slope0)

    assert abs(phi.slope(a := line_search.exact(phi, first))) < -1e-10 * phi.slope0
    assert share(a) > 0
    assert line_search.exact(phi, first, limit=1e-7) == 1e-7
    assert share(line_search.backtracking(phi, first)) >= 1e-4
    assert share(a := line_search.armijo(phi, first)) >= 0.5 > share(a / 0.8)
    assert 0.2 <= share(line_search.goldstein(phi, first)) <= 0.8
    for c2 in (0.9, 0.01):
        assert share(a := line_search.wolfe(phi, first, c2=c2)) >= 1e-4
        assert abs(phi.slope(a)) <= -c2 * phi.slope0


@pytest.mark.parametrize("outside", [np.nan, np.inf])
@pytest.mark.parametrize("search", SEARCHES)
def test_a_search_steps_back_into_the_domain(search, outside):
    f = Smooth(
        lambda x: x[0] - math.log(x[0]) if x[0] > 0 else outside, lambda x: 1 - 1 / x
    )
    phi = f.along(np.array([3.0]), np.array([-100.0]))
    assert phi(search(phi)) < phi.value0


@pytest.mark.parametrize("count", range(2, 12))
def test_fibonacci_search_keeps_the_minimizer_and_beats_the_golden_section(count):
    for best in np.linspace(0.01, 0.99, 23):
        search = partial(
            one_variable.section_search, lambda x, c=best: abs(x - c), 0, 1
        )
        fibonacci = run(search(one_variable.fibonacci_ratios(count)))
        golden = run(search(one_variable.golden_ratios(count)))
        assert len(fibonacci) == len(golden) == count
        for point in fibonacci + golden:
            assert point.notes["bracket"][0] <= best <= point.notes["bracket"][1]
        assert_allclose(golden[-1].notes["length"], 0.6180339887 ** (count - 1))
        assert fibonacci[-1].notes["length"] < golden[-1].notes["length"]


def test_the_fits_come_to_rest_at_a_minimizer_in_plain_floats():
    f, df, d2f = math.cos, lambda x: -math.sin(x), lambda x: -math.cos(x)
    for steps in [
        one_variable.newton_fit(df, d2f, 2.5),
        one_variable.secant_fit(df, 2, 4),
        one_variable.quadratic_fit(f, 2, 4, 3),
        one_variable.cubic_fit(f, df, 2, 4),
    ]:
        assert run(steps, maxiter=100)[-1].x == pytest.approx(math.pi, abs=1e-7)


def test_the_quadratic_fit_goes_to_the_vertex_of_the_parabola():
    a, b, _ = np.polyfit([2, 4, 3], np.cos([2, 4, 3]), 2)
    assert_allclose(run(one_variable.quadratic_fit(np.cos, 2, 4, 3))[3].x, -b / (2 * a))
    assert len(run(one_variable.quadratic_fit(np.cos, -1, 1, 0.5))) == 3  # A cap.


@pytest.mark.parametrize("beta", BETAS)
@seeds
def test_on_a_quadratic_every_beta_gives_linear_conjugate_gradients(seed, beta):
    P, q, _, _ = qp_data(seed, n=5)
    x = np.zeros(5)
    linear = points(run(conjugate_gradients.linear_cg(P.dot, -q, x), maxiter=5))
    path = run(conjugate_gradients.nonlinear_cg(bowl(P, q), x, beta=beta), maxiter=5)
    assert_allclose(points(path), linear, atol=1e-8)
    assert_allclose(linear[-1], np.linalg.solve(P, -q), atol=1e-8)


def test_hestenes_and_stiefel_give_a_direction_orthogonal_to_the_change():
    g, g_old, d = np.random.default_rng(0).normal(size=(3, 4))
    new = -g + conjugate_gradients.hestenes_stiefel(g, g_old, d) * d
    assert new @ (g - g_old) == pytest.approx(0, abs=1e-12)


@seeds
def test_from_the_inverse_hessian_a_quasi_newton_step_is_newtons(seed):
    P, q, _, _ = qp_data(seed)
    S0 = np.linalg.inv(P)
    steps = quasi_newton.quasi_newton_method(bowl(P, q), np.zeros(3), S0=S0)
    assert_allclose(run(steps, maxiter=3)[1].x, np.linalg.solve(P, -q))
    assert_allclose(S0, np.linalg.inv(P))


@seeds
def test_from_below_the_inverse_hessian_rank_one_updates_stay_definite(seed):
    P, q, _, _ = qp_data(seed)
    given = {"update": quasi_newton.rank_one_update, "S0": np.eye(3) / P.trace()}
    steps = quasi_newton.quasi_newton_method(bowl(P, q), np.zeros(3), **given)
    assert_allclose(run(steps, maxiter=4)[-1].x, np.linalg.solve(P, -q))


def test_the_inner_minimizer_finds_a_minimizer_or_says_that_there_is_none():
    assert_allclose(quasi_newton.local_minimizer(ROSENBROCK, np.array([-1.2, 1])), 1)
    saddle = Smooth(lambda x: x[0] ** 2 - x[1] ** 2)
    assert quasi_newton.local_minimizer(saddle, np.ones(2)) is None


def test_nelder_mead_visits_the_points_that_scipy_does_even_from_whole_numbers():
    X, theirs = np.array([[-2, 1], [-1, 3], [0, -1]]), []
    options = {"initial_simplex": X, "maxiter": 30}
    scipy.optimize.minimize(
        ROSENBROCK, X[0], method="Nelder-Mead", options=options, callback=theirs.append
    )
    ours = run(direct_search.nelder_mead(ROSENBROCK, X), maxiter=len(theirs))
    assert_allclose(points(ours)[1:], theirs, atol=1e-12)


def test_a_regular_simplex_has_equal_edges():
    X = direct_search.regular_simplex(np.arange(4.0), 0.3)
    assert_allclose(np.linalg.norm(X - X[:, None], axis=2), 0.3 * (1 - np.eye(5)))


@pytest.mark.parametrize("method", [momentum.stochastic_gradient, momentum.adam])
def test_random_batches_lead_to_the_mean(method):
    data = np.random.default_rng(0).normal(3, 1, (200, 1))
    given = lambda x, rows: x - data[rows].mean(axis=0), np.zeros(1)
    steps = method(*given, momentum.random_batches(200, 20), lambda k: 2 / (k + 2))
    assert_allclose(run(steps)[-1].x, data.mean(), atol=0.05)


@pytest.mark.parametrize(
    "method",
    [
        nonlinear_least_squares.gauss_newton,
        nonlinear_least_squares.modified_gauss_newton,
        nonlinear_least_squares.levenberg_marquardt,
    ],
)
def test_each_fit_agrees_with_scipy(method):
    t = np.linspace(0, 2, 12)
    y = 2 * np.exp(-t) + np.random.default_rng(0).normal(0, 0.02, 12)

    def r(x):
        return x[0] * np.exp(x[1] * t) - y

    def J(x):
        return np.column_stack([np.exp(x[1] * t), x[0] * t * np.exp(x[1] * t)])

    best = scipy.optimize.least_squares(r, [1, 0], J, xtol=1e-14, ftol=None).x
    last = run(method(r, J, np.array([1.0, 0.0])), lambda x: r(x) @ J(x), tol=1e-8)[-1]
    assert_allclose(last.x, best, atol=1e-6)


@pytest.mark.parametrize("radius", [1e-3, 0.1, 1e6])
def test_the_damping_is_the_least_that_fits(radius):
    data = problems.deal_grove(noise=0.02)
    r, J = data.residuals(data.x0), data.jacobian(data.x0)
    D = np.linalg.norm(J, axis=0)
    delta = nonlinear_least_squares.least_damping(J, r, D, radius)
    p = nonlinear_least_squares.damped_step(J, r, D, delta)
    assert_allclose((J.T @ J + delta * np.diag(D**2)) @ p, -r @ J, rtol=1e-6)
    assert (delta == 0) == (radius == 1e6)
    assert delta == 0 or np.linalg.norm(D * p) == pytest.approx(radius)


def test_what_the_conditions_decide_holds_for_the_values_nearby():
    rng, kinds = np.random.default_rng(0), set()
    grid = np.stack(np.meshgrid(*2 * [np.linspace(-1e-3, 1e-3, 41)]), -1).reshape(-1, 2)
    for _ in range(400):
        g, inward, (a, b, c) = *rng.integers(-1, 2, (2, 2)), rng.integers(-2, 3, 3)
        H, g = np.array([[a, b], [b, c]]), g * (rng.random() < 0.6)
        moves = grid[(grid * inward >= 0).all(axis=1) & (abs(grid).max(axis=1) > 1e-9)]
        rises = moves @ g + np.sum(moves @ H * moves, axis=1) / 2
        kinds.add(kind := conditions.classify(g, H, inward))
        assert kind != "minimizer" or rises.min() > 0
        assert kind != "maximizer" or rises.max() < 0
        assert kind not in ("saddle", "neither") or rises.min() < 0 < rises.max()
        answer, d = conditions.is_minimizer(g, H, inward)
        if answer == "no":
            assert (d * inward >= 0).all() and g @ d + 1e-3 * d @ H @ d < 0
    assert kinds == {"minimizer", "maximizer", "saddle", "neither", "undecided"}


def test_the_cubic_fit_stops_on_a_concave_parabola():
    fits = cubic_fit(lambda x: -x * x, lambda x: -2 * x, 1.0, 2.0)
    assert list(fits) == [1, 2]
