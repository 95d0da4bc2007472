"""Fibonacci and golden section search."""

import math

import numpy as np
import pytest

from optlib import Status, linesearch, problems

SEARCHES = [linesearch.golden_section, linesearch.fibonacci]
both = pytest.mark.parametrize("search", SEARCHES)


def lopsided(rng):
    """A unimodal function on [0, 1] that is not smooth, and its minimizer."""
    at, left, right = rng.uniform(0, 1), *rng.uniform(0.3, 3, 2)
    return lambda x: (at - x) ** left if x < at else (x - at) ** right, at


@both
@pytest.mark.parametrize("seed", range(10))
def test_every_bracket_holds_the_minimizer(search, seed):
    fun, at = lopsided(np.random.default_rng(seed))
    result = search(fun, 0, 1)
    low, high = result.history["bracket"].T
    assert result.success and high[-1] - low[-1] <= 1e-6
    assert np.all((low <= at) & (at <= high))


def test_each_evaluation_shrinks_the_golden_bracket_by_the_golden_ratio():
    result = linesearch.golden_section(problems.cubic().fun, 0, 10)
    expected = 10 * ((math.sqrt(5) - 1) / 2) ** np.arange(result.nfev)
    np.testing.assert_allclose(result.history.optimality, expected, rtol=1e-8)


@pytest.mark.parametrize(("count", "number"), [(2, 2), (3, 3), (5, 8), (20, 10946)])
def test_fibonacci_shrinks_by_its_number_and_beats_golden_section(count, number):
    fun, _ = lopsided(np.random.default_rng(count))
    result = linesearch.fibonacci(fun, 0, 1, evaluations=count)
    golden = linesearch.golden_section(fun, 0, 1).history.optimality[count - 1]
    assert result.success and result.nfev == count
    assert 1 - 1e-9 <= result.optimality * number <= 1.01 + 1e-9
    assert result.optimality < golden


@both
def test_a_tie_between_the_two_points_is_harmless(search):
    result = search(lambda x: x * x, -1, 1)
    assert result.success and abs(result.x[0]) < 3e-6


@both
def test_a_minimizer_at_an_end_is_found_without_leaving_the_interval(search):
    seen = []
    result = search(lambda x: seen.append(x) or -x, 2, 3)
    assert result.success and "end of the interval" in result.message
    assert result.x[0] == pytest.approx(3, abs=1e-5) and 2 < min(seen) < max(seen) < 3


@both
@pytest.mark.parametrize("unit", [1e-30, 1e30])
def test_units_do_not_matter(search, unit):
    cubic = problems.cubic()
    result = search(lambda x: unit * cubic.fun(x / unit), 0, 10 * unit)
    assert result.success
    np.testing.assert_allclose(result.x / unit, cubic.solution, atol=1e-5)


@both
@pytest.mark.parametrize("fun", [lambda x: 1e12 + (x - 1) ** 2, lambda x: 7.0])
def test_no_bracket_is_claimed_that_rounding_cannot_support(search, fun):
    result = search(fun, 0, 3)
    low, high = result.details["bracket"]
    assert result.status is Status.STALLED and low < 1 < high


@both
def test_undefined_values(search):
    partly = search(lambda x: x - math.log(x), -1, 2)
    assert partly.success and partly.x[0] == pytest.approx(1, abs=1e-5)
    assert search(lambda x: math.nan, 0, 1).status is Status.NON_FINITE
    assert search(lambda x: -math.inf, 0, 1).status is Status.UNBOUNDED


@both
@pytest.mark.parametrize("interval", [(1, 1), (2, 1), (0, math.inf), (math.nan, 1)])
def test_a_bad_interval_is_refused(search, interval):
    with pytest.raises(ValueError, match="low|high"):
        search(abs, *interval)


def test_bad_options_are_refused():
    with pytest.raises(ValueError, match="tol"):
        linesearch.golden_section(abs, 0, 1, tol=0)
    for count in (1, 2.5, 10**9):
        with pytest.raises(ValueError, match="evaluations"):
            linesearch.fibonacci(abs, 0, 1, evaluations=count)
