"""Linear algebra, LPs and QPs, with their plain defaults, against SciPy."""

from functools import partial

import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
from numpy.testing import assert_allclose

from optlib.algorithms import (
    equations,
    interior_point,
    least_squares,
    linear_algebra,
    optimal_control,
    projections,
    quadratic_programs,
    simplex,
)
from optlib.algorithms.basics import run
from tests.algorithms.cases import qp_data

pytestmark = pytest.mark.parametrize("seed", range(8))


def assert_solves(P, q, G, h, x, atol=1e-7):
    """x is feasible, and multipliers μ ≥ 0 of what is active balance the gradient."""
    assert (G @ x <= h + atol).all()
    normals = np.vstack([G[G @ x > h - 10 * atol], 0 * x])
    assert scipy.optimize.nnls(normals.T, -(P @ x + q))[1] <= 1000 * atol


def test_substitution_and_the_null_space(seed):
    P, q, G, _ = qp_data(seed)
    L = np.linalg.cholesky(P)
    assert_allclose(L @ linear_algebra.forward_substitution(L, q), q)
    assert_allclose(L.T @ linear_algebra.back_substitution(L.T, G.T), G.T)
    assert_allclose(P @ linear_algebra.cholesky_solve(L, q), q)
    for A in (G[:0], G[:1], G[[0, 1, 0]], G):
        Z = linear_algebra.null_space(A)
        assert_allclose(Z @ Z.T, np.eye(3) - np.linalg.pinv(A) @ A, atol=1e-12)


@pytest.mark.parametrize("unit", [1e-200, 1, 1e200])
def test_two_passes_give_the_pseudo_inverse_in_any_units(seed, unit):
    A = qp_data(seed)[2][:, [0, 1, 1, 2]]
    factors = least_squares.orthogonal_decomposition(unit * A)
    assert_allclose(unit * least_squares.pseudo_inverse(*factors), np.linalg.pinv(A))


def test_every_splitting_solves_a_dominant_system(seed):
    P, b, _, _ = qp_data(seed)
    A = P + np.diag(abs(P).sum(axis=1))
    for method, omega in [("jacobi", 1), ("gauss-seidel", 1), ("relaxation", 1.1)]:
        K = equations.splitting_matrix(A, method, omega)
        steps = equations.splitting_method(A, b, np.zeros(3), K)
        last = run(steps, lambda x: A @ x - b, tol=1e-12)[-1]
        assert_allclose(last.x, np.linalg.solve(A, b))


def test_the_nearest_point_and_the_fit_within_a_half_space(seed):
    P, z, A, b = qp_data(seed)
    last = run(projections.nearest_point(*projections.ellipsoid_axes(P), z), maxiter=30)
    x, mu = last[-1].x, last[-1].notes["mu"]
    assert mu > 0 and x @ P @ x == pytest.approx(1)
    assert_allclose(z - x, mu * P @ x)

    def onto_half_space(R, w):  # x₁ ≤ −1.
        a = np.linalg.inv(R)[0]
        return w - max(a @ w + 1, 0) * a / (a @ a)

    bounds = -np.inf, [-1, np.inf, np.inf]
    best = scipy.optimize.lsq_linear(A, b, bounds, method="bvls").x
    assert_allclose(projections.projected_fit(A, b, onto_half_space), best)


def test_the_nearest_point_of_a_slab_and_of_a_point_inside(seed):
    a = qp_data(seed)[1]
    slab = projections.ellipsoid_axes(np.outer(a, a))  # |aᵀx| ≤ 1.
    last = run(projections.nearest_point(*slab, 3 * a), maxiter=30)[-1]
    assert_allclose(last.x, a / (a @ a), atol=1e-9)
    assert [point.x.any() for point in projections.nearest_point(*slab, 0 * a)] == [
        False
    ]


def test_an_lp_between_bounds_has_scipys_value_or_none(seed):
    rng = np.random.default_rng(seed)
    for _ in range(20):
        c, A, b = (rng.integers(-3, 4, shape) for shape in (3, (5, 3), 5))
        x = simplex.lp_solution(c, A, b, np.full(3, -2), np.full(3, 1))
        best = scipy.optimize.linprog(c, A, b, bounds=(-2, 1))
        assert (x is not None) == best.success
        if best.success:
            assert c @ x == pytest.approx(best.fun) and (A @ x <= b + 1e-9).all()


def test_each_method_solves_a_qp(seed):
    P, q, G, h = qp = qp_data(seed)
    x, s = np.zeros(3), np.ones(6)
    assert_solves(*qp, quadratic_programs.enumerate_active_sets(*qp).x)
    assert_solves(*qp, quadratic_programs.qp_solution(*qp)[0])
    assert_solves(*qp, run(quadratic_programs.active_set_method(*qp, x))[-1].x)
    system = partial(interior_point.primal_dual_system, *qp)
    for steps in [
        interior_point.log_barrier_method(*qp, x),
        interior_point.predictor_corrector(system, x, s, s),
    ]:
        assert_solves(*qp, run(steps, "tau", tol=1e-10)[-1].x)
        assert len(run(steps)) <= 1001  # Going on from there raises nothing.


def test_a_qp_with_an_equality(seed):
    P, q, G, h = qp = qp_data(seed)
    A, b = np.ones((1, 3)), np.zeros(1)
    x, y = quadratic_programs.qp_solution(*qp, A=A, b=b)
    assert_solves(P, q, np.vstack([G, A, -A]), np.append(h, [0, 0]), x)
    assert_allclose(P @ x + y @ np.vstack([A, G]), -q)
    last = run(quadratic_programs.active_set_method(*qp, np.zeros(3), A=A))[-1]
    assert_allclose(last.x, x, atol=1e-9)
    assert_allclose(quadratic_programs.enumerate_active_sets(*qp, A=A, b=b).x, x)
    assert quadratic_programs.qp_solution(P, q, A, b - 1, A=A, b=b) is None


def test_the_riccati_recursion_settles_at_scipys_solution(seed):
    Q, x0, G, _ = qp_data(seed)
    A, B, R = G[:3] / 2, G[3:, :2], np.eye(2)
    costs = optimal_control.riccati_recursion(A, B, Q, R, Q, 200)[1]
    assert_allclose(costs[0], scipy.linalg.solve_discrete_are(A, B, Q, R))
    u = optimal_control.minimum_energy(A, B, x0, np.ones(3), 4).reshape(4, 2)
    plans = iter([u, u[1:], u[2:], u[3:], None])
    loop = optimal_control.receding_horizon(
        lambda x: next(plans), lambda x, u: A @ x + B @ u, x0
    )
    assert_allclose(run(loop)[-1].x, 1)
