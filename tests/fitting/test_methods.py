import numpy as np
import pytest
import scipy.optimize

import optlib
from benchmarks.mgh_problems import PROBLEMS
from optlib import fitting, problems
from optlib.fitting._residuals import DampedSystem, LinearModel

METHODS = ["gauss-newton", "modified-gauss-newton", "lm"]


def reference(fun, x0):
    tight = {"xtol": 1e-15, "ftol": 1e-15, "gtol": None}
    return scipy.optimize.least_squares(fun, x0, "cs", x_scale="jac", **tight).x


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(9, 4), (4, 4), (2, 4)])
def test_linear_problems_agree_with_lapack(method, shape):
    rng = np.random.default_rng(0)
    A, b = rng.normal(size=shape), rng.normal(size=shape[0])
    result = optlib.least_squares(lambda x: A @ x - b, np.zeros(4), method=method)
    assert result.success
    assert np.allclose(A @ result.x, A @ np.linalg.lstsq(A, b, rcond=None)[0])
    assert result.nit <= (8 if method == "lm" else 2)


def test_gauss_newton_is_quadratic_when_the_residuals_vanish():
    wafers = problems.deal_grove()
    run = fitting.gauss_newton(wafers.residuals, wafers.truth + 0.3, tol=1e-13)
    e = np.linalg.norm(run.history.x - wafers.truth, axis=1)
    e = e[e > 1e-11]
    assert np.log(e[-1] / e[-2]) / np.log(e[-2] / e[-3]) == pytest.approx(2, abs=0.3)


@pytest.mark.parametrize("c", [-0.8, -0.3, 0.5])
def test_otherwise_its_ratio_is_that_of_the_neglected_term(c):
    run = fitting.gauss_newton(lambda x: [x[0] + 1, c * x[0] ** 2 + x[0] - 1], 0.1)
    x = run.history.x[:, 0]
    k = np.argmax(np.abs(x) < 1e-5)
    assert run.success and x[k + 1] / x[k] == pytest.approx(c, abs=1e-3)


def test_full_steps_are_repelled_where_damped_steps_converge():
    def r(x):
        return [x[0] + 1, -2 * x[0] ** 2 + x[0] - 1]

    assert not fitting.gauss_newton(r, 0.1).success
    for method in (fitting.modified_gauss_newton, fitting.levenberg_marquardt):
        run = method(r, 0.1)
        assert run.success and abs(run.x[0]) < 1e-6
        assert (np.diff(run.history.fun) <= 1e-14).all()


@pytest.mark.parametrize("seed", range(10))
def test_the_damped_step_solves_its_equation_at_the_radius(seed):
    rng = np.random.default_rng(seed)
    J, r, D = rng.normal(size=(7, 3)), rng.normal(size=7), rng.uniform(1, 9, 3)
    system = DampedSystem(LinearModel(np.ones(3), r, J, np.zeros(3)), D)
    full = system.length(system.solve(r, 0.0))
    radius = full * 10 ** rng.uniform(-6, -0.5)
    delta = system.damping_for(radius)
    p = system.solve(r, delta)
    assert np.allclose((J.T @ J + delta * np.diag(D**2)) @ p, -J.T @ r)
    assert 0.999 * radius <= system.length(p) <= 1.1001 * radius
    assert system.damping_for(2 * full) == 0


def test_bending_shortens_the_way_along_a_curved_valley():
    def r(x):
        return [1000 * (x[1] - x[0] ** 2), 1 - x[0]]

    bent, straight = (
        fitting.levenberg_marquardt(r, [-0.6, 0.8], bend=bend) for bend in (True, False)
    )
    assert bent.success and straight.success and bent.nit < straight.nit / 3


@pytest.mark.parametrize("problem", PROBLEMS, ids=lambda problem: problem.name)
def test_the_more_garbow_hillstrom_problems_without_a_jacobian(problem):
    result = optlib.least_squares(problem.r, problem.x0)
    assert result.success
    assert np.isclose(2 * result.fun, problem.minima, rtol=1e-4, atol=1e-14).any()


T = np.linspace(0.5, 10, 30)
MODELS = {
    "saturation": (lambda b: b[0] * (1 - np.exp(-b[1] * T)), [200, 0.5], [1, 1]),
    "peak": (
        lambda b: b[0] * np.exp(-(((T + 5000 - b[1]) / b[2]) ** 2)),
        [3, 5005, 0.8],
        [1, 5004, 2],
    ),
    "growth": (
        lambda b: b[0] / (1 + np.exp(b[1] - b[2] * T)) ** (1 / b[3]),
        [700, 5, 1.1, 1.3],
        [100, 10, 1.5, 1],
    ),
    "power": (lambda b: b[0] * (b[1] + T) ** -b[2], [2500, 46, 1.1], [2000, 50, 1.2]),
    "tiny factor": (
        lambda b: b[0] - b[1] * np.exp(-b[2] * (T * 10 + 180)),
        [2.6, 4e-7, -0.056],
        [2, 1e-4, -0.01],
    ),
}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("seed", range(4))
def test_six_digits_whatever_the_units_and_the_order_of_the_data(name, seed):
    model, truth, start = MODELS[name]
    rng = np.random.default_rng(seed)
    y = model(np.array(truth, float))
    y = y + 1e-4 * np.ptp(y) * rng.normal(size=T.size)
    best = reference(lambda b: model(b) - y, truth)
    unit, c = 10 ** rng.uniform(-12, 12, len(truth)), 10 ** rng.uniform(-30, 30)
    rows = rng.permutation(np.tile(np.arange(T.size), 2))
    result = optlib.least_squares(
        lambda x: c * (model(x / unit) - y)[rows], start * unit
    )
    assert result.success
    assert np.allclose(result.x / unit, best, rtol=1e-6, atol=0)


@pytest.mark.parametrize("noise", [0, 0.05])
def test_deal_grove(noise):
    wafers = problems.deal_grove(noise=noise)
    theta = wafers.truth + [0.1, -0.2, 0.3, 0.1]
    assert optlib.check_derivatives(wafers.residuals, theta, wafers.jacobian)
    assert optlib.check_derivatives(wafers.fun, theta, wafers.jac, hess=wafers.hess)
    result = optlib.least_squares(wafers.residuals, wafers.x0, wafers.jacobian)
    assert result.success
    assert np.allclose(result.x, reference(wafers.residuals, wafers.truth), rtol=1e-6)
    if not noise:
        assert np.allclose(
            result.x, [26.427048, 25, 18.266530, 19.7], rtol=0, atol=1e-6
        )
