"""`linprog` and `solve_qp`, spelled as the ecosystem spells them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from optlib._scipy._options import as_options
from optlib._scipy._tables import LINPROG, our_name, sift
from optlib.core import Result
from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import choose, unknown
from optlib.core._driver import Callback, drive
from optlib.programs._active_set import active_set
from optlib.programs._interior_point import interior_point, interior_run
from optlib.programs._program import linear_program
from optlib.programs._simplex import simplex


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "simplex",
    *,
    maxiter: int | None = None,
    history: bool = True,
    callback: Callback | None = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
) -> Result:
    """Minimize cᵀx subject to A_ub x ≤ b_ub, A_eq x = b_eq and bounds on x.

    The matrices are held dense. The limits are 5,000 variables and 5,000 rows.

    Parameters
    ----------
    c : array_like
        The cost of each variable.
    A_ub, b_ub, A_eq, b_eq : array_like or sparse matrix, optional
        The inequalities and the equalities. Rows may be redundant.
    bounds : pair, sequence of pairs, or scipy.optimize.Bounds
        (lower, upper) for all variables or for each, with None for no bound. As in
        SciPy the default is x ≥ 0, and so is ``bounds=None``.
    method : {"simplex", "interior-point"}
        The simplex method ends on an extreme point. The interior-point method takes
        far fewer iterations, but each costs more. SciPy's "highs", "highs-ds" and
        "revised simplex" stand for the first, and "highs-ipm" for the second.
    maxiter : int, optional
        The limit on iterations. By default it is 1000 plus 50 for each variable and
        row, or 200 for the interior-point method.
    history : bool
        False keeps no iterates.
    callback : callable, optional
        Called with each new x. It may raise `StopIteration` to end the run.
    options : dict, optional
        As in SciPy: `maxiter`, and ``disp=True`` to print the result. Those that only
        tune the speed of SciPy's solvers are accepted.
    x0, integrality : optional
        For SciPy's calls. No start is needed, and whole numbers are refused.

    Returns
    -------
    Result
        Success means that feasibility, stationarity and the duality gap were checked
        to 1e-8, each relative to its own terms. `multipliers` then solves the dual
        program, and `bound` is its value. SciPy's `slack`, `con`, `ineqlin`, `eqlin`,
        `lower` and `upper` are there too, with the marginals in SciPy's signs. An
        answer that is off by more than rounding is refined once from an origin beside
        it, so that an offset in x, up to about 1e13 times its range, costs no digits.

        `INFEASIBLE` comes with ``details["certificate"]``, weights laid out like the
        multipliers with which the constraints add up to 0 ≤ −1. `UNBOUNDED` comes
        with a feasible `x`, and ``details["ray"]`` along which the cost keeps falling.

    Examples
    --------
    >>> result = linprog([-3, -2], A_ub=[[1, 1], [1, 0]], b_ub=[4, 3])
    >>> result.x, result.fun, result.multipliers.ineq
    (array([3., 1.]), -11.0, array([2., 1.]))
    >>> linprog([-1, 0], A_ub=[[1, -1]], b_ub=[1]).details["ray"]
    array([1., 1.])
    """
    given = sift({"x0": x0, "integrality": integrality} | as_options(options), LINPROG)
    for name in given.keys() - {"maxiter", "disp"}:
        raise TypeError(unknown("option for linprog:", name, ["maxiter", "disp"]))
    if maxiter is not None and "maxiter" in given:
        raise ValueError("maxiter is both an argument and an option; expected it once")
    limits: Any = {"maxiter": given.get("maxiter", maxiter)}
    limits |= {"history": history, "callback": callback}
    methods = ("simplex", "interior-point")
    if choose("method", our_name(method, methods), methods) == "simplex":
        data = {"A_ub": A_ub, "b_ub": b_ub, "A_eq": A_eq, "b_eq": b_eq}
        result = simplex(c, **data, bounds=bounds, **limits)
    else:
        run = interior_run(linear_program(c, A_ub, b_ub, A_eq, b_eq, bounds))
        result = drive(run, "interior_point", **limits)
    if given.get("disp"):
        print(result)
    return result


def solve_qp(
    P: Any,
    q: Any,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
    method: str = "active-set",
    *,
    maxiter: int | None = None,
    history: bool = True,
    callback: Callback | None = None,
) -> Result:
    """Minimize ½xᵀPx + qᵀx subject to Gx ≤ h, Ax = b and lb ≤ x ≤ ub.

    The matrices are held dense. The limits are 5,000 variables and 5,000 rows.

    Parameters
    ----------
    P : array_like or sparse matrix
        Symmetric and positive semidefinite. Any other is refused.
    q : array_like
        The linear term.
    G, h, A, b : array_like or sparse matrix, optional
        The inequalities and the equalities. Rows may be dependent.
    lb, ub : float or array_like, optional
        The bounds, with None or infinity for no bound. By default x is free.
    method : {"active-set", "interior-point"}
        Neither needs a start. With more than a few hundred variables the
        interior-point method is usually the faster.
    maxiter, history, callback
        As in `linprog`.

    Returns
    -------
    Result
        With the same proofs as from `linprog`.

    Examples
    --------
    >>> result = solve_qp([[2, 0], [0, 2]], [-2, -4], A=[[1, 1]], b=[2])
    >>> result.x.round(9), result.multipliers.eq.round(9)
    (array([0.5, 1.5]), array([1.]))
    """
    methods = {"active-set": active_set, "interior-point": interior_point}
    solver: Any = methods[choose("method", method, methods)]
    data = {"G": G, "h": h, "A": A, "b": b, "lb": lb, "ub": ub}
    return solver(P, q, **data, maxiter=maxiter, history=history, callback=callback)


def lp_solution(c: Vector, A: Matrix, b: Vector, *limits: Vector) -> Vector | None:
    """`linprog`, in the form of the listing of this name."""
    lp = linprog(c, A, b, bounds=np.column_stack(limits))
    return lp.x if lp.success else None


def qp_solution(*program: Any) -> tuple[Vector, Vector] | None:
    """`solve_qp`, in the form of the listing of this name."""
    y = (qp := solve_qp(*program)).multipliers
    return (qp.x, np.append(y.eq, y.ineq)) if qp.success and y else None
