"""Linear equalities Ax = b, removed by writing x = p + Zθ with θ free."""

import dataclasses
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import qr

from optlib.algorithms import equalities as plain
from optlib.constrained._method import constrained_minimizer
from optlib.core import Objective, Result
from optlib.core._arrays import EPS, Matrix, Vector, norm, or_one, row_lengths
from optlib.core._checks import as_matrix, as_vector
from optlib.core._constraints import Constraints, CountedConstraints
from optlib.core._counted import Function
from optlib.core._driver import Iterates
from optlib.core._method import Solver, with_restarts
from optlib.linalg import lstsq, matrix_rank, null_space, range_space
from optlib.unconstrained import bfgs


def elimination_steps(
    f: Objective, x: Vector, A: Matrix, b: Vector, *, method: Any, basic: Any
) -> Iterator[Vector]:
    """Solve for the `basic` variables, and let the others be θ."""
    U = range_space(A)
    A, b = U.T @ A, U.T @ b  # The same equations, with none repeated.
    p, Z = plain.eliminate(A, b, _basic_columns(A, basic))
    return plain.reduced_problem(f, p, Z, lstsq(Z, x - p), method)


def null_space_method(
    fun: Function, x0: Any, A: Any, b: Any, *, method: Solver = bfgs, **options: Any
) -> Result:
    """Minimize f subject to Ax = b, by searching the null space of A.

    Every iterate after the start satisfies the equations, and the reduced problem
    is no worse conditioned than a convex f itself.

    Parameters
    ----------
    fun : callable
        The objective.
    x0 : array_like
        The start. The first step moves it to the nearest solution of Ax = b.
    A, b : array_like
        The equations, which may be dependent. If they contradict each other the
        status is `INFEASIBLE`.
    method : callable
        A method of `optlib.unconstrained` that uses gradients, or your own made by
        `core.minimizer`.
    **options
        `jac`, `hess`, `tol`, `maxiter`, `history` and `callback`, as described in
        `constrained_minimizer`.

    Examples
    --------
    >>> result = null_space_method(lambda x: x @ x, [0, 0, 0], [1, 1, 1], 3)
    >>> result.x.round(6), result.multipliers.eq.round(6)
    (array([1., 1., 1.]), array([-2.]))
    """
    steps = partial(plain.null_space_method, solve=lstsq, basis=null_space)
    result = _solve(steps, method, fun, x0, A, b, options)
    return dataclasses.replace(result, method="null_space_method")


def elimination(
    fun: Function,
    x0: Any,
    A: Any,
    b: Any,
    *,
    basic: Any = None,
    method: Solver = bfgs,
    **options: Any,
) -> Result:
    """Minimize f subject to Ax = b, by solving for some of the variables.

    The other arguments are those of `null_space_method`.

    Parameters
    ----------
    basic : sequence of int, optional
        The indices of the variables to eliminate, one for each independent row.
        Columns that are nearly dependent make the reduced problem ill-conditioned.
        By default a pivoted QR factorization chooses them.

    Examples
    --------
    >>> elimination(lambda x: x @ x, [0, 0, 0], [1, 1, 1], 3, basic=[2]).x.round(6)
    array([1., 1., 1.])
    """
    steps = partial(elimination_steps, basic=basic)
    result = _solve(steps, method, fun, x0, A, b, options)
    return dataclasses.replace(result, method="elimination")


def _solve(
    steps: Function,
    method: Any,
    fun: Function,
    x0: Any,
    A: Any,
    b: Any,
    options: Any,
) -> Result:
    A = as_matrix("A", A, columns=as_vector("x0", x0).size)
    b, unit = as_vector("b", b, len(A)), or_one(row_lengths(A))
    if not hasattr(method, "steps"):
        raise TypeError(
            f"method is {method!r:.60}; expected a method that uses gradients, such "
            "as optlib.unconstrained.bfgs"
        )

    def inner(F: Any, start: Vector) -> Iterates:
        return method.steps(Objective(F, start, jac=F.gradient, hess=F.hessian), start)

    @constrained_minimizer
    @with_restarts
    def linear_equalities(f: Objective, con: CountedConstraints, x: Vector) -> Iterates:
        points = steps(f, x, A / unit[:, None], b / unit, method=inner)
        if norm((first := next(points, x)) - x) > 16 * EPS * norm(x):
            yield first  # The start was not feasible.
        yield from points

    equations = Constraints(h=lambda x: A @ x - b, h_jac=lambda x: A)
    return linear_equalities(fun, x0, equations if len(A) else None, **options)


def _basic_columns(A: Matrix, basic: Any) -> Vector:
    """The columns that the caller chose, checked, or else a well-conditioned set."""
    m, n = A.shape
    if basic is None:
        return qr(A, mode="r", pivoting=True)[1][:m] if m else np.zeros(0, dtype=int)
    columns = as_vector("basic", basic, m)
    if not np.isin(columns, np.arange(n)).all():
        raise ValueError(f"basic is {basic!r}; expected indices from 0 to {n - 1}")
    columns = columns.astype(int)
    if matrix_rank(A[:, columns]) < m:
        raise ValueError(
            f"the columns {columns.tolist()} of A are dependent; expected basic "
            "variables for which the equations can be solved"
        )
    return columns
