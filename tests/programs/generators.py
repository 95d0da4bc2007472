"""Seeded programs whose answers are known by construction."""

from dataclasses import dataclass, replace

import numpy as np

import optlib

LP_METHODS = ["simplex", "active-set", "interior-point"]
QP_METHODS = ["active-set", "interior-point"]


@dataclass(frozen=True)
class Case:
    """The arguments of `solve_qp`, and a minimizer."""

    P: np.ndarray
    q: np.ndarray
    G: np.ndarray
    h: np.ndarray
    A: np.ndarray
    b: np.ndarray
    lb: np.ndarray
    ub: np.ndarray
    x: np.ndarray

    @property
    def data(self):
        return self.P, self.q, self.G, self.h, self.A, self.b, self.lb, self.ub

    @property
    def minimum(self):
        return self.x @ self.P @ self.x / 2 + self.q @ self.x

    @property
    def methods(self):
        return QP_METHODS if self.P.any() else LP_METHODS

    @property
    def constraints(self):
        return dict(zip(["G", "h", "A", "b", "lb", "ub"], self.data[2:], strict=True))

    def solve(self, method, **options):
        if method == "simplex":
            bounds = np.column_stack([self.lb, self.ub])
            return optlib.linprog(*self.data[1:6], bounds, **options)
        return optlib.solve_qp(*self.data, method=method, **options)


def planted(seed, size=12, linear=False):
    """A program built around a Kuhn–Tucker point.

    Small integers make it degenerate: many constraints are active, many of those have
    a zero multiplier, rows repeat, and P may have any rank.
    """
    rng = np.random.default_rng(seed)
    n = rng.integers(1, size + 1)
    m, k = rng.integers(0, 2 * size), rng.integers(0, n)
    whole, density = rng.random() < 0.6, rng.choice([3 / (n + 2), 0.5, 1.0])

    def draw(*shape):
        return rng.integers(-3, 4, shape) * 1.0 if whole else rng.normal(size=shape)

    def matrix(rows):
        M = draw(rows, n) * (rng.random((rows, n)) < density)
        if rows > 2 and rng.random() < 0.5:
            M[-1] = M[0] - 2 * M[1] * rng.integers(2)
        return M

    def some(count, share):
        return np.abs(draw(count)) * (rng.random(count) < share)

    x = draw(n) * (rng.random(n) < 0.7)
    G, A, F = matrix(m), matrix(k), matrix(0 if linear else rng.integers(1, n + 3))
    slack, below, above = some(m, rng.random()), some(n, 0.5), some(n, 0.8)
    below[rng.random(n) < rng.random()] = np.inf
    above[rng.random(n) < 0.6] = np.inf
    mu, low, high = (some(gap.size, 0.7) * (gap == 0) for gap in (slack, below, above))
    q = -(F.T @ F @ x + mu @ G + draw(k) @ A - low + high)
    return Case(F.T @ F, q, G, G @ x + slack, A, A @ x, x - below, x + above, x)


def rescaled(case, seed, decades=4):
    """The same program in other units, with its rows shuffled; and the unit of f."""
    rng = np.random.default_rng(seed)

    def units(count):
        return 10 ** (rng.uniform(-decades, decades, count) + rng.uniform(-6, 6))

    u, g, a, (f,) = units(case.q.size), units(case.h.size), units(case.b.size), units(1)
    order = rng.permutation(case.h.size)
    G, h = (g[:, None] * case.G * u)[order], (g * case.h)[order]
    P, A = f * case.P * np.outer(u, u), a[:, None] * case.A * u
    bounds = case.lb / u, case.ub / u
    return Case(P, f * case.q * u, G, h, A, a * case.b, *bounds, case.x / u), f


def infeasible(case, seed, margin=1.0):
    """The program with a row that contradicts a combination of the others."""
    rng = np.random.default_rng(seed)
    mu, lam = rng.integers(0, 3, case.h.size), rng.integers(-2, 3, case.b.size)
    row, side = mu @ case.G + lam @ case.A, mu @ case.h + lam @ case.b
    G, h = np.vstack([case.G, -row]), np.append(case.h, -side - margin)
    return replace(case, G=G, h=h)


def unbounded(case, seed):
    """The program with one more variable, which opens a ray that is not an axis."""
    rng = np.random.default_rng(seed)
    d = rng.integers(0, 3, case.q.size) * 1.0
    d *= np.isinf(case.ub) * 1.0 - np.isinf(case.lb) * np.isfinite(case.ub)
    T = np.column_stack([np.eye(d.size), -d])
    G = case.G @ T
    G[:, -1] -= rng.integers(0, 2, case.h.size)
    q = case.q @ T
    q[-1] -= 1
    bounds = np.append(case.lb, 0), np.append(case.ub, np.inf)
    x = np.append(case.x, 0)
    return Case(T.T @ case.P @ T, q, G, case.h, case.A @ T, case.b, *bounds, x)
