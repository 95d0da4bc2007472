import numpy as np

from optlib.algorithms.basics import Smooth
from optlib.algorithms.conditions import curvature, feasible_moves, is_minimizer
from tests.examples.worked import example


def test_classify_point():
    with example("eg-classify-point") as says:
        says("f(x) = x_1^2 + 4x_1x_2 + x_2^2 + x_3")
        f = Smooth(lambda x: x[0] ** 2 + 4 * x[0] * x[1] + x[1] ** 2 + x[2])
        g, H = f.gradient(np.zeros(3)).round(6), f.hessian(np.zeros(3)).round(4)
        says("g =", g)
        answer, d = is_minimizer(g, H, inward=[0, 0, -1])
        assert answer == "no" and np.array_equal(d, -np.eye(3)[2])
        says("has the rows", H[:2, :2])
        values, vectors = np.linalg.eigh(H[:2, :2])
        vectors /= vectors[0]
        says("eigenvalues are", values[1], vectors[:, 1], values[0], vectors[:, 0])
        answer, d = is_minimizer(g, H, inward=[0, 0, 1])
        assert answer == "no"
        d = d / d[0]
        says("gives d =", d, curvature(H, d))
        cut = feasible_moves(d[None], [1, 1, 1])[0]
        says("cut that d to", cut, curvature(H, cut))
        assert is_minimizer(g, H, inward=[1, 1, 1])[0] == "undecided"
