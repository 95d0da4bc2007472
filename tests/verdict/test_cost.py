"""The verdict costs few calls, and a run ends soon after it has its answer."""

import numpy as np
import pytest
import scipy.optimize

from benchmarks import calls, hock_schittkowski
from optlib import minimize
from optlib.constrained import Constraints, augmented_lagrangian, sqp

TASKS = {task.name: task for task in calls.tasks()}


def test_the_benchmark_counts_the_constraints_too():
    def one_of_each(fun, x0, *, jac, constraints, bounds):
        for function in (
            fun,
            jac,
            *(c[k] for c in constraints for k in ("fun", "jac")),
        ):
            function(x0)

    assert calls.calls(one_of_each, TASKS["HS71"], exact=True)[0] == 6


@pytest.mark.parametrize("name", ["HS26", "HS30", "HS46", "HS91", "HS108"])
def test_the_search_at_a_degenerate_minimizer_is_short(name):
    task = TASKS[name]
    peer = calls.calls(scipy.optimize.minimize, task, exact=True)[0]
    starts = task.x0 + 1e-3 * np.random.default_rng(0).normal(size=(5, task.x0.size))
    runs = [calls.calls(minimize, task._replace(x0=x), exact=True) for x in starts]
    assert all(result.success for _, result in runs)
    assert np.median([spent for spent, _ in runs]) < 25 * peer


def test_a_linear_constraint_costs_one_jacobian_and_not_n():
    n, points = 30, []
    plane = Constraints(
        h=lambda x: x.sum() - 1, h_jac=lambda x: points.append(x) or np.ones(n)
    )
    result = sqp(lambda x: x @ x, np.arange(n), plane, jac=lambda x: 2 * x)
    assert result.second_order and len(points) < 2 * result.nit + 5 < n


def test_a_constraint_that_was_linear_along_the_run_keeps_its_curvature():
    # The iterates keep to x₂ = 0, where the Jacobian is constant. Beside it f falls.
    def h(x):
        return x[2] + 2 * x[1] ** 2

    bent = Constraints(h=h, h_jac=lambda x: [0, 4 * x[1], 1])
    for sign, is_minimizer in [(1, False), (-1, True)]:
        result = sqp(
            lambda x, s=sign: np.cosh(x[0] - 1) + x[1] ** 2 + s * x[2],
            [3, 0, 0],
            bent,
            jac=lambda x, s=sign: [np.sinh(x[0] - 1), 2 * x[1], s],
            max_restarts=0,
        )
        assert result.success == result.second_order == is_minimizer


@pytest.mark.parametrize(("weight", "growth"), [(4, 2), (4, 1), (10, 1.5), (30, 10)])
@pytest.mark.parametrize("n", [2, 3, 6])
def test_the_multiplier_method_stops_at_the_error_of_its_inner_search(
    weight, growth, n
):
    plane = Constraints(h=lambda x: x.sum() - n)
    result = augmented_lagrangian(
        lambda x: x @ x, np.zeros(n), plane, weight=weight, growth=growth
    )
    assert result.success and np.abs(result.x - 1).max() < 1e-8
    # Each step divides the violation by 1 + cn/2, and the aim is 13 digits.
    assert result.nit <= 13 / np.log10(1 + weight * n / 2) + 4


def test_the_multiplier_method_goes_on_while_its_inner_problem_is_unbounded():
    (p,) = (p for p in hock_schittkowski.PROBLEMS if p.name == "HS81")
    result = augmented_lagrangian(p.fun, p.x0, p.constraints(), jac=p.jac)
    assert result.success and p.violation(result.x) < 1e-8
