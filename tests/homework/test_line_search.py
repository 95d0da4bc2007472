import numpy as np
import pytest

from optlib import linesearch
from optlib.roots import convergence_order
from optlib_homework._problem import positive_definite
from tests.homework.marking import accepts, rejects


def goldstein_steps(phi, slope0, c1, steps):
    share = (phi(steps) - phi(0 * steps)) / (steps * slope0)
    return steps[(c1 <= share) & (share <= 1 - c1)]


def test_hw_line_search_goldstein():
    """The bound is attained by f = L‖x‖²/2, along any descent direction."""
    rng = np.random.default_rng(0)
    for _ in range(100):
        Q, (x, d) = positive_definite(rng, 3, 5), rng.normal(size=(2, 3))
        g, L, c1 = Q @ x + np.cos(x), 5 + 1, rng.uniform(0.01, 0.45)
        d = -np.sign(g @ d) * d

        def phi(a, Q=Q, x=x, d=d):
            y = x + np.outer(a, d)
            return np.sum(y @ Q * y / 2 + np.sin(y), axis=1)

        a_hat = -(g @ d) / (L * d @ d)
        good = goldstein_steps(phi, g @ d, c1, a_hat * np.geomspace(1e-3, 1e3, 3000))
        assert good.min() >= 2 * c1 * a_hat
        assert np.all(phi(0) - phi(good) >= 2 * c1**2 * (g @ d) ** 2 / (L * d @ d))
    good = goldstein_steps(lambda a: (a - 1) ** 2, -2, 0.2, np.linspace(0.01, 2, 9999))
    assert good.min() == pytest.approx(2 * 0.2, abs=1e-3)


def parabolic_backtracking(phi, phi0, slope0, a, c1):
    trials = [a]
    while (value := phi(a)) > phi0 + c1 * a * slope0:
        lowest = -slope0 * a**2 / (2 * (value - phi0 - a * slope0))
        a = min(max(lowest, a / 10), a / 2)
        trials.append(a)
    return trials


def by_shares(phi, phi0, slope0, a, c1):
    """It works with the share of the tangent's promise that a trial keeps."""
    yield a
    kept = (phi(a) - phi0) / (a * slope0)
    if kept < c1:
        shorter = a * np.clip(0.5 / (1 - kept), 0.1, 0.5)
        yield from by_shares(phi, phi0, slope0, shorter, c1)


def test_hw_line_search_parabolas():
    """A failed trial lies above the tangent at 0, so the parabola opens upward."""
    accepts(parabolic_backtracking, by_shares)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("min(max(lowest, a / 10), a / 2)", "a / 2", "not the lowest point"),
        ("max(lowest, a / 10)", "lowest", "< a/10"),
        ("min(max(lowest, a / 10), a / 2)", "max(lowest, a / 10)", "> a/2"),
        ("(value - phi0", "(phi(a) - phi0", "too many values"),
        ("+ c1 * a * slope0", "- c1 * a * slope0", "sufficient decrease"),
        ("[a]", "[]", "begin with a"),
        ("+ c1 * a * slope0", "+ 1e-4 * a * slope0", "sufficient decrease"),
        (
            "min(max(lowest, a / 10), a / 2)",
            "lowest if a / 10 <= lowest <= a / 2 else a / 2",
            "not the lowest point",
        ),
        (
            "min(max(lowest, a / 10), a / 2)",
            "min(max(lowest, trials[0] / 10), a / 2)",
            "not the lowest point",
        ),
        ("+ c1 * a * slope0", "+ c1 * slope0", "fails on case"),
        ("> phi0 + c1", "> c1", "fails on case"),
        ("+ c1 * a * slope0", "+ a * slope0 / 2", "It goes on"),
    ],
)
def test_mistakes_in_parabolic_backtracking(old, new, says):
    rejects(parabolic_backtracking, old, new, says)


@pytest.mark.parametrize("fifth", [0, 1])
def test_hw_line_search_symmetric(fifth):
    """The third derivative vanishes at 0. So Newton gives about 4x³, and the secant
    method 2uv(u + v) from u and v, whence p² = p + 2. A term x⁵ changes neither."""
    f = np.polynomial.Polynomial([0, 0, 1, 0, 1, fifth])
    tight = {"jac": f.deriv(), "tol": 1e-30}
    x = linesearch.newton(f, 0.1, hess=f.deriv(2), **tight).history.x[:, 0]
    y = linesearch.false_position(f, 0.2, 0.1, **tight).history.x[:, 0]
    assert convergence_order(x, floor=1e-20)[0] == pytest.approx(3, abs=0.05)
    assert convergence_order(y, floor=1e-20)[0] == pytest.approx(2, abs=0.05)
    assert x[2] / x[1] ** 3 == pytest.approx(4, rel=0.02)
    assert y[5] / (y[3] * y[4] * (y[3] + y[4])) == pytest.approx(2, rel=0.02)
