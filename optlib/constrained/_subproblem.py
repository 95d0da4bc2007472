"""The quadratic program that gives SQP its step, and its elastic stand-in."""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgeqp3

from optlib.core import Status, Stop
from optlib.core._arrays import (
    Matrix,
    Vector,
    is_finite,
    largest,
    norm,
    or_one,
    row_lengths,
)
from optlib.core._constraints import CountedConstraints
from optlib.core._kuhn_tucker import Linearization
from optlib.programs._subproblem import solve_subproblem

# In elastic mode a violation costs this many times what f could gain from it.
PRICE = 100.0
# A step or multipliers this many times their natural size come from constraints that
# are consistent only by accident.
LONG_STEP, LARGE_MULTIPLIER = 1e3, 1e6


class Step(NamedTuple):
    """A direction, and the multipliers of h and g. An elastic one has `prices`."""

    d: Vector
    y: Vector
    prices: Vector | None = None


class Subproblem:
    """Minimize ∇fᵀd + ½dᵀBd subject to the linearized constraints and the bounds.

    The QP solver sees it in units that give B a diagonal of ones and each constraint
    a gradient of length 1, and starts from the last active set.
    """

    def __init__(self, con: CountedConstraints) -> None:
        self.con = con
        self._working: Vector | None = None

    def pose(self, at: Linearization, B: Matrix) -> None:
        """Set up the program at a new point."""
        self._scale = self.con.sizes.of_step(at.x)
        root = np.sqrt(B.diagonal())
        self._unit = largest(root * self._scale)
        self._x_unit = x_unit = self._unit / root
        rows, values = at.jacobian * x_unit, at.values
        reach = row_lengths(rows)
        self._row_scale = reach = np.where(reach > 0, reach, or_one(np.abs(values)))
        self._P, self._q = B / root / root[:, None], at.gradient / root / self._unit
        self._rows, self._values = rows / reach[:, None], values / reach
        self._box = (at.lower - at.x) / x_unit, (at.upper - at.x) / x_unit

    def solve(self) -> Step | None:
        """The step, or None if the linearized constraints contradict each other."""
        p, rows, values = self.con.h.m, self._rows, self._values
        kept = _independent(rows[:p], self.con.dependence)
        limits = rows[p:], -values[p:], rows[kept], -values[kept], *self._box
        found = solve_subproblem(self._P, self._q, *limits, self._working)
        if found.status is not Status.CONVERGED:
            return None
        z, y = found.x, np.concatenate([np.zeros(p), found.multipliers.ineq])
        y[kept] = found.multipliers.eq
        left = largest(self.con.signed(values + rows @ z))
        broken = largest(self.con.signed(values))
        if left > 1e-12 + 1e-6 * (broken + norm(z)):
            return None
        if broken > 0 and largest(z * self._x_unit / self._scale) > LONG_STEP:
            return None
        if norm(y) > LARGE_MULTIPLIER * (norm(self._q) + norm(z)):
            return None
        self._working = found.working
        return Step(z * self._x_unit, self._unscaled(y))

    def solve_elastic(self) -> Step:
        """Let each constraint be broken by some s ≥ 0, at a high price for each unit.

        This always has a solution. A slight cost for changing s keeps it unique.
        """
        (m, n), p = self._rows.shape, self.con.h.m
        broken = self.con.violations(self._values)
        force = norm(self._q) + min(norm(broken), 1.0) or 1.0
        price, stiffness = PRICE * force, force / max(norm(broken), 1e-3)
        P = np.diag(np.full(n + m, stiffness))
        P[:n, :n] = self._P
        slacks = -np.eye(m)
        q = np.append(self._q, price - stiffness * broken)
        G = np.block([[self._rows, slacks], [-self._rows[:p], slacks[:p]]])
        h = np.append(-self._values, self._values[:p])
        lower = np.append(self._box[0], np.where(np.arange(m) < p, -np.inf, 0.0))
        upper = np.append(self._box[1], np.full(m, np.inf))
        found = solve_subproblem(P, q, G, h, G[:0], h[:0], lower, upper)
        if not (is_finite(found.x) and is_finite(found.multipliers.ineq)):
            message = "The QP has no usable step. Rescale the problem."
            raise Stop(Status.STALLED, message)
        y = found.multipliers.ineq[:m].copy()
        y[:p] -= found.multipliers.ineq[m:]
        prices = self._unscaled(np.full(m, price))
        return Step(found.x[:n] * self._x_unit, self._unscaled(y), prices)

    def _unscaled(self, y: Vector) -> Vector:
        return y * self._unit**2 / self._row_scale


def _independent(rows: Matrix, dependence: float) -> Vector:
    """The positions of as many independent rows as there are."""
    if len(rows) < 2:
        return np.flatnonzero(rows.any(axis=1))
    R, order, *_ = dgeqp3(rows.T)
    return np.sort(order[: (np.abs(R.diagonal()) > dependence).sum()] - 1)
