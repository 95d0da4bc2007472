import numpy as np

from optlib.algorithms.basics import run
from optlib.algorithms.projections import nearest_point
from optlib.algorithms.quadratic_programs import active_set_candidates
from tests.examples.worked import example


def test_guess_active_set():
    with example("eg-guess-active-set") as says:
        says("z = (3, 4)")
        says("g_3 = x_1 + x_2 - 2")
        z, G, h = np.array([3, 4]), np.array([[-1, 0], [0, -1], [1, 1]]), np.r_[0, 0, 2]
        P = 2 * np.eye(2)
        candidates = active_set_candidates(P, -P @ z, G, h)
        guesses = {tuple(point.notes["working"]): point for point in candidates}
        free, wrong, right = guesses[()], guesses[1, 2], guesses[2,]
        says("Stationarity reads", P[0, 0], -z[0], 0, P[1, 1], -z[1], 0)
        says("has g_3 =", (G @ free.x - h)[2])
        mu = wrong.notes["mu"]
        says(r"Then \mu_1 =", mu[0], (G @ wrong.x - h)[1], wrong.x, mu[2], mu[1])
        mu = right.notes["mu"]
        says(r"\mu_1 = \mu_2 =", abs(mu[:2]).max())
        says("x_1 + x_2 =", right.x.sum(), 2 * mu[2], mu[2], right.x)
        assert right.notes["feasible"] and not free.notes["feasible"]


def test_nearest_point():
    sigma, z = np.array([2.0, 1]), np.array([6.0, 4])

    def newton(point):
        """s, its length, the terms of D, and Newton's step, by the page's formulas."""
        mu = point.notes["mu"]
        s = sigma * z / (sigma**2 + mu)
        assert np.allclose(sigma * s, point.x)
        length, terms = np.linalg.norm(s), s**2 / (sigma**2 + mu)
        return s, length, terms, (length - 1) * length**2 / terms.sum()

    def g(x):
        return x[0] ** 2 / 4 + x[1] ** 2 - 1

    with example("eg-nearest-point") as says:
        says(r"x_1^2/4 + x_2^2 \le 1 and z = (6, 4)")
        path = run(nearest_point(np.eye(2), sigma, z), g)
        mus = [point.notes["mu"] for point in path]
        says(r"\sigma =", sigma, sigma * z - sigma**2, mus[1])
        s, length, terms, step = newton(path[0])
        says(r"At \mu =", mus[0], s, length, g(path[0].x))
        says("D &=", terms, terms.sum(), length - 1, length**2, step)
        assert step < mus[1]
        says(r"takes \mu =", mus[1])
        s, length, terms, step = newton(path[1])
        says("Now s =", s, path[1].x, g(path[1].x), length, terms.sum(), step)
        assert np.isclose(mus[1] + step, mus[2])
        says(r"get \mu =", mus[2], path[2].x)
        says("The root is", mus[-1])
