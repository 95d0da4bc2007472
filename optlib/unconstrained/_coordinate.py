"""Coordinate descent: one line search along one axis at a time."""

from collections.abc import Callable

import numpy as np

from optlib.core._arrays import Vector
from optlib.core._checks import check_callable, choose
from optlib.core._driver import Iterates, Stop
from optlib.core._functions import Line, Objective
from optlib.core._history import Iterate
from optlib.core._method import minimizer
from optlib.core._result import Status
from optlib.linesearch._exact import exact

Search = Callable[[Line, float], float]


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
        largest in size. One that cannot lower f is passed over.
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
    cyclic = choose("rule", rule, ["cyclic", "gauss-southwell"]) == "cyclic"
    axes = _AxisSearch(f, search)
    yield x
    i = -1
    while True:
        if cyclic:
            order = np.roll(np.arange(x.size), -(i + 1))  # i + 1, i + 2, …
        else:
            order = np.argsort(-np.abs(f.gradient(x)), kind="stable")
        i, x = axes.first_descent(x, order)
        yield Iterate(x, axis=i)


class _AxisSearch:
    """Line searches along the axes, each begun from the last step on its axis."""

    def __init__(self, f: Objective, search: Search) -> None:
        check_callable("search", search)
        self.f, self.search = f, search
        self.trial = f.size.copy()

    def first_descent(self, x: Vector, order: Vector) -> tuple[int, Vector]:
        """The first axis in `order` along which f falls, and the point reached."""
        g = self.f.gradient(x)
        for i in order[g[order] != 0]:
            d = np.zeros_like(x)
            d[i] = -np.sign(g[i]) * self.trial[i]
            try:
                a = self.search(self.f.along(x, d), 1.0)
            except Stop as stop:
                if stop.status is not Status.STALLED:
                    raise
                continue
            if x[i] + a * d[i] != x[i]:
                # Doubled, so that a search that can only shorten may still speed up.
                self.trial[i] *= 2 * a
                return int(i), x + a * d
        raise Stop(
            Status.STALLED,
            "No single variable can lower f. Test the gradient with "
            "optlib.check_derivatives; if f is not smooth, try nelder-mead.",
        )
