"""The dual of a linear program, and of a strictly convex quadratic one."""

from typing import Any

import numpy as np
from scipy.linalg import cholesky, solve_triangular

from optlib.core._arrays import is_definite
from optlib.programs._program import linear_program, quadratic_program


def dual_lp(
    c: Any,
    *,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
) -> dict[str, Any]:
    """The dual of a linear program, as the arguments of `linprog`.

    The dual is a maximization and `linprog` minimizes, so the minimum of the program
    returned is minus that of the program given.

    Parameters
    ----------
    c, A_ub, b_ub, A_eq, b_eq, bounds
        As in `linprog`.

    Returns
    -------
    dict
        A program whose variables are the multipliers: of `A_ub`, of `A_eq`, of the
        finite lower bounds other than 0, and of the finite upper bounds. A variable
        with xⱼ ≥ 0 gives it an inequality, and any other an equality.

    Examples
    --------
    >>> from optlib import linprog
    >>> dual = linprog(**dual_lp([-3, -2], A_ub=[[1, 1], [1, 0]], b_ub=[4, 3]))
    >>> dual.x, dual.fun
    (array([2., 1.]), 11.0)
    """
    lp = linear_program(c, A_ub, b_ub, A_eq, b_eq, bounds)
    m, n = lp.A.shape
    signed = lp.lower == 0
    priced = lp.rhs < np.inf
    priced[m : m + n] &= ~signed
    numbers = np.flatnonzero(priced)
    columns = lp.normals(numbers).T
    return {
        "c": lp.rhs[numbers] + 0.0,
        "A_ub": 0.0 - columns[signed],
        "b_ub": lp.q[signed],
        "A_eq": 0.0 - columns[~signed],
        "b_eq": lp.q[~signed],
        "bounds": [(None if lp.inequalities <= i < m else 0, None) for i in numbers],
    }


def dual_qp(
    P: Any,
    q: Any,
    *,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
) -> dict[str, Any]:
    """The dual of a strictly convex quadratic program, as the arguments of `solve_qp`.

    If the minimum of the program returned is v, that of the program given is
    −v − ½qᵀP⁻¹q.

    Parameters
    ----------
    P, q, G, h, A, b, lb, ub
        As in `solve_qp`, but `P` must be positive definite.

    Returns
    -------
    dict
        A program with bounds alone, whose variables are the multipliers: of `G`, of
        `A`, of the finite lower bounds, and of the finite upper bounds.

    Examples
    --------
    >>> from optlib import solve_qp
    >>> solve_qp(**dual_qp([[2, 0], [0, 2]], [-2, -4], G=[[1, 1]], h=[2])).x.round(9)
    array([1.])
    """
    qp = quadratic_program(P, q, G, h, A, b, lb, ub)
    if qp.P is None or not is_definite(qp.P):
        raise ValueError("P is singular; expected a positive definite matrix")
    L = cholesky(qp.P, lower=True)
    numbers = np.flatnonzero(qp.rhs < np.inf)
    half = solve_triangular(L, np.vstack([qp.normals(numbers), qp.q]).T, lower=True)
    normals, slope = half[:, :-1], half[:, -1]
    is_equality = (qp.inequalities <= numbers) & (numbers < qp.b.size)
    return {
        "P": normals.T @ normals,
        "q": qp.rhs[numbers] + slope @ normals,
        "lb": np.where(is_equality, -np.inf, 0.0),
    }
