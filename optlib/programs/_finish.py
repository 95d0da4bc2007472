"""How a run that does not pivot ends: on the boundary, or with a reason why not."""

from dataclasses import replace

import numpy as np

from optlib.core._driver import Run
from optlib.programs._judge import Point, Points, judged, proven_status
from optlib.programs._newton_system import NewtonSystem
from optlib.programs._program import Program
from optlib.programs._proofs import TOLERANCE, optimality_error
from optlib.programs._refine import refined
from optlib.programs._scaling import Scaled
from optlib.programs._subproblem import pivot_to_end, pivoting

_AIM = 1e-3 * TOLERANCE
# A duality gap this many times its first will not close again.
DIVERGED = 1e8


def finished(scaled: Scaled, points: Points, maxiter: int | None = None) -> Run:
    """The run of these points, with pivoting for what they leave open or inexact."""
    points = refined(scaled, _until_proven(scaled.program, points), pivoting)
    return judged(scaled, points, maxiter)


def _until_proven(p: Program, points: Points) -> Points:
    """The points, and if none of them solves the program, what pivoting can prove."""
    solved = False
    for point in points:
        yield point
        solved |= point.error <= TOLERANCE
    if not solved and (evidence := _diagnose(p)) is not None:
        yield evidence


def until_settled(p: Program, points: Points, patience: int = 15) -> Points:
    """The points, until one is as good as rounding allows or they stop improving."""
    records, idle, best, first = np.full(2, np.inf), 0, np.inf, 0.0
    for k, point in enumerate(points):
        if k == 3 * patience and _diagnose(p):  # With no solution, they may creep on.
            return
        point.error = optimality_error(p, point.x, point.w)
        if point.error == np.inf and best < np.inf:
            return
        if point.error < 1e-4:
            exact = _on_boundary(p, point)
            if exact.error <= max(_AIM, min(point.error, TOLERANCE)):
                yield exact
                return
        yield point
        progress = np.array([point.error, point.notes["tau"]])
        idle = 0 if (progress < 0.9 * records).any() else idle + 1
        records = np.where(progress < 0.9 * records, progress, records)
        best = min(best, point.error)
        first = first or point.notes["tau"]
        diverges = point.notes["tau"] > DIVERGED * first
        if diverges or idle >= (3 if best <= TOLERANCE else patience):
            return


def _on_boundary(p: Program, point: Point) -> Point:
    """Guess the active constraints, and solve the Kuhn–Tucker equations for them."""
    m, n = p.A.shape
    active = p.equal | (p.unequal & (point.w > p.slack(point.x)))
    system = NewtonSystem(p, np.where(active, 0.0, np.inf), shift=1e-9)
    x, w = point.x, point.w * active * (p.P is not None or p.q.any())
    for _ in range(3):
        dx, dw = system.solve(-p.gradient(x) - p.combine(w), p.slack(x), passes=0)
        x, w = x + dx, w + dw
    x = np.where(active[m : m + n], p.lower, np.where(active[m + n :], p.upper, x))
    x = p.clip(x)
    return Point(x, w, point.notes, error=optimality_error(p, x, w))


def _diagnose(p: Program) -> Point | None:
    """The end of a pivoting method, if it proves a minimum or that there is none."""
    last = pivot_to_end(p)
    return replace(last, notes={"pivoted": True}) if proven_status(p, last) else None
