"""The Netlib linear programs: `linprog` by both methods, beside HiGHS.

The files are the `.npz` copies in `benchmarks/benchmarks/linprog_benchmark_files/` of
the repository scipy/scipy on GitHub. Put any of them in the folder `lp`. NumPy stores
bounds that hold None as a pickle, so read only files whose source you trust.
"""

from pathlib import Path

import numpy as np

from benchmarks._programs import LARGEST, LP_SOLVERS, Problem, compare
from benchmarks.report import Table


def read(path: Path) -> Problem | None:
    """The program in a file, or None if it is too large."""
    with np.load(path, allow_pickle=True) as file:
        c, h, b = (file[key].astype(float).ravel() for key in ("c", "b_ub", "b_eq"))
        if max(c.size, h.size + b.size) > LARGEST:
            return None
        G, A = (file[key].astype(float).reshape(-1, c.size) for key in ("A_ub", "A_eq"))
        # None becomes NaN. No bounds at all mean x ≥ 0.
        pairs = file["bounds"].astype(float).reshape(-1, 2)
        optimum = float(file["obj"])
    lower, upper = np.broadcast_to(pairs if pairs.size else [0, np.inf], (c.size, 2)).T
    lower = np.where(np.isnan(lower), -np.inf, lower)
    upper = np.where(np.isnan(upper), np.inf, upper)
    return Problem(path.stem, None, c, G, h, A, b, lower, upper, optimum=optimum)


def problems(data: Path) -> tuple[list[Problem], list[str]]:
    """The programs in `data/lp`, and the names of those that are too large."""
    found = {path.stem: read(path) for path in sorted((data / "lp").glob("*.npz"))}
    return [p for p in found.values() if p], [k for k, p in found.items() if not p]


def tables(data: Path) -> list[Table]:
    programs, left_out = problems(data)
    return compare("Netlib linear programs", programs, LP_SOLVERS, left_out)
