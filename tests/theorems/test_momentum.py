"""Random searches for a counterexample to each theorem of Chapter 29."""

import itertools

import numpy as np

from optlib.algorithms.basics import Smooth, run
from optlib.algorithms.momentum import heavy_ball, nesterov, stochastic_gradient


def instances(count=40):
    """f, a start, m and L. Each curvature jumps at ±1, and the minimum is f(0) = 0."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        n, m = rng.integers(1, 4), 10 ** rng.uniform(-1, 1)
        L = m * rng.choice([1, 2, 25, 400])
        inner, outer = rng.choice([m, (m + L) / 2, L], size=(2, n))

        def fun(x, inner=inner, jump=outer - inner):
            return (inner @ x**2 + jump @ (x - np.clip(x, -1, 1)) ** 2) / 2

        def jac(x, inner=inner, jump=outer - inner):
            return inner * x + jump * (x - np.clip(x, -1, 1))

        yield Smooth(fun, jac), 3 * rng.normal(size=n), m, L


def stays_below(f, iterates, multiple, factor):
    errors = np.array([f(point.x) for point in run(iterates, maxiter=30)])
    bound = multiple * factor ** np.arange(errors.size) + 1e-12
    return (errors <= bound * errors[0]).all()


def test_gradient_descent():
    """thm-fixed-step: it fails for a step beyond 1/L, or if m is overstated."""

    def holds(share, overstated=1):
        for f, x, m, L in instances():
            steps = heavy_ball(f, x, rate=share / L, momentum=0)
            yield stays_below(f, steps, 1, 1 - share * min(overstated * m / L, 1))

    assert all(holds(1)) and all(holds(0.1))
    assert not all(holds(1.9)) and not all(holds(1, overstated=4))


def test_heavy_ball_converges_just_for_these_steps():
    """thm-heavy-ball: the range of steps is exact, and needs a momentum below 1."""
    rng = np.random.default_rng(1)

    def converges(share, beta):
        h = rng.uniform(1, 4, size=rng.integers(1, 4))
        f, a = Smooth(lambda x: h @ x**2 / 2, lambda x: h * x), 2 * (1 + beta) / h.max()
        steps = heavy_ball(f, np.ones(h.size), rate=share * a, momentum=beta)
        return max(abs(point.x).max() for point in run(steps, maxiter=200)[-9:]) < 1e-3

    for beta in (0, *rng.uniform(0, 0.8, size=4)):
        assert converges(0.3, beta) and converges(0.97, beta)
        assert not any(converges(share, beta) for share in (-0.1, 0, 1, 1.03))
    assert not converges(0.5, 1)


def test_heavy_ball_rate():
    """thm-heavy-ball: the rate holds on quadratics, and not on other functions."""

    def holds(f, x, m, L):
        ratio = (L**0.5 - m**0.5) / (L**0.5 + m**0.5)
        steps = heavy_ball(f, x, rate=4 / (L**0.5 + m**0.5) ** 2, momentum=ratio**2)
        errors = np.array([np.linalg.norm(point.x) for point in run(steps, maxiter=60)])
        k = np.arange(errors.size)
        return (errors <= (3 * (k + 1) * ratio**k + 1e-12) * errors[0]).all()

    for _, x, m, L in instances():
        h = np.linspace(L, m, x.size)
        assert holds(Smooth(lambda x, h=h: h @ x**2 / 2, lambda x, h=h: h * x), x, m, L)
    dent = Smooth(lambda x: 12.5 * x @ x - [12, -12] @ np.maximum(x - [1, 2], 0) ** 2)
    starts = np.random.default_rng(2).uniform(2, 5, size=(30, 1))
    assert not all(holds(dent, x, 1, 25) for x in starts)


def test_nesterov():
    """thm-nesterov: it fails with no momentum, or with too long a step."""

    def holds(step=1, momentum=1):
        for f, x, m, L in instances():
            root = np.sqrt(L / m)
            beta = momentum * (root - 1) / (root + 1)
            steps = nesterov(f, x, rate=step / L, momentum=beta)
            yield stays_below(f, steps, 2, 1 - 1 / root)

    assert all(holds())
    assert not all(holds(momentum=0)) and not all(holds(step=1.9))


def test_noise_floor():
    """thm-noise-floor: it fails for a long step, or if a batch repeats one term.

    The mean error is exact: it is taken over every sequence of three batches.
    """

    def holds(share, batches):
        for f, x, m, L in instances(12):
            x, a, noise = x / 100, share / L, np.outer([-1, 1], np.ones(x.size))

            def gradient(x, rows, f=f, noise=noise):
                return f.gradient(x) + noise[list(rows)].mean(axis=0)

            ends = [
                [*stochastic_gradient(gradient, x, draws, lambda k, a=a: a)][-1]
                for draws in itertools.product(batches, repeat=3)
            ]
            floor = a * (L / m) * noise.var(axis=0).sum() / (2 * len(batches[0]))
            bound = abs(1 - a * m) ** 3 * f(x) + floor
            yield np.mean([f(end) for end in ends]) <= bound * (1 + 1e-9)

    singles, pairs = [(0,), (1,)], [*itertools.product(range(2), repeat=2)]
    assert all(holds(1, singles)) and all(holds(0.2, singles)) and all(holds(1, pairs))
    assert not all(holds(1.9, singles)) and not all(holds(1, [(0, 0), (1, 1)]))
