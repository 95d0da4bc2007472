"""Gradient projection, active sets and feasible directions."""

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose

from optlib import Status, problems
from optlib.constrained import (
    Constraints,
    active_set,
    feasible_directions,
    gradient_projection,
)

every_method = pytest.mark.parametrize(
    "method", [gradient_projection, active_set, feasible_directions]
)
face_methods = pytest.mark.parametrize("method", [gradient_projection, active_set])


def linear(A, b, **more):
    A = np.array(A, dtype=float)
    return Constraints(g=lambda x: A @ x - b, g_jac=lambda x: A, **more)


def distance(x):
    return (x[0] - 1) ** 2 + (x[1] - 2) ** 2


@every_method
@pytest.mark.parametrize(
    ("weight", "length", "unit"), [(1, 1, 1), (1e-9, 1e5, 1e7), (1e9, 1e-5, 1e-7)]
)
def test_feasible_descent_to_the_ellipse_in_any_units(method, weight, length, unit):
    p = problems.ellipsoid_projection()
    con = Constraints(g=lambda x: unit * p.constraints.g(x / length))
    result = method(lambda x: weight * p.fun(x / length), length * p.x0, con)
    assert result.success
    assert_allclose(result.x / length, p.solution, atol=1e-5)
    assert_allclose(result.multipliers.ineq * unit / weight, p.multiplier, rtol=1e-4)
    assert max(map(con.violation, result.history.x)) < 1e-13 * unit
    assert np.diff(result.history.fun).max() < 1e-13 * weight


@face_methods
@pytest.mark.parametrize("seed", range(10))
def test_a_start_at_a_degenerate_vertex_reaches_the_projection(method, seed):
    rng = np.random.default_rng(seed)
    A, z = rng.normal(size=(9, 4)) - [2, 0, 0, 0], 3 * rng.normal(size=4)
    exact = z - scipy.optimize.nnls(A.T, z)[0] @ A  # The projection on a cone.
    rows = A[rng.permutation([*range(9), 0, 1])] * 10 ** rng.uniform(-6, 6, (11, 1))
    result = method(
        lambda x: (x - z) @ (x - z),
        np.zeros(4),
        linear(rows, 0),
        jac=lambda x: 2 * (x - z),
    )
    assert result.success
    assert_allclose(result.x, exact, atol=1e-5)
    assert (result.history.x @ A.T).max() < 1e-11


@face_methods
@pytest.mark.parametrize("seed", range(6))
def test_curved_constraints_and_bounds_agree_with_scipy(method, seed):
    rng = np.random.default_rng(seed)
    centers, z = 0.3 * rng.normal(size=(3, 4)), 2 * rng.normal(size=4)

    def fun(x):
        return np.sum(np.cosh(x - z))

    def g(x):
        return np.sum((x - centers) ** 2, axis=1) - 1.5

    con = Constraints(h=lambda x: x.sum(), g=g, lower=-0.6, upper=0.7)
    result = method(fun, np.ones(4), con)
    peer = scipy.optimize.minimize(
        fun,
        np.zeros(4),
        bounds=[(-0.6, 0.7)] * 4,
        constraints=[
            {"type": "eq", "fun": con.h},
            {"type": "ineq", "fun": lambda x: -g(x)},
        ],
        tol=1e-12,
    )
    assert result.success
    assert_allclose(result.x, peer.x, atol=1e-4)
    assert max(map(con.violation, result.history.x[1:])) < 1e-12


@pytest.mark.parametrize("kappa", [3, 10])
def test_the_rate_is_that_of_the_reduced_hessian(kappa):
    q = np.array([0, 1, kappa])  # The reduced Hessian is 2 diag(1, κ).
    start = np.array([1, 0.01, 0.01 / kappa])
    sphere = Constraints(h=lambda x: x @ x - 1, h_jac=lambda x: 2 * x)
    result = gradient_projection(
        lambda x: q @ x**2,
        start / np.linalg.norm(start),
        sphere,
        jac=lambda x: 2 * q * x,
    )
    ratios = result.history.fun[1:] / result.history.fun[:-1]
    assert result.success
    assert_allclose(ratios[2:10], ((kappa - 1) / (kappa + 1)) ** 2, rtol=1e-2)


@pytest.mark.parametrize("seed", range(4))
def test_active_set_is_free_of_the_units_of_each_variable(seed):
    units = 10 ** np.random.default_rng(seed).uniform(-5, 5, 3)
    con = Constraints(h=lambda x: x / units @ np.roll(x / units, 1) - 3, lower=0)
    result = active_set(lambda x: -np.prod(x / units), units * [0.5, 2, 0.8], con)
    assert result.success and result.nit < 20
    assert_allclose(result.x / units, 1, rtol=1e-5)


@face_methods
def test_the_most_negative_multiplier_releases_its_constraint(method):
    z = np.array([3, 5])  # At the corner the multipliers are −4 and −8.
    result = method(
        lambda x: (x - z) @ (x - z),
        [1, 1],
        Constraints(lower=1),
        jac=lambda x: 2 * (x - z),
    )
    assert [w.tolist() for w in result.history["working"]] == [[0], [], []]
    assert_allclose(result.history.x, [[1, 1], [1, 5], [3, 5]], atol=1e-6)


def test_the_plain_method_jams_and_a_margin_cures_it():
    z, wedge = np.array([0, 0, 3]), linear([[-1, 3, 0], [-1, -3, 0]], 0)
    problem = (lambda x: (x - z) @ (x - z), [1, 1 / 3, 0], wedge)
    options = {"jac": lambda x: 2 * (x - z), "push": 0}
    jammed = feasible_directions(*problem, margin=0, maxiter=15, **options)
    k = np.arange(16)
    path = np.column_stack([0.5**k, (-0.5) ** k / 3, 1 - 0.5**k])
    assert jammed.status is Status.MAX_ITERATIONS
    assert_allclose(jammed.history.x, path, atol=1e-12)
    assert feasible_directions(*problem, **options).fun < 1e-6


SOLVED = {
    "NaN at a trial": (lambda x: x[0] - np.log(x[0]), [10], Constraints(upper=20), [1]),
    "huge slope": (lambda x: -1e8 * x[0], [0], Constraints(lower=-1, upper=1), [1]),
    "maximum": (lambda x: np.cos(x[0]), [0], Constraints(lower=0, upper=5), [np.pi]),
    "repeated": (
        distance,
        [0, 0],
        Constraints(h=lambda x: [x.sum() - 2] * 2),
        [0.5, 1.5],
    ),
    "empty row": (distance, [0, 0], linear([[0, 0], [1, 1]], [0, 2]), [0.5, 1.5]),
    "fixed": (distance, [3, 0], Constraints(lower=[3, None], upper=[3, None]), [3, 2]),
    "hole": (
        distance,
        [-3, 2.5],
        Constraints(g=lambda x: 1 - (x[0] + 1) ** 2 - (x[1] - 2) ** 2),
        [1, 2],
    ),
    "top of a circle": (
        lambda x: x[1],
        [0, 1],
        Constraints(h=lambda x: x @ x - 1),
        [0, -1],
    ),
    "integer data": (
        lambda x: x @ [[4, 5], [5, 8]] @ x / 2 + x @ [-3, 2],
        [1000, 1000],
        linear([[1, 1], [-2, -3]], [2400, -1100], lower=[300, 0], upper=[1200, 1500]),
        [300, 500 / 3],
    ),
}


@every_method
@pytest.mark.parametrize("name", SOLVED)
def test_awkward_problems_are_solved(method, name):
    *problem, solution = SOLVED[name]
    result = method(*problem)
    assert result.success
    assert_allclose(result.x, solution, rtol=1e-5, atol=1e-5)


FAILED = {
    Status.INFEASIBLE: (
        lambda x: x @ x,
        [1, 2],
        Constraints(h=lambda x: x.sum() - 1, lower=[2, 0]),
    ),
    Status.UNBOUNDED: (lambda x: -x[0], [0, 0], linear([[1, -1]], 1, lower=0)),
    Status.NON_FINITE: (lambda x: np.nan, [0, 0], Constraints(lower=0)),
}


@every_method
@pytest.mark.parametrize("status", FAILED)
def test_problems_without_a_solution_are_named(method, status):
    result = method(*FAILED[status])
    assert result.status is status and result.nit < 50


@every_method
def test_a_wrong_gradient_is_no_success(method):
    p = problems.ellipsoid_projection()
    result = method(p.fun, p.x0, p.constraints, jac=lambda x: -p.jac(x))
    assert not result.success and "check_derivatives" in result.message


@every_method
def test_no_function_is_called_outside_the_bounds_or_can_spoil_x(method):
    seen, start = [], np.zeros(1)

    def fun(x):
        seen.append(x[0])
        x[:] = np.nan
        return np.log(1 + 1e-8 - seen[-1])

    result = method(fun, start, Constraints(lower=0, upper=1))
    assert result.success and result.x[0] == 1 and start[0] == 0
    assert 0 <= min(seen) <= max(seen) <= 1


def test_wrong_options_are_named():
    with pytest.raises(ValueError, match="release is 0"):
        gradient_projection(distance, [0, 0], Constraints(lower=0), release=0)
    with pytest.raises(ValueError, match="push is -1"):
        feasible_directions(distance, [0, 0], Constraints(lower=0), push=-1)
