"""Random searches for a counter-example to the theorems of Chapter 4."""

import numpy as np


def orbit(T, x, steps):
    points = [x]
    for _ in range(steps):
        points.append(T(points[-1]))
    return np.array(points)


def test_banach():
    """thm-banach: both bounds, for maps T(x) = M|x − c| + b with a kink."""
    rng = np.random.default_rng(0)
    for _ in range(40):
        n, gamma = rng.integers(1, 4), rng.choice([0, 0.3, 0.9])
        M, (c, fixed) = rng.normal(size=(n, n)), rng.normal(size=(2, n))
        M *= gamma / np.linalg.norm(M, 2)
        b, start = fixed - M @ abs(fixed - c), 10 * rng.normal(size=n)
        x = orbit(lambda x, M=M, b=b, c=c: M @ abs(x - c) + b, start, 60)
        errors = np.linalg.norm(x - fixed, axis=1)
        steps = np.linalg.norm(np.diff(x, axis=0), axis=1)
        assert np.all(errors <= gamma ** np.arange(61) * errors[0] + 1e-12)
        assert np.all(errors[1:] <= gamma / (1 - gamma) * steps + 1e-12)


def test_banach_needs_each_hypothesis():
    """thm-banach: a factor of 1, an open set, and a map that leaves its set."""
    rng = np.random.default_rng(0)
    for start, gamma in rng.uniform(0.1, 0.9, (20, 2)):
        turned = orbit(lambda z, angle=gamma: np.exp(1j * angle) * z, start, 50)
        assert abs(np.diff(turned)).min() > 0.005  # A rotation never settles.
        inside = orbit(lambda x, gamma=gamma: gamma * x, start, 200)
        assert 0 < inside.min() < 1e-9  # The limit is missing from (0, 1).
        leaving = orbit(lambda x, gamma=gamma: gamma * x + 1, start, 200)
        assert leaving[-1] > 1.1  # The fixed point is outside [0, 1].


def test_global_convergence():
    """thm-global-convergence: Z = x² and Γ = {0}, with a free choice at each step."""
    rng = np.random.default_rng(0)

    def closed(x):
        return rng.uniform(-0.9, 0.9) * x

    def not_closed(x):
        return 1 + rng.uniform(0.8, 0.9) * (x - 1) if x > 1 else closed(x)

    def not_strict(x):
        return rng.choice([-1, 1]) * x

    for start in rng.uniform(2, 9, 20):
        assert abs(orbit(closed, start, 100)[-1]) < 1e-3
        jammed = orbit(not_closed, start, 100)
        assert np.all(np.diff(jammed**2) < 0) and 1 < jammed[-1] < 1.001
        assert abs(orbit(not_strict, start, 100)).min() >= 2
        # Z = exp(−x) falls for ever, with Γ empty, and no compact set holds the run.
        x = orbit(lambda x: x + rng.uniform(1, 2), start, 100)
        assert np.all(np.diff(np.exp(-x)) < 0) and x[-1] > 100
