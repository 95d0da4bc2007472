from functools import cache

import numpy as np
import pytest
from scipy.linalg import solve_discrete_lyapunov
from scipy.optimize import least_squares

from optlib import control
from tests.homework.marking import accepts, rejects


def test_hw_predictive_control_stable():
    rng = np.random.default_rng(0)
    for N in (1, 3):
        A, B, c = rng.normal(size=(2, 2)), rng.normal(size=(2, 1)), rng.normal(size=2)
        A *= 0.7 / abs(np.linalg.eigvals(A)).max()
        Q, x = np.outer(c, c), 10 * rng.normal(size=2)
        rules = {"terminal": solve_discrete_lyapunov(A.T, Q), "lower": -0.1, "upper": 1}
        start, bound = np.linalg.norm(x), np.inf
        for _ in range(20):
            plan = control.bounded_control(A, B, Q, 1, x, N, **rules)
            assert plan.success and plan.fun <= bound + 1e-9
            u = plan.details["inputs"][0]
            x, bound = A @ x + B @ u, plan.fun - (x @ Q @ x + u @ u) / 2
        assert np.linalg.norm(x) < 0.01 * start


def moving_horizon_estimate(A, B, c, inputs, readings):
    powers, forced = [np.eye(len(A))], [np.zeros(len(A))]
    for u in inputs:
        powers.append(A @ powers[-1])
        forced.append(A @ forced[-1] + B @ u)
    M, y = c @ np.array(powers), readings - np.array(forced) @ c
    first = np.linalg.lstsq(M, y)[0]
    return powers[-1] @ first + forced[-1]


def test_hw_predictive_control_estimate():

    def backward(A, B, c, inputs, readings):
        def misses(x):
            states = [x]
            for u in inputs[::-1]:
                states.append(np.linalg.solve(A, states[-1] - B @ u))
            return np.array(states[::-1]) @ c - readings

        return list(least_squares(misses, np.ones(len(A)), method="lm").x)

    accepts(moving_horizon_estimate, backward)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("powers[-1] @ first + forced[-1]", "first", "the first state"),
        ("[-1] @ first + forced[-1]", "[-2] @ first + forced[-2]", "one step short"),
        ("first + forced[-1]", "first", "without the inputs"),
        ("readings - np.array(forced) @ c", "readings", "with no noise"),
        ("(M, y)", "(M[:-1], y[:-1])", "all N + 1 readings"),
        ("(M, y)", "(M[1:], y[1:])", "all N + 1 readings"),
        ("u in inputs:", "u in inputs[::-1]:", "with no noise"),
    ],
)
def test_mistakes_in_moving_horizon_estimate(old, new, says):
    rejects(moving_horizon_estimate, old, new, says)


def test_hw_predictive_control_delay():
    """Any delay breaks the ceiling, and at j = 4 an eigenvalue is outside the circle.
    The cure is to plan from the state that the waiting inputs will lead to."""
    K, slow, fast = 0.7804, 149.55, 14.856  # The chapter's fit.
    A, B = control.discretize([[-1 / slow, 0], [1 / fast, -1 / fast]], [K / slow, 0], 5)
    Q, R, steady = np.diag([0, 1]), 0.002, 27 / K
    gains, costs = control.riccati(A, B, Q, R, 200)
    rules = {"lower": -steady, "upper": 100 - steady, "state_upper": [0.5, None]}
    rules |= {"terminal": costs[0], "price": 100}

    @cache
    def first_input(*x):
        return control.bounded_control(A, B, Q, R, x, 2, **rules).x[:1]

    def heater(j, predict=False):
        X, waiting = [np.array([-27.0, -27.0])], [np.array([-steady])] * j
        for _ in range(60):
            x = X[-1]
            for u in waiting if predict else []:
                x = A @ x + B @ u
            waiting.append(first_input(*x.round(9)))
            X.append(A @ X[-1] + B @ waiting.pop(0))
        return np.array(X)[:, 0]

    def spectral_radius(j):
        M = np.eye(2 + j, k=1)
        M[:2, :3], M[-1, :2] = np.hstack([A, B]), -gains[0, 0]
        return abs(np.linalg.eigvals(M)).max()

    for kept in heater(0), heater(4, predict=True):
        assert kept.max() < 0.5 + 1e-6 and abs(kept[-15:]).max() < 0.01
    late, later = heater(2), heater(4)
    assert 2 < late.max() < later.max()
    assert np.ptp(late[-15:]) < 0.5 and np.ptp(later[-15:]) > 5
    assert spectral_radius(2) < 1 < spectral_radius(4)
