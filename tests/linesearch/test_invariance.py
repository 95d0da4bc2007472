"""Searches and fits on problems that are shifted, rescaled and rotated."""

import numpy as np
import pytest

from optlib import linesearch
from optlib.core import Objective

seeds = pytest.mark.parametrize("seed", range(8))
STARTS = {"newton": 1, "false_position": 2, "quadratic_fit": 3, "cubic_fit": 2}


@seeds
@pytest.mark.parametrize("sign", [1, -1])
def test_one_variable_in_any_position_and_units(seed, sign):
    rng = np.random.default_rng(seed)
    unit, height = 10 ** rng.uniform(-9, 9), sign * 10 ** rng.uniform(-12, 12)
    center = unit * rng.normal() * 10 ** rng.uniform(0, 2)

    def fun(x):
        return height * (np.exp((x - center) / unit) - (x - center) / unit)

    def jac(x):
        return height * np.expm1((x - center) / unit) / unit

    for name, count in STARTS.items():
        starts = center + unit * np.array([0.2, -0.3, 0.4])[:count]
        result = getattr(linesearch, name)(fun, *starts, jac=jac)
        assert result.success == (sign > 0)
        assert sign < 0 or abs(result.x[0] - center) < 1e-6 * (abs(center) + unit)
    for search in (linesearch.golden_section, linesearch.fibonacci):
        result = search(fun, center - unit, center + 2 * unit)
        low, high = result.details["bracket"]
        assert result.success and (low < center < high) == (sign > 0)


@pytest.mark.parametrize("search", [linesearch.golden_section, linesearch.fibonacci])
def test_a_bracket_is_rarely_made_of_the_noise_from_terms_that_cancel(search):
    missed = 0
    for below, above in np.random.default_rng(0).uniform(0.1, 1, (30, 2)):
        result = search(lambda x: x * x - 2e3 * x + 1e6, 1e3 - below, 1e3 + above)
        low, high = result.details["bracket"]
        missed += result.success and not low <= 1e3 <= high
    assert missed <= 2  # Noise can happen to be in order. Unchecked, most are missed.


@seeds
def test_steps_and_their_tests_in_any_position_and_units(seed):
    rng = np.random.default_rng(seed)
    M = np.linalg.qr(rng.normal(size=(3, 3)))[0] / 10 ** rng.uniform(-9, 9, 3)
    height, inverse = 10 ** rng.uniform(-12, 12), np.linalg.inv(M)
    center, z = inverse @ (100 * rng.normal(size=3)), rng.normal(size=3)

    def line(M, center, height, x, d):
        f = Objective(
            lambda x: height * np.cosh(M @ (x - center)).sum(),
            x,
            jac=lambda x: height * np.sinh(M @ (x - center)) @ M,
        )
        return f.along(x, d)

    plain = line(np.eye(3), 0, 1, z, -z)
    moved = line(M, center, height, center + inverse @ z, -inverse @ z)
    assert linesearch.exact(moved, 0.3) == pytest.approx(1, rel=1e-9)
    for a in (0.013, 0.37, 1.07, 4.3):
        for name in ("backtracking", "armijo", "goldstein", "wolfe"):
            search = getattr(linesearch, name)
            assert search(moved, a) == pytest.approx(search(plain, a), rel=1e-6)
        for name in ("armijo", "goldstein", "wolfe"):
            passes = getattr(linesearch, f"passes_{name}")
            assert passes(moved, a) == passes(plain, a)
        assert linesearch.passes_percentage(moved, a) == (abs(a - 1) <= 0.1)


@pytest.mark.parametrize("center", [1e3, 1e6])
def test_a_fit_that_ends_early_is_no_success_at_an_offset(center):
    """The cubic through two points on one wall of a quartic has no minimum."""
    result = linesearch.cubic_fit(
        lambda x: (x - center) ** 4 + (x - center) ** 2,
        center + 0.9,
        center + 0.8,
        jac=lambda x: 4 * (x - center) ** 3 + 2 * (x - center),
    )
    assert abs(result.x[0] - center) > 0.5 and not result.success
