"""Both modes of differentiation, against closed forms and the package autograd."""

import math

import autograd
import autograd.numpy as anp
import numpy as np
import pytest
import scipy.special
from numpy.testing import assert_allclose

from optlib import minimize, problems
from optlib.calculus import autodiff, hessian_product
from optlib.calculus._traced import SLOPES

each_mode = pytest.mark.parametrize("mode", ["forward", "reverse"])
RNG = np.random.default_rng(0)
A, X, V = RNG.normal(size=(5, 4)), RNG.uniform(0.1, 0.9, 4), RNG.normal(size=4)

# Each takes the NumPy to use. They return a number, but for the last two.
PROGRAMS = {
    "least squares": lambda np, x: np.sum((A @ x - 1) ** 2),
    "logistic": lambda np, x: np.mean(np.logaddexp(0, -np.dot(A, x))),
    "norm": lambda np, x: np.linalg.norm(x[1:] - 2 * x[:-1]) / np.prod(x),
    "network": lambda np, x: np.tanh(x.reshape(2, 2).T @ A[:2]).sum(axis=0) @ V,
    "powers": lambda np, x: 2 ** x[0] + x[1] ** x[2] + (-x[3]) ** 3 - 1 / x[0],
    "branches": lambda np, x: np.sum(np.where(x > 0.5, x**2, abs(x - 1))) * np.max(x),
    "hinge": lambda np, x: np.sum(np.maximum(A @ x, 0) ** 2 + np.clip(x[0], 0, 2)),
    "joined": lambda np, x: np.cumsum(np.exp(np.concatenate([x, V]))) @ np.arange(8.0),
    "outer": lambda np, x: np.trace(np.outer(x, np.sin(x))) + np.var(np.diff(x)),
    "loop": lambda np, x: sum(a * b for a, b in zip(x, x[::-1], strict=True)),
    "residuals": lambda np, x: np.array([x[0] * x[1], np.log(x[2]), 3.0]),
    "model": lambda np, x: x[0] * np.exp(-x[1] * A[:, 0]) + x[2],
}


@each_mode
@pytest.mark.parametrize("name", PROGRAMS)
def test_a_program_against_autograd(name, mode):
    program = PROGRAMS[name]
    theirs = autograd.jacobian(lambda x: program(anp, x))(X)
    ours = autodiff(lambda x: program(np, x), mode=mode)(X)
    assert ours.dtype == float
    assert_allclose(ours, theirs, rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize("name", [*PROGRAMS][:-2])
def test_hessian_products_against_autograd(name):
    H = autograd.hessian(lambda x: PROGRAMS[name](anp, x))(X)
    ours = hessian_product(lambda x: PROGRAMS[name](np, x))(X, V)
    assert_allclose(ours, H @ V, rtol=1e-11, atol=1e-13)


@pytest.mark.parametrize("operation", SLOPES, ids=lambda ufunc: ufunc.__name__)
def test_every_rule_and_its_own_derivative(operation):
    def program(x, function=operation):
        return function(*x[: operation.nin]) * x[3]

    def theirs(x):
        return program(x, getattr(anp, operation.__name__))

    for mode in ("forward", "reverse"):
        assert_allclose(autodiff(program, mode=mode)(X), autograd.grad(theirs)(X))
    assert_allclose(hessian_product(program)(X, V), autograd.hessian(theirs)(X) @ V)


@each_mode
def test_the_books_closed_forms(mode):
    for p in (problems.quartic(), problems.rosenbrock()):
        for x in (np.zeros(2), X[:2]):
            assert_allclose(autodiff(p.fun, mode=mode)(x), p.jac(x))
            assert_allclose(hessian_product(p.fun)(x, V[:2]), p.hess(x) @ V[:2])
    wafers = problems.deal_grove(noise=0.05)
    assert_allclose(
        autodiff(wafers.residuals, mode=mode)(wafers.x0), wafers.jacobian(wafers.x0)
    )


@each_mode
def test_arrays_that_are_filled_in_place_and_powers_at_zero(mode):
    def fun(x):
        r = np.zeros_like(x)
        r[1:] = x[:-1] ** np.arange(3)
        r += x
        r[0] *= 2
        return np.sum(np.exp(r))

    assert_allclose(autodiff(fun, mode=mode)(np.zeros(4)), [2, np.e + 1, 1, 1])
    assert autodiff(lambda x: 3.0, mode=mode)([1, 2]).tolist() == [0, 0]


@each_mode
@pytest.mark.parametrize(
    ("fun", "name"),
    [
        (lambda x: np.floor(x).sum(), "floor"),
        (lambda x: np.cbrt(x[0]), "cbrt"),
        (lambda x: scipy.special.erf(x[0]), "erf"),
        (lambda x: np.linalg.solve(np.diag(x), V)[0], "solve"),
        (lambda x: np.interp(x[0], [0, 1], [2, 3]), "interp"),
        (lambda x: math.exp(x[0]), "math module"),
        (lambda x: np.asarray(x, dtype=float).sum(), "arrays of floats"),
        (lambda x: x[0] % 2, "%"),
        (lambda x: autodiff(lambda y: y[0] * x[0])([1.0])[0], "nested"),
        (lambda x: autodiff(lambda y: x[0])([1.0])[0], "nested"),
    ],
)
def test_what_it_cannot_follow_is_refused_by_name(fun, name, mode):
    with pytest.raises(TypeError, match=f"{name}.*autograd or JAX"):
        autodiff(fun, mode=mode)(X)


def test_it_serves_minimize_with_args():
    def fun(x, c):
        return np.sum(np.cosh(x - c))

    given = {"jac": autodiff(fun), "hessp": hessian_product(fun)}
    result = minimize(fun, np.zeros(4), (X,), "trust-ncg", **given)
    assert result.success and np.allclose(result.x, X)
