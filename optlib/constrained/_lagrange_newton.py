"""Newton's method on the Lagrange conditions."""

from functools import partial
from typing import Any

import numpy as np

from optlib.algorithms import sqp as plain
from optlib.constrained._method import constrained_minimizer
from optlib.core import Objective
from optlib.core._arrays import Vector, is_finite
from optlib.core._checks import as_vector
from optlib.core._constraints import CountedConstraints
from optlib.core._driver import Iterates
from optlib.core._objective import non_finite
from optlib.linalg import lstsq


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
    if con.g.m or con.bounded:
        raise ValueError(
            "constraints has inequalities or bounds; lagrange_newton takes equalities "
            "only. Use sqp"
        )
    if multipliers is None:
        size = con.sizes.of_step(x)
        lam = lstsq((con.h.jacobian(x) * size).T, -f.gradient(x) * size, rtol=1e-10)
    else:
        lam = as_vector("multipliers", multipliers, con.m)
    begin = partial(plain.lagrange_newton, f, con, solve=partial(lstsq, rtol=1e-10))
    point = next(steps := begin(x, lam))
    while True:
        yield (last := point)
        x, lam = last.x, last.notes["multipliers"]
        try:
            point = next(steps)
        except ValueError:
            if is_finite(con.lagrangian_hessian(f, x, lam)):
                raise
            raise non_finite("The Hessian", x) from None
        for _ in range(60):  # Halve a step that leaves the domain, and begin anew.
            if np.isfinite(f(point.x) + con.h(point.x).sum()):
                break
            z, y = (x + point.x) / 2, (lam + point.notes["multipliers"]) / 2
            point = next(steps := begin(z, y))
