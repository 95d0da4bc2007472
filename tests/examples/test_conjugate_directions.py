import numpy as np

from optlib.algorithms.basics import Smooth, run
from optlib.algorithms.conjugate_gradients import (
    conjugate_directions,
    fletcher_reeves,
    hestenes_stiefel,
    linear_cg,
    nonlinear_cg,
    partan,
    polak_ribiere,
)
from optlib.algorithms.line_search import backtracking, exact
from tests.examples.worked import example


def points(iterates, steps):
    return [point.x for point in run(iterates, maxiter=steps)]


def recording(search, lines):
    """The search, which also notes the start, direction and step of each line."""

    def recorded(phi, *first):
        lines.append((phi.x, phi.d, search(phi, *first)))
        return lines[-1][2]

    return recorded


def test_conjugate_directions():
    with example("eg-conjugate-directions") as says:
        Q, b, basis = np.array([[1.0, -1], [-1, 3]]), np.array([1.0, 3]), np.eye(2)
        x0, x1, x2 = conjugate_directions(Q, b, np.zeros(2), basis)
        says("v_0 =", basis)
        says("Q =", Q, b)
        (d0, v1), g1 = basis, Q @ x1 - b
        says("Qd_0 =", Q @ d0, Q @ x0 - b)
        says("a_0 =", (x1 - x0) @ d0, x1, g1)
        says("Next,", v1 @ Q @ d0, d0 @ Q @ d0)
        d1 = v1 + d0
        says("v_1 + d_0 =", d1, Q @ d1)
        a1 = -g1 @ d1 / (d1 @ Q @ d1)
        assert np.allclose(x2, x1 + a1 * d1) and np.allclose(Q @ x2, b)
        says("a_1 =", a1, x2)
        _, aside = conjugate_directions(Q, b, x1, basis[:, 1:])
        says("would be", Q @ aside - b)


def test_linear_cg():
    with example("eg-linear-cg") as says:
        says(r"\operatorname{diag}(1, 3) and b = (4, 4)")
        Q, b, asked = np.diag([1.0, 3]), np.array([4.0, 4]), []

        def times_Q(v):
            asked.append(v)
            return Q @ v

        x0, x1, x2 = points(linear_cg(times_Q, b, np.zeros(2)), 2)
        _, d0, d1 = asked
        g0, g1, g2 = (Q @ x - b for x in (x0, x1, x2))
        says("-g_0 =", d0, Q @ d0, g0 @ g0, d0 @ Q @ d0)
        says("a_0 =", (x1 - x0)[0] / d0[0], x1, g1, g1 @ g1)
        beta = (d1 + g1)[0] / d0[0]
        says(r"\beta_0 =", beta, -g1, beta * d0, d1)
        assert d1 @ Q @ d0 == 0
        says("second round", Q @ d1, d1 @ Q @ d1, (x2 - x1)[0] / d1[0], x2, g2)


def test_nonlinear_cg():
    with example("eg-nonlinear-cg") as says:
        says(r"\tfrac14 x_1^4 + x_2^2 from (1, 1), with N = 2 and \theta = 90^\circ")
        f = Smooth(lambda x: x[0] ** 4 / 4 + x[1] ** 2, lambda x: [x[0] ** 3, 2 * x[1]])
        lines = {fletcher_reeves: [], polak_ribiere: [], hestenes_stiefel: []}
        for beta, seen in lines.items():
            search = recording(backtracking, seen)
            points(nonlinear_cg(f, np.ones(2), beta=beta, search=search, restart=2), 2)
        (x0, d0, a0), (x1, restarted, _) = lines[polak_ribiere]
        g0, g1 = f.gradient(x0), f.gradient(x1)
        says("g_0 =", g0, a0, f(x0), f(x1), x1, g1, g1 - g0)
        says("numerators", g1 @ g1, g1 @ (g1 - g0), g0 @ g0, d0 @ (g1 - g0))
        for name, (beta, seen) in zip(["FR", "PR", "HS"], lines.items(), strict=True):
            d1 = beta(g1, g0, d0) * d0 - g1
            says(name, beta(g1, g0, d0), d1, g1 @ d1)
            assert np.allclose(d1, seen[1][1]) == (name != "PR")
        says("restarts it with", restarted)


def test_partan():
    with example("eg-partan") as says:
        says(r"\operatorname{diag}(1, 3) and b = (4, 4), with N = 2")
        Q, b, lines = np.diag([1.0, 3]), np.array([4.0, 4]), []
        f = Smooth(lambda x: x @ Q @ x / 2 - b @ x, lambda x: Q @ x - b)
        _, x1, x2 = points(partan(f, np.zeros(2), search=recording(exact, lines)), 2)
        _, (_, d, a), (y, _, beyond) = lines
        says("x_1 =", x1, d, a, y)
        says("On it f =", y @ Q @ y / 2, -b @ y, 1 + beyond, x2)
        assert np.allclose(Q @ x2, b)
