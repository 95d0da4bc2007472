"""Newton's method on the Lagrange conditions."""

from typing import Any

import numpy as np

from optlib.constrained._method import constrained_minimizer
from optlib.core._arrays import Matrix, Vector
from optlib.core._bounded_lstsq import shortest_solution
from optlib.core._checks import as_vector
from optlib.core._constraints import CountedConstraints, lagrangian_hessian
from optlib.core._driver import Iterates
from optlib.core._functions import Objective
from optlib.core._history import Iterate


@constrained_minimizer
def lagrange_newton(
    f: Objective, con: CountedConstraints, x: Vector, *, multipliers: Any = None
) -> Iterates:
    """Newton's method on ∇L = 0 and h = 0, in x and λ together.

    It converges quadratically from close by, to a maximum or a saddle as gladly as
    to a minimizer, and takes equalities only. `sqp` has neither fault. The second
    derivatives of h come from differences of its Jacobian. The history has the note
    ``"multipliers"``. The other arguments are those of `constrained_minimizer`.

    Parameters
    ----------
    multipliers : array, optional
        The first λ. By default, the one that balances the gradients best at x0.

    Examples
    --------
    >>> from optlib.constrained import Constraints
    >>> circle = Constraints(h=lambda x: x @ x - 1)
    >>> lagrange_newton(lambda x: x[1], [0.5, -1], circle).x.round(6) + 0
    array([ 0., -1.])
    >>> print(lagrange_newton(lambda x: x[1], [0.5, 1], circle).status)
    NOT_A_MINIMUM
    """
    lam = _first_multipliers(f, con, x, multipliers)
    while True:
        yield Iterate(x, multipliers=lam)
        W = lagrangian_hessian(f, con, x, lam)
        J = con.h.jacobian(x)
        K = np.block([[W, J.T], [J, np.zeros((con.m, con.m))]])
        residual = np.concatenate([f.gradient(x) + lam @ J, con.h(x)])
        d, change = np.split(_solve(K, -residual, con, x), [x.size])
        a = _inside_domain(f, con, x, d)
        x, lam = x + a * d, lam + a * change


def _first_multipliers(
    f: Objective, con: CountedConstraints, x: Vector, given: Any
) -> Vector:
    if con.g.m or con.bounded:
        raise ValueError(
            "constraints has inequalities or bounds; lagrange_newton takes equalities "
            "only. Use sqp"
        )
    if given is not None:
        return as_vector("multipliers", given, con.m)
    size = con.sizes.of_step(x)
    lengths = _row_lengths(con.h.jacobian(x) * size)
    normals = con.h.jacobian(x) * size / lengths[:, None]
    return shortest_solution(normals.T, -f.gradient(x) * size, con.dependence) / lengths


def _solve(K: Matrix, b: Vector, con: CountedConstraints, x: Vector) -> Vector:
    """Solve with K's blocks scaled to a like size, and dependent rows allowed."""
    if not np.isfinite(K).all():
        return np.zeros_like(b)
    n, size = x.size, con.sizes.of_step(x)
    size = size / np.sqrt(np.abs(K[:n, :n] * size * size[:, None]).max() or 1.0)
    scale = np.concatenate([size, 1 / _row_lengths(K[n:, :n] * size)])
    balanced = K * scale * scale[:, None]
    return scale * shortest_solution(balanced, b * scale, con.dependence / 10)


def _row_lengths(A: Matrix) -> Vector:
    lengths = np.sqrt((A * A).sum(axis=1))
    return np.where(lengths > 0, lengths, 1.0)


def _inside_domain(
    f: Objective, con: CountedConstraints, x: Vector, d: Vector
) -> float:
    """1, halved as often as it takes for f and h to be defined at x + a d."""
    for a in 0.5 ** np.arange(60):
        if np.isfinite(f(x + a * d) + con.h(x + a * d).sum()):
            break
    return a
