"""Duality, sensitivity, extreme points and the central path."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize
from scipy.spatial import HalfspaceIntersection

from optlib import Status, linprog, programs, solve_qp
from tests.programs.generators import Case, planted

seeds = pytest.mark.parametrize("seed", range(8))


def generic(seed, linear, n=5):
    """A bounded program without ties, with the origin strictly inside."""
    rng = np.random.default_rng(seed)
    F, G, A = (rng.normal(size=(rows, n)) for rows in (n + 2, 2 * n, 1))
    P, q, box = F.T @ F * (not linear), 5 * rng.normal(size=n), np.ones(n)
    return Case(P, q, G, rng.uniform(0.5, 2, 2 * n), A, np.zeros(1), -box, box, 0 * box)


@seeds
def test_multipliers_are_sensitivities(seed):
    case, rng = generic(seed, linear=seed % 2), np.random.default_rng(seed)
    shift = {
        k: 1e-6 * rng.normal(size=getattr(case, k).size) for k in ("h", "b", "lb", "ub")
    }
    up, down = (
        replace(case, **{k: getattr(case, k) + sign * v for k, v in shift.items()})
        for sign in (1, -1)
    )
    for method in case.methods:
        w = case.solve(method).multipliers
        fall = w.ineq @ shift["h"] + w.eq @ shift["b"]
        fall += w.upper @ shift["ub"] - w.lower @ shift["lb"]
        change = (down.solve(method).fun - up.solve(method).fun) / 2
        assert change == pytest.approx(fall, rel=1e-3)


@seeds
def test_lp_duality(seed):
    case = planted(seed, linear=True)
    rows = dict(zip(["A_ub", "b_ub", "A_eq", "b_eq"], case.data[2:6], strict=True))
    dual = programs.dual_lp(case.q, **rows, bounds=np.column_stack([case.lb, case.ub]))
    assert -optimize.linprog(**dual).fun == pytest.approx(case.minimum, abs=1e-7)
    path = linprog(**dual).history
    assert (-path.fun[path["phase"] == 2] <= case.minimum + 1e-8).all()


def test_the_dual_of_an_unbounded_lp_is_infeasible():
    dual = programs.dual_lp([-1, 0], A_ub=[[1, -1]], b_ub=[1])
    assert linprog(**dual).status is Status.INFEASIBLE


@seeds
def test_qp_duality(seed):
    case = generic(seed, linear=False)
    primal = case.solve("active-set")
    dual = solve_qp(**programs.dual_qp(case.P, case.q, **case.constraints))
    constant = case.q @ np.linalg.solve(case.P, case.q) / 2
    assert -dual.fun - constant == pytest.approx(primal.fun)
    w = primal.multipliers
    assert np.allclose(dual.x, np.concatenate([w.ineq, w.eq, w.lower, w.upper]))


@seeds
def test_the_simplex_method_walks_down_extreme_points(seed):
    rng = np.random.default_rng(seed)
    c, A, b = -rng.random(3), rng.random((6, 3)), np.ones(6)
    corners = programs.extreme_points(A, b)
    planes = np.block([[A, -b[:, None]], [-np.eye(3), np.zeros((3, 1))]])
    peer = HalfspaceIntersection(planes, np.full(3, 0.01)).intersections
    assert len(corners) == len(peer)
    for rule in ("steepest-edge", "dantzig", "bland"):
        result = programs.simplex(c, A_ub=A, b_ub=b, rule=rule)
        for x in [*result.history.x, *peer]:
            assert np.abs(corners - x).max(axis=1).min() < 1e-9
        assert (np.diff(result.history.fun) < 0).all()
        assert result.fun == pytest.approx((corners @ c).min())


def test_extreme_points_of_degenerate_sets():
    pyramid = [[1, 0, 1], [-1, 0, 1], [0, 1, 1], [0, -1, 1], [0, 0, -1]]
    free = {"bounds": (None, None)}
    assert len(programs.extreme_points(pyramid, [1, 1, 1, 1, 0], **free)) == 5
    assert programs.extreme_points([[1, 0]], [1], **free).shape == (0, 2)
    assert programs.extreme_points([[1, 1]], [-1]).shape == (0, 2)
    corners = programs.extreme_points(None, None, A_eq=[[1, 1, 1]] * 2, b_eq=[1, 1])
    assert np.allclose(corners[::-1], np.eye(3))


@seeds
def test_the_equality_qp_is_an_oblique_projection(seed):
    rng = np.random.default_rng(seed)
    P, q = generic(seed, linear=False).data[:2]
    A, b = rng.normal(size=(2, 5)), rng.normal(size=2)
    free, slant = np.linalg.solve(P, -q), np.linalg.solve(P, A.T)
    x = free + slant @ np.linalg.solve(A @ slant, b - A @ free)
    # Neither repeated rows nor downward curvature across the constraints matter.
    for data in [(P, q, A, b), (P - 50 * A.T @ A, q, np.vstack([A, A]), np.tile(b, 2))]:
        result = programs.equality_qp(*data)
        assert result.success and np.allclose(result.x, x)


def test_equality_qps_without_a_solution():
    P = np.diag([1, 0])
    assert programs.equality_qp(P, [0, 1], [1, 0], 1).status is Status.UNBOUNDED
    assert (
        programs.equality_qp(P, [0, 0], [[1, 0]] * 2, [1, 2]).status
        is Status.INFEASIBLE
    )


@seeds
def test_the_active_set_method_stays_feasible_and_descends(seed):
    case = generic(seed, linear=False)
    result = case.solve("active-set")
    assert (result.history.x @ case.G.T <= case.h + 1e-10).all()
    assert (np.diff(result.history.fun) <= 1e-10).all()
    warm = programs.active_set(case.P, case.q, **case.constraints, x0=result.x)
    assert warm.success and warm.nit == 1


@seeds
def test_the_gap_on_the_central_path_is_m_tau(seed):
    case, weights = generic(seed, linear=seed % 2), [1e-2, 10, 1e-5]
    path = programs.central_path(case.P, case.q, weights, **case.constraints)
    G = np.vstack([case.G, -np.eye(5), np.eye(5)])
    h, minimum = (
        np.concatenate([case.h, -case.lb, case.ub]),
        case.solve("active-set").fun,
    )
    for tau, x in zip(weights, path, strict=True):
        force, a = case.P @ x + case.q + tau / (h - G @ x) @ G, case.A[0]
        assert np.allclose(force, a * (a @ force) / (a @ a), atol=1e-6)
        assert 0 < replace(case, x=x).minimum - minimum <= len(h) * tau


@seeds
def test_the_barrier_method_arrives_from_inside(seed):
    case = generic(seed, linear=seed % 2)
    result = programs.log_barrier(
        case.P, case.q, np.zeros(5), **case.constraints, tau=2
    )
    assert result.success and np.allclose(result.x, case.solve("active-set").x)
    assert (result.history.x[:-1] @ case.G.T < case.h).all()
    assert result.history["tau"][0] == 2 and (np.diff(result.history["tau"]) <= 0).all()
    assert case.solve("interior-point").nit < result.nit
