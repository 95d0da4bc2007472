"""How far a point is from the first-order conditions, as a relative change in x."""

import math
from typing import NamedTuple

import numpy as np

from optlib.core._arrays import EPS, generic_direction, largest
from optlib.core._checks import as_positive
from optlib.core._differences import LARGE
from optlib.core._scale import relative_distance
from optlib.core._verdict._model import CLEAR, Model

# A gain below this part of f may be lost in an f that cancels four digits.
INVISIBLE = 1e-12
# No method that compares values sees a gain below this many times their noise.
IN_THE_NOISE = 20.0
# Along a flat direction the curvature is taken to be this part of the largest one.
FLAT_CURVATURE = 1e-5
# A LARGE variable may be so only by an offset, and is held to five more digits.
MORE_DIGITS = 1e-5
# On the wall of a narrow valley a short step still gains this part of f, or the second
# once the method can get no closer. A gain above the third says that f heads for zero.
UNSETTLED, FINALLY_UNSETTLED, HEADS_FOR_ZERO = 1e-9, 1e-7, 1e-3
# Multipliers the first many times the gradient may explain a failure. At the second
# they balance it only by accident.
SUSPECT, BLOWN_UP = 1e5, 1e7
# An error in the Jacobian, times the multipliers, must stay below this part of ∇f.
JACOBIAN_SHARE = 0.01
# No constraint can be held more tightly than the rounding of its terms.
TIGHTEST = 50 * EPS
# A user's tol is eased by this factor where values of f could show no gain.
EASED = 100
# Differences mislead if values gain this many times less than they promise.
SHORTFALL = 10


class Tolerances(NamedTuple):
    """Relative distances to the minimizer, and to the feasible set."""

    aim: float = 1e-7
    acceptable: float = 1e-5  # Once the method can get no closer.
    invisible: float = 1e-3  # Once, moreover, values of f could show no gain.
    feasible: float = 1e-13
    nearly_feasible: float = 1e-10  # Once the method can get no closer.

    def unless(self, tol: float | None) -> "Tolerances":
        """These, unless the user has set a `tol`."""
        if tol is None:
            return self
        tol = as_positive("tol", tol)
        feasible = max(tol, TIGHTEST)
        return Tolerances(tol, tol, EASED * tol, feasible, feasible)


def infeasibility(model: Model) -> float:
    """The largest violation, as the relative change in x that would mend it."""
    if model.con is None or model.active is None:
        return 0.0
    at, broken = model.active.at, model.con.violations(model.levels)
    rows = np.abs(np.vstack([at.h_jac, at.g_jac])) @ model.size
    return largest((broken / (rows + broken))[broken != 0])


def newton_distance(model: Model, tol: Tolerances, final: bool) -> tuple[float, float]:
    """The length of Newton's step, and how many times too long that is."""
    x, step, size = model.x, model.step, model.size
    plain = relative_distance(x, step, size, lenient=True)
    slope = model.flat_slope / (model.terms or 1.0)
    if final:
        allowed = tol.invisible if is_invisible(model) else tol.acceptable
        return plain, max(plain, slope) / allowed
    # Constrained runs aim at a digit more, and hold no small variable to its own size.
    distance = relative_distance(x, step, size, lenient=model.con is not None)
    # A large offset in x must not excuse a gain that is large beside that of the run.
    by_gain = math.sqrt(model.gain / (model.height or 1e-300)) / LARGE
    by_digits = largest(step / (LARGE + MORE_DIGITS * size))
    excess = max(distance, by_gain, by_digits, slope / FLAT_CURVATURE) / tol.aim
    if model.by_values and model.gain <= IN_THE_NOISE * model.noise:
        excess = min(excess, max(plain, slope / FLAT_CURVATURE) / tol.acceptable)
    return distance, excess


def is_invisible(model: Model) -> bool:
    """Whether values of f could not show what is left to gain."""
    return model.gain <= INVISIBLE * abs(model.value) + IN_THE_NOISE * model.noise


def differences_mislead(model: Model, tol: Tolerances) -> bool:
    """Whether a short Newton step promises a clear gain, and values do not show it."""
    clear = model.gain > CLEAR * (model.noise + model.grain)
    if not (model.by_values and clear and model.gain <= tol.invisible**2 * model.terms):
        return False
    return model.value - model.newton_point[1] < model.gain / SHORTFALL


def is_on_a_wall(model: Model, final: bool) -> bool:
    """Whether a short step still gains a visible part of an f that is not just 0."""
    x, value = model.x, abs(model.value)
    least = (FINALLY_UNSETTLED if final else UNSETTLED) * value
    least += CLEAR * (model.noise + model.grain) + EPS**2 * model.height
    if not least < model.gain < HEADS_FOR_ZERO * value:
        return False
    move = model.inside(x + model.size * generic_direction(x.size) / CLEAR) - x
    return model.gain > CLEAR * model.noise_at(x, model.value, move)


def is_irregular(model: Model, stationary: bool) -> bool:
    """Whether the multipliers blow up, as where a constraint qualification fails."""
    active, scale = model.active, model.problem.scale
    if active is None or scale is None:
        return False
    # At a cusp the sizes of the point itself would make the constraints look regular.
    at, size = active.at, np.maximum(model.size, scale(model.x))
    loads = np.abs(active.general) @ np.abs(np.vstack([at.h_jac, at.g_jac]))
    limit = min(BLOWN_UP, JACOBIAN_SHARE / active.dependence) if stationary else SUSPECT
    terms = np.abs(at.gradient) + model.gradient_size
    return largest(loads * size) > limit * largest(terms * size)
