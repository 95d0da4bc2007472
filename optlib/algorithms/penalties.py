"""Constraints traded for a sequence of problems without them (Chapter 20).

The weight c is a number, or an array with a weight for each constraint. Each later
iterate notes its `weight`, its `multipliers`, and the stopping test's `error`.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from . import basics, quasi_newton
from .basics import FeasibleSet, Iterate, Smooth, Vector


def violations(con: FeasibleSet, x: Vector, shift: Any = 0.0) -> Vector:
    """h + shift, followed by the positive part of g + shift."""
    v, m = con.values(x) + shift, len(con.h(x))
    return np.append(v[:m], np.maximum(v[m:], 0))


def penalized(
    f: Smooth, con: FeasibleSet, c: Any, *, power: float = 2.0, shift: Any = 0.0
) -> Smooth:
    """f + Σ cᵢ vᵢʳ / r, where vᵢ is the size of violation i and the power r > 1."""

    def value(x: Vector) -> float:
        return f(x) + np.sum(c * abs(violations(con, x, shift)) ** power) / power

    def gradient(x: Vector) -> Vector:
        v = violations(con, x, shift)
        return f.gradient(x) + c * np.sign(v) * abs(v) ** (power - 1) @ con.jacobian(x)

    return basics.Smooth(value, gradient)


def penalty_method(
    f: Smooth,
    con: FeasibleSet,
    x: Vector,
    *,
    c: Any = 1.0,
    growth: float = 10.0,
    power: float = 2.0,
) -> Iterator[Iterate]:
    """Minimize f + cP for ever larger weights c, and pass over those too small."""
    yield Iterate(x)
    for _ in range(200):
        found = quasi_newton.local_minimizer(penalized(f, con, c, power=power), x)
        if found is not None:
            x, v = found, violations(con, found)  # 1. The minimizer of f + cP.
            y = c * np.sign(v) * abs(v) ** (power - 1)
            yield Iterate(x, weight=c, multipliers=y, error=max(abs(v)))  # 2. Test it.
        c = growth * c


def barrier_terms(g: Vector, kind: str) -> tuple[Vector, Vector]:
    """The terms of the "log" or the "inverse" barrier, and their slopes in g."""
    return (-np.log(-g), -1 / g) if kind == "log" else (-1 / g, 1 / g**2)


def barrier_method(
    f: Smooth,
    con: FeasibleSet,
    x: Vector,
    *,
    c: Any = 1.0,
    growth: float = 10.0,
    kind: str = "log",
) -> Iterator[Iterate]:
    """Minimize f + B/c for ever larger c. It takes only g, and an x with g(x) < 0."""

    def value(x: Vector) -> float:
        g = con.g(x)
        return f(x) + np.sum(barrier_terms(g, kind)[0] / c) if all(g < 0) else np.inf

    def gradient(x: Vector) -> Vector:
        return f.gradient(x) + barrier_terms(con.g(x), kind)[1] / c @ con.g.jacobian(x)

    yield Iterate(x)
    total = basics.Smooth(value, gradient)
    while (found := quasi_newton.local_minimizer(total, x)) is not None:  # 1. Minimize.
        x, g = found, con.g(found)
        mu = barrier_terms(g, kind)[1] / c  # 2. The multipliers, and the test.
        error = max(abs(np.append(mu * g, con.h(x))))  # No barrier can mend h.
        yield Iterate(x, weight=c, multipliers=mu, error=error)
        c = growth * c


def multiplier_method(
    f: Smooth,
    con: FeasibleSet,
    x: Vector,
    *,
    y: Any = 0.0,
    c: Any = 1.0,
    growth: float = 10.0,
    always: bool = False,
) -> Iterator[Iterate]:
    """Correct y = (λ, μ) after each minimization. Raise c as needed, or `always`."""
    yield Iterate(x)
    last_change = np.inf
    for _ in range(1000):
        augmented = penalized(f, con, c, shift=y / c)
        found = quasi_newton.local_minimizer(augmented, x)  # 1. Minimize.
        if found is None:
            if growth == 1:
                return
            c = growth * c
            continue
        x, y_old = found, y
        y = c * violations(con, x, y / c)  # 2. λ + c h, and (μ + c g)⁺.
        change = np.linalg.norm((y - y_old) / c)
        yield Iterate(x, weight=c, multipliers=y, error=change)  # 3. Test, and raise c.
        if always or change > max(last_change / 4, 1e-10):  # Less is only rounding.
            c = growth * c
        last_change = float(change)
