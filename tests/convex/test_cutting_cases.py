"""Inputs that break solvers, given to both cutting methods."""

import numpy as np
import pytest
import scipy.optimize

from optlib import Status, convex
from optlib.constrained import Constraints

pytestmark = pytest.mark.parametrize("method", [convex.kelley, convex.ellipsoid_method])


def square(x):
    return x @ x


def guarded_log(x):
    assert 0 <= x[0] <= 1
    return -np.log(1e-8 + x[0])


SOLVED = {
    "NaN at a trial point": (lambda x: x[0] - np.log(x[0]), 10, {}, {}, [1]),
    "a large slope": (lambda x: -1e8 * x[0], 0, {"lower": -1, "upper": 1}, {}, [1]),
    "a kink": (abs, 1.1, {}, {"jac": np.sign}, [0]),
    "a start on the kink": (abs, 0, {}, {"jac": np.sign}, [0]),
    "calls stay in bounds": (guarded_log, 0.5, {"lower": 0, "upper": 1}, {}, [1]),
    "a steep wall": (lambda x: np.cosh(x - 1).sum(), [0, 0], {}, {}, [1, 1]),
    "a minimum of zero": (lambda x: square(x - [1, 2]), [0, 0], {}, {}, [1, 2]),
    "a large offset": (lambda x: 1e6 + square(x - 1), [0, 3], {}, {}, [1, 1]),
    "a huge radius": (lambda x: 1 + square(x - 1), [0, 3], {}, {"radius": 1e6}, [1, 1]),
    "a steep and a gentle variable": (
        lambda x: 1e8 * (x[0] - 1) ** 2 + (x[1] - 5) ** 2 + 1,
        [0, 0],
        {},
        {"jac": lambda x: [2e8 * (x[0] - 1), 2 * (x[1] - 5)]},
        [1, 5],
    ),
    "a repeated equality": (
        lambda x: square(x - [1, 2]),
        [0, 0],
        {"h": lambda x: [x.sum() - 2] * 2},
        {},
        [0.5, 1.5],
    ),
    "one feasible point": (square, [0, 0], {"h": lambda x: x - [1, 2]}, {}, [1, 2]),
    "no interior": (
        square,
        [3, 0],
        {"g": lambda x: [x.sum() - 2, 2 - x.sum()]},
        {},
        [1, 1],
    ),
    "a fixed variable": (
        square,
        [3, 3],
        {"lower": [2, None], "upper": [2, None]},
        {},
        [2, 0],
    ),
    "an empty row": (square, [3, 3], {"g": lambda x: [0, 1 - x[0]]}, {}, [1, 0]),
    "a distant feasible set": (
        lambda x: x[0],
        [0, 0],
        {"g": lambda x: square(x - 500) - 1},
        {},
        [499, 500],
    ),
}


@pytest.mark.parametrize("case", SOLVED)
def test_solved(method, case):
    fun, x0, constraints, options, solution = SOLVED[case]
    result = method(fun, x0, Constraints(**constraints), **options)
    assert result.success and np.allclose(result.x, solution, atol=1e-3, rtol=1e-3)
    least = float(np.ravel(fun(np.array(solution, dtype=float)))[0])
    assert result.bound <= least + 1e-9 * max(abs(least), 1)


def test_a_line_of_minimizers(method):
    result = method(lambda x: (x[0] + 2 * x[1] - 3) ** 2 + 1, [0, 0])
    assert result.success and result.fun == pytest.approx(1)


@pytest.mark.parametrize(
    "constraints",
    [
        {"h": lambda x: x.sum() - 1, "lower": [2, 0]},
        {"g": lambda x: [square(x) - 1, square(x - [2.01, 0]) - 1]},
        {"g": lambda x: square(x) + 1},
        {"h": lambda x: [x[0] - 1, x[0] - 2]},
        {"g": lambda x: 1.0},
    ],
)
def test_infeasible(method, constraints):
    result = method(square, [1, 2], Constraints(**constraints))
    assert result.status is Status.INFEASIBLE


@pytest.mark.parametrize(
    ("fun", "constraints"),
    [(np.sum, {}), (lambda x: -x[0], {"g": lambda x: x[0] - x[1] - 1, "lower": 0})],
)
def test_unbounded(method, fun, constraints):
    result = method(fun, [0, 0], Constraints(**constraints))
    assert result.status is Status.UNBOUNDED and result.bound is None


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_start_that_is_not_finite(method, value):
    result = method(lambda x: value, [1, 2])
    assert result.status is Status.NON_FINITE and "fun" in result.message


@pytest.mark.parametrize(
    ("fun", "x0"),
    [
        (np.cos, 0),
        (lambda x: x[0] ** 2 - x[1] ** 2 + x[1] ** 4, [0, 0]),
        (np.prod, [0, 0]),
    ],
)
def test_a_maximum_or_a_saddle(method, fun, x0):
    result = method(fun, x0)
    assert not result.success and result.bound is None


@pytest.mark.parametrize(
    "problem",
    [
        {"fun": scipy.optimize.rosen, "jac": lambda x: -scipy.optimize.rosen_der(x)},
        {"fun": square, "jac": lambda x: 2 * x - 1},
        {
            "fun": np.sum,
            "constraints": Constraints(g=lambda x: 9 - square(x), lower=-4),
        },
    ],
    ids=["wrong sign", "wrong gradient", "outside a disk"],
)
def test_cuts_that_lie_prove_nothing(method, problem):
    result = method(x0=[-1.2, 1], **problem)
    if result.success:
        assert result.fun == pytest.approx(-8)
    else:
        assert result.status is not Status.INFEASIBLE
        assert "check_derivatives" in result.message


def test_shared_memory(method):
    buffer, x0 = np.zeros(2), np.array([3.0, 1.0])

    def fun(x):
        value = square(x - 1) + 1
        x[:] = np.nan
        return value

    def jac(x):
        buffer[:] = 2 * (x - 1)
        return buffer

    messy = method(fun, x0, jac=jac, callback=lambda x: x.fill(0))
    clean = method(lambda x: square(x - 1) + 1, (3, 1), jac=lambda x: 2 * (x - 1))
    assert np.array_equal(messy.history.x, clean.history.x) and x0.tolist() == [3, 1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"radius": -1}, "radius is -1"),
        ({"radius": [1, 2, 3]}, "or 2 of them"),
        ({"tol": 0}, "tol is 0"),
        ({"jac": lambda x: [1, 2, 3]}, "has length 3"),
        ({"x0": np.zeros(10**5)}, "limit of 100; use constrained.sqp"),
    ],
)
def test_bad_input_is_named(method, options, words):
    with pytest.raises(ValueError, match=words):
        method(**{"fun": square, "x0": [1, 2]} | options)
