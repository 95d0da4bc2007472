"""What the judge of fits learns by looking around a point."""

import numpy as np

from optlib.core._arrays import EPS, Matrix, Vector, norm
from optlib.fitting._linear_model import LinearModel
from optlib.fitting._residuals import Residuals, fall_between


class Curvature:
    """The full Hessian JᵀJ + Σ rᵢ∇²rᵢ, of which the methods know only JᵀJ.

    Attributes
    ----------
    weakest : array
        The direction of least curvature, no longer than `steps` in any variable.
    newton : array or None
        Newton's step, if the Hessian is positive definite beyond doubt.
    """

    def __init__(self, r: Residuals, model: LinearModel, steps: Vector) -> None:
        steps = _visible(r, model, steps)
        J = model.J * steps  # Variables are counted in steps from here on.
        S = np.nan_to_num(_second_order(r, model, steps), posinf=0.0, neginf=0.0)
        H = J.T @ J + S
        doubt = 100 * model.rounding + 1e-6 * np.abs(S).sum(axis=1)
        doubt += 100 * EPS * H.diagonal()
        size = np.sqrt(np.abs(H.diagonal()) + doubt)
        size[size == 0] = 1.0
        H = H / size / size[:, None]
        self.weakest, self.newton = steps, None
        if np.isfinite(H).all():
            values, vectors = np.linalg.eigh(H - np.diag(doubt / size**2))
            weakest = vectors[:, 0] / size
            self.weakest = steps * weakest / np.abs(weakest).max()
            if values[0] > 0:
                self.newton = -np.linalg.solve(H, model.r @ J / size) / size * steps


def _visible(r: Residuals, model: LinearModel, steps: Vector) -> Vector:
    """Lengthen the step of a parameter near zero, until its curvature shows.

    The longer step is kept only if f rises alike on both sides, as it does at the
    bottom of a bowl and does not on a plateau.
    """
    steps, floor = steps.copy(), 1e4 * model.rounding
    for i in np.flatnonzero(np.abs(model.x) < 1e-2).tolist():
        d = np.eye(1, steps.size, i)[0] * steps[i]
        if (model.lengths[i] * d[i]) ** 2 > floor:
            continue
        for _ in range(40):
            ends = (r.sample(model.x + d), r.sample(model.x - d))
            low, high = sorted(-fall_between(model.r, end) for end in ends)
            if max(-low, high) > floor or d[i] > 1e-3:
                steps[i] = d[i] if high < 2 * low else steps[i]
                break
            d *= 10
    return steps


def _second_order(r: Residuals, model: LinearModel, steps: Vector) -> Matrix:
    """Σ rᵢ∇²rᵢ, times the steps on both sides."""
    x, moves = model.x, np.diag(steps)
    if r.has_jacobian:
        J = r.function.jacobian
        S = np.array([model.r @ (J(x + d) - J(x - d)) / 2 for d in moves]) * steps
        return (S + S.T) / 2

    def bend(d: Vector) -> float:
        return float(model.r @ (r.sample(x + d) + r.sample(x - d) - 2 * model.r))

    S = np.diag([bend(d) for d in moves])
    for i, j in zip(*np.triu_indices(x.size, 1), strict=True):
        S[i, j] = S[j, i] = (bend(moves[i] + moves[j]) - S[i, i] - S[j, j]) / 2
    return S


def lower_point(
    r: Residuals, model: LinearModel, d: Vector, margin: float
) -> Vector | None:
    """A point x + t d where f is lower by more than `margin`, if there is one near."""
    points = [model.x + t * d for t in (1, -1, 10, -10, 100, -100)]
    falls = [fall_between(model.r, r.sample(point)) for point in points]
    return points[np.argmax(falls)] if max(falls) > margin else None


def beyond_the_rank(model: LinearModel) -> Vector:
    """A hundredth of the step that takes even doubtful singular values at their word.

    If J is only very ill-conditioned, and not singular, then f falls along it.
    """
    step = np.linalg.lstsq(model.J / model.scale, -model.r, rcond=EPS)[0]
    limit = 1e3 * (norm(model.lengths * model.x) + norm(model.r))
    return step / max(1.0, norm(step) / limit) / model.scale / 100


def measured_noise(r: Residuals, model: LinearModel, steps: Vector) -> Vector:
    """The noise in each residual: what a fourth difference leaves of it.

    It can be far above rounding, as when each value comes from an ODE solver.
    """
    noise = model.noise
    for share in (0.003, 0.007):
        d = share * steps * _uneven(steps.size)
        a, b, c, e = (r.sample(model.x + t * d) - model.r for t in (1, -1, 2, -2))
        noise = np.fmax(noise, np.abs(c + e - 4 * (a + b)) / 4)
    return np.where(np.isfinite(noise), noise, model.noise)


def has_higher_rank_elsewhere(r: Residuals, model: LinearModel, x0: Vector) -> bool:
    """Whether the data could determine more parameters at other values of them.

    A redundant model is redundant everywhere. If the rank is low only here, then x
    is on a plateau, or on its way to infinity.
    """
    x, uneven = model.x, _uneven(model.x.size)
    near = (x0, x * uneven, x * uneven / 30, x0 * uneven / 30, uneven)
    # The data may be in units so far from 1 that all of those saturate the model.
    far = [uneven * 1e3**k for k in (-1, 1, -2, 2, -3, 3) if not model.lengths.all()]
    for point in (*near, *far):
        other = r.model_at(point)
        if other is None or not (sound := other.errors < 1e-3).any():
            continue
        revived = sound & (other.lengths > 0) & (model.lengths == 0)
        J = other.J[:, sound] / other.scale[sound]
        tol = 1e-7 + 100 * norm(other.errors[sound])
        if revived.any() or np.linalg.matrix_rank(J, tol=tol) > model.rank:
            return True
    return False


def _uneven(n: int) -> Vector:
    """Fixed numbers from ½ to 1, with no pattern that a model could share."""
    return 0.5 + (np.arange(1, n + 1) * 0.6180339887498949) % 1.0 / 2
