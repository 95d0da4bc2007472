import numpy as np

from optlib.algorithms.basics import run
from optlib.algorithms.quadratic_programs import (
    active_set_candidates,
    active_set_method,
    enumerate_active_sets,
)
from tests.examples.worked import example

P, q = np.eye(2), np.array([-4.0, -2])
G, h = np.array([[0.0, 1], [1, 1]]), np.array([1.0, 2])


def test_enumerate_active_sets():
    with example("eg-enumerate-active-sets") as says:
        says("P = I and q = (-4, -2)")
        says(r"x_2 \le 1, and the second is x_1 + x_2 \le 2")
        candidates = list(active_set_candidates(P, q, G, h))
        second = candidates[2]
        mu = second.notes["mu"][1]
        says("top rows say", second.x + mu, second.x.sum(), mu)
        names = {(): "neither", (0,): "first", (1,): "second", (0, 1): "both"}
        for point in candidates:
            says(f"| {names[tuple(point.notes['working'])]} |", point.x, point.fun)
            says("| yes |" if point.notes["feasible"] else "| no |")
        says("the others is", enumerate_active_sets(P, q, G, h).x)


def test_active_set_method():
    with example("eg-active-set-qp") as says:
        says(r"q = (-4, -2), with the constraints x_2 \le 1 and x_1 + x_2 \le 2")
        says("Start at (-4, 0)")
        path = run(active_set_method(P, q, G, h, np.array([-4.0, 0])))
        sets = [list(point.notes["working"]) for point in path]
        assert sets == [[], [0], [0, 1], [1], [1]]
        x, mu = [p.x for p in path], [p.notes["mu"] for p in path[1:]]
        downhill = [-(P @ point + q) for point in x]
        d = [downhill[k] - mu[k] @ G for k in range(4)]
        ratios = (h - G @ x[0]) / (G @ d[0])
        a = (h - G @ x[1])[1] / (G @ d[1])[1]
        assert np.allclose(np.diff(x, axis=0), [ratios[0] * d[0], a * d[1], *d[2:]])
        says("W empty", d[0], ratios, x[1])
        says("There", downhill[1], d[1], a, x[2])
        says("Solving", G, downhill[2], mu[2])
        says("Now d =", downhill[3], G[1], mu[3][1], d[3])
        says("We stop at", x[4])
