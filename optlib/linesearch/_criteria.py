"""Four tests of whether a step is neither too long nor too short."""

import math

from optlib.core._functions import Line
from optlib.linesearch._safeguards import check_between, rise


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
    check_between("fraction", fraction, 0, 1)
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
    check_between("epsilon", epsilon, 0, 1)
    check_between("factor", factor, 1, math.inf)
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
    check_between("epsilon", epsilon, 0, 0.5)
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
    check_between("epsilon", epsilon, 0, 0.5)
    return below_line(phi, a, epsilon) and phi.slope(a) >= (1 - epsilon) * phi.slope0
