import numpy as np
import pytest
from scipy.linalg import eigh, orth
from scipy.optimize import brentq

from optlib import problems, unconstrained
from optlib.algorithms.basics import Smooth, run
from optlib.algorithms.trust_regions import trust_region_method
from tests.homework.marking import accepts, rejects, variant


def test_hw_trust_regions_rough():
    rng = np.random.default_rng(0)
    for _ in range(300):
        M, g = rng.normal(size=(4, 4)), rng.normal(size=4)
        H, theta = M + M.T + rng.uniform(0, 6) * np.eye(4), rng.uniform(0.3, 1)
        mu = max(-np.linalg.eigvalsh(H)[0], 0) + rng.exponential()
        p = -np.linalg.solve(H + mu * np.eye(4), g)
        radius = np.linalg.norm(p) / theta * rng.choice([1, rng.uniform(0.2, 1)])
        s = unconstrained.exact_step(H, g, radius)
        assert (g + H @ p / 2) @ p <= theta**2 * (g + H @ s / 2) @ s


def subspace_step(H, g, radius):
    V = np.column_stack([g, np.linalg.solve(H, g)])
    Z = np.linalg.qr(V)[0]
    return Z @ unconstrained.exact_step(Z.T @ H @ Z, Z.T @ g, radius)


def test_hw_trust_regions_plane():

    def by_a_root(H, g, radius):
        Z = orth(np.column_stack([g, np.linalg.solve(H, g)]))
        curvatures, U = eigh(Z.T @ H @ Z)

        def p(mu):
            return -Z @ U @ (g @ Z @ U / (curvatures + mu))

        def excess(mu):
            return np.linalg.norm(p(mu)) - radius

        return list(p(0 if excess(0) <= 0 else brentq(excess, 0, 1e6)))

    accepts(subspace_step, by_a_root)
    accepts(variant(subspace_step, "radius)\n", "radius * (1 + 1e-6))\n"))


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("np.linalg.qr(V)[0]", "V", "keep lengths"),
        ("np.linalg.qr(V)[0]", "np.eye(g.size)", "not in the span"),
        ("np.linalg.solve(H, g)", "H @ g", "not in the span"),
        ("exact_step", "dogleg_step", "lower at another point"),
        ("Z.T @ g", "-Z.T @ g", "downhill"),
        (
            "np.linalg.qr(V)[0]",
            "V @ np.linalg.inv(np.linalg.cholesky(V.T @ V)).T",
            "g is an eigenvector",
        ),
        ("Z.T @ g, radius)", "Z.T @ g, 0.999 * radius)", "times as long"),
        ("Z.T @ H @ Z", "np.diag(np.diag(Z.T @ H @ Z))", "edge"),
        ("Z.T @ H @ Z", "1.01 * Z.T @ H @ Z", "lower at another point"),
    ],
)
def test_mistakes_in_subspace_step(old, new, says):
    rejects(subspace_step, old, new, says)


def test_hw_trust_regions_wrong():
    """The model's minimizer multiplies the error by 1 − 1/c, and has ρ = 2 − 1/c.
    For c = 0.4 it is rejected, so the radius sets every step, and the run crawls."""
    valley = problems.rosenbrock()
    for c in (4, 2, 0.6, 0.4):
        f = Smooth(valley.fun, valley.jac, lambda x, c=c: c * valley.hess(x))
        path = run(trust_region_method(f, np.array([-1.2, 1])), f.gradient)
        X = np.array([point.x for point in path])
        errors = np.linalg.norm(X - 1, axis=1)
        lengths = np.linalg.norm(np.diff(X, axis=0), axis=1)
        room = ([point.notes["radius"] for point in path[1:-1]] / lengths[1:])[-20:]
        assert path[-1].optimality <= 1e-6 and errors[-1] < 1e-5
        if c > 0.5:
            assert np.isclose(errors[-1] / errors[-2], abs(1 - 1 / c), rtol=0.01)
            assert room[-1] > 100
        else:
            assert np.isclose(np.median(room), 1, rtol=0.01) and len(path) > 200
