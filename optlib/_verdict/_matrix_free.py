"""The model of a problem too large for its Hessian, in O(n) memory."""

import math

import numpy as np

from optlib._verdict._conditions import MULTIPLIER_RTOL
from optlib._verdict._model import Model, Problem
from optlib.core._arrays import EPS, Vector, generic_direction, is_finite, largest, norm
from optlib.core._differences import FORWARD_STEP, RELATIVE_STEP
from optlib.core._scale import Scale

# Conjugate gradients stop at this relative residual, about the error of a product.
CG_RTOL = 1e-6
# They take this many steps from a generic vector, to meet what the gradient hides. Each
# costs a gradient, and much fewer would seldom meet the weakest curvature.
GENERIC_STEPS = 10
# For Newton's step they take at most this many, and two for each gradient of the run,
# so that an examination costs in proportion to the run.
CG_STEPS = 200
# No entry of the diagonal is taken to be more than this many times below their mean. It
# comes from one product, whose terms may cancel by chance.
MAX_DIAGONAL_RATIO = 10
# A product errs by this many relative steps: one, with room for a large third
# derivative. A negative curvature must exceed that error by as much again.
HESSP_ERROR_FACTOR = 10


class MatrixFreeModel(Model):
    """Conjugate gradients in the variables x / size, noting the curvatures met.

    Of all directions the model knows only the weakest of those, and a generic one.
    It takes no constraints but bounds, which are active `within` a relative distance.
    """

    def __init__(self, problem: Problem, x: Vector, within: float) -> None:
        super().__init__(problem, x)
        f, generic = self.f, generic_direction(x.size)
        spent = f.nfev // x.size if f.by_differences else f.njev
        self._h = RELATIVE_STEP if f.by_differences else FORWARD_STEP
        g = f._sample_derivative(x) if f.by_differences else f.gradient(x)
        self.gradient = g
        # One product gives the diagonal roughly. Its mean guards against cancelling.
        h = self._h * np.maximum(np.abs(x), f.size) * generic
        rough = np.abs(self._change(h) * h)
        diagonal = np.maximum(rough, rough.mean() / MAX_DIAGONAL_RATIO) / (h * h)
        scale = Scale(self.extent, np.array([self.value]), g[None], diagonal[None])
        self.size = size = scale(x)
        self.steps, self.gradient_error = self._h * size, np.broadcast_to(0.0, g.shape)
        del h, rough, scale  # With millions of variables, each counts.
        self.gradient_size, pull, to_bounds = diagonal * size, -g * size, np.zeros(1)
        if con := self.con:
            blocked = con.blocks(x, g, within * size)
            held = blocked & (np.abs(g) > MULTIPLIER_RTOL * self.gradient_size)
            self.free = ~held & (con.upper - con.lower > 2 * self.steps)
            self.binding = held[blocked]
            to_bounds = (con.clip(x - np.sign(g) * size) - x) * ~self.free
            pull, generic = pull * (self.free & ~blocked), generic * self.free

        self.grain = 4 * EPS**2 * float(diagonal @ x**2)
        self._weakest, self._least, self.terms = generic, math.inf, 0.0
        self._solve(generic, GENERIC_STEPS)
        self.step = self._solve(pull, CG_STEPS + 2 * spent) * size + to_bounds
        self.gain = abs(float(g @ self.step)) / 2
        self.positive = self.flat = np.zeros((x.size, 0))
        self.finite = is_finite(self.step) and is_finite(g)
        if not self.free.any():
            return
        self.finite &= math.isfinite(self._least)
        v, error = self._weakest * size, HESSP_ERROR_FACTOR * self._h * self.terms
        if self._least > error:
            self.positive = np.array([v, generic * size]).T
            self.positive /= np.sqrt([self._least, abs(self.curvature(generic * size))])
        else:
            self.flat = v[:, None] / self.length(v)
            self.concave = self._least < -HESSP_ERROR_FACTOR * error

    def times(self, d: Vector) -> Vector:
        return self._times(d / self.size) / self.size

    def _times(self, u: Vector) -> Vector:
        h = self._h / (largest(u) or 1.0)
        return self._change(h * u * self.size) * self.size / h

    def _change(self, move: Vector) -> Vector:
        """That of the gradient. A variable with no room for the move goes backward."""
        gradient, z = self.f._sample_derivative, self.x + move
        if self.con is None:
            return gradient(z) - self.gradient
        back = move * (self.inside(z) != z)
        behind = gradient(self.x - back) if back.any() else self.gradient
        return (gradient(self.x + (move - back)) - behind) * self.free

    def _solve(self, b: Vector, steps: int) -> Vector:
        """H⁻¹b. Any residual is taken to lie where the curvature is least."""
        s, r, d = np.zeros_like(b), b.copy(), b.copy()
        left = first = norm(b)
        for _ in range(steps if first else 0):
            u = d / norm(d)
            curvature = float(u @ (Hu := self._times(u)))
            self.terms = max(self.terms, abs(curvature))
            if not curvature >= self._least:
                self._weakest, self._least = u, curvature
            if not curvature > 0:
                break
            a = r @ u / curvature
            s += a * u
            r -= a * Hu
            left, before = norm(r), left
            if left <= CG_RTOL * first:
                break
            d *= (left / before) ** 2
            d += r
        return s + r / max(abs(self._least), self._h * self.terms, 1e-300)
