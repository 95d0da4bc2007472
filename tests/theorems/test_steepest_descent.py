import numpy as np
from numpy.polynomial import Polynomial

from optlib.algorithms.basics import Smooth, run
from optlib.algorithms.gradient_descent import steepest_descent
from optlib.algorithms.line_search import exact


def test_global_convergence():
    """thm-steepest-global, on tilted double wells, by each ray's lowest point."""
    rng = np.random.default_rng(0)
    for _ in range(12):
        n = rng.integers(1, 4)
        w, b, x = rng.uniform(1, 3, n), *rng.normal(size=(2, n))

        def f(x, w=w, b=b):
            return (x**4 - w * x**2 + b * x).sum(axis=-1)

        nodes = np.linspace(-2, 2, 5)
        for _ in range(200):
            g = 4 * x**3 - 2 * w * x + b
            if np.linalg.norm(g) < 1e-4:
                break
            d = -g / np.linalg.norm(g)
            phi = np.polyfit(nodes, f(x + np.outer(nodes, d)), 4)
            steps = np.roots(np.polyder(phi)).real.clip(0)
            x = min(x + np.outer(steps, d), key=f)
        assert np.linalg.norm(g) < 1e-4


def test_global_convergence_needs_a_continuous_gradient():
    """thm-steepest-global: on a convex f with a kink, the limit is no minimizer."""

    def f(x):
        u, v = x
        cone = np.sqrt(u**2 + 4 * v**2) if abs(v) < u else (u + 4 * abs(v)) / 5**0.5
        return max(cone, -u - 9)

    def jac(x):
        u, v = x
        return (
            [u, 4 * v] / f(x) if abs(v) < u else np.array([1, 4 * np.sign(v)]) / 5**0.5
        )

    path = run(steepest_descent(Smooth(f, jac), np.array([4.0, 1])), maxiter=25)
    assert np.linalg.norm(path[-1].x) < 1e-4 and f([-1, 0]) < -0.4
    assert min(np.linalg.norm(jac(point.x)) for point in path) > 1


def test_the_listing_may_miss_the_lowest_point_of_the_ray():
    """thm-steepest-global asks more than `exact` gives, unless f is convex."""
    p = Polynomial.fromroots([1, 2, 6]).integ()
    phi = Smooth(lambda x: p(x[0]), p.deriv()).along(np.zeros(1), np.ones(1))
    assert phi(exact(phi, 0.7)) > phi(6) + 1


def shares(Q, x, stretch=1.0):
    """What each of five steps leaves of ½xᵀQx."""
    left = []
    for _ in range(5):
        g = Q @ x
        new = x - stretch * (g @ g) / (g @ Q @ g) * g
        left.append((new @ Q @ new) / (x @ Q @ x))
        if np.linalg.norm(new) < 1e-9 * np.linalg.norm(x):
            break
        x = new
    return np.array(left)


def test_kantorovich():
    """thm-kantorovich, with repeated eigenvalues, n = 1, and the case of equality."""
    rng, inexact, indefinite = np.random.default_rng(0), 0, 0
    for _ in range(200):
        n = rng.integers(1, 6)
        values = np.sort(rng.choice([1, 1, 2.5, 7, 40, 1000], n))
        V, x = np.linalg.qr(rng.normal(size=(n, n)))[0], rng.normal(size=n)
        Q, kappa = V * values @ V.T, values[-1] / values[0]
        bound = ((kappa - 1) / (kappa + 1)) ** 2
        assert shares(Q, x).max() <= bound + 1e-9
        worst = V[:, 0] / values[0] + V[:, -1] / values[-1]
        assert np.allclose(shares(Q, worst), bound, atol=1e-7)
        inexact += shares(Q, worst, stretch=0.5)[0] > bound + 1e-6
        values[0] *= -0.9
        indefinite += abs(shares(V * values @ V.T, x)).max() > 1
    assert inexact > 100 and indefinite > 20
