import numpy as np

from optlib.algorithms.basics import run
from optlib.algorithms.interior_point import (
    log_barrier_method,
    longest_step,
    predictor_corrector,
    primal_dual_system,
)
from tests.examples.worked import example


def test_log_barrier():
    with example("eg-log-barrier") as says:
        says(r"x_1 + 2x_2 subject to x \ge 0, from x = (5, 2)")
        says(r"\tau = 4 and \rho = 2")
        q, x, systems = np.array([1.0, 2]), np.array([5.0, 2]), []

        def solve(H, side):
            systems.append((-side, np.diag(H), d := np.linalg.solve(H, side)))
            return d

        program = np.zeros((2, 2)), q, -np.eye(2), np.zeros(2)
        steps = log_barrier_method(*program, x, tau=4, rho=2, solve=solve)
        new = run(steps, maxiter=1)[1]
        d, tau = systems[0][2], new.notes["tau"]
        says("The gradient is", *systems[0], d / x, np.linalg.norm(d / x))
        d = systems[1][2]
        says(r"\tau becomes", tau, *systems[1], squared := (d / x) @ (d / x))

        def rise(y):
            return q @ (y - x) - tau * np.log(y / x).sum()

        a = (new.x - x)[0] / d[0]
        says("to a = 0.99", x[0])
        says("/", -d[0], 2 * a)
        says("But at", x + 2 * a * d, rise(x + 2 * a * d))
        says("With a =", a, -rise(new.x), 0.1 * a * tau * squared)
        says("We move to", new.x, tau / q)


def test_predictor_corrector():
    with example("eg-predictor-corrector") as says:
        says(r"3x on 0 \le x \le 2, so that G is the column (-1, 1) and h = (0, 2)")
        says(r"x = 3, with s = (1, 1) and \mu = (2, 1)")
        q, G, h = np.array([3.0]), np.array([[-1.0], [1]]), np.array([0.0, 2])
        x, s, mu = np.array([3.0]), np.ones(2), np.array([2.0, 1])
        solve, solves = primal_dual_system(np.zeros((1, 1)), q, G, h, x, s, mu), []

        def recorded(t):
            solves.append((t, solve(t)))
            return solve(t)

        start, new = run(predictor_corrector(lambda *_: recorded, x, s, mu), maxiter=1)
        tau, r, matrix = start.notes["tau"], G @ x + s - h, G.T**2 @ (mu / s)
        says(r"Then \tau =", tau, r, matrix)
        (t, (dx, ds, dmu)), corrector = solves
        v, a = (t + mu * r) / s, longest_step(s, ds, mu, dmu)
        assert np.allclose(matrix * dx, -q - v @ G)
        products = (s + a * ds) * (mu + a * dmu)
        says("v =", v, matrix * dx, dx, ds, dmu, a, products, products.mean())
        sigma, t = (products.mean() / tau) ** 3, corrector[0]
        assert np.allclose(t, sigma * tau - ds * dmu)
        says(r"Thus \sigma =", sigma, sigma * tau, ds * dmu, t)
        dx, ds, dmu = corrector[1]
        says("side becomes", matrix * dx, dx, ds, dmu)
        says("at the length", longest_step(s, ds, mu, dmu), (new.x - x) / dx)
        says("This gives", new.x, new.notes["s"], new.notes["mu"], new.notes["tau"])
