"""Armijo's and Goldstein's searches, and four tests of the length of a step."""

import math

from optlib.algorithms import line_search as plain
from optlib.algorithms.basics import Restriction
from optlib.core import Line
from optlib.core._checks import as_between
from optlib.linesearch._safeguards import (
    check_start,
    no_decrease,
    resolution,
    rise,
    visible,
)


class _Rise(Restriction):
    """φ(a) − φ(0), for a search that ends the run if no step lowers φ."""

    def __init__(self, phi: Line, a: float, epsilon: float, shrink: float) -> None:
        check_start(phi, a)
        as_between("epsilon", epsilon, 0, 1)
        as_between("shrink", shrink, 0, 1)
        self._phi, self._tried, self.value0, self.slope0 = phi, False, 0.0, phi.slope0

    def __call__(self, a: float) -> float:
        if self._tried and not a > resolution(self._phi):
            raise no_decrease()
        self._tried = True
        return change if (change := rise(self._phi, a)) < 0 else math.inf


def _found(a: float) -> float:
    if a == 0:
        raise no_decrease()
    return a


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
    guarded = _Rise(phi, a, epsilon, shrink)
    return _found(plain.backtracking(guarded, a, c1=epsilon, rho=shrink))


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
    guarded, grow = _Rise(phi, a, epsilon, shrink), as_between("grow", grow, 1)
    a = plain.armijo(guarded, visible(phi, a), c1=epsilon, gamma=grow, rho=shrink)
    return _found(a)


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
    guarded = _Rise(phi, a, as_between("epsilon", epsilon, 0, 0.5), 0.5)
    return _found(plain.goldstein(guarded, visible(phi, a), c1=epsilon))


def below_line(phi: Line, a: float, epsilon: float) -> bool:
    """Whether φ(a) ≤ φ(0) + ε φ′(0) a: the step earns ε of the decrease promised."""
    change = rise(phi, a)
    return change < 0 and change <= epsilon * phi.slope0 * a


def passes_percentage(phi: Line, a: float, *, fraction: float = 0.1) -> bool:
    """Whether the step `a` is within `fraction` of a minimizer a* of φ.

    ``|a − a*| ≤ c a*`` says that a* lies between a/(1 + c) and a/(1 − c), and the
    signs of φ′ at those two points show it without finding a*.

    Examples
    --------
    >>> import numpy as np
    >>> from optlib.core import Objective
    >>> phi = Objective(lambda x: (x[0] - 1) ** 2, [0]).along(np.zeros(1), np.ones(1))
    >>> [passes_percentage(phi, a) for a in (0.85, 0.95, 1.05, 1.15)]
    [False, True, True, False]
    """
    as_between("fraction", fraction, 0, 1)
    shortest, longest = a / (1 + fraction), a / (1 - fraction)
    return phi(longest) < math.inf and phi.slope(shortest) <= 0 <= phi.slope(longest)


def passes_armijo(
    phi: Line, a: float, *, epsilon: float = 0.2, factor: float = 2.0
) -> bool:
    """Whether φ is below the line φ(0) + ε φ′(0) a at `a`, and above it at factor·a.

    Examples
    --------
    >>> import numpy as np
    >>> from optlib.core import Objective
    >>> phi = Objective(lambda x: (x[0] - 1) ** 2, [0]).along(np.zeros(1), np.ones(1))
    >>> [passes_armijo(phi, a) for a in (0.7, 0.9, 1.5, 1.7)]
    [False, True, True, False]
    """
    as_between("epsilon", epsilon, 0, 1)
    as_between("factor", factor, 1)
    return below_line(phi, a, epsilon) and not below_line(phi, factor * a, epsilon)


def passes_goldstein(phi: Line, a: float, *, epsilon: float = 0.2) -> bool:
    """Whether φ(a) lies between the lines from φ(0) of slope ε φ′(0) and (1 − ε) φ′(0).

    Examples
    --------
    >>> import numpy as np
    >>> from optlib.core import Objective
    >>> phi = Objective(lambda x: (x[0] - 1) ** 2, [0]).along(np.zeros(1), np.ones(1))
    >>> [passes_goldstein(phi, a) for a in (0.3, 0.5, 1.5, 1.7)]
    [False, True, True, False]
    """
    as_between("epsilon", epsilon, 0, 0.5)
    return below_line(phi, a, epsilon) and not below_line(phi, a, 1 - epsilon)


def passes_wolfe(phi: Line, a: float, *, epsilon: float = 0.2) -> bool:
    """Whether φ(a) ≤ φ(0) + ε φ′(0) a and φ′(a) ≥ (1 − ε) φ′(0).

    Examples
    --------
    >>> import numpy as np
    >>> from optlib.core import Objective
    >>> phi = Objective(lambda x: (x[0] - 1) ** 2, [0]).along(np.zeros(1), np.ones(1))
    >>> [passes_wolfe(phi, a) for a in (0.1, 0.3, 1.5, 1.7)]
    [False, True, True, False]
    """
    as_between("epsilon", epsilon, 0, 0.5)
    return below_line(phi, a, epsilon) and phi.slope(a) >= (1 - epsilon) * phi.slope0
