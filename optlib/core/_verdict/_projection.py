"""Take a point near x back to the feasible set, with the binding constraints held."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optlib.core._arrays import EPS, Vector, is_finite, largest
from optlib.core._bounded_lstsq import shortest_solution
from optlib.core._verdict._active_set import ActiveSet
from optlib.core._verdict._model import Model

# Newton's method returns to the constraints within this many steps, or not at all.
RETURN_STEPS = 12
# It is done at the first relative violation, or at the second if it gains no more.
EXACT, LOOSE = 10 * EPS, 500 * EPS
# It keeps its Jacobian while each step cuts the violation by this factor.
FAST = 100.0
# A projected point is on each constraint that it has met, well within this distance.
TOUCHING = 1e-5


class Projection(NamedTuple):
    z: Vector
    y: Vector  # The multipliers of the constraints that were held.
    deflected: bool  # Whether some other constraint was in the way.


def project(model: Model, z: Vector) -> Projection | None:
    """The feasible point beside z, if one is found."""
    if model.con is None or not is_finite(z):
        return Projection(z, model.y, False) if is_finite(z) else None
    found, equalities = _newton(model, z, model.y), model.y * model.con.is_equality
    undone = not found or 2 * model.length(found.z - z) > model.length(z - model.x)
    if undone and (equalities != model.y).any():
        # Dependent inequalities may share a load, and yet not all stay active.
        return _newton(model, z, equalities)
    return found


def projected_gradient(model: Model, z: Vector) -> Vector:
    """∇f at z, less what the constraints that are active there can bear."""
    con, gradient = model.con, model.f._sample_derivative(z)
    if con is None or model.active is None or not is_finite(gradient):
        return gradient
    c, J = con.sample(z) - con.signed(model.levels), con.sample_jacobian(z)
    if not is_finite(J):
        return gradient
    (h, g), (h_jac, g_jac) = np.split(c, [con.h.m]), np.split(J, [con.h.m])
    there = replace(model.active.at, x=z, gradient=gradient, h=h, g=g)
    there = replace(there, h_jac=h_jac, g_jac=g_jac)
    return ActiveSet(there, model.size, TOUCHING, con.dependence).residual / model.size


def _newton(model: Model, z: Vector, y: Vector) -> Projection | None:
    """Step to where each constraint is as it is at x, or else better if y lets it."""
    con, active = model.con, model.active
    assert con is not None and active is not None
    held = con.is_equality | (y != 0)
    count, clipped = held.sum(), not np.array_equal(z, con.clip(z))
    levels = np.where(held, model.levels, np.maximum(model.levels, 0.0))
    J = np.vstack([active.at.h_jac, active.at.g_jac])
    z, free, last = con.clip(z), model.size * model.free, math.inf
    for _ in range(RETURN_STEPS):
        values = con.sample(z) - levels
        held |= ~(values <= 0)
        rows = np.abs(J[held]) @ np.maximum(model.size, np.abs(z)) + 1e-300
        error = largest(values[held] / rows)
        if error <= EXACT or LOOSE > error > last / 2:
            return Projection(z, y, clipped or held.sum() > count)
        if not error < last / FAST:
            J = con.sample_jacobian(z)
        if not (math.isfinite(error) and is_finite(J)):
            break
        A, b = J[held] * free / rows[:, None], values[held] / rows
        moved = z - free * shortest_solution(A, b, con.dependence)
        z, last = con.clip(moved), error
        free = np.where(z == moved, free, 0.0)
    return None
