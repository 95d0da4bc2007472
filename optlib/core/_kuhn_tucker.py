"""The Kuhn–Tucker conditions at one point: the check that all methods share.

The problem is to minimize f subject to h = 0, g ≤ 0 and lower ≤ x ≤ upper.
"""

from dataclasses import dataclass

import numpy as np

from optlib.core._arrays import Matrix, Vector, largest


@dataclass(frozen=True, kw_only=True, eq=False)
class Multipliers:
    """The multipliers of f + eqᵀh + ineqᵀg + lowerᵀ(l − x) + upperᵀ(x − u).

    At a solution all but `eq` are non-negative. Relaxing a constraint by δ lowers
    the minimum by about its multiplier times δ.

    Attributes
    ----------
    eq, ineq : array
        λ and μ, one for each equality and inequality, in the order given.
    lower, upper : array
        One for each variable; zero where it has no such bound.
    """

    eq: Vector
    ineq: Vector
    lower: Vector
    upper: Vector


@dataclass(frozen=True, kw_only=True)
class KuhnTucker:
    """The residuals of the Kuhn–Tucker conditions. All are zero at a solution.

    Attributes
    ----------
    stationarity : float
        The largest entry of the Lagrangian's gradient.
    feasibility : float
        The largest violation of a constraint or a bound.
    complementarity : float
        The largest product of an inequality's multiplier and its value.
    sign : float
        How far the most negative multiplier of an inequality is below zero.
    error : float
        The largest of the four, each relative to the terms that make it up. It does
        not change with the units of f or of any constraint.
    """

    stationarity: float
    feasibility: float
    complementarity: float
    sign: float
    error: float

    @property
    def largest(self) -> float:
        """The largest of the four residuals, in the problem's own units."""
        return max(self.stationarity, self.feasibility, self.complementarity, self.sign)


@dataclass(frozen=True, kw_only=True, eq=False)
class Linearization:
    """The values and first derivatives of a constrained problem at `x`."""

    x: Vector
    gradient: Vector
    h: Vector
    h_jac: Matrix
    g: Vector
    g_jac: Matrix
    lower: Vector
    upper: Vector


def residuals(
    at: Linearization,
    multipliers: Multipliers,
    *,
    x_size: Vector | None = None,
    gradient_size: Vector | float = 0.0,
) -> KuhnTucker:
    """Measure each Kuhn–Tucker condition.

    `x_size` is the typical size of each variable. `gradient_size` is the size of
    the terms that cancel in ∇f, such as |P||x| + |q| for a quadratic: without it, a
    gradient that should vanish on its own has nothing to be small against.
    """
    m = multipliers
    size = np.maximum(np.abs(at.x), 1.0) if x_size is None else x_size
    # Bounds join the inequalities. `reach` is how much each constraint changes when
    # x changes by its typical size, and `unit` is the same for f.
    g = np.concatenate([at.g, at.lower - at.x, at.x - at.upper])
    mu = np.concatenate([m.ineq, m.lower, m.upper])
    h_reach = np.abs(at.h_jac) @ size
    g_reach = np.concatenate([np.abs(at.g_jac) @ size, size, size])
    unit = _worst(np.maximum(np.abs(at.gradient), gradient_size) * size)

    balance = at.gradient + m.eq @ at.h_jac + m.ineq @ at.g_jac - m.lower + m.upper
    violation = np.concatenate([np.abs(at.h), np.maximum(g, 0.0)])
    products = np.abs(mu * np.where(mu == 0, 0.0, g))
    negative = np.maximum(-mu, 0.0)
    relative = [
        _ratio(np.abs(balance) * size, unit),
        _ratio(violation, np.concatenate([h_reach, g_reach])),
        _ratio(products, unit),
        _ratio(negative * g_reach, unit),
    ]
    return KuhnTucker(
        stationarity=_worst(balance),
        feasibility=_worst(violation),
        complementarity=_worst(products),
        sign=_worst(negative),
        error=_worst(np.array(relative)),
    )


def _worst(values: Vector) -> float:
    """The largest absolute entry, where NaN counts as infinite."""
    top = largest(values)
    return np.inf if np.isnan(top) else top


def _ratio(residual: Vector, scale: Vector | float) -> float:
    """The largest residual / scale, where 0 / 0 is 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return _worst(np.where(residual == 0, 0.0, residual / scale))
