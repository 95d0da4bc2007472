"""The dual function, and its ascent (Chapter 18). The multipliers are ν = (λ, μ)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from . import basics, quadratic_programs, quasi_newton
from .basics import FeasibleSet, Function, Iterate, Matrix, Search, Vector
from .line_search import exact


class LagrangeDual:
    """q(ν), the least value of L = f + λᵀh + μᵀg, which is looked for from x."""

    def __init__(self, f: basics.Smooth, con: FeasibleSet, x: Vector) -> None:
        self.f, self.con, self.x = f, con, x
        self.lower = np.append(np.full(len(con.h(x)), -np.inf), 0 * con.g(x))  # Of ν.

    def minimizer(self, nu: Vector) -> Vector:
        """The x at which L is least, or NaN if there is none."""
        L = basics.Smooth(
            lambda x: self.f(x) + nu @ self.con.values(x),
            lambda x: self.f.gradient(x) + nu @ self.con.jacobian(x),
        )
        x = quasi_newton.local_minimizer(L, self.x)
        return np.nan * self.x if x is None else x

    def __call__(self, nu: Vector) -> float:
        x = self.minimizer(nu)
        return float(self.f(x) + nu @ self.con.values(x))

    def gradient(self, nu: Vector) -> Vector:
        """The values of the constraints at the minimizer."""
        return self.con.values(self.minimizer(nu))

    def hessian(self, nu: Vector) -> Matrix:
        """−J (∇²L)⁻¹ Jᵀ, for their Jacobian J."""
        x = self.minimizer(nu)
        J, H = self.con.jacobian(x), self.con.lagrangian_hessian(self.f, x, nu)
        return -J @ np.linalg.solve(H, J.T)


def dual_ascent(
    q: Any,
    nu: Vector,
    *,
    subproblem: Function = quadratic_programs.qp_solution,
    search: Search = exact,
) -> Iterator[Iterate]:
    """Climb the dual function by Newton's method, and keep μ ≥ 0."""
    minus_q = basics.Smooth(lambda nu: -q(nu), lambda nu: -q.gradient(nu))
    is_mu = q.lower == 0
    while True:
        x = q.minimizer(nu)  # 1. Minimize the Lagrangian.
        yield Iterate(x, multipliers=nu, dual=q(nu))  # 2. The caller tests x.
        G, h = -np.eye(len(nu))[is_mu], nu[is_mu]  # 3. Newton's step, with G d ≤ h.
        if not (found := subproblem(-q.hessian(nu), -q.gradient(nu), G, h)):
            return  # The model of q has no maximum.
        d = np.maximum(found[0], q.lower - nu)  # Not even rounding may make μ < 0.
        nu = nu + search(minus_q.along(nu, d), limit=1.0) * d  # 4. Climb.
