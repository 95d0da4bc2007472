"""Rules for the length a of a step, from φ(a) = f(x + a d) (Chapter 8).

Each takes ``phi = f.along(x, d)`` and a first trial. Each gives up after so many
trials, with the best step that it has found, which may be 0. A value that is NaN or
infinite counts as too high, so a search steps back into the domain of f.
"""

import numpy as np

from .basics import Function, Restriction


def exact(phi: Restriction, a: float = 1.0, *, limit: float = np.inf) -> float:
    """Bracket a minimizer of φ by doubling, and close in on it by bisection."""
    if not phi.slope0 < 0:
        return 0.0
    low, high, a = 0.0, np.inf, min(a, limit)
    ceiling = phi.value0 + 1e-14 * abs(phi.value0)  # φ(0), but for rounding.
    for _ in range(200):
        if phi(a) <= ceiling and phi.slope(a) <= 0:
            low = a
        else:
            high = a
        a = min(2 * a, (low + high) / 2, limit)  # Double, or bisect.
        if not low < a < high:
            break
    return low


def sufficient_decrease(phi: Restriction, a: float, c1: float) -> bool:
    """Whether the step earns the share c₁ of the decrease that φ′(0) promises."""
    return phi(a) <= phi.value0 + c1 * phi.slope0 * a


def backtracking(
    phi: Restriction, a: float = 1.0, *, c1: float = 1e-4, rho: float = 0.5
) -> float:
    """Shrink the step until the decrease is sufficient."""
    for _ in range(1000):
        if sufficient_decrease(phi, a, c1):
            return a
        a *= rho  # 2. Shrink.
    return 0.0


def armijo(
    phi: Restriction,
    a: float = 1.0,
    *,
    c1: float = 0.5,
    gamma: float = 1.5,
    rho: float = 0.8,
) -> float:
    """Expand the step until the decrease is not sufficient, and then backtrack."""
    for _ in range(1000):
        if not sufficient_decrease(phi, a, c1):
            break
        a *= gamma  # 1. Expand.
    return backtracking(phi, a, c1=c1, rho=rho)


def goldstein(phi: Restriction, a: float = 1.0, *, c1: float = 0.2) -> float:
    """Double or bisect until the step earns between c₁ and 1 − c₁ of the promise."""
    low, high = 0.0, np.inf
    for _ in range(500):
        if not sufficient_decrease(phi, a, c1):  # Too long.
            high = a
        elif sufficient_decrease(phi, a, 1 - c1):  # Too short.
            low = a
        else:
            return a
        if (a := double_or_bisect(low, high)) in (low, high):
            break
    return low


def double_or_bisect(low: float, high: float) -> float:
    """The next trial: twice as far, or the middle of the bracket once there is one."""
    return 2 * low if high == np.inf else (low + high) / 2


def overshoots(phi: Restriction, a: float, low: float, c1: float) -> bool:
    """Whether the decrease at a is not sufficient, or is no more than at `low`."""
    return not sufficient_decrease(phi, a, c1) or phi(a) >= phi(low)


def wolfe(
    phi: Restriction,
    a: float = 1.0,
    *,
    c1: float = 1e-4,
    c2: float = 0.9,
    too_long: Function = overshoots,
    choose: Function = double_or_bisect,
) -> float:
    """Bracket a step that meets the strong Wolfe conditions, and zoom in on it."""
    low, high = 0.0, np.inf
    for _ in range(100):
        if too_long(phi, a, low, c1):  # 1. Too long.
            high = a
        elif abs(slope := phi.slope(a)) <= c2 * abs(phi.slope0):  # 2. Flat enough.
            return a
        else:  # 3. The best so far. The bracket lies downhill from it.
            if slope * (a - low) > 0:
                high = low
            low = a
        a = choose(low, high)  # 4. The next trial.
        if a in (low, high):
            break
    return low
