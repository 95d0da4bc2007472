"""Iterative refinement: solve a program again, from an origin beside its answer.

The methods' tolerances are relative to x. Where x is large only by an offset, as a
time in seconds since 1970 is, they can swallow all that the problem is about.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice

import numpy as np

from optlib.core import Status
from optlib.core._arrays import EPS, largest
from optlib.programs._judge import Point, Points, pivot_limit, proven_status
from optlib.programs._program import Program
from optlib.programs._proofs import infeasibility_proof, with_signs
from optlib.programs._scaling import Scaled, equilibrate

# The share of its terms that rounding may leave in a constraint.
ROUNDING = 50 * EPS
# The new x is this part of the old. Any less, and the rounding of the shifted data
# would pass the methods' tolerances.
SHARE = 2.0**-14
# Data that contradict each other by less than this in their own units are taken to be
# rounded. It is the default of `primal_feasibility_tolerance` in SciPy.
FORGIVEN = 1e-7


def refined(old: Scaled, points: Points, method: Callable[[Program], Points]) -> Points:
    """The points, and then the last of `method` if the best is off beyond rounding."""
    yield (best := next(points))
    for point in points:
        yield point
        best = point if point.error <= best.error else best
    p = old.program
    if _is_exact(p, best) or proven_status(p, best) not in (Status.CONVERGED, None):
        return
    origin = (1 - SHARE) * best.x * old.x_unit
    new = equilibrate(old.original.seen_from(origin))
    *_, last = islice(method(new.program), pivot_limit(p))
    status = proven_status(new.program, last)
    if status is Status.INFEASIBLE:
        weights = infeasibility_proof(new.program, last.w) * new.w_unit / new.f_unit
        if not np.abs(weights) @ (FORGIVEN + ROUNDING * old.original.terms(origin)) < 1:
            return
    if status in (Status.CONVERGED, Status.INFEASIBLE):
        new = replace(new, original=old.original, origin=origin, f_unit=old.f_unit)
        notes = {name: last.notes.get(name, note) for name, note in best.notes.items()}
        yield replace(last, notes=notes, scaled=new)  # The history keeps its columns.


def _is_exact(p: Program, point: Point) -> bool:
    """Whether the Kuhn–Tucker conditions hold to rounding."""
    x, w, slack = point.x, with_signs(p, point.w), p.slack(point.x)
    off = np.where(p.equal | (w != 0), np.abs(slack), -slack)
    forces = largest(p.gradient_terms(x)) + np.abs(w).sum()
    unbalanced = largest(p.gradient(x) + p.combine(w)) > ROUNDING * forces
    return not (unbalanced or (off > ROUNDING * (p.terms(x) + largest(x))).any())
