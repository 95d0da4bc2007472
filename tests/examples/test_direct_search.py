import numpy as np

from optlib.algorithms.basics import Smooth, run
from optlib.algorithms.direct_search import (
    coordinate_descent,
    nelder_mead,
    reflecting_simplex,
)
from tests.examples.worked import example


def worst_and_centroid(point):
    X = point.notes["simplex"]
    return X[-1], X[:-1].mean(axis=0)


def test_reflecting_simplex():
    def f(x):
        return (2 * x[0] - 5) ** 2 + x[1] ** 2

    with example("eg-reflecting-simplex") as says:
        says(r"(2x_1 - 5)^2 + x_2^2, and write h = \sqrt3")
        says("(0, 0), (2, 0) and (1, h)")
        h, asked = np.sqrt(3), []
        X = np.array([[0, 0], [2, 0], [1, h]])
        assert np.allclose(np.linalg.norm(X - np.roll(X, 1, axis=0), axis=1), 2)
        start, one, two = run(reflecting_simplex(lambda x: asked.append(x) or f(x), X))
        says("the values", [f(x) for x in asked[:3]])
        w, c = worst_and_centroid(start)
        says("w =", w, c / [1, h])
        says("2c - w =", asked[3][0], f(asked[3]))
        w, c = worst_and_centroid(one)
        assert np.allclose([asked[3][1], w[1]], h)
        says("Now w =", w[0], c / [1, h], asked[4], f(asked[4]))
        says("other two have", two.notes["values"][:2])
        says("best vertex is", two.x)
        says("the minimizer", run(nelder_mead(f, X), maxiter=100)[-1].x)


def test_nelder_mead():
    with example("eg-nelder-mead") as says:
        says("x_1^2 + x_2^2. The vertices (4, 2), (0, 6) and (2, 6)")
        X, asked = np.array([[4.0, 2], [0, 6], [2, 6]]), []
        path = run(nelder_mead(lambda x: asked.append(x) or x @ x, X), maxiter=2)
        moves = [point.notes["move"] for point in path[1:]]
        assert moves == ["expand", "contract inside"]
        reflected, expanded, again, inside = asked[3:]
        says("the values", path[0].notes["values"])
        w, c = worst_and_centroid(path[0])
        says("so c =", c, c - w)
        says("x(1) =", reflected, reflected @ reflected)
        says("x(2) =", expanded, expanded @ expanded)
        w, c = worst_and_centroid(path[1])
        says("Now w =", w, c, c - w)
        says("x(1) =", again, again @ again)
        says(r"x(-\tfrac12) =", inside, inside @ inside)

        def spiked(x):
            return np.inf if np.array_equal(x, inside) else x @ x

        shrunk = run(nelder_mead(spiked, X), maxiter=2)[-1]
        says("kept the best vertex", shrunk.notes["simplex"])


def test_coordinate_descent():
    Q, b = np.array([[2, 1], [1, 2]]), np.array([8, 10])
    f = Smooth(lambda x: x @ Q @ x / 2 - b @ x, lambda x: Q @ x - b)
    with example("eg-coordinate-descent") as says:
        says("f = u^2 + uv + v^2 - 8u - 10v")
        says("&= 2u + v - 8")
        says("&= u + 2v - 10")
        cyclic, greedy = (
            [at.x for at in run(coordinate_descent(f, np.zeros(2), rule=r), maxiter=30)]
            for r in ("cyclic", "gauss-southwell")
        )
        says("zero at u =", cyclic[1][0])
        says("zero at v =", cyclic[2][1], f.gradient(cyclic[2]))
        says("at the origin is", f.gradient(greedy[0]))
        says("to v =", greedy[1][1], f.gradient(greedy[1]), greedy[2])
        says("the minimizer", cyclic[-1])
        assert np.allclose(greedy[-1], cyclic[-1])
