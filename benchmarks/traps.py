"""The table of traps and singular minimizers, through every smooth method.

No files are needed. A run is judged by the value of f at the point that it returns.
"""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from benchmarks.report import Table, progress
from benchmarks.trap_problems import MINIMIZERS, TRAPS, TWINS, Case, complex_step, twin
from optlib import Result, Status, constrained, fitting, unconstrained
from optlib.constrained import Constraints
from optlib.core._arrays import Vector, norm

UNCONSTRAINED = [
    *("steepest_descent", "coordinate_descent", "newton", "subspace_newton"),
    *("conjugate_gradient", "hessian_conjugate_gradient", "partan"),
    *("dfp", "bfgs", "broyden", "lbfgs", "nelder_mead"),
    *("trust_region", "newton_cg"),
]
CONSTRAINED = [
    *("sqp", "augmented_lagrangian", "penalty_method", "barrier_method"),
    *("gradient_projection", "active_set", "feasible_directions"),
]
FITS = ["gauss_newton", "modified_gauss_newton", "levenberg_marquardt"]
# These take bounds, and no other constraints.
BOUNDED = ["projected_lbfgs", "nelder_mead", "levenberg_marquardt"]
CASES = TRAPS + MINIMIZERS
LIMITS = ["none", "bounds", "constraint"]
# The inactive limits lie this many times farther out than the start and the point.
FAR = 1e5
MAXITER = 300
# Odd, since the settings alternate between exact and differenced derivatives.
SEEDS = 9


class Setting(NamedTuple):
    """One way to solve a case."""

    method: str
    limits: str
    exact: bool  # Whether the derivatives are given.


def settings(case: Case) -> Iterator[Setting]:
    """Every method that can take the case, with every kind of limit that it can."""
    methods = [*UNCONSTRAINED, "lagrange_newton", *(FITS if case.r else [])]
    pairs = [*((m, "none") for m in methods), *itertools.product(CONSTRAINED, LIMITS)]
    pairs += [(m, "bounds") for m in BOUNDED if case.r or m not in FITS]
    return (Setting(*pair, exact) for pair in pairs for exact in (True, False))


def radius(case: Case) -> float:
    return FAR * (1 + max(np.abs(case.start).max(), np.abs(case.point).max()))


def inactive(case: Case, limits: str) -> Constraints:
    """Bounds, or a ball, far outside all that matters."""
    far = radius(case)
    if limits == "constraint":
        return Constraints(g=lambda x: x @ x - far**2)
    return Constraints(lower=-far, upper=far) if limits == "bounds" else Constraints()


def solve(case: Case, setting: Setting, start: Vector, **options: Any) -> Result:
    """One run."""
    name, limits, exact = setting
    options = {"maxiter": MAXITER, "history": False} | options
    far = -radius(case), radius(case)
    if name in FITS:
        r = case.r
        assert r is not None
        jac = (lambda x: complex_step(r, x)) if exact else None
        if limits == "bounds":
            return fitting.least_squares(r, start, jac, far, **options)
        return getattr(fitting, name)(r, start, jac=jac, **options)
    options["jac"] = case.jac if exact else None
    if name == "subspace_newton":
        options["basis"] = np.eye(start.size)[:, :1]
    if name == "nelder_mead" and limits == "bounds":
        options["bounds"] = far
    if name in UNCONSTRAINED:
        return getattr(unconstrained, name)(case.fun, start, **options)
    return getattr(constrained, name)(
        case.fun, start, inactive(case, limits), **options
    )


def outcome(case: Case, result: Result) -> str:
    """A run is refused if it ends at a minimizer, by choice and without success."""
    if norm(result.x) > 0.999 * radius(case) and result.multipliers:
        return "no claim"  # f has fallen all the way to a limit.
    if result.success:
        return "solved" if case.is_minimizer(result.x) else "false success"
    ended = result.status is not Status.MAX_ITERATIONS
    if ended and case.minimum is not None:
        gap = abs(
            result.fun * (2 if result.method in FITS else 1) / case.unit - case.minimum
        )
        if gap <= 1e-20 + 4e-16 * abs(case.minimum):
            return "refused"
    return "no claim"


def tally(index: int) -> Counter[tuple[int, str, bool]]:
    """For one case, the runs by their seed, their outcome and `second_order`."""
    counts: Counter[tuple[int, str, bool]] = Counter()
    for k, setting in enumerate(settings(CASES[index]), start=index):
        case = twin(CASES[index], TWINS[k % len(TWINS)], seed := k % SEEDS)
        result = solve(case, setting, case.start)
        counts[seed, outcome(case, result), bool(result.second_order)] += 1
    return counts


def by_problem(tallies: list[Counter[tuple[int, str, bool]]]) -> Table:
    kinds = ["solved", "no claim", "false success", "refused"]
    rows = []
    for case, counts in zip(CASES, tallies, strict=True):
        outcomes = Counter(kind for _, kind, _ in counts.elements())
        rows.append([case.name, *(str(outcomes[kind]) for kind in kinds)])
    note = (
        f"The first {len(TRAPS)} problems have a point that passes for a minimizer, "
        "and the others a true minimizer whose Hessian is singular. Each is run by "
        f"every smooth method, for at most {MAXITER} iterations; with and without "
        "derivatives; and by the methods that take them, with and without bounds or a "
        "constraint far away. The runs take it in turn as it is, rotated, shifted, "
        "rescaled and all three. "
        "*Refused* means that a run stopped without success at the least value of f. "
        "A run that falls all the way to those distant limits is counted as no claim."
    )
    return Table("Traps and singular minimizers", ["problem", *kinds], rows, note)


def by_seed(counts: Counter[tuple[int, str, bool]]) -> Table:
    def row(name: str, seeds: Sequence[int]) -> list[str]:
        runs = sum(n for (seed, *_), n in counts.items() if seed in seeds)
        cells, all_false = [name, str(runs)], 0
        for certified in (True, False):
            false, true = (
                sum(counts[seed, kind, certified] for seed in seeds)
                for kind in ("false success", "solved")
            )
            cells.append(f"{false} of {false + true}")
            all_false += false
        return [*cells, f"{100 * all_false / runs:.1f} %"]

    rows = [
        *(row(str(seed), [seed]) for seed in range(SEEDS)),
        row("all", range(SEEDS)),
    ]
    columns = ["seed", "runs", "false, of certified", "false, of the others", "rate"]
    note = (
        f"The runs on the {len(TRAPS)} traps. They take the {SEEDS} seeds in turn, and "
        "a seed draws the rotation, the shift and the scales. A success is certified "
        "if `second_order` is true. The rate is that of false successes among all "
        "runs. A trap's true minimizers are regular, so here a success that is not "
        "certified is seldom right. At the singular minimizers below, it is right."
    )
    return Table("How often a trap passes for a minimizer", columns, rows, note)


def tables() -> list[Table]:
    """The cases run in parallel, since nothing is timed."""
    with ProcessPoolExecutor() as pool:
        runs = pool.map(tally, range(len(CASES)))
        tallies = [next(runs) for _ in progress("traps", CASES, lambda c: c.name)]
    return [by_seed(sum(tallies[: len(TRAPS)], Counter())), by_problem(tallies)]
