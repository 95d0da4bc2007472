"""Newton on the Lagrange conditions, the damped update, and SQP's safeguards."""

import numpy as np
import pytest
from scipy.optimize import brentq

from optlib import Status, constrained, problems
from optlib.constrained import Constraints

CIRCLE = Constraints(h=lambda x: x @ x - 1, h_jac=lambda x: 2 * x)


def test_newton_solves_an_equality_qp_in_one_step():
    rng = np.random.default_rng(0)
    M, A, q, b = (rng.normal(size=shape) for shape in [(5, 5), (2, 5), 5, 2])
    Q = M @ M.T
    result = constrained.lagrange_newton(
        lambda x: x @ Q @ x / 2 + q @ x,
        np.ones(5),
        Constraints(h=lambda x: A @ x - b, h_jac=lambda x: A),
        jac=lambda x: Q @ x + q,
        hess=lambda x: Q,
    )
    exact = np.linalg.solve(np.block([[Q, A.T], [A, np.zeros((2, 2))]]), np.r_[-q, b])
    assert result.success and result.nit == 1
    np.testing.assert_allclose(np.r_[result.x, result.history["multipliers"][1]], exact)


def test_newton_converges_quadratically_and_also_to_a_maximum():
    q = np.array([3.0, 4.0])
    low, high = (
        constrained.lagrange_newton(lambda x: q @ x, x0, CIRCLE, jac=lambda x: q)
        for x0 in ([-1.5, -0.5], [1.5, 0.5])
    )
    path = np.column_stack([low.history.x, low.history["multipliers"]])
    errors = np.linalg.norm(path - [-0.6, -0.8, 2.5], axis=1)
    assert low.success and (errors[1:] <= 2 * errors[:-1] ** 2 + 1e-13).all()
    assert high.status is Status.NOT_A_MINIMUM and np.allclose(high.x, [0.6, 0.8])


def test_the_damped_update_is_definite_and_is_bfgs_where_it_can_be():
    rng, undamped = np.random.default_rng(1), 0
    for _ in range(100):
        M, p, q = rng.normal(size=(4, 4)), rng.normal(size=4), 5 * rng.normal(size=4)
        B = M @ M.T + 0.1 * np.eye(4)
        new = constrained.damped_bfgs_update(B, p, q)
        assert np.linalg.eigvalsh(new)[0] > 0 and np.allclose(new, new.T)
        assert p @ new @ p == pytest.approx(max(p @ q, 0.2 * p @ B @ p))
        if p @ q >= 0.2 * p @ B @ p:
            undamped += 1
            V = np.eye(4) - np.outer(p, q) / (p @ q)
            inverse = V @ np.linalg.inv(B) @ V.T + np.outer(p, p) / (p @ q)
            np.testing.assert_allclose(new @ inverse, np.eye(4), atol=1e-8)
    assert 10 < undamped < 90


def test_sqp_ends_with_full_steps_and_superlinearly():
    p = problems.ellipsoid_projection()
    result = constrained.sqp(p.fun, p.x0, p.constraints, jac=p.jac)
    errors = np.linalg.norm(result.history.x - p.solution, axis=1)
    assert result.success and (result.history["step"][-3:] == 1).all()
    assert errors[-1] < 0.02 * errors[-2] and errors[-1] < 1e-5 * errors[-4]
    assert result.history["multipliers"][-1] == pytest.approx(p.multiplier, rel=1e-5)


@pytest.mark.parametrize(
    ("x0", "constraints", "solution"),
    [
        ([0, 0], Constraints(h=lambda x: x @ x - 4), [1.2, 1.6]),
        ([0.1, 0], Constraints(g=lambda x: 4 - x[0] ** 2, upper=[2.5, 4]), [2.5, 4]),
        ([0, 0], Constraints(h=lambda x: [x[0] - x[1] ** 2, x[0] - 4]), [4, 2]),
    ],
    ids=["zero gradient", "against a bound", "parallel gradients"],
)
def test_sqp_recovers_from_an_inconsistent_linearization(x0, constraints, solution):
    result = constrained.sqp(lambda x: ((x - [3, 4]) ** 2).sum(), x0, constraints)
    assert result.history["elastic"][0] and not result.history["elastic"][-1]
    assert result.success and np.allclose(result.x, solution)


def test_the_correction_saves_full_steps_along_a_curved_constraint():
    def run(correction):
        return constrained.sqp(
            lambda x: 20 * (x @ x - 1) - x[0],
            [np.cos(1), np.sin(1)],
            CIRCLE,
            correction=correction,
        )

    plain, corrected = run(False), run(True)
    assert plain.success and corrected.success
    assert (plain.history["step"] < 1).sum() > (corrected.history["step"] < 1).sum() + 3


@pytest.mark.parametrize("seed", range(8))
def test_a_face_of_minimizers_with_cancellation_in_f(seed):
    rng = np.random.default_rng(seed)
    M, b, a, x0 = (rng.normal(size=shape) for shape in [(2, 6), 2, 6, 6])
    Q, q = M.T @ M, M.T @ b
    plane = Constraints(h=lambda x: a @ x - 1)
    result = constrained.sqp(lambda x: x @ Q @ x - 2 * q @ x + b @ b, x0, plane)
    assert result.success and "one of many" in result.message
    np.testing.assert_allclose(M @ result.x, b, atol=1e-6)


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("x0", [[0, 0], [0.2, 0.1]])
def test_no_success_where_the_multipliers_do_not_exist(x0, exact):
    """Differences overstate the cusp's slope, so with them the run may creep on."""
    slope = (lambda x: [3 * (1 - x[0]) ** 2, 1]) if exact else None
    cusp = Constraints(g=lambda x: x[1] - (1 - x[0]) ** 3, g_jac=slope, lower=0)
    result = constrained.sqp(lambda x: (x[0] - 2) ** 2 + x[1] ** 2, x0, cusp)
    creeps = result.status is Status.MAX_ITERATIONS and not exact
    assert result.status is Status.STALLED or creeps
    assert np.allclose(result.x, [1, 0], atol=1e-4)


@pytest.mark.parametrize("links", [5, 20])
def test_the_chain_hangs_as_statics_says(links):
    chain, link = problems.hanging_chain(links), 1.5 / links
    result = constrained.sqp(chain.fun, chain.x0, chain.constraints, jac=chain.jac)
    # Every link has the same horizontal force, and each joint adds its own weight.
    vertical = link * (np.arange(links) - (links - 1) / 2)
    pull = brentq(lambda H: link * (H / np.hypot(H, vertical)).sum() - 1, 1e-3, 10)
    tension = np.hypot(pull, vertical)
    assert result.success
    np.testing.assert_allclose(result.multipliers.eq, tension, atol=1e-6)
    rises = np.diff(chain.joints(result.x)[:, 1])
    np.testing.assert_allclose(rises, link * vertical / tension, atol=1e-7)


def test_the_floor_carries_a_joint_and_a_short_chain_cannot_reach():
    chain = problems.hanging_chain(12, floor=-0.35)
    result = constrained.sqp(chain.fun, chain.x0, chain.constraints, jac=chain.jac)
    assert result.success and result.multipliers.lower.max() == pytest.approx(1.5 / 12)
    short = problems.hanging_chain(4, length=0.9)
    result = constrained.sqp(short.fun, short.x0, short.constraints, jac=short.jac)
    assert result.status is Status.INFEASIBLE


@pytest.mark.parametrize("links", [6, 8])
@pytest.mark.parametrize("length", [0.8, 0.99])
def test_a_slow_approach_to_the_least_violation_is_infeasible(links, length):
    short = problems.hanging_chain(links, length=length)
    result = constrained.sqp(short.fun, short.x0, short.constraints, jac=short.jac)
    assert result.status is Status.INFEASIBLE


@pytest.mark.parametrize("horizon", [20, 60, 70])
def test_no_success_on_the_wall_of_a_very_narrow_valley(horizon):
    """Unstable dynamics give the cost a condition number of about 1.5 ** 2N."""
    k = np.arange(horizon)
    A, free = np.tril(1.5 ** (k[:, None] - k)), 1.5 ** (k + 1.0)

    def cost(u):
        states = free + A @ u
        return 1 + states @ states + u @ u, 2 * (states @ A + u)

    least = (2.25 + np.sqrt(2.25**2 + 4)) / 2  # The root of Riccati's equation.
    result = constrained.sqp(cost, np.zeros(horizon), jac=True, maxiter=300)
    assert result.fun < 2 * least
    assert not result.success or result.fun == pytest.approx(least, rel=1e-5)
