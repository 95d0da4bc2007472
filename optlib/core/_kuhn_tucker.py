"""The Kuhn–Tucker conditions at one point: the check that all methods share.

The problem is to minimize f subject to h = 0, g ≤ 0 and lower ≤ x ≤ upper.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from optlib.core._arrays import Matrix, Vector, largest


@dataclass(frozen=True, kw_only=True, eq=False)
class Multipliers:
    """The multipliers of f + eqᵀh + ineqᵀg + lowerᵀ(l − x) + upperᵀ(x − u).

    At a solution all but `eq` are non-negative. Relaxing a constraint by δ lowers
    the minimum by about its multiplier times δ. Indexed, or taken as an array, they
    are laid out as SciPy's SLSQP has them: −`eq`, and then `ineq`.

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

    def __array__(self, dtype: Any = None, copy: Any = None) -> Vector:
        return np.concatenate([-self.eq, self.ineq], dtype=dtype)

    def __getitem__(self, index: Any) -> Any:
        return self.__array__()[index]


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


class Linearization(NamedTuple):
    """Values and first derivatives at `x`. The first constraints are `equalities`."""

    x: Vector
    gradient: Vector
    values: Vector
    jacobian: Matrix
    equalities: int
    lower: Any = -np.inf
    upper: Any = np.inf

    @property
    def all_values(self) -> Vector:
        """h, g, and then the lower and the upper bounds as inequalities."""
        return np.concatenate([self.values, self.lower - self.x, self.x - self.upper])

    def multipliers(self, y: Vector) -> Multipliers:
        """Sort y, which is ordered like `all_values`. It may leave out the bounds."""
        p, m, n = self.equalities, self.values.size, self.x.size
        y = np.concatenate([y, np.zeros(m + 2 * n - y.size)])
        return Multipliers(eq=y[:p], ineq=y[p:m], lower=y[m : m + n], upper=y[m + n :])


def residuals(
    at: Linearization, multipliers: Multipliers, size: Vector, gradient_size: Any = 0.0
) -> KuhnTucker:
    """Measure each Kuhn–Tucker condition.

    `size` is the typical size of each variable. `gradient_size` is the size of
    the terms that cancel in ∇f, such as |P||x| + |q| for a quadratic: without it, a
    gradient that should vanish on its own has nothing to be small against.
    """
    m, p, values = multipliers, at.equalities, at.all_values
    g, mu = values[p:], np.concatenate([m.ineq, m.lower, m.upper])
    # How much each constraint changes when x changes by its size, and how much f does.
    row_scale = np.concatenate([np.abs(at.jacobian) @ size, size, size])
    unit = _worst(np.maximum(np.abs(at.gradient), gradient_size) * size)

    slope = at.gradient + np.append(m.eq, m.ineq) @ at.jacobian - m.lower + m.upper
    violation = np.concatenate([np.abs(values[:p]), np.maximum(g, 0.0)])
    products = np.abs(mu * np.where(mu == 0, 0.0, g))
    negative = np.maximum(-mu, 0.0)
    in_f = np.concatenate([np.abs(slope) * size, products, negative * row_scale[p:]])
    return KuhnTucker(
        stationarity=_worst(slope),
        feasibility=_worst(violation),
        complementarity=_worst(products),
        sign=_worst(negative),
        error=max(_ratio(in_f, unit), _ratio(violation, row_scale)),
    )


def _worst(values: Vector) -> float:
    """The largest absolute entry, where NaN counts as infinite."""
    top = largest(values)
    return np.inf if np.isnan(top) else top


def _ratio(residual: Vector, scale: Vector | float) -> float:
    """The largest residual / scale, where 0 / 0 is 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return _worst(np.where(residual == 0, 0.0, residual / scale))
