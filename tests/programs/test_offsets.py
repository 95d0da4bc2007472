"""Variables that are large only by an offset, as times since 1970 are."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from optlib import Status, linprog, programs

pytestmark = pytest.mark.parametrize("offset", [1.7e9, 1.7e12])
QP_METHODS = ["active_set", "interior_point", "enumerate_active_sets"]


def schedule(offset, spare):
    """Three jobs in a row, of lengths 4, 7 and 2, with `spare` time before the end."""
    G = np.vstack([np.eye(3, 4) - np.eye(3, 4, 1), [-1, 0, 0, 0], [0, 0, 0, 1]])
    return G, np.array([-4, -7, -2, -offset, offset + 13 + spare])


@pytest.mark.parametrize("method", ["simplex", "interior-point"])
def test_a_shifted_lp_has_the_shifted_answer(offset, method):
    rng = np.random.default_rng(0)
    for n in rng.integers(2, 6, 12):
        G, h = rng.integers(-4, 5, (2 * n, n)), rng.integers(1, 9, 2 * n)
        c, shift = rng.integers(-4, 5, n), offset * rng.integers(-3, 4, n)
        bounds = np.column_stack([shift - 5, shift + 5])
        result = linprog(c, G, h + G @ shift, bounds=bounds, method=method)
        z, rounding = result.x - shift, 1e-14 * offset
        assert result.success and abs(z).max() <= 5 and (G @ z - h).max() < rounding
        least = optimize.linprog(c, G, h, bounds=(-5, 5)).fun
        assert c @ z == pytest.approx(least, abs=rounding)


@pytest.mark.parametrize("method", QP_METHODS)
def test_the_jobs_stay_as_near_to_the_start_as_they_can(offset, method):
    G, h = schedule(offset, spare=3)
    result = getattr(programs, method)(np.eye(4), np.full(4, -offset), G=G, h=h)
    assert result.success
    assert_allclose(result.x - offset, [0, 4, 11, 13], atol=1e-14 * offset)


@pytest.mark.parametrize("method", ["simplex", *QP_METHODS])
def test_a_deadline_that_is_missed_by_one_unit_is_infeasible(offset, method):
    G, h = schedule(offset, spare=-1)
    if method == "simplex":
        result = linprog([1, -2, 0, 1], G, h)
    else:
        result = getattr(programs, method)(np.eye(4), np.full(4, -offset), G=G, h=h)
    assert result.status is Status.INFEASIBLE
    assert_allclose(result.details["certificate"].ineq, 1, rtol=1e-2)


@pytest.mark.parametrize("method", ["simplex", "interior-point"])
def test_repeated_equations_that_differ_by_rounding_stay_feasible(offset, method):
    rng = np.random.default_rng(1)
    for _ in range(12):
        A = rng.normal(size=(4, 2)) @ rng.normal(size=(2, 5))
        x, c = offset + rng.uniform(1, 9, 5), rng.normal(size=5)
        b, box = A @ x, (offset, offset + 10)
        result = linprog(c, A_eq=A, b_eq=b, bounds=box, method=method)
        near = optimize.linprog(c, A_eq=A, b_eq=A @ (x - offset), bounds=(0, 10))
        assert result.success
        assert c @ (result.x - offset) == pytest.approx(near.fun, abs=1e-13 * offset)


def test_the_plain_method_makes_no_success_of_a_start_that_is_just_late(offset):
    G, h = schedule(offset, spare=-1)
    late = offset + np.array([1, 5.5, 13, 15.5])
    result = programs.textbook_active_set(np.eye(4), np.full(4, -offset), G, h, late)
    assert result.status is Status.INFEASIBLE
