import numpy as np

from optlib.algorithms.basics import Smooth, run
from optlib.algorithms.momentum import adam, heavy_ball, nesterov, stochastic_gradient
from tests.examples.worked import example


def points(iterates, steps):
    return np.array([point.x for point in run(iterates, maxiter=steps)])


def test_heavy_ball():
    with example("eg-heavy-ball") as says:
        says(r"f(x) = \tfrac12(x_1^2 + 6x_2^2), whose gradient is (x_1, 6x_2)")
        says(r"x = (16, 4), with a = \tfrac14 and \beta = \tfrac12")
        f = Smooth(lambda x: (x[0] ** 2 + 6 * x[1] ** 2) / 2)
        start, a, beta = np.array([16.0, 4]), 1 / 4, 1 / 2
        x = points(heavy_ball(f, start, rate=a, momentum=beta), 2)
        p = np.diff(x, axis=0)
        says(r"so p = -a \nabla f =", p[0], x[1])
        parts = beta * p[0], -a * f.gradient(x[1])
        assert np.allclose(sum(parts), p[1])
        says("two parts", *parts)
        says("So p =", p[1], x[2])
        says("as far as", points(heavy_ball(f, start, rate=a, momentum=0), 2)[2])


def test_nesterov():
    with example("eg-nesterov") as says:
        says(r"f(x) = \tfrac12 x^2 in one variable, with x_0 = 16 and a = \tfrac12")
        says(r"\beta = \tfrac12")
        ys, start = [], np.array([16.0])
        f = Smooth(lambda x: x @ x / 2, lambda y: ys.append(y[0]) or y)
        x = points(nesterov(f, start, rate=1 / 2, momentum=1 / 2), 3).ravel()
        for k, last_step in enumerate(np.diff(x[:3], prepend=start)):
            says("|", k, last_step, ys[k], x[k + 1])
        ball = points(heavy_ball(f, start, rate=1 / 2, momentum=1 / 2), 3)
        says("overshoots to", ball[3])
        ys.clear()
        x = points(nesterov(f, start, rate=1 / 2), 3).ravel()
        beta = {k: (ys[k] - x[k]) / (x[k] - x[k - 1]) for k in (1, 2)}
        says(r"\beta_1 =", beta[1], x[2])
        says(r"\beta_2 =", beta[2], ys[2], x[3])


def test_stochastic_gradient():
    with example("eg-sgd") as says:
        says(r"\tfrac12(x - y_i)^2, whose y_i are 1, 3 and 8")
        y, batches, every = np.array([1, 3, 8]), [[2, 2], [0, 1]], [0, 1, 2]

        def gradient(x, rows):
            return np.mean(x - y[rows])

        x = points(stochastic_gradient(gradient, 0.0, batches, lambda k: 1 / 2), 2)
        says("their mean,", y.mean())
        says(r"x = 0, with b = 2 and every a_k = \tfrac12")
        says("mean gradient is", gradient(x[0], batches[0]), gradient(x[0], every))
        says("takes us to", x[1])
        assert gradient(x[1], every) == 0
        says("gradients are", x[1] - y[batches[1]], gradient(x[1], batches[1]), x[2])


def test_adam():
    with example("eg-adam") as says:
        says(r"f(x) = \tfrac12(x_1^2 + 100x_2^2)")
        says("(1, 1), with every a_k = 0.5")
        curvatures, a = np.array([1, 100]), 0.5
        steps = adam(lambda x, _: curvatures * x, np.ones(2), [[0], [0]], lambda k: a)
        x = points(steps, 2)
        g = curvatures * x
        u, v = 0.1 * g[0], 0.001 * g[0] ** 2
        assert np.allclose(x[0] - x[1], a * (u / 0.1) / np.sqrt(v / 0.001))
        says("First g =", g[0], u, v)
        says("move by a_0, to", x[1])
        u, v = 0.9 * u + 0.1 * g[1], 0.999 * v + 0.001 * g[1] ** 2
        says("has g =", g[1, 0], u[0], v[0])
        u_share, v_share = 1 - 0.9**2, 1 - 0.999**2
        assert np.allclose(x[1] - x[2], a * (u / u_share) / np.sqrt(v / v_share))
        says("Then", u_share, u[0] / u_share, v_share, v[0] / v_share)
        says("It moves by", (x[1] - x[2])[0], x[2])
