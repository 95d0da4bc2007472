"""Correct digits on NIST's linear regression problems, beside SciPy.

The files are the `.dat` files of the linear regression part of the NIST Statistical
Reference Datasets. They are also in the repository mathnet/mathnet-numerics, under
`data/NIST/`. Put any of them in the folder `nist-linear` of the data folder.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import scipy.linalg

import optlib
from benchmarks.report import Table, progress
from optlib.core._arrays import Matrix, Vector
from optlib.linalg import normal_equations

# The certified values have this many digits.
CERTIFIED_DIGITS = 15


@dataclass(frozen=True)
class Regression:
    """Minimize ‖Ax − y‖. The answer is `certified`."""

    name: str
    A: Matrix
    y: Vector
    certified: Vector


def read(path: Path) -> Regression:
    """One file. Bk multiplies the k-th predictor, or the k-th power of the only one."""
    text = path.read_text(errors="replace")
    parameters = re.findall(r"^\s*B(\d+)\s+(\S+)\s+\S+\s*$", text, re.MULTILINE)
    heads = list(re.finditer(r"^Data:\s+y\s+x.*$", text, re.MULTILINE))
    if not parameters or not heads:
        raise ValueError(f"{path} is not one of NIST's linear regression files")
    y, *predictors = np.loadtxt(text[heads[-1].end() :].splitlines(), ndmin=2).T
    indices = [int(k) for k, _ in parameters]
    if len(predictors) == 1:
        columns = [predictors[0] ** k for k in indices]
    else:
        columns = [predictors[k - 1] if k else np.ones_like(y) for k in indices]
    certified = np.array([float(value) for _, value in parameters])
    return Regression(path.stem, np.column_stack(columns), y, certified)


def digits(x: Vector, certified: Vector) -> float:
    """The number of correct digits in the least accurate entry of x."""
    error = np.max(np.abs(x - certified) / np.abs(certified))
    if not error < 1:
        return 0.0
    return float(-np.log10(max(error, 10.0**-CERTIFIED_DIGITS)))


def unpivoted_qr(A: Matrix, y: Vector) -> Vector:
    Q, R = scipy.linalg.qr(A, mode="economic")
    return scipy.linalg.solve_triangular(R, Q.T @ y)


SOLVERS: dict[str, Callable[[Matrix, Vector], Vector]] = {
    "optlib.lstsq": optlib.lstsq,
    "scipy.linalg.lstsq": lambda A, y: scipy.linalg.lstsq(A, y)[0],
    "unpivoted QR": unpivoted_qr,
    "normal equations": normal_equations,
}


def score(problem: Regression) -> dict[str, float]:
    """The digits of each solver. One that refuses the problem has none."""
    scores = {}
    for name, solve in SOLVERS.items():
        try:
            scores[name] = digits(solve(problem.A, problem.y), problem.certified)
        except ValueError:
            scores[name] = 0.0
    return scores


def tables(data: Path) -> list[Table]:
    folder = data / "nist-linear"
    paths = sorted(folder.glob("*.dat"))
    if not paths:
        raise FileNotFoundError(f"{folder} holds no .dat files")
    rows, missed = [], []
    for path in progress("NIST linear", paths, lambda path: path.stem):
        problem = read(path)
        scores = score(problem)
        target = 7 if problem.name.lower() == "filip" else scores["unpivoted QR"] - 1
        if scores["optlib.lstsq"] < target:
            missed.append(problem.name)
        shape = "{} × {}".format(*problem.A.shape)
        rows.append([problem.name, shape, *(f"{d:.1f}" for d in scores.values())])
    note = (
        "Correct digits in the least accurate coefficient, against the certified "
        f"values, which have {CERTIFIED_DIGITS}. The target for `optlib.lstsq` is 7 on "
        "Filip, and elsewhere at most one fewer than unpivoted QR. "
        f"Missed: {', '.join(missed) or 'none'}."
    )
    return [Table("NIST linear regression", ["Problem", "Size", *SOLVERS], rows, note)]
