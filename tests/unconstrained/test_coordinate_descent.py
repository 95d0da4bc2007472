"""Cyclic coordinate descent and the Gauss–Southwell rule."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from optlib import Status, linalg, linesearch, problems
from optlib.unconstrained import coordinate_descent

RULES = ["cyclic", "Gauss-Southwell"]


def quadratic(seed, n=5):
    rng = np.random.default_rng(seed)
    B = rng.normal(size=(2 * n, n))
    Q, b = B.T @ B, rng.normal(size=n)
    return Q, b, problems.quadratic(Q, b)


@pytest.mark.parametrize("seed", range(4))
def test_a_cycle_on_a_quadratic_is_a_gauss_seidel_sweep(seed):
    Q, b, p = quadratic(seed)
    result = coordinate_descent(p.fun, p.x0, jac=p.jac)
    sweeps = linalg.gauss_seidel(Q, b).history.x
    assert result.success
    assert_allclose(result.history.x[:25:5], sweeps[:5], atol=1e-10)


@pytest.mark.parametrize("seed", range(4))
def test_gauss_southwell_takes_the_largest_slope_and_meets_its_bound(seed):
    Q, _, p = quadratic(seed)
    run = coordinate_descent(p.fun, p.x0, jac=p.jac, rule="gauss-southwell", maxiter=20)
    largest = [np.abs(p.jac(x)).argmax() for x in run.history.x[:-1]]
    assert run.history["axis"].tolist() == largest
    excess = run.history.fun - p.minimum
    bound = 1 - np.linalg.eigvalsh(Q)[0] / (len(Q) * Q.diagonal().max())
    assert (excess[1:] <= bound * excess[:-1]).all()


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("unit", [1e-9, 1e9])
@pytest.mark.parametrize("search", [linesearch.exact, linesearch.backtracking])
def test_units_do_not_matter(rule, unit, search):
    p, units = problems.quartic(), np.array([1e3, 1e-3])
    result = coordinate_descent(
        lambda x: unit * p.fun(x / units),
        units,
        jac=lambda x: unit * p.jac(x / units) / units,
        rule=rule,
        search=search,
    )
    assert result.success
    assert_allclose(result.x / units, p.solution, rtol=1e-5)


@pytest.mark.parametrize(
    ("rule", "axes"), [("cyclic", [0, 1]), ("gauss-southwell", [1])]
)
def test_a_variable_at_its_best_stays_where_it_is(rule, axes):
    result = coordinate_descent(
        lambda x: x @ x, [0, 2, 0], jac=lambda x: 2 * x, rule=rule
    )
    assert result.success and result.history["axis"].tolist() == axes
    assert not result.history.x[:, [0, 2]].any()


@pytest.mark.parametrize("rule", RULES)
def test_no_false_success(rule):
    def crease(x):
        return np.sum((x - 3) ** 2) + 10 * abs(x[0] - x[1])

    p = problems.rosenbrock()
    assert not coordinate_descent(crease, [0, 0], rule=rule).success
    assert coordinate_descent(np.sum, [0, 0], rule=rule).status is Status.UNBOUNDED
    wrong = coordinate_descent(p.fun, p.x0, jac=lambda x: -p.jac(x), rule=rule)
    assert not wrong.success and "check_derivatives" in wrong.message


def test_an_unknown_rule_is_named():
    with pytest.raises(ValueError, match="Did you mean 'cyclic'"):
        coordinate_descent(np.sum, [0, 0], rule="cyclical")
