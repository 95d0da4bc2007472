"""The homework of "Inequality constraints"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import Answer, array, number, parts, problem, require

TOL = 1e-7


@problem
def water_filling(answer: Answer, rng: Generator, case: int) -> None:
    n = int(rng.integers(6, 10))
    a = np.cumsum(rng.integers(4, 9, n)) / 16
    a[3] = a[2]
    # The water covers half of the channels, or one, or all of them, and deeply. Or it
    # just reaches the two that are equal.
    above = rng.uniform(0.05, 0.2)
    level = [a[3] + above, a[0] + above, a[-1] + 100 * above, a[3]][case % 4]
    c = float(np.maximum(level - a, 0).sum())
    a = np.append(a[-1], rng.permutation(a[:-1]))
    x, lam, mu = parts(answer(a, c), "x", "lam", "mu")
    x, lam, mu = array(x, (n,), "x"), number(lam, "lam"), array(mu, (n,), "mu")
    require(x.min() >= -TOL, "x is not feasible: a channel has negative power.")
    require(
        abs(x.sum() - c) <= TOL * (c + a.sum()),
        f"x is not feasible: its sum is {x.sum():.8g}, and c = {c:.8g}. A channel "
        "that is switched off changes the level of the others.",
    )
    require(lam > 0, "lam has the wrong sign: L has the term + lam (sum(x) - c).")
    require(mu.min() >= -TOL, "Dual feasibility fails: a multiplier mu is negative.")
    require(
        np.allclose(mu * x, 0, atol=TOL * (1 + c)),
        "Complementary slackness fails: a channel in use has a multiplier.",
    )
    require(
        np.allclose(lam - mu, 1 / (a + x), rtol=10 * TOL, atol=0),
        "Stationarity fails: the gradient of the Lagrangian in x is not zero.",
    )
