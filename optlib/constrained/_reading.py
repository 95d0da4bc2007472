"""What the judge measures at every iterate, from first derivatives alone."""

import math
from dataclasses import dataclass

import numpy as np

from optlib.constrained._balance import Balance
from optlib.constrained._constraints import CountedConstraints
from optlib.core._arrays import Vector, is_finite, largest, norm
from optlib.core._functions import Objective
from optlib.core._history import Iterate

# Constraints within this relative distance may carry a multiplier, at the price of
# its product with their value. So the residuals fall smoothly along a run.
NEARBY = 0.1


@dataclass(frozen=True, eq=False)
class Reading:
    """The measurements at one iterate. Without a balance, something is not finite."""

    point: Iterate
    balance: Balance | None = None
    infeasibility: float = math.inf
    imbalance: float = math.inf  # Stationarity and complementarity, in units of f.

    def beats(self, other: "Reading", feasible: float) -> bool:
        """Among feasible points the lower wins, and otherwise the less infeasible."""
        if max(self.infeasibility, other.infeasibility) <= feasible:
            return self._fair_value() <= other._fair_value()
        return self.infeasibility <= other.infeasibility

    def _fair_value(self) -> float:
        """f, with a charge for what it may have gained by small violations."""
        b = self.balance
        if b is None:
            return math.inf
        broken = b.is_equality | (b.values > 0)
        return self.point.fun + 10 * np.abs(b.y * b.values)[broken].sum()

    def distance_guess(self, before: "Reading") -> float:
        """The relative distance to a Kuhn–Tucker point, judged from the last step."""
        now = self.balance
        assert now is not None
        if self.imbalance == 0:
            return 0.0
        guess = self.imbalance / (norm(now.gradient) or self.imbalance)
        if before.balance is not None:
            moved = norm((self.point.x - before.point.x) / now.size)
            turned = norm(now.gradient - before.balance.at.gradient * now.size)
            if turned > 0:
                guess = min(guess, self.imbalance * moved / turned)
        return guess


def survey(f: Objective, con: CountedConstraints, x: Vector) -> bool:
    """Show `con.sizes` the problem at x. False if some part of it is not finite."""
    values = np.concatenate([[f(x)], con.values(x)])
    if not is_finite(values):
        return False
    jacobian = np.concatenate([[f.gradient(x)], con.jacobian(x)])
    if not is_finite(jacobian):
        return False
    con.sizes.observe(x, values, jacobian)
    return True


def read(f: Objective, con: CountedConstraints, point: Iterate) -> Reading:
    """Measure `point`, and fill in its value and its largest residual."""
    x = point.x
    point.fun = f(x)
    if not survey(f, con, x):
        return Reading(point)
    size = con.sizes(x)
    balance = Balance(con.linearize(f, x), size, NEARBY, con.dependence)
    products = largest((balance.y * balance.values)[~balance.is_equality])
    broken = largest(con.signed(con.values(x)))
    point.optimality = max(largest(balance.residual / size), products, broken)
    imbalance = max(norm(balance.residual), products)
    return Reading(point, balance, con.infeasibility(x, size), imbalance)


def non_finite_part(f: Objective, con: CountedConstraints, x: Vector) -> str:
    """The name of the first function that is NaN or infinite at x."""
    parts = {
        "fun": f,
        "The equality constraint h": con.h,
        "The inequality constraint g": con.g,
        "The gradient (jac)": f.gradient,
        "The Jacobian of h": con.h.jacobian,
    }
    bad = (name for name, part in parts.items() if not np.isfinite(part(x)).all())
    return next(bad, "The Jacobian of g")
