"""Fits against exact arithmetic, and against themselves in other variables.

The data are simulated. Errors are measured in standard errors, which no shift, change
of units or rotation alters.
"""

from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from optlib import curve_fit, fitting, least_squares
from optlib.fitting._residuals import LinearModel
from optlib.fitting._whitened import is_strict_minimizer

K = np.arange(100.0)
METHODS = [
    least_squares,
    fitting.gauss_newton,
    fitting.modified_gauss_newton,
    fitting.levenberg_marquardt,
    fitting.textbook_levenberg_marquardt,
]
as_fractions = np.vectorize(Fraction, otypes=[object])
either_jacobian = pytest.mark.parametrize("given", [False, True])


def exact_fit(A, y, sigma=1.0):
    """The parameters of a linear fit and their covariance, in rational arithmetic."""
    (m, n), sigma = A.shape, as_fractions(sigma * np.ones(len(y)))
    A, y = as_fractions(A) / sigma[:, None], as_fractions(y) / sigma
    rows = np.hstack([A.T @ A, as_fractions(np.eye(n))])
    for i in range(n):
        pivot = rows[i] / rows[i, i]
        rows = rows - np.outer(rows[:, i], pivot)
        rows[i] = pivot
    x = rows[:, n:] @ (y @ A)
    variance = np.sum((A @ x - y) ** 2) / (m - n)
    return x.astype(float), (variance * rows[:, n:]).astype(float)


def assert_same_fit(found, expected, within):
    (x, C), (best, covariance) = found, expected
    errors = np.sqrt(covariance.diagonal())
    assert (np.abs(x - best) <= within * errors + 4 * np.spacing(np.abs(best))).all()
    assert (np.abs(C - covariance) <= within * np.outer(errors, errors)).all()


def with_covariance(result):
    assert result.success, result.message
    return result.x, fitting.uncertainty(result).covariance


def slopes(model, t, *p):
    """The Jacobian, by a complex step."""
    moved = (model(t, *(p + 1e-30j * e)) for e in np.eye(len(p)))
    return np.column_stack([values.imag / 1e-30 for values in moved])


def line(t, a, b):
    return a * t + b


def peak(t, height, center, width):
    return height * np.exp(-(((t - center) / width) ** 2) / 2)


def wave(t, height, center, width):
    return height * np.sin((t - center) / width)


def ramp(t, height, center, width):
    return height * np.tanh((t - center) / width)


@either_jacobian
@pytest.mark.parametrize("offset", [1e8, 1.7e9, -1e11])
def test_a_line_far_from_zero(offset, given):
    x, y = offset + K, 3 + K / 2 + 0.1 * np.sin(7 * K)
    found = curve_fit(line, x, y, jac=partial(slopes, line) if given else None)
    assert_same_fit(found, exact_fit(np.vander(x, 2), y), 1e-2)


@either_jacobian
@pytest.mark.parametrize("model", [peak, wave, ramp])
@pytest.mark.parametrize(("offset", "room"), [(1.6e9, np.inf), (1e6, 50), (1e11, 50)])
def test_a_feature_far_from_zero(model, offset, room, given):
    y, start = model(K, 5, 50, 10) + 0.05 * np.sin(7 * K), np.array([4, 47, 11])
    jac, shift = partial(slopes, model), np.array([0, offset, 0])
    best, covariance = curve_fit(model, K, y, start, jac=jac)
    bounds = start + shift - room, start + shift + room
    found = curve_fit(
        model, offset + K, y, start + shift, bounds=bounds, jac=jac if given else None
    )
    assert_same_fit(found, (best + shift, covariance), 1e-2)


@pytest.mark.parametrize("loss", ["soft_l1", "huber", "cauchy"])
def test_a_robust_line_far_from_zero(loss):
    y = 3 + K / 2 + 0.1 * np.sin(7 * K) + 5 * (K == 9)
    near, far = (
        curve_fit(line, offset + K, y, [0.5, 3 - offset / 2], loss=loss, f_scale=0.1)
        for offset in (0, 1.7e9)
    )
    S = np.array([[1, 0], [-1.7e9, 1]])
    assert_same_fit(far, (S @ near[0], S @ near[1] @ S.T), 1e-2)


def test_a_peak_on_a_slope_far_from_zero():
    def model(t, *p):
        return line(t, *p[:2]) + peak(t, *p[2:])

    y, shift = model(K, 0.02, 0, 3, 20, 4) + 0.05 * np.sin(7 * K), [0, 0, 0, 1.7e9, 0]
    best, covariance = curve_fit(model, K, y, start := np.array([0, 0, 2, 22, 5]))
    x, C = curve_fit(model, 1.7e9 + K, y, start + shift)
    assert_same_fit((x[2:], C[2:, 2:]), ((best + shift)[2:], covariance[2:, 2:]), 1e-2)


@pytest.mark.parametrize("column", range(3))
def test_an_offset_hides_no_wrong_column_of_the_jacobian(column):
    x, y = 1.6e9 + K, peak(K, 5, 50, 10) + 0.05 * np.sin(7 * K)
    result = least_squares(
        lambda p: peak(x, *p) - y,
        [4, 1.6e9 + 47, 11],
        lambda p: slopes(peak, x, *p) * (1 + 0.1 * np.eye(3)[column]),
    )
    assert not result.success


@either_jacobian
def test_a_parabola_that_rounding_cannot_resolve_is_no_success(given):
    A, y = np.vander(1.7e9 + K, 3), (K - 40) ** 2 / 100 + 0.1 * np.sin(7 * K)
    jac = (lambda x: A) if given else None
    assert not least_squares(lambda x: A @ x - y, [1, 1, 1], jac).success


@either_jacobian
@pytest.mark.parametrize("least", [1e-9, 1e-12, 1e-20])
@pytest.mark.parametrize("heavy", [[3], [7], [1, 5]])
def test_weights_that_dwarf_the_rest(heavy, least, given):
    t, sigma = K[:8], np.where(np.isin(K[:8], heavy), least, 1.0)
    A, y = np.vander(t, len(heavy) + 1), 1 + 2 * t + 0.3 * np.sin(7 * t + 1)
    jac = (lambda A, *p: A) if given else None
    found = curve_fit(lambda A, *p: A @ p, A, y, np.ones(A.shape[1]), sigma, jac=jac)
    assert_same_fit(found, exact_fit(A, y, sigma), 1e-4)


@either_jacobian
@pytest.mark.parametrize("least", [1e-9, 1e-13])
def test_a_curve_through_a_heavy_point_is_the_fit_without_its_height(least, given):
    t = K[::8]
    y, sigma = peak(t, 5, 50, 10) + 0.05 * np.sin(7 * t), np.where(t == 40, least, 1)
    best, covariance = curve_fit(
        lambda t, *p: y[5] * peak(t, 1, *p) / peak(40, 1, *p),
        *(np.delete(t, 5), np.delete(y, 5), [50, 10]),
    )
    jac = partial(slopes, peak) if given else None
    x, C = curve_fit(peak, t, y, [4, 47, 11], sigma, jac=jac)
    assert_same_fit((x[1:], C[1:, 1:]), (best, covariance), 1e-4)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_a_linear_fit_agrees_with_exact_arithmetic(method, seed):
    rng = np.random.default_rng(seed)
    A = (rng.normal(size=(9, 3)) + 10.0**seed) * 10.0 ** rng.integers(-6, 7, 3)
    y, start = rng.normal(size=9), rng.normal(size=3) / np.abs(A[0])
    result = method(lambda x: A @ x - y, start, jac=(lambda x: A) if seed % 2 else None)
    assert_same_fit(with_covariance(result), exact_fit(A, y), 1e-5)
    assert_allclose(result.jac, A, rtol=1e-8)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_a_fit_shifted_rescaled_and_rotated_is_the_same_fit(method, seed):
    rng, t = np.random.default_rng(seed), K[::8]
    y, start = peak(t, 5, 50, 10) + 0.05 * rng.normal(size=t.size), [4.5, 49, 11]
    expected = with_covariance(least_squares(lambda p: peak(t, *p) - y, start))
    turn, Q = (np.linalg.qr(rng.normal(size=(n, n)))[0] for n in (3, t.size))
    S, Q = turn * 10.0 ** rng.integers(-6, 7, 3), Q * 10.0 ** rng.integers(-9, 10)
    origin = np.linalg.solve(S, 100.0**seed * rng.normal(size=3))

    def p(u):
        return S @ (u - origin) + start

    jac = (lambda u: Q @ slopes(peak, t, *p(u)) @ S) if seed % 2 else None
    u, C = with_covariance(method(lambda u: Q @ (peak(t, *p(u)) - y), origin, jac=jac))
    assert_same_fit((p(u), S @ C @ S.T), expected, 1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_the_bounds_that_hold_are_those_of_exact_arithmetic(seed):
    """Beyond the best value of one parameter, its bound holds. Short of it, not."""
    rng = np.random.default_rng(seed)
    A = (rng.normal(size=(9, 3)) + 10.0**seed) * 10.0 ** rng.integers(-6, 7, 3)
    y, (best, covariance) = (y := rng.normal(size=9)), exact_fit(A, y)
    lower = best + np.sqrt(covariance.diagonal()) * [-50, -50, 1]
    result = least_squares(lambda x: A @ x - y, lower, bounds=(lower, np.inf))
    x, C = exact_fit(
        A[:, :2], as_fractions(y) - as_fractions(A[:, 2]) * Fraction(lower[2])
    )
    assert result.active_mask.tolist() == [0, 0, -1]
    assert_same_fit(
        with_covariance(result), (np.append(x, lower[2]), np.pad(C, (0, 1))), 1e-3
    )


@pytest.mark.parametrize("skew", [1, 1e-8])
@pytest.mark.parametrize(
    ("last", "strict"),
    [
        (lambda v: 1 + v * v, True),
        (lambda v: 1 - 0.4 * v * v, True),
        (lambda v: 1 - 0.6 * v * v, False),  # A saddle.
        (lambda v: 1 - 0.5 * v * v + v**3, False),  # An inflection.
        (lambda v: 1 + 1e-4 * v, False),  # J misses the slope.
        (lambda v: 1 + abs(v), False),  # No Hessian.
    ],
)
def test_the_curvature_is_judged_in_any_axes(last, strict, skew):
    x, B = np.array([1.0, 2.0]), np.array([[1, 1], [skew, -skew]])

    def r(z):
        return np.append(B @ (z - x), last(B[1] @ (z - x)))

    model = LinearModel(x, r(x), np.vstack([B, [0, 0]]), np.full(2, 1e-16))
    assert is_strict_minimizer(r, model, np.zeros(2, bool)) == strict
