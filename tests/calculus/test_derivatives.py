import math

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der, rosen_hess

import optlib
from optlib import calculus

X = np.array([0.7, -1.3, 2.1])


@pytest.mark.parametrize(("scheme", "order"), [("forward", 1), ("central", 2)])
def test_the_error_has_the_order_of_the_scheme(scheme, order):
    long, short = (
        abs(calculus.gradient(np.exp, 1.0, step=h, scheme=scheme)[0] - math.e)
        for h in (1e-2, 1e-3)
    )
    assert math.log10(long / short) == pytest.approx(order, abs=0.01)


def test_default_steps_give_the_digits_promised():
    assert np.allclose(calculus.gradient(rosen, X), rosen_der(X), rtol=1e-9)
    forward = calculus.gradient(rosen, X, scheme="Forward")
    assert np.allclose(forward, rosen_der(X), rtol=1e-6)
    assert np.allclose(calculus.jacobian(rosen_der, X), rosen_hess(X), rtol=1e-9)
    assert np.allclose(calculus.hessian(rosen, X), rosen_hess(X), atol=1e-3)


@pytest.mark.parametrize("seed", range(30))
def test_the_check_is_right_in_any_units(seed):
    rng = np.random.default_rng(seed)
    unit, c = 10.0 ** rng.uniform(-9, 9, 3), 10.0 ** rng.uniform(-12, 12)
    x = rng.normal(size=3) * unit

    def fun(y):
        return c * rosen(y / unit)

    def jac(y):
        return c * rosen_der(y / unit) / unit

    def hess(y):
        return c * rosen_hess(y / unit) / unit / unit[:, None]

    assert optlib.check_derivatives(fun, x, jac, hess=hess)
    assert optlib.check_derivatives(fun, x, hess=hess)
    slip = np.array([1, 1.0001, 1])
    assert optlib.check_derivatives(fun, x, lambda y: slip * jac(y)).wrong == (
        "jac[1]",
    )
    check = optlib.check_derivatives(
        fun, x, jac, hess=lambda y: hess(y) * np.diag(slip)
    )
    assert {"hess[0, 1]", "hess[1, 1]"} <= set(check.wrong)
    assert "hess[0, 0]" not in check.wrong


HARD = {
    "narrow peak": (
        lambda x: np.exp(-(((x - 5000) / 0.01) ** 2)),
        lambda x: -2e4 * (x - 5000) * np.exp(-(((x - 5000) / 0.01) ** 2)),
        5000.005,
    ),
    "fast wave": (lambda x: np.sin(1e5 * x), lambda x: 1e5 * np.cos(1e5 * x), 0.3),
    "large offset": (lambda x: 1e9 + x**2, lambda x: 2 * x, 0.7),
    "cancellation": (lambda x: (1e8 + x**2) - 1e8, lambda x: 2 * x, 0.7),
    "single precision": (lambda x: np.exp(x).astype(np.float32), np.exp, 0.7),
    "near a pole": (lambda x: math.log(x[0]), lambda x: 1 / x, 1e-11),
    "tiny x": (np.exp, np.exp, 1e-30),
    "zero x": (lambda x: np.sin(1e8 * x), lambda x: 1e8 * np.cos(1e8 * x), 0.0),
    "edge": (lambda x: np.sqrt(x) ** 4 + x, lambda x: 2 * x + 1, 0.0),
    "near a kink": (np.abs, np.sign, 1e-4),
}


@pytest.mark.parametrize("name", HARD)
def test_awkward_functions_raise_no_false_alarm_and_hide_no_mistake(name):
    fun, jac, x = HARD[name]
    assert optlib.check_derivatives(fun, x, jac)
    for factor in (0, 1.05):
        check = optlib.check_derivatives(fun, x, lambda y, c=factor: c * jac(y))
        assert check.wrong == ("jac[0]",)


@pytest.mark.parametrize("x", [[1, 1], [0, 0], [1, 1 + 1e-9]])
def test_a_right_gradient_passes_where_it_vanishes(x):
    assert optlib.check_derivatives(rosen, x, rosen_der, hess=rosen_hess)


def test_common_mistakes_are_named():
    def message(fun, jac):
        return optlib.check_derivatives(fun, X, jac).message

    assert "sign is turned" in message(rosen, lambda x: -rosen_der(x))
    assert "multiply by 0.5" in message(rosen, lambda x: 2 * rosen_der(x))
    assert "is nan" in message(rosen, lambda x: np.nan * x)
    A = np.arange(9.0).reshape(3, 3)
    assert "transposed" in message(lambda x: A @ x, lambda x: A.T)


def test_a_right_hessian_is_not_blamed_for_a_wrong_gradient():
    check = optlib.check_derivatives(rosen, X, lambda x: -rosen_der(x), hess=rosen_hess)
    assert check.wrong == ("jac[0]", "jac[1]", "jac[2]")


def test_what_cannot_be_measured_does_not_pass():
    for fun in (lambda x: 1e30 + x, lambda x: np.where(x == 1, 1.0, np.nan)):
        check = optlib.check_derivatives(fun, 1.0, lambda x: 1.0)
        assert not check and not check.wrong and "could not" in check.message


def test_pairs_arguments_bounds_and_shared_memory():
    buffer, x = np.zeros(2), np.array([0.0, 1.0])

    def both(y, c):
        assert ((y >= 0) & (y <= 1)).all()
        value, buffer[:] = c * rosen(y), c * rosen_der(y)
        y[:] = np.nan
        return value, buffer

    assert optlib.check_derivatives(
        both, x, True, hess=lambda y, c: c * rosen_hess(y), args=(3,), bounds=(0, 1)
    )
    assert x.tolist() == [0, 1]


def test_a_large_problem_is_checked_on_a_sample():
    x = np.linspace(1, 2, 10**4)
    with pytest.raises(ValueError, match="variables=range"):
        optlib.check_derivatives(rosen, x, rosen_der)
    assert optlib.check_derivatives(rosen, x, rosen_der, variables=[5, 9000])
    check = optlib.check_derivatives(rosen, x, np.ones_like, variables=[9000])
    assert check.wrong == ("jac[9000]",)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: optlib.check_derivatives(rosen, X), "both None"),
        (lambda: optlib.check_derivatives(rosen, X, lambda x: x[:2]), "length 2"),
        (lambda: optlib.check_derivatives(rosen, X, rosen_der(X)), "a function"),
        (lambda: optlib.check_derivatives(rosen, X, True), "value, gradient"),
        (lambda: optlib.check_derivatives(np.log, -1, np.exp), "nan"),
        (lambda: optlib.check_derivatives(np.exp, 2, np.exp, bounds=(0, 1)), "within"),
        (lambda: optlib.check_derivatives(np.exp, X, hess=np.diag), "single number"),
        (lambda: calculus.gradient(rosen, X, scheme="centre"), "central"),
        (lambda: calculus.gradient(rosen, X, step=0), "positive"),
        (lambda: calculus.hessian(rosen, np.ones(101)), "limit of 100"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()
