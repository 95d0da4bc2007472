"""Model predictive control, and the limits on states that it needs."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, optimize

from optlib import Status, control, problems

CART = problems.double_integrator(0.5)


def system(seed):
    rng = np.random.default_rng(seed)
    A, B = rng.normal(size=(3, 3)), rng.normal(size=(3, 2))
    A *= 1.1 / np.abs(np.linalg.eigvals(A)).max()
    return (
        A,
        B,
        linalg.solve_discrete_are(A, B, np.eye(3), np.eye(2)),
        rng.normal(size=3),
    )


def closed_loop(A, B, x0, horizon, steps=12, **rules):
    def plan(x):
        return control.bounded_control(A, B, 1, 1, x, horizon, **rules)

    return control.predictive_control(plan, lambda x, u: A @ x + B @ u, x0, steps)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("horizon", [1, 5])
def test_without_limits_it_is_the_regulator(seed, horizon):
    A, B, P, x0 = system(seed)
    K = np.linalg.solve(np.eye(2) + B.T @ P @ B, B.T @ P @ A)
    run = closed_loop(A, B, x0, horizon, terminal=P)
    assert run.success and run.nit == 12
    assert_allclose(run.details["inputs"], -run.details["states"][:-1] @ K.T, atol=1e-9)


@pytest.mark.parametrize("start", [-6, -4, 5])
def test_with_limits_it_breaks_none_and_its_cost_falls(start):
    limits = {"lower": -0.5, "upper": 0.7, "target": [0, 0]}
    limits |= {"state_lower": [None, -0.9], "state_upper": [None, 0.8]}
    run = closed_loop(*CART, [start, 0], 20, **limits)
    x, u = run.details["states"], run.x
    assert run.success and u.min() >= -0.5 - 1e-9 and u.max() <= 0.7 + 1e-9
    assert np.isclose(x[:, 1].max(), 0.8) or np.isclose(x[:, 1].min(), -0.9)
    assert x[:, 1].min() >= -0.9 - 1e-9 and x[:, 1].max() <= 0.8 + 1e-9
    stages = (np.sum(x[:-1] ** 2, axis=1) + u**2) / 2
    assert (np.diff([p.fun for p in run.details["plans"]]) <= 1e-8 - stages[:-1]).all()


def test_a_plan_that_fails_ends_the_run():
    rules = {"lower": -1, "upper": 1, "state_upper": [0, None]}
    run = closed_loop(*CART, [-4, 3], 1, **rules)  # It sees the wall too late.
    assert run.status is Status.INFEASIBLE and f"step {run.nit}" in run.message
    assert 0 < run.nit == len(run.details["states"]) - 1 == run.x.size
    assert closed_loop(*CART, [-4, 3], 1, price=50, **rules).success


@pytest.mark.parametrize("method", ["active-set", "interior-point"])
def test_soft_limits_are_an_exact_penalty(method):
    def plan(**more):
        return control.bounded_control(
            *CART, 1, 1, [-4, 0], 6, state_upper=[None, 0.5], method=method, **more
        )

    largest = (hard := plan()).multipliers.ineq.max()
    assert_allclose(plan(price=1.1 * largest).x, hard.x, atol=1e-5)
    soft, (A, B) = plan(price=largest / 2), CART

    def cost(u):
        x, total = np.array([-4.0, 0.0]), 8.0
        for force in u:
            x = A @ x + B[:, 0] * force
            total += (x @ x + force**2) / 2 + largest / 2 * max(x[1] - 0.5, 0)
        return total

    assert soft.fun == pytest.approx(cost(soft.x)) and soft.fun < hard.fun
    assert optimize.minimize(cost, soft.x, method="Powell").fun > soft.fun - 1e-6
