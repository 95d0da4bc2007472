import math

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import optlib
from optlib import Status, fitting, least_squares
from optlib.fitting._residuals import LinearModel

METHODS = ["gauss-newton", "modified-gauss-newton", "lm"]
T = np.linspace(0.5, 10, 20)
Y = 3 * np.exp(-0.4 * T) + 0.02 * np.sin(7 * T)


def decay(x):
    return x[0] * np.exp(-x[1] * T) - Y


def decay_jac(x):
    return np.column_stack([np.exp(-x[1] * T), -x[0] * T * np.exp(-x[1] * T)])


BEST = least_squares(decay, [1, 1], decay_jac).x


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("value", [np.nan, np.inf, 1e200])
def test_a_start_that_is_not_finite(method, value):
    result = least_squares(lambda x: x + value, 1.0, method=method)
    assert result.status is Status.NON_FINITE and "fun" in result.message
    result = least_squares(lambda x: x, 1.0, lambda x: np.nan, method=method)
    assert result.status is Status.NON_FINITE and "Jacobian" in result.message


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("log", [np.log, lambda x: math.log(x[0])])
def test_a_step_out_of_the_domain_is_shortened(method, log):
    result = least_squares(lambda x: log(x) + 20, 10.0, method=method)
    assert result.success and result.x[0] == pytest.approx(math.exp(-20), rel=1e-7)


def test_a_start_on_the_edge_of_the_domain():
    result = least_squares(lambda x: np.sqrt(x) ** 3 + x - 2, 0.0)
    assert result.success and result.x[0] == pytest.approx(1)


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize(
    ("fun", "x0", "least"),
    [
        (lambda x: np.cos(x) + 2, 0.0, 0.5),
        (lambda x: x**2 - 1, 0.0, 0),
        (lambda x: [x[0], x[1] ** 2 - 1], [1, 0], 0),
        (lambda x: x[0] * x[1] - 1, [0, 0], 0),
        (lambda x: [x[0] + 1, 2 * x[0] ** 2 + x[0] - 1], 0.0, 0.5 * 1.0),
    ],
)
def test_a_maximum_or_a_saddle_is_left_behind(method, fun, x0, least):
    result = least_squares(fun, x0, method=method)
    assert result.success and result.fun <= least + 1e-12


def test_two_terms_that_start_equal_come_apart():
    y = 2 * np.exp(-0.2 * T) + 5 * np.exp(-1.5 * T)
    result = least_squares(lambda x: np.exp(-np.outer(T, x[2:])) @ x[:2] - y, [1] * 4)
    assert result.success and np.allclose(sorted(result.x), [0.2, 1.5, 2, 5])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("fun", "x0"),
    [
        (lambda x: 1 / x, 1.0),
        (lambda x: 1 + np.exp(-x), 1.0),
        (lambda x: [x[0] - 1, 1 + 1 / x[1] ** 2], [3, 1]),
        (lambda x: x[0] * (1 - np.exp(-x[1] * T)) - np.sqrt(T), [1, 500]),
        (lambda x: x[0] * np.exp(-((T - x[1]) ** 2)) - Y, [1, 500]),
        (lambda x: x[0] * np.sin(x[1] * T) - T - 1e-3 * T**2, [10, 0.1]),
        (lambda x: np.floor(x) + 0.5, 3.5),
    ],
)
def test_plateaus_and_valleys_without_end_are_no_success(method, fun, x0):
    result = least_squares(fun, x0, method=method, maxiter=150)
    assert not result.success
    assert result.fun <= result.history.fun.min() * (1 + 1e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "spoil",
    [lambda J: -J, lambda J: J * [1, 0], lambda J: J + 0.01, lambda J: 1e12 * J],
)
def test_a_wrong_jacobian_is_no_success(method, spoil):
    result = least_squares(
        decay, [2, 0.5], lambda x: spoil(decay_jac(x)), method=method
    )
    assert not result.success
    if method != "gauss-newton":
        assert "check_derivatives" in result.message


@pytest.mark.parametrize(
    ("fun", "x0", "solution"),
    [
        (lambda x: x**2 + 1, 3.0, 0),
        (lambda x: [x[0] - 1, x[1] ** 2 + 1], [3, 0], [1, 0]),
        (lambda x: x**2, 1.0, 0),
        (lambda x: [1e3 * (x @ x - 1), 2 - x[0]], [1, 3e-9], [1, 0]),
        (lambda x: np.exp(x) - 1, 1.0, 0),
        (lambda x: x[0] + x[1] * T - 1 / 3, [5, 5], [1 / 3, 0]),
        (lambda x: x[0] + x[1] * np.array([-1, 0, 1]) - [1, 4, 1], [5, 5], [2, 0]),
        (lambda x: [1e9, x[0] - 1], 0.0, 1),
        (lambda x: x - [1e12, 1], [1, 0], [1e12, 1]),
    ],
)
def test_minimizers_that_are_zero_singular_or_dwarfed(fun, x0, solution):
    result = least_squares(fun, x0)
    assert result.success and np.allclose(result.x, solution, rtol=1e-7, atol=1e-6)
    assert least_squares(fun, result.x).success


@pytest.mark.parametrize("size", [1e-15, 1e15])
def test_a_start_at_zero_says_nothing_of_the_size_of_the_answer(size):
    result = least_squares(lambda x: decay(x / size + [2, 0.3]), [0, 0])
    assert result.success and np.allclose(result.x / size + [2, 0.3], BEST)


def test_residuals_in_single_precision():
    result = least_squares(lambda x: (decay(x) + Y).astype(np.float32) - Y, [1, 1])
    assert result.success and np.allclose(result.x, BEST, rtol=1e-4)


def test_a_redundant_model_succeeds_and_says_so():
    result = least_squares(lambda x: decay([x[0] * x[1], x[2]]), [1, 2, 1, 7])
    assert result.success and "rank 2 for 4" in result.message
    assert np.allclose([result.x[0] * result.x[1], result.x[2]], BEST)


def polynomial_fit(t, terms, seed):
    """Residuals of noise in the powers of t, and the least that ½‖r‖² can be."""
    V, y = np.vander(t, terms), np.random.default_rng(seed).normal(size=t.size)
    least = np.polynomial.Chebyshev.fit(t, y, terms - 1, full=True)[1][0][0] / 2
    return lambda x: V @ x - y, least


@pytest.mark.parametrize("terms", [12, 16, 18])
def test_ill_conditioning_is_not_taken_for_redundancy(terms):
    fun, least = polynomial_fit(np.linspace(0, 1, 40), terms, 0)
    result = least_squares(fun, np.zeros(terms))
    assert result.success or terms > 12
    assert not result.success or result.fun == pytest.approx(least, rel=1e-3)


@pytest.mark.parametrize(("copies", "doubtful"), [(1, True), (6, False)])
def test_only_a_gap_in_the_singular_values_shows_redundancy(copies, doubtful):
    """24 columns, known to 8 digits: as many powers, or four of them six times over."""
    J = np.tile(np.vander(np.linspace(0, 1, 40), 24 // copies), copies)
    r = np.random.default_rng(0).normal(size=40)
    model = LinearModel(np.zeros(24), r, J, np.full(24, 1e-8))
    assert model.rank < 24 and model.may_hide_a_fall == doubtful


@pytest.mark.slow
@pytest.mark.parametrize("decays", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_no_success_where_the_jacobian_sinks_into_its_error(seed, decays):
    """Rounding decides which runs end where only the unresolved directions descend."""
    t, terms = np.linspace(0, 1, 40), 14 if decays else 24
    fun, least = polynomial_fit(np.exp(-t) if decays else t, terms, seed)
    result = least_squares(fun, np.zeros(terms), maxiter=400)
    assert not result.success or result.fun == pytest.approx(least, rel=1e-3)


def test_limits_and_callbacks():
    for limit in ({"maxiter": 2}, {"max_nfev": 2}):
        assert least_squares(decay, [1, 1], **limit).status is Status.MAX_ITERATIONS

    def stop(x):
        raise StopIteration

    result = least_squares(decay, [1, 1], callback=stop, history=False)
    assert result.status is Status.INTERRUPTED and not len(result.history)


def test_tolerances_are_aims():
    loose = least_squares(decay, [1, 1], xtol=1e-2)
    assert loose.success and np.allclose(loose.x, BEST, rtol=2e-2)
    for aim in ("ftol", "gtol"):
        assert least_squares(decay, [1, 1], xtol=1e-2, **{aim: 1e-10}).nit > loose.nit
    tight = least_squares(decay, [1, 1], xtol=1e-15, ftol=1e-15, gtol=1e-15)
    assert tight.success and np.allclose(tight.x, BEST, rtol=1e-8)


def test_shared_memory_and_honest_counts():
    buffer, x0, calls = np.zeros(T.size), np.array([1.0, 1.0]), []

    def careless(x):
        calls.append(1)
        buffer[:], x[:] = decay(x), np.nan
        return buffer

    result = least_squares(careless, x0, callback=lambda x: x.fill(0))
    assert np.array_equal(result.history.x, least_squares(decay, x0).history.x)
    assert x0.tolist() == [1, 1] and result.nfev == len(calls)
    assert np.array_equal(result.details["residuals"], decay(result.x))
    assert result.fun == pytest.approx(np.sum(decay(result.x) ** 2) / 2)


@pytest.mark.parametrize(
    "x0",
    [(1, 1), np.ones(2, int), np.ones(2, np.float32), [[1], [1]], pd.Series([1, 1])],
)
def test_input_as_people_type_it(x0):
    result = least_squares(
        lambda x, c, *, shift: pd.Series(c * decay(x - shift)),
        x0,
        jac=lambda x, c, *, shift: scipy.sparse.csr_matrix(c * decay_jac(x - shift)),
        bounds=(-np.inf, np.inf),
        method="LM",
        args=(2,),
        kwargs={"shift": 0.5},
    )
    assert result.success and np.allclose(result.x - 0.5, BEST)
    assert np.allclose(least_squares(decay, x0, "2-point").x, BEST)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: least_squares(decay, [1, np.nan]), "x0"),
        (lambda: least_squares(decay, [1, 1j]), "complex"),
        (lambda: least_squares(Y, [1, 1]), "fun"),
        (lambda: least_squares(decay, [1, 1], True), "jac"),
        (lambda: least_squares(decay, [1, 1], lambda x: decay_jac(x).T), r"\(20, 2\)"),
        (lambda: least_squares(decay, [1, 1], method="gauss_newtn"), "gauss-newton"),
        (lambda: least_squares(decay, [1, 1], maxitr=3), "maxiter"),
        (lambda: least_squares(decay, [1, 1], xtol=-1), "xtol"),
        (lambda: least_squares(decay, [1, 1], bounds=(2, [3, 1])), "entry 1"),
        (lambda: least_squares(lambda x: x, np.ones(10**6)), "limit of 2,000"),
        (lambda: least_squares(lambda x: x, np.ones(501)), "pass jac"),
        (lambda: fitting.modified_gauss_newton(decay, [1, 1], floor=0), "floor"),
        (lambda: optlib.problems.deal_grove(temperatures=[1200]), "thousands"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()


@pytest.mark.parametrize("rate", [0.6, 1, 2])
def test_a_terrible_start_does_not_make_a_small_amplitude_pass_for_zero(rate):
    t = np.linspace(0, 100, 40)
    y = 200 * np.exp(0.05 * t)
    result = least_squares(lambda x: x[0] * np.exp(x[1] * t) - y, [1, rate])
    assert not result.success or np.allclose(result.x, [200, 0.05])
    assert result.fun < y @ y


def test_a_model_saturated_by_the_units_of_its_data_is_on_a_plateau():
    years = np.linspace(1900, 2000, 40)
    y = 300 / (1 + np.exp(-0.08 * (years - 1960)))
    result = least_squares(
        lambda x: x[0] / (1 + np.exp(-x[1] * (years - x[2]))) - y, [1, 1, 1]
    )
    assert result.status is Status.STALLED and "x[1], x[2]" in result.message


def test_a_parameter_near_zero_keeps_its_whole_column():
    t = np.linspace(0, 10, 40)  # Only at t = 0 does the least change in x[1] show.
    result = least_squares(
        lambda x: x[0] * np.sin(t) + x[1] - 2 * np.sin(t), [2, 1e-14], maxiter=0
    )
    assert np.allclose(result.details["jacobian"][:, 1], 1)


def test_a_double_root_at_zero_that_is_tied_to_another_parameter():
    result = least_squares(lambda x: [x[0] ** 2, x[0] + x[1] - 1], [1, 1])
    assert result.success and np.allclose(result.x, [0, 1])


def test_a_squared_parameter_that_lands_within_rounding_of_zero():
    result = least_squares(lambda x: (x[0] ** 2 + 1) * T, 2e-16)
    assert result.success and abs(result.x[0]) < 1e-7


@pytest.mark.parametrize("bounds", [(np.inf, -np.inf), (np.inf, np.inf), 5])
def test_bounds_that_hold_no_number_are_refused(bounds):
    with pytest.raises(ValueError, match="bounds"):
        least_squares(decay, [1, 1], bounds=bounds)
