from itertools import islice

import numpy as np

from optlib.algorithms.basics import Smooth, run
from optlib.algorithms.equations import (
    newton_raphson,
    splitting_matrix,
    splitting_method,
)
from tests.examples.worked import example


def test_splitting():
    with example("eg-splitting") as says:
        A, b, x0 = np.array([[3, -2], [-2, 3]]), np.array([6, 11]), np.zeros(2)
        says("x_0 =", x0, A, b)
        paths = []
        for method, omega, words in [
            ("jacobi", 1, "The equations are"),
            ("gauss-seidel", 1, "The first is again"),
            ("relaxation", 3 / 2, r"With \omega = 3/2 the diagonal of K shrinks. Now"),
        ]:
            K = splitting_matrix(A, method, omega)
            paths.append(list(islice(splitting_method(A, b, x0, K), 60)))
            equations = np.column_stack([K, b])
            says(words, equations[equations != 0], paths[-1][1])
        solution = paths[1][-1]
        says("solution is", solution)
        errors = [np.linalg.norm(path[1] - solution) for path in paths]
        assert errors[0] > errors[1] > errors[2]
        says("r_1 =", b - A @ paths[1][1])


def test_newton_system():
    def r(x):
        asked.append(tuple(x))
        return np.array([x[0] ** 2 - x[1], x[0] + x[1] - 6])

    def J(x):
        return np.array([[2 * x[0], -1], [1, 1]])

    with example("eg-newton-system") as says:
        says("r(x) = (x_1^2 - x_2, x_1 + x_2 - 6)")
        says("rows (2x_1, -1) and (1, 1). At the start x_0 = (0, 0)")
        x0, asked = np.zeros(2), []
        _, x1 = islice(newton_raphson(r, J, x0, damped=True), 2)
        trials = np.array([x for x in asked if any(x)])
        assert np.allclose(J(x1), Smooth(r).gradient(x1))
        length = np.linalg.norm(r(x0))
        says("residual is", r(x0), length)
        says("solves", J(x0), -r(x0))
        _, d = islice(newton_raphson(r, J, x0), 2)
        says("so d_0 =", d)
        for x in trials:
            a = x @ d / (d @ d)
            says("a_0 =", a, x, r(x), np.linalg.norm(r(x)))
        assert np.array_equal(x, x1)
        says("limit of", (1 - 1e-4 * a) * length)
        says("the root", run(newton_raphson(r, J, x0, damped=True), r, tol=1e-9)[-1].x)
