"""The two-phase simplex method."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np

from optlib.algorithms.simplex import simplex_method
from optlib.core import Status
from optlib.core._arrays import Vector
from optlib.core._checks import choose
from optlib.core._driver import Run
from optlib.core._method import solver
from optlib.programs._judge import Points, as_points, judged, pivot_limit, proven_status
from optlib.programs._program import Program, linear_program
from optlib.programs._refine import refined
from optlib.programs._scaling import equilibrate, unscaled
from optlib.programs._tableau import RULES, PivotRule, Tableau


@solver
def textbook_simplex(c: Any, A: Any, b: Any, *, rule: str = "dantzig") -> Run:
    """Minimize cᵀx subject to Ax ≤ b and x ≥ 0, by the plain tableau method.

    It takes anything below 1e-9 for zero, so the data must be of moderate size.
    `rule` is "dantzig" or "bland". The other options, the result and the history are
    those of `simplex`, which is the method to use.

    Examples
    --------
    >>> textbook_simplex([-3, -2], [[1, 1], [1, 0]], [4, 3]).x
    array([3., 1.])
    """
    lp = linear_program(c, A, b, None, None, None)
    rule = choose("rule", rule, RULES[1:])

    def points() -> Points:
        yield from as_points(lp, simplex_method(lp.q, lp.A, lp.b, rule=rule))
        # The listing keeps no proof that a program is infeasible or unbounded.
        *_, last = itertools.islice(default_steps(lp), pivot_limit(lp))
        if proven_status(lp, last) in (Status.INFEASIBLE, Status.UNBOUNDED):
            yield last

    return judged(unscaled(lp), points())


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


@solver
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
) -> Run:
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
    points = simplex_steps(Tableau(scaled.program, np.zeros(lp.q.size)), pivots)
    return judged(scaled, refined(scaled, points, default_steps))
