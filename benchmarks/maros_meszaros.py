"""The convex QPs of Maros and Mészáros: `solve_qp` by both methods, beside SLSQP.

The files are the `.mat` copies in `data/` of the repository
qpsolvers/maros_meszaros_qpbenchmark on GitHub. Put any of them in the folder `qp`. An
`optima.csv` beside them, with the columns `problem` and `optimum`, gives the published
values. A program without one is judged by the check of optimality alone.
"""

import csv
from pathlib import Path

import numpy as np
from scipy import io, sparse

from benchmarks._programs import LARGEST, QP_SOLVERS, Problem, compare
from benchmarks.report import Table

# The files write infinity as 1e20, and some as a little less.
_INFINITE = 9e19


def read(path: Path, optimum: float | None = None) -> Problem | None:
    """The program in a file, or None if it is too large.

    The file has l ≤ Ax ≤ u, and its last n rows are the bounds.
    """
    file = io.loadmat(path)
    q, low, high, r = (file[key].astype(float).ravel() for key in "qlur")
    n = q.size
    if max(n, low.size - n) > LARGEST:
        return None
    P, rows = (sparse.csr_array(file[key], dtype=float).toarray() for key in "PA")
    low[low < -_INFINITE], high[high > _INFINITE] = -np.inf, np.inf
    bounds = low[-n:], high[-n:]
    rows, low, high = rows[:-n], low[:-n], high[:-n]
    equal = low == high
    capped, floored = ~equal & (high < np.inf), ~equal & (low > -np.inf)
    G = np.vstack([rows[capped], -rows[floored]])
    h = np.append(high[capped], -low[floored])
    A, b = rows[equal], high[equal]
    return Problem(path.stem, P, q, G, h, A, b, *bounds, r.item(), optimum)


def problems(data: Path) -> tuple[list[Problem], list[str]]:
    """The programs in `data/qp`, and the names of those that are too large."""
    listed = data / "qp" / "optima.csv"
    lines = listed.read_text().splitlines() if listed.exists() else []
    optima = {row["problem"]: float(row["optimum"]) for row in csv.DictReader(lines)}
    paths = sorted((data / "qp").glob("*.mat"))
    found = {path.stem: read(path, optima.get(path.stem)) for path in paths}
    return [p for p in found.values() if p], [k for k, p in found.items() if not p]


def tables(data: Path) -> list[Table]:
    programs, left_out = problems(data)
    return compare("Maros–Mészáros quadratic programs", programs, QP_SOLVERS, left_out)
