import heapq

import numpy as np
import pytest

from tests.homework.marking import accepts, rejects, variant


def test_hw_the_problem_moves():
    rng, x = np.random.default_rng(0), np.linspace(-4, 4, 4001)
    for _ in range(100):
        c, delta, t = rng.uniform(0.5, 3), rng.uniform(0.01, 1), rng.uniform(0.01, 1)
        f = c * x**2 / 2 + rng.uniform(0, 0.1) * np.sin(5 * x) ** 2
        noise = rng.uniform(-delta, delta, x.size)
        assert abs(x[np.argmin(f + noise)]) <= 2 * np.sqrt(delta / c)
        w = rng.uniform(0.1, 5)
        tilt = t / w * np.sin(w * x + rng.uniform(0, 6))
        assert abs(x[np.argmin(f + tilt)]) <= 2 * t / c
        flat = np.maximum(c * x**2 / 2 - delta, delta)
        assert max(abs(flat - c * x**2 / 2)) <= delta + 1e-12
        assert np.isclose(x[flat == delta].max(), 2 * np.sqrt(delta / c), atol=2e-3)


def sawtooth_search(f, a, b, L, tol):
    x, y = np.array([a, b]), np.array([f(a), f(b)])
    while True:
        heights = (y[:-1] + y[1:] - L * np.diff(x)) / 2
        i = np.argmin(heights)
        if y.min() - heights[i] <= tol:
            return x[np.argmin(y)], heights[i]
        new = (x[i] + x[i + 1]) / 2 + (y[i] - y[i + 1]) / (2 * L)
        x, y = np.insert(x, i + 1, new), np.insert(y, i + 1, f(new))


def with_a_heap(f, a, b, L, tol):
    """It stores no values, breaks ties to the right, and tests after evaluating."""

    def notch(u, v):
        x = u + (f(u) - f(v) + L * (v - u)) / (2 * L)
        return f(u) - L * (x - u), -x, u, v

    heap, best = [notch(a, b)], min(b, a, key=f)
    while True:
        bound, x, u, v = heapq.heappop(heap)
        best = min(best, -x, key=f)
        if f(best) - bound <= tol:
            return [best, bound]
        heapq.heappush(heap, notch(u, -x))
        heapq.heappush(heap, notch(-x, v))


def test_hw_the_problem_sawtooth():
    accepts(variant(sawtooth_search, "np.array([f(a), f(b)])", "f(np.array([a, b]))"))
    accepts(sawtooth_search, with_a_heap)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        (" + (y[i] - y[i + 1]) / (2 * L)", "", "off the middle"),
        ("+ (y[i] - y[i + 1])", "- (y[i] - y[i + 1])", "not a lowest point"),
        ("x[np.argmin(y)]", "x[0]", "not the best"),
        (", heights[i]", ", y.min()", "not the lowest height"),
        ("<= tol", "<= 3 * tol", "still above tol"),
        ("<= tol", "<= 0", "goes on"),
        ("np.array([f(a), f(b)])", "f(np.linspace(a, b, 999))", "two ends"),
        ("x[np.argmin(y)]", "x[1 + np.argmin(y[1:])]", "not the best"),
        ("x[np.argmin(y)]", "x[np.argmin(y[:-1])]", "not the best"),
        ("x[np.argmin(y)]", "new", "best"),
        ("y.min() - heights[i]", "min(y[i : i + 2]) - heights[i] + tol / 2", "goes on"),
        ("y.min() - heights[i]", "min(0, *y) - heights[i]", "still above tol"),
    ],
)
def test_mistakes_in_sawtooth_search(old, new, says):
    rejects(sawtooth_search, old, new, says)


def test_hw_the_problem_random():
    """The ball of radius r fills a share C rⁿ of the cube, so the best of N points has
    r ∝ N^(−1/n). The slope is −1/n, and a digit costs 10ⁿ times the points."""
    rng, counts = np.random.default_rng(0), np.array([100, 1000, 10_000])
    for n in (1, 2, 4, 8):
        best = []
        for _ in range(100):
            lengths = np.linalg.norm(rng.uniform(-1, 1, (counts[-1], n)), axis=1)
            best.append([lengths[:N].min() for N in counts])
        slope = np.polyfit(np.log(counts), np.log(np.median(best, axis=0)), 1)[0]
        assert np.isclose(slope, -1 / n, rtol=0.15)
