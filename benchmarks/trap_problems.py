"""Points that pass for minimizers and are not, and minimizers that look like traps.

Each function takes complex arguments, so that a complex step gives exact derivatives.
The data of the fits are simulated.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from optlib.core._arrays import Vector

Function = Callable[[Vector], Any]


@dataclass(frozen=True)
class Case:
    """f, or the residuals of f = ‖r‖², with a start and a stationary `point`.

    `minimum` is the value at every local minimizer, or None if there is none. The
    point is one of those if it has that value, and otherwise it is a trap.
    """

    name: str
    start: Any
    point: Any
    minimum: float | None
    f: Function | None = None
    r: Function | None = None
    unit: float = 1.0

    def fun(self, x: Vector) -> Any:
        if self.f is not None:
            return self.f(x)
        assert self.r is not None
        return np.sum(np.square(self.r(x)))

    def jac(self, x: Vector) -> Vector:
        return complex_step(self.fun, x)

    def is_minimizer(self, x: Vector) -> bool:
        if self.minimum is None:
            return False
        return bool(abs(self.fun(x) / self.unit - self.minimum) <= 1e-8)


def complex_step(function: Function, x: Vector) -> Vector:
    """The gradient or the Jacobian, exact to rounding."""
    columns = [np.imag(function(z)) for z in x + 1e-60j * np.eye(x.size)]
    return np.transpose(columns) * 1e60


def _hinge(t: Any) -> Any:
    return np.where(np.real(t) > 0, t, 0)


def _softplus(t: Any) -> Any:
    e = np.exp(np.where(np.real(t) > 0, -t, t))
    return _hinge(t) + np.where(np.abs(e) < 1e-8, e, np.log(1 + e))


_SEPARABLE = np.array([[1.0, 2.0], [2.0, 0.5], [1.5, -0.4], [-0.3, 1.2]])
_T, _HOURS = np.linspace(0, 4, 50), np.array([60.0, 200, 400, 800, 1600])

TRAPS = [
    Case("saddle", [1, 0], [0, 0], 0, r=lambda x: [x[0], x[1] ** 2 - 1]),
    Case("inflection", [1, 1], [0, 0], None, lambda x: x[0] ** 3 + x[1] ** 2),
    Case(
        "lower along a curve",
        [0, 1],
        [0, 0],
        None,
        lambda x: (x[1] - x[0] ** 2) * (x[1] - 2 * x[0] ** 2),
    ),
    Case(
        "lower between the axes",
        [1, 0],
        [0, 0],
        None,
        lambda x: x[0] ** 4 + x[1] ** 4 - 3 * x[0] ** 2 * x[1] ** 2,
    ),
    Case(
        "asymptote", [0, 0], [158, 1], None, r=lambda x: [np.exp(-x[0] / 2), x[1] - 1]
    ),
    Case(
        "asymptote above zero",
        [0, 0],
        [60, 1],
        None,
        r=lambda x: [1 + np.exp(-x[0]), x[1] - 1],
    ),
    Case(
        "separable classes",
        [0, 0],
        [900, 900],
        None,
        lambda w: _softplus(-_SEPARABLE @ w).sum(),
    ),
    Case(
        "endless valley",
        [1, 1, 1],
        [-9573, -10395, -3e-5],
        0,
        r=lambda p: p[0] - p[1] * np.exp(-p[2] * _T) - 823.5 + 5.3 * np.exp(-8.2 * _T),
    ),
    Case(
        "parameter without effect",
        [1, 1, 1],
        [1, 1, 20 + 80 * np.exp(-_HOURS / 400).mean()],
        0,
        r=lambda p: (
            p[0] * np.exp(-_HOURS / p[1]) + p[2] - 80 * np.exp(-_HOURS / 400) - 20
        ),
    ),
    Case(
        "distant well",
        [0, 0],
        [1, 0],
        -1,
        lambda x: (x[0] - 1) ** 2 - np.exp(-((x[1] - 10) ** 2)),
    ),
]
MINIMIZERS = [
    Case("quartic", [1, -0.6], [0, 0], 0, r=lambda x: x**2),
    Case("quartic floor", [1, 0.5], [0, 1], 1, r=lambda x: [1, x[0], (x[1] - 1) ** 2]),
    Case("line", [3, 2], [2, -1], 0, r=lambda x: [x[0] + x[1] - 1]),
    Case("circle", [1, 0.5], [1.2, 1.6], 0, r=lambda x: [x @ x - 4]),
    Case(
        "squared hinge",
        [0, 0],
        [1.5, 1.5],
        0,
        r=lambda w: _hinge(1 - _SEPARABLE @ w),
    ),
    Case(
        "product of parameters",
        [1, 1],
        [4, 0.5],
        2,
        r=lambda p: p[0] * p[1] - np.array([1, 3]),
    ),
    Case("unused variable", [3, 2, 1], [1, 2, 4], 0, r=lambda x: x[::2] - [1, 4]),
    Case(
        "curved quartic valley",
        [1, 2],
        [0, 0],
        0,
        r=lambda x: [x[1] - x[0] ** 2, x[0] ** 2],
    ),
]
TWINS = ["plain", "rotated", "shifted", "rescaled", "all three"]


def twin(case: Case, kind: str, seed: int = 0) -> Case:
    """The same problem in the variables y = units · (Q x + shift), and f rescaled."""
    rng, n = np.random.default_rng(seed), len(case.start)
    Q, shift, units, unit = np.eye(n), np.zeros(n), np.ones(n), 1.0
    if kind in ("rotated", "all three"):
        Q = np.linalg.qr(rng.normal(size=(n, n)))[0]
    if kind in ("shifted", "all three"):
        shift = 10 * rng.normal(size=n)
    if kind in ("rescaled", "all three"):
        units, unit = 10 ** rng.uniform(-2, 2, n), 10 ** rng.uniform(-8, 8)

    def moved(function: Function | None, factor: float) -> Function | None:
        if function is None:
            return None
        return lambda y: factor * np.asarray(function((y / units - shift) @ Q))[()]

    return replace(
        case,
        start=units * (Q @ case.start + shift),
        point=units * (Q @ case.point + shift),
        f=moved(case.f, unit),
        r=moved(case.r, unit**0.5),
        unit=unit,
    )
