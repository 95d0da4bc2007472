"""Methods for nonlinear constraints, with their plain defaults."""

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose

from optlib.algorithms import (
    cutting_planes,
    duality,
    equalities,
    feasible_methods,
    gradient_descent,
    penalties,
    quasi_newton,
    sqp,
)
from optlib.algorithms.basics import FeasibleSet, Smooth, run
from tests.algorithms.cases import bowl, curved, points, qp_data

seeds = pytest.mark.parametrize("seed", range(4))
START = np.zeros(3)
FEASIBLE = [
    feasible_methods.feasible_directions,
    feasible_methods.gradient_projection,
    feasible_methods.active_set_strategy,
]


def problem(seed, equality=False):
    """f, its constraints, and SciPy's minimizer."""
    P, q, G, h = qp_data(seed)
    f, con = bowl(P, q), curved(G, h, equality)
    parts = [{"type": "ineq", "fun": lambda x: -con.g(x), "jac": lambda x: -G - 2 * x}]
    parts += [{"type": "eq", "fun": con.h}] * equality
    best = scipy.optimize.minimize(
        f, START, jac=f.gradient, constraints=parts, tol=1e-13
    )
    assert con.g(best.x).max() > -1e-8  # Something is active.
    return f, con, best.x


@pytest.mark.parametrize("equality", [False, True])
@seeds
def test_sqp_and_the_penalties_find_the_minimizer_and_its_multipliers(seed, equality):
    f, con, best = problem(seed, equality)
    ends = [
        run(sqp.sqp_method(f, con, START), "direction")[-1],
        run(penalties.penalty_method(f, con, START), "error")[-1],
        run(penalties.multiplier_method(f, con, START), "error", tol=1e-8)[-1],
    ]
    if not equality:
        ends.append(run(penalties.barrier_method(f, con, START), "error", tol=2e-7)[-1])
    for last in ends:
        assert_allclose(last.x, best, atol=2e-5)
        forces = last.notes["multipliers"] @ con.jacobian(last.x)
        assert_allclose(forces, -f.gradient(last.x), atol=1e-4)


@pytest.mark.parametrize("equality", [False, True])
@pytest.mark.parametrize("method", FEASIBLE)
@seeds
def test_a_feasible_method_stays_feasible_and_descends(seed, method, equality):
    f, con, best = problem(seed, equality)
    path = points(run(method(f, con, START), lambda x: x - best, tol=1e-3, maxiter=200))
    assert np.linalg.norm(path[-1] - best) <= 1e-3
    assert max(abs(penalties.violations(con, x)).max() for x in path) <= 1e-9
    assert (np.diff([f(x) for x in path]) <= 1e-8).all()


@seeds
def test_the_updated_projector_is_the_one_made_afresh(seed):
    N = qp_data(seed, m=3, n=5)[2]

    def projector(N):
        return np.eye(5) - np.linalg.pinv(N) @ N

    added = feasible_methods.add_to_projector(projector(N[:2]), N[2])
    assert_allclose(added, projector(N), atol=1e-12)
    dropped = feasible_methods.drop_from_projector(added, N, 1)
    assert_allclose(dropped, projector(N[[0, 2]]), atol=1e-12)


@pytest.mark.parametrize("first", [0.0, 3.0])
def test_the_multiplier_method_can_raise_c_at_every_step(first):
    # For x·x with x₁ + x₂ = 2, a step divides λ + 2 by 1 + c.
    f, con = bowl(2 * np.eye(2), np.zeros(2)), FeasibleSet(h=lambda x: x.sum() - 2)
    given = {"y": first, "c": 4.0, "growth": 2.0, "always": True}
    path = run(penalties.multiplier_method(f, con, np.zeros(2), **given), maxiter=3)
    assert [point.notes["weight"] for point in path[1:]] == [4, 8, 16]
    lam = [point.notes["multipliers"][0] for point in path[1:]]
    assert_allclose(lam, (first + 2) / np.cumprod([5, 9, 17]) - 2, rtol=1e-8)


def test_each_constraint_can_have_a_weight_of_its_own():
    f, con, c = bowl(np.eye(2), np.zeros(2)), FeasibleSet(g=lambda x: 1 - x), [1.0, 9.0]
    path = run(penalties.penalty_method(f, con, np.zeros(2), c=np.array(c)), maxiter=1)
    assert_allclose(path[1].x, [1 / 2, 9 / 10])  # x = c / (1 + c).


@pytest.mark.parametrize(
    "method", [penalties.penalty_method, penalties.multiplier_method]
)
def test_a_weight_too_small_for_a_minimizer_is_passed_over(method):
    f = bowl(np.diag([-4.0, 1.0]), np.array([0.0, -1.0]))
    path = run(method(f, FeasibleSet(h=lambda x: x[0] - 1), np.ones(2)), "error")
    assert path[1].notes["weight"] == 10
    assert_allclose(path[-1].x, 1, atol=1e-5)


def test_a_method_that_cannot_meet_an_equality_does_not_seem_to():
    con = FeasibleSet(h=lambda x: x[0] - 1, g=lambda x: x[1] - 2)
    saddle, x = bowl(np.diag([-4.0, 1.0]), np.zeros(2)), np.ones(2)
    assert len(run(penalties.multiplier_method(saddle, con, x, growth=1))) == 1
    steps = penalties.barrier_method(bowl(np.eye(2), np.zeros(2)), con, x)
    assert run(steps, "error", maxiter=9)[-1].optimality == pytest.approx(1)


@seeds
def test_dual_ascent_closes_the_gap(seed):
    P, c, G, h = qp_data(seed, m=2)
    f, con = bowl(P, 3 * c), curved(G, h, equality=True)
    q = duality.LagrangeDual(f, con, START)
    path = run(
        duality.dual_ascent(q, np.zeros(3)), lambda x: penalties.violations(con, x)
    )
    last, nu = path[-1], path[-1].notes["multipliers"]
    assert len(path) < 20 and (nu[1:] >= 0).all() and nu[1:].any()
    assert last.notes["dual"] == pytest.approx(f(last.x), abs=1e-4)
    assert_allclose(nu @ con.jacobian(last.x), -f.gradient(last.x), atol=1e-6)


@seeds
def test_both_ways_to_remove_equalities_and_newtons_method_agree(seed):
    P, q, G, h = qp_data(seed)
    f, A, b = bowl(P, q), G[:1], h[:1]
    best = np.linalg.solve(np.block([[P, A.T], [A, 0]]), np.append(-q, b))[:3]
    p, Z = equalities.eliminate(A, b, [2])
    con = FeasibleSet(h=lambda x: A @ x - b, h_jac=lambda x: A)
    for steps in [
        equalities.null_space_method(f, START, A, b),
        equalities.null_space_method(
            f, START, A, b, method=gradient_descent.steepest_descent
        ),
        equalities.reduced_problem(f, p, Z, np.zeros(2), quasi_newton.lbfgs),
        sqp.lagrange_newton(f, con, START, np.zeros(1)),
    ]:
        assert run(steps, lambda x: x - best)[-1].optimality <= 1e-6
    assert run(equalities.null_space_method(f, START, A[[0, 0]], np.arange(2))) == []


@seeds
def test_kelleys_points_rise_to_the_minimum(seed):
    P, c, _, _ = qp_data(seed, n=2)
    g, box = FeasibleSet(g=lambda x: x @ P @ x - 1).g, np.full(2, 2.0)
    values = points(run(cutting_planes.kelley_method(c, g, -box, box))) @ c
    assert (np.diff(values) >= -1e-9).all() and len(values) < 100
    assert values[-1] == pytest.approx(-np.sqrt(c @ np.linalg.solve(P, c)))


@pytest.mark.parametrize("deep_g", [False, True])
@pytest.mark.parametrize("deep_f", [False, True])
@seeds
def test_an_ellipsoid_is_cut_as_deeply_as_asked(seed, deep_f, deep_g):
    f, con, best = problem(seed)
    given = f, con.g, START + 1, 4 * np.eye(3)
    path = run(
        cutting_planes.ellipsoid_method(*given, deep_f=deep_f, deep_g=deep_g), "gap"
    )
    assert f(best) - 2e-6 <= path[-1].notes["lower"] <= f(best) + 1e-8
    volumes = np.array([np.linalg.det(point.notes["factor"]) for point in path[:60]])
    central = np.isclose(volumes[1:] / volumes[:-1], 3 / 4 * 9 / 8)  # For n = 3.
    feasible = np.array([con.g(point.x).max() <= 0 for point in path[:59]])
    assert central[feasible].all() != deep_f and central[~feasible].all() != deep_g


def test_projected_lbfgs_solves_least_squares_between_bounds():
    _, _, A, b = qp_data(0, m=12, n=6)
    f = Smooth(lambda x: np.sum((A @ x - b) ** 2), lambda x: 2 * (A @ x - b) @ A)
    best = scipy.optimize.lsq_linear(A, b, (-0.1, 0.1), method="bvls")
    steps = feasible_methods.projected_lbfgs(f, np.zeros(6), -0.1, 0.1)
    assert 0 < np.count_nonzero(best.active_mask) < 6
    assert run(steps, lambda x: x - best.x)[-1].optimality <= 1e-6
