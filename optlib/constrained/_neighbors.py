"""Hunt near a Kuhn–Tucker point for a feasible point that is lower.

Curvature suggests where to look, and values of f decide. So a point is rejected
only on evidence, and neither a wrong gradient nor an inflection can pass unseen
just because the second derivatives look harmless.
"""

from collections.abc import Iterator

import numpy as np

from optlib.constrained._bounded_lstsq import bounded_lstsq, shortest_solution
from optlib.constrained._constraints import CountedConstraints
from optlib.constrained._tangent import TangentModel, tangent_basis
from optlib.core._arrays import EPS, Vector, norm
from optlib.core._curvature import generic_direction
from optlib.core._functions import Objective

# At most this many faces of the cone of critical directions are searched.
MAX_FACES = 30


def lower_neighbor(
    f: Objective, con: CountedConstraints, model: TangentModel, distance: float
) -> Vector | None:
    """A feasible point close by with a lower f, if one is found.

    `distance` is how far the model puts its own minimizer. Probes go well beyond.
    """
    b = model.balance
    x, size = b.at.x, b.size
    # What the constraints' small errors at x are worth must not count as a fall.
    allowance = 2 * np.abs(b.y * b.values).sum() + 100 * EPS * abs(model.value)
    allowance += 10 * model.jitter + 100 * EPS * (
        np.abs(b.gradient).sum() + np.abs(b.y).sum()
    )
    radius = _radius(distance)
    for direction, held, concave in _directions(model):
        for t in (radius, radius / 30, 30 * radius)[: 3 if concave else 2]:
            z = _return_to(con, con.clip(x + t * size * direction), model, held)
            if z is None or np.abs((z - x) / size).max() > 3 * t:
                continue
            owed = np.abs(b.general) @ con.violations(con.values(z))
            drift = 1e-8 * t * np.abs(b.gradient) @ np.abs(direction)
            drift += 1e-9 * t**2 * np.abs(direction) @ np.abs(model.W @ direction)
            if f(z) + 2 * owed < model.value - allowance - drift:
                return z
    return None


def _radius(distance: float) -> float:
    return min(max(1e-3, 100 * distance), 0.1)


def lower_in_valley(
    f: Objective, con: CountedConstraints, model: TangentModel, distance: float
) -> Vector | None:
    """A lower point on the floor of a valley too narrow for a straight probe."""
    b, held, t = model.balance, model.binding(), 30 * _radius(distance)
    stiff, curvatures, flat = model.valley()
    if not (stiff.size and flat.size):
        return None

    def slope(z: Vector) -> Vector:
        return (f.gradient(z) + b.general @ con.jacobian(z)) * b.size

    def on_floor(z: Vector) -> Vector | None:
        for _ in range(3):
            z = con.clip(z - b.size * (stiff @ (slope(z) @ stiff / curvatures)))
        return _return_to(con, z, model, held) if np.isfinite(z).all() else None

    if (start := on_floor(b.at.x)) is None:
        return None
    downhill = -flat @ (slope(start) @ flat)
    z = on_floor(con.clip(start + t * b.size * downhill / (norm(downhill) or 1.0)))
    if z is None or not np.abs((z - b.at.x) / b.size).max() <= 3 * t:
        return None
    # The slope along a face of minimizers is zero, and what is measured is rounding.
    level = min(f(start), model.value)
    noise = 1e-6 * abs(level) + 1e-30 * model.terms.sum() + 1e-10 * np.abs(b.y).sum()
    noise += 2 * (slope(start) @ stiff) ** 2 @ (1 / curvatures)
    noise += 2 * np.abs(b.y * b.values).sum() + 30 * model.jitter
    return z if f(z) < level - noise else None


def _directions(model: TangentModel) -> Iterator[tuple[Vector, Vector, bool]]:
    """Directions to probe, the constraints to hold, and whether W curves down."""
    b = model.balance
    binding = model.binding()
    faces, visited = [binding], {binding.tobytes()}
    for held in faces:
        values, V = model.curvatures(held)
        if values.size == 0:
            continue
        doubt = 1e-5 * np.abs(model.W).max() + 1e5 * model.noise.max()
        concave = bool(values[0] < 0)
        for v in (V[:, 0], -V[:, 0]):
            inside = _into_cone(model, held, v)
            if inside is not None:
                yield inside, held, concave
            outward = np.where(held, 0.0, b.normals @ v)
            if values[0] <= doubt and outward.max(initial=0.0) > 1e-6:
                face = held | (outward == outward.max())
                if face.tobytes() not in visited and len(faces) < MAX_FACES:
                    visited.add(face.tobytes())
                    faces.append(face)
        flat = V[:, 1:][:, values[1:] <= doubt].T if held is binding else V.T[:0]
        flat = flat[:MAX_FACES]
        # Along several flat directions, terms like x₁x₂x₃x₄ show only in a mixture.
        mixed = [V @ generic_direction(values.size)] if values.size > 1 else []
        mixed += [mixed[0] - 2 * (mixed[0] @ v) * v for v in flat]
        for v in (*flat, *mixed):
            for inside in (_into_cone(model, held, v), _into_cone(model, held, -v)):
                if inside is not None:
                    yield inside, held, False
    # Straight away from the inequalities that do not bind, and then from them all.
    for held in (binding, b.is_equality)[: 1 + (binding != b.is_equality).any()]:
        away = shortest_solution(b.normals, -1.0 * ~held, b.dependence)
        if norm(away) > 1e-6:
            yield away / norm(away), held, False


def _into_cone(model: TangentModel, held: Vector, v: Vector) -> Vector | None:
    """The unit direction nearest to v that crosses no active constraint."""
    b = model.balance
    loose = b.normals[~held]
    if (loose @ v > 1e-9).any():
        Z = tangent_basis(b.normals[held], b.dependence)
        pushes = Z @ (Z.T @ loose.T)
        pushes = pushes[:, np.abs(pushes).max(axis=0) > 1e-7]
        zeros = np.zeros(pushes.shape[1])
        v = v - pushes @ bounded_lstsq(pushes, v, zeros, zeros + np.inf, 1e-8)
    return v / norm(v) if norm(v) > 1e-3 else None


def _return_to(
    con: CountedConstraints, z: Vector, model: TangentModel, held: Vector
) -> Vector | None:
    """Newton's steps from z to a feasible point at which `held` are still active."""
    b = model.balance
    on = con.is_equality.copy()
    on[b.index[held & ~b.is_bound]] = True
    pinned = np.abs(b.normals[held & b.is_bound]).sum(axis=0) > 0
    free, J, last = np.where(pinned, 0.0, b.size), None, np.inf
    for _ in range(12):
        values = con.values(z)
        on |= values > 0
        if not values[on].any():
            return z
        J = con.jacobian(z) if J is None else J
        reach = np.abs(J[on]) @ b.size
        reach[reach == 0] = EPS
        errors = values[on] / reach
        error = np.abs(errors).max()
        if not np.isfinite(error):
            return None
        if error <= 10 * EPS or 1e-13 > error > last / 2:
            return z
        rows = J[on] * free / reach[:, None]
        moved = z - free * shortest_solution(rows, errors, b.dependence)
        z = con.clip(moved)
        free = np.where(z == moved, free, 0.0)
        J, last = (J if error < last / 100 else None), error
    return None
