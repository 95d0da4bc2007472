"""Seeded programs, most of them degenerate, by every method."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

from optlib import Status, programs
from tests.programs.generators import infeasible, planted, rescaled, unbounded


def weighted(case, w):
    """The row and the right side that the weights w add the constraints up to."""
    lb, ub = np.where(w.lower > 0, case.lb, 0), np.where(w.upper > 0, case.ub, 0)
    row = w.ineq @ case.G + w.eq @ case.A - w.lower + w.upper
    assert min(np.concatenate([w.ineq, w.lower, w.upper])) >= 0
    return row, w.ineq @ case.h + w.eq @ case.b - w.lower @ lb + w.upper @ ub


def assert_feasible(case, x, tol=1e-7):
    assert (case.G @ x <= case.h + tol).all()
    assert np.allclose(case.A @ x, case.b, atol=tol)
    assert (case.lb - tol <= x).all() and (x <= case.ub + tol).all()


@pytest.mark.parametrize("seed", range(60))
def test_the_multipliers_prove_the_planted_minimum(seed):
    case = planted(seed, size=12 if seed < 54 else 50, linear=seed % 2 == 0)
    for method in case.methods:
        result = case.solve(method)
        assert result.success and "pivoted" not in result.history[-1].notes, method
        x = result.x
        assert_feasible(case, x)
        row, side = weighted(case, result.multipliers)
        assert np.allclose(case.P @ x + case.q, -row, atol=1e-7)
        values = [result.fun, result.bound, -x @ case.P @ x / 2 - side]
        assert values == pytest.approx([case.minimum] * 3, rel=1e-7, abs=1e-7)
        assert result.bound <= result.fun and result.kuhn_tucker.error < 1e-7


@pytest.mark.parametrize("seed", range(100, 140))
def test_units_order_and_repeats_do_not_matter(seed):
    case = planted(seed, linear=seed % 2 == 0)
    twice = {name: np.concatenate([getattr(case, name)] * 2) for name in "GhAb"}
    other, unit = rescaled(replace(case, **twice), seed)
    for method in case.methods:
        result = other.solve(method, history=False)
        assert result.success, method
        assert result.fun / unit == pytest.approx(case.minimum, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("seed", range(200, 240))
def test_any_lp_agrees_with_highs(seed):
    rng, case = np.random.default_rng(seed), planted(seed, linear=True)
    q, h = rng.integers(-3, 4, case.q.size), case.h + rng.integers(-1, 6, case.h.size)
    case = replace(case, q=q, h=h)
    rows = *case.data[2:6], np.column_stack([case.lb, case.ub])
    peer = optimize.linprog(q, *rows)
    # HiGHS may call an unbounded program infeasible, so ask it about feasibility alone.
    without = Status.UNBOUNDED if optimize.linprog(0 * q, *rows).success else None
    expected = Status.CONVERGED if peer.success else without or Status.INFEASIBLE
    for method in case.methods:
        result = case.solve(method)
        assert result.status is expected, method
        if peer.success:
            assert result.fun == pytest.approx(peer.fun, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("seed", range(10))
def test_strictly_convex_qps_agree_with_bounded_least_squares(seed):
    rng = np.random.default_rng(seed)
    F, y = rng.normal(size=(20, 12)), 3 * rng.normal(size=20)
    peer = optimize.lsq_linear(F, y, (-0.2, 0.5), method="bvls", tol=1e-13)
    for method in ("active-set", "interior-point"):
        result = programs.solve_qp(F.T @ F, -y @ F, lb=-0.2, ub=0.5, method=method)
        assert np.allclose(result.x, peer.x, atol=1e-8)


@pytest.mark.parametrize("seed", range(300, 320))
def test_infeasibility_comes_with_a_contradiction(seed):
    case = infeasible(planted(seed, linear=seed % 2 == 0), seed)
    for method in case.methods:
        result = case.solve(method)
        assert result.status is Status.INFEASIBLE and result.bound is None
        row, side = weighted(case, result.details["certificate"])
        assert np.allclose(row, 0, atol=1e-8) and side == pytest.approx(-1)
        assert rescaled(case, seed)[0].solve(method).status is Status.INFEASIBLE


@pytest.mark.parametrize("seed", range(400, 416))
def test_unboundedness_comes_with_a_ray(seed):
    case = unbounded(planted(seed, linear=seed % 2 == 0), seed)
    for method in case.methods:
        result = case.solve(method)
        assert result.status is Status.UNBOUNDED and result.bound is None
        ray = result.details["ray"]
        assert_feasible(case, result.x + 100 * ray)
        assert np.allclose(case.P @ ray, 0, atol=1e-7) and case.q @ ray < 0
        assert rescaled(case, seed)[0].solve(method).status is Status.UNBOUNDED


@pytest.mark.parametrize("seed", range(500, 520))
def test_enumeration_finds_the_minimum(seed):
    case = planted(seed, size=3, linear=seed % 4 == 0)
    result = programs.enumerate_active_sets(case.P, case.q, **case.constraints)
    assert result.success and result.fun == pytest.approx(case.minimum, abs=1e-9)
    least = result.history.fun[result.history["feasible"]].min()
    assert least == pytest.approx(case.minimum, abs=1e-9)
    empty = infeasible(case, seed).constraints
    result = programs.enumerate_active_sets(case.P, case.q, **empty)
    assert result.status is Status.INFEASIBLE


@pytest.mark.parametrize("seed", range(8))
def test_standard_form_with_few_rows(seed):
    rng = np.random.default_rng(seed)
    A = rng.integers(-3, 4, (10, 60)) * (rng.random((10, 60)) < 0.3)
    A[-1] = A[0] + A[1]
    x = rng.integers(1, 4, 60) * (rng.random(60) < 0.1)
    c = rng.integers(0, 3, 60) * (x == 0) + rng.normal(size=10) @ A
    for method in ("simplex", "interior-point"):
        result = programs.linprog(c, A_eq=A, b_eq=A @ x, method=method)
        assert result.success and result.fun == pytest.approx(c @ x, abs=1e-7)
