"""The judge's test, for a reader to call on any point."""

import contextlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from optlib.core._arrays import Vector, largest
from optlib.core._checks import as_positive, as_vector
from optlib.core._constraints import Constraints, CountedConstraints
from optlib.core._functions import Function, Objective
from optlib.core._kuhn_tucker import KuhnTucker, Multipliers, residuals
from optlib.core._result import brief, html_table
from optlib.core._verdict import (
    ActiveSet,
    Finding,
    Problem,
    Tolerances,
    Verdict,
    examine,
)

_WRONG_SIGN = (
    "The gradients balance only if an inequality has a negative multiplier, so f falls "
    "on leaving that constraint."
)
_FINDINGS = {
    Finding.STRICT: "The Kuhn–Tucker and the second-order sufficient conditions hold.",
    Finding.SADDLE: (
        "The Kuhn–Tucker conditions hold, but a feasible point close by is lower: x is "
        "a constrained maximum or saddle."
    ),
}
# An entry this many times below tol may be a solver's rendering of zero.
BELOW_TOL = 100


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class KuhnTuckerCheck:
    """What `check_kuhn_tucker` found at one point.

    Attributes
    ----------
    holds : bool
        Whether the Kuhn–Tucker conditions hold. They do at maxima and saddles too.
    is_minimizer : bool
        Whether they hold, and no feasible point close by was found to be lower.
    message : str
        The finding in words.
    multipliers : Multipliers
        Those given, or else those of the right sign that balance the gradients best.
        If only a sign fails, they are those that balance them, and one is negative.
    kuhn_tucker : KuhnTucker
        The residual of each condition.
    active : array of int
        The positions in g of the inequalities that are active or broken.

    Examples
    --------
    >>> circle = Constraints(h=lambda x: x @ x - 1)
    >>> top = check_kuhn_tucker(lambda x: x[1], [0, 1], circle)
    >>> top.holds, top.is_minimizer
    (True, False)
    """

    holds: bool
    is_minimizer: bool
    message: str
    multipliers: Multipliers
    kuhn_tucker: KuhnTucker
    active: Vector

    def _rows(self) -> list[tuple[str, str]]:
        parts = vars(self.multipliers).items()
        shown = [f"{name} {brief(part)}" for name, part in parts if part.any()]
        names = ("stationarity", "feasibility", "complementarity", "sign")
        return [
            ("finding", self.message),
            ("multipliers", ", ".join(shown) or "all zero"),
            *((name, f"{getattr(self.kuhn_tucker, name) + 0.0:.2g}") for name in names),
        ]

    def __repr__(self) -> str:
        return "\n".join(f"{name:>15}: {text}" for name, text in self._rows())

    def _repr_html_(self) -> str:
        return html_table(self._rows())


def check_kuhn_tucker(
    fun: Function,
    x: Any,
    constraints: Constraints | None = None,
    *,
    jac: Function | bool | None = None,
    hess: Function | None = None,
    multipliers: Multipliers | None = None,
    tol: float = 1e-5,
) -> KuhnTuckerCheck:
    """Test whether x is a constrained minimizer, wherever x came from.

    This is the test that every constrained method must pass. Its verdict does not
    depend on the units of f or of any constraint.

    Parameters
    ----------
    fun : callable
        The objective.
    x : array
        The point. Outside the bounds, the functions are called at the nearest point
        inside them, and the distance counts as a violation.
    constraints : Constraints
        The equalities, inequalities and bounds.
    jac, hess : callable, optional
        The gradient and the Hessian of f. Finite differences stand in for either.
    multipliers : Multipliers, optional
        Multipliers to be tested with x. By default the best ones are computed.
    tol : float
        The relative error in x to forgive. The default suits six digits. An entry
        below tol/100 may be read as a zero that rounding has missed.

    Examples
    --------
    >>> disk = Constraints(g=lambda x: x @ x - 1)
    >>> bottom = check_kuhn_tucker(lambda x: x[1], [0, -1], disk)
    >>> bottom.is_minimizer, bottom.multipliers.ineq.round(6)
    (True, array([0.5]))
    >>> check_kuhn_tucker(lambda x: x[1], [1, 0], disk).message
    'No multipliers balance the gradients at x.'
    """
    given, tol = as_vector("x", x), as_positive("tol", tol)
    f, con, found = _examine(fun, given, constraints, jac, hess, tol)
    x, snapped = con.start, np.where(np.abs(given) < tol / BELOW_TOL, 0.0, given)
    if not found.success and (snapped != given).any():
        with contextlib.suppress(ValueError):  # Zero may lie outside the domain.
            second = _examine(fun, snapped, constraints, jac, hess, tol)[2]
            found = (
                second
                if second.success or (second.stationary and not found.stationary)
                else found
            )
    model, active = found.model, found.model.active
    assert active is not None
    if (np.abs(given - x) > tol * model.size).any():
        found = found.with_finding(Finding.INFEASIBLE)
    holds = found.stationary and found.finding is not Finding.INFEASIBLE
    message = _FINDINGS.get(found.finding, found.message)

    def residuals_of(trial: Multipliers) -> KuhnTucker:
        at = con.linearize(f, x, at=given)
        return residuals(
            at, trial, x_size=model.size, gradient_size=model.gradient_size
        )

    shown = active.multipliers if multipliers is None else _checked(multipliers, con)
    if multipliers is None and found.finding is Finding.NOT_STATIONARY:
        unsigned = ActiveSet(active.at, model.size, tol, con.dependence, signed=False)
        scale = np.abs(unsigned.gradient) + model.gradient_size * model.size
        balanced = largest(unsigned.residual) <= tol * largest(scale)
        if balanced and residuals_of(unsigned.multipliers).sign > 0:
            shown, message = unsigned.multipliers, _WRONG_SIGN
    kuhn_tucker = residuals_of(shown)
    if holds and multipliers and kuhn_tucker.error > max(tol, model.residuals().error):
        holds, message = False, "The multipliers given do not satisfy the conditions."
    in_g = (active.index >= con.h.m) & (active.index < con.m)
    return KuhnTuckerCheck(
        holds=holds,
        is_minimizer=holds and found.success,
        message=message,
        multipliers=shown,
        kuhn_tucker=kuhn_tucker,
        active=active.index[in_g] - con.h.m,
    )


def problem_at(
    fun: Function,
    x: Vector,
    constraints: Constraints | None,
    jac: Function | bool | None,
    hess: Function | None,
) -> tuple[Problem, CountedConstraints]:
    """The problem as it is seen from one point, with no run behind it."""
    con = CountedConstraints(constraints, x)
    f, x = con.objective(fun, jac, hess), con.start
    if part := con.non_finite_part(f, x):
        raise ValueError(
            f"{part} is NaN or infinite at x = {brief(x)}; expected a point inside its "
            "domain"
        )
    con.rescale(f, x)
    return Problem(f, con, x, f(x), con.sizes), con


@np.errstate(all="ignore")
def _examine(
    fun: Function,
    x: Vector,
    constraints: Constraints | None,
    jac: Function | bool | None,
    hess: Function | None,
    tol: float,
) -> tuple[Objective, CountedConstraints, Verdict]:
    problem, con = problem_at(fun, x, constraints, jac, hess)
    found = examine(problem, con.start, Tolerances().unless(tol), final=True)
    return problem.f, con, found


def _checked(given: Any, con: CountedConstraints) -> Multipliers:
    if not isinstance(given, Multipliers):
        raise TypeError(f"multipliers is {given!r:.60}; expected core.Multipliers")
    n = con.start.size
    lengths = {"eq": con.h.m, "ineq": con.g.m, "lower": n, "upper": n}
    return Multipliers(
        **{
            name: as_vector(f"multipliers.{name}", getattr(given, name), length)
            for name, length in lengths.items()
        }
    )
