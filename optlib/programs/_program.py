"""The one form that every linear and quadratic program is put into."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg.lapack import dpotrf

from optlib.core import Multipliers
from optlib.core._arrays import EPS, Matrix, Vector, or_one
from optlib.core._checks import (
    as_bounds,
    as_limits,
    as_matrix,
    as_symmetric,
    as_vector,
    check_size,
)

# The methods hold dense square matrices of up to this order, 200 MB each.
MAX_SIZE = 5000
_INSTEAD = "use a sparse solver, such as HiGHS in scipy.optimize.linprog, or OSQP"


@dataclass(frozen=True, eq=False)
class Program:
    """Minimize ½xᵀPx + qᵀx subject to linear constraints. P is None in an LP.

    The first `inequalities` rows of A are Ax ≤ b, and the rest are Ax = b. Rows and
    bounds are numbered together as the m + 2n constraints Cx ≤ rhs, C = [A; −I; I],
    and one vector w holds the multipliers of them all. C is never formed.
    """

    P: Matrix | None
    q: Vector
    A: Matrix
    b: Vector
    inequalities: int
    lower: Vector
    upper: Vector

    @cached_property
    def rhs(self) -> Vector:
        """The right side of each constraint; infinite for a missing bound."""
        return np.concatenate([self.b, -self.lower, self.upper])

    @cached_property
    def equal(self) -> Vector:
        """Marks the equalities. The lower bound of a fixed variable is one."""
        rows = np.arange(self.b.size) >= self.inequalities
        fixed = self.lower == self.upper
        return np.concatenate([rows, fixed, np.zeros_like(fixed)])

    @cached_property
    def unequal(self) -> Vector:
        """Marks the inequalities: not missing bounds, nor those of fixed variables."""
        rows = np.arange(self.b.size) < self.inequalities
        loose = self.lower < self.upper
        return np.concatenate([rows, loose, loose]) & (self.rhs < np.inf)

    @cached_property
    def magnitudes(self) -> tuple[Matrix | None, Matrix]:
        """|P| and |A|, entry by entry."""
        return None if self.P is None else np.abs(self.P), np.abs(self.A)

    @cached_property
    def least_length(self) -> float:
        """The shortest length that the data mention, or 1 if that is less."""
        lengths = np.abs(self.rhs)
        if self.P is not None:
            curved = self.P.diagonal() > 0
            to_minimum = abs(self.q[curved]) / self.P.diagonal()[curved]
            lengths = np.append(lengths, to_minimum)
        return float(lengths.min(where=lengths > 0, initial=1.0))

    def value(self, x: Vector) -> float:
        return float(self.q @ x if self.P is None else (self.P @ x / 2 + self.q) @ x)

    def gradient(self, x: Vector) -> Vector:
        return self.q if self.P is None else self.P @ x + self.q

    def gradient_terms(self, x: Vector) -> Vector:
        """The size of the terms that add up to the gradient."""
        size = self.magnitudes[0]
        return np.abs(self.q) if size is None else size @ np.abs(x) + np.abs(self.q)

    def terms(self, x: Vector) -> Vector:
        """The size of the terms that add up to each entry of Cx."""
        return np.concatenate([self.magnitudes[1] @ np.abs(x), np.abs(x), np.abs(x)])

    def seen_from(self, x: Vector) -> "Program":
        """The program for the step from x."""
        b, lower, upper = self.b - self.A @ x, self.lower - x, self.upper - x
        return replace(self, q=self.gradient(x), b=b, lower=lower, upper=upper)

    def apply(self, x: Vector) -> Vector:
        """Cx."""
        return np.concatenate([self.A @ x, -x, x])

    def combine(self, w: Vector) -> Vector:
        """Cᵀw."""
        m, n = self.A.shape
        return w[:m] @ self.A - w[m : m + n] + w[m + n :]

    def normals(self, numbers: Vector) -> Matrix:
        """The rows of C with these numbers."""
        m, n = self.A.shape
        rows = np.zeros((numbers.size, n))
        is_row = numbers < m
        rows[is_row] = self.A[numbers[is_row]]
        bounds = numbers[~is_row] - m
        rows[~is_row, bounds % n] = np.where(bounds < n, -1.0, 1.0)
        return rows

    def dense(self) -> tuple[Matrix, Vector, Matrix, Vector, Matrix, Vector]:
        """P, q, G, h, A and b as a textbook has them, with the bounds as rows."""
        P = np.zeros((self.q.size,) * 2) if self.P is None else self.P
        G, A = (self.normals(np.flatnonzero(at)) for at in (self.unequal, self.equal))
        return P, self.q, G, self.rhs[self.unequal], A, self.rhs[self.equal]

    def slack(self, x: Vector) -> Vector:
        """rhs − Cx, with zero for a missing bound."""
        return np.where(self.rhs < np.inf, self.rhs - self.apply(x), 0.0)

    def clip(self, x: Vector) -> Vector:
        """The nearest point within the bounds."""
        return np.minimum(np.maximum(x, self.lower), self.upper)

    def resolution(self, x: Vector) -> float:
        """The distance that rounding may account for near x, in a scaled program.

        It has a ceiling, or one huge variable would excuse every small constraint.
        """
        size = max(float(np.abs(x).max()), self.least_length)
        return 1e-11 * min(size, 1.0) + 1e-14 * min(size, 1e5)

    def beyond_rounding(self, left: Vector, x: Vector) -> Vector:
        """A residual for each row, with zero where it is the rounding of a huge row."""
        rounding = 10 * EPS * self.magnitudes[1] @ np.abs(x)
        return left * ((np.abs(left) > rounding) | (rounding < self.resolution(x) / 10))

    def split(self, w: Vector) -> Multipliers:
        """The multipliers by kind. A fixed variable's goes to the bound it presses."""
        m, n = self.A.shape
        lower, upper = w[m : m + n], w[m + n :]
        return Multipliers(
            ineq=w[: self.inequalities] + 0.0,
            eq=w[self.inequalities : m] + 0.0,
            lower=np.maximum(lower, 0.0),
            upper=upper + np.maximum(-lower, 0.0),
        )


def linear_program(
    c: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any
) -> Program:
    """Check the arguments of `linprog`. As in SciPy, no bounds at all mean x ≥ 0."""
    cost = _as_cost("c", c)
    rows = _stack(cost.size, ("A_ub", A_ub, "b_ub", b_ub), ("A_eq", A_eq, "b_eq", b_eq))
    if bounds is None or (hasattr(bounds, "__len__") and len(bounds) == 0):
        bounds = (0, None)
    return Program(None, cost, *rows, *as_bounds(bounds, cost.size))


def quadratic_program(
    P: Any, q: Any, G: Any, h: Any, A: Any, b: Any, lb: Any, ub: Any
) -> Program:
    """Check the arguments of `solve_qp`. A P of None, or of zeros, makes an LP."""
    cost = _as_cost("q", q)
    rows = _stack(cost.size, ("G", G, "h", h), ("A", A, "b", b))
    hessian = None if P is None else as_symmetric("P", P, cost.size)
    if hessian is None or not hessian.any():
        hessian = None
    elif not _is_semidefinite(hessian, 1e-8):
        hessian = _without_rounding(hessian, P)
    return Program(hessian, cost, *rows, *as_limits(lb, ub, cost.size))


def _as_cost(name: str, value: Any) -> Vector:
    cost = as_vector(name, value)
    check_size("the number of variables", cost.size, MAX_SIZE, _INSTEAD)
    return cost


def _stack(n: int, *blocks: tuple[str, Any, str, Any]) -> tuple[Matrix, Vector, int]:
    """The inequalities above the equalities, and the number of the former."""
    sides = [np.size(side) for *_, side in blocks if side is not None]
    check_size("the number of constraint rows", sum(sides), MAX_SIZE, _INSTEAD)
    matrices, vectors = [], []
    for name, matrix, side_name, side in blocks:
        if (matrix is None) != (side is None):
            given, missing = (name, side_name) if side is None else (side_name, name)
            raise ValueError(f"{given} was given without {missing}; expected both")
        matrices.append(as_matrix(name, [] if matrix is None else matrix, None, n))
        side = [] if side is None else side
        vectors.append(as_vector(side_name, side, len(matrices[-1])))
    return np.vstack(matrices), np.concatenate(vectors), vectors[0].size


def _is_semidefinite(P: Matrix, error: float) -> bool:
    """Whether P is semidefinite, but for this relative error in its diagonal."""
    allowance = error * np.abs(P.diagonal()) + len(P) * EPS * np.abs(P).max()
    return bool(dpotrf(P + np.diag(allowance))[1] == 0)


def _without_rounding(P: Matrix, given: Any) -> Matrix:
    """P less the negative eigenvalues that single precision has put into it.

    A P that is further from semidefinite than that can explain is refused.
    """
    single = (given if hasattr(given, "dtype") else np.asarray(given)).dtype == "f4"
    if not (single and _is_semidefinite(P, 2 * len(P) * np.finfo("f4").eps.item())):
        raise ValueError(
            f"P has the eigenvalue {np.linalg.eigvalsh(P)[0]:.3g}, so the program is "
            "not convex; expected a positive semidefinite matrix. For a local "
            "minimizer, use optlib.minimize"
        )
    scale = np.sqrt(or_one(P.diagonal()))
    values, vectors = np.linalg.eigh(P / scale / scale[:, None])
    root = scale[:, None] * vectors * np.sqrt(values.clip(min=0.0))
    return root @ root.T
