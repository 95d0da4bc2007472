"""The one measured Hessian, with a bound on the error of each entry.

It is the user's if there is one, and otherwise comes from differences of the gradient
or from second differences of values. No measurement changes what a method will read.
"""

import itertools
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from optlib.core._arrays import EPS, Matrix, Vector, generic_direction
from optlib.core._counted import Counted
from optlib.core._differences import (
    FORWARD_STEP,
    RELATIVE_STEP,
    SMALL,
    Axis,
    Difference,
    Sampler,
    beside,
    curvatures,
    measure_noise,
    slopes,
)

# A difference errs by about this many times its relative step, or that step's square.
NONLINEARITY = 2.0
# No second difference moves a variable by more than this part of its size.
LONGEST_STEP = 1e-2
# A variable above this may be large only by an offset, and spoil a forward difference.
OFFSET = 1e3
# Noise is sampled over moves this many times shorter than a difference's step.
NOISE_SHORTER = 50
# The user's second derivatives are exact but for the rounding of a few operations.
GIVEN_ERROR = 16 * EPS


class Measured(NamedTuple):
    """An estimate and how far off it may be."""

    value: Vector
    error: Vector


class Derivatives:
    """The derivatives at x of a number or a vector, for variables of a given size.

    Attributes
    ----------
    first : array
        The gradient or the Jacobian.
    steps : array
        How far each variable moved to measure them.
    """

    def __init__(
        self,
        function: Counted,
        x: Vector,
        size: Vector,
        columns: list[Difference] | None = None,
    ) -> None:
        self.function, self.x, self.size, self.value = function, x, size, function(x)
        self.by_values = function.by_differences
        if self.by_values:
            self.columns = columns or function._central_differences(x, size)
            self.first = slopes(self.columns)
            self.steps = np.array([column.step for column in self.columns])
            implied = self.steps / RELATIVE_STEP
            self.size = np.where(size < SMALL, implied, size) + 1e-300
        else:
            self.first, self.steps = function._derivative(x), FORWARD_STEP * size

    @cached_property
    def noise(self) -> Any:
        """The error in each value. It is measured if differences depend on it."""
        noise = EPS * np.abs(self.value)
        if self.by_values:
            sides = np.array([sum(c.steps) or c.steps[0] for c in self.columns])
            d = sides * np.abs(generic_direction(sides.size)) / NOISE_SHORTER
            if np.ndim(noise):  # An entry that never moves is exact.
                noise = noise * np.any([c.changes for c in self.columns], axis=(0, 1))
            noise = noise + measure_noise(self.function.sample, self.x, self.value, d)
        return noise

    @property
    def diagonal(self) -> Vector:
        """The second derivatives along the axes, or zeros if they are not yet known."""
        return curvatures(self.columns) if self.by_values else 0 * self.first

    @property
    def first_error(self) -> Vector:
        """A bound on the error in each entry of `first`, beyond rounding."""
        error = np.zeros_like(self.first)
        if self.by_values:
            steps = np.where(self.steps > 0, self.steps, np.inf)
            error += np.multiply.outer(self.noise, 1 / steps)
            error += NONLINEARITY * RELATIVE_STEP * np.abs(self.diagonal) * self.steps
        return error

    def hessian(
        self, weights: Any = 1.0, *, free: Vector | None = None, precise: bool = False
    ) -> Measured:
        """The Hessian of weightsᵀ·function, at least among the `free` variables.

        It costs n gradients or n²/2 values, and twice as many if it is `precise`.
        """
        if (given := self.function._given_hessian(self.x)) is not None:
            return Measured(given, GIVEN_ERROR * np.abs(given))
        if self.by_values:
            H, noise, share = self._from_values(weights, free, precise)
        else:
            H, noise, share = self._from_gradients(weights, free, precise)
        H, gap = (H + H.T) / 2, np.abs(H - H.T) / 2
        # A third derivative that couples two variables is as large as either curvature.
        bends = np.abs(H.diagonal()) * self.size**2
        terms = np.maximum.outer(bends, bends) / np.outer(self.size, self.size)
        truncation = np.maximum.outer(share, share) * np.maximum(terms, np.abs(H))
        return Measured(H, (noise + noise.T) / 2 + gap + NONLINEARITY * truncation)

    def _from_gradients(
        self, weights: Any, free: Vector | None, precise: bool
    ) -> tuple[Matrix, ...]:
        """The rows of the Hessian, their noise, and their relative truncation."""

        def gradient(z: Vector) -> Vector:
            return np.dot(weights, self.function._sample_derivative(z))

        x, g = self.x, np.dot(weights, self.first)
        H, share = np.zeros((x.size, x.size)), np.full(x.size, FORWARD_STEP)
        used = np.arange(x.size) if free is None else np.flatnonzero(free)
        for i in [] if used.size > 1 and self._is_linear else used.tolist():
            axis, size = Axis(gradient, x, g, i, self.function._box), self.size.item(i)
            if precise or abs(x[i]) > OFFSET:
                found = axis.central(size)
                H[i], share[i] = found.slope, RELATIVE_STEP**2
                self.steps[i] = found.step or self.steps[i]
            else:
                H[i] = axis.forward(FORWARD_STEP * size)
        terms = np.dot(np.abs(weights), np.abs(self.first)) + np.abs(H) @ np.abs(x)
        return H, EPS * terms / self.steps[:, None], share

    @cached_property
    def _is_linear(self) -> bool:
        """Whether the derivative is the same at the last points and beside x."""
        function, (lower, upper) = self.function, self.function._box
        seen = [k.derivative for k in function._recent if k.derivative is not None]
        if len(seen) < 2 or not all(np.array_equal(g, self.first) for g in seen):
            return False
        box = (-np.inf, np.inf) if lower is None else (lower, upper)
        z = beside(self.x, RELATIVE_STEP * self.size, *box)
        same = np.array_equal(function._sample_derivative(z), self.first)
        return same and bool((z != self.x).all())

    def _from_values(
        self, weights: Any, free: Vector | None, precise: bool
    ) -> tuple[Matrix, ...]:
        """The same from values. Each pair of variables adds one to the gradient's."""

        def change(z: Vector) -> float:
            return np.dot(weights, self.function.sample(z) - self.value)

        n, noise = self.x.size, float(np.dot(np.abs(weights), self.noise))
        used = np.flatnonzero(self.steps * (True if free is None else free)).tolist()
        H, lengths, share = np.zeros((n, n)), np.full(n, np.inf), np.zeros(n)
        sides: dict[int, list[tuple[float, float]]] = {}
        for i in used:
            found, share[i] = self._parabola(change, i, weights, noise, precise)
            H[i, i], lengths[i] = found.curvature, found.step
            self.steps[i] = found.step
            sides[i] = list(zip(found.steps, found.changes, strict=True))[: 1 + precise]
        for i, j in itertools.combinations(used, 2):
            estimates = []
            for (a, da), (b, db) in zip(sides[i], sides[j], strict=True):
                z = self.x.copy()
                z[i] += a
                z[j] += b
                estimates.append((change(z) - da - db) / (a * b))
            H[i, j] = H[j, i] = sum(estimates) / len(estimates)
        return H, 2 * noise / np.outer(lengths, lengths), share

    def _parabola(
        self, change: Sampler, i: int, weights: Any, noise: float, precise: bool
    ) -> tuple[Difference, float]:
        """Variable i's parabola, from a longer step if noise calls for one."""
        column = self.columns[i]
        parts = column.slope, column.curvature, *column.changes
        slope, curvature, *changes = (np.dot(weights, part) for part in parts)
        found = Difference(slope, curvature, column.steps, (changes[0], changes[1]))
        size = min(max(self.size[i], column.step), column.step / RELATIVE_STEP)
        terms = (abs(slope) + abs(curvature) * size) * size
        best = min((noise / terms) ** (1 / (3 + precise)), LONGEST_STEP) if terms else 0
        if precise or best * size > 3 * column.step:
            longer = Axis(change, self.x, 0.0, i, self.function._box)
            found = longer.three_points(max(best * size, column.step))
        two_sided = precise and found.steps[0] * found.steps[1] < 0
        return found, (found.step / size) ** (1 + two_sided)
