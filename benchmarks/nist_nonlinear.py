"""NIST's nonlinear regression problems: `optlib.least_squares` beside SciPy's.

The 27 files (Misra1a.dat and the rest) are part of NIST's Statistical Reference
Datasets, and the lmfit/lmfit-py repository on GitHub has a copy in `NIST_STRD/`.
Put any of them in a folder named `nist-nonlinear`. Each is fitted from both of its
starts, without a Jacobian. The model is read from the file's own header.
"""

import ast
import operator
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.optimize

import optlib
from benchmarks.report import Table, progress

DIGITS = 6
CERTIFIED_DIGITS = 11

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    name: getattr(np, name) for name in ("arctan", "cos", "exp", "log", "sin", "sqrt")
}
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


@dataclass(frozen=True)
class Regression:
    """One file: the equation `response = model + e`, its data and its answers."""

    name: str
    response: ast.expr
    model: ast.expr
    columns: dict[str, np.ndarray]
    starts: np.ndarray
    certified: np.ndarray
    standard_errors: np.ndarray

    def residuals(self, b: np.ndarray) -> np.ndarray:
        names = {f"b{i}": value for i, value in enumerate(b, 1)}
        names |= self.columns | {"pi": np.pi}
        return _evaluate(self.model, names) - _evaluate(self.response, names)

    def digits(self, b: np.ndarray) -> float:
        """The number of correct digits in the worst of the parameters."""
        error = np.max(np.abs(b / self.certified - 1))
        if not error < 1:
            return 0.0
        return float(-np.log10(max(error, 10.0**-CERTIFIED_DIGITS)))

    def is_stationary(self, b: np.ndarray) -> bool:
        """Whether the Gauss–Newton step from b is below 0.1 % of every parameter.

        The Jacobian comes from complex steps, which no solver here uses.
        """
        with np.errstate(all="ignore"):
            moved = b * (1 + 1e-30j * np.eye(b.size))
            J = np.array([self.residuals(row).imag for row in moved]).T * 1e30
            sizes = np.linalg.norm(J, axis=0)
        if not (np.isfinite(sizes) & (sizes > 0)).all():
            return False
        step = np.linalg.lstsq(J / sizes, self.residuals(b), rcond=None)[0] / sizes
        return bool(np.abs(step).max() <= 1e-3)


def read(path: Path) -> Regression:
    """Read a file in NIST's layout."""
    text = path.read_text(encoding="latin-1")
    equation = re.search(
        r"^Model:.*?^\s*((?:\w+[\[(])?y[\])]?)\s*=(.*?)\+\s*e\s*$", text, re.S | re.M
    )
    table = re.search(r"^Data:[ \t]+(y(?:[ \t]+x\d?)+)[ \t]*$(.*)", text, re.S | re.M)
    rows = re.findall(r"^\s*b\d+\s*=((?:[ \t]+\S+){4})[ \t]*$", text, re.M)
    if not (equation and table and rows):
        raise ValueError(f"{path.name} is not laid out as a NIST nonlinear regression")
    names = table[1].split()
    data = np.array(table[2].split(), dtype=float).reshape(-1, len(names))
    values = np.array([row.split() for row in rows], dtype=float).T
    return Regression(
        name=path.stem,
        response=_parse(equation[1]),
        model=_parse(equation[2]),
        columns=dict(zip(names, data.T.copy(), strict=True)),
        starts=values[:2],
        certified=values[2],
        standard_errors=values[3],
    )


def _parse(formula: str) -> ast.expr:
    one_line = " ".join(formula.split())
    return ast.parse(one_line.replace("[", "(").replace("]", ")"), mode="eval").body


def _evaluate(node: ast.expr, names: dict[str, Any]) -> Any:
    """Do the arithmetic of a formula. Nothing else in a file is ever run."""
    match node:
        case ast.Name(name) if name in names:
            return names[name]
        case ast.Constant(int(number) | float(number)):
            return np.float64(number)
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_evaluate(left, names), _evaluate(right, names))
        case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_evaluate(operand, names))
        case ast.Call(ast.Name(name), [argument], []) if name in _FUNCTIONS:
            return _FUNCTIONS[name](_evaluate(argument, names))
    raise ValueError(f"cannot read {ast.unparse(node)!r} in a model")


def _tightened(fun: Callable[..., Any], x0: np.ndarray) -> Any:
    tolerances = dict.fromkeys(("xtol", "ftol", "gtol"), 1e-15)
    return scipy.optimize.least_squares(
        fun, x0, jac="3-point", diff_step=6e-6, max_nfev=10_000, **tolerances
    )


SOLVERS: dict[str, Callable[..., Any]] = {
    "optlib": optlib.least_squares,
    "SciPy": scipy.optimize.least_squares,
    "SciPy, tightened": _tightened,
}


@dataclass(frozen=True)
class Run:
    name: str
    digits: float
    success: bool
    stationary: bool
    calls: int

    @property
    def solved(self) -> bool:
        return self.success and self.digits >= DIGITS


def run(solver: Callable[..., Any], problem: Regression, start: int) -> Run:
    """Fit from start 1 or 2, counting every call of the residuals."""
    calls = 0

    def counted(b: np.ndarray) -> np.ndarray:
        nonlocal calls
        calls += 1
        return problem.residuals(b)

    with warnings.catch_warnings(action="ignore"):
        result = solver(counted, problem.starts[start - 1].copy())
    return Run(
        f"{problem.name} ({start})",
        problem.digits(result.x),
        bool(result.success),
        problem.is_stationary(result.x),
        calls,
    )


def tables(data: Path) -> list[Table]:
    """A line for each solver, and a line for each problem."""
    paths = sorted((data / "nist-nonlinear").glob("*.dat"))
    if not paths:
        raise FileNotFoundError(f"no .dat files in {data / 'nist-nonlinear'}")
    runs: dict[str, list[Run]] = {name: [] for name in SOLVERS}
    rows = []
    for path in progress("NIST nonlinear", paths, lambda path: path.stem):
        problem, row = read(path), [path.stem]
        for name, solver in SOLVERS.items():
            pair = [run(solver, problem, start) for start in (1, 2)]
            runs[name] += pair
            row.append(
                ", ".join(f"{r.digits:.1f}{'*' * (not r.success)}" for r in pair)
            )
        rows.append(row)
    return [
        Table(
            f"NIST nonlinear regression: {len(paths)} problems, two starts each",
            ["solver", "solved", "false successes", "least digits", "median calls"],
            [_summary(name, found) for name, found in runs.items()],
            f"Solved means success, and {DIGITS} correct digits in every parameter. A "
            "false success is one from which a Gauss–Newton step would still move a "
            "parameter by 0.1 %. Calls include those for finite differences. Tightened "
            "means central differences with relative steps, tolerances of 1e-15 and "
            "up to 10,000 trials. "
            + " ".join(_failures(name, found) for name, found in runs.items()),
        ),
        Table(
            "NIST nonlinear regression: correct digits from starts 1 and 2",
            ["problem", *SOLVERS],
            rows,
            f"NIST certifies {CERTIFIED_DIGITS} digits. A star marks a run that did "
            "not report success.",
        ),
    ]


def _summary(name: str, runs: list[Run]) -> list[str]:
    return [
        name,
        f"{sum(r.solved for r in runs)} of {len(runs)}",
        str(sum(r.success and not r.stationary for r in runs)),
        f"{min(r.digits for r in runs):.1f}",
        f"{np.median([r.calls for r in runs]):.0f}",
    ]


def _failures(name: str, runs: list[Run]) -> str:
    missed = ", ".join(r.name for r in runs if not r.solved)
    return f"Not solved by {name}: {missed or 'none'}."
