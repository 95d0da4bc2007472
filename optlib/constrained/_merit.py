"""The merit function f + Σ wᵢ · violationᵢ, by which SQP judges a step."""

import numpy as np

from optlib.constrained._backtracking import Fence, backtrack
from optlib.constrained._subproblem import Step
from optlib.core._arrays import EPS, Vector
from optlib.core._constraints import CountedConstraints
from optlib.core._driver import Stop
from optlib.core._functions import Objective
from optlib.core._result import Status

# So many poor steps in a row, or elastic ones in all, end an attempt.
PATIENCE, MAX_ELASTIC = 6, 30


class Merit:
    """The ℓ₁ penalty function, with a weight for each constraint."""

    def __init__(self, f: Objective, con: CountedConstraints, x: Vector) -> None:
        self.f, self.con, self.weights = f, con, np.zeros(con.m)
        self._fence, self._poor, self._elastic = Fence(con, x, 3.0), 0, 0

    def __call__(self, x: Vector) -> float:
        if not self._fence.holds(x):
            return np.inf
        return self.f(x) + float(self.weights @ self.con.violations(self.con.values(x)))

    def outweigh(self, step: Step) -> None:
        """Keep each weight above its multiplier, so that the step points downhill.

        A weight that is higher than it need be falls halfway.
        """
        needed = 1.5 * np.abs(step.y)
        self.weights = np.maximum(needed, (self.weights + needed) / 2)
        if step.prices is not None:
            self.weights = step.prices

    def search(self, x: Vector, step: Step, correction: bool) -> tuple[Vector, float]:
        """The next point and the step length, by backtracking from a = 1."""
        con, d, w = self.con, step.d, self.weights
        self._fence.move(x)
        gradient, values, J = self.f.gradient(x), con.values(x), con.jacobian(x)
        broken = w @ con.violations(values)
        slope = float(gradient @ d + w @ con.violations(values + J @ d) - broken)
        noise = abs(self.f(x)) + broken + (abs(gradient) + w @ abs(J)) @ con.sizes(x)
        rounding = 10 * EPS * float(noise)
        active = (con.is_equality | (step.y > 0)) & correction
        found = None
        if self._too_close_to_tell(x, step):
            found = con.clip(x + d), 1.0
        found = found or backtrack(self.f, con, self, x, d, slope, rounding, active)
        if found is not None:
            mended = broken - w @ con.violations(con.values(found[0]))
            stuck = step.prices is not None and 1e-3 * broken > abs(mended)
            self._poor = self._poor + 1 if found[1] < 1e-4 or stuck else 0
            self._elastic += step.prices is not None
        if found is None or self._poor > PATIENCE or self._elastic > MAX_ELASTIC:
            raise Stop(
                Status.STALLED,
                "The line search cannot lower the merit function. Test the "
                "derivatives with optlib.check_derivatives, and rescale the variables.",
            )
        return found

    def _too_close_to_tell(self, x: Vector, step: Step) -> bool:
        """Whether a tiny step is vouched for by the slopes of the Lagrangian.

        Near a solution the values agree to every digit long before the slopes do.
        """
        f, con, (d, y, _) = self.f, self.con, step
        if not (d.any() and (np.abs(d) <= 1e-5 * con.sizes(x)).all()):
            return False
        z = con.clip(x + d)
        if not np.isfinite(self(z)):
            return False
        before, after = (f.gradient(p) @ d + y @ con.jacobian(p) @ d for p in (x, z))
        return abs(after) <= -before / 2
