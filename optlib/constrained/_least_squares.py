"""Least squares over a convex set, as an oblique projection."""

import dataclasses
from typing import Any

import numpy as np

from optlib._verdict import CHECK_DERIVATIVES
from optlib.algorithms.projections import projected_fit
from optlib.constrained._method import constrained_minimizer
from optlib.core import Objective, Result, Status, Stop
from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import as_matrix, as_vector
from optlib.core._constraints import CountedConstraints
from optlib.core._counted import Function
from optlib.core._driver import Iterates
from optlib.linalg import lstsq, matrix_rank
from optlib.linalg._rank import column_sizes
from optlib.sets import ConvexSet
from optlib.sets._convex_set import as_constraints, moved


def constrained_lstsq(A: Any, b: Any, S: ConvexSet, **options: Any) -> Result:
    """Minimize ‖Ax − b‖² over a convex set, without forming AᵀA.

    Parameters
    ----------
    A : array_like, shape (m, n)
        If its columns are dependent there may be many minimizers. One is returned.
    b : array_like, shape (m,)
        The observations.
    S : ConvexSet
        Any set of `optlib.sets`. An empty polytope gives the status `INFEASIBLE`.
    **options
        `tol`, `maxiter`, `history` and `callback`, as in `constrained_minimizer`.

    Returns
    -------
    Result
        `fun` is the sum of squares, and the history starts at the unconstrained fit.
        The multipliers belong to the constraints as the set's class writes them.

    Examples
    --------
    >>> from optlib.sets import HalfSpace
    >>> line, heights = [[1, 0], [1, 1], [1, 2]], [1, 2, 6]
    >>> result = constrained_lstsq(line, heights, HalfSpace([0, 1], 2))  # Slope ≤ 2.
    >>> result.x.round(9), result.multipliers.ineq.round(9)
    (array([1., 2.]), array([2.]))
    """
    if not isinstance(S, ConvexSet):
        raise TypeError(f"S is {S!r:.60}; expected a set from optlib.sets")
    A = as_matrix("A", A, columns=S.n)
    b = as_vector("b", b, len(A))

    @constrained_minimizer
    def constrained_lstsq(f: Objective, con: CountedConstraints, x: Vector) -> Iterates:
        try:
            for damping in dampings(A):  # Each pass fits a correction to x.
                tall = np.vstack([A, damping * np.diag(column_sizes(A))])
                left = np.append(b - A @ x, 0 * x)
                around = S.image(np.eye(S.n), origin=x)
                yield (x := moved(x, projected_fit(tall, left, _onto(around))))
        except (ValueError, ArithmeticError) as failure:
            # The judge decides whether that is because the set is empty.
            raise Stop(Status.STALLED, f"The projection failed: {failure}.") from None

    result = constrained_lstsq(
        lambda x: np.sum((A @ x - b) ** 2),
        lstsq(A, b),
        as_constraints(S),
        jac=lambda x: 2 * (A @ x - b) @ A,
        hess=lambda x: 2 * A.T @ A,
        **options,
    )
    message = result.message.removesuffix(f" {CHECK_DERIVATIVES}")  # They are ours.
    return dataclasses.replace(result, message=message, nfev=0, njev=0, nhev=0)


def _onto(S: ConvexSet) -> Function:
    return lambda R, w: S.image(R).project(w)


def dampings(A: Matrix) -> list[float]:
    """For each pass, the weight of a charge for moving from the last point.

    It makes dependent columns independent, and stops nearly dependent ones from
    magnifying rounding. A point that no longer moves pays nothing, so the limit is
    a minimizer of the problem as given.
    """
    exact = [0.0, 0.0] if matrix_rank(A) == A.shape[1] else []
    return exact + 3 * [1e-6] + 20 * [1e-4] + 5 * [1e-2]
