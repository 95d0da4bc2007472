import numpy as np
import pytest
from scipy.optimize import linprog

from optlib.algorithms.basics import run
from optlib.algorithms.simplex import simplex_method
from tests.homework.marking import accepts, rejects


def test_hw_linear_programming_minimax():
    def least_worst(M):
        m, n = M.shape
        rows, bounds = np.c_[M, -np.ones(m)], [(0, None)] * n + [(None, None)]
        cost = np.eye(n + 1)[n]
        return linprog(cost, rows, np.zeros(m), [1 - cost], [1], bounds).fun

    rng = np.random.default_rng(0)
    for _ in range(20):
        M = rng.normal(size=rng.integers(1, 6, 2))
        assert np.isclose(least_worst(M), -least_worst(-M.T))
        shift = 1 - M.min()
        hinted = linprog(-np.ones(M.shape[1]), M + shift, np.ones(len(M)))
        assert np.isclose(-1 / hinted.fun - shift, least_worst(M))


def dual_simplex(c, A, b, maxiter):
    m, n = A.shape
    T = np.block([[A, np.eye(m), b[:, None]], [c, np.zeros(m + 1)]])
    basis, X = np.arange(n, n + m), [np.zeros(n)]
    for _ in range(maxiter):
        i = T[:m, -1].argmin()
        may_enter = np.flatnonzero(T[i, :-1] < -1e-9)
        if T[i, -1] >= 0 or not may_enter.size:
            break
        j = may_enter[np.argmin(T[m, may_enter] / -T[i, may_enter])]
        row = T[i] / T[i, j]
        T = T - np.outer(T[:, j], row)
        T[i], basis[i] = row, j
        z = np.zeros(n + m)
        z[basis] = T[:m, -1]
        X.append(z[:n])
    return np.array(X), T[:m, -1].min() >= 0


def test_hw_linear_programming_dual():
    def revised(c, A, b, maxiter):
        m, n = A.shape
        M, cost = np.c_[A, np.eye(m)], np.r_[c, np.zeros(m)]
        basis, X = list(range(n, n + m)), []
        while True:
            inverse = np.linalg.inv(M[:, basis])
            z = np.eye(n + m)[:, basis] @ inverse @ b
            X.append(list(z[:n]))
            if z.min() >= 0 or len(X) > maxiter:
                return [X, z.min() >= 0]
            i = basis.index(z.argmin())
            row, reduced = inverse[i] @ M, cost - cost[basis] @ inverse @ M
            ratios = {j: -reduced[j] / row[j] for j in range(n + m) if row[j] < -1e-9}
            if not ratios:
                return [X, False]
            basis[i] = min(ratios, key=ratios.get)

    accepts(dual_simplex, revised)
    rng = np.random.default_rng(0)
    for _ in range(20):
        c, A, b = rng.uniform(1, 3, 5), rng.normal(size=(5, 5)), rng.normal(size=5)
        (X, feasible), other = dual_simplex(c, A, b, 100), linprog(c, A, b)
        assert feasible == other.success
        assert not feasible or np.allclose(X[-1], other.x)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("T[:m, -1].argmin()", "np.argmax(T[:m, -1] < 0)", "not the most negative"),
        ("np.argmin(", "np.argmax(", "wrong variable entered"),
        (" / -T[i, may_enter]", "", "wrong variable entered"),
        ("T[i], basis[i] = row, j", "T[i] = row", "does not exchange"),
        ("z[basis] =", "z[:m] =", "not a basic solution"),
        ("range(maxiter)", "range(1)", "stops too soon"),
        ("T[:m, -1].min() >= 0", "True", "is infeasible"),
        ("T[i, :-1] <", "T[i, :n] <", "stops too soon"),
        ("T[m, may_enter] /", "np.r_[c, 0 * b][may_enter] /", "wrong variable entered"),
        ("range(maxiter)", "range(100)", "more than maxiter"),
        ("range(maxiter)", "range(maxiter - 1)", "stops too soon"),
        ("T[i, -1] >= 0 or not may_enter.size", "T[i, -1] >= 0", "raised ValueError"),
        ("T[:m, -1].min() >= 0", "X[-1].min() >= 0", "is infeasible"),
        ("T[:m, -1].min() >= 0", "z[basis].min() >= 0", "raised UnboundLocalError"),
    ],
)
def test_mistakes_in_dual_simplex(old, new, says):
    rejects(dual_simplex, old, new, says)


def test_hw_linear_programming_cube():
    """In the new units the last variable has the best reduced cost, and its edge leads
    to the answer. Bland's rule reads only signs, and its count grows as Fibonacci's."""
    bland = []
    for n in range(2, 9):
        i = np.arange(n)
        c, b = -(2.0 ** i[::-1]), 5.0 ** (i + 1)
        A = np.eye(n) + np.tril(2.0 ** (i[:, None] - i + 1), -1)
        before, after = (
            [
                len(run(simplex_method(c * u, A * u, b, rule=r))) - 1
                for r in ("dantzig", "bland")
            ]
            for u in (1, b)
        )
        assert (before[0], after[0]) == (2**n - 1, 1) and before[1] == after[1]
        bland.append(before[1])
    assert bland[2:] == list(np.add(bland[1:-1], bland[:-2]) + 1)
