"""Methods whose iterates are all feasible, from a feasible start (Chapter 19)."""

import math
from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

from . import basics, linear_algebra, quasi_newton, simplex
from .basics import FeasibleSet, Function, Iterate, Matrix, Smooth, Vector
from .line_search import exact
from .newton import replaced_direction


def return_to_surface(con: FeasibleSet, W: Vector, N: Matrix, y: Vector) -> Vector:
    """Move y along the rows of N until the constraints W are active, or give NaN."""
    for _ in range(20):
        values, slopes = con.values(y)[W], con.jacobian(y)[W] @ N.T
        if not np.isfinite(values @ slopes).all():
            break
        move = N.T @ linear_algebra.least_norm(slopes, values)  # Newton's.
        y = y - move
        if np.linalg.norm(move) <= 1e-12 * (1 + np.linalg.norm(y)):
            return y
    return np.nan * y


def search_on_surface(
    f: Smooth, con: FeasibleSet, W: Vector, x: Vector, d: Vector
) -> Vector:
    """The lowest point along d, returned to W, and no farther than a new constraint."""
    N, allowed = con.jacobian(x)[W], np.maximum(con.g(x), 0) + 1e-13

    def value(z: Vector) -> float:
        y = return_to_surface(con, W, N, z)
        return f(y) if (con.g(y) <= allowed).all() else np.inf

    def gradient(z: Vector) -> Vector:  # By the chain rule, through the return.
        y = return_to_surface(con, W, N, z)
        g, J = f.gradient(y), con.jacobian(y)[W]
        return g - J.T @ linear_algebra.least_norm(N @ J.T, N @ g)

    a = exact(basics.Smooth(value, gradient).along(x, d))
    return return_to_surface(con, W, N, x + a * d)


class Boundary:
    """The constraints as seen from x: their unit normals, and how far each is."""

    def __init__(self, f: Smooth, con: FeasibleSet, x: Vector) -> None:
        self.f, self.con, self.x = f, con, x
        self.lengths = np.linalg.norm(con.jacobian(x), axis=1) + 1e-300
        self.normals = con.jacobian(x) / self.lengths[:, None]
        self.is_inequality = np.arange(len(self.normals)) >= len(con.h(x))
        self.distances = -con.values(x) / self.lengths * self.is_inequality
        self.distances[self.distances < 1e-9] = 0.0
        self.working = np.flatnonzero(self.distances == 0)  # The active ones.

    def search(self, d: Vector) -> Vector:
        """Search along d, on each active constraint that d does not leave."""
        leaves = self.is_inequality & (self.normals @ d < -1e-9 * np.linalg.norm(d))
        W = self.working[~leaves[self.working]]
        return search_on_surface(self.f, self.con, W, self.x, d)

    def allows(self, d: Vector) -> bool:
        """Whether d points out through no active constraint."""
        return all(self.normals[self.working] @ d <= 1e-8 * np.linalg.norm(d))

    def reduced_hessian(self, W: Vector, mu: Vector, Z: Matrix) -> Matrix:
        """Zᵀ∇²L Z, for the multipliers μ of the unit normals W."""
        y = np.zeros(len(self.normals))
        y[W] = mu / self.lengths[W]
        return Z.T @ self.con.lagrangian_hessian(self.f, self.x, y) @ Z


def best_direction(
    g: Vector,
    G: Matrix,
    A: Matrix,
    theta: Vector,
    *,
    solve: Function = simplex.lp_solution,
) -> tuple[Vector, float]:
    """Minimize σ subject to gᵀd ≤ σ, G d ≤ θσ, A d = 0 and −1 ≤ d ≤ 1."""
    last = np.concatenate([[1.0], theta, np.zeros(2 * len(A))])
    rows = np.column_stack([np.vstack([g, G, A, -A]), -last])  # Times (d, σ).
    upper = np.append(np.ones(len(g)), len(g))  # With ‖g‖ = 1, σ is never near ±n.
    z = solve(np.eye(len(upper))[-1], rows, np.zeros(len(rows)), -upper, upper)
    return z[:-1], z[-1]


def feasible_directions(
    f: Smooth,
    con: FeasibleSet,
    x: Vector,
    *,
    push: Any = 1.0,
    margin: float = 0.5,
    boundary: Function = Boundary,
    direction: Function = best_direction,
) -> Iterator[Iterate]:
    """Zoutendijk's method: search along the direction that a linear program finds."""
    yield Iterate(x)
    while 0 < (length := math.hypot(*f.gradient(x))) < np.inf:
        here, g, epsilon = boundary(f, con, x), f.gradient(x) / length, margin
        A, theta = here.normals[~here.is_inequality], push * here.is_inequality
        for _ in range(len(theta) + 1):  # Each round leaves out a constraint.
            near = here.is_inequality & (here.distances <= epsilon)
            epsilon = here.distances[near].max(initial=0.0)  # 1. Look around.
            d, sigma = direction(g, here.normals[near], A, theta[near])  # 2. The LP.
            if sigma <= -epsilon or epsilon == 0:
                break
            epsilon /= 2  # 3. Look less far.
        x = here.search(d)  # 4. Search.
        yield Iterate(x, error=max(epsilon, -sigma))


def projected_gradient(here: Boundary, g: Vector, ratio: float) -> tuple[Vector, ...]:
    """The working set, its multipliers and the direction. One constraint may go."""

    def project(N: Matrix) -> tuple[Vector, Vector]:  # The rows of N have length 1.
        mu = np.linalg.lstsq(N.T, -g, rcond=1e-8)[0]
        return mu, -g - N.T @ mu

    W = here.working
    mu, d = project(here.normals[W])  # 1. Multipliers and direction.
    pull = np.where(here.is_inequality[W], -mu, 0.0)
    if ratio * pull.max(initial=0.0) > np.linalg.norm(d):
        W = np.delete(W, pull.argmax())  # 2. Drop, and project again.
        mu, d = project(here.normals[W])
    return W, mu, d


def gradient_projection(
    f: Smooth,
    con: FeasibleSet,
    x: Vector,
    *,
    ratio: float = 1.0,
    boundary: Function = Boundary,
) -> Iterator[Iterate]:
    """Steepest descent along the active constraints."""
    while True:
        here = boundary(f, con, x)
        W, _, d = projected_gradient(here, f.gradient(x), ratio)
        yield Iterate(x, working=W, direction=d)
        x = here.search(d)  # 3. Search.


def add_to_projector(P: Matrix, a: Vector) -> Matrix:
    """The projector onto the face, after the constraint with the normal a joins."""
    u = P @ a
    return P - np.outer(u, u / (u @ u))


def drop_from_projector(P: Matrix, N: Matrix, i: int) -> Matrix:
    """The projector onto the face, after row i of the normals N leaves."""
    v = linear_algebra.least_norm(N, np.eye(len(N))[i])  # Column i of N⁺.
    return P + np.outer(v, v / (v @ v))


def active_set_strategy(
    f: Smooth,
    con: FeasibleSet,
    x: Vector,
    *,
    direction: Function = replaced_direction,
    boundary: Function = Boundary,
) -> Iterator[Iterate]:
    """Newton's method on one face after another."""
    while True:
        here, g = boundary(f, con, x), f.gradient(x)
        # 1. The multipliers. 2. Drop a constraint, if f is about least on the face.
        W, mu, d = projected_gradient(here, g, ratio=1e-4)
        yield Iterate(x, working=W, direction=d)
        # 3. Move on the face. A constraint that blocks the way will be active next.
        Z = linear_algebra.null_space(here.normals[W])
        if Z.size:
            newton = Z @ direction(here.reduced_hessian(W, mu, Z), Z.T @ g)
            if here.allows(newton):  # If not, the projected gradient leaves the corner.
                d = newton
        x = here.search(d)


def projected_search(f: Smooth, x: Vector, d: Vector, lower: Any, upper: Any) -> Vector:
    """The first of clip(x + d), clip(x + d/2), … that lowers f enough."""
    for a in 0.5 ** np.arange(100):
        z = np.clip(x + a * d, lower, upper)
        if f(z) <= f(x) + 1e-4 * min(f.gradient(x) @ (z - x), 0):
            return z
    return x


def projected_lbfgs(
    f: Smooth,
    x: Vector,
    lower: Any,
    upper: Any,
    *,
    gamma: float = 1.0,
    memory: int = 10,
    search: Function = projected_search,
    direction: Function = quasi_newton.two_loops,
) -> Iterator[Vector]:
    """L-BFGS steps in the free variables, and gradient steps in the others."""
    pairs: deque[Any] = deque(maxlen=memory)
    g = f.gradient(x)
    while True:
        yield x
        y = x - gamma * g
        free = (lower < y) & (y < upper)  # 1. The free variables.
        d = direction(pairs, free * g) if pairs else -gamma * g
        d = np.where(free, d, np.clip(y, lower, upper) - x)  # 2. The direction.
        x_old, g_old = x, g
        x = search(f, x, d, lower, upper)  # 3. Search along the bent path.
        g = f.gradient(x)
        p = x - x_old
        q = (g - g_old) * (p != 0)
        if (pq := p @ q) > 0:  # 4. Learn from the variables that moved.
            pairs.append((p, q, pq))
            gamma = pq / (q @ q)
