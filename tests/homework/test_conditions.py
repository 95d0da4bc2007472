from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from optlib import calculus, roots
from tests.homework.marking import accepts, rejects


def test_hw_conditions_slopes():
    rng = np.random.default_rng(0)
    for _ in range(30):
        # The cone A d ≤ 0 has the columns of `edges` as its edges, and f rises on each.
        edges, H = rng.normal(size=(2, 3, 3))
        A = -np.linalg.inv(edges)
        g = -A.T @ rng.uniform(0.5, 1, 3)
        assert linprog(g, A, np.zeros(3), bounds=(-1, 1)).fun > -1e-9
        units = edges / np.linalg.norm(edges, axis=0)
        radius = min(g @ units) / np.linalg.norm(H, 2)
        D = rng.dirichlet(np.full(3, 0.3), 200) @ edges.T
        P = radius * D / np.linalg.norm(D, axis=1, keepdims=True)
        assert np.all(P @ g + np.sum(P @ H * P, axis=1) / 2 > 0)

    def f(x):
        """Above x₂ = x₁² the feasible directions at 0 are those with d₂ > 0."""
        return x[1] - 2 * x[0] ** 2

    t = np.geomspace(1e-6, 1, 20)
    assert np.allclose(calculus.gradient(f, [0, 0]), [0, 1])
    assert np.all(f([t, t**2]) < 0)


def box_minimizers(Q, b, lower, upper):
    found = []
    for choice in product([1, 0, -1], repeat=b.size):
        inward = np.array(choice)
        free = inward == 0
        x = np.where(inward > 0, lower, upper) * ~free
        block = Q[free][:, free]
        x[free] = np.linalg.solve(block, (b - Q @ x)[free])
        inside = np.all((lower <= x) & (x <= upper))
        rises = np.all((inward * (Q @ x - b))[~free] > 0)
        curves = np.all(np.linalg.eigvalsh(block) > 0)
        if inside and rises and curves:
            found.append(x)
    return np.array(found)


def by_whole_systems(Q, b, lower, upper):
    n = len(b)
    for ends in product(*zip(upper, lower, [None] * n, strict=True)):
        free = [i for i in range(n) if ends[i] is None]
        if any(np.linalg.det(Q[np.ix_(free[:k], free[:k])]) < 0 for k in range(n + 1)):
            continue
        rows = [Q[i] if i in free else np.eye(n)[i] for i in range(n)]
        x = np.linalg.solve(rows, [b[i] if i in free else ends[i] for i in range(n)])
        if max(abs(np.clip(x - (Q @ x - b), lower, upper) - x)) < 1e-10:
            yield x.tolist()


def test_hw_conditions_box():
    accepts(box_minimizers, by_whole_systems)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("inside and ", "", "outside the box"),
        ("rises and ", "", "leaves its bound"),
        (" and curves", "", "curves down"),
        ("found.append(x)", "found.append(x * (1 - free / 100))", "slope in a free"),
        ("np.array(found)", "found[:1]", "misses the minimizer"),
        ("np.array(found)", "2 * found", "more than once"),
        ("np.array(found)", "[]", "Weierstrass"),
        ("np.linalg.eigvalsh(block)", "block.diagonal()", "curves down"),
        (
            "np.linalg.eigvalsh(block)",
            "np.r_[block.diagonal(), np.linalg.det(block)]",
            "curves down",
        ),
        (
            "curves = np.all(np.linalg.eigvalsh(block) > 0)",
            "curves = not free.any() or np.linalg.eigvalsh(Q)[0] > 0",
            "minimizer",
        ),
        ("(lower <= x) & ", "", "outside the box"),
        (" & (x <= upper)", "", "outside the box"),
        ("if inside and", "if free.any() and inside and", "Weierstrass"),
        ("if inside and", "if not free.all() and inside and", "Weierstrass"),
        ("(b - Q @ x)[free]", "b[free]", "fails on case"),
    ],
)
def test_mistakes_in_box_minimizers(old, new, says):
    rejects(box_minimizers, old, new, says)


@pytest.mark.parametrize(
    ("c", "counts"),
    [(1.5, [4, 4, 1]), (2.5, [2, 2, 1]), (3.5, [2, 2, 1]), (4.5, [2, 1, 0])],
)
def test_hw_conditions_merging(c, counts):
    """On x₁ = x₂ = ±√(1 − c/4) the eigenvalues are 8 − 4c and 8 − 2c, and at 0 they are
    −4 ± c. Points merge where one vanishes, at c = 2 and c = 4."""

    def slope(x):
        return 4 * x * (x**2 - 1) + c * x[::-1]

    def hessian(x):
        return np.diag(12 * x**2 - 4) + c * np.eye(2)[::-1]

    starts = product(np.linspace(-1.5, 1.5, 7), repeat=2)
    runs = [roots.newton(slope, x0, jac=hessian) for x0 in starts]
    points = np.unique([run.x.round(5) + 0.0 for run in runs if run.success], axis=0)
    down = [np.sum(np.linalg.eigvalsh(hessian(x)) < 0) for x in points]
    assert [down.count(k) for k in range(3)] == counts
    if c < 4:
        x = np.full(2, np.sqrt(1 - c / 4))
        assert np.allclose(slope(x), 0)
        assert np.allclose(np.linalg.eigvalsh(hessian(x)), [8 - 4 * c, 8 - 2 * c])
