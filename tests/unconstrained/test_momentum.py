"""The rates of momentum, and the noise floor of stochastic gradients."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from optlib import Status
from optlib import unconstrained as u

Y = np.random.default_rng(0).normal(3, 1, 50)
MEAN = {"jac": lambda x: x - Y.mean(), "terms": Y.size}
MEAN["batch_jac"] = lambda x, rows: x - Y[rows].mean()
each_sampler = pytest.mark.parametrize("method", [u.stochastic_gradient, u.adam])


def spread(x):
    return np.mean((x - Y) ** 2) / 2


def uneven(kappa, seed):
    """A function with curvatures from 1 to κ that is no quadratic. Its minimum is 0."""
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(4, 6))
    A *= np.sqrt(kappa - 1) / np.linalg.norm(A, 2)

    def fun(x):
        return x @ x / 2 + np.sum(np.hypot(1, A @ x) - 1)

    return fun, lambda x: x + (A @ x) / np.hypot(1, A @ x) @ A, 3 * rng.normal(size=6)


@pytest.mark.parametrize("kappa", [9, 100, 2500])
@pytest.mark.parametrize("seed", range(3))
def test_the_bounds_for_strongly_convex_functions(kappa, seed):
    (fun, jac, x0), root = uneven(kappa, seed), np.sqrt(kappa)
    given = {"jac": jac, "rate": 1 / kappa, "maxiter": 300}
    plain = u.heavy_ball(fun, x0, momentum=0, **given).history.fun
    fast = u.nesterov(fun, x0, momentum=(root - 1) / (root + 1), **given).history.fun
    blind = u.nesterov(fun, x0, **given).history.fun
    for values, bound in [
        (plain, lambda k: fun(x0) * (1 - 1 / kappa) ** k),
        (fast, lambda k: 2 * fun(x0) * (1 - 1 / root) ** k),
        (blind, lambda k: 2 * kappa * x0 @ x0 / (k + 1) ** 2),
    ]:
        assert (values <= bound(np.arange(values.size)) + 1e-14).all()


@pytest.mark.parametrize("root", [5, 20, 60])
def test_the_heavy_ball_has_the_square_root_rate_on_a_quadratic(root):
    w, best = np.linspace(1, root**2, 7), (root - 1) / (root + 1)
    result = u.heavy_ball(
        lambda x: w @ x**2 / 2, np.ones(7), jac=lambda x: w * x,
        rate=4 / (root + 1) ** 2, momentum=best**2, maxiter=5 * root,
    )  # fmt: skip
    errors, k = np.linalg.norm(result.history.x, axis=1), np.arange(result.nit + 1)
    assert_allclose(
        (errors / (k + 1) / best**k)[2 * root :],
        np.hypot(1 + best, 1 - best),
        rtol=0.15,
    )


@pytest.mark.parametrize("beta", [0, 0.5, 0.9])
@pytest.mark.parametrize("share", [0.95, 1.05])
def test_the_edge_of_stability(beta, share):
    given = {"rate": share * 2 * (1 + beta), "momentum": beta}
    assert u.heavy_ball(lambda x: (x - 1) ** 2 / 2, 3, **given).success == (share < 1)


@pytest.mark.parametrize(("rate", "batch"), [(0.05, 1), (0.2, 1), (0.8, 1), (0.2, 5)])
def test_the_noise_floor_is_in_proportion_to_the_step(rate, batch):
    result = u.stochastic_gradient(
        spread, 0, rate=rate, batch=batch, maxiter=500, **MEAN
    )
    floor = result.history.fun[10:].mean() - spread(Y.mean())
    assert floor == pytest.approx(rate * Y.var() / batch / (4 - 2 * rate), rel=0.2)
    assert result.status is Status.MAX_ITERATIONS


@each_sampler
def test_a_seed_fixes_the_run(method):
    a, b, c = (
        method(spread, 0, rate=0.1, maxiter=3, seed=seed, **MEAN).history.x.tolist()
        for seed in (1, 1, 2)
    )
    assert a == b != c


@each_sampler
def test_only_the_full_gradient_earns_a_success(method):
    falling = {"rate": lambda k: 1 / (k + 1) ** 0.8, "tol": 1e-2, "maxiter": 200}
    result = method(spread, 0, **falling, **MEAN)
    assert result.success and abs(result.x[0] / Y.mean() - 1) <= 1e-2
    biased = MEAN | {"batch_jac": lambda x, rows: x - Y.mean() - 0.5}
    assert not method(spread, 0, **falling, **biased).success


def test_adams_first_step_ignores_the_size_of_the_gradient():
    w = np.array([1e-3, 1e6])
    given = {"batch_jac": lambda x, rows: w * x, "terms": 1, "rate": 0.1, "maxiter": 1}
    assert_allclose(
        u.adam(lambda x: w @ x**2, [1, -1], **given).x, [0.9, -0.9], rtol=1e-5
    )


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"rate": 0}, "rate is 0"),
        ({"batch": 0}, "batch is 0"),
        ({"seed": None}, "seed is None"),
        ({"batch_jac": lambda x, rows: Y}, "batch_jac.*length 50"),
    ],
)
def test_wrong_options_are_named(wrong, words):
    with pytest.raises((TypeError, ValueError), match=words):
        u.stochastic_gradient(spread, 0, **MEAN | {"rate": 0.1} | wrong)
    with pytest.raises(ValueError, match="momentum is 1"):
        u.heavy_ball(spread, 0, rate=0.1, momentum=1)
