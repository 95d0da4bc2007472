"""Adjoint gradients, and the minimum principle on the pendulum."""

import numpy as np
import pytest
import scipy.optimize

from optlib import Status, control, problems


def vehicle(x0=(0.1, -0.2, 0.3)):
    """Two inputs and no derivatives, with functions that spoil their arguments."""

    def dynamics(x, u):
        x += 0.3 * np.array([u[0] * np.cos(x[2]), u[0] * np.sin(x[2]), u[1]])
        u[:] = np.nan
        return x

    return control.ControlProblem(
        dynamics,
        lambda x, u: u @ u / 10 + x[1] ** 2 * np.cos(u[1]) ** 2,
        lambda x: (x - 1) @ (x - 1),
        x0,
        5,
        inputs=2,
    )


@pytest.mark.parametrize("problem", [vehicle(), problems.pendulum(horizon=12)])
def test_the_adjoint_gradient_is_the_gradient(problem):
    u = np.random.default_rng(0).normal(size=problem.horizon * problem.inputs)
    moves = 1e-5 * np.eye(u.size)
    slopes = [(problem.cost(u + h) - problem.cost(u - h)) / 2e-5 for h in moves]
    assert np.allclose(problem.gradient(u), slopes, rtol=1e-6, atol=1e-7)


def test_the_first_costate_is_the_sensitivity_to_the_start():
    x0, h = np.array([0.1, -0.2, 0.3]), 1e-3 * np.array([1.0, 2.0, -1.0])
    here, up, down = (control.shooting(vehicle(x), 0.5) for x in (x0, x0 + h, x0 - h))
    assert here.success
    slope = here.details["costates"][0] @ h
    assert (up.fun - down.fun) / 2 == pytest.approx(slope, rel=1e-3)


@pytest.mark.parametrize("limit", [np.inf, 0.5])
def test_the_swing_up_obeys_the_minimum_principle(limit):
    problem, dt = problems.pendulum(), 0.25
    result = control.shooting(problem, lower=-limit, upper=limit)
    wanted = -result.details["costates"][1:] @ [dt**2, dt] / dt
    assert result.success
    assert np.allclose(result.x, np.clip(wanted, -limit, limit), atol=1e-4)
    peer = scipy.optimize.minimize(
        problem.cost, result.x, bounds=[(-limit, limit)] * 40, method="L-BFGS-B"
    )
    assert peer.fun > result.fun - 1e-8


@pytest.mark.parametrize("upper", [None, 5])
def test_an_unstable_system_gives_no_false_success(upper):
    problem = control.ControlProblem(
        lambda x, u: 30 * x + u, lambda x, u: x @ x + u @ u, lambda x: x @ x, 1, 10
    )
    result = control.shooting(problem, upper=upper, maxiter=30)
    assert result.status in (Status.STALLED, Status.MAX_ITERATIONS)


def test_dynamics_that_are_nan_give_no_success():
    problem = control.ControlProblem(
        lambda x, u: x * np.nan, lambda x, u: u @ u, lambda x: x @ x, 1, 3
    )
    assert control.shooting(problem).status is Status.NON_FINITE


def test_bad_input_is_named():
    costs = lambda x, u: u @ u, lambda x: x @ x
    with pytest.raises(ValueError, match="dynamics has length 1; expected length 2"):
        control.ControlProblem(lambda x, u: u, *costs, [1, 2], 3).cost([0, 0, 0])
    with pytest.raises(TypeError, match="expected the pair"):
        control.ControlProblem(
            lambda x, u: x + u, *costs, 1, 3, dynamics_jac=lambda x, u: 1.0
        ).gradient([0, 0, 0])
    with pytest.raises(ValueError, match="u0 has length 2; expected length 40"):
        control.shooting(problems.pendulum(), [0, 0])
    with pytest.raises(ValueError, match="lower bound at or below the upper"):
        control.shooting(problems.pendulum(), lower=1, upper=0)
    with pytest.raises(TypeError, match="maxiter"):
        control.shooting(problems.pendulum(), max_iter=3)


def test_shooting_stops_soon_after_it_has_the_answer():
    """One of the best inputs is near 2e-6, where differences give it few digits."""

    def dynamics(x, u):
        omega = x[1] + 0.2 * (u[0] - np.sin(x[0]))
        return np.array([x[0] + 0.2 * omega, omega])

    def terminal_cost(x):
        return (x[0] - np.pi) ** 2 + x[1] ** 2

    def dynamics_jac(x, u):
        pull = -0.2 * np.cos(x[0])
        return [[1 + 0.2 * pull, 0.2], [pull, 1]], [0.04, 0.2]

    data = dynamics, lambda x, u: 0.1 * u[0] ** 2, terminal_cost, [3, 0], 30
    exact = control.ControlProblem(
        *data,
        dynamics_jac=dynamics_jac,
        stage_jac=lambda x, u: (0 * x, 0.2 * u),
        terminal_jac=lambda x: 2 * (x - [np.pi, 0]),
    )
    seen = []
    problem = control.ControlProblem(*data, stage_jac=lambda x, u: (0 * x, 0.2 * u))
    result = control.shooting(problem, maxiter=60, callback=seen.append)
    assert result.success and len(seen) == result.nit < 45
    assert np.allclose(result.x, control.shooting(exact).x, atol=1e-7)


@pytest.mark.parametrize(
    ("horizon", "upper"),
    [(1001, 0.5), pytest.param(6000, None, marks=pytest.mark.slow)],
)
def test_a_long_horizon_is_solved(horizon, upper):
    problem = control.ControlProblem(
        lambda x, u: u,
        lambda x, u: x @ x + (u - 2) @ (u - 2),
        lambda x: x @ x,
        x0=0,
        horizon=horizon,
        dynamics_jac=lambda x, u: (0, 1),
        stage_jac=lambda x, u: (2 * x, 2 * (u - 2)),
        terminal_jac=lambda x: 2 * x,
    )
    result = control.shooting(problem, upper=upper)
    assert result.success and np.allclose(result.x, upper or 1)
