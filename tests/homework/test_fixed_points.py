import math

import numpy as np
import pytest

from tests.homework.marking import accepts, rejects, variant


def test_hw_fixed_points_compact():
    """|x − T(x)| is a descent function. For the sine, xₖ is about √(3/k)."""
    rng = np.random.default_rng(0)
    for _ in range(20):
        # The sine of a rotation maps the unit ball into itself, with slope 1 at 0.
        U = np.linalg.qr(rng.normal(size=(3, 3)))[0]
        x, y = rng.uniform(-0.5, 0.5, (2, 3))
        assert np.linalg.norm(np.sin(U @ x) - np.sin(U @ y)) < np.linalg.norm(x - y)
        X = [x]
        for _ in range(2000):
            X.append(np.sin(U @ X[-1]))
        assert np.all(np.diff(np.linalg.norm(np.diff(X, axis=0), axis=1)) < 0)
        assert np.linalg.norm(X[-1]) < math.sqrt(3 * 3 / 2000)
    x = 1.0
    for _ in range(10_000):
        x = math.sin(x)
    assert math.isclose(x, math.sqrt(3 / 10_000), rel_tol=1e-3)
    assert 1 - 1e-4 < math.sin(x) / x < 1


def steffensen_iterates(T, x, steps):
    X = [x]
    for _ in range(steps):
        y = T(x)
        z = T(y)
        if z - 2 * y + x != 0:
            x = x - (y - x) ** 2 / (z - 2 * y + x)
        X.append(x)
    return np.array(X)


def by_the_slope(T, x, steps):
    while True:
        yield x
        y = T(x)
        if abs(y - x) > 1e-14 and (slope := (T(y) - y) / (y - x)) != 1:
            x = (y - slope * x) / (1 - slope)


def test_hw_fixed_points_steffensen():
    accepts(steffensen_iterates, by_the_slope)
    accepts(variant(steffensen_iterates, "x - (y - x) ** 2", "z - (z - y) ** 2"))
    accepts(variant(steffensen_iterates, "x - (y - x) ** 2", "(x * z - y * y)"))
    errors = abs(steffensen_iterates(lambda x: 20 / x, 2.0, 5) - math.sqrt(20))
    assert np.isclose(errors[5] / errors[4] ** 2, 1 / (2 * math.sqrt(20)), rtol=0.01)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("x - (y - x) ** 2 / (z - 2 * y + x)", "z", "plain fixed-point"),
        ("x - (y - x) ** 2", "x + (y - x) ** 2", "check the signs"),
        ("x - (y - x) ** 2", "z - (y - x) ** 2", "meets the diagonal"),
        ("z - 2 * y + x != 0", "True", "fixed point already"),
        ("T(y)", "T(T(x))", "calls T more than"),
        ("X = [x]", "X = []", "the start included"),
        ("z - 2 * y + x != 0", "y != x", "never meets"),
        (
            "        X.append(x)",
            "        else:\n            x = z\n        X.append(x)",
            "never meets",
        ),
        (
            "        X.append(x)",
            "        else:\n            x = y\n        X.append(x)",
            "never meets",
        ),
        (
            "        X.append(x)",
            "        else:\n            break\n        X.append(x)",
            "fixed point already",
        ),
        (
            "!= 0:\n            x = x - (y - x) ** 2 / (z - 2 * y + x)",
            "< np.inf:\n            x = x - (y - x) ** 2 / (z - 2 * y + x + 1e-30)",
            "never meets",
        ),
        ("!= 0", "> 1e-12", "meets the diagonal"),
    ],
)
def test_mistakes_in_steffensen_iterates(old, new, says):
    rejects(steffensen_iterates, old, new, says)


def test_hw_fixed_points_stall():
    """A step below half the spacing of the numbers near x is rounded away. The error
    is then that half spacing over 1 − γ = 2a√20, so it grows like 1/a."""
    root = math.sqrt(20)
    for a in (1e-2, 1e-3, 1e-4, 1e-5):
        x = 4.0
        while (new := x - a * (x**2 - 20)) != x:
            x = new
        assert math.isclose(root - x, math.ulp(root) / 2 / (2 * a * root), rel_tol=0.2)
