"""Newton's method, false position and the polynomial fits in one variable."""

import numpy as np
import pytest
from numpy.polynomial import Polynomial

from optlib import Status, linesearch, problems
from optlib.roots import convergence_order

# Each method, with its number of starts and the polynomial whose root is its order.
METHODS = {
    "newton": (1, [1, -2]),
    "false_position": (2, [1, -1, -1]),
    "quadratic_fit": (3, [1, 0, -1, -1]),
    "cubic_fit": (2, [1, -1, -2]),
}
every = pytest.mark.parametrize("name", METHODS)


def run(name, p, starts, **options):
    """Minimize the polynomial p from the last few of `starts`."""
    if name == "newton":
        options["hess"] = p.deriv(2)
    starts = starts[-METHODS[name][0] :]
    return getattr(linesearch, name)(p, *starts, jac=p.deriv(), **options)


@every
def test_the_measured_order_is_that_of_the_theory(name):
    # With the minimizer at 0 and f* = 0, rounding lets the error fall very far.
    result = run(name, Polynomial([0, 0, 1, 1, 1]), [0.3, 0.2, 0.1], tol=1e-30)
    order, _ = convergence_order(result.history.x, floor=1e-20)
    assert order == pytest.approx(np.roots(METHODS[name][1]).real.max(), abs=0.06)


@every
@pytest.mark.parametrize("seed", range(5))
def test_one_step_minimizes_a_polynomial_of_the_fitted_degree(name, seed):
    rng = np.random.default_rng(seed)
    at, cube = rng.normal(), 0.1 * (name == "cubic_fit")
    p = Polynomial([rng.normal(), 0, rng.uniform(1, 5), cube])(Polynomial([-at, 1]))
    result = run(name, p, at + rng.uniform(-2, 2, 3))
    assert result.history.x[METHODS[name][0], 0] == pytest.approx(at, abs=1e-9)


@every
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_the_cubic_of_the_notes(name, unit):
    result = run(name, unit * Polynomial([1, -2, -10, 1]), [8, 10, 5])
    assert result.success
    np.testing.assert_allclose(result.x, problems.cubic().solution, rtol=1e-6)


@every
def test_derivatives_are_optional(name):
    starts = [2.5, 3.5, 3.0][: METHODS[name][0]]
    result = getattr(linesearch, name)(np.cos, *starts)
    assert result.success and result.x[0] == pytest.approx(np.pi, rel=1e-6)


@every
def test_no_success_at_a_maximum_or_on_a_straight_line(name):
    for coefficients in ([0, 0, -1], [0, 1]):
        result = run(name, Polynomial(coefficients), [3, 2, 1])
        assert result.status in (Status.NOT_A_MINIMUM, Status.STALLED)
        assert np.isfinite(result.x).all()


@every
def test_an_undefined_start(name):
    starts = range(METHODS[name][0])
    result = getattr(linesearch, name)(lambda x: np.nan, *starts)
    assert result.status is Status.NON_FINITE


def test_equal_starts_are_refused():
    with pytest.raises(ValueError, match="x0, x1, x2 are .* different points"):
        linesearch.quadratic_fit(np.cos, 1, 2, 1)
