"""Hard cases and seeded properties: a success is right, whatever the coordinates."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from optlib import Status, control, problems
from optlib.control._judge import PlanJudge
from optlib.control._square_root import plans
from optlib.control._systems import as_problem
from tests.control.precise import least_input, optimum

TRIPLING = np.array([[2.0, -1.0], [-1.0, 2.0]])  # Along (1, -1).
METHODS = ["active-set", "interior-point"]


def is_right(result, data, limit=np.inf):
    u, cost = optimum(*data, limit, result.details["inputs"])
    close = abs(result.x - u.ravel()).max() <= 1e-5 * abs(u).max() + 1e-12
    return close and result.fun == pytest.approx(cost, rel=1e-6, abs=1e-12)


def system(rng, radius, n=3, m=2):
    A = rng.normal(size=(n, n))
    A *= radius / abs(np.linalg.eigvals(A)).max()
    C, D = rng.normal(size=(n, n)), rng.normal(size=(m, m))
    return A, rng.normal(size=(n, m)), C.T @ C, D.T @ D + np.eye(m), rng.normal(size=n)


def new_states(rng, n=3):
    """A rotation, and then units that differ by up to twelve powers of ten."""
    turn, units = np.linalg.qr(rng.normal(size=(n, n)))[0], 10 ** rng.uniform(-6, 6, n)
    return units[:, None] * turn, turn.T / units


def test_a_huge_cost_to_go_in_a_direction_that_does_not_matter():
    result = control.regulator(TRIPLING, [1, 1], 1, 4, [1, 1], 20)
    assert result.success
    assert_allclose([result.fun, result.x[0]], [2, -0.5], rtol=1e-9)
    gains, _ = control.riccati(TRIPLING, [1, 1], 1, 4, 20)
    assert gains[0].sum() == pytest.approx(0.5)


def test_ten_unstable_modes_and_one_input():
    A = np.diag(np.linspace(1.1, 3, 10))
    result = control.regulator(A, np.ones(10), 1, 1, np.ones(10), 40)
    assert result.success and result.fun == pytest.approx(1579863.0251165, rel=1e-7)


@pytest.mark.parametrize("solver", [control.regulator, control.bounded_control])
@pytest.mark.parametrize("horizon", [8, 15, 30, 60, 100])
def test_a_growing_mode_that_q_does_not_see(solver, horizon):
    result = solver(TRIPLING, [1, 0], np.ones((2, 2)), 1, [1, 0], horizon)
    assert result.success or horizon > 8
    assert not result.success or result.fun == pytest.approx(0.809017, rel=1e-6)
    apart = solver(np.diag([1, 3]), [1, 1], np.diag([1, 0]), 1, [1, 1], horizon)
    assert apart.success and apart.fun == pytest.approx(0.809017, rel=1e-6)


def test_the_qp_does_not_tame_a_mode_that_is_free_to_grow():
    data = np.diag([2, 0.5]), np.eye(2), np.diag([0, 1]), 1, [1, 4], 45
    result = control.bounded_control(*data, state_upper=[None, 0.1])
    alone = control.bounded_control(0.5, 1, 1, 1, 4, 45, state_upper=0.1)
    assert alone.success
    assert not result.success or result.fun == pytest.approx(alone.fun)


@pytest.mark.parametrize("seed", range(24))
def test_a_hidden_mode_gives_the_right_answer_or_no_success(seed):
    rng = np.random.default_rng(seed)
    A, Q = np.triu(rng.integers(-2, 3, (3, 3))) / 2, np.eye(3)
    B, x0 = rng.integers(1, 3, (3, 1)), rng.integers(1, 3, 3)
    if seed % 2:  # No input reaches the last state, or no weight sees the first.
        A[2, 2], B[2], x0[2] = 3, 0, seed % 4 == 1
    else:
        A[0, 0], Q[0, 0] = 3, 0
    T = np.array([[1, 1, 0], [1, 2, 1], [0, 1, 2]])
    back = np.linalg.inv(T).round()  # Whole numbers, so the mode stays exactly hidden.
    data = T @ A @ back, T @ B, back.T @ Q @ back, 1, T @ x0, [5, 18, 36][seed % 3]
    free = control.regulator(*data)
    held = control.bounded_control(*data, lower=-0.5, upper=0.5)
    for result, limit in [(free, np.inf), (held, 0.5)]:
        assert is_right(result, data, limit) if result.success else data[-1] > 5


@pytest.mark.parametrize("seed", range(8))
def test_the_coordinates_and_the_units_of_cost_do_not_matter(seed):
    rng = np.random.default_rng(seed)
    A, B, Q, R, x0 = system(rng, [0.8, 1.1, 1.6, 2.5][seed % 4])
    (T, back), cost, unit = new_states(rng), *10 ** rng.uniform(-8, 8, 2)
    data = T @ A @ back, T @ B / unit, cost * back.T @ Q @ back, cost * R / unit**2
    free = control.regulator(*data, T @ x0, 12)
    held = control.bounded_control(*data, T @ x0, 12, lower=-unit / 4, upper=unit / 4)
    for result, limit in [(free, np.inf), (held, 1 / 4)]:
        u, least = optimum(A, B, Q, R, x0, 12, limit, result.details["inputs"] / unit)
        assert result.success and result.fun == pytest.approx(cost * least, rel=1e-7)
        assert_allclose(result.x / unit, u.ravel(), atol=1e-6)
    gains, costs = control.riccati(*data, 12)
    assert_allclose(-gains[0] @ T @ x0, free.details["inputs"][0], rtol=1e-7)
    assert_allclose(costs[0] @ T @ x0, free.details["costates"][0], rtol=1e-6)


def test_a_start_that_costs_nothing_is_a_success():
    result = control.regulator(np.eye(2), [1, 0], [[1, -1], [-1, 1]], 1, [5, 5], 30)
    assert result.success and abs(result.x).max() < 1e-12


@pytest.mark.parametrize("spoil", ["input", "state"])
def test_the_judge_refuses_a_spoiled_plan(spoil):
    A, B, Q, R, x0 = system(np.random.default_rng(0), 1.5)
    problem = as_problem(A, B, Q, R, None, x0)
    judge, plan = PlanJudge(problem), next(plans(problem, 6))
    judge.measure(plan)
    assert judge.verdict(plan).status is Status.CONVERGED
    (plan.x if spoil == "input" else plan.notes["states"])[1] += 1e-4
    judge.measure(plan)
    assert judge.verdict(plan).status is Status.STALLED


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("data", "limit", "cost"),
    [
        ((0.95, [[0.01, 0.02]], 1e-3, 100, 1, 18), np.inf, 0.004397969563167323),
        ((1.5, 1, 1, 1, 5, 50), 1, 3.2931455495124306e18),
        ((2, 1, 1, 1, 3, 40), 1, 3.223802185643409e24),
    ],
)
def test_weak_inputs(data, limit, cost, method):
    result = control.bounded_control(*data, lower=-limit, upper=limit, method=method)
    assert result.success and result.fun == pytest.approx(cost, rel=1e-9)
    assert is_right(result, data, limit)


def test_the_multipliers_of_a_plant_that_runs_away():
    result = control.bounded_control(
        2, 1, 1, 1, 3, 40, lower=-1, upper=1, state_lower=0
    )
    x = [2 ** (k + 1) + 1 for k in range(41)]
    slopes = [sum(x[j] * 2 ** (j - k - 1) for j in range(k + 1, 41)) for k in range(40)]
    assert_allclose(result.details["states"].ravel(), x)
    assert_allclose(result.multipliers.lower, np.array(slopes, float) - 1)
    assert not result.multipliers.upper.any() and result.multipliers.ineq.size == 40


@pytest.mark.parametrize(
    "data",
    [
        (np.diag([2, 0.5]), np.eye(2), 1, 1, [3, 1], 60),  # One input stays free.
        ([[1, 0.8], [-0.8, 1]], [0, 1], 1, 1, [9, 0], 40),  # It spirals away.
        (2, 1, 1, 1, 0.999, 60),  # It is only just held.
    ],
)
def test_plants_that_the_inputs_may_not_hold(data):
    result = control.bounded_control(*data, lower=-1, upper=1)
    assert result.success and is_right(result, data, 1)


def test_weak_inputs_with_a_target():
    data = 0.95, [[0.01, 0.02]], 1e-3, 100, 1, 18
    free = control.regulator(*data)
    result = control.bounded_control(*data, target=free.details["states"][-1])
    assert result.success and result.fun == pytest.approx(free.fun)


@pytest.mark.parametrize("seed", range(6))
def test_the_least_input_in_any_coordinates(seed):
    rng = np.random.default_rng(seed)
    (A, B, *_, x0), target = system(rng, 0.7 + seed / 6), rng.normal(size=3)
    T, back = new_states(rng)
    result = control.minimum_energy(T @ A @ back, T @ B, T @ x0, T @ target, 9)
    assert result.success
    assert_allclose(result.x, least_input(A, B, x0, target, 9), atol=1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_rounding_does_not_make_a_mode_reachable(seed):
    rng = np.random.default_rng(seed)
    T = np.linalg.qr(rng.normal(size=(2, 2)))[0]
    data = T @ np.diag([0.5, 2]) @ T.T, T[:, :1], T[:, 0]
    horizon = 10 + 4 * seed
    assert not control.minimum_energy(*data, T[:, 1], horizon).success
    within = control.minimum_energy(*data, 3 * T[:, 0], horizon)
    alone = control.minimum_energy(0.5, 1, 1, 3, horizon)
    assert not within.success or within.fun == pytest.approx(alone.fun, rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_predictive_control_in_any_coordinates(seed):
    rng = np.random.default_rng(seed)
    (A, B, Q, R, x0), (T, back) = system(rng, 1.2), new_states(rng)

    def loop(A, B, Q, x0):
        def plan(x):
            return control.bounded_control(A, B, Q, R, x, 4, lower=-0.3, upper=0.3)

        return control.predictive_control(plan, lambda x, u: A @ x + B @ u, x0, 4)

    plain, moved = (
        loop(A, B, Q, x0),
        loop(T @ A @ back, T @ B, back.T @ Q @ back, T @ x0),
    )
    assert plain.success and moved.success
    assert_allclose(moved.x, plain.x, atol=1e-7)


@pytest.mark.parametrize("x_unit", [1e-9, 1e-6, 1, 1e6])
@pytest.mark.parametrize("u_unit", [1e-6, 1e6])
def test_the_gradient_by_differences_in_any_units(x_unit, u_unit):
    def dynamics(x, u):
        (theta, omega), torque = x / x_unit, np.tanh(u[0] / u_unit)
        omega += (torque - np.sin(theta)) / 4
        return x_unit * np.array([theta + omega / 4, omega])

    problem = control.ControlProblem(
        dynamics,
        lambda x, u: np.tanh(u[0] / u_unit) ** 2 / 8,
        lambda x: 10 * np.sum((x / x_unit - [np.pi, 0]) ** 2),
        x0=[0, 0],
        horizon=6,
    )
    u = np.random.default_rng(0).normal(size=6)
    exact = problems.pendulum(horizon=6).gradient(np.tanh(u)) / np.cosh(u) ** 2
    assert_allclose(problem.gradient(u * u_unit) * u_unit, exact, rtol=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_shooting_in_any_coordinates(seed):
    rng = np.random.default_rng(seed)
    A, B, Q, R, x0 = system(rng, 1.1, m=1)
    (T, back), cost = new_states(rng), 10 ** rng.uniform(-8, 8)
    F, G, W = T @ A @ back, T @ B, cost * back.T @ Q @ back
    problem = control.ControlProblem(
        lambda x, u: F @ x + G @ u,
        lambda x, u: (x @ W @ x + cost * u @ R @ u) / 2,
        lambda x: x @ W @ x / 2,
        T @ x0,
        4,
    )
    result = control.shooting(problem)
    assert result.success
    assert_allclose(result.x, optimum(A, B, Q, R, x0, 4)[0].ravel(), atol=1e-5)
