import numpy as np
import pytest
import scipy.optimize

from optlib import fitting, least_squares, minimize, problems

T = np.linspace(0.5, 10, 20)


def curve(t, a, b):
    return a * np.exp(-b * t)


def fit(y):
    return least_squares(lambda x: curve(T, *x) - y, [3, 0.4])


def test_the_covariance_is_scipys():
    y = curve(T, 3, 0.4) + 0.02 * np.random.default_rng(0).normal(size=T.size)
    found = fitting.uncertainty(fit(y))
    expected = scipy.optimize.curve_fit(curve, T, y, [3, 0.4])[1]
    assert np.allclose(found.covariance, expected, rtol=1e-4, atol=0)
    widths = found.standard_errors
    assert np.allclose(found.correlation * np.outer(widths, widths), found.covariance)
    known = fitting.uncertainty(fit(y), sigma=2 * found.sigma)
    assert np.allclose(known.standard_errors, 2 * widths)


def test_standard_errors_predict_the_scatter_of_repeated_fits():
    data = curve(T, 3, 0.4) + 0.02 * np.random.default_rng(1).normal(size=(150, T.size))
    fits = [fit(y) for y in data]
    predicted = np.mean([fitting.uncertainty(f).standard_errors for f in fits], axis=0)
    assert np.allclose(np.std([f.x for f in fits], axis=0), predicted, rtol=0.15)


@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize("exact", [False, True])
def test_one_temperature_leaves_two_directions_free(noise, exact):
    wafers = problems.deal_grove(noise=noise, temperatures=[1.25])
    jac = wafers.jacobian if exact else None
    found = fitting.uncertainty(least_squares(wafers.residuals, wafers.x0, jac))
    assert found.rank == 2 and np.isinf(found.standard_errors).all()
    free = np.array([[1, 1.25, 0, 0], [0, 0, 1, 1.25]])
    assert np.allclose(free @ found.undetermined @ found.undetermined.T, free)


def test_a_determined_parameter_keeps_its_error_beside_redundant_ones():
    y = curve(T, 3, 0.4) + 0.02 * np.sin(7 * T)
    redundant = least_squares(lambda x: curve(T, x[0] * x[1], x[2]) - y, [1, 2, 1])
    found, plain = fitting.uncertainty(redundant), fitting.uncertainty(fit(y))
    assert np.allclose(
        found.standard_errors, [np.inf, np.inf, plain.standard_errors[1]]
    )
    assert repr(found).count("not determined") == 2


def test_results_that_have_no_standard_errors_are_refused():
    with pytest.raises(TypeError, match="least_squares"):
        fitting.uncertainty(minimize(lambda x: x @ x, [1.0]))
    with pytest.raises(ValueError, match="MAX_ITERATIONS"):
        fitting.uncertainty(least_squares(np.arctan, 3.0, maxiter=0))
    with pytest.raises(ValueError, match="known sigma"):
        fitting.uncertainty(least_squares(lambda x: x - 1, [3.0]))


def test_a_parameter_on_its_bound_is_held_and_the_rest_are_those_without_it():
    wafers = problems.deal_grove(noise=0.05)

    def r(theta):
        predicted = wafers.predict(theta, wafers.time, wafers.temperature)
        return np.log(predicted / wafers.thickness)

    result = least_squares(r, wafers.x0, bounds=(-np.inf, [np.inf] * 3 + [19]))
    found = fitting.uncertainty(result)
    rest = scipy.optimize.least_squares(lambda x: r([*x, 19]), result.x[:3], "3-point")
    expected = 2 * rest.cost / 29 * np.linalg.inv(rest.jac.T @ rest.jac)
    assert np.allclose(found.covariance, np.pad(expected, (0, 1)), rtol=1e-5, atol=0)
    assert found.standard_errors[2] == pytest.approx(0.0207, abs=5e-5)
    assert found.held == (3,) and found.rank == 3 and not found.undetermined.size
    assert repr(found).splitlines()[3].endswith("held by a bound")


def test_a_bound_can_settle_a_redundant_parameter_or_leave_it_open():
    y = curve(T, 3, 0.4) + 0.02 * np.sin(7 * T)
    plain = fitting.uncertainty(fit(y)).standard_errors
    for upper, errors in [(1, [0, *plain]), (9, [np.inf, np.inf, plain[1]])]:
        result = least_squares(
            lambda x: curve(T, x[0] + x[1], x[2]) - y,
            [1, 9, 1],
            bounds=([1, 0, 0], [upper, 9, 9]),
        )
        assert np.allclose(fitting.uncertainty(result).standard_errors, errors)
        assert ("rank" in result.message) == (upper > 1)


@pytest.mark.parametrize("gap", [0, 1e-15, 1e-12, 1e-8])
def test_a_start_just_short_of_its_bound_ends_held(gap):
    result = least_squares(lambda x: x - T, 1 - gap, bounds=(0, 1))
    assert fitting.uncertainty(result).held == (0,)


def test_a_distant_bound_does_not_hold_a_parameter_that_has_lost_its_effect():
    result = least_squares(
        lambda x: 1 + np.exp(-x), 0, lambda x: -np.exp(-x), bounds=(-1e5, 1e5)
    )
    assert not result.success and not result.active_mask.any()
