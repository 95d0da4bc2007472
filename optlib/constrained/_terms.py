"""What each method adds to f for the constraint values v = (h, g), at the weight c."""

import numpy as np

from optlib.constrained._penalized import Terms
from optlib.core._arrays import Vector
from optlib.core._constraints import CountedConstraints


def power_terms(con: CountedConstraints, c: float, p: float, v: Vector) -> Terms:
    """(c/p) |violation|ᵖ."""
    broken = con.signed(v)
    # ψ″ is zero or infinite at the boundary, so there it is taken where ψ′ = 1.
    typical = np.where(broken == 0, c ** (-1 / (p - 1)), np.abs(broken))
    curvature = c * max(p - 1, 1.0) * np.maximum(typical, 1e-17) ** (p - 2)
    slope = c * np.sign(broken) * np.abs(broken) ** (p - 1)
    return Terms(c / p * np.abs(broken) ** p, slope, curvature, broken - v)


def shifted_terms(con: CountedConstraints, c: float, y: Vector, v: Vector) -> Terms:
    """yv + (c/2) v², which for an inequality levels off at its lowest point."""
    held = np.where(con.is_equality, v, np.maximum(v, -y / c))
    slope = con.signed(y + c * v)
    return Terms(held * (y + c / 2 * held), slope, np.full(v.size, c), held - v)


def log_terms(con: CountedConstraints, c: float, v: Vector) -> Terms:
    """−log(−g)/c."""
    return _mixed(con, c, v, Terms(-np.log(-v) / c, -1 / (c * v), 1 / (c * v**2)))


def inverse_terms(con: CountedConstraints, c: float, v: Vector) -> Terms:
    """−1/(c g)."""
    return _mixed(con, c, v, Terms(-1 / (c * v), 1 / (c * v**2), -2 / (c * v**3)))


def _mixed(con: CountedConstraints, c: float, v: Vector, barrier: Terms) -> Terms:
    """The barrier for g, and the quadratic penalty for h."""
    return Terms(
        np.where(con.is_equality, c / 2 * v**2, barrier.value),
        np.where(con.is_equality, c * v, barrier.slope),
        np.where(con.is_equality, c, barrier.curvature),
    )


BARRIERS = {"log": log_terms, "inverse": inverse_terms}
