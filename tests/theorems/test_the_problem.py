"""Random searches for a counter-example to the theorems of Chapter 1."""

import numpy as np
from numpy.polynomial import Polynomial


def test_weierstrass():
    """thm-weierstrass: a point attains the infimum, unless a hypothesis is dropped."""
    rng = np.random.default_rng(0)
    lost = dict.fromkeys(["closed", "bounded", "continuous"], 0)
    for _ in range(100):
        f = Polynomial(rng.normal(size=rng.integers(2, 6)))
        low = rng.normal()
        high = low + rng.choice([0, 1, 3])  # The set may be a single point.
        roots = f.deriv().roots()
        stationary = roots.real[roots.imag == 0]
        inside = stationary[(low < stationary) & (stationary < high)]
        best = min([low, high, *inside], key=f)
        assert f(best) <= f(np.linspace(low, high, 500)).min() + 1e-9
        if low == high:
            continue
        # On an open interval or on the whole line, a minimizer would be stationary.
        near_ends = f(np.array([low + 1e-6, high - 1e-6])).min()
        lost["closed"] += near_ends < f(inside).min(initial=np.inf)
        far_away = f(np.array([-1e6, 1e6])).min()
        lost["bounded"] += far_away < f(stationary).min(initial=np.inf)
        # Let f jump up by 1 at its minimizer. Points beside it beat every candidate.
        beside = f(best + 1e-6 * np.sign((low + high) / 2 - best))
        candidates = [f(x) + (x == best) for x in [low, high, *inside]]
        lost["continuous"] += beside < min(candidates)
    assert min(lost.values()) > 10


def test_stable_minimum():
    """thm-stable-minimum: both bounds hold and are sharp, but not for local minima."""
    rng = np.random.default_rng(0)
    shifts, losses, local_losses = [], [], []
    for _ in range(500):
        size, delta = rng.integers(1, 9), rng.integers(1, 3)
        f = rng.integers(0, 9, size)  # Whole values on a finite set, with many ties.
        changed = f + rng.integers(-delta, delta + 1, size)
        shifts.append(abs(f.min() - changed.min()) - delta)
        losses.append(f[changed == changed.min()].max() - f.min() - 2 * delta)
        padded = np.r_[np.inf, changed, np.inf]
        local = (changed < padded[:-2]) & (changed < padded[2:])
        local_losses.extend(f[local] - f.min() - 2 * delta)
    assert max(shifts) == max(losses) == 0 < max(local_losses)
