"""`curve_fit` and the robust losses, beside SciPy's. The data are simulated."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

from optlib import curve_fit, least_squares
from optlib.fitting import uncertainty

RNG = np.random.default_rng(3)
T = np.linspace(0, 5, 30)
SIGMA = RNG.uniform(0.02, 0.1, T.size)
Y = 3 * np.exp(-0.9 * T) + 0.4 + SIGMA * RNG.normal(size=T.size)
WILD = Y + np.bincount([4, 17, 25], [2.0, -1.5, 3.0], T.size)
CORRELATED = np.outer(SIGMA, SIGMA) * np.exp(-np.abs(T - T[:, None]) / 0.2)
TIGHT = {"xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14}
LOSSES = ["linear", "soft_l1", "huber", "cauchy", "arctan"]


def decay(t, height, rate, floor):
    return height * np.exp(-rate * t) + floor


def saturating(z):
    return np.array([z / (1 + z), (1 + z) ** -2, -2 * (1 + z) ** -3])


def slopes(t, height, rate, floor):
    return np.column_stack([np.exp(-rate * t), -height * t * np.exp(-rate * t), t**0])


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"p0": [2, 2, 0], "jac": slopes, "maxfev": 5000},
        {"sigma": SIGMA},
        {"sigma": SIGMA, "absolute_sigma": True, "jac": slopes},
        {"sigma": 0.3, "absolute_sigma": True},
        {"sigma": CORRELATED, "jac": slopes},
        {"sigma": CORRELATED, "absolute_sigma": True},
        {"bounds": (0, np.inf)},
        {"bounds": ([0, 0, 0], [3.5, 5, np.inf]), "method": "dogbox"},
        {"bounds": optimize.Bounds([-np.inf] * 3, [9, 3, 0.6])},
        {"method": "trf", "loss": "soft_l1", "f_scale": 0.05, "x_scale": [1, 1, 2]},
    ],
)
def test_the_parameters_and_their_covariance_are_scipys(keywords):
    ours = curve_fit(decay, T, Y, **keywords)
    theirs = optimize.curve_fit(decay, T, Y, **keywords, **TIGHT)
    assert_allclose(ours[0], theirs[0], rtol=1e-6)
    assert_allclose(ours[1], theirs[1], rtol=1e-4)


@pytest.mark.parametrize(
    ("keywords", "held"),
    [
        ({"bounds": ([0, 0, 0], [2.5, 5, np.inf]), "method": "dogbox"}, "height"),
        ({"bounds": optimize.Bounds([-np.inf] * 3, [9, 3, 0.3])}, "floor"),
        ({"bounds": ([0, 1.2, 0], 9), "jac": slopes, "sigma": CORRELATED}, "rate"),
    ],
)
def test_a_parameter_that_a_bound_holds_counts_as_known(keywords, held):
    with pytest.warns(RuntimeWarning, match=f"A bound holds {held};"):
        popt, pcov = curve_fit(decay, T, Y, **keywords)
    assert_allclose(popt, optimize.curve_fit(decay, T, Y, **keywords, **TIGHT)[0], 1e-6)
    i = ["height", "rate", "floor"].index(held)
    _, rest = optimize.curve_fit(
        lambda t, *p: decay(t, *np.insert(p, i, popt[i])),
        *(T, Y, np.delete(popt, i), keywords.get("sigma")),
    )
    assert_allclose(pcov, np.insert(np.insert(rest, i, 0, 0), i, 0, 1), rtol=1e-4)


def line(t, a, b):
    return a * t + b


@pytest.mark.parametrize("jac", [None, lambda t, a, b: np.column_stack([t, t**0])])
@pytest.mark.parametrize("y", [Y, 2 * T + 1])
def test_equal_bounds_fix_a_parameter_without_a_warning(y, jac):
    bounds = [-np.inf, 1], [np.inf, 1]
    popt, pcov = curve_fit(line, T, y, [1, 1], bounds=bounds, jac=jac)
    a = (y - 1) @ T / (T @ T)
    variance = np.sum((line(T, a, 1) - y) ** 2) / (T.size - 1) / (T @ T)
    assert_allclose(popt, [a, 1])
    assert_allclose(pcov, [[variance, 0], [0, 0]], atol=1e-20)
    popt, pcov = curve_fit(line, T, y, bounds=([2, 3], [2, 3]), jac=jac)
    assert popt.tolist() == [2, 3] and not pcov.any()


@pytest.mark.parametrize(("sigma", "variance"), [([[9]], 9), ([9], 81), (9, 81)])
def test_a_matrix_is_a_covariance_even_for_one_point(sigma, variance):
    fit = curve_fit(lambda x, a: a * x, [1], [2], sigma=sigma, absolute_sigma=True)
    assert_allclose([*fit[0], *fit[1][0]], [2, variance])


DAYS = np.datetime64("2020-01-01") + np.arange(T.size)


@pytest.mark.parametrize("model", [line, decay, lambda t, a: a * t])
@pytest.mark.parametrize(
    "dates",
    [DAYS, DAYS.tolist(), pd.Series(DAYS), pd.DatetimeIndex(DAYS), DAYS.astype(str)],
)
def test_dates_are_refused_with_a_conversion_that_works(model, dates):
    with pytest.raises(TypeError, match=r"xdata .* \(t - t.min\(\)\) / np.timedelta"):
        curve_fit(model, dates, Y)
    t = np.asarray(dates, "datetime64[ns]")
    assert_allclose((t - t.min()) / np.timedelta64(1, "D"), range(T.size))


def test_a_model_may_convert_dates_itself_and_keeps_its_own_errors():
    popt, _ = curve_fit(lambda t, a: a * (t - t[0]).astype(float), DAYS, 29 * T)
    assert_allclose(popt, 5)
    with pytest.raises(TypeError, match=r"has no len\(\)$"):
        curve_fit(lambda t, a: len(a), T, Y)


@pytest.mark.parametrize("y", [0, [0.0]])
@pytest.mark.parametrize("sigma", [None, SIGMA])
def test_one_number_stands_for_all_of_ydata(y, sigma):
    def misfit(data, *p):
        return decay(data[0], *p) - data[1]

    theirs = optimize.curve_fit(decay, T, Y, sigma=sigma, **TIGHT)
    for more in ({}, {"jac": lambda d, *p: slopes(d[0], *p)}, {"nan_policy": "omit"}):
        ours = curve_fit(misfit, (T, Y), y, [1, 1, 1], sigma, **more)
        assert_allclose(ours[0], theirs[0], rtol=1e-6)
        assert_allclose(ours[1], theirs[1], rtol=1e-4)


@pytest.mark.parametrize("loss", [*LOSSES, saturating])
@pytest.mark.parametrize("jac", ["2-point", lambda p: slopes(T, *p)])
@pytest.mark.parametrize("bounds", [(-np.inf, np.inf), (0, [2.9, 9, 9])])
def test_a_robust_fit_is_scipys(loss, jac, bounds):
    calls = []

    def r(p):
        calls.append(p)
        return decay(T, *p) - WILD

    given = r, [2.8, 1, 0.5], jac, bounds
    ours = least_squares(*given, loss=loss, f_scale=0.2)
    assert ours.success and ours.nfev == len(calls)
    theirs = optimize.least_squares(*given, loss=loss, f_scale=0.2, **TIGHT)
    for key in ("x", "cost", "grad", "jac"):
        assert_allclose(ours[key], theirs[key], atol=1e-4)
    assert_allclose(ours.details["residuals"], theirs.fun, atol=1e-5)
    spare = 27 + np.count_nonzero(theirs.active_mask)
    assert uncertainty(ours).sigma == pytest.approx(np.sqrt(2 * ours.cost / spare))


@pytest.mark.parametrize("loss", LOSSES[1:4])
def test_a_robust_loss_resists_outliers_from_a_poor_start(loss):
    clean, plain = curve_fit(decay, T, Y)[0], curve_fit(decay, T, WILD)[0]
    robust = curve_fit(decay, T, WILD, loss=loss, f_scale=0.1)[0]
    assert np.abs(robust - clean).max() < np.abs(plain - clean).max() / 4


def test_lists_columns_and_tables():
    table = pd.DataFrame({"t": T, "y": Y, "s": SIGMA}, index=range(100, 70, -1))
    best = curve_fit(decay, T, Y, sigma=SIGMA)[0]
    for t, y, s in [(table.t, table.y, table.s), map(list, (T, Y, SIGMA))]:
        assert_allclose(curve_fit(decay, t, y, sigma=s)[0], best)
    by_name = curve_fit(lambda d, *p: decay(d.t, *p), table, table.y, [1, 1, 1], SIGMA)
    assert_allclose(by_name[0], best)
    plane = curve_fit(lambda x, a, b: a * x[0] + b * x[1], (T, Y), 2 * T - 3 * Y)
    assert_allclose(plane[0], [2, -3])
    popt, _, info, message, flag = curve_fit(decay, T, Y, full_output=True)
    assert_allclose(info["fvec"], decay(T, *popt) - Y)
    assert flag == 1 and "minimizer" in message


@pytest.mark.parametrize("name", ["xdata", "ydata"])
@pytest.mark.parametrize("sigma", [None, SIGMA, CORRELATED])
@pytest.mark.parametrize("dtype", ["float64", "Float64"])
def test_a_nan_is_named_or_dropped(name, sigma, dtype):
    data = {"xdata": T.copy(), "ydata": Y.copy(), "sigma": sigma}
    data[name][7] = np.nan
    theirs = optimize.curve_fit(decay, **data, nan_policy="omit", **TIGHT)
    data[name] = pd.Series(data[name], dtype=dtype)
    with pytest.raises(ValueError, match=rf"{name}\[7\] is nan.*nan_policy"):
        curve_fit(decay, **data)
    assert_allclose(
        curve_fit(decay, **data, nan_policy="omit")[0], theirs[0], rtol=1e-6
    )


def peak(x, height, center, width):
    return height * np.exp(-(((x - center) / width) ** 2))


@pytest.mark.parametrize("bounds", [(-np.inf, np.inf), (0, np.inf)])
@pytest.mark.parametrize(
    ("model", "x", "truth", "idle"),
    [
        (decay, 60 + 300 * T, [80, 1 / 400, 20], "rate"),
        (peak, 500 + 20 * T, [3, 550, 12], "center"),
    ],
)
def test_a_start_that_leaves_a_parameter_idle_is_explained(
    model, x, truth, idle, bounds
):
    with pytest.raises(RuntimeError, match=f"respond to .*{idle}.*Choose p0"):
        curve_fit(model, x, model(x, *truth), bounds=bounds)
    start = 1.01 * np.array(truth)
    assert_allclose(
        curve_fit(model, x, model(x, *truth), start, bounds=bounds)[0], truth
    )


def test_no_fit_raises():
    with pytest.raises(RuntimeError, match="max_nfev"):
        curve_fit(decay, T, Y, [50, 9, -7], maxfev=2)
    with pytest.raises(RuntimeError, match="NaN"):
        curve_fit(lambda t, a: np.log(t - a), T, Y)
    with pytest.raises(RuntimeError):  # The decay nearest to an arch is at infinity.
        curve_fit(decay, T, 9 - T - T**2 / 9, bounds=([0, 0, -np.inf], np.inf))


def test_what_the_data_do_not_determine_has_an_infinite_variance():
    with pytest.warns(RuntimeWarning, match="for a, b$"):
        _, pcov = curve_fit(lambda t, a, b, c: a * b * t + c, T, Y)
    assert np.isinf(pcov.diagonal()).tolist() == [True, True, False]
    with pytest.warns(RuntimeWarning, match="covariance"):
        assert np.isinf(curve_fit(lambda t, a, b: a * t + b, [0, 1], [2, 5])[1]).all()


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"f": lambda t, *p: t}, "expected p0"),
        ({"ydata": Y[1:]}, "length 30; expected length 29"),
        ({"sigma": SIGMA * (T > 0)}, r"sigma\[0\] is 0"),
        ({"sigma": SIGMA[1:]}, "sigma has length 29"),
        ({"sigma": np.ones((30, 30))}, "positive definite"),
        ({"bounds": [(0, 1)] * 3}, r"expected \(lower, upper\)"),
        ({"loss": "hubber"}, "Did you mean 'huber'"),
        ({"f_scale": 0}, "f_scale"),
        ({"args": (1,)}, "lambda"),
        ({"epsfcn": 1e-3}, "pass jac"),
    ],
)
def test_wrong_input_is_named(keywords, words):
    with pytest.raises((TypeError, ValueError), match=words):
        curve_fit(**{"f": decay, "xdata": T, "ydata": Y} | keywords)


@pytest.mark.parametrize("scale", [[100, 1, 1], [1, 100, 1], [1, 1, 100]])
def test_x_scale_shapes_the_first_step(scale):
    def r(p):
        return decay(T, *p) - 1e4 * Y

    step = least_squares(r, [1, 1, 1], x_scale=scale, maxiter=1).history.x[1] - 1
    assert np.linalg.norm(step / scale) <= 1.7 * np.linalg.norm(
        np.reciprocal(scale, dtype=float)
    )
    assert np.abs(step).argmax() == np.argmax(scale)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_a_parameter_on_its_bound_is_not_idle_in_any_units(unit):
    y = unit * (2 * T - 1)
    with pytest.warns(RuntimeWarning, match="A bound holds b"):
        popt, _ = curve_fit(line, T, y, [unit, unit], bounds=(0, np.inf))
    assert_allclose(popt, [y @ T / (T @ T), 0])
