"""Huge bounds that bind, beside small constraints that must hold all the same."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from optlib import linprog, programs
from optlib.programs import _proofs
from optlib.programs._program import linear_program

METHODS = ["simplex", "active_set", "interior_point", "enumerate_active_sets"]
each_method = pytest.mark.parametrize("method", [*METHODS, "log_barrier"])


def solve(method, P, q, G, h, lb, ub, inside):
    if method == "simplex":
        return linprog(q, G, h, bounds=np.column_stack([lb, ub]))
    start = [inside] if method == "log_barrier" else []
    return getattr(programs, method)(P, q, *start, G=G, h=h, lb=lb, ub=ub)


@each_method
@pytest.mark.parametrize("big", [1e18, 1e30])
def test_a_huge_bound_binds(method, big):
    result = solve(method, None, [-1, 2], [[-1, 1]], [-3], [0, 0], [big] * 2, [5, 1])
    assert result.success and result.fun == pytest.approx(-big)
    assert_allclose(result.x, [big, 0], atol=1e-6)


@each_method
def test_a_small_row_holds_beside_it(method):
    limits = [0, 0, 0], [1e30, 5, 5]
    result = solve(method, None, [-2, 1.5, -1], [[0, -2, 2]], [4], *limits, [1, 1, 1])
    assert result.success
    assert_allclose(result.x, [1e30, 0, 2], atol=1e-5)


@pytest.mark.parametrize("method", [*METHODS[1:], "log_barrier"])
def test_a_small_parabola_is_minimized_beside_it(method):
    P, limits = np.diag([0, 1]), ([0, 0], [1e18, 1e18])
    result = solve(method, P, [-1, -2], [[-1, 1]], [-3], *limits, [5, 1])
    assert result.success
    assert_allclose(result.x, [1e18, 2], atol=1e-5)


def test_a_huge_variable_excuses_no_small_one():
    lp = linear_program([-1, -1], [[0, 1]], [2], None, None, (0, 1e18))
    w = np.array([1.0, 0, 0, 1, 0])
    for small, proved in [(2, True), (5, False), (1, False)]:
        error = _proofs.optimality_error(lp, np.array([1e18, small]), w)
        assert (error <= _proofs.TOLERANCE) == proved


@pytest.mark.parametrize("seed", range(8))
def test_the_minimum_is_linear_in_a_bound_that_is_large_enough(seed):
    rng = np.random.default_rng(seed)
    G = rng.normal(size=(4, 5)) * (rng.random((4, 5)) < 0.6)
    c, h, big = rng.normal(size=5), G.sum(axis=1) + 1, 10.0 ** (12 + seed % 4 * 2)
    low, high = np.array([0, 0, 0, -1, -1.0]), np.array([0, 1, 1, 1, 1.0])
    # With no small numbers left, HiGHS gives the slope of that line.
    slope = optimize.linprog(c, G, 0 * h, bounds=np.column_stack([low, high])).fun
    for method in METHODS[:3]:
        result = solve(method, None, c, G, h, big * low, big * high + 5, None)
        assert result.success and result.fun / big == pytest.approx(slope, abs=1e-7)
        assert (G @ result.x - h <= 1e-7 * (np.abs(G) @ np.abs(result.x) + 1)).all()


def test_small_differences_between_remote_extreme_points():
    points = programs.extreme_points([[0, 1]], [2], bounds=[(0, 1e18), (0, None)])
    assert_allclose(points, [[0, 0], [0, 2], [1e18, 0], [1e18, 2]])


def test_many_large_choices_are_refused():
    with pytest.raises(ValueError, match="limit of 111; use linprog"):
        programs.extreme_points(np.ones((1, 300)), [1])
    with pytest.raises(ValueError, match="use solve_qp"):
        programs.enumerate_active_sets(
            np.eye(300), np.ones(300), G=np.eye(12, 300), h=np.ones(12)
        )
