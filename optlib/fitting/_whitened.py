"""The second-order conditions of a fit, in variables that make JᵀJ the identity.

Forming JᵀJ squares the condition number, which data far from zero or one heavy weight
can make 1e8. With J T = U orthonormal and x + T u for x, the Hessian is I + TᵀMT
whatever the origin, the units or the axes of x.
"""

import numpy as np

from optlib._verdict import principal_axes
from optlib.core._arrays import Vector, largest, norm
from optlib.core._counted import Function, VectorFunction
from optlib.core._differences import Axis
from optlib.core._hessian import Derivatives, Measured
from optlib.fitting._residuals import LinearModel

# The n² values of the residuals cost too much for more variables than this.
MAX_WHITENED_SIZE = 100
# Differences span this many of the least moves that rounding lets f show, so that the
# bend of f is about 900 times its rounding.
STEP_FACTOR = 30.0
# A curvature of M this many times that of JᵀJ may be a kink. One gives ‖r‖ / step.
MAX_CURVATURE = 30.0
# Values bear J out if their slopes along T miss those of U by less than this. That has
# room for noisy differences, and none for a factor of 2 in J.
SLOPE_RTOL = 0.3


def is_strict_minimizer(sample: Function, model: LinearModel, held: Vector) -> bool:
    """Whether ½‖r‖² is stationary to rounding, and curves up in every free variable."""
    face = model.without(held)
    if not 0 < (n := face.rank) == np.count_nonzero(~held) <= MAX_WHITENED_SIZE:
        return False
    # In a heavy row r is mostly rounding. What the step would leave of it is not.
    (U, s, Vt), left = face.svd, face.unexplained(model.r)
    least = norm(model.noise * left) ** 0.5 + model.noise @ np.abs(U)
    if not (np.abs(model.r @ U) < least).all():
        return False
    T, u = (Vt * ~held / face.scale).T / s, np.zeros(n)
    r = VectorFunction(lambda u: sample(model.x + T @ u), u)
    axes = (Axis(r.sample, u, model.r, i, (None, None)) for i in range(n))
    columns = [axis.three_points(STEP_FACTOR * least[axis.i]) for axis in axes]
    found = Derivatives(r, u, STEP_FACTOR**2 * least, columns)
    found.noise = np.maximum(found.noise, model.noise)
    M = found.hessian(left, precise=True)
    H = Measured(np.eye(n) + M.value, M.error)
    return bool(
        (np.abs(left @ found.first) < least).all()
        and largest((U * found.first).sum(axis=0) - 1) < SLOPE_RTOL
        and largest(M.value) + largest(M.error) < MAX_CURVATURE
        and (principal_axes(H, np.eye(n)).signs > 0).all()
    )
