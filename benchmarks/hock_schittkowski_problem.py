"""The form in which the Hock–Schittkowski problems are written, and their check."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import Bounds, lsq_linear

from optlib.constrained import Constraints
from optlib.core._arrays import Matrix, Vector

inf = np.inf


@dataclass(frozen=True)
class Problem:
    """Minimize f subject to eq = 0, ge ≥ 0 and bounds, in the collection's own signs.

    The functions take one argument for each variable. Derivatives come from a complex
    step, which is exact to rounding.
    """

    number: int
    start: Any
    minimum: float
    f: Callable[..., Any]
    eq: Callable[..., Any] = lambda *x: []
    ge: Callable[..., Any] = lambda *x: []
    lower: Any = -inf
    upper: Any = inf

    @property
    def name(self) -> str:
        return f"HS{self.number}"

    @property
    def x0(self) -> Vector:
        return np.array(self.start, dtype=float)

    def fun(self, x: Vector) -> float:
        return float(self.f(*x))

    def jac(self, x: Vector) -> Vector:
        return _complex_step(self.f, x)[0]

    def constraints(self, *, derivatives: bool = True) -> Constraints:
        """The constraints in optlib's form."""
        given: dict[str, Any] = {}
        for name, function, sign in (("h", self.eq, 1), ("g", self.ge, -1)):
            if len(function(*self.inside(self.x0))):
                given[name] = lambda x, c=function, s=sign: s * np.array(c(*x), float)
                if derivatives:
                    given[f"{name}_jac"] = lambda x, c=function, s=sign: (
                        s * _complex_step(c, x)
                    )
        return Constraints(lower=self.lower, upper=self.upper, **given)

    def for_scipy(self, *, derivatives: bool = True) -> dict[str, Any]:
        """The keywords of `scipy.optimize.minimize`."""
        constraints = []
        for kind, function in (("eq", self.eq), ("ineq", self.ge)):
            if len(function(*self.inside(self.x0))):
                one = {
                    "type": kind,
                    "fun": lambda x, c=function: np.array(c(*x), float),
                }
                if derivatives:
                    one["jac"] = lambda x, c=function: _complex_step(c, x)
                constraints.append(one)
        ones = np.ones(self.x0.size)
        return {
            "jac": self.jac if derivatives else None,
            "bounds": Bounds(self.lower * ones, self.upper * ones),
            "constraints": constraints,
        }

    def inside(self, x: Vector) -> Vector:
        return np.clip(x, self.lower, self.upper)

    def violation(self, x: Vector) -> float:
        """The largest violation of a constraint or a bound, in its own units."""
        broken = [
            np.abs(self.eq(*x)),
            np.negative(self.ge(*x)),
            abs(x - self.inside(x)),
        ]
        return float(np.concatenate(broken).max())

    def is_solved(self, x: Vector) -> bool:
        """Whether x is feasible to 1e-6, with f within 1e-6 of the known minimum."""
        excess = self.fun(x) - self.minimum
        return self.violation(x) <= 1e-6 and excess <= 1e-6 * max(1, abs(self.minimum))

    def imbalance(self, x: Vector) -> float:
        """What the best multipliers leave of ∇f, relative to it or to 1 if larger.

        It uses SciPy's bounded least squares, and no figure from any solver.
        """
        size, unit = np.maximum(np.abs(x), 1.0), np.eye(x.size)
        equalities = _complex_step(self.eq, x) * size
        rows = np.vstack([_complex_step(self.ge, x), unit, -unit]) * size
        slack = np.concatenate([self.ge(*x), x - self.lower, self.upper - x])
        active = rows[slack <= 1e-6 * np.abs(rows).sum(axis=1)]
        normals = np.vstack([equalities, -equalities, active, np.zeros(x.size)])
        normals /= np.maximum(np.linalg.norm(normals, axis=1), 1e-300)[:, None]
        gradient = self.jac(x) * size
        gradient /= max(np.abs(gradient).max(), 1.0)
        fit = lsq_linear(normals.T, gradient, (0, inf), method="bvls", tol=1e-14)
        return float(np.abs(fit.fun).max())


def _complex_step(function: Callable[..., Any], x: Vector) -> Matrix:
    """The Jacobian of a function that is analytic in each variable."""
    columns = [np.imag(function(*z)) for z in x + 1e-40j * np.eye(x.size)]
    return np.column_stack(columns) * 1e40
