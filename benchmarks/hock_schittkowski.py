"""Constrained minimization on the Hock–Schittkowski problems, beside SciPy's SLSQP.

No files are needed. The problems are written out in the modules beside this one, 110
of those numbered 1 to 119. They were not compared with the printed collection, so a
coefficient may differ; `confirm` shows that each minimum belongs to the problem as it
is written here. Problems 13 and 55 defeat it, and the tests settle them by hand.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import minimize

from benchmarks import (
    hock_schittkowski_large,
    hock_schittkowski_medium,
    hock_schittkowski_small,
)
from benchmarks.hock_schittkowski_problem import Problem
from benchmarks.report import Table, progress
from optlib import constrained

PROBLEMS = [
    *hock_schittkowski_small.PROBLEMS,
    *hock_schittkowski_medium.PROBLEMS,
    *hock_schittkowski_large.PROBLEMS,
]
# A claim of success is false if the gradients balance no better than this.
IMBALANCE = 1e-3


def by_optlib(method: Callable[..., Any], p: Problem, derivatives: bool = True) -> Any:
    """One of optlib's methods at its defaults."""
    jac = p.jac if derivatives else None
    return method(p.fun, p.x0, p.constraints(derivatives=derivatives), jac=jac)


def by_slsqp(p: Problem, derivatives: bool = True) -> Any:
    """SLSQP at its defaults."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        given = p.for_scipy(derivatives=derivatives)
        return minimize(p.fun, p.x0, method="SLSQP", **given)


def outcome(p: Problem, result: Any) -> str:
    """What a run achieved, judged from its x and its claim of success alone."""
    if not result.success:
        return "failed"
    if p.is_solved(result.x):
        return "solved"
    if p.violation(result.x) <= 1e-6 and p.imbalance(result.x) <= IMBALANCE:
        return "short"
    return "false"


def confirm(p: Problem, starts: int = 40) -> float:
    """The lowest feasible f that SciPy finds: tight, scaled, from many starts."""
    rng, best = np.random.default_rng(p.number), np.inf
    size, unit = np.where(p.x0 == 0, 1, np.abs(p.x0)), max(1, abs(p.minimum))
    given = p.for_scipy()
    rows = [
        {
            "type": row["type"],
            "fun": lambda z, row=row: row["fun"](z * size),
            "jac": lambda z, row=row: row["jac"](z * size) * size,
        }
        for row in given["constraints"]
    ]
    bounds = list(
        zip(given["bounds"].lb / size, given["bounds"].ub / size, strict=True)
    )
    for start in range(starts):
        x0 = p.x0 + size * rng.normal(size=size.size) * (start % 3)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            z = minimize(
                lambda z: p.fun(z * size) / unit,
                p.inside(x0) / size,
                jac=lambda z: p.jac(z * size) * size / unit,
                method="SLSQP",
                bounds=bounds,
                constraints=rows,
                options={"ftol": 1e-14, "maxiter": 300},
            ).x
            if p.violation(z * size) <= 1e-8:
                best = min(best, p.fun(z * size))
        if best <= p.minimum + 1e-7 * unit:
            break
    return best


@dataclass
class Tally:
    """The names of the problems with each outcome, and the calls of f on each."""

    names: dict[str, list[str]] = field(
        default_factory=lambda: {k: [] for k in ("solved", "short", "failed", "false")}
    )
    calls: list[int] = field(default_factory=list)


def tally(label: str, solve: Callable[[Problem], Any]) -> Tally:
    """Run one solver on every problem."""
    found = Tally()
    for p in progress(label, PROBLEMS, lambda p: p.name):
        result = solve(p)
        found.names[outcome(p, result)].append(str(p.number))
        found.calls.append(result.nfev)
    return found


def tables() -> list[Table]:
    """Counts of each outcome, with every problem that was not solved named."""
    sqp = partial(by_optlib, constrained.sqp)
    solvers: dict[str, Callable[[Problem], Any]] = {
        "optlib sqp": sqp,
        "SciPy SLSQP": by_slsqp,
        "optlib augmented_lagrangian": partial(
            by_optlib, constrained.augmented_lagrangian
        ),
        "optlib sqp, no derivatives": partial(sqp, derivatives=False),
        "SciPy SLSQP, no derivatives": partial(by_slsqp, derivatives=False),
    }
    rows, misses = [], []
    for label, solve in solvers.items():
        found = tally(label, solve)
        counts = [str(len(names)) for names in found.names.values()]
        rows.append([label, *counts, f"{np.median(found.calls):.0f}"])
        listed = [
            f"{kind} {', '.join(names)}"
            for kind, names in found.names.items()
            if names and kind != "solved"
        ]
        misses.append(f"- {label}: {'; '.join(listed) or 'none'}.")
    note = (
        "Default settings, from the standard starts. *Solved*: success is claimed, no "
        "constraint is broken by more than 1e-6, and f is within 1e-6 of the known "
        "minimum (relative, if that exceeds 1). *Short*: success is claimed at a "
        "feasible point with a higher f, where SciPy's bounded least squares "
        f"balances the gradients to {IMBALANCE:g}: another local minimizer, a saddle, "
        "or an early stop on flat ground. *False*: any other claim of success. The "
        "minimizer of problem 13 has no multipliers, so optlib cannot certify it.\n\n"
    )
    columns = ["solver", "solved", "short", "failed", "false", "median calls of f"]
    title = f"{len(PROBLEMS)} Hock–Schittkowski problems"
    return [Table(title, columns, rows, note + "\n".join(misses))]
