from itertools import islice

import numpy as np
import pytest

from optlib import convex
from tests.homework.marking import accepts, rejects


def test_hw_proximal_methods_contraction():
    rng = np.random.default_rng(0)
    maps = [
        convex.soft_threshold,
        lambda v, a: np.clip(v, -0.5, 1),
        lambda v, a: max(1 - a / np.linalg.norm(v), 0) * v,
        lambda v, a: (v + np.sqrt(v**2 + 4 * a)) / 2,  # Of −Σ log x.
    ]
    for prox in 100 * maps:
        A, b, (v, w) = (
            rng.normal(size=(6, 3)),
            rng.normal(size=6),
            rng.normal(size=(2, 3)),
        )
        m, _, L = np.linalg.eigvalsh(A.T @ A)
        gap = prox(v, 1 / L) - prox(w, 1 / L)
        assert gap @ gap <= gap @ (v - w) + 1e-12
        x, y = (prox(u - (A @ u - b) @ A / L, 1 / L) for u in (v, w))
        assert np.linalg.norm(x - y) <= (1 - m / L) * np.linalg.norm(v - w)


def lasso_sweep(A, b, tau, x):
    x, r = x.copy(), b - A @ x
    for j, column in enumerate(A.T):
        size = column @ column
        v = x[j] + column @ r / size
        best = np.sign(v) * max(abs(v) - tau / size, 0)
        r = r - (best - x[j]) * column
        x[j] = best
    return x


def test_hw_proximal_methods_sweep():

    def by_the_gram_matrix(A, b, tau, x):
        G, x = A.T @ A, list(x)
        for j in range(len(x)):
            x[j] = 0
            pull = A[:, j] @ b - G[j] @ x
            x[j] = (pull - np.clip(pull, -tau, tau)) / G[j, j]
        return x

    accepts(lasso_sweep, by_the_gram_matrix)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("tau / size", "tau", "a column of length 1"),
        ("tau / size", "0", "no penalty"),
        ("r - (best - x[j]) * column", "r", "old values"),
        ("size, 0)", "size, 1e-9)", "not exactly zero"),
        ("np.sign(v) * max", "max", "not the best value"),
        ("x.copy()", "x", "overwrote"),
        (
            "enumerate(A.T)",
            "[(j, A[:, j]) for j in np.flatnonzero(x)]",
            "not the best value",
        ),
        (
            "np.sign(v) * max(abs(v) - tau / size, 0)",
            "v - np.sign(v) * tau / size",
            "not the best value",
        ),
        ("np.sign(v)", "np.sign(x[j] or v)", "not the best value"),
        ("tau / size", "tau / (2 * size)", "not the best value"),
        ("enumerate(A.T)", "list(enumerate(A.T))[: len(b)]", "not the best value"),
    ],
)
def test_mistakes_in_lasso_sweep(old, new, says):
    rejects(lasso_sweep, old, new, says)


def test_hw_proximal_methods_overtaken():
    """Once the zeros are found, ISTA has the ratio 1 − m/L of the columns in use.
    FISTA's momentum tends to 1, too much for that m, so it rings until restarted."""
    rng = np.random.default_rng(0)
    A, truth = rng.normal(size=(60, 150)), np.zeros(150)
    truth[10::25] = [3, -2.5, 2, -1.5, 1, 0.7]
    b = A @ truth + 0.5 * rng.normal(size=60)
    best, L = convex.lasso(A, b, 10, tol=1e-12).x, np.linalg.norm(A, 2) ** 2

    def errors(fast, period):
        X = [np.zeros(150)]
        while len(X) <= 400:
            steps = convex.proximal_steps(
                lambda x: (A @ x - b) @ A,
                lambda v, a: convex.soft_threshold(v, 10 * a),
                X[-1],
                1 / L,
                fast=fast,
            )
            X += islice(steps, 1, period + 1)
        return np.linalg.norm(X - best, axis=1)

    ista, fista, restarted = errors(False, 400), errors(True, 400), errors(True, 25)
    assert fista[100] < ista[100] / 10 and ista[400] < fista[400] / 10
    m = np.linalg.svd(A[:, best != 0], compute_uv=False)[-1] ** 2
    assert np.isclose(1 - (ista[400] / ista[350]) ** (1 / 50), m / L, rtol=0.02)
    assert restarted[200] < min(ista[200], fista[200]) / 1000
