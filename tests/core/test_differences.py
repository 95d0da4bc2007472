import math

import numpy as np
import pytest

from optlib.core import Objective
from optlib.core._counted import VectorFunction
from optlib.core._differences import Axis


def slope(fun, x, start=None, **bounds):
    f = Objective(lambda x: fun(x[0]), [x if start is None else start], **bounds)
    with np.errstate(all="ignore"):
        return f.gradient(np.array([x], dtype=float))[0]


@pytest.mark.parametrize("unit", [1e-12, 1e-6, 1, 1e6, 1e12])
def test_the_units_of_x_do_not_matter(unit):
    found = slope(lambda x: np.exp(x / unit), 0.7 * unit)
    assert found * unit == pytest.approx(np.exp(0.7), rel=1e-9)


@pytest.mark.parametrize("offset", [2e3, 1e5, 1e6])
def test_a_variable_that_is_large_by_its_offset(offset):
    found = slope(lambda x: np.exp(-((x - offset) ** 2)), offset + 0.5)
    assert found == pytest.approx(-np.exp(-0.25), rel=1e-6)


@pytest.mark.parametrize("x", [1e-17, 1e-12, 1e-8])
def test_a_tiny_start_that_stands_for_zero(x):
    assert slope(lambda x: np.sin(1 + x) - np.sin(1), x) == pytest.approx(
        np.cos(1), 1e-6
    )


def test_a_variable_that_has_shrunk_far_below_its_start():
    assert slope(np.log, 2e-5, start=1.0) == pytest.approx(5e4, rel=1e-6)


def test_differences_stay_inside_the_bounds_and_the_domain():
    def guarded(x):
        assert 0 <= x <= 1
        return x**3 + x

    box = {"lower": np.zeros(1), "upper": np.ones(1)}
    assert [slope(guarded, x, **box) for x in (0, 1)] == pytest.approx([1, 4], rel=1e-8)
    assert slope(lambda x: x + 0 * math.sqrt(1 - x), 1.0) == pytest.approx(1)


def test_a_jacobian_and_a_hessian():
    x = np.array([0.5, 300.0])
    r = VectorFunction(lambda x: [x[0] * x[1], np.sin(x[0]), 7.0], x)
    np.testing.assert_allclose(r.jacobian(x), [[300, 0.5], [np.cos(0.5), 0], [0, 0]])
    f = Objective(lambda x: x[0] ** 2 * x[1] ** 2, x)
    np.testing.assert_allclose(f.hessian(x), [[18e4, 600], [600, 0.5]], rtol=1e-5)


def test_a_recent_point_is_not_evaluated_again():
    f = Objective(lambda x: (x @ x, 2 * x), [1, 2], jac=True)
    x = np.array([1.0, 2.0])
    assert f.gradient(x).tolist() == [2, 4] and f(x.copy()) == 5 and f.nfev == 1
    x[0] = 0
    assert f(x) == 4 and f.nfev == 2 and f.lowest[1].tolist() == [0, 2]
    with pytest.raises(ValueError, match="direction has length 1"):
        f.along(x, np.ones(1))


def test_the_slope_at_a_minimum_far_narrower_than_its_variable():
    # The coefficient of a calendar year, in a regression, is such a variable.
    def fun(x):
        return 50 + np.exp(2000 * (x - 1)) - 2000 * (x - 1)

    assert abs(slope(fun, 1.0)) < 1e-4


@pytest.mark.parametrize("height", [30, 100, 1000])
def test_a_step_lost_in_rounding_grows_no_more_than_it_must(height):
    assert abs(slope(lambda x: height + np.exp(x - 1) - x, 1.0)) < 1e-8


def test_the_steps_of_single_precision_are_not_taken_for_a_narrow_minimum():
    calls = []

    def fun(x):
        calls.append(x)
        return float(np.float32(5 + x / 100))

    for x in np.linspace(1, 2, 40):
        calls.clear()
        slope(fun, x)
        assert min(abs(c - x) for c in calls if c != x) > 5e-7


def test_a_run_pays_for_central_differences_only_now_and_then():
    f = Objective(lambda x: np.sum(np.exp(x) - 2 * x), np.ones(5))
    f._begin_run(thrifty=True)
    # The start, a long move, a short one, and one that stays beside that.
    for entry, values, error in [
        (1.0, 10, 1e-9),
        (0.8, 5, 1e-6),
        (0.80001, 10, 1e-9),
        (0.80002, 5, 1e-9),
    ]:
        x, before = np.full(5, entry), f.nfev
        np.testing.assert_allclose(f.gradient(x), np.exp(x) - 2, atol=error, rtol=0)
        assert f.nfev - before == 1 + values


@pytest.mark.parametrize("place", [0.0, 0.4, 1.0])
def test_extrapolation_between_bounds_that_are_narrower_than_its_step(place):
    x, box = np.array([1e6 + place]), (np.array([1e6]), np.array([1e6 + 1]))
    axis = Axis(lambda z: np.exp(z[0] - 1e6), x, np.exp(x[0] - 1e6), 0, box)
    assert axis.extrapolated(300.0).slope == pytest.approx(np.exp(place), rel=1e-7)
