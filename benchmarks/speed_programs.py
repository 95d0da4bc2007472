"""The time of `linprog` and `solve_qp` over that of HiGHS and SLSQP.

The programs are simulated from a seed, so this needs no files.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks._programs import (
    LP_SOLVERS,
    QP_SOLVERS,
    TOLERANCE,
    Problem,
    Solver,
    attempt,
)
from benchmarks.report import Table, progress, race


def production(n: int) -> Problem:
    """n products that compete for n resources, each of which they all use."""
    rng = np.random.default_rng(n)
    G, h, profit = rng.random((n, n)), rng.uniform(1, 2, n), rng.uniform(1, 2, n)
    rest = np.zeros((0, n)), np.zeros(0), np.zeros(n), np.full(n, np.inf)
    return Problem("production", None, -profit, G, h, *rest)


def transport(k: int) -> Problem:
    """k depots that supply k shops: sparse, and with one redundant row."""
    rng, n = np.random.default_rng(k), k * k
    A = np.vstack([np.kron(np.eye(k), np.ones(k)), np.kron(np.ones(k), np.eye(k))])
    b, cost = A @ rng.integers(0, 3, n), rng.uniform(1, 10, n)
    bounds = np.zeros(n), np.full(n, np.inf)
    return Problem("transport", None, cost, A[:0], b[:0], A, b, *bounds)


def projection(n: int) -> Problem:
    """The point of a polytope with 2n faces that is nearest, in a skewed norm."""
    rng = np.random.default_rng(n)
    F, G = rng.normal(size=(2, 2 * n, n))
    P, free = F.T @ F / n, np.full(n, np.inf)
    q, h = rng.normal(size=n), rng.uniform(0.5, 1, 2 * n)
    return Problem("projection", P, q, G, h, G[:0], h[:0], -free, free)


def _timed(
    title: str, problems: Sequence[Problem], solvers: Mapping[str, Solver]
) -> Table:
    *ours, peer = solvers
    rows = []
    for p in progress(title, problems, lambda p: f"{p.name} {p.q.size}"):
        first = next(iter(solvers.values()))(p).x
        if p.error(first) <= TOLERANCE:  # Checked from x alone, it sets the optimum.
            p = replace(p, optimum=p.value(first))
        marks = ["" if attempt(s, p).solved else " *" for s in solvers.values()]
        *times, base = race(*(partial(s, p) for s in solvers.values()), rounds=3)
        cells = [*(f"{time / base:.2f}" for time in times), f"{1e3 * base:.1f}"]
        sizes = [p.name, str(p.q.size), str(p.h.size + p.b.size)]
        rows.append([*sizes, *map(str.__add__, cells, marks)])
    return Table(
        title,
        ["Program", "Variables", "Rows", *ours, f"{peer}, ms"],
        rows,
        f"Time over that of {peer}, which is compiled, at default settings and with "
        "history on; the least of three runs. A star marks an answer that missed 1e-6 "
        "in feasibility or in the objective.",
    )


def tables() -> list[Table]:
    linear = [*map(production, (5, 50, 300)), *map(transport, (10, 30))]
    quadratic = [*map(projection, (5, 50, 200))]
    return [
        _timed("Speed of linprog", linear, LP_SOLVERS),
        _timed("Speed of solve_qp", quadratic, QP_SOLVERS),
    ]
