"""The full test of one point: is it a local minimizer subject to the constraints?

Small residuals prove little, because they are small or large with the units. The
test asks four things, and none changes with the units of f, x or a constraint.

1. Each violation could be mended by a tiny relative change in x.
2. The Kuhn–Tucker residuals are small against the terms that make up ∇f. They are
   never measured against the multipliers, which may be huge for a bad reason.
3. Newton's step for the conditions, an estimate of the error in x, is tiny.
4. No feasible point close by is lower.
"""

import enum
from dataclasses import dataclass

import numpy as np

from optlib.constrained._balance import Balance
from optlib.constrained._constraints import CountedConstraints
from optlib.constrained._neighbors import lower_in_valley, lower_neighbor
from optlib.constrained._tangent import TangentModel
from optlib.core._arrays import EPS, Vector, largest
from optlib.core._curvature import generic_direction
from optlib.core._functions import Objective
from optlib.core._kuhn_tucker import KuhnTucker


class Finding(enum.Enum):
    """What the test found, in words that end up in a message."""

    MINIMUM = "The Kuhn–Tucker conditions hold, and no lower point was found nearby."
    OUTSIDE = "x breaks a constraint."
    UNBALANCED = "No multipliers balance the gradients at x."
    IRREGULAR = (
        "The gradients of the active constraints are nearly dependent and the "
        "multipliers blow up, so the Kuhn–Tucker conditions cannot tell whether x is "
        "a minimizer. Restate those constraints."
    )
    SADDLE = (
        "The Kuhn–Tucker conditions hold, but a feasible point close by is lower: "
        "x is a constrained maximum or saddle."
    )
    VALLEY = (
        "From x, f falls on along a valley that is too flat to measure. Choose "
        "variables that depend less on one another."
    )
    PLATEAU = "f is flat around x and lower elsewhere: x lies on a plateau."
    WRONG_JACOBIAN = "The values of an active constraint do not follow its Jacobian."


@dataclass(frozen=True, eq=False)
class Examination:
    """The outcome of the test. `lower` is the neighbor that refutes a saddle."""

    finding: Finding
    model: TangentModel
    residuals: KuhnTucker
    distance: float = np.inf
    lower: Vector | None = None


def examine(
    f: Objective,
    con: CountedConstraints,
    x: Vector,
    tol: float,
    feasibility_tol: float,
    *,
    final: bool = False,
) -> Examination:
    """Test x. `final` says that the method can get no closer."""
    size = con.sizes(x)
    balance = Balance(con.linearize(f, x), size, tol, con.dependence)
    model = TangentModel(f, con, balance)
    kuhn_tucker = balance.residuals(model.gradient_size)
    if not con.infeasibility(x) <= feasibility_tol:
        return Examination(Finding.OUTSIDE, model, kuhn_tucker)
    if not model.finite:
        return Examination(Finding.UNBALANCED, model, kuhn_tucker)
    distance, gain = model.newton_step()
    if final and gain <= 16 * EPS * (abs(model.value) + np.abs(balance.y).sum()):
        tol = max(tol, 1e-3)  # Values of f cannot tell x from the minimizer.
    lower = None
    if model.blows_up():
        finding = Finding.IRREGULAR
    elif not (distance <= tol and kuhn_tucker.error <= tol):
        finding = (
            Finding.IRREGULAR if _nearly_dependent(balance) else Finding.UNBALANCED
        )
    elif not final and _above_the_floor(model, gain):
        finding = Finding.UNBALANCED
    elif _jacobian_is_wrong(con, balance):
        finding = Finding.WRONG_JACOBIAN
    elif (lower := lower_neighbor(f, con, model, distance)) is not None:
        finding = Finding.SADDLE
    elif (lower := lower_in_valley(f, con, model, distance)) is not None:
        finding = Finding.VALLEY
    elif not model.terms.any() and (lower := _lower_far_off(f, con, x)) is not None:
        finding = Finding.PLATEAU
    else:
        finding = Finding.MINIMUM
    return Examination(finding, model, kuhn_tucker, distance, lower)


def _above_the_floor(model: TangentModel, gain: float) -> bool:
    """Whether x is on the wall of a flat valley, where the height hides any slope."""
    if gain <= 1e-3 * abs(model.value) + 1e-28 * model.terms.sum():
        return False
    stiff, _, flat = model.valley()
    return bool(stiff.size and flat.size)


def _nearly_dependent(balance: Balance) -> bool:
    """Whether the multipliers exceed a hundred thousand times the gradient."""
    return largest(balance.y) > 1e5 * largest(balance.gradient)


def _jacobian_is_wrong(con: CountedConstraints, balance: Balance) -> bool:
    """Whether a constraint that bears a load has another slope than the one given.

    An error in the slope is the same over any step. Curvature and noise are not.
    """
    given = np.repeat(
        [not con.h.by_differences, not con.g.by_differences], [con.h.m, con.g.m]
    )
    suspect = given & (balance.general != 0)
    if not suspect.any():
        return False
    x, v = balance.at.x, balance.size * generic_direction(balance.size.size)
    values, J = con.values(x), con.jacobian(x)
    v = np.where(con.clip(x + 1e-4 * v) == x + 1e-4 * v, v, -v)
    v = con.clip(x + 1e-4 * v) - x

    def error(t: float) -> Vector:
        return (con.values(con.clip(x + t * v)) - values) / t - J @ v

    first = error(1.0)
    suspect &= first != -(J @ v)  # A value that has not moved at all was rounded.
    suspect &= np.abs(first) > 1e-4 * (np.abs(J) @ np.abs(v))
    for t in (0.1, 0.01):
        if suspect.any():
            suspect &= np.abs(error(t) - first) < np.abs(first) / 2
    return bool(suspect.any())


def _lower_far_off(f: Objective, con: CountedConstraints, x: Vector) -> Vector | None:
    """Tell a plateau from a constant f, which only asks for a feasible point."""
    value, generic = f(x), con.sizes(x) * generic_direction(x.size)
    lengths = (0.1, 0.5, 1.0, 3.0, 10.0, 30.0, 100.0)
    moves = [t * d for t in lengths for d in (-x, x, generic, -generic)]
    for z in (con.clip(x + move) for move in moves):
        if f(z) < value and con.infeasibility(z) <= max(con.infeasibility(x), 1e-12):
            return z
    return None
