"""Inexact line searches that compare values of φ with a sloping line."""

import math

from optlib.core._functions import Line
from optlib.linesearch._criteria import below_line
from optlib.linesearch._safeguards import (
    MAX_TRIALS,
    check_between,
    check_start,
    geometric,
    no_decrease,
    resolution,
    visible,
)


def backtracking(
    phi: Line, a: float = 1.0, *, epsilon: float = 1e-4, shrink: float = 0.5
) -> float:
    """Shrink the step until φ(a) ≤ φ(0) + ε φ′(0) a.

    It never looks beyond its first trial, so it suits a method such as Newton's
    that knows how long a step should be.

    Parameters
    ----------
    phi : Line
        The function along the direction, from ``f.along(x, d)``.
    a : float
        The first trial, and the longest.
    epsilon : float
        The share of the decrease promised by the slope that a step must deliver.
    shrink : float
        The factor between one trial and the next.

    Examples
    --------
    >>> import numpy as np
    >>> from optlib.core import Objective
    >>> phi = Objective(lambda x: (x[0] - 1) ** 2, [0]).along(np.zeros(1), np.ones(1))
    >>> backtracking(phi, 10.0)
    1.25
    """
    check_start(phi, a)
    check_between("epsilon", epsilon, 0, 1)
    check_between("shrink", shrink, 0, 1)
    for trial in geometric(phi, a, shrink):
        if below_line(phi, trial, epsilon):
            return trial
    raise no_decrease()


def armijo(
    phi: Line,
    a: float = 1.0,
    *,
    epsilon: float = 0.5,
    grow: float = 1.5,
    shrink: float = 0.8,
) -> float:
    """Expand the step until φ is above the line φ(0) + ε φ′(0) a, then shrink it.

    The result is just short of a point where φ crosses the line. With ε = ½ and a
    quadratic φ, that point is the minimizer.

    Parameters
    ----------
    phi : Line
        The function along the direction, from ``f.along(x, d)``.
    a : float
        The first trial.
    epsilon : float
        The slope of the line, as a share of φ′(0).
    grow, shrink : float
        The factors between trials, on the way out and on the way back.

    Examples
    --------
    >>> import numpy as np
    >>> from optlib.core import Objective
    >>> phi = Objective(lambda x: (x[0] - 3) ** 2, [0]).along(np.zeros(1), np.ones(1))
    >>> round(armijo(phi), 6)  # 1.5³ × 0.8
    2.7
    """
    check_start(phi, a)
    check_between("epsilon", epsilon, 0, 1)
    check_between("grow", grow, 1, math.inf)
    for trial in geometric(phi, visible(phi, a), grow):
        if not below_line(phi, trial, epsilon):
            break
    return backtracking(phi, trial, epsilon=epsilon, shrink=shrink)


def goldstein(phi: Line, a: float = 1.0, *, epsilon: float = 0.2) -> float:
    """Double or bisect the step until it passes Goldstein's test.

    Parameters
    ----------
    phi : Line
        The function along the direction, from ``f.along(x, d)``.
    a : float
        The first trial.
    epsilon : float
        φ(a) must lie between the lines from φ(0) of slope ε φ′(0) and (1 − ε) φ′(0).

    Examples
    --------
    >>> import numpy as np
    >>> from optlib.core import Objective
    >>> phi = Objective(lambda x: (x[0] - 9) ** 2, [0]).along(np.zeros(1), np.ones(1))
    >>> goldstein(phi)
    4.0
    """
    check_start(phi, a)
    check_between("epsilon", epsilon, 0, 0.5)
    low, high, a = 0.0, math.inf, visible(phi, a)
    for _ in range(MAX_TRIALS):
        if not below_line(phi, a, epsilon):
            high = a  # Too long.
        elif below_line(phi, a, 1 - epsilon):
            low = a  # Too short.
        else:
            return a
        a = min(2 * a, (low + high) / 2)
        if not low < a < high or high - low < resolution(phi):
            break
    if low == 0:
        raise no_decrease()
    return low  # φ jumps, or its domain ends, before the step is long enough.
