"""Coordinate descent: one line search along one axis at a time."""

from collections import deque

import numpy as np

from optlib._verdict import minimizer
from optlib.algorithms import direct_search as plain
from optlib.core import Line, Objective, Status, Stop
from optlib.core._arrays import Vector
from optlib.core._checks import check_callable, choose
from optlib.core._driver import Iterates
from optlib.linesearch import exact
from optlib.linesearch._safeguards import Search, or_zero


@minimizer
def coordinate_descent(
    f: Objective, x: Vector, *, rule: str = "cyclic", search: Search = exact
) -> Iterates:
    """Minimize over one variable, with the others held still, and take another.

    An iteration is one line search, so a cycle through all the variables is n
    iterations. The keywords of `optlib.core.minimizer` apply.

    Parameters
    ----------
    rule : {"cyclic", "gauss-southwell"}
        Take the variables in turn, or take the one whose partial derivative is
        largest in size. A turn that cannot lower f is a step of length zero.
    search : callable
        The line search.

    Returns
    -------
    Result
        ``history["axis"]`` holds the index of the variable that each step changed.

    Examples
    --------
    >>> result = coordinate_descent(lambda x: x @ x + x[0] * x[1] - 3 * x[0], [0, 0])
    >>> result.success, result.x.round(5)
    (True, array([ 2., -1.]))
    """
    rule = choose("rule", rule, ["cyclic", "gauss-southwell"])
    check_callable("search", search)
    trials = f.size.copy()

    def along_axis(phi: Line) -> float:
        i = np.abs(phi.d).argmax()
        a = or_zero(search)(phi, trials[i])
        # Doubled, so that a search that can only shorten may still speed up.
        trials[i] = 2 * a or trials[i]
        return a

    recent: deque[bytes] = deque(maxlen=x.size + 1)
    for point in plain.coordinate_descent(f, x, rule=rule, search=along_axis):
        yield point
        recent.append(point.x.tobytes())
        if recent.count(recent[0]) > x.size:
            advice = "If f is not smooth, try nelder-mead."
            raise Stop(Status.STALLED, f"No single variable can lower f. {advice}")
