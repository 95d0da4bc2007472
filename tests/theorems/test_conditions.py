"""Random searches for a counter-example to the theorems of Chapter 3.

Most use a quadratic gᵀx + ½xᵀHx at the origin, with small whole coefficients, so that
zero slopes and singular Hessians are common. Some variables have the bound x ≥ 0.
"""

from itertools import product

import numpy as np
from scipy.optimize import nnls

from optlib.algorithms.conditions import is_minimizer


def quadratics(count=300):
    """g, H, the bounds, feasible directions d, and the rise of f at each d/1000."""
    rng = np.random.default_rng(0)
    for _ in range(count):
        n = rng.integers(1, 4)
        g, inward = rng.choice([-1, 0, 0, 0, 1], n), rng.integers(0, 2, n)
        B = rng.integers(-1, 2, (n, n))
        H = B @ B.T if rng.random() < 0.5 else B + B.T
        d = np.array(list(product(range(-4, 5), repeat=n)))
        d = d[np.all(d * inward >= 0, axis=1) & d.any(axis=1)]
        yield g, H, inward, d, 2000 * d @ g + np.sum(d @ H * d, axis=1)  # In 5e-7s.


def test_first_order():
    """thm-first-order: no feasible descent, and no slope at all if interior."""
    sloping = 0
    for g, _, inward, d, rise in quadratics():
        if rise.min() >= 0:
            assert (d @ g).min() >= 0 and (inward.any() or not g.any())
            sloping += g.any()
    assert sloping > 5


def test_second_order_necessary():
    """thm-second-order-necessary: on a boundary it binds only where f has no slope."""
    bent_down = 0
    for g, H, inward, d, rise in quadratics():
        if rise.min() >= 0:
            curvatures = np.sum(d @ H * d, axis=1)
            assert np.all(curvatures[d @ g == 0] >= 0)
            assert inward.any() or np.linalg.eigvalsh(H)[0] > -1e-9
            bent_down += curvatures.min() < 0
    assert bent_down > 0


def test_second_order_sufficient():
    """thm-second-order-sufficient: growth for c < λ, with a cubic term added."""
    rng = np.random.default_rng(0)
    for _ in range(50):
        n = rng.integers(1, 4)
        V = np.linalg.qr(rng.normal(size=(n, n)))[0]
        spectrum = np.sort(rng.choice([0, 0.1, 1, 100], n))
        p = 1e-4 * np.vstack([V.T, -V.T, rng.normal(size=(50, n))])
        rise = (p @ V) ** 2 @ spectrum / 2 + (p @ V[:, 0]) ** 3
        half_squares = np.sum(p**2, axis=1) / 2
        if spectrum[0] > 0:
            assert np.all(rise >= 0.9 * spectrum[0] * half_squares)
            assert np.any(rise < spectrum[0] * half_squares)  # c = λ is too much.
            assert np.any(rise + p @ V[:, 0] < 0)  # So is a slope.
        else:
            assert rise.min() < 0  # Semidefinite is not enough.


def test_the_test_for_a_minimizer_is_never_wrong():
    """alg-classify-point: "yes" is a strict minimizer, and f falls along a "no"."""
    answers = set()
    for g, H, inward, _, rise in quadratics():
        answer, d = is_minimizer(g, H, inward)
        answers.add(answer)
        if answer == "yes":
            assert rise.min() > 0
        if answer == "no":
            assert np.all(d * inward >= 0) and 2000 * g @ d + d @ H @ d < 0
    assert answers == {"yes", "no", "undecided"}


def test_convex_sufficient():
    """thm-convex-sufficient: for ‖Ax − b‖² on x ≥ 0, and not without convexity."""
    rng = np.random.default_rng(0)
    passed = []
    for _ in range(200):
        m, n = rng.integers(1, 4, 2)
        A, b = rng.integers(-1, 2, (m, n)), rng.integers(-1, 2, m)
        best, least = nnls(A, b)
        for x in (best, rng.integers(0, 2, n)):
            g = A.T @ (A @ x - b)
            passed.append(g.min() > -1e-9 and abs(g @ x) < 1e-9)  # For every y ≥ 0.
            assert passed[-1] == (np.linalg.norm(A @ x - b) < least + 1e-9)
    assert not all(passed)
    assert any((d @ g).min() >= 0 > rise.min() for g, _, _, d, rise in quadratics())
