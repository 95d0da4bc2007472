"""Two ways to restate a convex problem: a maximum of pieces, and canonical form."""

from collections.abc import Callable
from typing import Any

import numpy as np

from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import as_matrix, as_vector, check_callable
from optlib.core._constraints import Constraints, CountedConstraints
from optlib.core._counted import Function


def pointwise_maximum(
    pieces: Function, jac: Function
) -> tuple[Callable[[Any], float], Callable[[Any], Vector]]:
    """The largest of several convex functions, and a subgradient of it.

    Parameters
    ----------
    pieces : callable
        Returns the values of all the functions.
    jac : callable
        Returns their gradients, as rows.

    Returns
    -------
    fun, subgradient : callable
        The maximum, and the gradient of the first piece that attains it.

    Examples
    --------
    >>> f, subgradient = pointwise_maximum(lambda x: [x[0], -x[0]], lambda x: [1, -1])
    >>> f(-3), subgradient(-3)
    (3.0, array([-1.]))
    """
    check_callable("pieces", pieces)
    check_callable("jac", jac)

    def values(x: Any) -> Vector:
        return as_vector("pieces(x)", pieces(as_vector("x", x)), finite=False)

    def fun(x: Any) -> float:
        return float(values(x).max())

    def subgradient(x: Any) -> Vector:
        x, heights = as_vector("x", x), values(x)
        shape = heights.size, x.size
        return as_matrix("jac(x)", jac(x), *shape, finite=False)[heights.argmax()]

    return fun, subgradient


def canonical_form(
    fun: Function,
    x0: Any,
    constraints: Constraints | None = None,
    *,
    jac: Function | bool | None = None,
) -> tuple[Vector, Vector, Constraints]:
    """Make the objective linear: minimize r over z = (r, x), with f(x) − r ≤ 0.

    Returns
    -------
    c : array
        The objective is ``c @ z``.
    z0 : array
        The start (f(x0), x0).
    Constraints
        Those on z. The new inequality comes first, and its multiplier will be 1.

    Examples
    --------
    >>> c, z0, lifted = canonical_form(lambda x: x @ x, [1, 2])
    >>> c, z0, lifted.violation([4, 1, 2])
    (array([1., 0., 0.]), array([5., 1., 2.]), 1.0)
    """
    con = CountedConstraints(constraints, as_vector("x0", x0))
    f = con.objective(fun, jac, None)
    c = np.append(1.0, np.zeros(con.start.size))

    def x_of(z: Any) -> Vector:
        return as_vector("z", z, c.size, finite=False)[1:]

    def widened(rows: Matrix) -> Matrix:
        return np.column_stack([np.zeros(len(rows)), rows])

    def g(z: Vector) -> Vector:
        return np.append(f(x_of(z)) - z[0], con.g(x_of(z)))

    def g_jac(z: Vector) -> Matrix:
        first = np.append(-1.0, f.gradient(x_of(z)))
        return np.vstack([first, widened(con.g.jacobian(x_of(z)))])

    lifted = Constraints(
        g=g,
        g_jac=g_jac,
        h=(lambda z: con.h(x_of(z))) if con.h.m else None,
        h_jac=(lambda z: widened(con.h.jacobian(x_of(z)))) if con.h.m else None,
        lower=np.append(-np.inf, con.lower),
        upper=np.append(np.inf, con.upper),
    )
    return c, np.append(f(con.start), con.start), lifted
