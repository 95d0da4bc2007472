"""The searches along a direction, and the tests that their steps must pass."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from optlib import Status, linesearch
from optlib.core import Objective, Stop

NAMES = ["exact", "backtracking", "armijo", "goldstein", "wolfe"]
every = pytest.mark.parametrize("search", [getattr(linesearch, n) for n in NAMES])
seeds = pytest.mark.parametrize("seed", range(20))


def line(fun, slope):
    """The `Line` for a function of the step."""
    f = Objective(lambda x: fun(x[0]), [0.0], jac=lambda x: slope(x[0]))
    return f.along(np.zeros(1), np.ones(1))


def random_line(seed):
    """A convex φ in random units, as (φ, φ′, its minimizer, a poor first trial)."""
    rng = np.random.default_rng(seed)
    height, width = 10 ** rng.uniform(-9, 9), 10 ** rng.uniform(-6, 6)
    c = rng.uniform(0.01, 3, 3)

    def fun(a):
        t = a / width
        return height * (c[0] * t**2 + c[1] * t**4 + c[2] * math.hypot(1, t) - t)

    def slope(a):
        t = a / width
        bend = 2 * c[0] * t + 4 * c[1] * t**3 + c[2] * t / math.hypot(1, t)
        return height / width * (bend - 1)

    best = width * brentq(lambda t: slope(width * t), 0, 10, xtol=1e-15)
    return fun, slope, best, best * 10 ** rng.uniform(-5, 5)


@seeds
def test_exact_finds_the_zero_of_the_slope(seed):
    fun, slope, best, first = random_line(seed)
    phi = line(fun, slope)
    assert linesearch.exact(phi, first) == pytest.approx(best, rel=1e-9, abs=0)
    assert phi.f.nfev <= 30
    assert linesearch.exact(phi, first, limit=best / 2) == best / 2


@seeds
def test_backtracking_takes_the_first_trial_below_the_line(seed):
    fun, slope, _, first = random_line(seed)
    a = linesearch.backtracking(line(fun, slope), first, epsilon=0.2)
    assert fun(a) <= fun(0) + 0.2 * slope(0) * a
    assert a == first or fun(2 * a) > fun(0) + 0.2 * slope(0) * 2 * a


@seeds
def test_armijo_ends_just_short_of_the_crossing(seed):
    fun, slope, best, first = random_line(seed)
    crossing = brentq(
        lambda t: (fun(t * best) - fun(0)) / (t * best * slope(0)) - 0.5, 1e-3, 10
    )
    a = linesearch.armijo(line(fun, slope), first)
    assert 0.8 * crossing < a / best <= crossing
    assert linesearch.passes_armijo(line(fun, slope), a, epsilon=0.5, factor=1.25)


@seeds
def test_goldstein_ends_between_its_lines(seed):
    fun, slope, _, first = random_line(seed)
    a = linesearch.goldstein(line(fun, slope), first, epsilon=0.4)
    assert 0.4 <= (fun(a) - fun(0)) / (a * slope(0)) <= 0.6


@pytest.mark.parametrize("epsilon", [0.05, 0.2, 0.45])
def test_the_accepted_steps_of_a_parabola(epsilon):
    phi = line(lambda a: (a - 1) ** 2, lambda a: 2 * (a - 1))
    longest = 2 * (1 - epsilon)
    for a in np.linspace(0.0013, 2.5, 97):
        passes = [
            linesearch.passes_percentage(phi, a, fraction=epsilon),
            linesearch.passes_armijo(phi, a, epsilon=epsilon),
            linesearch.passes_goldstein(phi, a, epsilon=epsilon),
            linesearch.passes_wolfe(phi, a, epsilon=epsilon),
        ]
        assert passes == [
            abs(a - 1) <= epsilon,
            longest / 2 < a <= longest,
            2 * epsilon < a <= longest,
            epsilon <= a <= longest,
        ]


@every
@seeds
def test_a_wavy_line_is_always_descended(search, seed):
    rng = np.random.default_rng(seed)
    w, first = rng.uniform(1, 30), 10 ** rng.uniform(-3, 3)
    phi = line(
        lambda a: (a - 2) ** 2 - math.sin(w * a),
        lambda a: 2 * (a - 2) - w * math.cos(w * a),
    )
    a = search(phi, first)
    assert a > 0 and phi(a) < phi.value0
    if search is linesearch.exact:
        assert phi.slope(a - 1e-7) < 0 < phi.slope(a + 1e-7)


@every
def test_a_trial_outside_the_domain_is_shortened(search):
    phi = line(lambda a: -5 * a - math.log(1 - a), lambda a: 1 / (1 - a) - 5)
    a = search(phi, 1e6)
    assert 0 < a < 1 and phi(a) < 0


@every
@pytest.mark.parametrize("claimed", [1.0, 0.0, -1.0])
def test_a_line_that_rises_stalls_whatever_its_slope_claims(search, claimed):
    with pytest.raises(Stop) as stop:
        search(line(lambda a: 1 + a, lambda a: claimed))
    assert stop.value.status is Status.STALLED


@pytest.mark.parametrize("name", ["exact", "armijo", "goldstein"])
def test_a_line_that_falls_for_ever_is_unbounded(name):
    with pytest.raises(Stop) as stop:
        getattr(linesearch, name)(line(lambda a: -a, lambda a: -1.0))
    assert stop.value.status is Status.UNBOUNDED


@pytest.mark.parametrize(
    ("name", "option", "value"),
    [
        ("exact", "a", 0.0),
        ("exact", "limit", -1.0),
        ("backtracking", "shrink", 1.0),
        ("armijo", "grow", 1.0),
        ("armijo", "epsilon", math.nan),
        ("goldstein", "epsilon", 0.5),
    ],
)
def test_bad_options_are_refused(name, option, value):
    phi = line(lambda a: (a - 1) ** 2, lambda a: 2 * (a - 1))
    with pytest.raises(ValueError, match=f"{option} is"):
        getattr(linesearch, name)(phi, **{option: value})
