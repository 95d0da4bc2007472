"""The ellipsoid method."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from optlib.convex._judge import GapJudge
from optlib.convex._oracle import OBJECTIVE, Oracle
from optlib.core._arrays import Matrix, Vector, norm
from optlib.core._constraints import Constraints
from optlib.core._driver import Callback, drive
from optlib.core._functions import Function
from optlib.core._history import Iterate
from optlib.core._method import solves_with
from optlib.core._result import Result
from optlib.linalg._lstsq import lstsq, null_space

# With more variables, a matrix for every iterate would fill the memory.
MAX_RECORDED = 15


def ellipsoid_steps(oracle: Oracle, deep: bool) -> Iterator[Iterate]:
    """Cut the ellipsoid {x + F u : ‖u‖ ≤ 1}, and enclose what is left."""
    x, F = first_ellipsoid(oracle)
    lower = -math.inf
    while True:
        cut = oracle.separate(x)  # That of the worst constraint, or else of f.
        excess, width = cut(x), norm(cut.slope @ F)
        if cut.source == OBJECTIVE:
            lower = max(lower, cut(x) - width)
            excess -= oracle.upper
        yield Iterate(x, lower=lower, factor=F)
        if excess >= width:  # The cut leaves nothing, or nothing better.
            return
        x, F = enclose(x, F, cut.slope @ F / width, excess / width if deep else 0.0)


def enclose(x: Vector, F: Matrix, v: Vector, a: float) -> tuple[Vector, Matrix]:
    """The least ellipsoid around the part with vᵀu ≤ −a, where ‖v‖ = 1."""
    n, axis = v.size, F @ v
    along = n * (1 - a) / (n + 1)
    across = n * math.sqrt((1 - a * a) / (n * n - 1)) if n > 1 else 0.0
    x = x - (1 + n * a) / (n + 1) * axis
    return x, across * F + (along - across) * np.outer(axis, v)


def first_ellipsoid(oracle: Oracle) -> tuple[Vector, Matrix]:
    """The region to search, flattened onto the equalities and the fixed variables."""
    con, x = oracle.con, oracle.center
    F = np.diag(oracle.radius)[:, con.lower < con.upper]
    if con.h.m and F.size:
        rows = con.h.jacobian(x) @ F
        x, F = x - F @ lstsq(rows, con.h(x)), F @ null_space(rows, rtol=1e-11)
    return x, F


@solves_with(ellipsoid_steps, enclose)
def ellipsoid_method(
    fun: Function,
    x0: Any,
    constraints: Constraints | None = None,
    *,
    jac: Function | bool | None = None,
    radius: Any = None,
    deep: bool = True,
    tol: float | None = None,
    maxiter: int | None = None,
    history: bool = True,
    callback: Callback | None = None,
) -> Result:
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
    n = oracle.center.size

    def steps() -> Iterator[Iterate]:
        for point in ellipsoid_steps(oracle, deep):
            if n > MAX_RECORDED:
                del point.notes["factor"]
            yield point

    judge = GapJudge(oracle, tol)
    return drive(
        judge.supervise(steps),
        judge,
        name="ellipsoid_method",
        maxiter=2000 + 200 * n * n if maxiter is None else maxiter,
        history=history,
        callback=callback,
    )
