"""The two-phase simplex method."""

from dataclasses import replace
from typing import Any

import numpy as np

from optlib.core._arrays import Vector
from optlib.core._checks import choose
from optlib.core._driver import Callback
from optlib.core._method import solves_with
from optlib.core._result import Result
from optlib.programs._judge import Points, run
from optlib.programs._pivoting import RULES, PivotRule
from optlib.programs._program import Program, linear_program
from optlib.programs._scaling import equilibrate, unscaled
from optlib.programs._tableau import Tableau


def simplex_steps(tableau: Tableau, rule: PivotRule) -> Points:
    """Follow edges downhill: first for the total violation, and then for the cost."""
    while True:
        violations = tableau.violations()
        phase, cost = (1, violations) if violations.any() else (2, tableau.cost)
        reduced = tableau.reduced_costs(cost)
        point = tableau.point(reduced, phase)
        column = rule.entering(tableau, cost, reduced)
        if column is None:  # Optimal, or in phase one infeasible, unless by rounding.
            if tableau.refresh() or tableau.forgive(reduced):
                continue
            yield point
            return
        sign = -np.sign(reduced[column])
        step, row = rule.leaving(tableau, column, reduced[column])
        if tableau.is_doubtful(column, step, row) and tableau.refresh():
            continue
        if step == np.inf:  # Nothing ends this edge: the program is unbounded.
            yield replace(point, ray=tableau.edge(column, sign))
            return
        yield point
        tableau.move(column, sign * step, row)
        rule.record(tableau, step)


def default_steps(lp: Program, x: Vector | None = None) -> Points:
    """The simplex method with its safe rule, from x or else from the origin."""
    start = np.zeros(lp.q.size) if x is None else x
    return simplex_steps(Tableau(lp, start), PivotRule())


def phase_one(p: Program, x: Vector | None = None) -> Points:
    """Steps toward a feasible point. Only such a point has the note phase = 2."""
    return default_steps(replace(p, P=None, q=np.zeros(p.q.size)), x)


@solves_with(simplex_steps)
def simplex(
    c: Any,
    *,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    rule: str = "steepest-edge",
    scale: bool = True,
    maxiter: int | None = None,
    history: bool = True,
    callback: Callback | None = None,
) -> Result:
    """Solve a linear program by the two-phase simplex method.

    Parameters
    ----------
    c, A_ub, b_ub, A_eq, b_eq, bounds, maxiter, history, callback
        As in `linprog`.
    rule : {"steepest-edge", "dantzig", "bland"}
        Which variable enters: the one whose edge falls most steeply, the one with the
        largest reduced cost, or the first that helps. Bland's rule cannot cycle, and
        steepest edge falls back on it. Dantzig's is left unguarded, and can.
    scale : bool
        False keeps the given units, and so the pivots of a calculation by hand. The
        tolerances then assume that the data are of moderate size.

    Returns
    -------
    Result
        As from `linprog`. ``history["phase"]`` is 1 until a point is feasible.
        ``history["basis"]`` numbers the basic variables from 0: first x, then the
        slacks of `A_ub`, then those of `A_eq`.

    Examples
    --------
    >>> result = simplex([-3, -2], A_ub=[[1, 1], [1, 0]], b_ub=[4, 3], rule="bland")
    >>> result.history.x
    array([[0., 0.],
           [3., 0.],
           [3., 1.]])
    """
    lp = linear_program(c, A_ub, b_ub, A_eq, b_eq, bounds)
    pivots = PivotRule(choose("rule", rule, RULES))
    scaled = equilibrate(lp) if scale else unscaled(lp)
    return run(
        scaled,
        simplex_steps(Tableau(scaled.program, np.zeros(lp.q.size)), pivots),
        name="simplex",
        maxiter=maxiter,
        history=history,
        callback=callback,
    )
