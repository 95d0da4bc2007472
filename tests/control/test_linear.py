"""Linear systems: each solver against the others, and against dense algebra."""

import numpy as np
import pytest
import scipy.linalg
import scipy.optimize
import scipy.signal

from optlib import Status, control, problems


def random_problem(seed, n=3, m=2):
    rng = np.random.default_rng(seed)
    A, B = rng.normal(size=(n, n)), rng.normal(size=(n, m))
    A *= rng.uniform(0.6, 1.2) / abs(np.linalg.eigvals(A)).max()
    C, D = rng.normal(size=(n - 1, n)), rng.normal(size=(m, m))
    return A, B, C.T @ C, D.T @ D + np.eye(m), rng.normal(size=n)


def as_nonlinear(A, B, Q, R, x0, N):
    return control.ControlProblem(
        lambda x, u: A @ x + B @ u,
        lambda x, u: (x @ Q @ x + u @ R @ u) / 2,
        lambda x: x @ Q @ x / 2,
        x0,
        N,
        inputs=B.shape[1],
        dynamics_jac=lambda x, u: (A, B),
        stage_jac=lambda x, u: (Q @ x, R @ u),
        terminal_jac=lambda x: Q @ x,
    )


@pytest.mark.parametrize("seed", range(6))
def test_riccati_the_qp_and_the_adjoint_give_the_same_control(seed):
    data = (*random_problem(seed), 7)
    feedback = control.regulator(*data)
    others = [
        control.bounded_control(*data),
        control.bounded_control(*data, method="interior-point"),
        control.shooting(as_nonlinear(*data)),
    ]
    assert feedback.success
    for other in others:
        assert other.success and other.fun == pytest.approx(feedback.fun, rel=1e-8)
        for name in ("inputs", "states", "costates"):
            expected = feedback.details[name]
            assert (
                abs(other.details[name] - expected).max() < 1e-5 * abs(expected).max()
            )


@pytest.mark.parametrize("seed", range(4))
def test_limits_give_the_same_control_as_scipy(seed):
    data = (*random_problem(seed), 6)
    limit = 0.3 * abs(control.regulator(*data).x).max()
    problem = as_nonlinear(*data)
    peer = scipy.optimize.minimize(
        problem.cost,
        np.zeros(12),
        jac=problem.gradient,
        bounds=[(-limit, limit)] * 12,
        options={"ftol": 1e-15, "gtol": 1e-12},
    )
    for ours in (
        control.bounded_control(*data, lower=-limit, upper=limit),
        control.shooting(problem, lower=-limit, upper=limit),
    ):
        assert ours.success and np.allclose(ours.x, peer.x, atol=1e-5)
        pull = ours.multipliers.lower - ours.multipliers.upper
        assert pull.any() and np.allclose(problem.gradient(ours.x), pull, atol=1e-4)


def test_a_long_horizon_reaches_the_algebraic_riccati_equation():
    A, B, Q, R, x0 = random_problem(1)
    _, P = control.riccati(A, B, Q, R, 300)
    assert np.allclose(P[0], scipy.linalg.solve_discrete_are(A, B, Q, R))
    assert control.regulator(A, B, Q, R, x0, 300).fun == pytest.approx(
        x0 @ P[0] @ x0 / 2
    )


def test_an_unstable_system_does_no_harm_to_riccati_or_the_qp():
    feedback = control.regulator(2, 1, 1, 1, 1, 80)
    qp = control.bounded_control(2, 1, 1, 1, 1, 80)
    assert feedback.success and qp.success
    assert feedback.fun == pytest.approx((2 + np.sqrt(5)) / 2)
    assert np.allclose(qp.x, feedback.x, atol=1e-9)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_do_not_matter(unit):
    A, B, Q, R, x0 = random_problem(2)
    plain = control.bounded_control(A, B, Q, R, x0, 6, lower=-0.1, upper=0.1)
    free = control.regulator(A, B, Q, R, x0, 6)
    box = {"lower": -0.1 * unit, "upper": 0.1 * unit}
    runs = [
        (control.regulator(A, B, unit * Q, unit * R, x0, 6), free.x),
        (control.regulator(A, B, Q, R, unit * x0, 6), unit * free.x),
        (control.bounded_control(A, B, Q, R, unit * x0, 6, **box), unit * plain.x),
    ]
    for run, expected in runs:
        assert run.success and abs(run.x - expected).max() < 1e-7 * abs(expected).max()


@pytest.mark.parametrize("seed", range(6))
def test_minimum_energy_is_the_gramian_formula_and_the_qp(seed):
    A, B, _, _, x0 = random_problem(seed)
    target = np.array([1.0, -2.0, 0.5])
    result = control.minimum_energy(A, B, x0, target, 6)
    change = target - np.linalg.matrix_power(A, 6) @ x0
    price = np.linalg.solve(control.gramian(A, B, 6), change)
    qp = control.bounded_control(A, B, 0, 1, x0, 6, target=target)
    assert result.success and np.allclose(result.details["states"][-1], target)
    assert result.fun == pytest.approx(change @ price / 2)
    assert np.allclose(result.multipliers.eq, -price)
    assert np.allclose(qp.x, result.x) and np.allclose(qp.multipliers.eq, -price)


def test_the_gramian_tends_to_the_solution_of_lyapunovs_equation():
    A, B = np.array([[0.5, 0.3], [-0.2, 0.7]]), np.array([[1.0], [2.0]])
    limit = scipy.linalg.solve_discrete_lyapunov(A, B @ B.T)
    assert np.allclose(control.gramian(A, B, 200), limit)


def test_a_target_out_of_reach_is_infeasible():
    twins = control.minimum_energy(np.eye(2), [1, 1], [0, 0], [1, 3], 4)
    assert twins.status is Status.INFEASIBLE
    assert np.allclose(twins.details["states"][-1], [2, 2])
    assert control.minimum_energy(np.eye(2), [1, 1], [0, 0], [3, 3], 4).success
    A, B = problems.double_integrator()
    weak = control.bounded_control(
        A, B, 0, 1, [0, 0], 8, target=[1.01, 0], lower=-1, upper=1
    )
    assert weak.status is Status.INFEASIBLE and "horizon" in weak.message


def test_a_transfer_that_rounding_spoils_is_no_success():
    result = control.minimum_energy([[3, 1], [0, 0.5]], [0, 1], [1, 1], [0.3, 0], 60)
    assert not result.success


def test_discretize_agrees_with_scipy():
    F, G, *_ = random_problem(0)
    A, B, *_ = scipy.signal.cont2discrete((F, G, np.eye(3), np.zeros((3, 2))), 0.3)
    assert all(map(np.allclose, control.discretize(F, G, 0.3), (A, B)))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"A": [[1, 2, 3], [4, 5, 6]]}, "A has shape"),
        ({"A": [[1, np.nan], [0, 1]]}, r"A\[0, 1\] is nan"),
        ({"B": [1, 2, 3]}, "B has shape"),
        ({"Q": np.diag([1, -1])}, "Q has the eigenvalue -1"),
        ({"R": 0}, "positive definite"),
        ({"x0": [1, 2, 3]}, "x0 has length 3"),
        ({"horizon": 0}, "horizon is 0"),
        ({"horizon": 10**9}, "above the limit"),
    ],
)
@pytest.mark.parametrize("solver", ["regulator", "bounded_control"])
def test_bad_input_is_named(solver, change, words):
    good = {"A": np.eye(2), "B": [0, 1], "Q": 1, "R": 1, "x0": [1, 0], "horizon": 3}
    with pytest.raises(ValueError, match=words):
        getattr(control, solver)(**good | change)
