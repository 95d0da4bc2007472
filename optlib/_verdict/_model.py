"""What the derivatives say about one point."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optlib._verdict._conditions import ActiveSet
from optlib.core._arrays import EPS, Matrix, Vector, largest
from optlib.core._constraints import CountedConstraints
from optlib.core._counted import Counted
from optlib.core._differences import measure_noise
from optlib.core._hessian import Derivatives
from optlib.core._kuhn_tucker import KuhnTucker
from optlib.core._objective import Objective
from optlib.core._scale import Scale

# The rounding of an f that is the sum of many terms.
ROUNDING = 100 * EPS
# Four values tell the noise only roughly, so a change counts from this many times it.
NOISE_FACTOR = 30.0
# At this signal-to-noise ratio a change is known to three digits, enough to measure it.
# It also serves as the factor by which one quantity dwarfs another.
HIGH_SNR = 1000.0
# Over a relative move this short, any smooth f is a parabola to rounding.
NOISE_STEP = 1e-9
# Noise is measured this many times inside the distance over which f doubles. A parabola
# has risen there by 1e-4 of f, so the noise is still that of the floor.
NOISE_STEP_RATIO = 100


@dataclass(frozen=True, eq=False)
class Problem:
    """f, its constraints if it has any, and the start of the run with its value."""

    f: Objective
    con: CountedConstraints | None
    start: Vector
    start_value: float
    #: The sizes of the variables at the start, for a method that may have constraints
    #: other than bounds. Without them the model of a large problem is matrix-free.
    scale: Scale | None = None
    #: A fit knows a better way to the derivatives of its f.
    derivatives: Callable[[Counted, Vector, Vector], Derivatives] = Derivatives


class Model(ABC):
    """The quadratic model of the Lagrangian, on the strongly active constraints.

    Directions are in the units of x, and are the columns of their matrices.
    """

    size: Vector  # Of each variable.
    steps: Vector  # Those that measured the Hessian.
    gradient: Vector  # Of f + yᵀ(h, g).
    gradient_error: Vector
    gradient_size: Vector  # Of the terms that cancel in ∇f, even where ∇f vanishes.
    step: Vector  # Newton's, with each curvature taken as positive.
    gain: float  # What it would take off f.
    terms: float  # The largest change in f when a variable changes by its size.
    grain: float  # The change in f that rounding x makes, at a minimizer.
    positive: Matrix  # Conjugate directions of curvature 1, the longest first.
    flat: Matrix  # The others, of relative length 1.

    def __init__(self, problem: Problem, x: Vector) -> None:
        self.problem, self.f, self.con, self.x = problem, problem.f, problem.con, x
        self.value = self.f(x)
        self.height = abs(self.value) + abs(problem.start_value - self.value)
        self.extent = np.maximum(np.abs(x), np.abs(problem.start))
        self.noise = EPS * abs(self.value)
        self.constraint_noise = 0.0  # Its share from h and g.
        self.finite = True
        self.by_values = self.f.by_differences
        self.free = np.ones(x.size, dtype=bool)  # The variables that no bound holds.
        #: Whether the first flat direction has a negative curvature beyond doubt.
        self.concave = False
        #: The slope along the flat directions, less its error, for a relative move.
        self.flat_slope = 0.0
        #: The part of the `gain` along curvatures that values did not confirm.
        self.flat_gain = 0.0
        self.active: ActiveSet | None = None
        #: Which of the active constraints are strongly so.
        self.binding = np.zeros(0, dtype=bool)
        self.held = self.binding  #: The same, as a mark on each of h and g.
        self.y = self.levels = np.zeros(0)  # The multipliers and the values of h and g.

    @abstractmethod
    def times(self, d: Vector) -> Vector:
        """∇²L d."""

    def curvature(self, d: Vector) -> float:
        return float(d @ self.times(d))

    @cached_property
    def newton_point(self) -> tuple[Vector, float, Vector]:
        """Where Newton's step ends, the Lagrangian there, and the model's gradient."""
        z = self.inside(self.x + self.step)
        if np.array_equal(z, self.x):
            return z, self.value, self.gradient
        return z, self.lagrangian(z), self.gradient + self.times(z - self.x)

    def residuals(self) -> KuhnTucker:
        """The Kuhn–Tucker residuals, each relative to the terms that make it up."""
        assert self.active is not None
        return self.active.residuals(self.gradient_size)

    def length(self, move: Vector) -> float:
        """The largest entry of `move`, each in units of its variable's size."""
        return largest(move / self.size)

    def inside(self, z: Vector) -> Vector:
        return z if self.con is None else self.con.clip(z)

    def lagrangian(self, z: Vector) -> float:
        """f(z) + yᵀ(c(z) − c(x)), which is f where the active constraints hold."""
        value, y = self.f.sample(z), self.y
        if self.con is not None and y.any():
            value += float(y @ (self.con.sample(z) - self.levels))
        return value if math.isfinite(value) else math.inf

    def noise_at(self, z: Vector, value: float, move: Vector) -> float:
        """The noise in the `value` at z, from a small part of a `move` from there.

        It is zero if the Lagrangian does not change at all.
        """
        d = move / HIGH_SNR
        # On the wall of a narrow valley the noise is far above that on its floor.
        floor = math.sqrt(abs(value) / (self.terms or math.inf)) / NOISE_STEP_RATIO
        step = min(max(floor, NOISE_FACTOR * EPS), NOISE_STEP)
        short = d * min(1.0, step / (self.length(d) or 1.0))
        noise = measure_noise(self.lagrangian, z, value, short)
        return float(noise or measure_noise(self.lagrangian, z, value, d))

    def distrust(self, columns: Vector) -> None:
        """Count these of the `positive` directions as flat."""
        V = self.positive[:, columns]
        self.flat_gain += float(np.sum((self.gradient @ V) ** 2)) / 2
        lengths = np.abs(V / self.size[:, None]).max(axis=0)
        self.flat = np.hstack([self.flat, V / lengths])
        self.positive = self.positive[:, ~columns]

    def distrust_long_steps(self, limit: float) -> None:
        """Leave to the probe the directions in which Newton's step exceeds `limit`."""
        steps = self.positive * (self.gradient @ self.positive)
        long = np.abs(steps / self.size[:, None]).max(axis=0) > limit
        self.step = self.step + steps[:, long].sum(axis=1)
        self.distrust(long)

    def distrust_derivatives(self) -> None:
        """Leave every direction to the probe."""
        self.distrust(np.ones(self.positive.shape[1], dtype=bool))
        self.flat_slope = largest(self.gradient @ self.flat)
        # An f that is below even the false gain is as good as zero.
        self.flat_gain = abs(self.value) * (abs(self.value) < self.gain)
        self.step, self.gain = 0 * self.step, 0.0
