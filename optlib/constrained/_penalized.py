"""The inner problem of the penalty, barrier and multiplier methods.

It is to minimize f(x) + Σ ψᵢ(vᵢ(x)) inside the bounds, where v = (h, g). The Hessian
of that sum is the Lagrangian's, for the multipliers ψ′, plus Jᵀ diag(ψ″) J. All of
the ill-conditioning is in the second part, which is known exactly. So only the first
part is estimated, and the sum is never formed.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.linalg.lapack import dtrtrs

from optlib.constrained._backtracking import Fence, backtrack
from optlib.constrained._hessian_estimate import HessianEstimate, unit_of_f
from optlib.core._arrays import EPS, Vector
from optlib.core._bounded_lstsq import bounded_lstsq
from optlib.core._checks import as_number, as_positive
from optlib.core._constraints import CountedConstraints
from optlib.core._functions import Objective

# An inner problem gets this many steps, and ten more for each variable. An attempt
# ends when too many inner problems have used them all.
INNER_STEPS, MAX_UNFINISHED = 200, 3


class Terms(NamedTuple):
    """ψ, ψ′ and ψ″ for each constraint. ψ′ estimates its multiplier.

    An inequality with ψ′ = 0 gives the ψ″ that it will have once its value has
    risen by `gap`.
    """

    value: Vector
    slope: Vector
    curvature: Vector
    gap: Vector | float = 0.0


Psi: TypeAlias = Callable[[Vector], Terms]


class Penalized:
    """A sequence of inner problems, each starting from what the last one learned.

    Without a `weight` from the user, `values` divides each constraint by its change
    over a typical step, and `unit` is the change in f over such a step. A weight of
    100 then means the same in all units. With a `weight`, nothing is scaled.
    """

    def __init__(
        self, f: Objective, con: CountedConstraints, x: Vector, weight: float | None
    ) -> None:
        self.f, self.con, self.B = f, con, HessianEstimate(f, con, x)
        self.unit, self.reach = 1.0, np.ones(con.m)
        self.first_weight = 100.0 if weight is None else as_positive("weight", weight)
        self._first_pull = unit_of_f(f, x, con.sizes.of_step(x))
        if weight is None:
            self.unit, self.reach = self._first_pull, con.row_scale(x)
        self._fence = Fence(con, x, 0.1 if weight is None else np.inf)
        #: Whether the last inner problem fell without end, outside the feasible set.
        self.ran_away = False
        self._deadlocked, self._weight, self._unfinished = False, 0.0, 0

    def can_use(self, weight: float, *, rise: float = 1e100) -> bool:
        """Whether the next inner problem is worth solving.

        It is not if this very weight has just proved too small, or if forces that
        dwarf ∇f show that the constraints are fighting each other.
        """
        futile = self._deadlocked or (self.ran_away and weight == self._weight)
        futile |= self._unfinished > MAX_UNFINISHED
        self._weight = weight
        return weight <= rise * self.first_weight and not futile

    def values(self, x: Vector) -> Vector:
        """The scaled h(x), followed by the scaled g(x)."""
        return self.con.values(x) / self.reach

    def multipliers(self, slope: Vector) -> Vector:
        """Scaled multipliers, in the problem's own units."""
        return slope * self.unit / self.reach

    def minimize(self, psi: Psi, start: Vector, *, inside: bool = False) -> Vector:
        """The minimizer that lies downhill of `start`, or `start` if there is none.

        With `inside`, no step goes more than 99 % of the way to g = 0.
        """
        x = self._descend(psi, start, inside)
        y = self.multipliers(psi(self.values(x)).slope)
        force = float(np.abs(y) @ self.con.row_scale(x))
        pull = max(self._first_pull, unit_of_f(self.f, x, self.con.sizes.of_step(x)))
        self._deadlocked = force > 1e9 * pull and not self.ran_away
        return x

    def _descend(self, psi: Psi, start: Vector, inside: bool) -> Vector:
        x, con, self.ran_away, unseen = start, self.con, False, 0
        for _ in range(INNER_STEPS + 10 * x.size):
            at, J = con.linearize(self.f, x), con.jacobian(x)
            terms = psi(self.values(x))
            y, (d, y_next) = self.multipliers(terms.slope), self._step(x, terms)
            total = partial(self._total, psi, at.g / 100 if inside else None)
            slope, pushing = at.gradient @ d + y @ (J @ d), (y != 0) | (y_next != 0)
            sizes = abs(total(x)) + (abs(at.gradient) + abs(y) @ abs(J)) @ abs(x)
            rounding = 10 * EPS * float(sizes)
            found = backtrack(self.f, con, total, x, d, slope, rounding, pushing)
            if found is None:
                return x
            x, a = found
            if con.is_far(x) or self.f(x) == -np.inf or not self._fence.holds(x):
                return self._runaway(start, x)
            if not np.isfinite(self.f.gradient(x) + con.jacobian(x).sum(axis=0)).all():
                return at.x
            self.B.update(at, x, y_next)
            self._fence.move(x)
            unseen += -a * slope <= rounding
            if unseen > 3 or (np.abs(d) <= 1e-10 * con.sizes(x)).all():
                return x
        self._unfinished += 1
        astray = (np.abs(x) > 1e3 * con.sizes.of_step(start)).any()
        return self._runaway(start, x) if astray else x

    def _total(self, psi: Psi, limit: Vector | None, x: Vector) -> float:
        """The function to minimize. f is not called where a barrier forbids x."""
        if limit is not None and not (self.con.g(x) < limit).all():
            return np.inf
        return self.f(x) + self.unit * psi(self.values(x)).value.sum()

    def _runaway(self, start: Vector, x: Vector) -> Vector:
        """An unbounded f is for the judge to see. Otherwise c was too small."""
        if self.con.falls_away(self.f, x, self.f(start)):
            return x
        self.B, self.ran_away = HessianEstimate(self.f, self.con, start), True
        return start

    def _step(self, x: Vector, terms: Terms) -> tuple[Vector, Vector]:
        """Minimize the model inside the bounds: the step, and the multipliers there.

        The model is ∇fᵀd + ½dᵀBd + ½ Σ ψ″(r + Jd + s)², with r = ψ′/ψ″ − gap and a
        slack s ≥ 0 for each inequality. With B = RᵀR it is a sum of squares.
        """
        con, R = self.con, self.B.factor
        root = np.sqrt(self.unit * terms.curvature)
        r = terms.slope / terms.curvature - terms.gap
        J = con.jacobian(x) / self.reach[:, None]
        pull = -dtrtrs(R, self.f.gradient(x), trans=1)[0]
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
        return d, self.multipliers(terms.curvature * con.signed(r + J @ d))


def check_growth(growth: float, *, may_be_one: bool = False) -> float:
    """The factor between one weight and the next."""
    factor = as_number("growth", growth)
    if factor < 1 or (factor == 1 and not may_be_one):
        wanted = "1 or more" if may_be_one else "a number above 1"
        raise ValueError(f"growth is {growth!r}; expected {wanted}")
    return factor
