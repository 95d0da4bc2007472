"""A first trial for a direction whose length means nothing."""

import math
from collections.abc import Callable
from typing import TypeAlias

from optlib.core._arrays import Vector, norm
from optlib.core._checks import check_callable
from optlib.core._functions import Line

Search: TypeAlias = Callable[..., float]


def first_step(x: Vector, d: Vector) -> float:
    """A step a for which the move a d is half as long as x.

    The gradient has the units of f over those of x, so a = 1 along it may be any
    distance at all. This trial is the same move whatever the units of f, and scales
    with x. From the origin it is a move of length 1.

    Examples
    --------
    >>> import numpy as np
    >>> first_step(np.array([3.0, 4.0]), np.array([0.0, -100.0]))
    0.025
    """
    length = norm(d)
    return min((norm(x) / 2 or 1.0) / length, 1e300) if length > 0 else 1.0


def guessing(search: Search) -> Search:
    """`search`, able to choose its own first trial when it is given none."""
    check_callable("search", search)
    last: tuple[Line, float] | None = None

    def guess_and_search(phi: Line, a: float | None = None) -> float:
        nonlocal last
        if a is None:
            a = first_step(phi.x, phi.d)
            if last is not None and phi.slope0 < 0:
                a = _like_the_last(phi, a, *last)
        last = phi, search(phi, a)
        return last[1]

    return guess_and_search


def _like_the_last(phi: Line, fresh: float, before: Line, a: float) -> float:
    """The minimizer of a parabola that gains as much as the last step did.

    Where the slope has all but vanished that is a leap, so it is cut to the step
    `fresh`, or to twice the last move if that is longer.
    """
    change = 2 * (phi.value0 - before.value0)
    if not 4 * a * before.slope0 < change < -phi.rounding:
        change = a * before.slope0
    longest = max(fresh, 2 * a * norm(before.d) / norm(phi.d))
    guess = min(change / phi.slope0, longest)
    return guess if 0 < guess < math.inf else fresh
