"""Methods that trade the constraints for a sequence of problems without them.

Their listings minimize the penalized function by BFGS, which cannot keep bounds and is
slow at a large weight. These take the same outer steps, with `Penalized` inside.
"""

import itertools
import math
from collections.abc import Iterator
from functools import partial
from operator import mul

import numpy as np

from optlib.algorithms.penalties import barrier_terms
from optlib.constrained._method import constrained_minimizer
from optlib.constrained._penalized import Penalized
from optlib.constrained._restoration import strictly_feasible
from optlib.core import Iterate, Objective
from optlib.core._arrays import Vector
from optlib.core._checks import as_between, as_number, as_positive, choose
from optlib.core._constraints import CountedConstraints
from optlib.core._driver import Iterates
from optlib.core._method import with_restarts

# With f and the constraints scaled, this leaves a violation of about one percent.
FIRST_WEIGHT = 100.0
# A penalty or barrier needs c → ∞, so its rise is limited only to avoid overflow.
MOST_RISE = 1e100
# The multiplier method needs only a finite c. Past this rise, rounding hides f.
MOST_RISE_WITH_SHIFT = 1e12
# A relative violation below this that rises again is the inner search's error.
NOISE = 1e-10


@constrained_minimizer
@with_restarts
def penalty_method(
    f: Objective,
    con: CountedConstraints,
    x: Vector,
    *,
    weight: float | None = None,
    growth: float = 10.0,
    power: float = 2.0,
) -> Iterates:
    """Minimize f + (c/r) Σ violationʳ for ever larger weights c.

    Each iterate solves one such problem, and they arrive from outside the feasible
    set. Bounds are not penalized but kept. The history has the notes ``"weight"``
    and ``"multipliers"``, the estimates for h and then g. The other arguments are
    those of `constrained_minimizer`.

    Parameters
    ----------
    weight : float, optional
        The first c. By default f and each constraint are scaled to a like size, and
        c starts at 100.
    growth : float
        The factor between one c and the next.
    power : float
        The power r > 1. Nearer to 1 the iterates come closer for the same c, but
        the inner problems are less smooth.

    Examples
    --------
    >>> from optlib.constrained import Constraints
    >>> right = Constraints(g=lambda x: 1 - x)
    >>> result = penalty_method(lambda x: x[0] ** 2, 0.0, right, weight=2)
    >>> result.success, result.history.x[1:4, 0].round(4)
    (True, array([0.5   , 0.9091, 0.9901]))
    """
    if as_number("power", power) <= 1:
        raise ValueError(
            f"power is {power!r}; expected a number above 1. At 1 the penalty has a "
            "kink; sqp is the method that works with that one"
        )
    weights = _weights(weight, as_between("growth", growth, 1), MOST_RISE)

    def penalty(u: Vector) -> tuple[Vector, Vector]:  # Its terms, and their slopes.
        return c / power * abs(u) ** power, c * np.sign(u) * abs(u) ** (power - 1)

    inner = Penalized(f, con, x, scale=weight is None)
    for c in weights:
        x = inner.minimize(x, penalty)
        yield Iterate(x, weight=c, multipliers=inner.multipliers)


@constrained_minimizer
@with_restarts
def barrier_method(
    f: Objective,
    con: CountedConstraints,
    x: Vector,
    *,
    weight: float | None = None,
    growth: float = 10.0,
    barrier: str = "log",
) -> Iterates:
    """Minimize f + (1/c) Σ barrier(gᵢ) for ever larger weights c.

    Each iterate solves one such problem, and has g < 0. From a start that does not,
    the method first looks for a point that does. Equalities get the quadratic
    penalty (c/2)‖h‖², and bounds are simply kept. The history has the notes
    ``"weight"`` and ``"multipliers"``, the estimates for h and then g. The other
    arguments are those of `constrained_minimizer`.

    Parameters
    ----------
    weight : float, optional
        The first c. By default f and each constraint are scaled to a like size, and
        c starts at 100.
    growth : float
        The factor between one c and the next.
    barrier : {"log", "inverse"}
        −log(−g), or −1/g.

    Examples
    --------
    >>> from optlib.constrained import Constraints
    >>> right = Constraints(g=lambda x: 1 - x)
    >>> result = barrier_method(lambda x: x[0], 3.0, right, weight=1)
    >>> result.success, result.history.x[1:4, 0].round(4)
    (True, array([2.  , 1.1 , 1.01]))
    """
    kind = choose("barrier", barrier, ["log", "inverse"])
    weights = _weights(weight, as_between("growth", growth, 1), MOST_RISE)

    def terms(g: Vector) -> list[Vector]:
        return [part / c for part in barrier_terms(g, kind)]

    inner = Penalized(f, con, x := strictly_feasible(con, x), scale=weight is None)
    for c in weights:
        x = inner.minimize(x, partial(_quadratic, c), barrier=terms)
        yield Iterate(x, weight=c, multipliers=inner.multipliers)


@constrained_minimizer
@with_restarts
def augmented_lagrangian(
    f: Objective,
    con: CountedConstraints,
    x: Vector,
    *,
    weight: float | None = None,
    growth: float = 10.0,
) -> Iterates:
    """The multiplier method: minimize the augmented Lagrangian, then correct λ and μ.

    The weight c rises only while the constraints are met too slowly, so it stays
    bounded on a regular problem. Bounds are kept at every step. The history has the
    notes ``"weight"`` and ``"multipliers"``, the estimates for h and then g. The
    other arguments are those of `constrained_minimizer`.

    Parameters
    ----------
    weight : float, optional
        The first c. By default f and each constraint are scaled to a like size, and
        c starts at 100.
    growth : float
        The factor by which c rises. With 1 it stays fixed.

    Examples
    --------
    >>> from optlib.constrained import Constraints
    >>> line = Constraints(h=lambda x: x[0] + x[1] - 2)
    >>> result = augmented_lagrangian(lambda x: x @ x, [0, 0], line)
    >>> result.x.round(6), result.multipliers.eq.round(6)
    (array([1., 1.]), array([-2.]))
    """
    if as_number("growth", growth) < 1:
        raise ValueError(f"growth is {growth!r}; expected 1 or more")
    weights = _weights(weight, growth, MOST_RISE_WITH_SHIFT)
    inner, c = Penalized(f, con, x, scale=weight is None), next(weights)
    y, last_change, last = np.zeros(con.m), math.inf, math.inf
    while c:
        x = inner.minimize(x, partial(_quadratic, c), shift=y / c)
        if not (too_slow := inner.is_unbounded):
            y, y_old = c * inner.violations(x, y / c), y
            change = math.dist(y, y_old) / c
            too_slow, last_change = change > max(last_change / 4, NOISE), change
        yield Iterate(x, weight=c, multipliers=inner.multipliers)
        # It stays equal where an inner problem was unbounded, and c has yet to rise.
        if 0 < last < (last := con.infeasibility(x)) <= NOISE:
            return
        c = next(weights, 0.0) if too_slow else c


def _quadratic(c: float, u: Vector) -> tuple[Vector, Vector]:
    return c / 2 * u**2, c * u


def _weights(weight: float | None, growth: float, rise: float) -> Iterator[float]:
    """The weights c, until they have grown by the factor `rise`."""
    first = FIRST_WEIGHT if weight is None else as_positive("weight", weight)
    weights = itertools.accumulate(itertools.repeat(growth), mul, initial=first)
    return itertools.takewhile(lambda c: c <= rise * first, weights)
