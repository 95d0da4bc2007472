"""The conditions at a point that a reader names, and how a solution moves."""

import contextlib
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from optlib._verdict import (
    ActiveSet,
    DenseModel,
    Finding,
    Problem,
    Tolerances,
    Verdict,
    examine,
    principal_axes,
    tangent_basis,
)
from optlib.calculus._classify import ROUNDED_TOLS
from optlib.core import KuhnTucker, Multipliers, Objective
from optlib.core._arrays import Matrix, Vector, largest
from optlib.core._checks import as_positive, as_vector
from optlib.core._constraints import Constraints, CountedConstraints
from optlib.core._counted import Function
from optlib.core._differences import beside
from optlib.core._hessian import Measured
from optlib.core._kuhn_tucker import residuals
from optlib.core._result import Report, brief, brief_multipliers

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
class KuhnTuckerCheck(Report):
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
        names = ("stationarity", "feasibility", "complementarity", "sign")
        return [
            ("finding", self.message),
            ("multipliers", brief_multipliers(self.multipliers)),
            *((name, f"{getattr(self.kuhn_tucker, name) + 0.0:.2g}") for name in names),
        ]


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

    @np.errstate(all="ignore")
    def examined(x: Vector) -> tuple[Objective, CountedConstraints, Verdict]:
        problem, con = problem_at(fun, x, constraints, jac, hess)
        found = examine(problem, con.start, Tolerances().unless(tol), final=True)
        return problem.f, con, found

    f, con, found = examined(given)
    x, snapped = con.start, np.where(np.abs(given) < tol / BELOW_TOL, 0.0, given)
    if not found.success and (snapped != given).any():
        with contextlib.suppress(ValueError):  # Zero may lie outside the domain.
            second = examined(snapped)[2]
            if second.success or (second.stationary and not found.stationary):
                found = second
    model, active = found.model, found.model.active
    assert active is not None
    if (np.abs(given - x) > tol * model.size).any():
        found = found.with_finding(Finding.INFEASIBLE)
    holds = found.stationary and found.finding is not Finding.INFEASIBLE
    message = _FINDINGS.get(found.finding, found.message)

    def residuals_of(trial: Multipliers) -> KuhnTucker:
        at = con.linearize(f, x)._replace(x=given)
        return residuals(at, trial, model.size, model.gradient_size)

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


def _checked(given: Any, con: CountedConstraints) -> Multipliers:
    if not isinstance(given, Multipliers):
        raise TypeError(f"multipliers is {given!r:.60}; expected core.Multipliers")
    n = con.start.size
    lengths = {"eq": con.h.m, "ineq": con.g.m, "lower": n, "upper": n}
    for kind, length in lengths.items():
        part = as_vector(f"multipliers.{kind}", getattr(given, kind), length)
        given = replace(given, **{kind: part})
    return given


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SecondOrderTest:
    """What `second_order_test` found.

    Attributes
    ----------
    kind : str
        "minimizer" (strict and local), "not a minimizer" or "undecided".
    reason : str
        Which condition settled it, or why none could.
    regular : bool
        Whether the gradients of the active constraints are independent.
    degenerate : bool
        Whether some active inequality or bound has a zero multiplier.
    multipliers : Multipliers
        Those that come nearest to balancing the gradients.
    tangent : array
        Orthonormal columns Z for the directions that are tangent to the equalities
        and to the inequalities with a positive multiplier.
    reduced_hessian : array
        Zᵀ∇²L Z, where L is the Lagrangian.

    Examples
    --------
    >>> second_order_test(lambda x: x[0] ** 2, [0], Constraints(lower=0)).degenerate
    True
    """

    kind: str
    reason: str
    regular: bool
    degenerate: bool
    multipliers: Multipliers
    tangent: Matrix
    reduced_hessian: Matrix

    @property
    def eigenvalues(self) -> Vector:
        """Those of the reduced Hessian, in rising order."""
        return np.linalg.eigvalsh(self.reduced_hessian)

    def __repr__(self) -> str:
        return f"{self.kind}: {self.reason}"


@dataclass(frozen=True, kw_only=True, eq=False)
class Sensitivity:
    """Derivatives of a solution by the levels c in h(x) = c and g(x) ≤ c.

    Attributes
    ----------
    fun : array
        Those of the minimum, for h and then for g. They are minus the multipliers.
    x : array
        Those of the minimizer, with a column for each constraint.
    lower, upper : Sensitivity
        The same by the value of each variable's bound: zero where it is not active.

    Examples
    --------
    >>> found = sensitivity(lambda x: x[0] ** 2, [1], Constraints(h=lambda x: x - 1))
    >>> found.fun.round(6), found.x.round(6)
    (array([2.]), array([[1.]]))
    """

    fun: Vector
    x: Matrix
    lower: "Sensitivity | None" = None
    upper: "Sensitivity | None" = None


def _apply_conditions(x: "_Point") -> tuple[str, str]:
    """Try the first-order conditions, then the sufficient, then the necessary."""
    if not x.feasible:
        return "not a minimizer", "x breaks a constraint"
    if not x.balanced and x.regular:
        return "not a minimizer", "no multipliers balance the gradients"
    if not x.balanced:
        return "undecided", "x is not regular, and has no multipliers"
    if (x.curvatures(x.binding) > 0).all():
        return "minimizer", "the reduced Hessian is positive definite"
    if (x.curvatures(x.active) < 0).any() and x.regular:
        return "not a minimizer", "the reduced Hessian has a negative eigenvalue"
    return "undecided", "second derivatives cannot settle it"


def second_order_test(
    fun: Function,
    x: Any,
    constraints: Constraints,
    *,
    jac: Function | bool | None = None,
    hess: Function | None = None,
    tol: float = 1e-6,
) -> SecondOrderTest:
    """Apply the first- and second-order conditions for a constrained minimum at x.

    The answer is what the theorems prove, and no more. `check_kuhn_tucker` goes
    further, and looks for a lower point where they are silent.

    Parameters
    ----------
    fun : callable
        The objective. It and the constraints must have two continuous derivatives.
    x : array_like
        The point.
    constraints : Constraints
        Their second derivatives come from finite differences.
    jac, hess : callable, optional
        The gradient and the Hessian of f.
    tol : float
        The relative accuracy of x. A slope or a curvature that so small a move
        could remove counts as zero. If no entry of x exceeds `tol`, and the origin
        meets the first-order conditions while x settles nothing, the origin is tested.
        If x fails but is near a minimizer, the `reason` says so.

    Examples
    --------
    >>> circle = Constraints(h=lambda x: x @ x - 1)
    >>> second_order_test(lambda x: x[1], [0, -1], circle).eigenvalues.round(5)
    array([1.])
    >>> second_order_test(lambda x: x[1], [0, 1], circle)
    not a minimizer: the reduced Hessian has a negative eigenvalue
    """
    point = _measure(fun, x, constraints, jac, hess, tol)
    kind, reason = _apply_conditions(point)
    if not (point.feasible and point.balanced):
        reason += _if_rounded(partial(_measure, fun, x, constraints, jac, hess), tol)
    b = point.set
    rank = b.size.size - point.curvatures(point.binding).size
    Z = np.linalg.svd(b.normals[point.binding] / b.size)[2][rank:].T
    return SecondOrderTest(
        kind=kind,
        reason=reason,
        regular=point.regular,
        degenerate=not point.binding.all(),
        multipliers=b.multipliers,
        tangent=Z,
        reduced_hessian=Z.T @ point.model.hessian.value @ Z,
    )


def _if_rounded(measure: Function, tol: float) -> str:
    """What to add to a refusal, if a coarser `tol` finds a minimizer."""
    for coarse in (t for t in ROUNDED_TOLS if t > tol):
        with contextlib.suppress(ValueError):  # So far out, fun may be undefined.
            if _apply_conditions(measure(coarse))[0] == "minimizer":
                return f". It is near a minimizer: if it was rounded, pass tol={coarse}"
    return ""


def sensitivity(
    fun: Function,
    x: Any,
    constraints: Constraints,
    *,
    jac: Function | bool | None = None,
    hess: Function | None = None,
    tol: float = 1e-6,
) -> Sensitivity:
    """How the minimum and the minimizer x change when the constraints are moved.

    The arguments are those of `second_order_test`. The derivatives are sure to
    exist only if x passes that test, is regular and is not degenerate. Any other
    point raises `ValueError`.

    Examples
    --------
    >>> line = Constraints(h=lambda x: x[0] + x[1] - 2)
    >>> found = sensitivity(lambda x: x @ x, [1, 1], line)
    >>> found.fun.round(5), found.x[:, 0].round(5)
    (array([2.]), array([0.5, 0.5]))
    """
    point = _measure(fun, x, constraints, jac, hess, tol)
    kind, reason = _apply_conditions(point)
    for holds, fault in [
        (kind == "minimizer", reason),
        (point.regular, "the active gradients are dependent"),
        (point.binding.all(), "an active inequality has a zero multiplier"),
    ]:
        if not holds:
            raise ValueError(
                f"at x, {fault}; expected a strict minimizer that is regular and "
                "not degenerate"
            )
    b, W = point.set, point.model.scaled_hessian().value
    n, k = b.size.size, b.index.size
    W = W / (np.abs(W).max() or 1.0)
    system = np.block([[W, b.normals.T], [b.normals, np.zeros((k, k))]])
    moves = np.linalg.inv(system)[:n, n:] * b.size[:, None] / b.row_scale
    dx, m = np.zeros((n, b.general.size + 2 * n)), b.general.size
    dx[:, b.index] = moves
    return Sensitivity(
        fun=0.0 - b.general,
        x=dx[:, :m],
        lower=Sensitivity(fun=b.multipliers.lower, x=0.0 - dx[:, m : m + n]),
        upper=Sensitivity(fun=0.0 - b.multipliers.upper, x=dx[:, m + n :]),
    )


def _measure(
    fun: Function, x: Any, given: Constraints, jac: Any, hess: Any, tol: float
) -> "_Point":
    """The derivatives at x, or at the origin if x is only a blurred zero."""
    x, tol = as_vector("x", x), as_positive("tol", tol)
    point = _Point(fun, x, given, jac, hess, tol)
    stationary = point.feasible and point.balanced
    if 0 < largest(x) <= tol and not (
        stationary and point.curvatures(point.binding).all()
    ):
        with contextlib.suppress(ValueError):  # The origin may be outside the domain.
            origin = _Point(fun, 0 * x, given, jac, hess, tol)
            if origin.feasible and origin.balanced:
                return origin
    return point


class _Point:
    """The derivatives at x, with whatever could be error taken as zero.

    The error is measured by taking them again a little way from x.
    `active` and `binding` select among the rows of ``set.normals``.
    """

    @np.errstate(all="ignore")
    def __init__(
        self, fun: Any, typed: Vector, given: Any, jac: Any, hess: Any, tol: float
    ) -> None:
        problem, con = problem_at(fun, typed, given, jac, hess)
        f, x = problem.f, con.start
        self.model = model = DenseModel(problem, x, tol, precise=True)
        if not model.finite or model.active is None:
            raise ValueError(f"the Hessian at x = {brief(x)} is not finite")
        self.set = b = model.active
        size = model.size
        inside = (np.abs(typed - x) <= tol * size).all()
        self.feasible = bool(inside and con.infeasibility(x) <= tol)
        self.active, self.binding = np.ones(b.index.size, dtype=bool), model.binding

        near = beside(x, size * 10 * max(tol, 1e-6), con.lower, con.upper)
        normals = con.normals(near)[b.index] * size / b.row_scale[:, None]
        turn = np.abs(normals - b.normals)
        doubt = np.linalg.norm(turn) + con.dependence
        rank = np.count_nonzero(np.linalg.svd(b.normals, compute_uv=False) > doubt)
        self.regular = bool(rank >= (con.distances(x) <= tol).sum())

        # This point lies beyond the steps that measured the Hessian.
        reach = np.maximum(np.abs(near - x), 3 * model.steps)
        beyond = beside(x, reach, con.lower, con.upper)
        W, error = model.scaled_hessian()
        moved = con.lagrangian_hessian(f, beyond, b.general) * np.outer(size, size)
        terms = np.abs(b.gradient) + model.gradient_size * size
        self._hessian = Measured(W, error + np.abs(moved - W) + np.diag(tol * terms))
        drift = np.abs((f.gradient(near) - b.at.gradient) * size)
        allowed = 2 * tol * (terms.max() + np.abs(W).sum(axis=1).max())
        allowed += drift / 5 + model.gradient_error * size
        allowed += np.abs(moved - W) @ (model.steps / size) * model.by_values
        accidental = (np.abs(b.y) @ turn).max() > terms.max() / 10
        balanced = (np.abs(b.residual) <= allowed).all()
        self.balanced = bool(balanced and (self.regular or not accidental))

    def curvatures(self, held: Vector) -> Vector:
        """The signs of the reduced Hessian's eigenvalues, with `held` kept active."""
        Z = tangent_basis(self.set.normals[held], self.set.dependence)
        return principal_axes(self._hessian, Z).signs
