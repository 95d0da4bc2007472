"""The judge's verdict on points that a method has merely handed to it."""

import numpy as np
import pytest

from optlib import Status, problems
from optlib.core import minimizer
from optlib.unconstrained import bfgs, conjugate_gradient, lbfgs

ROSENBROCK = problems.rosenbrock()


@minimizer
def stay(f, x):
    yield x


def complex_step(fun):
    return lambda x: (
        np.array([fun(x + 1e-100j * e).imag for e in np.eye(x.size)]) * 1e100
    )


def judge(fun, x, exact, **options):
    return stay(fun, x, jac=complex_step(fun) if exact else None, **options)


MINIMA = {
    "Rosenbrock": (ROSENBROCK.fun, [1, 1]),
    "a variable that is almost zero": (
        lambda x: ROSENBROCK.fun(x + [0, 1]),
        [1, 3e-13],
    ),
    "no curvature": (lambda x: x[0] ** 4, [0]),
    "no curvature on one axis": (lambda x: 1 + x[0] ** 2 + (x[1] - 1) ** 4, [0, 1]),
    "a variable that is not used": (lambda x: (x[0] - 1) ** 2, [1, 3]),
    "a curve of minimizers": (lambda x: (x[0] * x[1] - 1) ** 2, [2, 0.5]),
    "a ring of minimizers": (lambda x: 5 + (x @ x - 1) ** 2, [0.6, 0.8]),
    "terms that cancel": (lambda x: x.sum() ** 2 - 2 * x.sum() + 1, [900, -899]),
    "the domain's edge": (lambda x: x[0] - 1e-6 * np.log(x[0]) + x[1] ** 2, [1e-6, 0]),
    "narrow wells far out": (lambda x: -np.cos(x[0] - 1e6), [1e6]),
}
NOT_MINIMA = {
    "maximum": (lambda x: np.cos(x[0]), [0]),
    "maximum far out": (lambda x: np.cos(x[0] - 1e6), [1e6]),
    "saddle": (lambda x: x[0] * x[1], [0, 0]),
    "faint saddle": (lambda x: x.sum() ** 2 - 1e-6 * (x[0] - x[1]) ** 2, [0, 0]),
    "narrow hump": (lambda x: 1e8 * x[0] ** 4 - x[0] ** 2, [0]),
    "inflection": (lambda x: 1 + (x[0] - 1) ** 3 + x[1] ** 2, [1, 0]),
    "sixth-order saddle": (lambda x: 1 + x[0] ** 2 - x[1] ** 6, [0, 0]),
    "fourth-order saddle": (lambda x: x[0] ** 4 - x[1] ** 4, [0, 0]),
    "lowest on every line": (
        lambda x: (x[1] - x[0] ** 2) * (x[1] - 2 * x[0] ** 2),
        [0, 0],
    ),
    "plateau": (lambda x: -np.exp(-(x[0] ** 2)), [100]),
    "shelf": (lambda x: 1 + np.exp(-x[0]) + (x[1] - 1) ** 2, [60, 1]),
    "close, in tiny units of f": (lambda x: 1e-30 * ROSENBROCK.fun(x), [1.01, 1.0201]),
}


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize("name", MINIMA | NOT_MINIMA)
def test_the_verdict_is_right_in_any_units_of_f(name, unit, exact):
    fun, x = (MINIMA | NOT_MINIMA)[name]
    result = judge(lambda x: unit * fun(x), x, exact)
    assert result.success == (name in MINIMA), result.message


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("unit", [1e-12, 1e-6, 1e-3, 1e3, 1e6])
def test_a_saddle_at_the_origin_is_seen_in_any_units_of_x(unit, exact):
    def fun(x):
        return (x[0] / unit) ** 2 - (x[1] / unit) ** 2 + (x[1] / unit) ** 4

    assert not judge(fun, [0, 0], exact).success
    assert judge(fun, [0, unit * np.sqrt(0.5)], exact).success


@pytest.mark.parametrize("n", [2, 150])
@pytest.mark.parametrize("seed", range(3))
def test_tol_is_the_relative_distance_along_the_flattest_direction(seed, n):
    rng = np.random.default_rng(seed)
    V, _ = np.linalg.qr(rng.normal(size=(n, n)))
    Q, best = V * np.geomspace(1, 1e3, n) @ V.T, 10 ** rng.uniform(-3, 3, n)
    fun = lambda x: (x / best - 1) @ Q @ (x / best - 1)  # noqa: E731
    jac = lambda x: 2 * Q @ (x / best - 1) / best  # noqa: E731
    off = V[:, 0] / np.abs(V[:, 0]).max()
    assert stay(fun, best * (1 + 3e-7 * off), jac=jac, tol=1e-6).success
    assert not stay(fun, best * (1 + 3e-6 * off), jac=jac, tol=1e-6).success


def test_a_saddle_is_seen_among_many_variables():
    signs = np.r_[np.ones(199), -1]
    result = stay(lambda x: signs @ x**2, np.zeros(200), jac=lambda x: 2 * signs * x)
    assert result.status is Status.NOT_A_MINIMUM


def test_a_wrong_gradient_or_hessian_cannot_vouch_for_a_point():
    def fun(x):
        return (x - 1) @ (x - 1)

    biased = stay(fun, [1.0002] * 2, jac=lambda x: 2 * (x - 1.0002))
    stiff = stay(
        fun, [1.1, 1], jac=lambda x: 2 * (x - 1), hess=lambda x: 1e9 * np.eye(2)
    )
    for result in (biased, stiff):
        assert not result.success and "check_derivatives" in result.message


def test_a_kink_is_not_mistaken_for_high_curvature():
    def fun(x):
        return 10 * abs(x[0] - x[1]) + (x[0] - 3) ** 2

    def jac(x):
        return 10 * np.sign(x[0] - x[1]) * np.array([1, -1]) + [2 * (x[0] - 3), 0]

    assert not stay(fun, [1, 1], jac=jac).success


@pytest.mark.parametrize("method", [bfgs, lbfgs, conjugate_gradient])
@pytest.mark.parametrize(
    "fun",
    [
        lambda x: np.exp(-x[0]) + (x[1] - 1) ** 2,
        lambda x: (
            np.log(1 + np.exp(-x[0] - x[1])) + np.log(1 + np.exp(x[1] - 2 * x[0]))
        ),
    ],
    ids=["exponential", "separable logistic"],
)
def test_an_infimum_that_is_not_attained_is_no_success(fun, method):
    assert not method(fun, [0, 0], jac=complex_step(fun), maxiter=100).success


@pytest.mark.parametrize(
    ("n", "a"), [*((n, 1.5) for n in (20, *range(42, 52), 60)), (120, 1.25)]
)
def test_a_hessian_that_is_singular_in_rounding_hides_no_valley(n, a):
    """Steer z ← a z + v from 1. The condition number grows like a²ⁿ."""

    def states(v):
        z = [1.0]
        for entry in v:
            z.append(a * z[-1] + entry)
        return np.array(z[1:])

    def jac(v):
        g, costate = v.copy(), 0.0
        for k, z in reversed(list(enumerate(states(v)))):
            costate = z + a * costate
            g[k] += costate
        return 2 * g

    weight = 1.0  # Riccati's recursion gives the minimum.
    for _ in range(n):
        weight = 1 + a * a * weight / (1 + weight)
    # Rounding decides whether n = 20 takes 20 steps or 300, so it gets the default.
    limit = {"maxiter": 80} if n > 20 else {}
    result = bfgs(
        lambda v: v @ v + states(v) @ states(v), np.zeros(n), jac=jac, **limit
    )
    assert result.success or n > 20
    assert not result.success or result.fun == pytest.approx(weight - 1, rel=1e-8)


@pytest.mark.parametrize("jac", [True, False])
def test_an_offset_in_x_costs_no_accuracy(jac):
    p, offset = ROSENBROCK, 1e6
    gradient = (lambda x: p.jac(x - offset)) if jac else None
    result = bfgs(lambda x: p.fun(x - offset), p.x0 + offset, jac=gradient)
    assert result.success
    np.testing.assert_allclose(result.x - offset, 1, atol=1e-4)


def test_gtol_is_a_further_demand():
    p = problems.quartic()
    assert bfgs(p.fun, p.x0, jac=p.jac, tol=1e-2, gtol=1e-9).optimality <= 1e-9
    assert bfgs(p.fun, p.x0, jac=p.jac, tol=1e-2).optimality > 1e-9


def test_a_tol_beyond_reach_is_said_to_be():
    result = stay(ROSENBROCK.fun, [1 + 1e-8, 1 + 2e-8], jac=ROSENBROCK.jac, tol=1e-12)
    assert result.status is Status.STALLED and "Raise tol" in result.message


def test_the_check_costs_n_gradients_and_a_few_values():
    Q = np.diag(np.arange(1.0, 31))
    result = stay(
        lambda x: (x - 1) @ Q @ (x - 1), np.ones(30), jac=lambda x: Q @ (x - 1) * 2
    )
    assert result.success and result.njev == 31 and result.nfev <= 6
