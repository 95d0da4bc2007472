"""The problems are what they claim to be, and SQP solves them."""

from types import SimpleNamespace

import numpy as np
import pytest

from benchmarks import hock_schittkowski as hs
from benchmarks import speed_sqp
from optlib import constrained

BY_NUMBER = {p.number: p for p in hs.PROBLEMS}


@pytest.mark.parametrize("number", sorted(BY_NUMBER.keys() - {13, 55}))
def test_scipy_confirms_the_minimum(number):
    p = BY_NUMBER[number]
    assert hs.confirm(p) == pytest.approx(p.minimum, rel=1e-7, abs=1e-7)


def test_a_grid_confirms_the_minimum_at_the_cusp():
    p, grid = BY_NUMBER[13], np.mgrid[0:2:41j, 0:1:21j].reshape(2, -1).T
    assert min(p.fun(x) for x in grid if p.violation(x) == 0) == p.minimum


def test_a_scan_confirms_the_minimum_on_a_segment():
    # The six equations of problem 55 have rank five, and these are their solutions.
    p, t = BY_NUMBER[55], np.linspace(0, 1, 101)
    line = np.array([3 * t, 4 + t, 5 - 4 * t, 3 - 3 * t, 2 - t, 1 + 4 * t]).T / 3
    assert np.linalg.matrix_rank(p.constraints().h_jac(p.x0)) == 5
    assert max(map(p.violation, line)) < 1e-14
    assert min(map(p.fun, line)) == pytest.approx(p.minimum)


def test_sqp_beats_slsqp_and_never_claims_falsely():
    ours = peer = 0
    for p in hs.PROBLEMS:
        result = hs.by_optlib(constrained.sqp, p)
        if result.success:
            assert p.violation(result.x) <= 1e-6 and p.imbalance(result.x) <= 1e-5, (
                p.name
            )
        ours += hs.outcome(p, result) == "solved"
        peer += hs.outcome(p, hs.by_slsqp(p)) == "solved"
    assert ours >= max(peer, 102)


@pytest.mark.parametrize("number", [29, 33, 37, 40, 57, 64, 93])
@pytest.mark.parametrize("name", ["augmented_lagrangian", "barrier_method"])
def test_penalized_functions_that_fall_away_from_the_solution(name, number):
    p = BY_NUMBER[number]
    assert hs.outcome(p, hs.by_optlib(getattr(constrained, name), p)) == "solved"


@pytest.mark.parametrize(
    ("x", "success", "expected"),
    [
        ([0.5, 3**0.5 / 2], True, "solved"),
        ([0.5, 3**0.5 / 2], False, "failed"),
        ([-0.5, 3**0.5 / 2], True, "short"),
        ([0.5, 1], True, "false"),
        ([0.5, 0.25], True, "false"),
    ],
)
def test_the_check_tells_the_outcomes_apart(x, success, expected):
    claim = SimpleNamespace(x=np.array(x), success=success)
    assert hs.outcome(BY_NUMBER[20], claim) == expected


def test_the_timed_solvers_get_the_same_problem():
    for case in speed_sqp.cases()[:3]:
        ours = constrained.sqp(case.fun, case.x0, case.constraints, jac=case.jac)
        np.testing.assert_allclose(speed_sqp.by_slsqp(case).x, ours.x, atol=1e-5)
