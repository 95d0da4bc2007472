"""The second-order conditions at a point, and how a solution moves with its data."""

import contextlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from optlib.constrained._checker import problem_at
from optlib.constrained._face import constraint_gradients, nearly_active
from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import as_positive, as_vector
from optlib.core._constraints import Constraints, lagrangian_hessian
from optlib.core._differences import beside
from optlib.core._functions import Function
from optlib.core._hessian import Measured
from optlib.core._kuhn_tucker import Multipliers
from optlib.core._method import solves_with
from optlib.core._result import brief
from optlib.core._verdict import DenseModel, principal_axes, tangent_basis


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

    Examples
    --------
    >>> found = sensitivity(lambda x: x[0] ** 2, [1], Constraints(h=lambda x: x - 1))
    >>> found.fun.round(6), found.x.round(6)
    (array([2.]), array([[1.]]))
    """

    fun: Vector
    x: Matrix


def apply_conditions(x: "_Point") -> tuple[str, str]:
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


@solves_with(apply_conditions)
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

    Examples
    --------
    >>> circle = Constraints(h=lambda x: x @ x - 1)
    >>> second_order_test(lambda x: x[1], [0, -1], circle).eigenvalues.round(5)
    array([1.])
    >>> second_order_test(lambda x: x[1], [0, 1], circle)
    not a minimizer: the reduced Hessian has a negative eigenvalue
    """
    point = _measure(fun, x, constraints, jac, hess, tol)
    kind, reason = apply_conditions(point)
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
    kind, reason = apply_conditions(point)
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
    moves = (
        np.linalg.solve(system, np.eye(n + k)[:, n:])[:n]
        * b.size[:, None]
        / b.row_scale
    )
    dx = np.zeros((n, b.general.size))
    dx[:, b.index[~b.is_bound]] = moves[:, ~b.is_bound]
    return Sensitivity(fun=0.0 - b.general, x=dx)


def _measure(
    fun: Function, x: Any, given: Constraints, jac: Any, hess: Any, tol: float
) -> "_Point":
    """The derivatives at x, or at the origin if x is only a blurred zero."""
    x, tol = as_vector("x", x), as_positive("tol", tol)
    point = _Point(fun, x, given, jac, hess, tol)
    decided = (
        point.feasible and point.balanced and point.curvatures(point.binding).all()
    )
    if 0 < np.abs(x).max() <= tol and not decided:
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
        self,
        fun: Function,
        typed: Vector,
        given: Constraints,
        jac: Any,
        hess: Any,
        tol: float,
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
        normals = constraint_gradients(con, near, b.index) * size / b.row_scale[:, None]
        turn = np.abs(normals - b.normals)
        doubt = np.linalg.norm(turn) + con.dependence
        rank = np.count_nonzero(np.linalg.svd(b.normals, compute_uv=False) > doubt)
        self.regular = bool(rank >= nearly_active(con, x, tol).sum())

        # This point lies beyond the steps that measured the Hessian.
        beyond = beside(
            x, np.maximum(np.abs(near - x), 3 * model.steps), con.lower, con.upper
        )
        W, error = model.scaled_hessian()
        moved = lagrangian_hessian(f, con, beyond, b.general) * size * size[:, None]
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
