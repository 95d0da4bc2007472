"""The inner problem of the penalty, barrier and multiplier methods.

It is to minimize f(x) + Σ ψᵢ(vᵢ(x)) inside the bounds, where v = (h, g). The Hessian
of that sum is the Lagrangian's, for the multipliers ψ′, plus Jᵀ diag(ψ″) J. All of
the ill-conditioning is in the second part, which is known exactly. So only the first
part is estimated, and the sum is never formed.
"""

from functools import partial
from typing import Any

import numpy as np
from scipy.linalg.lapack import dtrtrs

from optlib.constrained._backtracking import ViolationLimit, backtrack
from optlib.constrained._hessian_estimate import HessianEstimate, unit_of_f
from optlib.core import Objective, Status, Stop
from optlib.core._arrays import EPS, Vector
from optlib.core._bounded_lstsq import bounded_lstsq
from optlib.core._constraints import CountedConstraints
from optlib.core._counted import Function

# An inner problem gets this many steps, and ten more for each variable. An attempt
# ends when too many inner problems have used them all.
INNER_STEPS, MAX_UNFINISHED = 200, 3
# Forces this many times ∇f show that the constraints are fighting each other.
MOST_FORCE = 1e9


class Penalized:
    """The inner problems of a penalty method, each of which learns from the last.

    `f`, `con` and `x` are those of a generator for `constrained_minimizer`. With
    `scale`, each constraint and f count in units of their change over a typical step,
    so that a weight means the same whatever their own units.

    Attributes
    ----------
    multipliers : array
        After `minimize`: the estimates for h and then g, which are the slopes ψ′.
    is_unbounded : bool
        Whether that problem fell without end, outside the feasible set.

    Examples
    --------
    >>> from optlib.constrained import Constraints, constrained_minimizer
    >>> @constrained_minimizer
    ... def once(f, con, x):
    ...     yield Penalized(f, con, x).minimize(x, lambda u: (u**2, 2 * u))
    >>> once(lambda x: x[0] ** 2, 0, Constraints(g=lambda x: 1 - x)).history.x[1]
    array([0.5])
    """

    def __init__(
        self, f: Objective, con: CountedConstraints, x: Vector, *, scale: bool = False
    ) -> None:
        self._f, self._con, self._B = f, con, HessianEstimate(f, con, x)
        self._first_slope = unit_of_f(f, x, con.sizes.of_step(x))
        self._unit = self._first_slope if scale else 1.0
        self._row_scale = con.row_scale(x) if scale else np.ones(con.m)
        self._limit = ViolationLimit(con, x, 0.1 if scale else np.inf)
        self.multipliers, self.is_unbounded = np.zeros(con.m), False
        self._is_hopeless, self._unfinished, self._weight = False, 0, 0.0

    def violations(self, x: Vector, shift: Any = 0.0) -> Vector:
        """h + shift, followed by the positive part of g + shift."""
        return self._con.signed(self._con.values(x) / self._row_scale + shift)

    def minimize(
        self, x: Vector, penalty: Function, *, shift: Any = 0.0, barrier: Any = None
    ) -> Vector:
        """The minimizer of f + Σ ψ(violations) downhill of x, or x if there is none.

        ``penalty(u)`` returns the arrays ψ(u) and ψ′(u). A `barrier` does the same for
        the values of g, which it keeps below zero. The bounds are always kept.
        """
        f, con = self._f, self._con
        last, self._weight = self._weight, penalty(np.ones(1))[1][0]
        if self._is_hopeless or (self.is_unbounded and self._weight == last):
            raise Stop(Status.STALLED, "No further inner problem would come closer.")
        self._penalty, self._shift, self._barrier = penalty, shift, barrier
        x = self._descend(x)
        if not self.is_unbounded:
            self.multipliers = self._unscaled(self._psi(self._arguments(x))[1])
        force = float(np.abs(self.multipliers) @ con.row_scale(x))
        slope = max(self._first_slope, unit_of_f(f, x, con.sizes.of_step(x)))
        fighting = force > MOST_FORCE * slope
        self._is_hopeless = fighting or self._unfinished > MAX_UNFINISHED
        return x

    def _arguments(self, x: Vector) -> Vector:
        if self._barrier is None:
            return self.violations(x, self._shift)
        return self._con.values(x) / self._row_scale

    def _psi(self, u: Vector) -> Any:
        if self._barrier is None:
            return self._penalty(u)
        return np.where(self._con.is_equality, self._penalty(u), self._barrier(u))

    def _unscaled(self, slopes: Vector) -> Vector:
        return slopes * self._unit / self._row_scale

    def _descend(self, start: Vector) -> Vector:
        f, con, x, unseen = self._f, self._con, start, 0
        self.is_unbounded = False
        for _ in range(INNER_STEPS + 10 * x.size):
            at, (d, y, y_next) = con.linearize(f, x), self._step(x)
            total, J = partial(self._total, con.g(x) / 100), at.jacobian
            slope, pushing = at.gradient @ d + y @ (J @ d), (y != 0) | (y_next != 0)
            sizes = abs(total(x)) + (abs(at.gradient) + abs(y) @ abs(J)) @ abs(x)
            rounding = 10 * EPS * float(sizes)
            found = backtrack(f, con, total, x, d, slope, rounding, pushing)
            if found is None:
                return x
            x, a = found
            if con.is_far(x) or f(x) == -np.inf or not self._limit.holds(x):
                return self._runaway(start, x)
            if not np.isfinite(f.gradient(x) + con.jacobian(x).sum(axis=0)).all():
                return at.x
            self._B.update(at, x, y_next)
            self._limit.move(x)
            unseen += -a * slope <= rounding
            if unseen > 3 or (np.abs(d) <= 1e-10 * con.sizes(x)).all():
                return x
        self._unfinished += 1
        astray = (np.abs(x) > 1e3 * con.sizes.of_step(start)).any()
        return self._runaway(start, x) if astray else x

    def _total(self, limit: Vector, x: Vector) -> float:
        """The function to minimize. Under a barrier, g must stay below `limit`."""
        if self._barrier is not None and not (self._con.g(x) < limit).all():
            return np.inf
        return self._f(x) + self._unit * self._psi(self._arguments(x))[0].sum()

    def _runaway(self, start: Vector, x: Vector) -> Vector:
        """An unbounded f is for the judge to see. Otherwise c was too small."""
        if self._con.falls_away(self._f, x, self._f(start)):
            return x
        self._B, self.is_unbounded = HessianEstimate(self._f, self._con, start), True
        return start

    def _step(self, x: Vector) -> tuple[Vector, ...]:
        """Minimize the model inside the bounds: the step, and y before and after it.

        The model is ∇fᵀd + ½dᵀBd + ½ Σ ψ″(r + Jd + s)², with a slack s ≥ 0 for each
        inequality, and r = ψ′/ψ″ less any room that it has. With B = RᵀR that is a
        sum of squares.
        """
        con, R, u = self._con, self._B.factor, self._arguments(x)
        # ψ″ may be zero or infinite at 0, so there it is taken where ψ′ would be 1.
        # For a power below 2 the secant from the origin is the safer figure.
        height, c = self._penalty(np.ones(u.size))
        t = np.where(u == 0, np.clip(c ** (height / (height - c)), 1e-17, 1e17), u)
        slopes, near = self._psi(u)[1], self._psi(t)[1]
        curvature = np.maximum((self._psi(t * 1.0001)[1] - near) * 1e4 / t, near / t)
        room = u - (con.values(x) / self._row_scale + self._shift)
        root, r = np.sqrt(self._unit * curvature), slopes / curvature - room
        J = con.jacobian(x) / self._row_scale[:, None]
        pull = -dtrtrs(R, self._f.gradient(x), trans=1)[0]
        rows = con.is_equality | (r > 0)
        for _ in range(con.m + 1):
            used = np.flatnonzero(rows)[np.argsort(-root[rows])]
            slacks = np.diag(root[used])[:, ~con.is_equality[used]]
            k = slacks.shape[1]
            heavy = np.hstack([root[used, None] * J[used], slacks])
            A = np.vstack([heavy, np.hstack([R, np.zeros((x.size, k))])])
            lower = np.concatenate([con.lower - x, np.zeros(k)])
            upper = np.concatenate([con.upper - x, np.full(k, np.inf)])
            b = np.concatenate([-root[used] * r[used], pull])
            d = bounded_lstsq(A, b, lower, upper)[: x.size]
            crossed = ~rows & (r + J @ d > 0)
            if not crossed.any():
                break
            rows |= crossed
        after = curvature * con.signed(r + J @ d)
        return d, self._unscaled(slopes), self._unscaled(after)
