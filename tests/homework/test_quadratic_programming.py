import numpy as np
import pytest
from scipy.optimize import linprog

from optlib import problems, solve_qp
from optlib_homework._problem import positive_definite
from tests.homework.marking import accepts, rejects


def test_hw_quadratic_programming_pieces():
    rng, tried = np.random.default_rng(0), 0
    for _ in range(25):
        P, G = positive_definite(rng, 4, 10), rng.normal(size=(6, 4))
        q, dq, t = 20 * rng.normal(size=4), 2 * rng.normal(size=4), rng.random()
        rest = {"G": G, "h": np.ones(6), "A": rng.normal(size=4), "b": 0}
        X = np.array([solve_qp(P, q + a * dq, **rest).x for a in (0, 1, t)])
        first, last, between = X @ G.T > 1 - 1e-9
        if first.any() and (first == last).all():
            tried += 1
            assert np.allclose(X[2], (1 - t) * X[0] + t * X[1])
            assert (between == first).all()
    assert tried >= 10

    r, Sigma = np.array([3, 6, 10]), np.array([[16, 4, 0], [4, 100, 60], [0, 60, 400]])
    ts = np.arange(2, 120, 4)
    X = np.array([solve_qp(Sigma / t, -r, A=[1, 1, 1], b=1, lb=0).x for t in ts])
    bent = abs(np.diff(X, 2, axis=0)).max(axis=1) > 1e-9
    assert (bent == ((X[2:] > 1e-9) != (X[:-2] > 1e-9)).any(axis=1)).all()


def hildreth_sweeps(P, q, G, h, sweeps):
    H, v = G @ np.linalg.solve(P, G.T), h + G @ np.linalg.solve(P, q)
    mu = np.zeros(len(h))
    rows = [mu.copy()]
    for _ in range(sweeps):
        for i in range(len(h)):
            mu[i] = max(0, mu[i] - (H[i] @ mu + v[i]) / H[i, i])
        rows.append(mu.copy())
    return np.array(rows), -np.linalg.solve(P, q + mu @ G)


def test_hw_quadratic_programming_hildreth():
    def by_rows(P, q, G, h, sweeps):
        inverse = np.linalg.inv(P)
        x, rows = -inverse @ q, [[0] * len(h)]
        for _ in range(sweeps):
            rows.append([])
            for row, limit, mu in zip(G, h, rows[-2], strict=True):
                change = max(-mu, (row @ x - limit) / (row @ inverse @ row))
                x = x - change * inverse @ row
                rows[-1].append(mu + change)
        return rows, list(x)

    accepts(hildreth_sweeps, by_rows)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("max(0, ", "(", "is negative"),
        ("H[i] @ mu", "H[i] @ rows[-1]", "newest values"),
        (" / H[i, i]", "", "divide by its curvature"),
        ("[mu.copy()]", "[mu]", "a copy"),
        ("q + mu @ G", "q - mu @ G", "minimize the Lagrangian"),
        ("max(0, ", "max(mu[i], ", "does not maximize"),
        ("rows.append(mu.copy())", "rows.append(mu)", "one array"),
        ("q + mu @ G", "q + rows[-2] @ G", "minimize the Lagrangian"),
    ],
)
def test_mistakes_in_hildreth_sweeps(old, new, says):
    rejects(hildreth_sweeps, old, new, says)


def test_hw_quadratic_programming_penguins():
    """Both species have one sum of μ, so at a small C the rarer is all at its bound.
    A large C is an exact penalty: the line is the widest of least total shortfall."""
    birds = problems.measured("penguins")
    Z = np.column_stack([birds["bill_length_mm"], birds["bill_depth_mm"]])
    keep = (birds["species"] != "Gentoo") & ~np.isnan(Z).any(axis=1)
    Z, y = Z[keep], np.where(birds["species"][keep] == "Chinstrap", 1, -1)
    signed = y[:, None] * (Z - Z.mean(axis=0))
    rows = np.c_[signed, y]

    def solve(C):
        dual = {"A": y, "b": 0, "lb": 0, "ub": C, "method": "interior-point"}
        run = solve_qp(signed @ signed.T, -(y**2), **dual)
        return run.x / C, np.append(run.x @ signed, run.multipliers.eq)

    shares, line = solve(1e-4)
    assert np.allclose(shares[y == 1], 1) and ((rows @ line < 0) == (y == 1)).all()
    assert 0 <= np.sum(shares[y == -1] > 1e-6) - np.sum(y == 1) <= 2
    lines = [solve(C)[1] for C in (1, 10, 100)]
    assert np.allclose(lines[1], lines[2]) and not np.allclose(lines[0], lines[1])
    bounds = [(None, None)] * 3 + [(0, None)] * y.size
    cost = np.r_[0, 0, 0, y**2]
    least = linprog(cost, -np.c_[rows, np.eye(y.size)], -(y**2), bounds=bounds)
    assert np.isclose(np.maximum(1 - rows @ lines[2], 0).sum(), least.fun)
