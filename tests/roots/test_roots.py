import numpy as np
import pytest
import scipy.optimize

from optlib import Status
from optlib.roots import convergence_order, fixed_point, newton


@pytest.mark.parametrize("seed", range(10))
def test_banach_bound_holds_at_every_iterate(seed):
    rng = np.random.default_rng(seed)
    M, b, gamma = rng.normal(size=(4, 4)), rng.normal(size=4), rng.uniform(0.2, 0.97)
    M *= gamma / np.linalg.norm(M, 2)
    result = fixed_point(lambda x: M @ x + b, np.zeros(4), contraction=gamma)
    errors = np.linalg.norm(
        result.history.x - np.linalg.solve(np.eye(4) - M, b), axis=1
    )
    assert result.success and errors[-1] <= 1e-10 * np.linalg.norm(result.x)
    assert (errors <= result.history["error_bound"] + 1e-14).all()


@pytest.mark.parametrize(
    ("T", "x0"),
    [
        (lambda x: x + 1 / x, 1e6),
        (lambda x: 20 / x, 2),
        (lambda x: x + 1e-12, 1),
        (lambda x: np.where(x > 1, (x + 1) / 2, x / 2), 3),
    ],
    ids=["drifts", "cycles", "creeps", "jams"],
)
@pytest.mark.parametrize("contraction", [None, 0.5])
def test_short_steps_alone_are_no_success(T, x0, contraction):
    result = fixed_point(T, x0, contraction=contraction, maxiter=45)
    assert result.status is Status.MAX_ITERATIONS


def test_a_fixed_point_at_zero():
    result = fixed_point(lambda x: x / 3, 5)
    assert result.success and abs(result.x[0]) < 1e-10


@pytest.mark.parametrize("f_unit", [1e-12, 1, 1e12])
@pytest.mark.parametrize("x_unit", [1e-9, 1, 1e9])
def test_newton_does_not_depend_on_units(f_unit, x_unit):
    result = newton(lambda x: f_unit * ((x / x_unit) ** 2 - 20), x_unit)
    assert result.success
    assert result.x[0] / x_unit == pytest.approx(np.sqrt(20), rel=1e-10)


def test_newton_for_a_system_is_quadratic_and_agrees_with_scipy():
    def r(x):
        return np.array([x[0] ** 2 + x[1] ** 2 - 4, np.exp(x[0]) + x[1] - 1])

    result, truth = newton(r, [-3, 2]), scipy.optimize.fsolve(r, [-3, 2], xtol=1e-13)
    errors = np.linalg.norm(result.history.x - truth, axis=1)
    assert result.success and errors[-1] < 1e-9
    assert convergence_order(errors, floor=1e-12, last=3)[0] == pytest.approx(
        2, abs=0.1
    )


def test_damping_rescues_a_far_start_and_a_step_out_of_the_domain():
    for r, x0, root in ((np.arctan, 10, 0), (np.log, 10, 1)):
        assert not newton(r, x0).success
        result = newton(r, x0, damped=True)
        assert result.success and result.x[0] == pytest.approx(root, abs=1e-9)


@pytest.mark.parametrize(
    ("r", "jac", "x0"),
    [
        (lambda x: x**2 + 1, None, 1),
        (lambda x: 1 / x, None, 1),
        (lambda x: 1 / (x - 1), lambda x: -1 / (x - 1) ** 2, 1 + 1e-12),
        (lambda x: x - 5, lambda x: 1e14, 1),
    ],
    ids=["no root", "root at infinity", "pole", "wrong Jacobian"],
)
def test_newton_finds_no_root_where_there_is_none(r, jac, x0):
    assert not newton(r, x0, jac=jac).success


def test_wrong_input_is_named():
    assert newton(np.log, -1).status is Status.NON_FINITE
    with pytest.raises(ValueError, match="least_squares"):
        newton(lambda x: [x[0], x[0]], 1)
    with pytest.raises(ValueError, match="contraction is 1"):
        fixed_point(np.cos, 1, contraction=1)
    with pytest.raises(ValueError, match="expected at least 3"):
        convergence_order([1, 0.1, 0, 0])


@pytest.mark.parametrize(("order", "ratio"), [(1, 0.3), (1.618, 0.8), (2, 3), (3, 0.5)])
def test_order_and_ratio_are_recovered(order, ratio):
    errors = [0.2]
    for _ in range(5):
        errors.append(ratio * errors[-1] ** order)
    assert convergence_order(errors, floor=0) == pytest.approx((order, ratio))
