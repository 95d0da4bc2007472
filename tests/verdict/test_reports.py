"""A result says how sure it is, and what a check has cost."""

import numpy as np
import pytest

from optlib import Status, least_squares, linprog, minimize, problems, roots
from optlib.constrained import Constraints, check_kuhn_tucker
from optlib.unconstrained import lbfgs

T = np.linspace(0, 10, 60)
LIMITS = [{}, {"bounds": (-50, 50)}, {"method": "nelder-mead"}]


def sine(p):
    return p[0] * np.sin(p[1] * T + p[2]) - 7 * np.sin(2 * T + 0.5) - np.cos(9 * T) / 9


@pytest.mark.parametrize("limits", LIMITS)
def test_a_regular_fit_is_certified_and_not_called_flat(limits):
    result = minimize(lambda p: sine(p) @ sine(p), [6, 2.05, 0.3], **limits)
    fit = least_squares(sine, [6, 2.05, 0.3])
    J = fit.details["jacobian"]
    assert np.linalg.cond(J.T @ J) > 1300
    for run in (result, fit):
        assert run.success and run.second_order and "flat" not in run.message
    np.testing.assert_allclose(result.x, fit.x, rtol=1e-5)


@pytest.mark.parametrize("limits", LIMITS)
def test_the_warning_names_the_flat_variables(limits):
    def fun(x):
        return (x[0] - 1) ** 2 + (x[1] + x[3] - 1) ** 2 + (x[2] - 2) ** 2

    result = minimize(fun, [3, 2, 1, 2], **limits)
    assert result.success and result.second_order is False
    assert "flat along x[1], x[3]," in result.message


def test_nothing_is_certified_that_was_not_measured():
    large = lbfgs(lambda x: (x - 1) @ (x - 1), np.zeros(2000), jac=lambda x: 2 * x - 2)
    assert large.success and large.second_order is False and "sampled" in large.message
    assert minimize(np.sum, [0, 0]).second_order is False
    assert linprog([1, 1]).second_order is None


@pytest.mark.parametrize("method", ["bfgs", "cg", "newton", "steepest-descent", "sqp"])
def test_a_large_gradient_is_never_said_to_vanish(method):
    p = problems.rosenbrock()
    runs = [
        minimize(
            lambda x: 1e15 * p.fun(x), p.x0, method=method, options={"maxiter": 40}
        ),
        minimize(p.fun, p.x0, method=method, jac=lambda x: -p.jac(x)),
    ]
    for run in runs:
        assert run.optimality > 1 and "vanish" not in run.message
        assert run.status is not Status.NOT_A_MINIMUM


def test_the_checker_shows_a_multiplier_whose_sign_fails():
    corner = Constraints(g=lambda x: [-x[1], x[0] + x[1] - 2])
    check = check_kuhn_tucker(lambda x: np.sum((x - [1.6, 1.8]) ** 2), [2, 0], corner)
    assert not check.holds and "negative multiplier" in check.message
    np.testing.assert_allclose(check.multipliers.ineq, [-4.4, -0.8], atol=1e-7)
    assert check.kuhn_tucker.sign == pytest.approx(4.4)
    assert check.kuhn_tucker.stationarity < 1e-7


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("n", [14, 30])
def test_a_face_of_minimizers_costs_one_hessian_and_a_few_gradients(n, exact):
    used = np.arange(n) >= n // 3
    result = minimize(
        lambda z: z[used] @ z[used] / 2,
        np.random.default_rng(n).normal(size=n),
        jac=(lambda z: z * used) if exact else None,
        constraints={"type": "eq", "fun": lambda z: z.sum() - 1},
    )
    assert result.success and result.fun < 1e-14 and not result.history.restarts
    gradients = result.nit + 20
    assert result.njev < gradients + n
    assert result.nfev < 200 + (gradients * 2 * n + n * n / 2) * (not exact)


@pytest.mark.parametrize("n", [3, 8])
def test_underflow_far_along_a_line_of_minimizers_refutes_nothing(n):
    result = minimize(lambda x: np.log(np.exp(x).sum()) - x.mean(), np.arange(n) / n)
    assert result.success and result.fun == pytest.approx(np.log(n))


@pytest.mark.parametrize(
    ("n", "with_hessian", "measured"),
    [(100, False, True), (101, False, False), (1000, True, True), (1001, True, False)],
)
def test_the_sizes_up_to_which_the_book_says_the_hessian_is_measured(
    n, with_hessian, measured
):
    result = lbfgs(
        lambda x: (x - 1) @ (x - 1),
        np.full(n, 3.0),
        jac=lambda x: 2 * (x - 1),
        hess=(lambda x: 2 * np.eye(n)) if with_hessian else None,
    )
    assert result.success and result.second_order == measured


@pytest.mark.parametrize("limits", LIMITS)
def test_a_success_says_whether_it_is_certified(limits):
    bowl = minimize(lambda x: (x - 1) @ (x - 1), [3, 2], **limits)
    trough = minimize(lambda x: (x[0] + x[1]) ** 2, [3, 2], **limits)
    assert bowl.second_order and "certify" in bowl.message
    assert "evidence" not in bowl.message
    assert trough.success and "evidence, and no certificate" in trough.message


@pytest.mark.parametrize("tol", [0.3, 0.1, 3e-2, 1e-2, 3e-3])
@pytest.mark.parametrize("start", [[-1.2, 1], [-1.9, 2], [0, 0], [3, -2]])
def test_a_loose_tol_does_not_strand_nelder_mead(tol, start):
    result = minimize(problems.rosenbrock().fun, start, method="nelder-mead", tol=tol)
    assert result.success and np.abs(result.x - 1).max() < 2e-2


@pytest.mark.parametrize("method", ["sqp", "augmented-lagrangian"])
@pytest.mark.parametrize("seed", range(6))
def test_a_kink_is_not_called_flat(method, seed):
    rng = np.random.default_rng(seed)
    line = {"type": "eq", "fun": lambda x: x[0] + (2 + seed) * x[1] - 1}
    start, center = rng.normal(size=(2, 2))
    runs = [
        minimize(lambda x: abs(x).sum(), start, method=method, constraints=line),
        minimize(lambda x: abs(x - center) @ [1, 2], start, method=method),
    ]
    for run in runs:
        assert "flat" not in run.message and not run.second_order, run


@pytest.mark.parametrize(
    "method", ["bfgs", "cg", "l-bfgs", "newton", "coordinate-descent", "sqp"]
)
def test_only_derivatives_that_were_given_are_doubted(method):
    def kinked(x):
        return abs(x[0] - x[1]) + abs(x[0] + 2 * x[1] - 3) / 10

    def saddle(x):
        return x[0] ** 2 + (x[1] ** 2 - 1) ** 2

    stay = {"method": method, "options": {"max_restarts": 0}}
    runs = [minimize(kinked, [0.3, 0.1], **stay), minimize(saddle, [0, 0], **stay)]
    assert not runs[1].success
    assert not any("derivatives" in run.message for run in runs)
    wrong = minimize(saddle, [1, 2], jac=lambda x: -x, **stay)
    assert wrong.message.count("check_derivatives") == 1


def test_a_fit_doubts_only_a_jacobian_that_was_given():
    def r(p):
        return [1 + abs(p[0] - 1), 1 + abs(p[1] - p[0])]

    assert "derivatives" not in least_squares(r, [0.3, 0.1]).message
    wrong = least_squares(r, [0.3, 0.1], lambda p: np.eye(2))
    assert not wrong.success and "check_derivatives" in wrong.message


def test_a_search_for_a_root_doubts_only_a_jacobian_that_was_given():
    for jac in (None, lambda x: [[1.0]]):
        result = roots.newton(lambda x: abs(x - 1) + 1, [0.3], jac=jac, damped=True)
        assert not result.success
        assert ("check_derivatives" in result.message) == (jac is not None), result


@pytest.mark.parametrize("factor", [0.4, 1, 4])
def test_a_wrong_hessian_is_named_and_does_not_make_f_flat(factor):
    p = problems.rosenbrock()
    given = {"jac": p.jac, "hess": lambda x: factor * p.hess(x)}
    result = minimize(p.fun, [-1.2, 1], method="trust-exact", **given)
    assert np.allclose(result.x, 1, atol=1e-4) and "flat" not in result.message
    assert ("hess is wrong" in result.message) == (factor != 1)
