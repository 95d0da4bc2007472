import numpy as np

from optlib.algorithms.basics import Smooth, run
from optlib.algorithms.trust_regions import (
    cauchy_step,
    dogleg_step,
    exact_step,
    steihaug_step,
    trust_region_method,
)
from tests.examples.worked import example


def model(H, g, p):
    return g @ p + p @ H @ p / 2


def test_trust_region():
    with example("eg-trust-region") as says:
        says(r"f(x) = x^4 - 8x in one variable, from x = 0 with \Delta = 4")
        f = Smooth(
            lambda x: x[0] ** 4 - 8 * x[0],
            lambda x: 4 * x**3 - 8,
            lambda x: [12 * x**2],
        )
        trials = []

        def rule(H, g, radius):
            trials.append((H, g, radius, exact_step(H, g, radius)))
            return trials[-1][-1]

        path = run(trust_region_method(f, np.zeros(1), step=rule, radius=4), maxiter=2)
        says("At the start", trials[0][1], trials[0][0])
        starts = path[0].x, path[0].x, path[1].x
        radii = trials[1][2], path[1].notes["radius"], path[2].notes["radius"]
        for k, ordinal in enumerate(["first", "second", "third"]):
            (H, g, _, p), x = trials[k], starts[k]
            if ordinal == "third":
                says("we move to", x, g, H)
            predicted, actual = -model(H, g, p), f(x) - f(x + p)
            says(f"{ordinal} trial", p, predicted, actual, actual / predicted, radii[k])
        assert np.allclose(path[2].x, x - g / H)


def test_dogleg():
    with example("eg-dogleg") as says:
        says(r"\operatorname{diag}(1, 3), g = (-4, -4) and \Delta^2 = 10")
        H, g, radius = np.diag([1.0, 3]), np.array([-4.0, -4]), np.sqrt(10)
        cauchy, newton = cauchy_step(H, g, radius), dogleg_step(H, g, np.inf)
        says("Since", g @ g, g @ H @ g, cauchy[0] / g[0], cauchy, newton)
        leg, p = newton - cauchy, dogleg_step(H, g, radius)
        says("difference", leg, 9 * cauchy @ cauchy, 18 * cauchy @ leg, 9 * leg @ leg)
        says("/9")
        says("at t =", (p - cauchy)[0] / leg[0], p)
        says("falls by", -model(H, g, p), -model(H, g, cauchy))


def test_exact_step():
    with example("eg-exact-step") as says:
        says(r"\operatorname{diag}(-1, 2), g = (3, 16) and \Delta = 5")
        values, g, radius = np.array([-1.0, 2]), np.array([3.0, 16]), 5
        shifts, rounds = [max(0, *(g / radius - values))], []
        for _ in range(5):
            p = -g / (values + shifts[-1])
            length, terms = np.linalg.norm(p), p**2 / (values + shifts[-1])
            rounds.append((values + shifts[-1], p, length, terms))
            shifts.append(shifts[-1] + (length / radius - 1) * length**2 / terms.sum())
        step = exact_step(np.diag(values), g, radius)
        assert np.allclose(p, step)
        says("The numbers", g / radius - values, shifts[0], *rounds[0])
        says("grows by", shifts[1] - shifts[0], shifts[1:3])
        says("soon to", -g[0] / step[0] - values[0], step)
        says("g = (0, 12)")
        step = exact_step(np.diag(values), np.array([0.0, 12]), radius)
        says(r"gives \mu =", -12 / step[1] - values[1], step * [0, 1], step)


class Recorded:
    """A matrix that notes each vector that it multiplies."""

    def __init__(self, H):
        self.H, self.vectors = H, []

    def __matmul__(self, d):
        self.vectors.append(d)
        return self.H @ d


def test_steihaug():
    with example("eg-steihaug") as says:
        says(r"{diag}(3, -1), g = (-1, -1), \Delta^2 = 20 and \eta = 0.1")
        H, g, radius = np.diag([3.0, -1]), np.array([-1.0, -1]), np.sqrt(20)
        end = steihaug_step(products := Recorded(H), g, radius, eta=0.1)
        (d0, d1), p = products.vectors, cauchy_step(H, g, radius)
        r, t = -g - H @ p, (end - p)[0] / d1[0]
        assert np.allclose(p + t * d1, end)
        says("r = d =", d0, H @ d0, d0 @ H @ d0, p[0] / d0[0], p)
        says("r' =", r, (d1 - r)[0] / d0[0], d1)
        says("second round", d1 @ H @ d1, p @ p, 2 * p @ d1, d1 @ d1, t, end)
        says("where m =", model(H, g, end), model(H, g, p))
        says(r"With \Delta = 1", steihaug_step(H, g, 1, eta=0.1))
