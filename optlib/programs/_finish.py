"""How a run that does not pivot ends: on the boundary, or with a reason why not."""

from collections.abc import Iterable

import numpy as np

from optlib.core._arrays import EPS, Vector
from optlib.core._result import Status
from optlib.programs import _proofs
from optlib.programs._judge import Point, Points, proven_status
from optlib.programs._newton_system import NewtonSystem
from optlib.programs._program import Program
from optlib.programs._subproblem import pivot_to_end

_AIM = 1e-3 * _proofs.TOLERANCE


def until_proven(p: Program, attempts: Iterable[Points]) -> Points:
    """Run one attempt after another, unless there is a proof that none can succeed."""
    for number, attempt in enumerate(attempts):
        solved = False
        for point in attempt:
            yield point
            solved |= point.error <= _proofs.TOLERANCE
        if solved:
            return
        if number == 0 and (evidence := _diagnose(p)) is not None:
            yield evidence
            return


def until_settled(p: Program, points: Points, patience: int = 15) -> Points:
    """The points, until one is as good as rounding allows or they stop improving."""
    records, idle, best = np.full(3, np.inf), 0, np.inf
    for point in points:
        point.error = _proofs.optimality_error(p, point.x, point.w)
        if point.error == np.inf and best < np.inf:
            return
        if point.error < 1e-4:
            exact = _on_boundary(p, point)
            if exact.error <= max(_AIM, min(point.error, _proofs.TOLERANCE)):
                yield exact
                return
        yield point
        progress = _progress(p, point)
        idle = 0 if (progress < 0.9 * records).any() else idle + 1
        records = np.where(progress < 0.9 * records, progress, records)
        best = min(best, point.error)
        if best <= _AIM or idle >= (3 if best <= _proofs.TOLERANCE else patience):
            return


def _progress(p: Program, point: Point) -> Vector:
    """The three residuals. In a run that is getting somewhere, one keeps falling."""
    slack = p.slack(point.x)
    balance = p.gradient(point.x) + p.combine(point.w)
    excess = np.where(p.equal, np.abs(slack), -slack).max(initial=0.0)
    residuals = [excess, np.abs(balance).max(), np.abs(point.w * slack).sum()]
    return np.maximum(residuals, EPS * p.least_length)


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
    return Point(x, w, point.notes, error=_proofs.optimality_error(p, x, w))


def _diagnose(p: Program) -> Point | None:
    """A proof from a pivoting method that the program is infeasible or unbounded."""
    last = pivot_to_end(p)
    if proven_status(p, last) in (Status.INFEASIBLE, Status.UNBOUNDED):
        return Point(last.x, last.w, ray=last.ray)
    return None
