"""A positive definite estimate B of the Hessian of the Lagrangian."""

import numpy as np
from scipy.linalg.lapack import dpotrf

from optlib.algorithms.sqp import damped_bfgs_update
from optlib.core import Objective
from optlib.core._arrays import Vector, norm
from optlib.core._constraints import CountedConstraints
from optlib.core._kuhn_tucker import Linearization


def unit_of_f(f: Objective, x: Vector, scale: Vector) -> float:
    """How much f changes when the variables change by `scale`."""
    return norm(f.gradient(x) * scale) or abs(f(x)) or 1.0


class HessianEstimate:
    """B, with the care that the update needs in floating point.

    The first B makes a step about as long as the variables are large, whatever the
    units of f and x.
    """

    def __init__(self, f: Objective, con: CountedConstraints, x: Vector) -> None:
        self._f, self._con = f, con
        self._reset(x)

    def _reset(self, x: Vector) -> None:
        scale = self._con.sizes.of_step(x)
        self.matrix = np.diag(unit_of_f(self._f, x, scale) / scale**2)
        self.factor = np.sqrt(self.matrix)
        self._fresh = True

    def update(self, before: Linearization, x: Vector, y: Vector) -> None:
        """Learn from the step to x, for the multipliers y of h and g."""
        f, con, B = self._f, self._con, self.matrix
        p, q = x - before.x, f.gradient(x) - before.gradient
        if y.any():
            q += y @ (con.jacobian(x) - before.jacobian)
        if self._fresh and p @ q > 0:
            B = B * min(max(p @ q / (p @ B @ p), 1e-2), 1e100)
        B = damped_bfgs_update(B, p, q)
        R, failed = dpotrf(B)
        if failed or not (R.diagonal() ** 2 > 1e-13 * B.diagonal()).all():
            B = B + np.diag(1e-12 * B.diagonal())
            R, failed = dpotrf(B)
        if failed or not np.isfinite(R).all():
            self._reset(x)
        else:
            self.matrix, self.factor, self._fresh = B, R, False
