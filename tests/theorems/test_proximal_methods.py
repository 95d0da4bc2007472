"""Random searches for a counterexample to the theorem of Chapter 30."""

import numpy as np
import pytest

from optlib.algorithms.basics import run
from optlib.algorithms.proximal import proximal_gradient, soft_threshold


def within_bound(rng, *, fast, step=1.0):
    """Whether a lasso with a planted minimizer keeps the bound for 40 steps.

    A may be singular, and zero entries may be degenerate.
    """
    n = rng.integers(1, 6)
    A = rng.normal(size=(rng.integers(1, 6), n)) * 10 ** rng.uniform(-1, 0, size=n)
    r = rng.normal(size=len(A)) * rng.choice([0, 1])
    pulls = A.T @ r
    tau, L = abs(pulls).max(), np.linalg.norm(A, 2) ** 2
    best = np.where(abs(pulls) == tau, np.sign(pulls), 0) * rng.choice([0, 2])
    b, start = A @ best + r, 5 * rng.normal(size=n)

    def F(x):
        return np.sum((A @ x - b) ** 2) / 2 + tau * abs(x).sum()

    steps = proximal_gradient(
        lambda x: (A @ x - b) @ A,
        lambda v, a: soft_threshold(v, a * tau),
        start,
        step / L,
        fast=fast,
    )
    errors = np.array([F(point.x) for point in run(steps, maxiter=40)[1:]]) - F(best)
    assert errors.min() > -1e-9
    return (errors <= bound(L, np.linalg.norm(start - best), fast) + 1e-9).all()


def bound(L, R, fast):
    k = np.arange(1, 41)
    return 2 * L * R**2 / (k + 1) ** 2 if fast else L * R**2 / (2 * k)


@pytest.mark.parametrize("fast", [False, True])
def test_the_rates(fast):
    """thm-fista: the bounds hold for the step 1/L, and not for twice that."""
    rng = np.random.default_rng(0)
    assert all(within_bound(rng, fast=fast) for _ in range(80))
    assert not all(within_bound(rng, fast=fast, step=2) for _ in range(80))


@pytest.mark.parametrize("fast", [False, True])
def test_the_rates_need_convexity(fast):
    """thm-fista: a run can stay above the minimum if f or ψ is not convex."""

    def holds(F, gradient, prox, start):  # L is 1, and the minimum is F(0) = 0.
        path = run(proximal_gradient(gradient, prox, start, 1, fast=fast), maxiter=40)
        return ([F(point.x) for point in path[1:]] <= bound(1, start, fast)).all()

    starts = np.random.default_rng(1).uniform(1, 4, size=10)
    # The ψ that is 0 at the origin and 2 elsewhere has hard thresholding for its prox.
    counting = lambda x: 2 * (x != 0), np.zeros_like, lambda v, a: v * (v**2 > 4 * a)
    bell = lambda x: 1 - np.exp(-x * x / 2), lambda x: x * np.exp(-x * x / 2)
    assert not all(holds(*counting, x) for x in starts)
    assert not all(holds(*bell, lambda v, a: v, x) for x in starts)
