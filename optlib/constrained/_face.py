"""The surface on which a working set of constraints holds with equality.

Constraints are numbered through h, g, the lower bounds and the upper bounds.
"""

import numpy as np

from optlib.constrained._restoration import restore
from optlib.core._arrays import EPS, Matrix, Vector, largest, norm
from optlib.core._bounded_lstsq import bounded_lstsq, shortest_solution
from optlib.core._constraints import CountedConstraints
from optlib.core._driver import Stop
from optlib.core._result import Status

# A constraint is active if a relative change this small in x would make it so.
ACTIVE = 1e-10


def constraint_gradients(con: CountedConstraints, x: Vector, index: Vector) -> Matrix:
    """A row for each of the constraints in `index`, which is sorted."""
    bounds = index[index >= con.m] - con.m
    rows = np.zeros((bounds.size, x.size))
    rows[np.arange(bounds.size), bounds % x.size] = np.where(bounds < x.size, -1.0, 1.0)
    return np.concatenate([con.jacobian(x)[index[index < con.m]], rows])


def nearly_active(con: CountedConstraints, x: Vector, within: float = ACTIVE) -> Vector:
    """A mask of the equalities, and of the inequalities at that relative distance."""
    size = con.sizes(x)
    values = np.concatenate([con.values(x), con.lower - x, x - con.upper])
    reach = np.concatenate([np.abs(con.jacobian(x)) @ size, size, size])
    return (values >= -within * reach) | (np.arange(values.size) < con.h.m)


def feasible_start(con: CountedConstraints, x: Vector) -> Vector:
    """x if it is feasible, and otherwise a point found by minimizing the violation."""
    if con.infeasibility(x) <= 4 * EPS:
        return x
    x = restore(con, x)[0]
    if con.infeasibility(x) > 1e-8:
        raise Stop(Status.STALLED, "The method needs a feasible start, and found none.")
    polished = Face(con, x).return_from(x)
    return x if polished is None else con.clip(polished)


class Face:
    """A working set at the feasible point x: by default, all that is active there.

    Lengths and angles are those of the variables x / `units`.

    Attributes
    ----------
    working : array
        The numbers of the constraints that are held.
    inverse : array
        The pseudo-inverse Nᵀ(NNᵀ)⁻¹ of their Jacobian N.
    """

    def __init__(
        self,
        con: CountedConstraints,
        x: Vector,
        working: Vector | None = None,
        *,
        units: Vector | None = None,
    ) -> None:
        self.con, self.x, self._jacobian = con, x, con.jacobian(x)
        self.units = np.ones(x.size) if units is None else units.copy()
        if working is None:
            working = np.flatnonzero(nearly_active(con, x))
        rows = constraint_gradients(con, x, working) * self.units
        lengths = np.hypot.reduce(rows, axis=1)
        self.working, self._lengths = working[lengths > 0], lengths[lengths > 0]
        self._normals = rows[lengths > 0] / self._lengths[:, None]
        self._is_inequality = self.working >= con.h.m

        U, s, Vt = np.linalg.svd(self._normals, full_matrices=False)
        rank = np.count_nonzero(s > con.dependence)
        self._across = Vt[:rank].T
        pseudo_inverse = (self._across / s[:rank]) @ U[:, :rank].T
        self.inverse = self.units[:, None] * pseudo_inverse / self._lengths
        # A tiny slack is kept as it is. Closing it could break a dependent constraint.
        slack = np.minimum(self.values(x)[self.working], 0.0)
        self._levels = np.where(self._is_inequality, slack, 0.0)

    def values(self, y: Vector) -> Vector:
        """Every constraint at y. Beyond the bounds, h and g are continued linearly."""
        inside = self.con.clip(y)
        general = self.con.values(inside) + self._jacobian @ (y - inside)
        return np.concatenate([general, self.con.lower - y, y - self.con.upper])

    def terms(self, y: Vector) -> Vector:
        """The size of what cancels in each of the `values`, which sets its rounding."""
        size = np.maximum(np.abs(y), self.con.sizes(self.x))
        return np.concatenate([np.abs(self._jacobian) @ size, size, size])

    def project(self, gradient: Vector) -> Vector:
        """The part of the gradient that is tangent to the face."""
        tangent = self.units * gradient
        for _ in range(2):  # The second pass removes the rounding of the first.
            tangent = tangent - self._across @ (tangent @ self._across)
        lost = norm(tangent) <= 4 * EPS * norm(self.units * gradient)
        return np.zeros_like(tangent) if lost else self.units * tangent

    def tangent_basis(self) -> Matrix:
        """Columns that span the directions tangent to the face."""
        full = np.linalg.qr(self._across, mode="complete")[0]
        return self.units[:, None] * full[:, self._across.shape[1] :]

    def multipliers(self, gradient: Vector) -> Vector:
        """Least-squares multipliers for all the constraints, of either sign."""
        estimate = np.zeros(self.con.m + 2 * self.x.size)
        estimate[self.working] = -gradient @ self.inverse
        return estimate

    def should_release(self, gradient: Vector, ratio: float) -> bool:
        """Whether the slope along the face is at most `ratio` times that off it."""
        pull = -self._pushes(gradient).min(initial=0.0)
        return pull > 0 and norm(self.project(gradient) / self.units) <= ratio * pull

    def released(self, gradient: Vector) -> "Face":
        """The face without the inequality whose multiplier is most negative."""
        if self._across.shape[1] == self.working.size:
            kept = np.delete(self.working, self._pushes(gradient).argmin())
        else:
            kept = self.working[self._held_on_cone(gradient)]
        return Face(self.con, self.x, kept, units=self.units)

    def is_crossed_by(self, d: Vector) -> bool:
        """Whether d points out through one of this face's constraints."""
        return bool((self.cosines(d) > 1e-8).any())

    def cosines(self, d: Vector) -> Vector:
        """The cosine between d and the gradient of each working constraint."""
        return self._normals @ (d / self.units) / (norm(d / self.units) or 1.0)

    def return_from(self, y: Vector) -> Vector | None:
        """Move from y along the normals at x, back to the face. None if that fails."""
        terms, last = self.terms(y)[self.working], np.inf
        for _ in range(100):
            errors = self.values(y)[self.working] - self._levels
            error = largest(errors / terms)
            if error <= 2 * EPS or not error < last * (0.9 if error < ACTIVE else 0.5):
                break
            y, last = y - self.inverse @ errors, error
        return y if error < ACTIVE else None

    def velocity(self, y: Vector, d: Vector) -> Vector:
        """d, plus the move along the normals at x that makes it tangent at y."""
        N = constraint_gradients(self.con, y, self.working) / self._lengths[:, None]
        if not np.isfinite(N).all():
            return np.full_like(d, np.nan)
        across = self.units[:, None] * self._across
        return d - across @ shortest_solution(N @ across, N @ d, self.con.dependence)

    def _pushes(self, gradient: Vector) -> Vector:
        """The inequalities' multipliers, as they would be for normals of length 1."""
        return np.where(
            self._is_inequality, -gradient @ self.inverse * self._lengths, 0
        )

    def _held_on_cone(self, gradient: Vector) -> Vector:
        """What the steepest feasible direction holds, where normals are dependent.

        There the multipliers are not unique, and dropping one constraint at a time
        can cycle. Non-negative least squares chooses among all of them at once.
        """
        downhill = -self.units * gradient / norm(self.units * gradient)
        lower = np.where(self._is_inequality, 0.0, -np.inf)
        upper = np.full(lower.size, np.inf)
        y = bounded_lstsq(self._normals.T, downhill, lower, upper, self.con.dependence)
        d = self.units * (downhill - y @ self._normals)
        return ~self._is_inequality | (y > 0) | (self.cosines(d) > -1e-8)
