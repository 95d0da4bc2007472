"""Methods that trade the constraints for a sequence of problems without them."""

from functools import partial

import numpy as np

from optlib.constrained._method import constrained_minimizer
from optlib.constrained._penalized import Penalized, check_growth
from optlib.constrained._restoration import interior_point
from optlib.constrained._terms import BARRIERS, power_terms, shifted_terms
from optlib.core._arrays import Vector, norm
from optlib.core._checks import as_number, choose
from optlib.core._constraints import CountedConstraints
from optlib.core._driver import Iterates
from optlib.core._functions import Objective
from optlib.core._history import Iterate
from optlib.core._method import with_restarts

# The inner problems are solved no better than this, so a larger c would not help.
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
    growth, power = check_growth(growth), _check_power(power)
    inner = Penalized(f, con, x, weight)
    c = inner.first_weight
    while inner.can_use(c):
        psi = partial(power_terms, con, c, power)
        x = inner.minimize(psi, x)
        y = psi(inner.values(x)).slope
        yield Iterate(x, weight=c, multipliers=inner.multipliers(y))
        c *= growth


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
    growth = check_growth(growth)
    terms = BARRIERS[choose("barrier", barrier, BARRIERS)]
    x = interior_point(con, x)
    inner = Penalized(f, con, x, weight)
    c = inner.first_weight
    while inner.can_use(c):
        psi = partial(terms, con, c)
        x = inner.minimize(psi, x, inside=True)
        y = psi(inner.values(x)).slope
        yield Iterate(x, weight=c, multipliers=inner.multipliers(y))
        c *= growth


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
    growth = check_growth(growth, may_be_one=True)
    inner = Penalized(f, con, x, weight)
    c, y, last = inner.first_weight, np.zeros(con.m), np.inf
    while inner.can_use(c, rise=1e12):
        x = inner.minimize(partial(shifted_terms, con, c, y), x)
        slow = inner.ran_away
        if not inner.ran_away:
            new = con.signed(y + c * inner.values(x))  # λ + c h, and max(0, μ + c g)
            change = norm(new - y) / c
            y, slow, last = new, change > max(last / 4, NOISE), change
        yield Iterate(x, weight=c, multipliers=inner.multipliers(y))
        if slow:
            c *= growth


def _check_power(power: float) -> float:
    number = as_number("power", power)
    if number <= 1:
        raise ValueError(
            f"power is {power!r}; expected a number above 1. At 1 the penalty has a "
            "kink; sqp is the method that works with that one"
        )
    return number
