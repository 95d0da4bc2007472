"""The homework of "Inequality constraints"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import Answer, array, number, parts, problem, require

TOL = 1e-7


@problem
def water_filling(answer: Answer, rng: Generator) -> None:
    n = int(rng.integers(4, 10))
    a, c = rng.uniform(0.2, 4, n), float(n * 10 ** rng.uniform(-1.5, 0.5))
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
