import numpy as np

from optlib.algorithms.basics import Smooth, SmoothMap, run
from optlib.algorithms.cutting_planes import ellipsoid_method, kelley_method
from optlib.algorithms.simplex import lp_solution
from tests.examples.worked import example


def test_kelley():
    with example("eg-kelley") as says:
        says("c = (-4, -3) and g = x_1^2 + x_2^2 - 4")
        says(r"0 \le x_1, x_2 \le 2")
        c, g = np.array([-4.0, -3]), SmoothMap(lambda x: x @ x - 4, lambda x: 2 * x)
        cuts = []

        def solve(c, A, b, *bounds):
            cuts.append((A, b))
            return lp_solution(c, A, b, *bounds)

        path = run(kelley_method(c, g, np.zeros(2), np.full(2, 2.0), solve=solve))
        (x0, x1, x2), (A, b) = (point.x for point in path[:3]), cuts[2]
        says("the square is", x0, c @ x0, g(x0), A[0])
        says(r"s^\top x \le", A[0] @ x0, b[0] - A[0] @ x0)
        says(r"x_1 + x_2 \le", b[0] / A[0, 0])
        says("The better is", x1, c @ x1, g(x1), A[1])
        says("next cut is", A[1], b[1])
        says("cuts meet, at", x2, c @ x2, g(x2))
        assert np.allclose(A @ x2, b) and all(g(x) > 0 for x in (x0, x1, x2))
        says("the minimum,", c @ path[-1].x, path[-1].x)


def test_ellipsoid():
    with example("eg-ellipsoid") as says:
        says(r"f = 4x_1 + |x_2 + 1| subject to g = 3 - x_1 \le 0")
        says("x = (0, 0) and F = 6I")
        f = Smooth(lambda x: 4 * x[0] + abs(x[1] + 1), lambda x: [4, np.sign(x[1] + 1)])
        g = SmoothMap(lambda x: 3 - x[0], lambda x: [-1, 0])
        given = f, g, np.zeros(2), 6 * np.eye(2)
        path = run(ellipsoid_method(*given), "gap", tol=1e-8)

        def cut(k, s):
            """The width, v, a, α, β and the move along Fv, read off two ellipsoids."""
            F, F_next = (point.notes["factor"] for point in path[k : k + 2])
            width = np.linalg.norm(s @ F)
            v, change = s @ F / width, np.linalg.solve(F, F_next)
            move = v @ np.linalg.solve(F, path[k + 1].x - path[k].x)
            alpha = v @ change @ v
            return width, v, (-3 * move - 1) / 2, alpha, np.trace(change) - alpha, move

        s = g.jacobian(path[0].x)[0]
        says(r"\delta =", g(path[0].x), s, *cut(0, s))
        x, notes = path[1].x, path[1].notes
        F, s = notes["factor"], f.gradient(x)
        assert np.allclose(F, np.diag(np.diag(F)))
        says("Fv to", x, np.diag(F))
        says("reach only", run(ellipsoid_method(*given, deep_g=False), maxiter=1)[1].x)
        width, v, a, alpha, beta, move = cut(1, s)
        says("U =", notes["upper"], s, s @ F, width, notes["lower"])
        says("so a =", a, alpha, beta, v, F @ v, move, path[2].x)
        says("F_+ =", path[2].notes["factor"])
        says("The minimum,", path[-1].notes["upper"])
