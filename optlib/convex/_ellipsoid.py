"""The ellipsoid method."""

from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from optlib.algorithms import cutting_planes as plain
from optlib.algorithms.basics import Smooth, SmoothMap
from optlib.convex._judge import GapJudge
from optlib.convex._oracle import OBJECTIVE, Cut, Oracle
from optlib.core import Iterate
from optlib.core._arrays import Matrix, Vector
from optlib.core._constraints import Constraints
from optlib.core._counted import Function
from optlib.core._driver import Run
from optlib.core._method import solver
from optlib.linalg import lstsq, null_space

# With more variables, a matrix for every iterate would fill the memory.
MAX_RECORDED = 15


def _steps(oracle: Oracle, deep: bool) -> Iterator[Iterate]:
    """The method on the oracle's cuts, which take in the bounds and the tolerances."""
    cuts: deque[Cut] = deque(maxlen=1)

    def excess(x: Vector) -> float:
        cuts.append(cut := oracle.separate(x))
        return 0.0 if cut.source == OBJECTIVE else cut(x)

    f = Smooth(lambda x: cuts[0](x), lambda x: cuts[0].slope)
    g, (x, F) = SmoothMap(excess, lambda x: cuts[0].slope), first_ellipsoid(oracle)
    for point in plain.ellipsoid_method(f, g, x, F, deep_f=deep, deep_g=deep):
        kept = ["lower", "factor"] if x.size <= MAX_RECORDED else ["lower"]
        yield Iterate(point.x, **{name: point.notes[name] for name in kept})


def first_ellipsoid(oracle: Oracle) -> tuple[Vector, Matrix]:
    """The region to search, flattened onto the equalities and the fixed variables."""
    con, x = oracle.con, oracle.center
    F = np.diag(oracle.radius)[:, con.lower < con.upper]
    if con.h.m and F.size:
        rows = con.h.jacobian(x) @ F
        x, F = x - F @ lstsq(rows, con.h(x)), F @ null_space(rows, rtol=1e-11)
    return x, F


@solver
def ellipsoid_method(
    fun: Function,
    x0: Any,
    constraints: Constraints | None = None,
    *,
    jac: Function | bool | None = None,
    radius: Any = None,
    deep: bool = True,
    tol: float | None = None,
) -> Run:
    """Minimize a convex function over a convex set, by shrinking an ellipsoid.

    Nothing needs to be smooth. Each digit costs up to about 5n² iterations. In one
    variable the ellipsoid is an interval, and the method is bisection.

    Parameters
    ----------
    fun, x0, constraints, jac, tol, history, callback
        As in `kelley`. The point returned meets the inequalities to rounding.
    radius : number or array_like, optional
        The semi-axes of the first ellipsoid, which is centered at x0. By default it
        holds finite bounds, and is otherwise 10 times the size of x0. If it proves
        too small, the method starts again with one 100 times as wide.
    deep : bool
        Cut as far past the center as the values of f and g allow. False cuts through
        the center.
    maxiter : int, optional
        By default 2000 + 200 n².

    Returns
    -------
    Result
        As for `kelley`. The history holds the centers, with the notes ``"lower"``
        and ``"upper"`` and, for up to 15 variables, ``"factor"``: the F of the
        ellipsoid {x + F u : ‖u‖ ≤ 1}. ``history["lower"]`` is a bound only if the
        first ellipsoid held a minimizer; `bound` does not depend on that.

    Examples
    --------
    >>> result = ellipsoid_method(
    ...     lambda x: abs(x - [1, 2]).sum() + 5,
    ...     [0, 0],
    ...     jac=lambda x: np.sign(x - [1, 2]),
    ... )
    >>> result.success, result.x.round(5), round(result.bound, 6)
    (True, array([1., 2.]), 5.0)
    """
    if not isinstance(deep, bool | np.bool_):
        raise TypeError(f"deep is {deep!r:.60}; expected True or False")
    oracle = Oracle(fun, x0, constraints, jac, radius, slack=1e-12)
    judge, limit = GapJudge(oracle, tol), 2000 + 200 * oracle.center.size**2
    return Run(judge.supervise(lambda: _steps(oracle, deep)), judge, limit)
