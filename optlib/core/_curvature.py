"""The quadratic model of f at a point, as far as a verdict needs it."""

import math
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy.linalg.blas import idamax
from scipy.linalg.lapack import dsyevd

from optlib.core._arrays import EPS, Matrix, Vector, is_finite, norm
from optlib.core._functions import Objective

# Up to this many variables the whole Hessian is measured.
ALWAYS_DENSE = 100
# Above this many it is only multiplied by vectors. In between it is formed if the user
# supplies it, or if exact gradients show it to be singular at a point that may pass.
NEVER_DENSE = 1000

# A direction v, with its curvature vᵀHv.
Axis: TypeAlias = tuple[Vector, float]


@dataclass(slots=True)
class Model:
    """What the derivatives of f say about the point x."""

    x: Vector
    g: Vector
    step: Vector  # Newton's step, with every curvature taken as positive.
    diagonal: Vector  # The size of the curvature along each axis.
    size: Vector  # The size of each variable, which is above 0 even where x is 0.
    weak: list[Axis]  # The flattest directions. A curvature too small to tell is 0.
    concave: Axis | None  # A direction whose curvature is negative beyond doubt.
    hessian: Matrix | None = None
    inverse: Matrix | None = None
    walls: Matrix | None = None  # If H is singular, W Wᵀ inverts the rest of it.

    @property
    def singular(self) -> bool:
        """Whether some curvature is too small to tell from 0."""
        return self.weak[0][1] == 0

    @property
    def gain(self) -> float:
        """How much lower f is after Newton's step."""
        return -float(self.g.dot(self.step)) / 2

    def length(self, move: Vector) -> float:
        """The largest entry of `move`, each in units of its variable's size."""
        relative = move / self.size
        return abs(relative.item(idamax(relative)))

    def moved_to(self, x: Vector, g: Vector) -> "Model | None":
        """The model at a point close by, if it foretells the gradient there."""
        if self.inverse is None:
            return None
        move = self.length(x - self.x)
        miss = self.length(x - self.x - self.inverse.dot(g - self.g))
        if not (miss <= move / 10 and move < 1e-3):
            return None
        return replace(self, x=x, g=g, step=-self.inverse.dot(g))


def generic_direction(n: int) -> Vector:
    """A fixed vector with entries of size 0.5 to 1 and no pattern to exploit."""
    return _SHORT[:n].copy() if n <= _SHORT.size else _patternless(n)


def _patternless(n: int) -> Vector:
    spread = (np.arange(1, n + 1) * 0.6180339887498949) % 1.0
    return np.where(spread < 0.5, spread - 1.0, spread)


_SHORT = _patternless(100)


def accuracy(f: Objective) -> float:
    """The relative error of a measured Hessian, and the step that measures it."""
    return EPS ** (1 / 3) if f.by_differences else EPS**0.5


def quadratic_model(f: Objective, x: Vector, start: Vector) -> Model | None:
    """Measure the curvature of f at x. None if it is not finite there."""
    value, g = f._value_and_gradient(x)
    extent = np.maximum(np.abs(x), np.abs(start))
    if x.size > (NEVER_DENSE if f.has_hessian else ALWAYS_DENSE):
        model = _matrix_free_model(f, x, g, value, extent)
        doubtful = model and model.singular and model.length(model.step) < 1e-3
        if not doubtful or x.size > NEVER_DENSE or f.by_differences:
            return model
    if f.has_hessian or f.by_differences:
        H = f.hessian(x)
        size = _sizes(x, value, np.abs(H.diagonal()), extent)
    else:
        H, size = _forward_hessian(f, x, g, value, extent)
    return _dense_model(x, g, H, size, accuracy(f)) if is_finite(H) else None


def _sizes(x: Vector, value: float, diagonal: Vector, extent: Vector) -> Vector:
    """|x|, but for a variable near zero, how far it must go to matter, up to 1.

    To matter is to change f by as much as f itself, or as the other variables do.
    """
    height = abs(value) + diagonal.dot(extent * extent)
    reach = np.sqrt(height / diagonal) if height else 1.0
    return np.maximum(np.abs(x), np.fmin(reach, 1.0))


def _forward_hessian(
    f: Objective, x: Vector, g: Vector, value: float, extent: Vector
) -> tuple[Matrix, Vector]:
    """The Hessian from n more gradients, and the sizes of the variables.

    The steps depend on the sizes, and the sizes on the Hessian, so a row is measured
    again if its step proves to be far out of scale.
    """
    H, guess = np.empty((x.size, x.size)), np.maximum(np.abs(x), f.size)
    rows, h = list(range(x.size)), accuracy(f)
    for _ in range(4):
        for i in rows:
            for side in (h, -h):  # The second is for the edge of the domain.
                y = x.copy()
                y[i] += side * guess[i]
                H[i] = (f.gradient(y) - g) / (y[i] - x[i])
                if math.isfinite(H[i, i]):
                    break
        size = _sizes(x, value, np.abs(H.diagonal()), extent)
        ratios = (guess / size).tolist()
        if not (rows := [i for i, r in enumerate(ratios) if r < 1e-3 or r > 1e3]):
            break
        guess[rows] = size[rows]
    return (H + H.T) / 2, size


def _dense_model(x: Vector, g: Vector, H: Matrix, size: Vector, error: float) -> Model:
    """Diagonalize H in the variables x / size, so that all units drop out."""
    values, vectors, floor = _spectrum(H, size, error)
    weak, concave, walls = [(vectors[:, 0], values[0])], None, None
    if values[0] < 10 * floor:
        flat = np.count_nonzero(values < 10 * floor)
        weak = [(v, 0.0) for v in vectors.T[:flat]]
        walls = vectors[:, flat:] / np.sqrt(values[flat:])
        # With entries of at most 1, H shows the curvatures that those units drown.
        scale = _equilibrate(H * size * size[:, None]) * size
        values, vectors, floor = _spectrum(H, scale, error)
        concave = (vectors[:, 0], values[0]) if values[0] < -100 * floor else None
        values = np.maximum(np.abs(values), floor)
    inverse = (vectors / values).dot(vectors.T)
    step, diagonal = -inverse.dot(g), np.abs(H.diagonal())
    return Model(x, g, step, diagonal, size, weak, concave, H, inverse, walls)


def _spectrum(H: Matrix, scale: Vector, error: float) -> tuple[Vector, Matrix, float]:
    """The eigenvalues of H in these units, its axes, and the least that counts."""
    values, vectors, _ = dsyevd(H * scale * scale[:, None])
    floor = error * (max(-values[0], values[-1]) or EPS)
    return values, vectors * scale[:, None], floor


def _equilibrate(H: Matrix) -> Vector:
    """The scaling that gives H a unit diagonal if it is positive definite."""
    diagonal = np.abs(H.diagonal())
    if not diagonal.all():
        diagonal = np.where(diagonal > 0, diagonal, np.abs(H).max() or 1.0)
    return 1 / np.sqrt(np.maximum((H * (H / diagonal)).max(axis=1), diagonal))


def _matrix_free_model(
    f: Objective, x: Vector, g: Vector, value: float, extent: Vector
) -> Model | None:
    """Explore the Hessian by conjugate gradients, in O(n) memory.

    Solving for Newton's step may cost twice as many gradients as the run so far.
    """
    generic = generic_direction(x.size)
    guess = np.maximum(np.abs(x), f.size)
    h = accuracy(f) * guess * generic
    # One product gives the diagonal roughly, and its mean guards against cancelling.
    rough = np.abs((f.gradient(x + h) - g) * h)
    diagonal = np.maximum(rough, rough.mean() / 10) / (h * h)
    size = _sizes(x, value, diagonal, extent)
    explorer = _Explorer(f, x, g, size)
    spent = f.nfev // (2 * x.size) if f.by_differences else f.njev
    explorer.solve(generic, 10)  # For the directions that the gradient hides.
    step = explorer.solve(-g * size, 200 + 2 * spent) * size
    if not (np.isfinite(step).all() and math.isfinite(explorer.least)):
        return None
    v, least = explorer.weakest * size, explorer.least
    floor = accuracy(f) * explorer.most
    weak = [(v, least if least > 10 * floor else 0.0)]
    concave = (v, least) if least < -100 * floor else None
    return Model(x, g, step, diagonal, size, weak, concave)


class _Explorer:
    """Conjugate gradients in the variables x / size, noting the curvatures met."""

    def __init__(self, f: Objective, x: Vector, g: Vector, size: Vector) -> None:
        self.f, self.x, self.g, self.size = f, x, g, size
        self.weakest, self.least, self.most = size, math.inf, 0.0

    def solve(self, b: Vector, steps: int) -> Vector:
        """H⁻¹b. Any residual is taken to lie where the curvature is least."""
        s, r, d = np.zeros_like(b), b.copy(), b.copy()
        left = first = norm(b)
        if not first:
            return s
        for _ in range(steps):
            u = d / norm(d)
            Hu, curvature = self._bend(u)
            if not curvature > 0:
                break
            a = r.dot(u) / curvature
            s += a * u
            r -= a * Hu
            left, before = norm(r), left
            if left <= 1e-6 * first:
                break
            d *= (left / before) ** 2
            d += r
        floor = accuracy(self.f) * self.most or np.finfo(float).tiny
        return s + r / max(abs(self.least), floor)

    def _bend(self, u: Vector) -> tuple[Vector, float]:
        h = accuracy(self.f) / max(u.max(), -u.min())
        Hu = (self.f.gradient(self.x + h * u * self.size) - self.g) * self.size / h
        curvature = float(u.dot(Hu))
        self.most = max(self.most, abs(curvature))
        if not curvature >= self.least:
            self.weakest, self.least = u, curvature
        return Hu, curvature
