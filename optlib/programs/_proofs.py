"""Checks of the three verdicts: optimal, infeasible and unbounded.

Each residual is held against the terms that it is the sum of, row by row and column by
column, so a large row cannot hide the failure of a small one. The program is a scaled
one. That matters only where all of the terms should be zero.

Terms that cancel excuse only so much. Far enough from the origin their rounding would
excuse anything, and a run that diverges would pass for solved.
"""

import numpy as np

from optlib.core._arrays import EPS, Vector, largest
from optlib.programs._program import Program

TOLERANCE = 1e-8
# Times the tolerance, these are the share of its terms that rounding may leave in a
# sum, and the share of the data beyond which no residual is put down to rounding.
_ROUNDING, _CEILING = 1e-5, 1e2


def violation(p: Program, x: Vector) -> float:
    """The largest relative violation of a constraint."""
    return _violation(p, x, p.slack(x), _constraint_terms(p, x))


def optimality_error(p: Program, x: Vector, w: Vector) -> float:
    """The largest relative error in feasibility, stationarity and the duality gap."""
    w, slack, reach = with_signs(p, w), p.slack(x), _constraint_terms(p, x)
    costs, gradient, floor = p.gradient_terms(x), p.gradient(x), _least_force(p)
    balance, curving = np.abs(gradient + p.combine(w)), np.abs(gradient - p.q)
    linear, held = np.abs(p.q), _combined_terms(p, w)
    largest = max(np.abs(w[: p.b.size]).max(initial=floor), curving.max())
    noise = 1e-2 * min(largest, 1.0) + _ROUNDING * (largest + (costs - linear).max())
    ceiling = _CEILING * max(linear.max(), curving.max(), 1.0)
    terms = np.minimum(curving + linear + held + noise, ceiling)
    stationarity = ((balance + EPS * (costs + held)) / terms).max()

    gap = np.abs(w) @ np.abs(slack) + balance @ np.abs(x)
    cancelled = costs @ np.abs(x) + np.abs(w) @ reach + floor * p.least_length
    ceiling = _CEILING * max((linear + curving) @ np.abs(x), 1.0)
    size = abs((gradient + p.q) @ x) / 2 + min(_ROUNDING * cancelled, ceiling)
    # One huge term of f widens that size, so each constraint answers for itself too.
    loose = np.abs(w * slack) / (np.abs(w) + 1) / (reach + np.abs(slack) + 1) / _CEILING
    errors = [_violation(p, x, slack, reach), stationarity, gap / size, loose.max()]
    return np.inf if np.isnan(sum(errors)) else float(max(errors))


def with_signs(p: Program, w: Vector) -> Vector:
    """w without the negative multipliers of inequalities, which prove nothing."""
    return np.where(p.unequal, np.maximum(w, 0.0), w)


def infeasibility_proof(p: Program, w: Vector) -> Vector | None:
    """Weights that add the constraints up to 0 ≤ −1, if the rows' weights in w do."""
    m = p.b.size
    y = with_signs(p, w)[:m]
    y = np.where(np.abs(y) > 1e-14 * largest(y), y, 0.0)
    left = y @ p.A
    noise = 1e-11 * (np.abs(y) @ p.magnitudes[1]) + 1e-14 * largest(y)
    left[np.abs(left) <= noise] = 0.0
    # The bounds must cancel what the rows leave. A missing one adds infinity.
    proof = np.concatenate([y, np.maximum(left, 0.0), np.maximum(-left, 0.0)])
    sides = proof[proof != 0] * p.rhs[proof != 0]
    if sides.sum() < -0.1 * TOLERANCE * np.abs(sides).sum():
        return proof / -sides.sum()
    return None


def is_descent_ray(p: Program, d: Vector) -> bool:
    """Whether no constraint ever stops a move along d, and f falls linearly."""
    rates = p.apply(d)
    excess = np.where(p.equal, np.abs(rates), rates * (p.rhs < np.inf))
    if (excess > 1e-10 * p.terms(np.abs(d) + largest(d))).any():
        return False
    if p.P is not None and d @ p.P @ d > curvature_noise(p, d):
        return False
    return bool(p.q @ d < -1e-11 * (np.abs(p.q) @ np.abs(d)))


def curvature_noise(p: Program, d: Vector) -> float:
    """The dᵀPd that rounding may give to a direction that has no curvature."""
    size = np.abs(d) + 1e-4 * np.abs(d).max()
    return 1e-14 * float(size @ p.magnitudes[0] @ size)


def _violation(p: Program, x: Vector, slack: Vector, terms: Vector) -> float:
    excess = np.where(p.equal, np.abs(slack), -slack) + EPS * terms
    sides = np.abs(p.rhs)
    ceiling = _CEILING * sides.max(where=sides <= 2 * terms, initial=1.0)
    # Terms far above both their row's side and 1 are there only to cancel.
    uncancelled = _CEILING * sides + np.minimum(terms, 1.0) + _ROUNDING * terms
    uncancelled += 10 * p.resolution(x) / TOLERANCE
    relative = excess / np.minimum(np.minimum(terms, uncancelled), ceiling)
    return float(relative.max(where=p.rhs < np.inf, initial=0.0))


def _constraint_terms(p: Program, x: Vector) -> Vector:
    return p.terms(x) + 10 * p.resolution(x) / TOLERANCE


def _combined_terms(p: Program, w: Vector) -> Vector:
    m, n = p.A.shape
    size = np.abs(w)
    return size[:m] @ p.magnitudes[1] + size[m : m + n] + size[m + n :]


def _least_force(p: Program) -> float:
    """The least slope that the objective mentions, or 1 if that is less."""
    slopes = np.abs(p.q)
    if p.P is not None:
        slopes = np.maximum(slopes, p.P.diagonal() * p.least_length)
    return float(slopes.min(where=slopes > 0, initial=1.0))
