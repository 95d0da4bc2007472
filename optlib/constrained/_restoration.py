"""Look for a feasible point, with no regard for f."""

from dataclasses import replace

import numpy as np

from optlib.core import Status, Stop
from optlib.core._arrays import Vector, generic_direction, norm
from optlib.core._bounded_lstsq import bounded_lstsq
from optlib.core._constraints import CountedConstraints

FEASIBLE = 1e-13
# Toward a violation above zero the convergence is slow. A search that uses all its
# steps has settled if their last third gained less than this part of the violation.
MOST_STEPS, LEVEL = 300, 1e-3


def restore(con: CountedConstraints, x: Vector) -> tuple[Vector, bool]:
    """Minimize the violation from x: the point reached, and whether that is final.

    The violation can be stationary without being least, as that of xᵀx = 1 is at
    the origin, so a search that ends outside is tried again from either side.
    """
    scale = con.sizes.of_step(x)
    weights = 1 / con.row_scale(x)
    best, least, settled = _descend(con, x, weights)
    for distance in (0.01, -0.01, 1.0, -1.0):
        if con.infeasibility(best) <= 1e3 * FEASIBLE:
            break
        move = distance * scale * generic_direction(x.size)
        blocked = con.clip(best + move) == best
        nearby = con.clip(best + np.where(blocked, -move, move))
        other, violation, other_settled = _descend(con, nearby, weights)
        if violation < 0.999 * least:
            best, least, settled = other, violation, other_settled
    return best, settled


def strictly_feasible(con: CountedConstraints, x: Vector) -> Vector:
    """x if g(x) < 0, and otherwise such a point nearby."""
    if (con.g(x) < 0).all():
        return x
    reach = con.row_scale(x)
    for share in (1e-2, 1e-4, 1e-6, 1e-9):
        margin = share * reach
        tighter = replace(con.restated(levels=-margin), h=None, h_jac=None)
        counted = CountedConstraints(tighter, x)
        counted.sizes = con.sizes
        z, _ = restore(counted, x)
        if (con.g(z) < -margin[con.h.m :] / 2).all():
            return z
    raise Stop(
        Status.STALLED,
        "A barrier needs a point with g(x) < 0, and none was found. Use sqp or "
        "augmented_lagrangian.",
    )


def _descend(
    con: CountedConstraints, x: Vector, weights: Vector
) -> tuple[Vector, float, bool]:
    """Levenberg–Marquardt on the weighted violations, inside the bounds."""

    def violation(z: Vector) -> float:
        return norm(weights * con.violations(con.values(z)))

    damping, current = 1e-2, violation(x)
    history = [current]
    for _ in range(MOST_STEPS):
        if not (np.isfinite(current) and np.isfinite(con.jacobian(x)).all()):
            return x, np.inf, False
        if con.infeasibility(x) <= FEASIBLE or damping > 1e8:
            return x, current, True
        trial = con.clip(x + _damped_step(con, x, weights, damping * current))
        value = violation(trial)
        if not value < current:
            damping *= 8
        elif value > (1 - 1e-9) * current and damping < 1e-6:
            return trial, value, True
        else:
            x, current, damping = trial, value, damping / 4
        history.append(current)
    return x, current, current > (1 - LEVEL) * history[-MOST_STEPS // 3]


def _damped_step(
    con: CountedConstraints, x: Vector, weights: Vector, damping: float
) -> Vector:
    """Minimize the linearized violation plus `damping` times the step's length.

    Each inequality within reach gets a slack s ≥ 0, and asks that g + Jd + s = 0.
    """
    scale = con.sizes.of_step(x)
    values, J = weights * con.values(x), weights[:, None] * con.jacobian(x) * scale
    rows = con.is_equality | (values > -np.abs(J).sum(axis=1))
    values, J, has_slack = values[rows], J[rows], ~con.is_equality[rows]
    slack = np.maximum(-values[has_slack], 0.0)
    values[has_slack] += slack
    linearized = np.hstack([J, np.eye(values.size)[:, has_slack]])
    A = np.vstack([linearized, damping * np.eye(x.size, x.size + slack.size)])
    b = np.append(-values, np.zeros(x.size))
    lower = np.append((con.lower - x) / scale, -slack)
    upper = np.append((con.upper - x) / scale, np.full(slack.size, np.inf))
    return scale * bounded_lstsq(A, b, lower, upper, con.dependence)[: x.size]
