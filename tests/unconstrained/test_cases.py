"""Inputs that break solvers, tried on every method without constraints."""

import math
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from optlib import Status, minimize, problems, unconstrained

# The first two converge linearly, at a rate that depends on the units of x.
LINEAR = ["steepest_descent", "coordinate_descent"]
FAST = ["newton", "conjugate_gradient", "partan", "dfp", "bfgs", "broyden", "lbfgs"]
SEARCHING = [*LINEAR, *FAST, "newton_cg"]
FAST += ["newton_cg", "trust_region"]
WITH_GRADIENTS = [*LINEAR, *FAST]
GUARDED = [*WITH_GRADIENTS, "nelder_mead"]
# These may fail on a hard problem, but must not claim otherwise.
ALL = [*GUARDED, "subspace_newton", "hessian_conjugate_gradient", "reflecting_simplex"]

ROSENBROCK, QUARTIC = problems.rosenbrock(), problems.quartic()
BOWL = problems.quadratic([[2, 1], [1, 3]], [4, 7])  # Its minimizer is (1, 2).


def each(names):
    return pytest.mark.parametrize("method", names)


with_and_without_jac = pytest.mark.parametrize("given", [True, False])


def run(method, fun, x0, *, given=True, jac=None, **options):
    if method == "subspace_newton":
        options["basis"] = np.eye(max(np.size(x0), 1))[:, :1]
    return getattr(unconstrained, method)(
        fun, x0, jac=jac if given else None, **options
    )


def assert_solved(result, solution, tolerance=2e-5):
    assert result.success, result.message
    np.testing.assert_allclose(result.x, solution, rtol=tolerance)


def assert_same_run(result, clean):
    assert result.status is clean.status
    np.testing.assert_array_equal(result.history.x, clean.history.x)
    np.testing.assert_array_equal(result.x, clean.x)


@each(ALL)
@pytest.mark.parametrize("value", [math.nan, math.inf])
def test_an_undefined_start_is_named(method, value):
    result = run(method, lambda x: value, [3, 4])
    assert result.status is Status.NON_FINITE
    assert "fun" in result.message and "[3, 4]" in result.message


@each(WITH_GRADIENTS)
def test_an_undefined_gradient_is_named(method):
    result = run(method, BOWL.fun, [3, 4], jac=lambda x: [math.nan, 1])
    assert result.status is Status.NON_FINITE and "jac" in result.message


@each(GUARDED)
@with_and_without_jac
@pytest.mark.parametrize("log", [np.log, math.log])
@pytest.mark.parametrize("x0", [10, 1e4, 1e-4])
def test_a_step_out_of_the_domain_is_shortened(method, given, log, x0):
    result = run(
        method, lambda x: x[0] - log(x[0]), x0, jac=lambda x: 1 - 1 / x, given=given
    )
    assert_solved(result, [1])


@each(ALL)
@with_and_without_jac
def test_no_success_at_a_maximum(method, given):
    result = run(method, np.cos, 0, jac=lambda x: -np.sin(x), given=given, maxiter=200)
    if result.success:
        assert result.fun == pytest.approx(-1)
    elif method in GUARDED:
        assert result.status is Status.NOT_A_MINIMUM


@each(ALL)
@with_and_without_jac
@pytest.mark.parametrize("x0", [(0, 0), (1, 0)])
def test_no_success_at_a_saddle(method, given, x0):
    result = run(
        method,
        lambda x: x[0] ** 2 - x[1] ** 2 + x[1] ** 4,
        x0,
        jac=lambda x: [2 * x[0], 4 * x[1] ** 3 - 2 * x[1]],
        given=given,
    )
    if result.success:
        assert result.fun == pytest.approx(-0.25)
    elif method in GUARDED:
        assert result.status is Status.NOT_A_MINIMUM


@each(ALL)
@pytest.mark.parametrize("x0", [0, 1])
def test_no_success_at_an_inflection(method, x0):
    result = run(method, lambda x: x**3, x0, jac=lambda x: 3 * x**2, maxiter=200)
    assert not result.success


@each([*FAST, "nelder_mead"])
@with_and_without_jac
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_the_units_of_f_do_not_matter_on_rosenbrock(method, given, unit):
    result = run(
        method,
        lambda x: unit * ROSENBROCK.fun(x),
        [-1.2, 1],
        jac=lambda x: unit * ROSENBROCK.jac(x),
        given=given,
    )
    assert_solved(result, [1, 1])


def in_random_units(method, seed, spread, **options):
    """Minimize c f(s y) for the quartic f, and return the result and the true y."""
    rng = np.random.default_rng(seed)
    c = 10 ** rng.uniform(-12, 12)
    s = 10 ** (rng.uniform(-6, 6) + rng.uniform(-spread, spread, 2))
    result = run(
        method,
        lambda y: c * QUARTIC.fun(s * y),
        rng.uniform(1.5, 6, 2) / s,
        jac=lambda y: c * s * QUARTIC.jac(s * y),
        given=seed % 2 == 0,
        **options,
    )
    return result, QUARTIC.solution / s


@each(GUARDED)
@pytest.mark.parametrize("seed", range(6))
def test_a_unit_for_f_and_one_for_all_of_x(method, seed):
    assert_solved(*in_random_units(method, seed, spread=0))


@each([*FAST, "coordinate_descent", "nelder_mead"])
@pytest.mark.parametrize("seed", range(6))
def test_a_unit_for_each_variable(method, seed):
    assert_solved(*in_random_units(method, seed, spread=3))


@each(ALL)
@pytest.mark.parametrize("seed", range(4))
def test_wild_units_never_earn_a_false_success(method, seed):
    result, solution = in_random_units(method, seed, spread=8, maxiter=100)
    assert not result.success or np.allclose(result.x, solution, rtol=1e-3, atol=0)


@each(GUARDED)
@with_and_without_jac
def test_the_best_point_is_kept_at_a_kink(method, given):
    result = run(method, np.abs, 1.1, jac=np.sign, given=given)
    assert abs(result.x[0]) < 1e-5 and result.fun <= result.history.fun.min()


@each([*SEARCHING, "nelder_mead"])
@with_and_without_jac
@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_plane_is_unbounded_quickly(method, given, unit):
    result = run(
        method,
        lambda x: unit * x.sum(),
        [0, 0],
        jac=lambda x: [unit, unit],
        given=given,
    )
    assert result.status is Status.UNBOUNDED and result.nfev < 1000


@each(ALL)
def test_no_success_on_a_slope_that_only_flattens(method):
    result = run(method, np.exp, 0, jac=np.exp, maxiter=200)
    assert not result.success


@each(WITH_GRADIENTS)
def test_a_gradient_with_the_wrong_sign_points_to_the_checker(method):
    result = run(method, ROSENBROCK.fun, [-1.2, 1], jac=lambda x: -ROSENBROCK.jac(x))
    assert not result.success and "check_derivatives" in result.message


@each(WITH_GRADIENTS)
def test_no_success_where_only_a_wrong_gradient_vanishes(method):
    result = run(method, BOWL.fun, [5, 5], jac=lambda x: BOWL.jac(x - 0.5), maxiter=200)
    assert not result.success


@each(ALL)
def test_shared_memory_changes_nothing(method):
    buffer, x0 = np.empty(2), np.array([5.0, -3.0])

    def spoiling(function):
        def spoil(x):
            answer = function(x)
            x[:] = math.nan
            return answer

        return spoil

    def jac(x):
        buffer[:] = BOWL.jac(x)
        return buffer

    result = run(
        method,
        spoiling(BOWL.fun),
        x0,
        jac=spoiling(jac),
        hess=spoiling(BOWL.hess),
        callback=spoiling(len),
    )
    assert_same_run(result, run(method, BOWL.fun, x0, jac=BOWL.jac, hess=BOWL.hess))
    assert x0.tolist() == [5, -3]


@each(ALL)
def test_input_as_people_type_it(method):
    clean = run(method, BOWL.fun, np.array([5.0, -3.0]), jac=BOWL.jac, maxiter=5)
    arrays = [np.array([5, -3], dtype=kind) for kind in (int, np.float32)]
    for x0 in [[5, -3], (5, -3), [[5], [-3]], pd.Series([5, -3], ["a", "b"]), *arrays]:
        assert_same_run(run(method, BOWL.fun, x0, jac=BOWL.jac, maxiter=5), clean)
    for fun, jac in [
        (lambda x: np.array([BOWL.fun(x)]), lambda x: list(BOWL.jac(x))),
        (BOWL.fun, lambda x: BOWL.jac(x)[:, None]),
        (lambda x: (BOWL.fun(x), BOWL.jac(x)), True),
    ]:
        assert_same_run(run(method, fun, [5, -3], jac=jac, maxiter=5), clean)


@pytest.mark.parametrize("form", [sparse.csr_matrix, np.ndarray.tolist])
@each(["newton", "subspace_newton", "hessian_conjugate_gradient"])
def test_a_hessian_as_people_type_it(method, form):
    def solve(hess):
        return run(method, BOWL.fun, [5, -3], jac=BOWL.jac, hess=hess)

    assert_same_run(solve(lambda x: form(BOWL.hess(x))), solve(BOWL.hess))


@each(ALL)
@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"x0": [1, math.nan]}, ValueError, r"x0\[1\] is nan"),
        ({"x0": [1j, 2]}, TypeError, "x0 is complex"),
        ({"x0": []}, ValueError, "x0 is empty"),
        ({"x0": np.eye(2)}, ValueError, "x0 has shape"),
        ({"fun": 3.0}, TypeError, "fun is 3.0"),
        ({"fun": lambda x: x}, ValueError, r"fun\(x\) has shape"),
        ({"fun": lambda x: 1j}, TypeError, r"fun\(x\) is complex"),
        ({"fun": lambda x: None}, TypeError, r"fun\(x\) is None"),
        ({"tol": -1}, ValueError, "tol is -1"),
        ({"maxiter": 2.5}, ValueError, "maxiter is 2.5"),
        ({"max_iter": 5}, TypeError, "Did you mean 'maxiter'"),
    ],
)
def test_wrong_input_is_named(method, change, error, words):
    with pytest.raises(error, match=words):
        run(method, **{"fun": BOWL.fun, "x0": [5, -3], **change})


@each(WITH_GRADIENTS)
def test_a_gradient_of_the_wrong_length_is_named(method):
    with pytest.raises(ValueError, match="jac.* has length 3; expected length 2"):
        run(method, BOWL.fun, [5, -3], jac=lambda x: np.ones(3))


@each(SEARCHING)
def test_a_name_in_place_of_a_search_is_named(method):
    with pytest.raises(TypeError, match="search is 'wolfe'; expected a function"):
        run(method, BOWL.fun, [5, -3], search="wolfe")


@each(GUARDED)
def test_constraints_are_never_silently_ignored(method):
    limits = [{"constraints": {"type": "eq", "fun": np.sum}}]
    if method not in ("lbfgs", "nelder_mead"):
        limits.append({"bounds": [(0, 1)] * 2})
    for given in limits:
        with pytest.raises(ValueError, match="cannot honor"):
            minimize(BOWL.fun, [0, 0], method=getattr(unconstrained, method), **given)


@each(["newton", "dfp", "bfgs", "broyden", "nelder_mead", "reflecting_simplex"])
def test_a_million_variables_are_refused_before_memory_is_taken(method):
    x0 = np.ones(10**6)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="above the limit of .*l-?bfgs"):
            run(method, lambda x: x @ x, x0)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 20 * x0.nbytes
