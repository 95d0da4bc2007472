import numpy as np
from scipy import stats

import optlib
from optlib.algorithms.basics import run
from optlib.algorithms.nonlinear_least_squares import (
    gauss_newton,
    levenberg_marquardt,
    modified_gauss_newton,
)
from tests.examples.worked import example


def r(x):
    return x[0] * x[1] ** np.arange(3) - [1, 2, 4]


def J(x):
    b, c = x
    return np.array([[1, 0], [c, b], [c**2, 2 * b * c]])


def f(x):
    return r(x) @ r(x) / 2


def trials(method, x0, steps, **options):
    """The first iterates, and each new point at which the method asked for r."""
    tried = {}

    def recorded(x):
        tried.setdefault(tuple(x), x)
        return r(x)

    path = run(method(recorded, J, x0, **options), maxiter=steps)
    return path, list(tried.values())[1:]


def test_gauss_newton():
    with example("eg-gauss-newton") as says:
        says("y = 1, 2, 4 at t = 0, 1, 2")
        says(r"b - 1 \\ bc - 2 \\ bc^2 - 4")
        says(r"1 & 0 \\ c & b \\ c^2 & 2bc")
        says("x_0 = (1, 1)")
        path = run(gauss_newton(r, J, np.ones(2)), lambda x: r(x) @ J(x))
        x0, x1, x2 = (point.x for point in path[:3])
        assert np.allclose(J(x1), optlib.calculus.jacobian(r, x1))
        says("r =", r(x0), f(x0), J(x0).T)
        normal, right = J(x0).T @ J(x0), -r(x0) @ J(x0)
        assert np.allclose(normal @ (x1 - x0), right)
        says("normal equations", normal, right)
        says("p_0 =", x1 - x0, x1, f(x1))
        says("more step reaches", x2, path[-1].x)


def test_modified_gauss_newton():
    with example("eg-modified-gauss-newton") as says:
        x0, delta, c1 = np.array([0.5, 0]), 1 / 3, 0.1
        says("x_0 =", x0, delta, c1)
        path, (full, half) = trials(modified_gauss_newton, x0, 1, delta=delta, c1=c1)
        g, d, a = r(x0) @ J(x0), full - x0, path[1].notes["step"]
        says("Here r =", r(x0), f(x0), J(x0).T, g)
        says("eigenvalues", np.linalg.eigvalsh(J(x0).T @ J(x0))[::-1])
        says("so H =", -g / d)
        says("d_0 =", d, g @ d)
        says("full step leads to", full, f(full), path[1].x, f(half))
        says("a fall of", f(x0) - f(half), c1 * a * abs(g @ d), a)


def test_levenberg_marquardt():
    with example("eg-levenberg-marquardt-fit") as says:
        x0, radius = np.array([0.5, 0]), 3
        path, (refused, taken, third) = trials(
            levenberg_marquardt, x0, 2, radius=radius
        )
        D = np.linalg.norm(J(x0), axis=0)
        assert np.allclose(J(x0).T @ J(x0), np.diag(D**2))
        says("where f =", f(x0), radius, D)
        says(r"step by 1 + \delta")

        p = refused - x0
        tangent = r(x0) + J(x0) @ p
        damping = -(tangent @ J(x0))[0] / (D**2 * p)[0]
        says("First pass", damping, p, np.linalg.norm(D * p))
        says("will fall to", tangent @ tangent / 2, refused, f(refused))

        p = taken - x0
        tangent = r(x0) + J(x0) @ p
        true, promised = f(x0) - f(taken), f(x0) - tangent @ tangent / 2
        says("that length,", np.linalg.norm(D * p))
        says("Second pass", path[1].notes["damping"], p, tangent)
        says("promises f =", f(x0) - promised, path[1].x, f(taken))
        says("The ratio is", true, promised, true / promised)

        # The next step is damped, so its length shows the new radius.
        assert path[2].notes["damping"] > 0
        D = np.maximum(D, np.linalg.norm(J(taken), axis=0))
        says(r"double \Delta to", np.linalg.norm(D * (third - taken)))


def test_interval():
    with example("eg-fit-interval") as says:
        y, ones = np.array([9, 10, 14]), np.ones((3, 1))
        says("readings", y)
        steps = gauss_newton(lambda x: x - y, lambda x: ones, np.zeros(1))
        x = run(steps, maxiter=1)[-1].x
        found = optlib.fitting.uncertainty(optlib.least_squares(lambda x: x - y, 0))
        freedom, error = y.size - found.rank, found.standard_errors[0]
        q = stats.t.ppf(0.975, freedom)
        says("their mean,", x, x - y, freedom, found.sigma**2, ones.T @ ones)
        says("standard error is", error**2, error)
        says("q =", q, x, q * error)
        low, high = stats.ttest_1samp(y, 0).confidence_interval()
        assert np.allclose([low, high], [x[0] - q * error, x[0] + q * error])
