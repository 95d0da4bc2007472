"""The constraints of a problem: as the user states them, and as a method sees them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from optlib.core._arrays import Matrix, Vector, largest
from optlib.core._checks import as_limits, as_vector, check_callable, check_size
from optlib.core._functions import Function, Objective
from optlib.core._hessian import Derivatives
from optlib.core._kuhn_tucker import Linearization
from optlib.core._scale import Scale
from optlib.core._vector_function import VectorFunction

# Every iteration factors dense matrices with a row for each variable or constraint.
MAX_VARIABLES = 1000
MAX_CONSTRAINTS = 10_000
# A point this many times farther out than the start and the bounds is lost.
RUNAWAY = 1e12
# Out there, no method meets the constraints to a smaller relative violation than this.
FEASIBLE_FAR_OUT = 1e-6
SPARSE_SOLVER = "use a solver for sparse problems, such as SciPy's trust-constr"


@dataclass(frozen=True, kw_only=True, eq=False)
class Constraints:
    """The constraints h(x) = 0, g(x) ≤ 0 and lower ≤ x ≤ upper. Each is optional.

    Parameters
    ----------
    h, g : callable
        Each returns a number or a vector, with an entry for each constraint.
    h_jac, g_jac : callable
        Their Jacobians, with a row for each constraint. Finite differences stand
        in for one that is missing.
    lower, upper : number or array
        Bounds, where None or an infinity means no bound. A method moves its start
        inside them, and calls no function outside them.

    Examples
    --------
    >>> quarter_disk = Constraints(g=lambda x: x @ x - 1, lower=0)
    >>> quarter_disk.violation([0.5, 0.5]), quarter_disk.violation([1, 1])
    (0.0, 1.0)
    """

    h: Function | None = None
    h_jac: Function | None = None
    g: Function | None = None
    g_jac: Function | None = None
    lower: Any = None
    upper: Any = None

    def __post_init__(self) -> None:
        for name in ("h", "h_jac", "g", "g_jac"):
            if getattr(self, name) is not None:
                check_callable(name, getattr(self, name))
                if getattr(self, name[0]) is None:
                    raise ValueError(f"{name} is given; expected {name[0]} with it")

    def violation(self, x: Any) -> float:
        """The largest amount by which x breaks a constraint or a bound."""
        x = as_vector("x", x)
        lower, upper = as_limits(self.lower, self.upper, x.size)
        parts = [lower - x, x - upper, np.zeros(1)]
        if self.h is not None:
            parts.append(np.abs(as_vector("h(x)", self.h(x.copy()), finite=False)))
        if self.g is not None:
            parts.append(as_vector("g(x)", self.g(x.copy()), finite=False))
        return float(np.concatenate(parts).max())


class _Absent:
    """Stands for h or g in a problem that has no such constraints."""

    m = 0
    by_differences = False

    def __init__(self, n: int) -> None:
        self._value, self._jacobian = np.zeros(0), np.zeros((0, n))

    def __call__(self, x: Vector) -> Vector:
        return self._value

    def jacobian(self, x: Vector) -> Matrix:
        return self._jacobian


class CountedConstraints:
    """Constraints as a method sees them: checked, remembered and always present.

    ``h(x)``, ``h.jacobian(x)``, ``g(x)``, ``g.jacobian(x)``, `lower` and `upper`
    work whatever the user gave. `values`, `jacobian` and `violations` put h and g
    into one array, with h first.
    """

    def __init__(self, constraints: Constraints | None, x0: Vector) -> None:
        given = Constraints() if constraints is None else constraints
        if not isinstance(given, Constraints):
            raise TypeError(
                f"constraints is {given!r:.60}; expected optlib.constrained."
                "Constraints. For SciPy's forms, call optlib.minimize"
            )
        check_size("the number of variables", x0.size, MAX_VARIABLES, SPARSE_SOLVER)
        self.lower, self.upper = as_limits(given.lower, given.upper, x0.size)
        self.bounded = bool(np.isfinite([self.lower, self.upper]).any())
        self.start = self.clip(x0)
        self.sizes = Scale(self.start)
        limits = np.abs(np.concatenate([self.start, self.lower, self.upper]))
        self._far = RUNAWAY * limits[np.isfinite(limits)].max(initial=1.0)
        self.h = self._counted("h", given.h, given.h_jac)
        self.g = self._counted("g", given.g, given.g_jac)
        self.functions = [c for c in (self.h, self.g) if isinstance(c, VectorFunction)]
        self.m = self.h.m + self.g.m
        check_size("the number of constraints", self.m, MAX_CONSTRAINTS, SPARSE_SOLVER)
        self.is_equality = np.arange(self.m) < self.h.m
        self._floor = np.where(self.is_equality, -np.inf, 0.0)
        by_differences = self.h.by_differences or self.g.by_differences
        #: Gradients of unit length that are this close to dependent count as such.
        self.dependence = 1e-8 if by_differences else 1e-12

    def objective(
        self, fun: Function, jac: Function | bool | None, hess: Function | None
    ) -> Objective:
        """The objective, kept inside the same bounds."""
        return Objective(
            self._inside(fun),
            self.start,
            jac=self._inside(jac),
            hess=self._inside(hess),
            lower=self.lower,
            upper=self.upper,
        )

    def begin_run(self, f: Objective, x: Vector, *, thrifty: bool) -> None:
        """Take the sizes of the variables from x, where a method starts or restarts."""
        for function in (f, *self.functions):
            function._begin_run(thrifty=thrifty)
        self.rescale(f, x)

    def rescale(self, f: Objective, x: Vector) -> None:
        """Fix `sizes` by the derivatives at x, if they are finite."""
        if self.non_finite_part(f, x) is None:
            values = np.append(f(x), self.values(x))
            slopes = np.vstack([f.gradient(x), self.jacobian(x)])
            extent = np.maximum(np.abs(x), np.abs(self.start))
            self.sizes = Scale(extent, values, slopes, width=self.upper - self.lower)

    def non_finite_part(self, f: Objective, x: Vector) -> str | None:
        """The name of the first function that is NaN or infinite at x, if one is."""
        parts = {
            "fun": f,
            "The equality constraint h": self.h,
            "The inequality constraint g": self.g,
            "The gradient (jac)": f.gradient,
            "The Jacobian of h": self.h.jacobian,
            "The Jacobian of g": self.g.jacobian,
        }
        bad = (name for name, part in parts.items() if not np.isfinite(part(x)).all())
        return next(bad, None)

    def sample(self, x: Vector) -> Vector:
        """`values` for a measurement."""
        return np.concatenate([np.zeros(0), *(c.sample(x) for c in self.functions)])

    def sample_jacobian(self, x: Vector) -> Matrix:
        """`jacobian` for a measurement."""
        parts = (c._sample_derivative(x) for c in self.functions)
        return np.concatenate([np.zeros((0, x.size)), *parts])

    def clip(self, x: Vector) -> Vector:
        """The nearest point inside the bounds."""
        return np.minimum(np.maximum(x, self.lower), self.upper)

    def values(self, x: Vector) -> Vector:
        """h(x) followed by g(x). Like `jacobian`, it may be read-only."""
        if self.h.m and self.g.m:
            return np.concatenate([self.h(x), self.g(x)])
        return self.h(x) if self.h.m else self.g(x)

    def jacobian(self, x: Vector) -> Matrix:
        """The Jacobian of `values`."""
        if self.h.m and self.g.m:
            return np.concatenate([self.h.jacobian(x), self.g.jacobian(x)])
        return self.h.jacobian(x) if self.h.m else self.g.jacobian(x)

    def signed(self, values: Vector) -> Vector:
        """`values`, with the negative entries of inequalities set to zero."""
        return np.maximum(values, self._floor)

    def violations(self, values: Vector) -> Vector:
        """By how much each of `values` breaks its constraint."""
        return np.abs(self.signed(values))

    def infeasibility(self, x: Vector) -> float:
        """The largest violation, as the relative change in x that would mend it."""
        broken = self.violations(self.values(x))
        if not np.count_nonzero(broken):
            return 0.0
        rows = np.abs(self.jacobian(x)) @ self.sizes(x)
        worst = largest((broken / (rows + broken))[broken != 0])
        return np.inf if np.isnan(worst) else worst

    def row_scale(self, x: Vector) -> Vector:
        """The size of each constraint: its value plus its change over a step."""
        rows = np.abs(self.jacobian(x)) @ self.sizes.of_step(x) + np.abs(self.values(x))
        return np.where(rows > 0, rows, 1.0)

    def is_far(self, x: Vector) -> bool:
        """Whether x is so far out that the run has left every sane problem."""
        return not largest(x) < self._far

    def falls_away(self, f: Objective, x: Vector, first: float) -> bool:
        """Whether a distant x is feasible, with f below `first` and still falling."""
        if f(x) == -np.inf:
            return self.infeasibility(x) <= FEASIBLE_FAR_OUT
        gone = np.abs(x) > 100 * np.maximum(np.abs(self.start), 1.0)
        steep = -f.gradient(x) @ (x * gone) > 1e-3 * (first - f(x)) > 0
        return bool(steep) and self.infeasibility(x) <= FEASIBLE_FAR_OUT

    def linearize(
        self, f: Objective, x: Vector, *, at: Vector | None = None
    ) -> Linearization:
        """Values and first derivatives at x. The bounds are compared with `at`."""
        return Linearization(
            x=x if at is None else at,
            gradient=f.gradient(x),
            h=self.h(x),
            h_jac=self.h.jacobian(x),
            g=self.g(x),
            g_jac=self.g.jacobian(x),
            lower=self.lower,
            upper=self.upper,
        )

    def _inside(self, function: Any) -> Any:
        """`function`, safe from a step that rounding has put past a bound."""
        if not (self.bounded and callable(function)):
            return function
        return lambda x: function(self.clip(x))

    def _counted(
        self, name: str, fun: Function | None, jac: Function | None
    ) -> VectorFunction | _Absent:
        if fun is None:
            return _Absent(self.start.size)
        return VectorFunction(
            self._inside(fun),
            self.start,
            jac=self._inside(jac),
            lower=self.lower,
            upper=self.upper,
            name=name,
        )


def lagrangian_hessian(
    f: Objective, con: CountedConstraints, x: Vector, y: Vector
) -> Matrix:
    """∇²(f + yᵀ(h, g)), as a method needs it."""
    weights: list[Any] = [1.0, *(part for part in np.split(y, [con.h.m]) if part.size)]
    H = np.zeros((x.size, x.size))
    for function, w in zip([f, *con.functions], weights, strict=True):
        function._differencer.end_thrift()
        if np.any(w):
            derivatives = Derivatives(function, x, con.sizes(x))
            H += derivatives.hessian(w, precise=function.by_differences).value
    return H
