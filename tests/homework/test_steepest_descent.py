import numpy as np
import pytest

from optlib_homework._problem import positive_definite
from tests.homework.marking import accepts, rejects


def test_hw_steepest_descent_diagonal():
    rng = np.random.default_rng(0)
    for _ in range(200):
        units = np.exp(rng.normal(size=2))
        Q = positive_definite(rng, 2, rng.uniform(1, 50)) * np.outer(units, units)
        rho = abs(Q[0, 1]) / np.sqrt(Q[0, 0] * Q[1, 1])

        def kappa(D, Q=Q):
            return np.linalg.cond(Q / np.sqrt(np.outer(D, D)))

        assert np.isclose(kappa(np.diag(Q)), (1 + rho) / (1 - rho))
        assert kappa(np.exp(rng.normal(size=2))) >= kappa(np.diag(Q))


def scaled_descent(times_Q, b, D, x, steps):
    X, g = [x], times_Q(x) - b
    for _ in range(steps):
        d = -g / D
        Qd = times_Q(d)
        a = -(g @ d) / (d @ Qd)
        x = x + a * d
        g = g + a * Qd
        X.append(x)
    return np.array(X)


def in_new_units(times_Q, b, D, x, steps):
    """Plain steepest descent in y = √D x, with the residual for the gradient."""
    root = np.sqrt(D)
    y, r = root * x, (b - times_Q(x)) / root
    while True:
        yield y / root
        change = times_Q(r / root) / root
        a = np.sum(r**2) / np.sum(r * change)
        y += a * r
        r -= a * change


def test_hw_steepest_descent_scaled():
    accepts(scaled_descent, in_new_units)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("-g / D", "-g", "D was not used"),
        ("-g / D", "-g * D", "Divide by it"),
        ("-(g @ d)", "(g @ d)", "downhill"),
        ("-(g @ d)", "(d @ d)", "still slopes"),
        ("g + a * Qd", "times_Q(x) - b", "products with Q"),
        ("[x], ", "[], ", "the start included"),
        ("x = x + a * d", "x += a * d", "overwrote"),
        ("-g / D", "-g / np.sqrt(D)", "not along -g / D"),
        ("g + a * Qd", "g - a * Qd", "Step 1"),
        ("-(g @ d) / (d @ Qd)", "min(1, -(g @ d) / (d @ Qd))", "still slopes"),
    ],
)
def test_mistakes_in_scaled_descent(old, new, says):
    rejects(scaled_descent, old, new, says)


def test_hw_steepest_descent_typical():
    """In the plane the first gradient, which is steep, fixes the ratio for good. With
    many variables the middle components die, and the two extreme ones even out.
    """
    rng, medians = np.random.default_rng(0), []
    for n in (2, 50):
        Q, x = np.linspace(1, 20, n), rng.normal(size=(100, n))
        for _ in range(40):
            x /= np.sqrt(x**2 @ Q)[:, None]  # Now f is 1/2.
            g = Q * x
            x = x - (np.sum(g**2, axis=1) / (g**2 @ Q))[:, None] * g
        medians.append(np.median(x**2 @ Q) / (19 / 21) ** 2)
    assert medians[0] < 0.2 and 0.95 < medians[1] <= 1
