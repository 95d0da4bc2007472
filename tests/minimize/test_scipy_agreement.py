"""Calls that could differ from SciPy's without a word, made on both libraries."""

import copy
import functools
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.optimize import LinearConstraint, NonlinearConstraint, rosen, rosen_der

import optlib
from optlib._scipy._tables import FUNCTIONS

T = np.linspace(0, 3, 12)
Y = 2 / (1 + T)


def both(name, *args, **keywords):
    return (getattr(home, name)(*args, **keywords) for home in (optlib, optimize))


def bowl(x):
    return (x[0] - 3) ** 2 + (x[1] + 5) ** 2


def decay(t, height, rate):
    return height * np.exp(-rate * t)


def test_the_array_of_multipliers_has_the_lower_limits_first():
    square = LinearConstraint(np.eye(2), -1, 1)
    ours, theirs = both("minimize", bowl, [0, 0], method="SLSQP", constraints=square)
    for result in (ours, theirs, pickle.loads(pickle.dumps(ours)), copy.deepcopy(ours)):
        assert_allclose(result.multipliers, [0, 8, 4, 0], atol=1e-4)
        assert result.multipliers[1] == pytest.approx(8, rel=1e-4)
    assert_allclose(ours.multipliers.ineq, [0, 4, 8, 0], atol=1e-6)
    assert [*vars(ours.multipliers)] == ["eq", "ineq", "lower", "upper"]


@pytest.mark.filterwarnings("ignore::scipy.optimize.OptimizeWarning")
@pytest.mark.parametrize("seed", range(6))
def test_the_array_of_multipliers_for_any_mixture_of_rows(seed):
    rng = np.random.default_rng(seed)
    A, target = np.linalg.qr(rng.normal(size=(9, 9)))[0], 5 * rng.normal(size=9)
    constraints = [
        LinearConstraint(A[:3], [-1, 0.5, -2], [1, 0.5, 1]),
        NonlinearConstraint(lambda x: A[3:7] @ x, [-1, -np.inf, -1, 0], [1, 1, 2, 1]),
        {"type": "ineq", "fun": lambda x: A[7] @ x},
        {"type": "eq", "fun": lambda x: A[8] @ x},
    ]
    ours, theirs = both(
        "minimize",
        lambda x: np.sum((x - target) ** 2),
        np.zeros(9),
        constraints=[constraints[i] for i in rng.permutation(4)],
    )
    assert_allclose(ours.multipliers, theirs.multipliers, atol=1e-2)


@pytest.mark.parametrize(
    "call",
    [
        {"method": "BFGS"},
        {"method": "L-BFGS-B"},
        {"method": "L-BFGS-B", "bounds": [(-5, 5)] * 2},
        {"bounds": [(-5, 5)] * 2},
    ],
)
def test_the_inverse_hessian_multiplies_as_scipys_does(call):
    v, M = np.array([2.0, -3]), np.array([[1.0, 2], [3, 4]])
    for result in both("minimize", rosen, [0.5, 0.5], jac=rosen_der, **call):
        H, dense = result.hess_inv, np.array(result.hess_inv @ np.eye(2))
        times = np.multiply if call.get("method") == "BFGS" else np.matmul
        for other in (v, M):
            assert_allclose(H * other, times(dense, other))
            assert_allclose((H @ other) * other, (dense @ other) * other)
        assert_allclose((2 * H) @ v + (H * 2).dot(v), 4 * dense @ v)


@pytest.mark.parametrize(
    "callback",
    [
        lambda x, state: state.nit >= 3,
        lambda intermediate_result: intermediate_result.nit >= 3,
        lambda x, state, last=3: np.int64(state.nit) >= last,
        lambda *given: given[1].nit >= 3,
    ],
)
def test_a_callback_stops_trust_constr_by_returning_true(callback):
    call = {"method": "trust-constr", "callback": callback}
    for result in both("minimize", rosen, [-1.2, 1], **call):
        assert result.nit == 3 and not result.success


def test_no_other_method_stops_for_true():
    call = {"jac": rosen_der, "callback": lambda intermediate_result: True}
    assert all(r.success for r in both("minimize", rosen, [-1.2, 1], **call))


@pytest.mark.parametrize("bounds", [None, [(-9, 9), (None, 9)]])
@pytest.mark.parametrize("count", [0, 3])
def test_the_jac_of_trust_constr_is_that_of_each_constraint(count, bounds):
    constraints = [
        NonlinearConstraint(lambda x: x @ x, 1, 4),
        LinearConstraint([[1, 2], [3, 4]], -50, 50),
        {"type": "eq", "fun": lambda x: x[0] ** 2 + x[1]},
    ]
    call = {"constraints": constraints[:count], "bounds": bounds}
    call |= {"options": {"sparse_jacobian": False}, "hess": lambda x: 2 * np.eye(2)}
    call |= {"jac": lambda x: 2 * (x - [3, -5]), "method": "trust-constr"}
    ours, theirs = both("minimize", bowl, [1, -1], **call)
    assert_allclose(ours.grad, theirs.grad, atol=1e-2)
    for mine, other in zip(ours.jac, theirs.jac, strict=True):
        assert_allclose(mine, other, atol=1e-2)


@pytest.mark.parametrize("kind", [np.array, list, pd.Series, lambda _: range(2, 4)])
def test_the_args_of_a_fit_or_a_constraint_are_unpacked(kind):
    args = kind([2, 3])
    for fun in (lambda x, a, b: x - [a, b], lambda x, a, b=0: x - [a, b]):
        for fit in both("least_squares", fun, [0, 0], args=args):
            assert_allclose(fit.x, [2, 3])
    line = {"type": "eq", "fun": lambda x, a, b: a * x[0] - b, "args": args}
    line["jac"] = lambda x, a, b: [a, 0]
    for result in both("minimize", bowl, [0, 0], constraints=line):
        assert_allclose(result.x, [1.5, -5], atol=1e-5)


def test_an_array_that_cannot_be_unpacked_is_one_argument():
    fit = optlib.least_squares(lambda x, y: x - y, 0, args=Y)
    assert_allclose(fit.x, Y.mean())


@pytest.mark.parametrize("home", [optlib, optimize])
@pytest.mark.parametrize("scale", ["bogus", 0, -1, np.nan, [1, -1], [1, 1, 1]])
def test_a_wrong_x_scale_is_refused(home, scale):
    with pytest.raises(ValueError, match="x_scale"):
        home.least_squares(lambda x: x - 1, [0, 0], x_scale=scale)


@pytest.mark.parametrize("flag", [2, 0.5, "yes", np.True_, 0, None])
def test_absolute_sigma_is_a_truth_value(flag):
    ours, theirs = both("curve_fit", decay, T, Y, [2, 1], 0.1 + T, flag)
    assert_allclose(ours[1], theirs[1], rtol=1e-3)


@pytest.mark.parametrize("method", ["L-BFGS-B", "SLSQP", "Nelder-Mead"])
def test_bounds_from_an_iterator(method):
    for home in (optlib, optimize):
        bounds = zip([0, -1], [2, 1], strict=True)
        result = home.minimize(bowl, [1, 0], method=method, bounds=bounds)
        assert_allclose(result.x, [2, -1], atol=1e-4)


@pytest.mark.parametrize(
    "call",
    [
        *({"method": m, "tol": 0} for m in ("BFGS", "CG", "L-BFGS-B", "SLSQP")),
        {"method": "Nelder-Mead", "tol": 0.0},
        {"method": "Nelder-Mead", "options": {"xatol": 0, "fatol": 0}},
        {"method": "L-BFGS-B", "options": {"ftol": 0, "gtol": 0}},
    ],
)
def test_a_tolerance_of_zero(call):
    ours, theirs = both("minimize", bowl, [1, 1], **call)
    assert ours.success
    assert_allclose(ours.x, theirs.x, atol=1e-5)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_that_only_scipy_has_names_one_that_exists(name):
    assert hasattr(optimize, name) and not hasattr(optlib, name)
    assert name not in dir(optlib)
    with pytest.raises(ImportError, match=name):
        exec(f"from optlib import {name}")
    with pytest.raises(AttributeError, match=f"'{name}': use ") as error:
        getattr(optlib, name)
    homes = {"optlib": optlib, "scipy.optimize": optimize}
    found = re.findall(r"(optlib|scipy\.optimize)\.([\w.]+)", str(error.value))
    assert found
    for home, path in found:
        assert callable(functools.reduce(getattr, path.split("."), homes[home]))


def test_any_other_name_gets_pythons_own_error():
    with pytest.raises(AttributeError, match=r"^module 'optlib' has no attribute 'x'$"):
        assert optlib.x
