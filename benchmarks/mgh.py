"""Unconstrained methods on the 35 problems of Moré, Garbow and Hillstrom.

The problems are in `mgh_problems.py`, so no files are needed. Every run has default
settings, the standard start and an exact gradient.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy.optimize

import optlib
from benchmarks.mgh_problems import PROBLEMS, SumOfSquares
from benchmarks.report import Table, progress
from optlib.core._arrays import Matrix, Vector

Minimize = Callable[..., Any]

LIBRARIES: dict[str, Minimize] = {
    "optlib": optlib.minimize,
    "SciPy": scipy.optimize.minimize,
}
# Each of our methods, and SciPy's name for its counterpart.
METHODS = {"BFGS": "BFGS", "L-BFGS": "L-BFGS-B", "CG": "CG"}
FIRST_ORDER = {*METHODS, *METHODS.values()}
METHODS |= {name: name for name in ("trust-exact", "trust-ncg", "dogleg", "Newton-CG")}


def has_minimal_value(problem: SumOfSquares, value: float) -> bool:
    """Whether `value` is a known minimum, to the six digits that are listed."""
    return any(abs(value - least) <= 1e-5 * least + 1e-8 for least in problem.minima)


def hessian(problem: SumOfSquares, x: Vector) -> Matrix:
    """By central differences of the exact gradient."""
    moves = np.diag(1e-6 * np.maximum(np.abs(x), 1e-3))
    H = np.array([(problem.jac(x + h) - problem.jac(x - h)) / h.sum() for h in moves])
    return (H + H.T) / 4


def is_minimizer(problem: SumOfSquares, x: Vector) -> bool:
    """Whether f(x) is a known minimum, and the Hessian has no negative eigenvalue."""
    if not has_minimal_value(problem, problem.fun(x)):
        return False
    eigenvalues = np.linalg.eigvalsh(hessian(problem, x))
    return bool(eigenvalues[0] >= -1e-6 * eigenvalues[-1])


@dataclass(frozen=True)
class Run:
    """One run, with evaluations of f and of its gradient counted from outside."""

    x: Vector
    claimed: bool
    solved: bool
    spent: int
    by_last_step: int
    by_minimum: int | None  # When f first had a minimal value.


def run(minimize: Minimize, method: str, problem: SumOfSquares, **options: Any) -> Run:
    """Solve one problem, and judge the answer without the solver's figures."""
    spent, by_last_step, by_minimum = 0, 0, None

    def fun(x: Vector) -> float:
        nonlocal spent, by_minimum
        spent, value = spent + 1, problem.fun(x)
        if by_minimum is None and has_minimal_value(problem, value):
            by_minimum = spent
        return value

    def jac(x: Vector) -> Vector:
        nonlocal spent
        spent += 1
        return problem.jac(x)

    def callback(x: Vector) -> None:
        nonlocal by_last_step
        by_last_step = spent

    hess = None if method in FIRST_ORDER else partial(hessian, problem)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            result = minimize(
                fun,
                problem.x0,
                (),
                method,
                jac,
                hess,
                callback=callback,
                options=options,
            )
        except ValueError:  # SciPy raises on a Hessian that has overflowed.
            return Run(problem.x0, False, False, spent, by_last_step, by_minimum)
    solved = is_minimizer(problem, result.x)
    return Run(result.x, bool(result.success), solved, spent, by_last_step, by_minimum)


def tables() -> list[Table]:
    """How many problems each method solves, and what BFGS spends on them."""
    runs = {}
    for ours, theirs in METHODS.items():
        for library, method in zip(LIBRARIES, (ours, theirs), strict=True):
            problems = progress(f"{library} {method}", PROBLEMS, lambda p: p.name)
            runs[library, method] = [
                run(LIBRARIES[library], method, p) for p in problems
            ]
    return [_verdicts(runs), _costs(runs["optlib", "BFGS"], runs["SciPy", "BFGS"])]


def _verdicts(runs: dict[tuple[str, str], list[Run]]) -> Table:
    rows, failures = [], []
    for (library, method), results in runs.items():
        counts = (
            sum(r.solved for r in results),
            sum(r.claimed and not r.solved for r in results),
            sum(r.solved and not r.claimed for r in results),
        )
        rows.append([f"{library} {method}", *map(str, counts)])
        missed = [
            p.name for p, r in zip(PROBLEMS, results, strict=True) if not r.solved
        ]
        if missed:
            failures.append(f"{library} {method} misses {', '.join(missed)}.")
    return Table(
        f"Moré–Garbow–Hillstrom: {len(PROBLEMS)} unconstrained problems",
        ["method", "solved", "success claimed, not solved", "solved, not claimed"],
        rows,
        "Solved means that f is within 1e-5 f* + 1e-8 of a known minimum f*, and that "
        "the Hessian has no negative eigenvalue. The methods that need a Hessian get "
        "one from differences of the gradient. " + " ".join(failures),
    )


def _costs(ours: list[Run], theirs: list[Run]) -> Table:
    equal, first, default = [], [], []
    for problem, a, b in zip(PROBLEMS, ours, theirs, strict=True):
        gtol = min(np.abs(problem.jac(a.x)).max(), 1e-5)
        tightened = run(LIBRARIES["SciPy"], "BFGS", problem, gtol=gtol)
        if a.solved and tightened.solved:
            equal.append((a.spent, tightened.by_last_step))
            first.append((a.by_minimum, tightened.by_minimum))
        if a.solved and b.solved:
            default.append((a.spent, b.spent))
    comparisons: dict[str, Any] = {
        "to equal accuracy": equal,
        "until f first reaches the minimum": first,
        "each to its own default stop": default,
    }
    rows = []
    for label, counts in comparisons.items():
        total, peer = np.sum(counts, axis=0)
        typical = np.median([mine / other for mine, other in counts])
        ratios = [f"{total / peer:.2f}", f"{typical:.2f}"]
        rows.append([label, str(len(counts)), str(total), str(peer), *ratios])
    return Table(
        "Values and gradients spent by BFGS, on the problems that both solve",
        ["counted", "problems", "optlib", "SciPy", "ratio", "median ratio"],
        rows,
        "For the first two rows SciPy's `gtol` is lowered to the gradient that optlib "
        "reached, and a last line search of SciPy's that fails is not counted. By "
        "default SciPy stops sooner, at a gradient of 1e-5. optlib's first and last "
        "counts include its check of the answer: about n gradients and a few values.",
    )
