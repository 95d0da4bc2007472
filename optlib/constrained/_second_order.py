"""The second-order conditions at a point, and how a solution moves with its data."""

import contextlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from optlib.constrained._balance import Balance
from optlib.constrained._constraints import Constraints, CountedConstraints
from optlib.constrained._face import constraint_gradients, nearly_active
from optlib.constrained._reading import non_finite_part, survey
from optlib.constrained._tangent import TangentModel, hessians, tangent_basis
from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import as_positive, as_vector
from optlib.core._curvature import generic_direction
from optlib.core._functions import Function
from optlib.core._kuhn_tucker import Multipliers
from optlib.core._method import solves_with
from optlib.core._result import brief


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
        meets the first-order conditions where x does not, the origin is tested.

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
    b = point.model.balance
    rank = b.size.size - point.curvatures(point.binding).size
    Z = np.linalg.svd(b.normals[point.binding] / b.size)[2][rank:].T
    return SecondOrderTest(
        kind=kind,
        reason=reason,
        regular=point.regular,
        degenerate=not point.binding.all(),
        multipliers=b.multipliers,
        tangent=Z,
        reduced_hessian=Z.T @ (point.model.W / b.size / b.size[:, None]) @ Z,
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
    b, W = point.model.balance, point.model.W
    n, k = b.size.size, b.index.size
    W = W / (np.abs(W).max() or 1.0)
    system = np.block([[W, b.normals.T], [b.normals, np.zeros((k, k))]])
    moves = (
        np.linalg.solve(system, np.eye(n + k)[:, n:])[:n] * b.size[:, None] / b.reach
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
    if 0 < np.abs(x).max() <= tol and not (point.feasible and point.balanced):
        with contextlib.suppress(ValueError):  # The origin may be outside the domain.
            origin = _Point(fun, 0 * x, given, jac, hess, tol)
            if origin.feasible and origin.balanced:
                return origin
    return point


class _Point:
    """The derivatives at x, with whatever could be error taken as zero.

    The error is measured by taking them again a little way from x.
    `active` and `binding` select among the rows of ``model.balance.normals``.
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
        con = CountedConstraints(given, typed)
        f, x = con.objective(fun, jac, hess), con.start
        if not survey(f, con, x):
            raise ValueError(
                f"{non_finite_part(f, con, x)} is NaN or infinite at x = {brief(x)}; "
                "expected a point where the problem is smooth"
            )
        con.sizes.without_a_run(x)
        size = con.sizes(x)
        b = Balance(con.linearize(f, x), size, tol, con.dependence)
        self.model = model = TangentModel(f, con, b)
        if not model.finite:
            raise ValueError(f"the Hessian at x = {brief(x)} is not finite")
        inside = (np.abs(typed - x) <= tol * size).all()
        self.feasible = bool(inside and con.infeasibility(x) <= tol)
        self.active, self.binding = np.ones(b.index.size, dtype=bool), model.binding()

        near = _beside(con, x, 10 * max(tol, 1e-6))
        normals = constraint_gradients(con, near, b.index) * size / b.reach[:, None]
        turn = np.abs(normals - b.normals)
        blur = np.linalg.norm(turn) + con.dependence
        rank = np.count_nonzero(np.linalg.svd(b.normals, compute_uv=False) > blur)
        self.regular = bool(rank >= nearly_active(con, x, tol).sum())

        # This point lies beyond the steps that `hessians` takes.
        rough = f.by_differences or con.h.by_differences or con.g.by_differences
        beyond = _beside(con, x, max(10 * tol, 1e-3)) if rough else near
        W = hessians(f, con, beyond, b.general)[1] * size * size[:, None]
        terms = model.terms + model.loads
        self._error = 2 * np.abs(W - model.W) + np.diag(tol * terms + 1e4 * model.noise)
        drift = np.abs((f.gradient(near) - b.at.gradient) * size)
        allowed = 2 * tol * (model.terms.max() + np.abs(model.W).sum(axis=1).max())
        accidental = (np.abs(b.y) @ turn).max() > 0.1 * model.terms.max()
        balanced = (np.abs(b.residual) <= allowed + drift / 5 + model.noise).all()
        self.balanced = bool(balanced and (self.regular or not accidental))

    def curvatures(self, held: Vector) -> Vector:
        """The scaled reduced Hessian's eigenvalues, for the constraints `held`."""
        b = self.model.balance
        Z = tangent_basis(b.normals[held], b.dependence)
        values, V = np.linalg.eigh(Z.T @ self.model.W @ Z)
        V = np.abs(Z @ V)
        return np.where(np.abs(values) > (V * (self._error @ V)).sum(axis=0), values, 0)


def _beside(con: CountedConstraints, x: Vector, distance: float) -> Vector:
    """A point inside the bounds with every entry about that far from x, relatively."""
    move = distance * con.sizes(x) * generic_direction(x.size)
    return con.clip(np.where(con.clip(x + move) == x + move, x + move, x - move))
