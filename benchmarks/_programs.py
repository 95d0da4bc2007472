"""What the benchmarks of linear and quadratic programs share: solvers and checks.

The checks take only x from a solver, and use nothing of `optlib`.
"""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize

import optlib
from benchmarks.report import Table, progress

TOLERANCE = 1e-6
# Larger files are named and left out: SLSQP alone would take hours on them.
LARGEST = 1000


@dataclass(frozen=True)
class Problem:
    """Minimize ½xᵀPx + qᵀx + constant with Gx ≤ h, Ax = b and lower ≤ x ≤ upper."""

    name: str
    P: Any
    q: Any
    G: Any
    h: Any
    A: Any
    b: Any
    lower: Any
    upper: Any
    constant: float = 0.0
    optimum: float | None = None

    def value(self, x: Any) -> float:
        return float((self.gradient(x) + self.q) @ x / 2 + self.constant)

    def gradient(self, x: Any) -> Any:
        return self.q if self.P is None else self.P @ x + self.q

    def violation(self, x: Any) -> float:
        """The largest violation of a constraint, in the file's own units."""
        rows = [self.G @ x - self.h, np.abs(self.A @ x - self.b)]
        return float(np.concatenate([*rows, self.lower - x, x - self.upper, [0]]).max())

    def gap(self, x: Any) -> float:
        """How far the tangent plane at x falls on the feasible set near x, over |f|.

        For a convex objective this is zero just when x is a minimizer. HiGHS finds the
        lowest point, within a box that lets each entry change by its size or by 1.
        """
        if not np.isfinite(x).all():
            return np.inf
        reach, slope = np.maximum(np.abs(x), 1.0), self.gradient(x)
        box = np.maximum(self.lower, x - reach), np.minimum(self.upper, x + reach)
        lowest = optimize.linprog(
            slope, self.G, self.h, self.A, self.b, np.column_stack(box)
        )
        if not lowest.success:
            return np.inf
        return max(float(slope @ x - lowest.fun), 0.0) / max(abs(self.value(x)), 1.0)

    def error(self, x: Any) -> float:
        """The worse of the violation and the objective's relative error.

        Without a published optimum, `gap` stands in for the objective's error.
        """
        if x is None or not np.isfinite(x).all():
            return np.inf
        if self.optimum is None:
            return max(self.violation(x), self.gap(x))
        miss = abs(self.value(x) - self.optimum) / max(abs(self.optimum), 1.0)
        return max(self.violation(x), miss)


Solver = Callable[[Problem], Any]


def _linprog(solve: Callable[..., Any], method: str, p: Problem) -> Any:
    bounds = np.column_stack([p.lower, p.upper])
    return solve(p.q, p.G, p.h, p.A, p.b, bounds, method=method)


def _solve_qp(method: str, p: Problem) -> Any:
    return optlib.solve_qp(p.P, p.q, p.G, p.h, p.A, p.b, p.lower, p.upper, method)


def _slsqp(p: Problem) -> Any:
    blocks = [(p.G, -np.inf, p.h), (p.A, p.b, p.b)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return optimize.minimize(
            p.value,
            np.clip(0.0, p.lower, p.upper),
            jac=p.gradient,
            method="SLSQP",
            bounds=optimize.Bounds(p.lower, p.upper),
            constraints=[optimize.LinearConstraint(*k) for k in blocks if len(k[0])],
        )


LP_SOLVERS: dict[str, Solver] = {
    "simplex": partial(_linprog, optlib.linprog, "simplex"),
    "interior-point": partial(_linprog, optlib.linprog, "interior-point"),
    "HiGHS": partial(_linprog, optimize.linprog, "highs"),
}
QP_SOLVERS: dict[str, Solver] = {
    "active-set": partial(_solve_qp, "active-set"),
    "interior-point": partial(_solve_qp, "interior-point"),
    "SLSQP": _slsqp,
}


@dataclass(frozen=True)
class Outcome:
    """One run: what the solver claimed, and what the checks found."""

    claimed: bool
    nit: int
    error: float
    gap: float

    @property
    def solved(self) -> bool:
        return self.claimed and self.error <= TOLERANCE

    def __str__(self) -> str:
        return f"{self.error:.0e} ({self.nit})" + ("" if self.solved else " failed")


def attempt(solver: Solver, problem: Problem) -> Outcome:
    """Run a solver and check its x. A refusal counts as a failure."""
    try:
        result = solver(problem)
    except ValueError:
        return Outcome(False, 0, np.inf, np.nan)
    gap = problem.gap(result.x) if result.success else np.nan
    return Outcome(bool(result.success), result.nit, problem.error(result.x), gap)


def compare(
    title: str,
    problems: Sequence[Problem],
    solvers: Mapping[str, Solver],
    left_out: Sequence[str],
) -> list[Table]:
    """A summary for each solver, and then a line for each problem."""
    outcomes = [
        {name: attempt(solver, p) for name, solver in solvers.items()}
        for p in progress(title, problems, lambda p: p.name)
    ]
    summary, failures = [], []
    for name in solvers:
        runs = [outcome[name] for outcome in outcomes]
        failed = [p.name for p, r in zip(problems, runs, strict=True) if not r.solved]
        false = sum(run.claimed and not run.solved for run in runs)
        worst = max((run.gap for run in runs if run.claimed), default=0.0)
        solved = f"{len(runs) - len(failed)} of {len(runs)}"
        summary.append([name, solved, str(false), f"{worst:.0e}"])
        failures += [f"{name} failed on {', '.join(failed)}."] * bool(failed)
    if left_out:
        failures.append(f"Over {LARGEST:,} rows or variables: {', '.join(left_out)}.")
    note = (
        "Solved means reported as solved, with no constraint violated by more than "
        "1e-6 and the objective within 1e-6 of the published optimum (relative, if "
        "that is above 1). The gap checks optimality from x alone: it is how far the "
        "objective's tangent plane falls on the feasible set near x, relative to the "
        "objective, at worst over the runs reported as solved."
    )
    lines = [
        [p.name, str(p.q.size), str(p.h.size + p.b.size), *map(str, outcome.values())]
        for p, outcome in zip(problems, outcomes, strict=True)
    ]
    return [
        Table(
            title,
            ["Method", "Solved", "False successes", "Largest gap"],
            summary,
            " ".join([note, *failures]),
        ),
        Table(
            f"{title}, by problem",
            ["Problem", "Variables", "Rows", *solvers],
            lines,
            "The worse of the violation and the objective's error, and in brackets "
            "the iterations. The published optima have 8 to 11 digits.",
        ),
    ]
