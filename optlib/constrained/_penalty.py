"""Methods that trade the constraints for a sequence of problems without them."""

import itertools
import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from optlib.constrained._method import constrained_minimizer
from optlib.constrained._penalized import Penalized
from optlib.constrained._restoration import strictly_feasible
from optlib.core import Iterate, Objective
from optlib.core._arrays import Vector
from optlib.core._checks import as_between, as_number, as_positive, choose
from optlib.core._constraints import CountedConstraints
from optlib.core._counted import Function
from optlib.core._driver import Iterates
from optlib.core._method import solves_with, with_restarts

# With f and the constraints scaled, this leaves a violation of about one percent.
FIRST_WEIGHT = 100.0
# A penalty or barrier needs c → ∞, so its rise is limited only to avoid overflow.
MOST_RISE = 1e100
# The multiplier method needs only a finite c. Past this rise, rounding hides f.
MOST_RISE_WITH_SHIFT = 1e12
# A relative violation below this that rises again is the inner search's error.
NOISE = 1e-10


def penalty_steps(
    f: Objective,
    con: CountedConstraints,
    x: Vector,
    *,
    c: Any = 1.0,
    growth: float = 10.0,
    power: float = 2.0,
    scale: bool = False,
) -> Iterator[Iterate]:
    """Minimize f + cP for ever larger weights c."""

    def penalty(u: Vector) -> tuple[Vector, Vector]:  # Its terms, and their slopes.
        return c / power * abs(u) ** power, c * np.sign(u) * abs(u) ** (power - 1)

    inner = Penalized(f, con, x, scale=scale)
    while True:
        x = inner.minimize(x, penalty)  # 1. Minimize f + cP.
        yield Iterate(x, weight=c, multipliers=inner.multipliers)  # 2. Judge x.
        c *= growth


@solves_with(penalty_steps)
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
    steps = partial(penalty_steps, growth=as_between("growth", growth, 1), power=power)
    return _up_to(steps, f, con, x, weight, MOST_RISE)


def barrier_steps(
    f: Objective,
    con: CountedConstraints,
    x: Vector,
    *,
    c: Any = 1.0,
    growth: float = 10.0,
    kind: str = "log",
    scale: bool = False,
) -> Iterator[Iterate]:
    """Minimize f + B/c for ever larger weights c, from an x with g(x) < 0."""

    def penalty(h: Vector) -> tuple[Vector, Vector]:  # For the equalities.
        return c / 2 * h**2, c * h

    def barrier(g: Vector) -> tuple[Vector, Vector]:  # Its terms, and their slopes.
        if kind == "log":
            return -np.log(-g) / c, -1 / (c * g)
        return -1 / (c * g), 1 / (c * g**2)

    inner = Penalized(f, con, x, scale=scale)
    while True:
        x = inner.minimize(x, penalty, barrier=barrier)  # 1. Minimize f + B/c.
        yield Iterate(x, weight=c, multipliers=inner.multipliers)  # 2. Judge x.
        c *= growth


@solves_with(barrier_steps)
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
    steps = partial(barrier_steps, growth=as_between("growth", growth, 1), kind=kind)
    yield from _up_to(steps, f, con, strictly_feasible(con, x), weight, MOST_RISE)


def multiplier_steps(
    f: Objective,
    con: CountedConstraints,
    x: Vector,
    *,
    c: Any = 1.0,
    growth: float = 10.0,
    scale: bool = False,
) -> Iterator[Iterate]:
    """Minimize the augmented Lagrangian, and then correct y = (λ, μ)."""

    def penalty(u: Vector) -> tuple[Vector, Vector]:
        return c / 2 * u**2, c * u

    inner = Penalized(f, con, x, scale=scale)
    y, last_change = np.zeros(con.m), np.inf
    while True:
        x = inner.minimize(x, penalty, shift=y / c)  # 1. Minimize.
        too_slow = inner.is_unbounded
        if not inner.is_unbounded:
            y, y_old = c * inner.violations(x, y / c), y  # 2. λ + c h, and (μ + c g)⁺.
            change = math.dist(y, y_old) / c
            too_slow = change > max(last_change / 4, 1e-10)  # Less is only noise.
            last_change = change
        yield Iterate(x, weight=c, multipliers=inner.multipliers)
        if too_slow:
            c *= growth  # 3. Raise c.


@solves_with(multiplier_steps)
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
    steps = partial(multiplier_steps, growth=growth)
    last = math.inf
    for point in _up_to(steps, f, con, x, weight, MOST_RISE_WITH_SHIFT):
        yield point
        # It stays equal where an inner problem was unbounded, and c has yet to rise.
        if 0 < last < (last := con.infeasibility(point.x)) <= NOISE:
            return


def _up_to(
    steps: Function,
    f: Objective,
    con: CountedConstraints,
    x: Vector,
    weight: Any,
    rise: float,
) -> Iterator[Iterate]:
    """The iterates, until c has grown by the factor `rise`."""
    first = FIRST_WEIGHT if weight is None else as_positive("weight", weight)
    points = steps(f, con, x, c=first, scale=weight is None)
    return itertools.takewhile(lambda at: at.notes["weight"] <= rise * first, points)
