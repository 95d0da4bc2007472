"""Translate SciPy's constraints into the book's h(x) = 0 and g(x) ≤ 0.

SciPy's "ineq" means ≥ 0. The sign turns here, and nowhere else.
"""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from optlib._scipy._options import as_arguments
from optlib.core import Multipliers, Result
from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import (
    as_bounds,
    as_derivative,
    as_limits,
    as_matrix,
    check_callable,
    choose,
    unknown,
    with_args,
)
from optlib.core._constraints import Constraints
from optlib.core._counted import Function, VectorFunction

KEYS = ("type", "fun", "jac", "args")


class Translation(NamedTuple):
    """The `limits` in the book's form, if any, and what leads back to SciPy's."""

    limits: Constraints | None = None
    jacobians: Sequence[Function] = ()  # Of each constraint as given, then the bounds.
    places: Sequence[tuple[int, ...]] = ()  # They sort the rows of g as SLSQP does.

    def restated(self, result: Result, *, trust_constr: bool) -> Result:
        """`result`, with the fields that SciPy lays out by the constraints as given."""
        if result.multipliers and [*self.places] != sorted(self.places):
            y = _Reordered(**vars(result.multipliers))
            y.order = np.lexsort(np.transpose(self.places)[::-1])
            result = dataclasses.replace(result, multipliers=y)
        if trust_constr:
            result.details["jacobians"] = [J(result.x).copy() for J in self.jacobians]
        return result


class _Reordered(Multipliers):
    __slots__ = ("order",)  # So `vars` gives only the four kinds.
    order: Vector

    def __array__(self, dtype: Any = None, copy: Any = None) -> Vector:
        return np.concatenate([-self.eq, self.ineq[self.order]], dtype=dtype)


def translate(constraints: Any, bounds: Any, x0: Vector) -> Translation:
    """The same constraints in the book's form."""
    if bounds is None and isinstance(constraints, tuple) and not constraints:
        return Translation()
    lower, upper = as_bounds(bounds, x0.size)
    bounded = np.isfinite([lower, upper]).any()
    if isinstance(constraints, Constraints):
        if not bounded:
            return Translation(constraints)
        if constraints.lower is not None or constraints.upper is not None:
            raise ValueError("bounds and constraints both hold bounds; expected one")
        return Translation(dataclasses.replace(constraints, lower=lower, upper=upper))

    equalities, inequalities = _Stack(), _Stack()
    jacobians: list[Function] = []
    places: list[tuple[Any, ...]] = []
    for i, (name, constraint) in enumerate(_named(constraints)):
        fun, jac, low, high = _as_range(name, constraint, x0.size)
        fun, start = _numeric(name, fun), np.clip(x0, lower, upper)
        c = VectorFunction(fun, start, jac=jac, lower=lower, upper=upper, name=name)
        try:
            low, high = as_limits(low, high, c.m)
        except ValueError as error:
            raise ValueError(f"in {name}, {error}") from None
        equal = np.flatnonzero(low == high)
        equalities.add(c, equal, np.ones(equal.size), low[equal])
        # A row with two finite limits is two inequalities, the lower one first.
        limits = np.column_stack([low, high])
        rows, side = np.nonzero(np.isfinite(limits) & (low < high)[:, None])
        inequalities.add(c, rows, 2.0 * side - 1.0, limits[rows, side])
        jacobians.append(c.jacobian)
        # SLSQP has the lower limits first, and puts last what also has an equality.
        places += [(equal.size > 0, i, *at) for at in zip(side, rows, strict=True)]
    if bounds is not None:
        jacobians.append(lambda x: np.eye(x.size))
    if not (bounded or equalities.parts or inequalities.parts):
        return Translation(None, jacobians)
    h, h_jac = equalities.functions()
    g, g_jac = inequalities.functions()
    ours = Constraints(h=h, h_jac=h_jac, g=g, g_jac=g_jac, lower=lower, upper=upper)
    return Translation(ours, jacobians, places)


class _Stack:
    """Rows of the form sign × (c(x) − limit), from several functions c."""

    def __init__(self) -> None:
        self.parts: list[tuple[VectorFunction, Vector, Vector, Vector]] = []

    def add(self, c: VectorFunction, rows: Vector, sign: Vector, limit: Vector) -> None:
        if rows.size:
            self.parts.append((c, rows, sign, limit))

    def functions(self) -> tuple[Function | None, Function | None]:
        """The values and the Jacobian, each None if there is nothing to give."""
        some_given = any(not c.by_differences for c, *_ in self.parts)
        jacobian = self._jacobian if some_given else None
        return self._values if self.parts else None, jacobian

    def _values(self, x: Vector) -> Vector:
        blocks = [sign * (c(x)[rows] - limit) for c, rows, sign, limit in self.parts]
        return np.concatenate(blocks)

    def _jacobian(self, x: Vector) -> Matrix:
        blocks = [s[:, None] * c.jacobian(x)[rows] for c, rows, s, _ in self.parts]
        return np.concatenate(blocks)


def _numeric(name: str, fun: Function) -> Function:
    """`fun`, refused if it returns a comparison, which would count as 0 or 1."""
    check_callable(name, fun)

    def checked(x: Vector) -> Any:
        value = fun(x)
        parts = value if isinstance(value, list | tuple) else [value]
        if any(type(p) is bool or getattr(p, "dtype", None) == "bool" for p in parts):
            raise TypeError(
                f"{name} returns True or False; expected a number. For a >= b or "
                "a == b, return a - b"
            )
        return value

    return checked


def _named(constraints: Any) -> list[tuple[str, Any]]:
    if constraints is None:
        return []
    if isinstance(constraints, Mapping | str) or not isinstance(constraints, Iterable):
        return [("constraints", constraints)]
    return [(f"constraints[{i}]", each) for i, each in enumerate(constraints)]


def _as_range(name: str, constraint: Any, n: int) -> tuple[Function, Any, Any, Any]:
    """A function c, its Jacobian, and the limits in low ≤ c(x) ≤ high."""
    if isinstance(constraint, Mapping):
        for key in constraint.keys() - KEYS:
            raise ValueError(unknown(f"key in {name}:", key, KEYS))
        kind = choose(f"type in {name}:", constraint.get("type"), ("eq", "ineq"))
        check_callable(f'{name}["fun"]', constraint.get("fun"))
        args = as_arguments(constraint.get("args", ()), constraint["fun"])
        jac = as_derivative(f"jac in {name}:", constraint.get("jac"), args)
        return with_args(constraint["fun"], args), jac, 0, 0 if kind == "eq" else None

    # SciPy's classes are known by their fields, so scipy.optimize is never imported.
    if np.any(getattr(constraint, "keep_feasible", False)):
        raise ValueError(
            f"{name} has keep_feasible=True; minimize keeps only bounds feasible. "
            "See the barrier and projection methods in optlib.constrained"
        )
    if all(hasattr(constraint, field) for field in ("A", "lb", "ub")):
        A = as_matrix(f"{name}.A", constraint.A, None, n)
        return A.dot, lambda x: A, constraint.lb, constraint.ub
    if all(hasattr(constraint, field) for field in ("fun", "jac", "lb", "ub")):
        jac = as_derivative(f"jac in {name}:", constraint.jac)
        return constraint.fun, jac, constraint.lb, constraint.ub
    raise TypeError(
        f"{name} is {constraint!r:.60}; expected a dict with a type and a fun, "
        "a LinearConstraint or a NonlinearConstraint"
    )
