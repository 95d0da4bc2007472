"""The kinds of input that break solvers, for every general constrained method."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from optlib import Status, constrained, problems
from optlib.constrained import Constraints

METHODS = [
    constrained.sqp,
    constrained.augmented_lagrangian,
    constrained.penalty_method,
    constrained.barrier_method,
]
every_method = pytest.mark.parametrize("method", METHODS, ids=lambda m: m.__name__)
with_newton = pytest.mark.parametrize(
    "method", [*METHODS, constrained.lagrange_newton], ids=lambda m: m.__name__
)
LINE = Constraints(h=lambda x: x[0] + x[1] - 2)
ROSENBROCK = problems.rosenbrock()


def bowl(x):
    return (x[0] - 1) ** 2 + (x[1] - 2) ** 2


def assert_solved(result, x, atol=1e-6):
    assert result.success, result
    np.testing.assert_allclose(result.x, x, atol=atol, rtol=1e-6)


@every_method
@pytest.mark.parametrize(
    "constraints",
    [
        Constraints(h=lambda x: x[0] + x[1] - 1, lower=[2, 0]),
        Constraints(h=lambda x: x[0] + x[1] - 1, g=lambda x: [2 - x[0], -x[1]]),
        Constraints(h=lambda x: [x[0] + x[1] - 1, x[0] + x[1] - 1.001]),
        Constraints(g=lambda x: [x @ x - 1, 3 - x[0]]),
        Constraints(h=lambda x: x @ x + 1),
        Constraints(h=lambda x: 0 * x[0] - 1),
    ],
    ids=["bounds", "rows", "parallel", "disk", "no root", "empty row"],
)
def test_no_feasible_point(method, constraints):
    result = method(lambda x: x @ x, [1, 2], constraints)
    assert result.status is Status.INFEASIBLE
    assert result.nit < 150 and result.kuhn_tucker.feasibility > 1e-4


@every_method
def test_an_infeasible_problem_is_not_called_unbounded(method):
    apart = Constraints(g=lambda x: [x[0] - x[1], x[1] - x[0] + 1])
    assert method(lambda x: x[0] + x[1], [1, 2], apart).status is Status.INFEASIBLE


@with_newton
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_non_finite_start_names_the_function_and_the_point(method, bad):
    for name, fun, h in [
        ("fun", lambda x: bad, LINE.h),
        ("constraint h", bowl, lambda x: bad),
    ]:
        result = method(fun, [3, 4], Constraints(h=h))
        assert result.status is Status.NON_FINITE
        assert name in result.message and "[3, 4]" in result.message


@with_newton
def test_a_step_that_leaves_the_domain_is_shortened(method):
    same = Constraints(h=lambda x: x[0] - x[1])
    assert_solved(method(lambda x: x[0] - np.log(x[1]), [10, 10], same), [1, 1])


@every_method
def test_a_constraint_that_is_undefined_at_a_trial_point(method):
    result = method(lambda x: x[0], 10.0, Constraints(g=lambda x: -np.log(x) - 3))
    assert_solved(result, [np.exp(-3)])


@every_method
@pytest.mark.parametrize(
    ("fun", "x0", "constraints", "minimum"),
    [
        (lambda x: np.cos(x[0]), [0], Constraints(lower=-4, upper=4), -1),
        (lambda x: x[0] ** 2 - x[1] ** 2 + x[1] ** 4, [0, 0], None, -0.25),
        (lambda x: x[1], [0, 1], Constraints(h=lambda x: x @ x - 1), -1),
        (lambda x: -x @ x, [0, 0], Constraints(lower=0, upper=1), -2),
        (lambda x: x[0] ** 3, [0], Constraints(lower=-1), -1),
        (lambda x: -np.prod(x), [0, 0, 0], Constraints(lower=0, upper=1), -1),
    ],
    ids=["maximum", "saddle", "circle", "corner", "inflection", "flat corner"],
)
def test_a_stationary_start_is_left_behind(method, fun, x0, constraints, minimum):
    result = method(fun, x0, constraints)
    assert result.success and result.fun == pytest.approx(minimum, abs=1e-7)


@every_method
def test_the_units_of_f_do_not_matter(method):
    assert_solved(method(lambda x: -1e8 * x[0], 0, Constraints(lower=-1, upper=1)), [1])
    for unit in (1e-9, 1e9):
        result = method(
            lambda x, unit=unit: unit * ROSENBROCK.fun(x),
            [-1.2, 1],
            Constraints(g=lambda x: x @ x - 9),
        )
        assert_solved(result, [1, 1])


@every_method
def test_the_best_point_is_kept_at_a_kink(method):
    result = method(lambda x: abs(x[0]), 1.1, Constraints(lower=-5), jac=np.sign)
    assert abs(result.x[0]) < 1e-6 and result.nit < 500


@every_method
@pytest.mark.parametrize(
    ("fun", "constraints"),
    [
        (lambda x: x[0] + x[1], None),
        (lambda x: -x[0], Constraints(g=lambda x: x[0] - x[1] - 1, lower=0)),
        (lambda x: x[0], Constraints(h=lambda x: x[0] - 2 * x[1])),
        (lambda x: x[0] ** 2 - x[1] ** 2, Constraints(upper=[1, None])),
        (lambda x: -x[0], Constraints(g=lambda x: x[0] ** 2 - x[1])),
    ],
    ids=["free", "LP", "line", "indefinite", "parabola"],
)
def test_no_minimum(method, fun, constraints):
    result = method(fun, [0, 0], constraints)
    assert result.status is Status.UNBOUNDED and result.nit < 100


@every_method
def test_a_wrong_gradient_points_to_the_checker(method):
    result = method(
        ROSENBROCK.fun,
        [-1.2, 1],
        Constraints(g=lambda x: x @ x - 9),
        jac=lambda x: -ROSENBROCK.jac(x),
    )
    assert not result.success and "check_derivatives" in result.message


def test_a_wrong_jacobian_earns_no_success():
    disk = Constraints(g=lambda x: x @ x - 1, g_jac=lambda x: [2 * x[0], x[1]])
    result = constrained.sqp(ROSENBROCK.fun, [0.5, 0.5], disk, jac=ROSENBROCK.jac)
    assert not result.success and "check_derivatives" in result.message


@every_method
def test_a_plateau_is_not_a_minimum(method):
    assert_solved(
        method(lambda x: min((x[0] - 30) ** 2, 400), 0, Constraints(lower=-100)), [30]
    )


def test_a_violation_that_is_flat_at_the_start_is_not_infeasibility():
    volume = Constraints(g=lambda x: 1 - np.prod(x), lower=0)
    assert_solved(constrained.sqp(np.sum, np.zeros(4), volume), np.ones(4))


@every_method
def test_no_function_is_called_outside_the_bounds(method):
    def fun(x):
        assert 0 <= x[0] <= 1
        return np.log(1 + 1e-8 - x[0])

    def g(x):
        assert 0 <= x[0] <= 1
        return x - 2

    for x0 in (0, -3):
        assert_solved(method(fun, x0, Constraints(g=g, lower=0, upper=1)), [1])


@with_newton
@pytest.mark.parametrize("factors", [[1, 1], [1, -3.7, 1e4], [1, 0]])
def test_repeated_and_empty_equalities(method, factors):
    rows = Constraints(h=lambda x: np.multiply(factors, x[0] + x[1] - 2))
    result = method(bowl, [0.3, 0], rows)
    assert_solved(result, [0.5, 1.5])
    assert result.multipliers.eq @ factors == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("method", METHODS[:3], ids=lambda m: m.__name__)
def test_an_equality_written_as_two_inequalities(method):
    both = Constraints(g=lambda x: np.array([1, -0.3]) * (x[0] + x[1] - 2))
    assert_solved(method(bowl, [5.1, -0.7], both), [0.5, 1.5])


@every_method
def test_integer_data(method):
    P, q = np.array([[4, 5], [5, 8]]), np.array([-3, 2])
    G, h = np.array([[1, 1], [-2, -3]]), np.array([2400, -1100])
    rows = Constraints(
        g=lambda x: G @ x - h, g_jac=lambda x: G, lower=[300, 0], upper=[1200, 1500]
    )
    result = method(lambda x: x @ P @ x / 2 + q @ x, [0, 0], rows)
    assert_solved(result, [300, 500 / 3])
    np.testing.assert_allclose(result.multipliers.ineq, [0, 945.111], atol=1e-3)
    np.testing.assert_allclose(result.multipliers.lower, [140.111, 0], atol=1e-3)


@every_method
def test_beales_degenerate_lp(method):
    c = np.array([-0.75, 150, -0.02, 6])
    G = np.array([[0.25, -60, -0.04, 9], [0.5, -90, -0.02, 3], [0, 0, 1, 0]])
    rows = Constraints(g=lambda x: G @ x - [0, 0, 1], lower=0)
    assert_solved(method(lambda x: c @ x, np.zeros(4), rows), [0.04, 0, 1, 0])


@every_method
def test_fixed_variables_and_a_constant_objective(method):
    assert_solved(method(bowl, [0, 0], Constraints(lower=[3, 0], upper=[3, 9])), [3, 2])
    result = method(lambda x: 7, [0, 0], Constraints(h=lambda x: x @ x - 4))
    assert result.success and result.x @ result.x == pytest.approx(4)


@with_newton
def test_shared_memory(method):
    buffer, row = np.zeros(2), np.zeros((1, 2))

    def spoiling(function):
        def spoil(x):
            value = function(x)
            x[:] = np.nan
            return value

        return spoil

    def jac(x):
        buffer[:] = 2 * (x - [1, 2])
        return buffer

    def h_jac(x):
        row[0] = 2 * x
        return row

    def h(x):
        return x @ x - 1

    x0 = np.array([1.0, 1.0])
    circle = Constraints(h=h, h_jac=lambda x: 2 * x)
    clean = method(bowl, x0, circle, jac=lambda x: 2 * (x - [1, 2]))
    messy = method(
        spoiling(bowl),
        x0,
        Constraints(h=spoiling(h), h_jac=spoiling(h_jac)),
        jac=spoiling(jac),
        callback=spoiling(len),
    )
    assert clean.success and np.array_equal(messy.history.x, clean.history.x)
    assert x0.tolist() == [1, 1]


@pytest.mark.parametrize(
    "x0",
    [(3, 1), np.array([3, 1]), np.float32([3, 1]), [[3], [1]], pd.Series([3, 1])],
    ids=["tuple", "integers", "float32", "column", "Series"],
)
def test_input_as_people_type_it(x0):
    typed = Constraints(
        h=lambda x: [x[0] + x[1] - 2],
        h_jac=lambda x: sparse.csr_array([[1, 1]]),
        lower=[None, -np.inf],
        upper=None,
    )
    assert_solved(constrained.sqp(lambda x: np.array([bowl(x)]), x0, typed), [0.5, 1.5])


@with_newton
@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"jac": lambda x: [1, 2, 3]}, ValueError, "gradient.*length 3"),
        ({"x0": [np.nan, 0]}, ValueError, "x0"),
        ({"x0": [1j, 0]}, TypeError, "complex"),
        ({"x0": np.zeros(10**6)}, ValueError, "limit of 1,000.*trust-constr"),
        ({"constraints": Constraints(lower=1, upper=0)}, ValueError, "lower bound"),
        ({"constraints": Constraints(h=sum, h_jac=len)}, ValueError, "Jacobian of h"),
        ({"constraints": [{"type": "eq"}]}, TypeError, "optlib.minimize"),
        ({"maxitr": 5}, TypeError, "Did you mean 'maxiter'"),
        ({"tol": -1}, ValueError, "tol"),
    ],
)
def test_input_that_is_wrong(method, change, error, words):
    with pytest.raises(error, match=words):
        method(**{"fun": bowl, "x0": [0, 0], "constraints": LINE} | change)


@pytest.mark.parametrize(
    ("method", "options", "words"),
    [
        (constrained.penalty_method, {"power": 1}, "power is 1"),
        (constrained.penalty_method, {"growth": 1}, "growth is 1"),
        (constrained.augmented_lagrangian, {"growth": 0.5}, "growth is 0.5"),
        (constrained.augmented_lagrangian, {"weight": 0}, "weight is 0"),
        (constrained.barrier_method, {"barrier": "invers"}, "Did you mean 'inverse'"),
        (constrained.lagrange_newton, {}, "equalities only. Use sqp"),
    ],
)
def test_options_that_are_wrong(method, options, words):
    with pytest.raises(ValueError, match=words):
        method(bowl, [0, 0], Constraints(g=LINE.h), **options)


@every_method
def test_a_run_that_is_cut_short(method):
    def interrupt(x):
        raise StopIteration

    disk = Constraints(g=lambda x: x**2 @ [2, 3] - 1)
    short = method(bowl, [0, 0], disk, maxiter=1, history=False)
    assert (short.status, short.nit, len(short.history)) == (
        Status.MAX_ITERATIONS,
        1,
        0,
    )
    assert short.optimality == short.kuhn_tucker.largest > 1e-6
    assert method(bowl, [0, 0], disk, callback=interrupt).status is Status.INTERRUPTED


@pytest.mark.parametrize("kind", ["h", "g"])
@pytest.mark.parametrize("method", METHODS[:2], ids=lambda m: m.__name__)
def test_a_wrong_jacobian_of_a_constraint_earns_no_success(method, kind):
    def solve(row):
        given = {kind: lambda x: x[0] + 2 * x[1] - 1, f"{kind}_jac": lambda x: row}
        return method(
            lambda x: (x[0] - 1) ** 2 + (x[1] - 2) ** 2, [0, 0], Constraints(**given)
        )

    right = solve([1, 2])
    assert right.success and np.allclose(right.x, [0.2, 0.4])
    for row in ([1, 1], [1, 1.9], [1, 3]):
        wrong = solve(row)
        assert not wrong.success and "check_derivatives" in wrong.message


@pytest.mark.parametrize("method", METHODS[:2], ids=lambda m: m.__name__)
def test_a_step_stops_short_of_a_bound_where_the_gradient_is_infinite(method):
    faces = np.arange(1, 7)
    loaded_die = Constraints(h=lambda p: [p.sum() - 1, p @ faces - 5.9], lower=0)
    result = method(
        lambda p: p @ np.log(p + (p == 0)),
        np.full(6, 1 / 6),
        loaded_die,
        jac=lambda p: np.log(p) + 1,
    )
    assert result.success  # The greatest entropy is that of a geometric sequence.
    assert np.ptp(np.diff(np.log(result.x))) < 1e-3


@pytest.mark.parametrize("period", [1, 2, 3, 7])
def test_a_method_that_goes_round_in_a_cycle_is_stopped(period):
    @constrained.constrained_minimizer
    def circling(f, con, x):
        for k in itertools.count():
            yield x + k % period

    result = circling(lambda x: x @ x, [1.0, 2.0], Constraints(g=lambda x: 1 - x[0]))
    assert result.status is Status.STALLED and result.nit < 50
