"""Kelley's cutting-plane method."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from optlib.algorithms.cutting_planes import kelley_method
from optlib.constrained import constrained_minimizer
from optlib.convex._certificate import Model
from optlib.convex._judge import GapJudge, as_tolerance
from optlib.convex._oracle import Cut, Oracle
from optlib.core import Iterate, Objective
from optlib.core._arrays import Vector
from optlib.core._checks import as_count
from optlib.core._constraints import Constraints, CountedConstraints
from optlib.core._counted import Function
from optlib.core._driver import Iterates, Run
from optlib.core._method import default_maxiter, solver
from optlib.programs._calls import lp_solution


@constrained_minimizer
def textbook_kelley(f: Objective, con: CountedConstraints, x: Vector) -> Iterates:
    """Kelley's plain method, for a linear f, a convex g and finite bounds.

    The arguments, the result and the verdict are those of `constrained_minimizer`, so
    a success needs a smooth g. `kelley` asks none of this, and proves a lower bound.

    Examples
    --------
    >>> disk = Constraints(g=lambda x: x @ x - 2, lower=-2, upper=2)
    >>> textbook_kelley(lambda x: x[0] + x[1], [0, 0], disk).x.round(4)
    array([-1., -1.])
    """
    if con.h.m or not np.isfinite([con.lower, con.upper]).all():
        raise ValueError(
            "constraints has equalities or lacks a bound; expected g and finite bounds "
            "on every variable. Use kelley"
        )
    c, box = f.gradient(x), (con.lower, con.upper)
    return kelley_method(c, con.g, *box, tol=1e-12, solve=lp_solution)


def kelley_steps(oracle: Oracle, keep: int) -> Iterator[Iterate]:
    """Cut at x, and go to the lowest point that all the cuts allow."""
    x, lower, cuts = oracle.center, -math.inf, []
    while True:
        cuts += oracle.cuts_at(x)  # That of f, and of the worst constraint.
        yield Iterate(x, lower=lower, cuts=len(cuts))
        found = lowest_point(oracle, cuts, x)  # By the simplex method.
        if found is None or np.array_equal(found[0], x):
            return
        x, r, multipliers = found
        if r > lower:  # Dropping cuts at any other time could start a cycle.
            cuts, lower = drop_idle(cuts, multipliers, keep), r


def drop_idle(cuts: list[Cut], multipliers: Vector, keep: int) -> list[Cut]:
    """The cuts that hold the solution up, and the newest `keep` of the others."""
    dropped = set(np.flatnonzero(multipliers == 0)[::-1][keep:].tolist())
    return [cut for j, cut in enumerate(cuts) if j not in dropped]


def lowest_point(
    oracle: Oracle, cuts: list[Cut], x: Vector
) -> tuple[Vector, float, Vector] | None:
    """Solve the LP, measured from whichever of x and the best point is lower."""
    model = Model(cuts, x if oracle.f(x) <= oracle.upper else oracle.best)
    return model.lowest(oracle.box(oracle.center, oracle.radius))


@solver
def kelley(
    fun: Function,
    x0: Any,
    constraints: Constraints | None = None,
    *,
    jac: Function | bool | None = None,
    radius: Any = None,
    keep: int | None = None,
    tol: float | None = None,
) -> Run:
    """Minimize a convex function over a convex set, by a sequence of linear programs.

    Nothing needs to be smooth. The iterates approach the feasible set from outside.

    Parameters
    ----------
    fun : callable
        The objective, which must be convex.
    x0 : array_like
        The start, with at most 100 entries. It need not be feasible.
    constraints : Constraints, optional
        g must be convex, and h affine. `g_jac` may return subgradients.
    jac : callable or True, optional
        A subgradient of `fun`. Finite differences will do for a smooth function, and
        the bound is then only as exact as they are.
    radius : number or array_like, optional
        The first polytope is the box x0 ± radius, within the bounds. By default it
        reaches finite bounds, and is otherwise 10 times the size of x0. If it proves
        too small, the method starts again on a box 100 times as wide.
    keep : int, optional
        How many cuts with a zero multiplier to keep: by default 20 for each variable.
    tol : float, optional
        The gap between the bounds to allow, relative to f, and the violation of a
        constraint, relative to x. By default the run aims at 1e-8, and settles for
        a gap of 1e-5 if it can get no closer.
    maxiter, history, callback
        As in `optlib.core.minimizer`.

    Returns
    -------
    Result
        `x` is the best point that is feasible within `tol`, and `bound` a lower bound
        on the minimum. Success rests on the gap between them. `optimality` is that
        gap, or the largest violation at `x` if that is more. `multipliers`
        are the weights that prove the bound. `kuhn_tucker` uses the one subgradient
        that `jac` gives at x, so its stationarity is about √tol for a smooth problem
        and need not be small at a kink. The history has the notes ``"lower"`` (the
        last LP's value), ``"upper"`` and ``"cuts"`` (how many are held).

    Examples
    --------
    >>> disk = Constraints(g=lambda x: x @ x - 2, g_jac=lambda x: 2 * x)
    >>> result = kelley(lambda x: x[0] + x[1], [0, 0], disk)
    >>> result.success, round(result.bound, 6), result.multipliers.ineq.round(3)
    (True, -2.0, array([0.5]))
    """
    oracle = Oracle(fun, x0, constraints, jac, radius, slack=as_tolerance(tol))
    n = oracle.center.size
    idle = 20 * n if keep is None else as_count("keep", keep)
    judge = GapJudge(oracle, tol)
    steps = judge.supervise(lambda: kelley_steps(oracle, idle))
    return Run(steps, judge, default_maxiter(n))
