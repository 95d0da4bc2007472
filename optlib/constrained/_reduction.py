"""Linear equalities Ax = b, removed by writing x = p + Zθ with θ free."""

import dataclasses
import inspect
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from scipy.linalg import qr

from optlib.constrained._method import constrained_minimizer
from optlib.core._arrays import EPS, Matrix, Vector, largest, norm
from optlib.core._checks import as_matrix, as_vector
from optlib.core._constraints import Constraints, CountedConstraints
from optlib.core._driver import Iterates, Stop
from optlib.core._functions import Function, Objective
from optlib.core._history import Iterate
from optlib.core._method import Minimizer, solves_with, with_restarts
from optlib.core._result import Result, Status
from optlib.linalg._lstsq import lstsq, matrix_rank, null_space
from optlib.sets._flat import RowSpace, excess
from optlib.unconstrained._quasi_newton import bfgs

Parametrize: TypeAlias = Callable[[Matrix, Vector], tuple[Vector, Matrix]]


def by_null_space(A: Matrix, b: Vector) -> tuple[Vector, Matrix]:
    """The shortest solution p = A⁺b, and an orthonormal basis Z of the null space."""
    p = lstsq(A, b)
    if largest(excess(A, b, p)) > 1e-10:  # Is A A⁺b = b?
        raise Stop(Status.INFEASIBLE, "The rows of Ax = b contradict each other.")
    return p, null_space(A)


def by_elimination(A: Matrix, b: Vector, basic: Any) -> tuple[Vector, Matrix]:
    """Solve for the `basic` variables, and let the others be θ."""
    by_null_space(A, b)
    kept = RowSpace(A).kept
    A, b, n = A[kept], b[kept], A.shape[1]
    basic = _basic_columns(A, basic)
    free = np.setdiff1d(np.arange(n), basic)
    p, Z = np.zeros(n), np.eye(n)[:, free]
    p[basic] = np.linalg.solve(A[:, basic], b)
    Z[basic] = -np.linalg.solve(A[:, basic], A[:, free])
    return p, Z


def reduced_steps(
    f: Objective, x: Vector, p: Vector, Z: Matrix, method: Minimizer
) -> Iterates:
    """Run an unconstrained method on F(θ) = f(p + Zθ), from the θ nearest to x."""
    if Z.shape[1] == 0:
        yield p  # The equations leave no freedom.
        return
    start = lstsq(Z, x - p)
    F = Objective(
        lambda theta: f(p + Z @ theta),
        start,
        jac=lambda theta: Z.T @ f.gradient(p + Z @ theta),
        hess=lambda theta: Z.T @ f.hessian(p + Z @ theta) @ Z,
    )
    if norm(p + Z @ start - x) > 16 * EPS * norm(x):
        yield p + Z @ start  # The start was not feasible.
    for theta in _iterates_after(start, method, F):
        yield p + Z @ theta


def _iterates_after(start: Vector, method: Minimizer, F: Objective) -> Iterator[Vector]:
    """The method's points on F, without the start if it yields that too."""
    for k, step in enumerate(method.__wrapped__(F, start.copy())):
        theta = step.x if isinstance(step, Iterate) else step
        if k > 0 or not np.array_equal(theta, start):
            yield theta


@solves_with(by_null_space, reduced_steps)
def null_space_method(
    fun: Function, x0: Any, A: Any, b: Any, *, method: Minimizer = bfgs, **options: Any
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
    result = _solve(fun, x0, A, b, by_null_space, method, options)
    return dataclasses.replace(result, method="null_space_method")


@solves_with(by_elimination)
def elimination(
    fun: Function,
    x0: Any,
    A: Any,
    b: Any,
    *,
    basic: Any = None,
    method: Minimizer = bfgs,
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
    parametrize = partial(by_elimination, basic=basic)
    result = _solve(fun, x0, A, b, parametrize, method, options)
    return dataclasses.replace(result, method="elimination")


def _solve(
    fun: Function,
    x0: Any,
    A: Any,
    b: Any,
    parametrize: Parametrize,
    method: Minimizer,
    options: dict[str, Any],
) -> Result:
    A = as_matrix("A", A, columns=as_vector("x0", x0).size)
    b = as_vector("b", b, len(A))
    _check_method(method)
    unit = np.abs(A).max(axis=1, initial=0.0)
    unit[unit == 0] = 1.0

    @constrained_minimizer
    @with_restarts
    def linear_equalities(f: Objective, con: CountedConstraints, x: Vector) -> Iterates:
        p, Z = parametrize(A / unit[:, None], b / unit)
        yield from reduced_steps(f, x, p, Z, method)

    equations = Constraints(h=lambda x: A @ x - b, h_jac=lambda x: A)
    return linear_equalities(fun, x0, equations if len(A) else None, **options)


def _check_method(method: Any) -> None:
    """Refuse what does not wrap a generator ``steps(f, x)``."""
    try:
        inspect.signature(method.__wrapped__).bind("f", "x")
    except (AttributeError, TypeError):
        raise TypeError(
            f"method is {method!r:.60}; expected a method that uses gradients, such "
            "as optlib.unconstrained.bfgs"
        ) from None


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
