import numpy as np

from optlib.algorithms.basics import Smooth, run
from optlib.algorithms.gradient_descent import steepest_descent
from tests.examples.worked import example


def coefficients(phi):
    """Those of the parabola φ, from the constant up."""
    return phi.value0, phi.slope0, phi(1) - phi.value0 - phi.slope0


def test_steepest_descent():
    with example("eg-steepest-descent") as says:
        says(r"f = \tfrac12 u^2 + 3v^2, with x = (u, v), from x_0 = (12, 1)")
        says("(u, 6v)")
        f = Smooth(lambda x: x[0] ** 2 / 2 + 3 * x[1] ** 2, lambda x: [1, 6] * x)
        path = run(steepest_descent(f, np.array([12.0, 1])), maxiter=4)
        x = np.array([point.x for point in path])
        a = np.array([point.notes["step"] for point in path[1:]])
        d = np.diff(x, axis=0) / a[:, None]
        says("-g_0 =", d[0])
        says("Put", np.transpose([x[0], d[0]]))
        says("expand:", coefficients(f.along(x[0], d[0])), a[0])
        says("new point is", x[1])
        says("d_1 =", d[1], coefficients(f.along(x[1], d[1])), a[1], x[2])
        assert abs(d[0] @ d[1]) < 1e-6
        factor = x[2, 0] / x[0, 0]
        says("the start times", factor)
        assert np.allclose(x[2:], factor * x[:-2])
