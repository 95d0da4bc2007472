import numpy as np
import pytest
from scipy.linalg import solve_discrete_are

from optlib import control, problems
from tests.homework.marking import accepts, rejects


def test_hw_optimal_control_limit():
    rng = np.random.default_rng(0)
    for _ in range(10):
        A, B, c = rng.normal(size=(3, 3)) / 1.5, rng.normal(size=(3, 2)), rng.random(3)
        Q, R = np.outer(c, c), np.eye(2)
        P = control.riccati(A, B, Q, R, 200, terminal=0 * Q)[1]
        assert np.linalg.eigvalsh(P[:-1] - P[1:]).min() > -1e-10 * P[0].max()
        assert np.allclose(P[0], solve_discrete_are(A, B, Q, R))
    for terminal, limit, closed_loop in [(0, 0, 2), (1e-3, 3, 0.5), (10, 3, 0.5)]:
        K, P = control.riccati(2, 1, 0, 1, 50, terminal=terminal)
        assert np.allclose([P[0].item(), 2 - K[0].item()], [limit, closed_loop])


def ilqr_iteration(F, jacobians, Q, R, x0, U):
    X = [x0]
    for u in U:
        X.append(F(X[-1], u))
    P, p, rules = Q, 0 * x0, []
    for k in reversed(range(len(U))):
        A, B = jacobians(X[k], U[k])
        e = X[k + 1] - A @ X[k] - B @ U[k]
        H, slope = R + B.T @ P @ B, P @ e + p
        K, v = np.linalg.solve(H, B.T @ P @ A), -np.linalg.solve(H, B.T @ slope)
        P, p = Q + A.T @ P @ (A - B @ K), (A - B @ K).T @ slope
        rules.insert(0, (v, K, A, B, e))
    x, new = x0, []
    for v, K, *_ in rules:
        new.append(v - K @ x)
        x = F(x, new[-1])
    return np.array(new)


def test_hw_optimal_control_ilqr():
    def by_deviations(F, jacobians, Q, R, x0, U):
        X = [x0]
        for u in U:
            X.append(F(X[-1], u))
        V, v, rules = Q, Q @ X[-1], []
        for x, u in zip(X[-2::-1], U[::-1], strict=True):
            A, B = jacobians(x, u)
            inverse, cross = np.linalg.inv(R + B.T @ V @ B), B.T @ V @ A
            step, gain = -inverse @ (R @ u + B.T @ v), -inverse @ cross
            V, v = Q + A.T @ V @ A + cross.T @ gain, Q @ x + A.T @ v + cross.T @ step
            rules.append((x, u + step, gain))
        x, new = x0, []
        for old, u, gain in rules[::-1]:
            new.append(list(u + gain @ (x - old)))
            x = F(x, new[-1])
        return new

    accepts(ilqr_iteration, by_deviations)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("P @ e + p", "p", "constant terms"),
        ("P @ e + p", "P @ e", "Check the sweep"),
        ("= Q, 0 * x0", "= 0 * Q, 0 * x0", "Check the sweep"),
        ("x = F(x, new[-1])", "x = _[0] @ x + _[1] @ new[-1] + _[2]", "nonlinear"),
        ("F(x, new[-1])", "X[len(new)]", "last simulation"),
        ("jacobians(X[k], U[k])", "jacobians(X[k + 1], U[k])", "Check the sweep"),
        (
            "np.linalg.solve(H, B.T @ P @ A)",
            "B.T @ P @ A / H.diagonal()[:, None]",
            "Check the sweep",
        ),
        ("(A - B @ K).T @ slope", "A.T @ slope", "Check the sweep"),
    ],
)
def test_mistakes_in_ilqr_iteration(old, new, says):
    rejects(ilqr_iteration, old, new, says)


def test_hw_optimal_control_cheap():
    """Free force zeroes the position in one step, and to keep it zero at each sample
    must reverse the velocity every step. Only Q = I charges for that velocity."""
    dt = 0.25
    A, B = problems.double_integrator(dt)
    damped = (2 - dt) / (2 + dt)
    for Q, limits in [(np.diag([1, 0]), [-1, 0]), (np.eye(2), [0, damped])]:
        errors = []
        for R in (1e-2, 1e-4, 1e-6, 1e-8):
            poles = np.linalg.eigvals(A - B @ control.riccati(A, B, Q, R, 30)[0][0])
            errors.append(abs(np.sort(poles) - limits).max())
        assert (np.diff(errors) < 0).all() and errors[-1] < 0.01
    run = control.regulator(A, B, np.diag([1, 0]), 1e-8, [-4, 0], 30)
    position, velocity = run.details["states"][1:].T
    assert abs(position).max() < 0.01 and abs(velocity).min() > 25
    assert (velocity[1:] * velocity[:-1] < 0).all()
