import numpy as np
import pytest
from numpy.polynomial import Polynomial

from optlib.algorithms.basics import Smooth, run
from optlib.algorithms.line_search import backtracking, wolfe
from optlib.algorithms.one_variable import (
    cubic_fit,
    newton_fit,
    quadratic_fit,
    secant_fit,
)

# Each fit, and the powers of e(k−2), e(k−1) and e(k) in its law.
FITS = {
    "newton": (lambda f, x: newton_fit(f.deriv(), f.deriv(2), x[2]), [2]),
    "secant": (lambda f, x: secant_fit(f.deriv(), *x[1:]), [1, 1]),
    "quadratic": (lambda f, x: quadratic_fit(f, *x), [1, 1, 0]),
    "cubic": (lambda f, x: cubic_fit(f, f.deriv(), *x[1:]), [2, 1]),
}


def constants(name, f, starts):
    """The errors, and the C that each step needs after errors that fell. x* = 0."""
    fit, powers = FITS[name]
    e = np.abs([at.x for at in run(fit(f, starts), abs, tol=1e-12, maxiter=30)])
    windows = [e[k - len(powers) : k + 1] for k in range(len(powers), len(e))]
    falling = [w for w in windows if np.all(np.diff(w[:-1]) < 0) and w[-1] > 1e-12]
    return e, [w[-1] / np.prod(w[:-1] ** powers) for w in falling]


@pytest.mark.parametrize("name", FITS)
def test_orders_of_the_fits(name):
    """thm-fit-orders, from starts in any order. It fails if f″(x*) = 0."""
    rng, seen = np.random.default_rng(0), []
    for _ in range(25):
        f = Polynomial([0, 0, 1, *rng.uniform(-1, 1, 3)])
        e, needed = constants(name, f, rng.uniform(-0.05, 0.05, 3))
        assert e[-1] <= 1e-12
        seen += needed
    assert 0.1 < max(seen) < 10
    flat = Polynomial([0, 0, 0, 0, 1])
    e, needed = constants(name, flat, [0.05, 0.04, 0.03])
    if name == "cubic":  # The fitted cubic has no minimizer, so there is no step.
        assert list(e) == [0.04, 0.03]
    else:
        assert max(needed) > 1e3


def wavy(rng):
    """A function that is bounded below and seldom convex, with a start and its L."""
    n = rng.integers(1, 5)
    A, w = rng.normal(size=(rng.integers(1, 5), n)), rng.uniform(0, 3, n)
    f = Smooth(
        lambda x: np.sum((A @ x) ** 2) / 2 + w @ (1 + np.cos(x)),
        lambda x: A.T @ (A @ x) - w * np.sin(x),
    )
    return f, 3 * rng.normal(size=n), np.linalg.norm(A, 2) ** 2 + w.max()


def downhill(rng, g):
    d = rng.normal(size=g.size) * 10 ** rng.uniform(-2, 2)
    return -np.sign(g @ d) * d


def line(f, slope):
    return Smooth(lambda x: f(x[0]), slope).along(np.zeros(1), np.ones(1))


def test_zoutendijk():
    """thm-wolfe-decrease: the steps exist, and the sum has the bound of the proof."""
    rng = np.random.default_rng(0)
    for _ in range(60):
        (f, x, L), (c1, c2) = wavy(rng), np.sort(rng.uniform(0.01, 0.99, 2))
        first, total = f(x), 0
        for _ in range(8):
            d = downhill(rng, f.gradient(x))
            phi = f.along(x, d)
            if (term := phi.slope0**2 / (d @ d)) < 1e-8:
                break
            a = wolfe(phi, c1=c1, c2=c2)
            assert phi(a) <= phi(0) + c1 * a * phi.slope0
            assert abs(phi.slope(a)) <= c2 * abs(phi.slope0)
            x, total = x + a * d, total + term
        assert c1 * (1 - c2) / L * total <= first - f(x) + 1e-12


def test_zoutendijk_needs_each_hypothesis():
    """thm-wolfe-decrease, less a lower bound, smoothness, or one of the conditions."""
    for phi in (
        line(lambda a: -a, lambda a: -np.ones(1)),
        line(lambda a: abs(a - np.pi), lambda a: np.where(a < np.pi, -1, 1)),
    ):
        assert abs(phi.slope(wolfe(phi))) > 0.9 * abs(phi.slope0)
    k, c1, c2 = np.arange(30), 1e-4, 0.9
    for sign in (1, -1):  # Steps too short, and too long, on x².
        x = sign**k * (1 + 0.5**k)
        old, new = x[:-1], x[1:]
        decrease = new**2 <= old**2 + c1 * 2 * old * (new - old)
        curvature = new * (new - old) >= c2 * old * (new - old)
        kept, dropped = (decrease, curvature) if sign == 1 else (curvature, decrease)
        assert kept.all() and not dropped.all() and np.all(abs(2 * x) > 2)


def test_backtracking():
    """thm-backtracking. The bound is nearly met, and fails with half the true L."""
    rng, margins = np.random.default_rng(0), []
    for _ in range(400):
        (f, x, L), (c1, rho) = wavy(rng), rng.uniform(0.05, 0.95, 2)
        d, first = downhill(rng, f.gradient(x)), 10 ** rng.uniform(-2, 3)
        phi = f.along(x, d)
        a = backtracking(phi, first, c1=c1, rho=rho)
        if a != first:
            margins.append(a / (2 * rho * (1 - c1) * abs(phi.slope0) / (L * d @ d)))
    assert len(margins) > 100 and 1 - 1e-9 < min(margins) < 2
    uphill = line(lambda a: a, lambda a: np.ones(1))  # It is L-smooth with L = 1.
    assert backtracking(uphill) < 1e-100
