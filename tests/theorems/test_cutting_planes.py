import numpy as np
from scipy.optimize import linprog

from optlib.algorithms.basics import Smooth, SmoothMap, run
from optlib.algorithms.cutting_planes import (
    cut_ellipsoid,
    ellipsoid_method,
    kelley_method,
)


def unit(rng, *shape):
    z = rng.normal(size=shape)
    return z / np.linalg.norm(z, axis=-1, keepdims=True)


def ball(center, radius, power=2):
    """‖x − center‖^power ≤ radius^power, which is convex if the power is 1 or more."""

    def distance(x):
        return np.linalg.norm(x - center)

    return SmoothMap(
        lambda x: distance(x) ** power - radius**power,
        lambda x: power * distance(x) ** (power - 2) * (x - center),
    )


def test_kelley_rises_to_the_minimum():
    """thm-kelley, on balls and on polytopes with ties. It needs both hypotheses."""
    rng = np.random.default_rng(0)
    for n in (1, 2, 2, 3):
        c, center, side = unit(rng, n), unit(rng, n), np.full(n, 3.0)
        A = rng.integers(-1, 2, (6, n))
        polytope = SmoothMap(lambda x, A=A: A @ x - 1, lambda x, A=A: A)
        tied = linprog(-A[0], A, np.ones(6), bounds=(-3, 3)).fun
        for cost, g, least in [
            (c, ball(center, 1), c @ center - 1),
            (-1.0 * A[0], polytope, tied),
        ]:
            path = run(kelley_method(cost, g, -side, side, tol=1e-4))
            values = np.array([cost @ point.x for point in path])
            assert (np.diff(values) > -1e-9).all() and values.max() < least + 1e-9
            assert g(path[-1].x).max() <= 1e-4 and values[-1] > least - 1e-3
        for g, box in [(ball(0, 1, power=0.2), side), (ball(0, 1), side / 10)]:
            last = run(kelley_method(c, g, -box, box), maxiter=10)[-1]
            assert abs(c @ last.x + 1) > 0.1  # Not convex, or the box is too small.


def test_the_next_ellipsoid_holds_the_cap_and_is_smaller():
    """thm-ellipsoid-volume. A shallow cut, a < 0, does not shrink it enough."""
    rng = np.random.default_rng(0)
    for n in rng.integers(2, 8, 40):
        F = np.linalg.qr(rng.normal(size=(n, n)))[0] * 10 ** rng.uniform(-2, 2, n)
        x, s = rng.normal(size=(2, n))
        v = s @ F / np.linalg.norm(s @ F)
        across = unit(rng, 50, n)
        across -= np.outer(across @ v, v)
        across /= np.linalg.norm(across, axis=1, keepdims=True)
        for a in (0, rng.uniform(), 0.999, -0.5 / n):
            center, F_next = cut_ellipsoid(x, F, s, a)
            t = np.linspace(a, 1, 50)[:, None]
            cap = x + (np.sqrt(1 - t**2) * across - t * v) @ F.T
            lengths = np.linalg.norm(np.linalg.solve(F_next, (cap - center).T), axis=0)
            assert abs(lengths.max() - 1) < 1e-5
            ratio = abs(np.linalg.det(np.linalg.solve(F, F_next)))
            assert (ratio < np.exp(-1 / (2 * n))) == (a >= 0)


def excess(f, g, n, r, eta, deep=True):
    """U after the theorem's number of cuts from the unit ball, where f* = 0."""
    steps = ellipsoid_method(f, g, np.zeros(n), np.eye(n), deep_f=deep, deep_g=deep)
    cuts = int(np.ceil(2 * n**2 * np.log(1 / (eta * r))))
    return run(steps, "gap", tol=1e-12, maxiter=cuts)[:cuts][-1].notes["upper"]


def cone(tip):
    """The 1-norm of x − tip."""
    return Smooth(lambda x: abs(x - tip).sum(), lambda x: np.sign(x - tip))


def test_the_ellipsoid_method_meets_its_count():
    """thm-ellipsoid-steps. It needs the minimizer, the inner ball and convexity."""
    rng = np.random.default_rng(0)
    for n in (1, 2, 2, 3):
        for eta, deep in [(0.9, False), (0.01, False), (0.01, True)]:
            center, r = 0.5 * unit(rng, n), rng.choice([0.01, 0.4])
            f, V = cone(center + r * unit(rng, n)), 2 * r * np.sqrt(n)
            assert excess(f, ball(center, r), n, r, eta, deep) <= eta * V
    for tip in unit(rng, 3, 2):
        assert excess(cone(2 * tip), ball(0, 3), 2, 1, 0.01) > 0.01 * 3 * np.sqrt(2)
        assert excess(cone(tip / 2), ball(tip / 2, 0), 2, 0.1, 0.1, False) == np.inf
    cubic = Smooth(  # On [−1, 1] it is 0 at −1, and has a local minimum near 0.4.
        lambda x: (x[0] + 1) * ((x[0] - 0.5) ** 2 + 0.2),
        lambda x: (x - 0.5) ** 2 + 0.2 + 2 * (x + 1) * (x - 0.5),
    )
    assert excess(cubic, ball(0, 2), 1, 1, 0.01) > 0.1
