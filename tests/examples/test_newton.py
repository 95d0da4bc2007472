import numpy as np

from optlib.algorithms.basics import Smooth, run
from optlib.algorithms.newton import (
    cholesky_direction,
    newton_direction,
    newton_method,
    replaced_direction,
    shifted_direction,
)
from tests.examples.worked import example


def test_newton():
    with example("eg-newton") as says:
        says("f(x) = x_1^4 + 2x_1x_2 + x_2^2 and x_0 = (1, 0)")
        says("(4x_1^3 + 2x_2, 2x_1 + 2x_2)")
        f = Smooth(
            lambda x: x[0] ** 4 + 2 * x[0] * x[1] + x[1] ** 2,
            lambda x: [4 * x[0] ** 3 + 2 * x[1], 2 * x[0] + 2 * x[1]],
        )
        path = run(newton_method(f, np.array([1.0, 0])), f.gradient)
        x0, x1, x2 = (point.x for point in path[:3])
        assert np.allclose(f.gradient(x1), Smooth(f).gradient(x1))
        says("g_0 =", f.gradient(x0))
        says("H_0 =", f.hessian(x0))
        says("ten times the first entry of d_0 is", 10 * (x1 - x0)[0])
        says("d_0 =", x1 - x0)
        says("a_0 =", path[1].notes["step"])
        says("x_0 + d_0 =", x1, f.gradient(x1))
        says("second step gives", x2)
        says("the minimizer", path[-1].x)


def test_modified_newton():
    with example("eg-modified-newton") as says:
        delta, g, H = 2, np.array([2.0, 0]), np.array([[1.0, 2], [2, 1]])
        u, w = np.array([1, 1]), np.array([1, -1])
        least, greatest = np.linalg.eigvalsh(H)
        assert np.allclose([H @ u, H @ w, g], [greatest * u, least * w, u + w])
        says(r"\delta =", delta, g, H)
        says("eigenvalues are", greatest, u, least, w)
        d = newton_direction(H, g)
        says("own direction is", d @ u / 2)
        says(r"u + w. Its slope g^\top d =", g @ d)
        d = shifted_direction(H, g, delta=delta)
        says(r"\lambda_{\min} =", -(H @ d + g)[0] / d[0], d @ u / 2, d @ w / 2, d)
        d = cholesky_direction(H, g, delta=delta)
        assert np.allclose((H + delta * np.eye(2)) @ d, -g)
        says("has one. So d =", d @ u / 2)
        says("u - w =", d)
        d = replaced_direction(H, g, delta=delta)
        says("changes, so d =", d @ u / 2, d @ w / 2, d)
