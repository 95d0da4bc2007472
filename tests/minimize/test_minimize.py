"""`minimize` without constraints: SciPy's conventions, and refusals by name."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from optlib import Status, minimize, problems
from optlib._minimize import METHODS
from optlib.core import minimizer

QUARTIC = problems.quartic()
SUM = {"type": "eq", "fun": np.sum}


def bowl(x, center=1.0):
    return np.sum((x - center) ** 2 + (x - center) ** 4)


def bowl_gradient(x, center=1.0):
    return 2 * (x - center) + 4 * (x - center) ** 3


@pytest.mark.parametrize("method", METHODS)
def test_every_name_solves_the_quartic_without_derivatives(method):
    result = minimize(QUARTIC.fun, QUARTIC.x0, method=method.upper())
    assert result.success, result.message
    np.testing.assert_allclose(result.x, [20, 3], rtol=1e-4)


@pytest.mark.parametrize(
    ("keywords", "expected"),
    [
        ({}, "bfgs"),
        ({"bounds": [(None, None), (-np.inf, np.inf)], "constraints": []}, "bfgs"),
        ({"bounds": [(0, None), (None, None)]}, "sqp"),
        ({"constraints": {"type": "eq", "fun": np.sum}}, "sqp"),
        ({"method": "SLSQP"}, "sqp"),
        ({"method": "L-BFGS-B"}, "lbfgs"),
        ({"method": "steepest_descent"}, "steepest_descent"),
    ],
)
def test_the_choice_of_method(keywords, expected):
    assert minimize(bowl, [3, 2], **keywords).method == expected


@pytest.mark.parametrize("args", [(2.5,), 2.5])
def test_args_reach_the_function_and_both_derivatives(args):
    def hess(x, center):
        return np.diag(2 + 12 * (x - center) ** 2)

    result = minimize(bowl, [0, 0], args, "newton", bowl_gradient, hess)
    np.testing.assert_allclose(result.x, 2.5)
    assert result.njev > 0 and result.nhev > 0


@pytest.mark.parametrize("method", ["bfgs", "newton", "sqp"])
def test_a_paired_gradient_gives_the_same_path(method):
    def both(x):
        return bowl(x), bowl_gradient(x)

    paired = minimize(both, [3, -1], method=method, jac=True)
    apart = minimize(bowl, [3, -1], method=method, jac=bowl_gradient)
    np.testing.assert_allclose(paired.history.x, apart.history.x)


@pytest.mark.parametrize("jac", [False, "2-point", "3-point"])
def test_names_of_difference_schemes_mean_differences(jac):
    assert np.array_equal(minimize(bowl, [3], jac=jac).x, minimize(bowl, [3]).x)


@pytest.mark.parametrize(
    "x0",
    [
        (3, 2),
        np.array([3, 2]),
        np.float32([3, 2]),
        [[3.0], [2.0]],
        pd.Series([3, 2], index=["a", "b"]),
    ],
)
@pytest.mark.parametrize("bounds", [None, [(2, 4), (None, 4)]])
def test_a_start_as_people_type_it(x0, bounds):
    clean = minimize(bowl, np.array([3.0, 2.0]), bounds=bounds)
    assert np.array_equal(minimize(bowl, x0, bounds=bounds).x, clean.x)


def test_options_reach_the_method(capsys):
    options = {"maxiter": 2, "history": False, "disp": True}
    result = minimize(optimize.rosen, [-1.2, 1], options=options)
    assert (result.status, result.nit) == (Status.MAX_ITERATIONS, 2)
    assert len(result.history) == 0
    assert "MAX_ITERATIONS" in capsys.readouterr().out
    assert "disp" in options


def test_both_forms_of_callback_see_every_iterate():
    calls, points, values = [], [], []

    def counted(x):
        calls.append(x)
        return bowl(x)

    def newer(intermediate_result):
        values.append(intermediate_result.fun)

    older = minimize(bowl, [3, 2], callback=points.append)
    np.testing.assert_array_equal(points, older.history.x[1:])
    result = minimize(counted, [3, 2], callback=newer)
    np.testing.assert_array_equal(values, result.history.fun[1:])
    assert result.nfev == len(calls)


@pytest.mark.parametrize("name", ["jac", "hess"])
def test_a_derivative_that_goes_unused_is_not_ignored_in_silence(name):
    with pytest.warns(RuntimeWarning, match=f"does not use {name}"):
        minimize(bowl, [3.0], method="nelder-mead", **{name: bowl_gradient})


def test_a_method_of_ones_own():
    @minimizer
    def fixed_steps(f, x, *, rate):
        while True:
            yield x
            x = x - rate * f.gradient(x)

    result = minimize(bowl, [1.5], method=fixed_steps, options={"rate": 0.2})
    assert result.success and result.method == "fixed_steps"


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"method": "bgfs"}, ValueError, "Did you mean 'bfgs'"),
        ({"method": 3}, ValueError, "unknown method 3"),
        ({"options": {"max_iter": 5}}, TypeError, "Did you mean 'maxiter'"),
        ({"options": ["maxiter"]}, TypeError, "options is"),
        ({"tol": 1e-3, "options": {"tol": 1e-4}}, ValueError, "tol is both"),
        ({"jac": "central"}, ValueError, "unknown jac"),
        ({"jac": lambda x: [1.0]}, ValueError, "length 1; expected length 2"),
        ({"callback": 3}, TypeError, "callback is 3"),
        ({"method": "bfgs", "bounds": (0, 1)}, ValueError, "'bfgs' cannot honor"),
        ({"method": "L-BFGS-B", "constraints": SUM}, ValueError, "expected 'sqp'"),
        ({"method": "nelder-mead", "constraints": SUM}, ValueError, "expected 'sqp'"),
        ({"bounds": [(0, 1), (2, 1)]}, ValueError, "entry 1"),
        ({"bounds": [(0, 1)] * 3}, ValueError, "bounds has shape"),
    ],
)
def test_wrong_input_is_refused_by_name(keywords, error, words):
    with pytest.raises(error, match=words):
        minimize(bowl, [3, 2], **keywords)
