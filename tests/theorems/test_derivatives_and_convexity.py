"""Random searches for a counter-example to the theorems of Chapter 2."""

import numpy as np
from scipy.optimize import linprog


def test_taylor():
    """thm-taylor: some point of the segment gives the remainder, if f is smooth."""
    rng = np.random.default_rng(0)
    kinked = 0
    for _ in range(100):
        n = rng.integers(1, 4)
        W, x = rng.normal(size=(3, n)), rng.normal(size=n)
        p = rng.choice([0, 0.1, 3]) * rng.normal(size=n)
        z = (x + np.linspace(0, 1, 400)[:, None] * p) @ W.T  # f is the sum of sin Wx.
        rise = np.sin(z[-1]).sum() - np.sin(z[0]).sum()
        slopes, curvatures = np.cos(z) @ (W @ p), -np.sin(z) @ (W @ p) ** 2
        for remainder, values in [(rise, slopes), (rise - slopes[0], curvatures / 2)]:
            assert values.min() - 1e-9 <= remainder <= values.max() + 1e-9
        # The sum of |Wx| has only a few slopes, and the mean may be none of them.
        rise = abs(z[-1]).sum() - abs(z[0]).sum()
        kinked += abs(np.sign(z) @ (W @ p) - rise).min() > 0.01
    assert kinked > 5


def widest_gap(points, y):
    """The most by which aᵀy can exceed every aᵀx, with no entry of a beyond ±1."""
    rows = np.column_stack([points - y, np.ones(len(points))])
    cost, bounds = np.r_[0 * y, -1], [(-1, 1)] * len(y) + [(None, None)]
    return -linprog(cost, rows, np.zeros(len(points)), bounds=bounds).fun


def test_separation():
    """thm-separation: for the hull of a few points on an ellipsoid."""
    rng = np.random.default_rng(0)
    for _ in range(15):
        n = rng.integers(1, 4)
        B = rng.normal(size=(n, n))
        sphere = rng.normal(size=(rng.integers(2, 8), n))  # Few points: a flat hull.
        sphere /= np.linalg.norm(sphere, axis=1, keepdims=True)
        points = sphere @ B
        assert widest_gap(points, 1.5 * points[0]) > 1e-6
        a = np.linalg.solve(B, sphere[0])  # The normal at a point of the boundary.
        assert (points @ a).max() <= points[0] @ a + 1e-9
        # Not convex: the points alone, without their hull. Not closed: the hull less
        # one corner. Neither holds y, and yet no plane lies strictly between.
        assert widest_gap(points, points.mean(axis=0)) < 1e-7
        assert widest_gap(points, points[0]) < 1e-7


def test_convexity_tests():
    """thm-convexity-tests: chords, tangents and the Hessian agree on an open set."""
    rng = np.random.default_rng(0)
    verdicts = []
    for _ in range(100):
        n = rng.integers(1, 4)
        V = np.linalg.qr(rng.normal(size=(n, n)))[0]
        spectrum = rng.choice([-1, 0, 1], n)
        Q = V * spectrum @ V.T
        x, y = rng.normal(size=(2, 300, n))
        theta = rng.uniform(size=300)
        z = theta[:, None] * x + (1 - theta[:, None]) * y
        fx, fy, fz = (np.sum(v @ Q * v, axis=1) / 2 for v in (x, y, z))
        chords = np.all(fz <= theta * fx + (1 - theta) * fy + 1e-9)
        tangents = np.all(fy >= fx + np.sum(x @ Q * (y - x), axis=1) - 1e-9)
        assert chords == tangents == (spectrum.min() >= 0)
        # A line is convex but not open. On it f can be convex with an indefinite Q.
        verdicts.append((chords, V[:, 0] @ Q @ V[:, 0] > 0.5))
    assert {(True, True), (False, True)} <= set(verdicts)


def test_local_is_global():
    """thm-local-is-global: on a grid of a line, with flat pieces and kinks."""
    rng = np.random.default_rng(0)

    def holds(values):
        padded = np.r_[np.inf, values, np.inf]
        local = (values <= padded[:-2]) & (values <= padded[2:])
        gapless = all(np.all(np.diff(np.flatnonzero(values <= c)) == 1) for c in values)
        return gapless and np.all(values[local] == values.min())

    broken = 0
    for _ in range(100):
        slopes = rng.integers(-2, 3, rng.integers(1, 9))
        assert holds(np.cumsum(np.sort(slopes)))
        broken += not holds(np.cumsum(slopes))
    assert broken > 10
    # A convex f on two separate intervals has a local minimizer in each.
    x = np.r_[-3, -2, np.inf, 1, 2]
    assert not holds(x**2)


def test_convex_maximum():
    """thm-convex-maximum: no point of a hull beats its corners, if f is convex."""
    rng = np.random.default_rng(0)
    beaten = 0
    for _ in range(100):
        n, count = rng.integers(1, 4), rng.integers(1, 6)
        corners = rng.normal(size=(count, n))
        inside = rng.dirichlet(np.ones(count), 200) @ corners
        B = rng.normal(size=(n, rng.integers(0, n + 1)))  # f may be linear.
        c = rng.normal(size=n)
        at_corners, within = (np.sum((x @ B) ** 2, axis=1) for x in (corners, inside))
        assert max(within + inside @ c) <= max(at_corners + corners @ c) + 1e-9
        beaten += max(-within) > max(-at_corners) + 0.01
    assert beaten > 10
