"""The time of SQP over that of SciPy's SLSQP, which is compiled. No files are needed.

The derivatives are written by hand and are cheap, so the solvers' own work is what is
timed. SLSQP is tightened to about the accuracy that optlib reaches by default.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from benchmarks.report import Table, progress, race
from optlib import problems
from optlib.constrained import Constraints, sqp
from optlib.core._checks import as_limits


class Case(NamedTuple):
    name: str
    fun: Callable[..., Any]
    jac: Callable[..., Any]
    x0: Any
    constraints: Constraints


def cases() -> list[Case]:
    """The examples of the book, and longer chains."""
    valley, nearest = problems.rosenbrock(), problems.ellipsoid_projection()
    disk = Constraints(g=lambda x: x @ x - 1, g_jac=lambda x: 2 * x)
    chains = {links: problems.hanging_chain(links) for links in (10, 40, 100)}
    return [
        Case("ellipsoid", nearest.fun, nearest.jac, nearest.x0, nearest.constraints),
        Case("Rosenbrock in a disk", valley.fun, valley.jac, valley.x0, disk),
        *(
            Case(f"chain of {links} links", c.fun, c.jac, c.x0, c.constraints)
            for links, c in chains.items()
        ),
    ]


def by_slsqp(case: Case) -> Any:
    """SLSQP on the same problem, with SciPy's sign for the inequalities."""
    c: Any = case.constraints
    rows = [{"type": "eq", "fun": c.h, "jac": c.h_jac}] if c.h else []
    if c.g:
        turned = {"fun": lambda x: -c.g(x), "jac": lambda x: -c.g_jac(x)}
        rows.append({"type": "ineq", **turned})
    return minimize(
        case.fun,
        case.x0,
        jac=case.jac,
        method="SLSQP",
        bounds=Bounds(*as_limits(c.lower, c.upper, case.x0.size)),
        constraints=rows,
        options={"ftol": 1e-13, "maxiter": 2000},
    )


def tables() -> list[Table]:
    """Times, iterations, and the distance between the two answers."""
    rows = []
    for case in progress("SQP speed", cases(), lambda case: case.name):
        ours = partial(sqp, case.fun, case.x0, case.constraints, jac=case.jac)
        theirs = partial(by_slsqp, case)
        a, b = ours(), theirs()
        mine, peer = race(ours, theirs, rounds=7 if case.x0.size < 50 else 2)
        rows.append(
            [
                case.name + ("" if a.success and b.success else " (a run failed)"),
                str(case.x0.size),
                f"{1e3 * mine:.1f}",
                f"{1e3 * peer:.1f}",
                f"{mine / peer:.1f}",
                f"{a.nit} / {b.nit}",
                f"{np.abs(a.x - b.x).max():.0e}",
            ]
        )
    columns = [
        "problem",
        "n",
        "optlib, ms",
        "SLSQP, ms",
        "ratio",
        "iterations",
        "gap in x",
    ]
    note = (
        "SLSQP runs with ftol = 1e-13. optlib's time includes its history, multipliers "
        "estimated afresh at every iterate, and the final second-order check."
    )
    return [Table("SQP beside SLSQP", columns, rows, note)]
